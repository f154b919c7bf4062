"""From the user's sequences to the codes that engines take, refusing what cannot be scored."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from operator import attrgetter

import numpy as np
from numpy.typing import NDArray

from pairalign.errors import InputError
from pairalign.limits import MAX_SEQUENCE_LENGTH
from pairalign.scoring import Scoring
from pairalign.scoring.scaled import NO_CODE, SPARE_CODES
from pairalign.sequences import (
    NUCLEOTIDES,
    Record,
    as_sequence,
    describe,
    first_non_nucleotide,
    letters_of,
    reverse_complement,
)

_NUCLEOTIDE_BYTES = bytes(
    byte if byte < 128 and chr(byte).upper() in NUCLEOTIDES else NO_CODE for byte in range(256)
)


@dataclass(frozen=True)
class Packed:
    """Many encoded sequences: number k is `codes[offsets[k]:offsets[k + 1]]`."""

    codes: bytes
    offsets: NDArray[np.int64]

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __getitem__(self, index: int) -> bytes:
        return self.codes[self.offsets[index] : self.offsets[index + 1]]

    @property
    def lengths(self) -> NDArray[np.int64]:
        """The length of each sequence."""
        return np.diff(self.offsets)


def refuse_single(values: object, role: str) -> None:
    """Stop one sequence from being taken for a collection of one-letter sequences."""
    single = isinstance(values, Record) or hasattr(values, "upper")
    if single or isinstance(values, Mapping) or not isinstance(values, Iterable):
        raise InputError(
            f"expected a list of {role} sequences, not a {type(values).__name__}; "
            "put a single sequence in a list, and read files with pairalign.read"
        )


def as_sequences(values: Iterable[object], role: str) -> list[str | Record]:
    """Take in a collection of sequences, without a Python loop if they are plain."""
    refuse_single(values, role)
    items: list[str | Record] = list(values)  # type: ignore[arg-type]
    kinds = set(map(type, items))
    if kinds <= {str} or (kinds == {Record} and set(map(type, _texts(items))) == {str}):
        return items
    return [as_sequence(item, f"{role} at index {index}") for index, item in enumerate(items)]


def _texts(sequences: Sequence[str | Record]) -> Sequence[str]:
    kinds = set(map(type, sequences))
    if kinds <= {str}:
        return sequences  # type: ignore[return-value]
    return list(map(attrgetter("sequence") if kinds == {Record} else letters_of, sequences))


def lengths_of(sequences: Sequence[str | Record]) -> NDArray[np.int64]:
    """The number of letters in each sequence."""
    return np.fromiter(map(len, _texts(sequences)), dtype=np.int64, count=len(sequences))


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

    def encode(self, sequence: str | Record, role: str, *, reverse: bool = False) -> bytes:
        """The codes of one sequence, or with `reverse` of its reverse complement."""
        letters = letters_of(sequence)
        if len(letters) > MAX_SEQUENCE_LENGTH:
            raise InputError(
                f"{describe(sequence, role)} has {len(letters):,} letters, "
                f"past the limit of {MAX_SEQUENCE_LENGTH:,}; align it in parts"
            )
        if reverse:
            if (position := first_non_nucleotide(letters)) is not None:
                raise InputError(
                    f"{_place(sequence, role, position)}, so it is not DNA or RNA and has no "
                    "reverse strand; align the forward strand only"
                )
            letters = reverse_complement(letters)
        if letters.isascii():
            codes = letters.encode().translate(self._table)
        else:
            codes = bytes(map(self._code, letters))
        if (position := codes.find(NO_CODE)) >= 0:
            at = len(letters) - 1 - position if reverse else position
            strand = f" ({letters[position]!r} on the reverse strand)" if reverse else ""
            raise InputError(f"{_place(sequence, role, at)}{strand}{self._why(letters[position])}")
        return codes

    def pack(
        self, sequences: Sequence[str | Record], role: str, *, reverse: bool = False, first: int = 0
    ) -> Packed:
        """The codes of many sequences. Messages number them from `first`."""
        texts = _texts(sequences)
        offsets = np.concatenate(([0], np.cumsum(lengths_of(texts))))
        # The reverse complement of the whole is that of each part, in the opposite order.
        joined = "".join(reversed(texts) if reverse else texts)
        if not (reverse and ("U" in joined or "u" in joined)):
            try:
                return Packed(self.encode(joined, role, reverse=reverse), offsets)
            except InputError:
                pass  # Going one by one finds the sequence to blame.
        parts = [
            self.encode(s, f"{role} at index {k}" if isinstance(s, str) else role, reverse=reverse)
            for k, s in enumerate(sequences, first)
        ]
        return Packed(b"".join(parts), offsets)

    def _code(self, letter: str) -> int:
        if letter.isascii():
            return self._table[ord(letter)]
        if not letter.isalpha() or self._not_dna or self._scoring.scaled.matrix is not None:
            return NO_CODE
        key = letter.casefold()
        if key not in self._borrowed and len(self._borrowed) == len(SPARE_CODES):
            raise InputError(
                f"the sequences have more than {len(SPARE_CODES)} different letters outside ASCII"
            )
        return self._borrowed.setdefault(key, SPARE_CODES.start + len(self._borrowed))

    def _why(self, letter: str) -> str:
        if letter == "-":
            return ", which marks a gap; remove the gaps first"
        if letter.isspace() or not letter.isprintable():
            return ", which is not a letter; remove it, or read files with pairalign.read"
        if self._not_dna and letter.upper() not in NUCLEOTIDES:
            return f", which is not a nucleotide; {self._not_dna}"
        matrix = self._scoring.matrix
        if matrix is None:
            return ", which this scoring cannot take; remove it"
        return f", which the matrix {matrix.name} lacks; remove it or use a matrix that has it"


def _place(sequence: str | Record, role: str, index: int) -> str:
    return f"{describe(sequence, role)} has {letters_of(sequence)[index]!r} at position {index + 1}"
