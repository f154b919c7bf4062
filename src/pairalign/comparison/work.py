"""Comparing a block of samples, on whichever thread or machine is given it."""

from collections.abc import Sequence
from itertools import accumulate, pairwise
from operator import itemgetter
from threading import Lock
from typing import Any, NamedTuple

import numpy as np

from pairalign.aligner import Aligner
from pairalign.comparison.changes import Change
from pairalign.comparison.events import Event
from pairalign.comparison.findings import Aligned, Findings, copies
from pairalign.comparison.naming import Namer
from pairalign.comparison.placement import Placement
from pairalign.comparison.placer import PlacedRead, Placer
from pairalign.comparison.reference import Reference
from pairalign.comparison.samples import Read, Sample
from pairalign.comparison.whole import Opening, openings
from pairalign.monitor import Monitor

_REPEATED = 0.9
"""The share of a stretch that must have a copy elsewhere for a read of it to have gone there."""


class Answer(NamedTuple):
    """What a worker sends back for one sample, from which its `Comparison` is made."""

    parts: list[tuple[Placement, ...]]
    """Those of each read."""
    changes: list[Change]
    proven: bool = True
    copies: int = 1
    ties: tuple[int, ...] = ()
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
            placer = self._placer = self._placer or Placer(self._references, self._aligner)
        reads = [read for sample in block for read in sample.reads]
        bounds = list(accumulate((len(sample.reads) for sample in block), initial=0))
        is_whole = [
            read.is_circular if self._whole is None else self._whole and not sample.reads[1:]
            for sample in block
            for read in sample.reads
        ]
        opened = self._openings(placer, reads, is_whole, monitor)
        records = [
            opened[k].record(read.record) if k in opened else read.record
            for k, read in enumerate(reads)
        ]
        placed = placer.place(
            [each.sequence for each in records], np.array(bounds), is_whole, monitor
        )
        answers = []
        for done, (sample, (first, last)) in enumerate(zip(block, pairwise(bounds), strict=True)):
            monitor.update(done, len(block))
            aligned = [
                Aligned(records[k], reads[k].trace, placed[k].parts, is_whole[k])
                for k in range(first, last)
            ]
            answer = self._answer(placer, sample, aligned, placed[first:last], monitor)
            answers.append(answer)
            for k in opened.keys() & range(first, last) if opened else ():
                letters = reads[k].record.sequence
                parts = opened[k].as_given(
                    placed[k].parts, len(letters), placer.aligners.circles.tolist()
                )
                answer.parts[k - first] = placer.scored(parts, letters)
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
        if not closed or not placer.aligners.circles.any():
            return {}
        found = openings(placer.aligners, [reads[k].record.sequence for k in closed], monitor)
        return {k: opening for k, opening in zip(closed, found, strict=True) if opening}

    def _answer(
        self,
        placer: Placer,
        sample: Sample,
        reads: list[Aligned],
        placed: list[PlacedRead],
        monitor: Monitor,
    ) -> Answer:
        parts, proven = [each.parts for each in placed], all(each.proven for each in placed)
        if not any(parts):
            return Answer(parts, [Change("unrelated")], proven)
        min_quality = self._min_quality if sample.is_group else None
        findings = Findings(placer.aligners, reads, min_quality, monitor)
        is_whole = self._whole or (self._whole is None and all(read.is_whole for read in reads))
        changes = []
        for record, events in sorted(findings.events.items()):
            left_out = findings.left_out(record)
            lacking = [Event(start, end, "uncovered") for start, end in left_out]
            if is_whole and left_out:
                lacking = self._deletions(placer, record, left_out, len(reads) > 1, monitor)
            events = sorted(lacking + events, key=itemgetter(0, 1))
            changes += Namer.of(self._references[record]).changes(events, self._references)
        if not reads[1:] and not parts[0][1:]:
            return Answer(parts, changes, proven, 1, placed[0].ties)
        ties = sorted({tie for each in placed for tie in each.ties} - findings.events.keys())
        counts = sorted(copies(each, self._references) for each in parts if each)
        count = counts[len(counts) // 2]
        return Answer(parts, changes, proven, count, tuple(ties), findings.error_rate)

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
                1 + (placer.aligners.circles[chains.records] > 0)
            )
            places = np.bincount(chains.queries, weights, len(spans)).tolist()
        events = []
        for span, count in zip(spans, places, strict=True):
            if count > 1:
                events += [Event(start, end, "uncovered") for start, end in reference.spans(*span)]
            else:
                events.append(Event(*span, "deletion"))
        return events
