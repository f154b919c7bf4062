"""What a sample's events do to one protein, found by reading the sample's own gene.

An optimal alignment of letters need not keep codons whole, so a gap means nothing by itself. The
gene is cut into stretches at whose ends the sample is in the reference's frame. Each is translated
as the sample has it, and compared with the reference's amino acids. Where the frame does not come
back before a stop or the gene's end, that is a frameshift.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import takewhile
from typing import NamedTuple

from pairalign.comparison import consequences as terms
from pairalign.comparison import proteins
from pairalign.comparison.edits import CodonStretch, by_codons, cut_off, edits_of, is_inside
from pairalign.comparison.events import Event
from pairalign.comparison.genes import FLANK, Gene, Offsets
from pairalign.comparison.proteins import ProteinChange

_NEAR = FLANK // 3
"""Codons from a gene's end within which a gap may cancel one in the flank."""
_LONG_RUN, _BESIDE = 10, 12
"""A run of so many N may be too long or too short, and the gap that mends that may stray so far."""


class Effect(NamedTuple):
    """What an event does to a protein, along with any others that it must be read with."""

    name: str
    consequences: tuple[str, ...]
    cancelling: tuple[int, ...] = ()
    """All those events, if gaps among them cancel."""


class _Outcome(NamedTuple):
    stretch: CodonStretch
    changes: list[ProteinChange]


