"""What changes to a coding feature do to its protein, in HGVS's one-letter form."""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import product
from typing import NamedTuple

from pairalign.comparison.layout import Event
from pairalign.comparison.letters import shared_start
from pairalign.comparison.reference import Reference
from pairalign.formats.annotation import Feature
from pairalign.sequences import BASES_OF, reverse_complement

FRAMESHIFT = "frameshift"


class _Code(dict[str, str]):
    """The amino acid of each codon. An ambiguous one is X, unless all its readings agree."""

    def __init__(self, number: int) -> None:
        from Bio.Data.CodonTable import unambiguous_dna_by_id

        table = unambiguous_dna_by_id[number]
        super().__init__(dict.fromkeys(table.stop_codons, "*") | table.forward_table)
        self.starts: list[str] = table.start_codons

    def __missing__(self, codon: str) -> str:
        options = {self["".join(plain)] for plain in product(*(BASES_OF[base] for base in codon))}
        self[codon] = options.pop() if len(options) == 1 else "X"
        return self[codon]

    def translate(self, bases: str) -> str:
        return "".join([self[bases[k : k + 3]] for k in range(0, len(bases) - 2, 3)])


_code = cache(_Code)


class _Edit(NamedTuple):
    """An event within a feature, whose letters count from its first whole codon."""

    start: int
    end: int
    inserted: str
    growth: int
    event: int


