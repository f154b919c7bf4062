"""Comparing a block of samples, on whichever thread or machine is given it."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from threading import Lock
from typing import Any, NamedTuple

import numpy as np

from pairalign.aligner import Aligner
from pairalign.comparison.changes import Change
from pairalign.comparison.events import Event, Events
from pairalign.comparison.findings import Findings, copies, without_repeats
from pairalign.comparison.layout import Aligned, Layouts
from pairalign.comparison.naming import changes_of
from pairalign.comparison.placement import rows_of
from pairalign.comparison.placer import PlacedRead, Placer
from pairalign.comparison.reference import Reference, References
from pairalign.comparison.samples import Read, Sample
from pairalign.comparison.whole import Opening, openings
from pairalign.monitor import Monitor

_REPEATED = 0.9
"""The share of a stretch that must have a copy elsewhere for a read of it to have gone there."""


class Answer(NamedTuple):
    """What a worker sends back for one sample, from which its `Comparison` is made."""

    changes: list[Change]
    placed: list[PlacedRead]
    """One for each read."""
    ties: tuple[int, ...]
    copies: int = 1
    error_rate: float = 0


class ComparisonWork:
    """What all blocks share. Each process that gets it indexes the reference once."""

    def __init__(
        self,
        references: Sequence[Reference],
        aligner: Aligner,
        whole: bool | None,
        min_quality: int,
    ) -> None:
        self._aligner = aligner
        self._references, self._whole, self._min_quality = references, whole, min_quality
        self._lock = Lock()
        self._placer: Placer | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return ComparisonWork, (self._references, self._aligner, self._whole, self._min_quality)

    def __call__(self, block: list[Sample], monitor: Monitor) -> list[Answer]:
        with self._lock:
            placer = self._placer = self._placer or Placer(
                References(self._references), self._aligner
            )
        references = placer.aligners.references
        reads = [read for sample in block for read in sample.reads]
        bounds = list(accumulate([len(sample.reads) for sample in block], initial=0))
        is_whole = [
            read.is_circular if self._whole is None else self._whole and not sample.reads[1:]
            for sample in block
            for read in sample.reads
        ]
        records, opened = (
            [read.record for read in reads],
            self._openings(placer, reads, is_whole, monitor),
        )
        for k, opening in opened.items():
            records[k] = opening.record(records[k])
        letters = [record.sequence for record in records]
        placed = placer.place(letters, np.array(bounds), is_whole, monitor)
        parts, traces = [each.parts for each in placed], [read.trace for read in reads]
        aligned = rows_of(Aligned, records, parts, is_whole, traces)
        answers = self._answers(placer, block, bounds, placed, aligned, monitor)
        for k, opening in opened.items():
            given, sample = reads[k].record.sequence, bisect_right(bounds, k) - 1
            own = opening.as_given(parts[k], len(given), references.circles.tolist())
            answers[sample].placed[k - bounds[sample]] = placed[k]._replace(
                parts=placer.scored(own, given)
            )
        return answers

    @staticmethod
    def _openings(
        placer: Placer, reads: list[Read], is_whole: list[bool], monitor: Monitor
    ) -> dict[int, Opening]:
        """Where to open each read that is a whole circle."""
        closed = [
            k
            for k, read in enumerate(reads)
            if is_whole[k] and read.record.sequence and not read.trace
        ]
        if not closed or not placer.aligners.references.circles.any():
            return {}
        found = openings(placer.aligners, [reads[k].record.sequence for k in closed], monitor)
        return {k: opening for k, opening in zip(closed, found, strict=True) if opening}

    def _answers(
        self,
        placer: Placer,
        block: list[Sample],
        bounds: list[int],
        placed: list[PlacedRead],
        reads: list[Aligned],
        monitor: Monitor,
    ) -> list[Answer]:
        """The events of a sample in one part stay in columns. Any other's are put together."""
        references, own = placer.aligners.references, [slice(*each) for each in pairwise(bounds)]
        involved = [
            k
            for k, (sample, first) in enumerate(zip(block, bounds, strict=False))
            if sample.is_group or reads[first].is_whole or len(reads[first].parts) != 1
        ]
        for k in involved:
            reads[own[k]] = without_repeats(reads[own[k]])
        layouts = Layouts(references, reads)
        samples = np.repeat(np.arange(len(block)), np.diff(bounds))[layouts.read]
        simple = Events.joined(layouts.left_out(), layouts.events)
        simple = simple.take(
            np.bincount(involved, minlength=len(block))[samples[simple.owner]] == 0
        )
        simple.owner = (samples * len(references) + layouts.parts.record)[simple.owner]

        ties, counts, rates = (
            [placed[k].ties for k in bounds[:-1]],
            [1] * len(block),
            [0] * len(block),
        )
        owners, others = list[int](), list[Event]()
        for k in involved:
            monitor.update(k, len(block))
            laid = [layout for read in range(*bounds[k : k + 2]) for layout in layouts[read]]
            min_quality = self._min_quality if block[k].is_group else None
            findings = Findings(placer.aligners, reads[own[k]], laid, min_quality, monitor)
            for record, events in self._with_lacking(placer, findings, reads[own[k]], monitor):
                owners += [k * len(references) + record] * len(events)
                others += events
            tied = {tie for each in placed[own[k]] for tie in each.ties} - findings.events.keys()
            turns = sorted(copies(each.parts, references) for each in placed[own[k]] if each.parts)
            ties[k], rates[k] = tuple(sorted(tied)), findings.error_rate
            counts[k] = turns[len(turns) // 2] if turns else 1

        found = Events.joined(simple, Events.of(owners, others))
        found = found.take(np.lexsort((found.end, found.start, found.owner)))
        changes = changes_of(references, found, len(block))
        return rows_of(Answer, changes, map(placed.__getitem__, own), ties, counts, rates)

    def _with_lacking(
        self, placer: Placer, findings: Findings, reads: list[Aligned], monitor: Monitor
    ) -> Iterator[tuple[int, list[Event]]]:
        """The events of each record, with what no read reaches."""
        is_whole = self._whole or (self._whole is None and all(read.is_whole for read in reads))
        for record, events in findings.events.items():
            left_out = findings.left_out(record)
            lacking = [Event(start, end, "uncovered") for start, end in left_out]
            if is_whole and left_out:
                lacking = self._deletions(placer, record, left_out, len(reads) > 1, monitor)
            yield record, lacking + events

    def _deletions(
        self,
        placer: Placer,
        record: int,
        spans: list[tuple[int, int]],
        has_pieces: bool,
        monitor: Monitor,
    ) -> list[Event]:
        """What a whole sample lacks. But a piece that fits two copies of a repeat went to one."""
        reference = self._references[record]
        if reference.circular and spans[1:] and (spans[0][0], spans[-1][1]) == (0, len(reference)):
            spans = [*spans[1:-1], (spans[-1][0], len(reference) + spans[0][1])]
        places = [0.0] * len(spans)
        if has_pieces:
            chains = placer.aligners.chains(
                placer.aligners.encoded([reference.letters(*s) for s in spans]), monitor
            )
            sizes = np.diff(spans).ravel()[chains.queries]
            weights = (chains.scores >= _REPEATED * sizes) / (
                1 + (placer.aligners.references.circles[chains.records] > 0)
            )
            places = np.bincount(chains.queries, weights, len(spans)).tolist()
        events = []
        for span, count in zip(spans, places, strict=True):
            if count > 1:
                events += [Event(start, end, "uncovered") for start, end in reference.spans(*span)]
            else:
                events.append(Event(*span, "deletion"))
        return events
