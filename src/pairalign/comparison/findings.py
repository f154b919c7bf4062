"""From the parts of a sample's reads to its events on each record."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise, product
from operator import attrgetter

import numpy as np

from pairalign.comparison.aligners import Aligners
from pairalign.comparison.alleles import Alleles
from pairalign.comparison.changes import GAPS
from pairalign.comparison.consensus import Consensus
from pairalign.comparison.events import MOVED, Breakpoint, Event
from pairalign.comparison.intervals import Span, between, merged
from pairalign.comparison.junctions import Junction, Junctions
from pairalign.comparison.layout import Layout
from pairalign.comparison.placement import Placement
from pairalign.comparison.reference import Reference
from pairalign.comparison.samples import Read
from pairalign.comparison.structure import SLACK
from pairalign.comparison.votes import LEAST_OVERLAP, Tally
from pairalign.monitor import Monitor

_REPEATED = 0.9
"""The share of a stretch that must have a copy elsewhere for a read of it to have gone there."""


class Findings:
    """The events of one sample, by record. `min_quality` is given for a group of reads."""

    def __init__(
        self,
        aligners: Aligners,
        reads: Sequence[Read],
        laid: Iterable[Layout],
        min_quality: int | None,
        monitor: Monitor,
    ) -> None:
        self._aligners, self._references, self._monitor = aligners, aligners.references, monitor
        self._has_pieces = len(reads) > 1
        self._reached: dict[int, list[Span]] = defaultdict(list)
        self._votes: dict[int, Consensus] = {}
        self.events: dict[int, list[Event]] = {}
        by_record = defaultdict(list)
        for layout in laid:
            by_record[layout.found.record].append(layout)
            self._reached[layout.found.record] += layout.spans
        rates: dict[str, float] = {}
        for record, layouts in sorted(by_record.items(), key=lambda pair: -len(pair[1])):
            spans = self._reached[record]
            if min_quality is None and (
                not layouts[1:] or _letters(merged(spans)) == _letters(spans)
            ):
                self.events[record] = [event for layout in layouts for event in layout.events]
            else:
                votes = Consensus(layouts, Alleles(aligners, monitor), min_quality, rates)
                self._votes[record], self.events[record] = votes, votes.events()
                rates = rates or votes.voters.rates
        if any(read.parts[1:] for read in reads):
            self._add_junctions(reads)

    @property
    def error_rate(self) -> float:
        """The most errors for each letter that the reads show on any record."""
        return max((sum(each.voters.rates.values()) for each in self._votes.values()), default=0)

    def lacking(self, record: int, is_whole: bool) -> list[Event]:
        """What no read reaches, which in a whole sample is deleted.

        But a piece that fits two copies of a repeat, or two like records, went to only one.
        """
        reference, aligners = self._references[record], self._aligners
        spans = between(self._reached[record], len(reference))
        if not is_whole:
            return [Event(*span, "uncovered") for span in spans]
        if reference.circular and spans[1:] and (spans[0][0], spans[-1][1]) == (0, len(reference)):
            spans = [*spans[1:-1], (spans[-1][0], len(reference) + spans[0][1])]
        places = np.zeros(len(spans))
        if spans and (self._has_pieces or len(self.events) > 1):
            letters = aligners.encoded([reference.letters(*span) for span in spans])
            chains = aligners.chains(letters, self._monitor)
            is_copy = chains.scores >= _REPEATED * np.diff(spans).ravel()[chains.queries]
            turns = 1 + (self._references.circles[chains.records] > 0)
            np.add.at(places, chains.queries, is_copy / turns)
        events = []
        for span, count in zip(spans, places, strict=True):
            if count > 1:
                events += [Event(*each, "uncovered") for each in reference.spans(*span)]
            else:
                events.append(Event(*span, "deletion"))
        return events

    def _add_junctions(self, reads: Sequence[Read]) -> None:
        junctions = Junctions(self._references)
        seen = [each for read in reads for each in junctions.of(read.parts, read.record.sequence)]
        is_one_copy = not reads[1:] and copies(reads[0].parts, self._references) == 1
        agreed = seen if is_one_copy else list(self._agreed(seen))
        agreed = [each for each in agreed if not (reads[1:] and self._is_a_gap(each))]
        for junction in agreed:
            for record, start, end in junctions.shared(junction):
                self._reached[record].append((start, end))
        found: dict[int, list[Event]] = defaultdict(list)
        for record, event in junctions.events(agreed, [p for read in reads for p in read.parts]):
            spans = self._references[record].within(event.start, event.end)
            if event.kind == "deletion" and not event.is_mixed:
                # What lies beside an inversion may be elsewhere in the sample.
                pairs = product(spans, self._reached[record])
                if any(min(b, d) - max(a, c) > SLACK for (a, b), (c, d) in pairs):
                    continue
                self._reached[record] += spans
            found[record].append(event)
        for record, events in found.items():
            self.events[record] += _in_pairs(events, self._references[record])
        points = [point for junction in agreed for point in junction[:2] if not junction.is_mixed]
        for read in reads:
            self._add_moved_inversions(read.parts, points)

    def _add_moved_inversions(self, parts: Sequence[Placement], points: list[Breakpoint]) -> None:
        """Inner parts that lie against the rest of their read, and between junctions."""
        rows = sum((p.target_end - p.target_start) * (1 if p.strand == "+" else -1) for p in parts)
        along = [k for k, part in enumerate(parts) if (part.strand == "+") == (rows >= 0)]
        for index in set(range(along[0], along[-1]) if along else ()) - set(along):
            part = parts[index]
            events, (start, end) = self.events[part.record], part[1:3]
            places = [point.place for point in points if point.record == part.record]
            length, near = len(self._references[part.record]), max((end - start) // 4, SLACK)
            is_cut = all(
                any((at - p + near) % length <= 2 * near for p in places) for at in (start, end)
            )
            spans = (e[:2] for e in events if e.kind == "inversion")
            turns = (-length, 0, length)
            shared = (min(b + turn, end) - max(a + turn, start) for a, b in spans for turn in turns)
            is_named = any(letters > near for letters in shared)
            if is_cut and not is_named and parts[along[0]].record == part.record:
                events.append(Event(start, end, "inversion", doubt=MOVED))

    def _agreed(self, seen: list[Junction]) -> Iterator[Junction]:
        """Each junction once. One that most reads or copies pass by is mixed, or a chimera's."""
        clusters: list[list[Junction]] = []
        for junction in sorted(seen):
            for cluster in reversed(clusters):
                if _is_near(cluster[0].leaves, junction.leaves) and _is_near(
                    cluster[0].returns, junction.returns
                ):
                    cluster.append(junction)
                    break
            else:
                clusters.append([junction])
        for cluster in clusters:
            votes = Counter(each[:3] for each in cluster)
            junction = max(cluster, key=lambda each: (votes[each[:3]], -len(each.letters)))
            junction = junction._replace(flank=max(each.flank for each in cluster))
            # A copy that was put in elsewhere leaves its own place whole, so both must be passed.
            inner = [point for point in junction[:2] if not self._is_at_end(point)]
            passing = min(map(self._passing, inner), default=0)
            if not passing:
                yield junction
                continue
            voters, count = self._votes[inner[0].record].voters, len(cluster)
            tally, exact = (
                Tally(count, count, count + passing, count + passing),
                voters._replace(min_quality=0),
            )
            if exact.is_real(min(tally, tally.others()), 0):
                yield junction._replace(doubt=voters.said(tally), is_mixed=True)
            elif count > passing:
                yield junction

    def _is_a_gap(self, junction: Junction) -> bool:
        """Whether longer reads have given the same jump as a deletion or a duplication."""
        leaves, returns = junction[:2]
        if leaves.record != returns.record or leaves.side == returns.side:
            return False
        length, reach = len(self._references[leaves.record]), 2 * SLACK
        for event in self.events[leaves.record]:
            size = event.end - event.start - len(event.observed)
            if event.kind in GAPS and abs(size) > reach:
                misfit = (returns.place - leaves.place - size + reach) % length
                offset = (leaves.place - event.start + reach) % length
                if misfit <= 2 * reach and offset <= max(event.slide, -size) + 2 * reach:
                    return True
        return False

    def _is_at_end(self, point: Breakpoint) -> bool:
        reference = self._references[point.record]
        return not reference.circular and not 2 * SLACK < point.place < len(reference) - 2 * SLACK

    def _passing(self, point: Breakpoint) -> int:
        votes = self._votes.get(point.record)
        return len(votes.through(point.place, 2 * SLACK)) if votes else 0


