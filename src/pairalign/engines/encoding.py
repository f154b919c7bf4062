"""From the user's sequences to the codes that engines take, refusing what cannot be scored."""

from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from pairalign.compiled import HAS_CORE, core
from pairalign.errors import InputError
from pairalign.limits import MAX_SEQUENCE_LENGTH
from pairalign.matrices.array import ItemMatrix
from pairalign.packed import Sequences, Texts, Which
from pairalign.packed.listed import Listed
from pairalign.packed.texts import byte_classes, keep_freed_memory
from pairalign.scoring import Scoring
from pairalign.scoring.scaled import NO_CODE, SPARE_CODES
from pairalign.sequences import (
    COMPLEMENT_BYTES,
    NUCLEOTIDES,
    Record,
    describe,
    first_non_nucleotide,
    letters_of,
    reverse_complement,
)

_MARGIN = 64
"""Bytes before the first code and after the last, so that kernels can load whole vectors."""

_NOT_ASCII = bytes(range(128, 256))
_HAS_U = byte_classes(b"Uu")
_NUCLEOTIDE_BYTES = bytes(
    byte if byte < 128 and chr(byte).upper() in NUCLEOTIDES else NO_CODE for byte in range(256)
)


@dataclass(frozen=True, eq=False)
class Encoded:
    """Many sequences as codes: on one strand, or on both with the forward one first."""

    strands: tuple[Texts, ...]
    alphabet: int
    """More than any code."""
    indexes: Any = field(default_factory=lambda: core.Indexes() if HAS_CORE else None)
    """Where the core keeps the indexes of long targets, for as long as their codes live."""

    @classmethod
    def of(cls, strands: Iterable[Sequence[Texts]]) -> "Encoded":
        """Join the parts of each strand, between margins."""
        margin = Texts.of_bytes([bytes(_MARGIN)])
        codes = [Texts.joined([margin, *parts, margin]) for parts in strands]
        alphabet = max(int(np.frombuffer(each.data, np.uint8).max()) for each in codes) + 1
        return cls(tuple(each.take(slice(1, -1)) for each in codes), alphabet)

    @classmethod
    def of_bytes(cls, strands: Sequence[bytes]) -> "Encoded":
        """One sequence, given the codes of each strand."""
        return cls.of([Texts.of_bytes([codes])] for codes in strands)

    def __len__(self) -> int:
        return len(self.strands[0])

    def __getitem__(self, index: int) -> bytes:
        return self.strands[0].raw(index)

    def each_strand(self, index: int) -> list[bytes]:
        """The codes of one sequence."""
        return [codes.raw(index) for codes in self.strands]

    def take(self, which: Which) -> "Encoded":
        """Some of the sequences. All of them are this very object."""
        if isinstance(which, slice) and which.indices(len(self)) == (0, len(self), 1):
            return self
        strands = tuple(codes.take(which) for codes in self.strands)
        return Encoded(strands, self.alphabet, self.indexes)


def code_table(scoring: Scoring, nucleotides_only: bool) -> bytes:
    """The scoring's codes, less the letters of proteins if `nucleotides_only`."""
    codes = scoring.scaled.codes
    if not nucleotides_only:
        return codes
    return _NUCLEOTIDE_BYTES.translate(codes)


