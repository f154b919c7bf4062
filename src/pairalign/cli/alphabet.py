"""Telling DNA from protein, so that one is never aligned against the other by mistake."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pairalign.errors import InputError
from pairalign.packed import Packed, Texts
from pairalign.sequences import ALPHABET_SAMPLE, Record, is_rna, judge_alphabet

Stated: TypeAlias = Literal["dna", "protein", "any"] | None
"""The alphabet of the scoring that the user chose; None if they left it to the sequences."""

_SURELY_DNA = 12
"""Fewer letters than this, all of them bases, may well be a peptide."""

_SURELY_DNA_REGARDLESS = 60
"""The same, where the user has chosen a scoring for proteins."""

_SURELY_PROTEIN = 12
"""Fewer letters than this may be a word, or an oligonucleotide with modified bases."""

_NO_BASE = bytes(byte not in b"ACGTUNacgtun" for byte in range(256))
_ONLY_AMINO_ACID = bytes(byte in b"EFLPQeflpq" for byte in range(256))
_FIRST_BYTES = np.array([(1 << 8 * count) - 1 for count in range(9)], "<u8")


@dataclass(frozen=True)
class Alphabet:
    """What a command's sequences are, going by the first of them and by the user's scoring."""

    name: str | None
    """`dna`, `protein`, or None if they could be either, which is scored as DNA."""
    witness: str
    """The record that shows it, for messages. Empty if none does."""
    stated: Stated = None
    is_sure: bool = False
    """Whether the witness leaves no doubt. Only then does it overrule a stated scoring."""
    rna_among_dna: str = ""
    """A record that has U, where another has T."""

    @classmethod
    def of(cls, sample: Iterable[tuple[str, Record]], stated: Stated = None) -> "Alphabet":
        """Judge by records and their places, refusing a mixture. Short ones go along."""
        sample = list(sample)
        shown = [cls._shown_by(r.sequence, stated, _mention(place, r)) for place, r in sample]
        if known := [kind for kind in shown if kind.name]:
            kind = max(known, key=cls._weight)
        elif stated in ("dna", "protein"):
            kind = cls(stated, "", stated)
        else:
            mostly = [judge_alphabet(r.sequence).is_mostly_bases for _, r in sample if r.sequence]
            kind = cls("protein" if mostly and not any(mostly) else None, "", stated)
        for place, record in sample:
            kind.check(place, record)
        bases = [each for each, found in zip(sample, shown, strict=True) if found.name == "dna"]
        if any("T" in record.sequence[:ALPHABET_SAMPLE].upper() for _, record in bases):
            rna = (_mention(place, record) for place, record in bases if is_rna(record.sequence))
            kind = replace(kind, rna_among_dna=next(rna, ""))
        return kind

    @property
    def protein_chosen(self) -> bool:
        """Whether the user chose a scoring for proteins."""
        return self.stated == "protein"

    def suspects(self, chunk: Packed) -> list[int]:
        """The indices of the sequences that are worth a `check`, going by their two ends.

        All but one protein in a hundred million has more than bases in those sixteen letters,
        and DNA has no E, F, L, P or Q there.
        """
        if self.name != "protein":
            odd = chunk.letters.classes(_NO_BASE) > 0
            odd[odd] = _at_an_end(chunk.letters.take(odd), _NO_BASE)
        else:
            odd = ~_at_an_end(chunk.letters, _ONLY_AMINO_ACID)
            odd &= chunk.letters.sizes >= _SURELY_DNA
        return [k for k in np.flatnonzero(odd).tolist() if self._clashes(chunk.letters[k])]

    def check(self, place: str, record: Record) -> None:
        """Refuse a record of the other kind."""
        if not self._clashes(record.sequence):
            return
        found, expected = ("DNA", "protein") if self.name == "protein" else ("protein", "DNA")
        problem = f"{_mention(place, record)} looks like {found}, but"
        if self.witness:
            problem += f" {self.witness} looks like {expected}; "
            problem += (
                "check the files, or compare DNA with protein by `pairalign search --translate`"
            )
            if found == "DNA" and len(record.sequence) < _SURELY_DNA_REGARDLESS:
                problem += "; if it is a peptide, say --preset protein"
        elif self.stated:
            problem += f" the scoring is for {expected}; check the files"
        else:
            problem += f" the first records could be either, and were taken for {expected}; "
            problem += f"say --preset {found.lower()}"
        raise InputError(problem)

    @classmethod
    def _shown_by(cls, letters: str, stated: Stated, witness: str = "") -> "Alphabet":
        found = judge_alphabet(letters)
        name, may_be_dna = found.name, found.has_only_codes or found.is_mostly_bases
        if name == "dna":
            least = _SURELY_DNA_REGARDLESS if stated == "protein" else _SURELY_DNA
            bases = set(letters[:ALPHABET_SAMPLE].upper()).intersection("ACGTU")
            return cls(name, witness, stated, len(letters) >= least and len(bases) > 2)
        is_sure = len(letters) >= _SURELY_PROTEIN and not may_be_dna
        return cls(None if stated == "dna" and may_be_dna else name, witness, stated, is_sure)

    def _weight(self) -> tuple[bool, bool]:
        """Protein decides, as short runs of bases may be peptides; but doubt yields to a choice."""
        return self.is_sure and self.stated is not None, self.name == "protein"

    def _clashes(self, letters: str) -> bool:
        other = self._shown_by(letters, self.stated)
        is_protein = other.name == "protein" and (other.is_sure or not self.stated)
        if self.stated and not self.is_sure and self.stated != self.name:
            return self.stated == "dna" and is_protein
        return other.name == "dna" and other.is_sure if self.name == "protein" else is_protein


def _at_an_end(letters: Texts, wanted: bytes) -> NDArray[np.bool_]:
    """Which sequences have a letter that `wanted` maps to 1 among their first or last eight."""
    data = letters.data.ljust(8)
    words = np.ndarray(len(data) - 7, "<u8", data, strides=(1,))
    sizes = np.minimum(letters.sizes, ALPHABET_SAMPLE)
    found = np.zeros(len(letters), "<u8")
    for starts in letters.starts, letters.starts + np.maximum(sizes - 8, 0):
        inside = np.minimum(starts, len(words) - 1)
        marks = np.frombuffer(words[inside].tobytes().translate(wanted), "<u8")
        found |= marks >> (8 * (starts - inside)).astype("<u8")
    found &= _FIRST_BYTES[np.minimum(sizes, 8)]
    return found.astype(np.bool_)


def _mention(place: str, record: Record) -> str:
    return f"{record.id!r} ({place})" if place else repr(record.id)