class Protein:
    """The translation of one feature."""

    def __init__(self, reference: Reference, feature: Feature) -> None:
        self._reference, self._parts, self._phase = reference, feature.parts, feature.phase
        self._code = _code(feature.code or 1)
        self._size = sum(end - start for start, end, _ in feature.parts) - feature.phase
        bases = self._read(reference.sequence, 0, self._size)
        # Some genes start at another codon than ATG, which is then read as methionine too.
        self._has_rare_start = not feature.phase and bases[:3] in set(self._code.starts) - {"ATG"}
        self._acids = self._translate(bases, 0)

    @property
    def early_stop(self) -> int | None:
        """The first amino acid before the last that is a stop in the reference, from 1."""
        return self._acids[:-1].rstrip("*").find("*") + 1 or None

    def effects(self, events: Sequence[Event], which: list[int], columns: str) -> dict[int, str]:
        """The effect of each of some events, if it has one. Those in one codon share theirs."""
        effects, edits = {}, []
        for index in which:
            event = events[index]
            offsets = self._offsets(event, 0)
            if not offsets or (event.slide and not self._offsets(event, event.slide)):
                continue  # A gap that may as well lie outside leaves the feature as it is.
            start, end = min(span[0] for span in offsets), max(span[1] for span in offsets)
            inside = sum(b - a for a, b in offsets)
            if event.kind == "insertion":
                forward = self._strand_at(start) > 0
                letters = event.observed if forward else reverse_complement(event.observed)
                edits.append(_Edit(start, end, letters, len(letters), index))
            elif event.kind != "deletion":
                edits.append(_Edit(start, end, "", 0, index))
            elif inside >= event.end - event.start:
                edits.append(_Edit(start, end, "", -inside, index))
            elif start // 3 < len(self._acids):
                effects[index] = self._cut_off(start, end)
        for first, last, group in _by_codons(edits):
            if last <= len(self._acids):
                effect = self._effect(first, last, group, columns)
                effects.update((edit.event, effect) for edit in group)
        return effects

    def _offsets(self, event: Event, shift: int) -> list[tuple[int, int]]:
        """The stretches of the feature that an event lies on, if moved right by `shift`."""
        start, end = event.start + shift, event.end + shift
        if start < end:
            return self._overlaps(start, end)
        if not self._reference.circular and not 0 < start < len(self._reference):
            return []
        sides = product(self._overlaps(start - 1, start), self._overlaps(start, start + 1))
        return [(max(a, b),) * 2 for (a, _), (b, _) in sides if abs(a - b) == 1][:1]

    def _overlaps(self, start: int, end: int) -> list[tuple[int, int]]:
        found = []
        for left, right in self._reference.spans(start, end):
            offset = -self._phase
            for first, last, strand in self._parts:
                if first < right and left < last:
                    a, b = max(left, first), min(right, last)
                    a, b = (a - first, b - first) if strand > 0 else (last - b, last - a)
                    if offset + b > 0:
                        found.append((max(offset + a, 0), offset + b))
                offset += last - first
        return found

    def _strand_at(self, offset: int) -> int:
        offset += self._phase
        for first, last, strand in self._parts:
            if (offset := offset - (last - first)) < 0:
                return strand
        return self._parts[-1].strand

    def _read(self, columns: str, start: int, end: int) -> str:
        """What lies under a stretch of the feature, in the direction in which it is read."""
        letters, offset = "", -self._phase
        for first, last, strand in self._parts:
            a, b = max(start - offset, 0), min(end - offset, last - first)
            if a < b and strand > 0:
                letters += columns[first + a : first + b]
            elif a < b:
                letters += reverse_complement(columns[last - b : last - a])
            offset += last - first
        return letters

    def _translate(self, bases: str, first: int) -> str:
        acids = self._code.translate(bases)
        if first == 0 and self._has_rare_start and bases[:3] in self._code.starts:
            return "M" + acids[1:]
        return acids

    def _effect(self, first: int, last: int, group: list[_Edit], columns: str) -> str:
        if sum(edit.growth for edit in group) % 3:
            return FRAMESHIFT
        bases = self._read(columns, 3 * first, 3 * last)
        for edit in reversed(group):
            bases = (
                bases[: edit.start - 3 * first] + edit.inserted + bases[edit.start - 3 * first :]
            )
        bases = bases.replace("-", "")
        if len(bases) % 3:  # A deletion from outside the feature reaches into these codons.
            return f"{self._name(first)}?"
        return self._describe(first, last, self._translate(bases, first))

    def _cut_off(self, start: int, end: int) -> str:
        """A deletion that takes an end of the feature, or of one of its exons."""
        if end < self._size:
            return f"{self._name(start // 3)}?"
        return f"{self._range(start // 3, len(self._acids))}del"

    def _describe(self, first: int, last: int, new: str) -> str:
        """Name the replacement of the amino acids from `first` to `last`."""
        acids = self._acids
        if acids[first:last] == new:
            return f"{self._range(first, last)}="
        if last - first == len(new) == 1:
            return f"{self._name(first)}{new}"
        same = shared_start(acids[first:last], new)
        first, new = first + same, new[same:]
        if "*" in acids[first - same : first] and first == len(acids):
            return f"{self._name(first - 1)}="  # All that is new follows the stop.
        same = shared_start(acids[first:last][::-1], new[::-1])
        last, new = last - same, new[: len(new) - same]
        if not new:
            while last < len(acids) and acids[first] == acids[last]:
                first, last = first + 1, last + 1
            return f"{self._range(first, last)}del"
        if first == last:
            while first < len(acids) - 1 and acids[first] == new[0] != "*":
                first, last, new = first + 1, last + 1, new[1:] + new[0]
        new = "".join(new.partition("*")[:2])
        if first < len(acids) and (new == "*" or last - first == len(new) == 1):
            return f"{self._name(first)}{new}"
        if first < last:
            return f"{self._range(first, last)}delins{new}"
        if acids[:first].endswith(new):
            return f"{self._range(first - len(new), first)}dup"
        if not 0 < first < len(acids):
            return f"{self._name(max(first - 1, 0))}?"
        return f"{self._range(first - 1, first + 1)}ins{new}"

    def _name(self, index: int) -> str:
        return f"{self._acids[index]}{index + 1}"

    def _range(self, first: int, last: int) -> str:
        return self._name(first) + (f"_{self._name(last - 1)}" if last - first > 1 else "")


def _by_codons(edits: list[_Edit]) -> Iterator[tuple[int, int, list[_Edit]]]:
    """The edits in groups that share codons, each with its range of codons."""
    group: list[_Edit] = []
    first = last = 0
    for edit in sorted(edits):
        if group and edit.start // 3 >= last:
            yield first, last, group
            group = []
        if not group:
            first = last = edit.start // 3
        last = max(last, -(-edit.end // 3))
        group.append(edit)
    if group:
        yield first, last, group
