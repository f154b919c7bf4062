"""How a sample's protein differs from the reference's, and HGVS's one-letter names for that."""

from functools import cache, partial
from typing import NamedTuple

from pairalign.aligner import Aligner
from pairalign.comparison import consequences as terms
from pairalign.comparison.genes import Gene
from pairalign.comparison.letters import shared_start


class ProteinChange(NamedTuple):
    """The amino acids from `first` up to `last`, which count from 0, become `new`."""

    first: int
    last: int
    new: str
    causes: tuple[str, ...] = ()
    """Consequences that the amino acids do not show. With these, what is new may be unknown."""
    is_duplication: bool = False


def to_stop(acids: str) -> str:
    """Up to the first stop, and with it."""
    return "".join(acids.partition("*")[:2])


def replacement(gene: Gene, first: int, last: int, new: str) -> ProteinChange:
    """Some codons' new amino acids as one change, without those that stay at either end."""
    old = gene.acids[first:last]
    if old == new or len(old) == len(new) == 1:
        return ProteinChange(first, last, new)
    same = shared_start(old, new)
    if first + same == gene.length and gene.has_stop:  # All that is new follows the stop.
        return ProteinChange(gene.length - 1, gene.length, "*")
    old, new, first = old[same:], new[same:], first + same
    same = shared_start(old[::-1], new[::-1])
    return ProteinChange(first, last - same, new[: len(new) - same])


def differences(gene: Gene, first: int, last: int, new: str) -> list[ProteinChange]:
    """The same from the two peptides' alignment. The codons may run on into the flanks.

    Amino acids that are inserted between two mature peptides go to the first.
    """
    found: list[ProteinChange] = []
    old, at, used = gene.peptide(first, last), first, 0
    end = gene.length + gene.continues
    for length, operation in _aligned(old, new):
        for size in [length] if operation == "I" else [1] * length:
            stop, letters = at + (operation != "I"), new[used : used + size * (operation != "D")]
            is_inside = 0 <= at < gene.length if stop > at else 0 < at < end or at == first == 0
            if is_inside and operation != "=":
                change = ProteinChange(at, stop, letters)
                if found and found[-1].last == at:
                    before = found.pop()
                    change = ProteinChange(before.first, stop, before.new + letters)
                found.append(change)
            at, used = stop, used + len(letters)
    first, last = max(first, 0), min(last, gene.length)
    silent = [ProteinChange(first, last, gene.acids[first:last])] * (first < last)
    return [replacement(gene, *change[:3]) for change in found] or silent


def _aligned(old: str, new: str) -> list[tuple[int, str]]:
    found = _aligner().align(old, new)
    assert found is not None
    return list(found.operations)


@cache
def _aligner() -> Aligner:
    return Aligner("protein", threads=1)


def rightmost(gene: Gene, changes: list[ProteinChange]) -> list[ProteinChange]:
    """A gene's changes, with each gap as far right as HGVS wants it and its neighbours allow."""
    acids, moved, limit = gene.acids, [], gene.length
    for index in reversed(range(len(changes))):
        first, last, new, causes, _ = changes[index]
        if not causes and not new:
            while last < limit and acids[first] == acids[last]:
                first, last = first + 1, last + 1
        elif not causes and first == last:
            while first < min(limit, gene.length - 1) and acids[first] == new[0] != "*":
                first, last, new = first + 1, last + 1, new[1:] + new[0]
        limit = first - (first == last)  # Two insertions in one place would have no order.
        moved.append(ProteinChange(first, last, to_stop(new), causes))
    moved.reverse()
    reached = 0
    for index, (first, last, new, causes, _) in enumerate(moved):
        if first == last and not causes and acids.endswith(new, reached, first):
            moved[index] = moved[index]._replace(is_duplication=True)
        reached = last
    return moved


def consequences(gene: Gene, change: ProteinChange) -> tuple[str, ...]:
    """The Sequence Ontology's terms for one change."""
    first, last, new, causes, _ = change
    return causes or _terms(gene.acids[first:last], new, gene.has_start and first == 0 < last)


def _terms(old: str, new: str, at_start: bool) -> tuple[str]:
    if old == new:
        kept = terms.STOP_RETAINED if old.endswith("*") else terms.SYNONYMOUS
        return (terms.START_RETAINED if at_start else kept,)
    if len(old) == len(new) and all(b in (a, "X") for a, b in zip(old, new, strict=True)):
        return (terms.UNCERTAIN,)
    if at_start and not new.startswith("M"):
        return (terms.START_LOST,)
    if ("*" in old) != ("*" in new):
        return (terms.STOP_GAINED if "*" in new else terms.STOP_LOST,)
    if len(old) == len(new):
        return (terms.MISSENSE,)
    return (terms.INSERTION if len(new) > len(old) else terms.DELETION,)


_terms_of_one = cache(partial(_terms, at_start=False))
"""There are only some hundreds of pairs of amino acids."""


def substitution(gene: Gene, codon: int, new: str) -> tuple[str, tuple[str, ...]]:
    """`hgvs` and `consequences` for one amino acid, which is not the first."""
    old = gene.acids[codon]
    return f"{old}{codon + 1}{'=' if old == new else new}", _terms_of_one(old, new)


def hgvs(gene: Gene, change: ProteinChange) -> str:
    """The name of one change."""
    acids, (first, last, new, causes, is_duplication) = gene.acids, change

    def span(start: int, end: int) -> str:
        return f"{acids[start]}{start + 1}" + f"_{acids[end - 1]}{end}" * (end - start > 1)

    if terms.FRAMESHIFT in causes:
        return "frameshift"
    if causes and first == last:
        return "splice"
    if causes and (new or last < gene.length):
        return f"{span(first, first + 1)}?"
    if acids[first:last] == new:
        return f"{span(first, last)}="
    if not new:
        return f"{span(first, last)}del"
    if first < len(acids) and (new == "*" or last - first == len(new) == 1):
        return f"{span(first, first + 1)}{new}"
    if first < last:
        return f"{span(first, last)}delins{new}"
    if is_duplication:
        return f"{span(first - len(new), first)}dup"
    if first == 0:  # HGVS has no insertion before the first amino acid, or after the last.
        return f"{span(0, 1)}delins{new}{acids[0]}"
    if first == len(acids):
        return f"{span(first - 1, first)}delins{acids[-1]}{new}"
    return f"{span(first - 1, first + 1)}ins{new}"