class GeneCopy:
    """One sample's copy of one gene.

    `letters` is the reference with the sample's substitutions, and with N where that is unknown.
    """

    def __init__(self, gene: Gene, letters: str, events: Iterable[tuple[int, Event]]) -> None:
        self._gene, self._letters = gene, letters
        self._unread: list[Offsets] = []
        edits = []
        for index, event in events:
            if event.kind != "missing":
                edits += edits_of(gene, event, index)
            elif event.end - event.start >= _LONG_RUN:
                self._unread += gene.offsets(event.start, event.end)
        self._outcomes = [
            _Outcome(CodonStretch(*edit.damage[:2], (edit,)), [edit.damage])
            for edit in edits
            if edit.damage
        ]
        self._stretches = list(by_codons(edit for edit in edits if not edit.damage))
        self._inside = [
            index
            for index, stretch in enumerate(self._stretches)
            if any(is_inside(gene, edit.start, edit.end) for edit in stretch.edits)
        ]
        if self._inside:
            self._outcomes += self._read()
        self._outcomes.sort(key=lambda outcome: [change[:2] for change in outcome.changes])

    def effects(self) -> dict[int, Effect]:
        """The effect of each event that has one."""
        gene = self._gene
        found: dict[int, list[ProteinChange]] = defaultdict(list)
        moved = iter(proteins.rightmost(gene, [c for _, some in self._outcomes for c in some]))
        cancelling = {}
        for (_, _, edits), some in self._outcomes:
            changes = [next(moved) for _ in some]
            events = tuple(dict.fromkeys(edit.event for edit in edits))
            is_cancelled = sum(edit.growth % 3 > 0 for edit in edits) > 1
            for event in events * bool(changes):
                found[event] += changes
                if is_cancelled and not changes[0].causes:
                    cancelling[event] = events
        return {
            event: Effect(
                ";".join(dict.fromkeys(proteins.hgvs(gene, change) for change in changes)),
                terms.gravest_first(t for c in changes for t in proteins.consequences(gene, c)),
                cancelling.get(event, ()),
            )
            for event, changes in found.items()
        }

    def protein(self) -> str:
        """The sample's amino acids, up to its first new stop or the end of the gene."""
        gene, reached, pieces = self._gene, 0, []
        for stretch, changes in self._outcomes:
            start = max(min(stretch.first, changes[0].first), reached)
            pieces.append(gene.translated(self._letters, reached, start))
            for first, last, new, causes, _ in changes:
                pieces.append(gene.acids[start:first])
                if terms.FRAMESHIFT in causes:
                    return "".join(pieces) + proteins.to_stop(self._shifted(stretch))
                if "*" in new and new != gene.acids[first:last]:
                    return "".join(pieces) + proteins.to_stop(new)
                pieces.append(new)
                start = max(start, last)
            reached = max(start, min(stretch.last, gene.length))
            pieces.append(gene.acids[start:reached])
        return "".join(pieces) + gene.translated(self._letters, reached, gene.length)

    def _shifted(self, stretch: CodonStretch) -> str:
        """What the sample spells from a stretch to the gene's end, in whatever frame that is."""
        gene = self._gene
        rest = CodonStretch.joined(self._stretches[self._stretches.index(stretch) :])
        edits = tuple(edit for edit in rest.edits if is_inside(gene, edit.start, edit.end))
        return gene.code.translate(self._bases(CodonStretch(stretch.first, gene.length, edits)))

    def _read(self) -> Iterator[_Outcome]:
        """The outcome of each stretch. After a frameshift, the reference's frame is kept."""
        index, head = self._head()
        yield from head
        has_stopped = has_shifted = False
        while index <= self._inside[-1]:
            # A stop that is never reached is no reason to call cancelling gaps a frameshift.
            index, outcomes = self._next(index, minds_stops=has_shifted or not has_stopped)
            for change in (change for outcome in outcomes for change in outcome.changes):
                has_shifted |= terms.FRAMESHIFT in change.causes
                has_stopped |= "*" in change.new and "*" not in self._gene.acids[slice(*change[:2])]
            yield from outcomes

    def _head(self) -> tuple[int, list[_Outcome]]:
        """Find the gene's start, if gaps have moved it. Gives the index of the next stretch."""
        gene, stretches, own = self._gene, self._stretches, self._inside[0]
        gapped = [k for k, stretch in enumerate(stretches) if stretch.has_gaps]
        ends = [k for k in gapped if k >= own and stretches[k].first < min(_NEAR, gene.length)]
        growth = sum(stretches[k].growth for k in gapped if own <= k <= self._inside[-1])
        if not ends:
            return own, []
        is_hit = stretches[ends[0]].first <= 0 and (gene.has_start or stretches[own].first < 0)
        if not is_hit and not self._is_shifted(own):
            return own, []
        for last in ends:
            for first in [own] * is_hit + [k for k in reversed(gapped) if k < own]:
                stretch = CodonStretch.joined(stretches[first : last + 1])
                rest = growth - CodonStretch.joined(stretches[own : last + 1]).growth
                is_framed = not stretch.growth % 3 or (is_hit and gene.has_start and not rest % 3)
                if is_framed and (changes := self._from_start(stretch)):
                    return last + 1, [_Outcome(stretch, changes)]
        return own, []

    def _is_shifted(self, index: int) -> bool:
        """Whether the gene, read from its place in the alignment, comes to a frameshift."""
        while index <= self._inside[-1]:
            index, outcomes = self._next(index, minds_stops=True)
            if any(terms.FRAMESHIFT in c.causes for each in outcomes for c in each.changes):
                return True
        return False

    def _from_start(self, stretch: CodonStretch) -> list[ProteinChange]:
        """Read a stretch across the gene's start in the frame that follows it, if that can be."""
        gene, last = self._gene, min(stretch.last, self._gene.length)
        if not gene.has_start:
            new = self._translated(stretch)
            return [] if "*" in new else proteins.differences(gene, *stretch[:2], new)
        # Far enough back for a protein of the old length.
        first = min(stretch.first, 0, stretch.growth // 3)
        bases = self._bases(stretch._replace(first=first))
        bases = bases[len(bases) % 3 :]
        acids = gene.code.translate(bases)
        usual = len(acids) - stretch.last
        starts = [
            k
            for k in range(acids.rfind("*") + 1, len(acids))
            if bases[3 * k : 3 * k + 3] in (gene.code.starts if k == usual else ["ATG"])
        ]
        if not starts:
            return []
        start = min(starts, key=lambda k: abs(k - usual))
        return proteins.differences(gene, 0, last, "M" + acids[start + 1 :])

    def _next(self, index: int, minds_stops: bool) -> tuple[int, list[_Outcome]]:
        """Read on from one stretch until the frame is back. Gives the index of the next."""
        gene, stretch = self._gene, self._stretches[index]
        is_at_stop = gene.has_stop and stretch.last >= gene.length and stretch.has_gaps
        if is_at_stop and (changes := self._at_stop(index, len(self._stretches), exactly=True)):
            return index + 1, [_Outcome(stretch, changes)]
        end, growth = index + 1, stretch.growth
        while growth % 3 and end < len(self._stretches):
            end, growth = end + 1, growth + self._stretches[end].growth
        is_near = end - 1 <= self._inside[-1] or stretch.last + _NEAR >= gene.length
        if is_near and not growth % 3 and (changes := self._in_frame(index, end, minds_stops)):
            return end, [_Outcome(CodonStretch.joined(self._stretches[index:end]), changes)]
        if stretch.growth % 3 and (unknown := self._beside_run(index)):
            return unknown
        return index + 1, self._broken(stretch)

    def _beside_run(self, index: int) -> tuple[int, list[_Outcome]] | None:
        """A gap beside a run of N leaves the codons up to that run open, but is no frameshift."""
        gene, stretch = self._gene, self._stretches[index]
        start, end = stretch.edits[0].start - _BESIDE, stretch.edits[-1].end + _BESIDE
        runs = [run.start for run in self._unread if run.start <= end and start <= run.end]
        if not runs:
            return None
        later = self._stretches[index + 1 : self._inside[-1] + 1]
        some = [stretch, *takewhile(lambda each: 3 * each.first < runs[0], later)]
        whole = CodonStretch.joined(some)
        first = min(max(whole.first, 0), gene.length - 1)
        last = min(max(whole.last, first + 1), gene.length)
        change = ProteinChange(first, last, "X" * (last - first))
        return index + len(some), [_Outcome(whole, [change])]

    def _in_frame(self, index: int, end: int, minds_stops: bool) -> list[ProteinChange]:
        """The changes in a stretch that ends in frame, if the gene can be read through it."""
        gene = self._gene
        first, last, edits = stretch = CodonStretch.joined(self._stretches[index:end])
        if first < 0 and gene.has_start:
            return []
        if last > gene.length and gene.has_stop:
            return self._at_stop(index, end, exactly=False)
        new = self._translated(stretch)
        if end == index + 1 and 0 <= first <= last <= gene.length:
            return [proteins.replacement(gene, first, last, new)]
        closing = self._stretches[end - 1]
        gap = next(edit for edit in closing.edits if edit.growth) if closing.has_gaps else edits[0]
        shifted = gap.start - 3 * first + stretch.growth - closing.growth
        if minds_stops and "*" in new[: shifted // 3]:
            return []
        return proteins.differences(gene, first, last, new)

    def _at_stop(self, index: int, end: int, exactly: bool) -> list[ProteinChange]:
        """Read on into the flank, for a stop in the old one's place, after the same amino acids
        if `exactly`."""
        gene, stretches = self._gene, self._stretches[index:end]
        first, last = stretches[0].first, max(gene.length + _NEAR, stretches[-1].last)
        stretch = CodonStretch.joined(stretches)._replace(last=last)
        new = proteins.to_stop(gene.translate(self._bases(stretch), first, last))
        old = gene.acids[max(first, 0) :]
        lengths = sorted([len(old), len(old) + stretch.growth // 3])
        is_placed = (
            len(stretches) > 1 and new.endswith("*") and lengths[0] <= len(new) <= lengths[1]
        )
        if first < 0 or not (new == old or (is_placed and not exactly)):
            return []
        if new == old:
            return [ProteinChange(gene.length - 1, gene.length, "*")]
        return proteins.differences(gene, first, gene.length, new)

    def _broken(self, stretch: CodonStretch) -> list[_Outcome]:
        gene, (first, last, edits) = self._gene, stretch
        for edit in edits:
            if edit.growth < 0 and (edit.start < 0 or edit.end > gene.size):
                return [_Outcome(stretch, [cut_off(gene, edit)])]
        if not stretch.growth % 3:  # In a codon that the feature has only a part of.
            return []
        is_at_start = gene.has_start and first == 0 and self._translated(stretch)[:1] != "M"
        causes = (terms.FRAMESHIFT,) + (terms.START_LOST,) * is_at_start
        return [_Outcome(stretch, [ProteinChange(first, min(last, gene.length), "", causes)])]

    def _translated(self, stretch: CodonStretch) -> str:
        return self._gene.translate(self._bases(stretch), stretch.first, stretch.last)

    def _bases(self, stretch: CodonStretch) -> str:
        """The sample's letters."""
        reached, pieces = 3 * stretch.first, list[str]()
        for edit in stretch.edits:
            if edit.growth:
                pieces += self._gene.read(self._letters, reached, edit.start), edit.inserted
                reached = max(edit.end, reached)
        return "".join(pieces) + self._gene.read(self._letters, reached, 3 * stretch.last)
