"""Telling DNA from protein, so that one is never aligned against the other."""

from collections.abc import Iterable
from dataclasses import dataclass

from pairalign.errors import InputError
from pairalign.sequences import Record, first_non_nucleotide, guess_alphabet, maybe_dna

_SURELY_DNA = 12
"""Fewer letters than this, all of them bases, may well be a peptide."""

_SURELY_DNA_REGARDLESS = 60
"""The same, where the user has chosen a scoring for proteins."""


@dataclass(frozen=True)
class Alphabet:
    """What a command's sequences are, going by the first of them."""

    name: str | None
    """`dna`, `protein`, or None if they could be either, which is treated as DNA."""
    witness: str
    """The record that shows it, for messages."""
    protein_chosen: bool = False

    @classmethod
    def of(cls, sample: Iterable[tuple[str, Record]], protein_chosen: bool = False) -> "Alphabet":
        """Judge by records and their places, refusing a mixture. Short ones go along."""
        sample = list(sample)
        kind = cls("protein" if protein_chosen else None, "the rest", protein_chosen)
        for name in "dna", "protein":
            if first := next((s for s in sample if guess_alphabet(s[1].sequence) == name), None):
                kind = cls(name, _mention(*first), protein_chosen)
        for place, record in sample:
            kind.check(place, record)
        return kind

    def suspects(self, sequences: list[str]) -> Iterable[int]:
        """The indices of those that `check` might refuse. It is far quicker than checking all."""
        if self.name == "protein":
            return maybe_dna(sequences)
        return () if first_non_nucleotide("".join(sequences)) is None else range(len(sequences))

    def check(self, place: str, record: Record) -> None:
        """Refuse a record of the other kind."""
        found = guess_alphabet(record.sequence)
        remedy = "translate the DNA first, or check the files"
        if self.name != "protein" and found == "protein":
            clash = "protein", "DNA"
        elif self.name == "protein" and found == "dna" and self._is_surely_dna(record.sequence):
            clash = "DNA", "protein"
            if len(record.sequence) < _SURELY_DNA_REGARDLESS:
                remedy += "; if it is a peptide, say --preset protein"
        else:
            return
        raise InputError(
            f"{_mention(place, record)} looks like {clash[0]}, but {self.witness} "
            f"looks like {clash[1]}; {remedy}"
        )

    def _is_surely_dna(self, letters: str) -> bool:
        least = _SURELY_DNA_REGARDLESS if self.protein_chosen else _SURELY_DNA
        bases = set(letters[:10_000].upper()).intersection("ACGTU")
        return len(letters) >= least and len(bases) > 2


def _mention(place: str, record: Record) -> str:
    return f"{record.id!r} ({place})" if place else repr(record.id)