def _in_pairs(events: list[Event], reference: Reference) -> list[Event]:
    """Beside an inversion, a few letters or Ns that stand for as many others are no gaps."""
    paired = list(events)
    for pair in pairwise(events):
        gone, new = sorted(pair, key=attrgetter("kind"))
        if (gone.kind, new.kind) != ("deletion", "insertion") or gone.is_mixed:
            continue
        letters, (start, end) = new.observed, gone[:2]
        if len(letters) != end - start or new.start not in (start, end) or end > len(reference):
            continue
        if set(letters) == {"N"}:
            others = [Event(start, end, "missing")]
        elif len(letters) <= SLACK and set(letters) <= set("ACGT"):
            others = [
                Event(place, place + 1, "substitution", letter)
                for place, letter in enumerate(letters, start)
                if letter != reference.sequence[place]
            ]
        else:
            continue
        if gone in paired and new in paired:
            paired = [event for event in paired if event not in pair] + others
    return paired


def without_repeats(reads: Sequence[Read]) -> Sequence[Read]:
    """Among contigs, a part within a longer one is a copy of a repeat, and is left out."""
    if not reads[1:] or not any(read.parts[1:] for read in reads):
        return reads
    rows = np.array([(p.record, *p[1:3]) for read in reads for p in read.parts])
    records, starts, ends = rows.T
    reached = (merged(map(tuple, rows[records == k, 1:].tolist())) for k in set(records.tolist()))
    if sum(map(_letters, reached)) < (1 - LEAST_OVERLAP) * (ends - starts).sum():
        return reads

    def is_own(part: Placement) -> bool:
        is_around = (starts < part.target_start - SLACK) & (ends > part.target_end + SLACK)
        return not (is_around & (records == part.record)).any()

    return [
        read._replace(parts=tuple(p for p in read.parts if is_own(p)) or read.parts)
        for read in reads
    ]


def copies(parts: Sequence[Placement], references: Sequence[Reference]) -> int:
    """How many times a read goes over the record that it has most of."""
    rows: Counter[int] = Counter()
    for part in parts:
        rows[part.record] += part.target_end - part.target_start
    [(record, most)] = rows.most_common(1)
    return max(int(most / len(references[record]) + 0.5), 1)


def _is_near(one: Breakpoint, other: Breakpoint) -> bool:
    return one[::2] == other[::2] and abs(one.place - other.place) <= 2 * SLACK


def _letters(spans: list[tuple[int, int]]) -> int:
    return sum(end - start for start, end in spans)
