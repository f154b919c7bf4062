"""Comparing a block of samples, on whichever thread or machine is given it."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import chain, compress, count, pairwise, starmap
from operator import attrgetter
from threading import Lock
from typing import Any, NamedTuple

import numpy as np

from pairalign.aligner import Aligner
from pairalign.comparison.changes import Change
from pairalign.comparison.events import Event, Events
from pairalign.comparison.findings import Findings, copies, without_repeats
from pairalign.comparison.intervals import Span
from pairalign.comparison.layout import Aligned, Layouts
from pairalign.comparison.naming import changes_of
from pairalign.comparison.placement import Placement, rows_of
from pairalign.comparison.placer import PlacedRead, Placer
from pairalign.comparison.reference import Reference, References
from pairalign.comparison.samples import Sample
from pairalign.comparison.whole import openings
from pairalign.monitor import Monitor
from pairalign.packed import Indices

_REPEATED = 0.9
"""The share of a stretch that must have a copy elsewhere for a read of it to have gone there."""


class Answer(NamedTuple):
    """What a worker sends back for one sample, from which its `Comparison` is made."""

    changes: list[Change]
    placed: list[PlacedRead]
    """One for each read."""
    best: Placement | None
    proven: bool
    ties: tuple[int, ...]
    copies: int
    error_rate: float


class ComparisonWork:
    """What all blocks share. Each process that gets it indexes the reference once."""

    def __init__(
        self,
        references: Sequence[Reference],
        aligner: Aligner,
        whole: bool | None,
        min_quality: int,
    ) -> None:
        self._references, self._aligner = References(references), aligner
        self._whole, self._min_quality, self._lock = whole, min_quality, Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        return ComparisonWork, (
            tuple(self._references),
            self._aligner,
            self._whole,
            self._min_quality,
        )

    @cached_property
    def _placer(self) -> Placer:
        return Placer(self._references, self._aligner)

    def __call__(self, block: list[Sample], monitor: Monitor) -> list[Answer]:
        """The events of a sample in one part stay in columns. Any other's are put together."""
        bounds = np.cumsum([0, *(len(sample.reads) for sample in block)])
        own = list(starmap(slice, pairwise(bounds.tolist())))
        reads, placed = self._placed(block, bounds, monitor)
        involved = [
            k
            for k, (sample, first) in enumerate(zip(block, bounds.tolist(), strict=False))
            if sample.is_group or reads[first].is_whole or len(reads[first].parts) != 1
        ]
        turns = [self._copies(reads[own[k]]) for k in involved]
        for k in involved:
            reads[own[k]] = without_repeats(reads[own[k]])
        layouts, records = Layouts(self._references, reads), len(self._references)
        samples = np.repeat(np.arange(len(block)), np.diff(bounds))[layouts.read]
        events = Events.joined(layouts.left_out(), layouts.events)
        events = events.take(
            np.bincount(involved, minlength=len(block))[samples[events.owner]] == 0
        )
        events.owner = (samples * records + layouts.parts.record)[events.owner]

        summaries = [
            (*each.parts[:1], each.proven, each.ties, 1, 0)
            for each in map(placed.__getitem__, bounds[:-1].tolist())
        ]
        owners, others = list[int](), list[Event]()
        for k, turn_count in zip(involved, turns, strict=True):
            monitor.update(k, len(block))
            laid = [layout for read in range(*bounds[k : k + 2]) for layout in layouts[read]]
            min_quality = self._min_quality if block[k].is_group else None
            findings = Findings(self._placer.aligners, reads[own[k]], laid, min_quality, monitor)
            for record, some in self._with_lacking(findings, reads[own[k]], monitor):
                owners += [k * records + record] * len(some)
                others += some
            parts, proven, tied = zip(*placed[own[k]], strict=True)
            best = max(chain(*parts), key=attrgetter("score"), default=None)
            ties = tuple(sorted(set().union(*tied) - findings.events.keys()))
            summaries[k] = best, all(proven), ties, turn_count, findings.error_rate

        events = Events.joined(events, Events.of(owners, others))
        events = events.take(np.lexsort((events.end, events.start, events.owner)))
        changes = changes_of(self._references, events, len(block))
        return rows_of(Answer, changes, map(placed.__getitem__, own), *zip(*summaries, strict=True))

    def _placed(
        self, block: list[Sample], bounds: Indices, monitor: Monitor
    ) -> tuple[list[Aligned], list[PlacedRead]]:
        """Each read as it is aligned, which for a whole circle is opened anew, and as it came."""
        with self._lock:
            placer = self._placer
        reads = [read for sample in block for read in sample.reads]
        is_whole = [read.is_circular for read in reads]
        if self._whole is not None:
            is_whole = np.repeat(self._whole & (np.diff(bounds) == 1), np.diff(bounds)).tolist()
        records, traces = [read.record for read in reads], [read.trace for read in reads]
        closed = [k for k in compress(count(), is_whole) if records[k].sequence and not traces[k]]
        opened = openings(placer.aligners, {k: records[k].sequence for k in closed}, monitor)
        for k, opening in opened.items():
            records[k] = opening.record(records[k])
        placed = placer.place([each.sequence for each in records], bounds, is_whole, monitor)
        aligned = rows_of(Aligned, records, [each.parts for each in placed], is_whole, traces)
        for k, opening in opened.items():
            given = reads[k].record.sequence
            parts = opening.as_given(placed[k].parts, len(given), self._references.circles.tolist())
            placed[k] = placed[k]._replace(parts=placer.scored(parts, given))
        return aligned, placed

    def _copies(self, reads: list[Aligned]) -> int:
        counts = sorted(copies(read.parts, self._references) for read in reads if read.parts)
        return counts[len(counts) // 2] if counts else 1

    def _with_lacking(
        self, findings: Findings, reads: list[Aligned], monitor: Monitor
    ) -> Iterator[tuple[int, list[Event]]]:
        """The events of each record, with what no read reaches."""
        is_whole = self._whole or (self._whole is None and all(read.is_whole for read in reads))
        for record, events in findings.events.items():
            left_out = findings.left_out(record)
            lacking = [Event(start, end, "uncovered") for start, end in left_out]
            if is_whole and left_out:
                lacking = self._deletions(record, left_out, len(reads) > 1, monitor)
            yield record, lacking + events

    def _deletions(
        self, record: int, spans: list[Span], has_pieces: bool, monitor: Monitor
    ) -> list[Event]:
        """What a whole sample lacks. But a piece that fits two copies of a repeat went to one."""
        reference = self._references[record]
        if reference.circular and spans[1:] and (spans[0][0], spans[-1][1]) == (0, len(reference)):
            spans = [*spans[1:-1], (spans[-1][0], len(reference) + spans[0][1])]
        places = [0.0] * len(spans)
        if has_pieces:
            aligners = self._placer.aligners
            lacking = aligners.encoded([reference.letters(*span) for span in spans])
            chains = aligners.chains(lacking, monitor)
            is_copy = chains.scores >= _REPEATED * np.diff(spans).ravel()[chains.queries]
            weights = is_copy / (1 + (self._references.circles[chains.records] > 0))
            places = np.bincount(chains.queries, weights, len(spans)).tolist()
        events = []
        for span, homes in zip(spans, places, strict=True):
            if homes > 1:
                events += [Event(start, end, "uncovered") for start, end in reference.spans(*span)]
            else:
                events.append(Event(*span, "deletion"))
        return events