class Encoder:
    """Encodes sequences that will be aligned with one another.

    Letters outside ASCII borrow codes from this object, so use a new one for each job.
    `not_dna`, if given, is the remedy to print for a letter that is no nucleotide; `table` must
    then lack those letters.
    """

    def __init__(self, scoring: Scoring, table: bytes | None = None, not_dna: str = "") -> None:
        self._scoring = scoring
        self._table = table or scoring.scaled.codes
        self._not_dna = not_dna
        self._borrowed: dict[str, int] = {}

    def fork(self) -> "Encoder":
        """An encoder for more sequences to align with those so far, whose loans are its own."""
        forked = copy(self)
        forked._borrowed = self._borrowed.copy()
        return forked

    def encode(
        self, sequence: str | Record, role: str, *, reverse: bool = False, partner: str = ""
    ) -> bytes:
        """The codes of one sequence, or with `reverse` of its reverse complement."""
        letters = letters_of(sequence)
        if len(letters) > MAX_SEQUENCE_LENGTH:
            raise InputError(
                f"{describe(sequence, role)} has {len(letters):,} letters, "
                f"past the limit of {MAX_SEQUENCE_LENGTH:,}; align it in parts",
                role=role,
            )
        if reverse:
            if (at := first_non_nucleotide(letters)) is not None:
                why = ", so it is not DNA or RNA and has no reverse strand; "
                raise _bad_letter(sequence, role, at, why + "align the forward strand only")
            letters = reverse_complement(letters, partner)
        if letters.isascii():
            codes = letters.encode().translate(self._table)
        elif self._scoring.scaled.is_utf8:
            return letters.encode(errors="surrogatepass").translate(self._table[:128] + _NOT_ASCII)
        else:
            codes = bytes(map(self._code, letters))
        if (position := codes.find(NO_CODE)) >= 0:
            at = len(letters) - 1 - position if reverse else position
            strand = f" ({letters[position]!r} on the reverse strand)" if reverse else ""
            raise _bad_letter(sequence, role, at, strand + self._why(letters[position]))
        return codes

    def pack(
        self,
        sequences: Sequences | Sequence[str | Record],
        role: str,
        strands: str = "+",
        *,
        first: int = 0,
        partner: str = "",
    ) -> Encoded:
        """The codes of many sequences, on strands `+`, `-` or `+-`. `first` is for messages."""
        held = sequences if isinstance(sequences, Sequences) else Listed(list(sequences), role)
        if not partner and (encoded := self._in_bulk(held, strands)):
            return encoded
        parts: list[list[bytes]] = [[] for _ in strands]
        for index, sequence in enumerate(held):
            label = numbered(sequence, role, first + index)
            try:
                for part, strand in zip(parts, strands, strict=True):
                    part.append(
                        self.encode(sequence, label, reverse=strand == "-", partner=partner)
                    )
            except InputError as error:
                error.role = role
                raise error.at(held.place(index), first + index) from None
        return Encoded.of([Texts.of_bytes(part)] for part in parts)

    def _in_bulk(self, sequences: Sequences, strands: str) -> Encoded | None:
        """What `encode` gives for each, if one table of bytes can give it."""
        if not HAS_CORE or sequences.lengths.max(initial=0) > MAX_SEQUENCE_LENGTH:
            return None
        if (
            "-" in strands
            and tells_u_from_t(self._table)
            and sequences.texts().classes(_HAS_U).any()
        ):
            return None
        keep_freed_memory()
        found, alphabet = [], 1
        for strand in strands:
            table = self._table
            if strand == "-":
                table = _NUCLEOTIDE_BYTES.translate(COMPLEMENT_BYTES).translate(table)
            data, places, size = sequences.looked_up(table, strand == "-")
            starts, alphabet = np.frombuffer(places, np.int64), max(alphabet, size)
            found.append(Texts(data, starts, starts + sequences.lengths))
        return Encoded(tuple(found), alphabet) if alphabet <= NO_CODE else None

    def _code(self, letter: str) -> int:
        if letter.isascii():
            return self._table[ord(letter)]
        if isinstance(matrix := self._scoring.matrix, ItemMatrix):
            return (
                matrix.code_of.get(letter, NO_CODE)
                if len(matrix.items) <= SPARE_CODES.stop
                else NO_CODE
            )
        if not letter.isalpha() or self._not_dna or self._scoring.scaled.matrix is not None:
            return NO_CODE
        key = letter.casefold()
        if key not in self._borrowed and len(self._borrowed) == len(SPARE_CODES):
            raise InputError(
                f"the sequences have more than {len(SPARE_CODES)} different letters outside ASCII"
            )
        return self._borrowed.setdefault(key, SPARE_CODES.start + len(self._borrowed))

    def _why(self, letter: str) -> str:
        if self._scoring.scaled.by_item is not None:
            return (
                f", but a matrix of more than {SPARE_CODES.stop} items takes only two lists, "
                "in align or score"
            )
        if isinstance(self._scoring.matrix, ItemMatrix):
            return ", which the matrix lacks; remove it or add it to the alphabet"
        if self._scoring.text:
            return ", but text with a wildcard must be ASCII; remove it or the wildcard"
        if letter == "-":
            return ", which marks a gap; remove the gaps first"
        if letter == " " and self._scoring.is_costs and self._scoring.matrix is None:
            return ', which is not a letter; remove it, or use the "text" preset'
        if letter.isspace() or not letter.isprintable():
            return ", which is not a letter; remove it, or read files with pairalign.read"
        if self._not_dna and letter.upper() not in NUCLEOTIDES:
            return f", which is not a nucleotide; {self._not_dna}"
        matrix = self._scoring.matrix
        if matrix is None:
            return ", which this scoring cannot take; remove it"
        if self._scoring.scaled.by_position is not None:
            odd = set("BJOUXZ*" * matrix.is_protein) - set(matrix.letters)
            wild = "".join(sorted({*odd, *(self._scoring.wildcard or ""), letter.upper()}))
            return (
                f", which the profile lacks; remove it, or let such letters score 0 with "
                f"--wildcard {wild!r} or Scoring(wildcard={wild!r})"
            )
        return f", which the matrix {matrix.name} lacks; remove it or use a matrix that has it"


def tells_u_from_t(table: bytes) -> bool:
    """Whether it matters, under a table of codes, if a sequence is DNA or RNA."""
    return table[ord("U")] != table[ord("T")]


def numbered(sequence: str | Record, role: str, index: int) -> str:
    """The role by which to `describe` one of many sequences."""
    return f"{role} at index {index}" if isinstance(sequence, str) else role


def _bad_letter(sequence: str | Record, role: str, at: int, why: str) -> InputError:
    letter = letters_of(sequence)[at]
    message = f"{describe(sequence, role)} has {letter!r} at position {at + 1}{why}"
    return InputError(message, role=role, position=at)
