"""Comparing a block of samples, on whichever thread or machine is given it."""

from collections.abc import Sequence
from itertools import chain, compress, count
from threading import Lock
from typing import Any, NamedTuple

import numpy as np

from pairalign.aligner import Aligner
from pairalign.comparison.changes import Change, Changes, packed
from pairalign.comparison.columns import Columns
from pairalign.comparison.events import RUNS_ON, Event, Events
from pairalign.comparison.layout import Layouts, laid_out
from pairalign.comparison.naming import changes_of
from pairalign.comparison.placement import Placement, Placements
from pairalign.comparison.placer import PartPlacer
from pairalign.comparison.reference import Reference, References
from pairalign.comparison.samples import Sample
from pairalign.comparison.whole import openings
from pairalign.monitor import Monitor
from pairalign.packed import Indices


class Summary(NamedTuple):
    """What there is to say of a sample beside its rows."""

    proven: bool
    tied_with: tuple[int, ...]
    copies: int = 1
    error_rate: float = 0


class Answers(NamedTuple):
    """What a worker sends back for a block."""

    changes: Changes
    parts: Placements
    """Owned by the reads."""
    summaries: Columns[Summary]


class ComparisonWork:
    """What all blocks share. Each process that gets it indexes the reference once."""

    def __init__(
        self,
        references: Sequence[Reference],
        aligner: Aligner,
        whole: bool | None,
        min_quality: int,
    ) -> None:
        self._given = references, aligner, whole, min_quality
        self._lock = Lock()
        self._placer: PartPlacer | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return ComparisonWork, self._given

    def __call__(self, samples: list[Sample], monitor: Monitor) -> Answers:
        references, aligner, whole, min_quality = self._given
        with self._lock:
            self._placer = self._placer or PartPlacer(References(references), aligner)
        return _Block(self._placer, samples, whole, min_quality, monitor).answers()


class _Block:
    """The events of a sample in one part stay in columns. Any other's are put together."""

    def __init__(
        self,
        placer: PartPlacer,
        samples: list[Sample],
        whole: bool | None,
        min_quality: int,
        monitor: Monitor,
    ) -> None:
        self._placer, self._references, self._samples = placer, placer.aligners.references, samples
        self._whole, self._min_quality, self._monitor = whole, min_quality, monitor
        self._given = [read for sample in samples for read in sample.reads]
        sizes = np.array([len(sample.reads) for sample in samples])
        self._bounds = np.append(0, np.cumsum(sizes))
        self._is_whole = [read.is_circular for read in self._given]
        if whole is not None:
            self._is_whole = np.repeat(whole & (sizes == 1), sizes).tolist()

        self._reads = reads = self._given.copy()
        """As they are aligned, for which a whole circle is opened anew."""
        closed = {
            k: reads[k].record.sequence
            for k in compress(count(), self._is_whole)
            if reads[k].record.sequence and not reads[k].trace
        }
        self._opened = openings(placer.aligners, closed, monitor)
        for k, opening in self._opened.items():
            reads[k] = reads[k]._replace(record=opening.record(reads[k].record))
        letters = [read.record.sequence for read in reads]
        self._parts, proven, self._ties = placer.place(
            letters, self._bounds, self._is_whole, monitor
        )
        firsts = self._bounds[:-1]
        ties = [self._ties[k] for k in firsts.tolist()]
        self._summaries: Columns[Summary] = Columns(
            Summary, np.arange(len(samples)), np.logical_and.reduceat(proven, firsts), ties
        )

    def answers(self) -> Answers:
        """All that was found."""
        firsts = self._bounds[:-1]
        counts = np.diff(np.searchsorted(self._parts.owner, self._bounds))
        is_simple = (counts == 1) & ~np.array(self._is_whole)[firsts]
        is_simple &= [not sample.is_group for sample in self._samples]
        simple = np.flatnonzero(is_simple)
        events = self._simple(simple) if len(simple) else Columns.of(Event, {})
        if len(others := np.flatnonzero(~is_simple & (counts > 0))):
            events = events.joined(self._put_together(others.tolist()))
        changes = changes_of(self._references, events)
        if unplaced := np.flatnonzero(counts == 0).tolist():
            changes = changes.joined(packed({k: [_unplaced(self._samples[k])] for k in unplaced}))
        return Answers(changes, self._as_given(), self._summaries)

    def _simple(self, samples: Indices) -> Events:
        reads = self._bounds[samples]
        parts = self._parts.take(np.searchsorted(self._parts.owner, reads))
        parts.owner = np.arange(len(reads))
        own = [self._reads[k] for k in reads.tolist()]
        layouts = Layouts(self._references, parts, own, [False] * len(own))
        events = layouts.left_out().joined(layouts.events)
        events.owner = (samples * len(self._references) + parts.record)[events.owner]
        return events

    def _put_together(self, samples: list[int]) -> Events:
        from pairalign.comparison.findings import Findings, copies, without_repeats

        parts = self._parts.grouped(len(self._reads))
        members = [range(*self._bounds[k : k + 2]) for k in samples]
        kept = [
            without_repeats([self._reads[k]._replace(parts=parts[k]) for k in own])
            for own in members
        ]
        is_whole = [self._is_whole[k] for k in chain(*members)]
        layouts = iter(laid_out(self._references, list(chain(*kept)), is_whole))
        events = {}
        for sample, own, reads in zip(samples, members, kept, strict=True):
            self._monitor.update(sample, len(self._samples))
            laid = [layout for _ in own for layout in next(layouts)]
            min_quality = self._min_quality if self._samples[sample].is_group else None
            findings = Findings(self._placer.aligners, reads, laid, min_quality, self._monitor)
            whole = all(self._is_whole[k] for k in own) if self._whole is None else self._whole
            for record, found in findings.events.items():
                owner = sample * len(self._references) + record
                events[owner] = findings.lacking(record, whole) + found
            ties = {tie for k in own for tie in self._ties[k]} - findings.events.keys()
            turns = sorted(copies(parts[k], self._references) for k in own if parts[k])
            summary = tuple(sorted(ties)), turns[len(turns) // 2], findings.error_rate
            self._summaries[sample] = Summary(self._summaries.proven[sample], *summary)
        return Columns.of(Event, events)

    def _as_given(self) -> Placements:
        """The parts of the reads as they came."""
        if not self._opened:
            return self._parts
        parts, circles = self._parts.grouped(len(self._reads)), self._references.circles.tolist()
        for k, opening in self._opened.items():
            letters = self._given[k].record.sequence
            parts[k] = self._placer.scored(
                opening.as_given(parts[k], len(letters), circles), letters
            )
        return Columns.of(Placement, dict(enumerate(parts)))


def _unplaced(sample: Sample) -> Change:
    """Its only row."""
    if refusal := sample.reads[0].refusal:
        return Change("refused", doubt=str(refusal))
    if any(read.trace and read.trace.ends_mixed for read in sample.reads):
        return Change("mixed", doubt=RUNS_ON)
    return Change("unrelated")
