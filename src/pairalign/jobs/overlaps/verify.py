"""Aligning pairs of reads exactly, and keeping the alignments that count as overlaps."""

from dataclasses import replace
from typing import Final, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pairalign.aligner import Aligner, setup_of
from pairalign.aligner.work import HELD, Block, Work
from pairalign.alignment.batch import side_by_side
from pairalign.alignment.paths import Paths
from pairalign.jobs.overlaps.candidates import Candidates
from pairalign.jobs.overlaps.ends import poor_ends
from pairalign.monitor import Monitor
from pairalign.packed import Indices, Packed, Sequences

Verdict: TypeAlias = tuple[int, Indices, Paths]
"""How many pairs were tried, and the rows and paths of those that overlap."""

_CHANCE_PERCENT = 57
"""Unrelated DNA aligns at up to about 55% identity."""

_OVERHANG_SHARE = 0.2
"""The most of an overlap that may look unrelated at its ends. miniasm allows as much."""


class Criteria(NamedTuple):
    """What makes an alignment an overlap; see `overlap`."""

    min_length: int
    min_identity: float
    max_overhang: int


class Verifier:
    """The work of an overlap job, with the reads that all its blocks share."""

    def __init__(self, aligner: Aligner, reads: Sequences, criteria: Criteria) -> None:
        self._whole = Work(setup_of(aligner), reads, reads)
        self._reads, self._lengths, self._criteria = reads, reads.lengths, criteria
        strands: Final = "forward", "reverse"
        self._by_strand = [Work(setup_of(aligner.replace(strand=name))) for name in strands]
        self.strands = [int(strand == "-") for strand in setup_of(aligner).strands]
        """The values of `Candidates.reverse` that are wanted."""

    def whole_reads(self, rows: Indices, monitor: Monitor) -> Verdict:
        """Try rows of (target, query), aligning the whole reads."""
        paths = self._whole.align(Block(HELD, HELD, rows), monitor)
        passed = self._meet_criteria(paths)
        return len(rows), rows[passed], paths.take(passed)

    def regions(self, candidates: Candidates, monitor: Monitor) -> Verdict:
        """Try candidates, aligning only their regions unless that leaves doubt."""
        rows = np.column_stack((candidates.targets, candidates.queries))
        chosen = [np.flatnonzero(candidates.reverse == reverse) for reverse in (0, 1)]
        parts = [self._align_regions(candidates.part(c), k, monitor) for k, c in enumerate(chosen)]
        paths = Paths.joined(parts).take(np.argsort(np.concatenate(chosen)))
        passed = self._meet_criteria(paths)
        is_cut = self._are_long(paths) & ~self._reach_the_ends(paths, rows)
        doubtful = is_cut | (candidates.ambiguous & ~passed)
        order = np.arange(len(rows))
        if doubtful.any():
            again = self._whole.align(Block(HELD, HELD, rows[doubtful]), monitor)
            passed[doubtful] = self._meet_criteria(again)
            order[doubtful] = len(rows) + np.arange(len(again))
            paths = Paths.joined([paths, again])
        return len(rows), rows[passed], paths.take(order[passed])

    def _align_regions(self, candidates: Candidates, reverse: int, monitor: Monitor) -> Paths:
        """The paths through the regions, with the positions of the whole reads."""
        in_targets, in_queries = candidates.regions(self._lengths)
        as_given = self._lengths[candidates.queries, None] - in_queries[:, ::-1]
        targets = self._reads.take(candidates.targets).stretches(*in_targets.T)
        queries = self._reads.take(candidates.queries).stretches(
            *(as_given if reverse else in_queries).T
        )
        block = Block(Packed(targets), Packed(queries), side_by_side(len(targets)))
        paths = self._by_strand[reverse].align(block, monitor)
        shifts = np.column_stack((in_targets[:, 0], in_queries[:, 0])).repeat(2, axis=1)
        return replace(paths, spans=(paths.spans + shifts).astype(np.int32))

    def _are_long(self, paths: Paths) -> NDArray[np.bool_]:
        lengths = np.diff(paths.spans.reshape(-1, 2, 2))
        return np.asarray(paths.found & (lengths >= self._criteria.min_length).all(axis=(1, 2)))

    def _meet_criteria(self, paths: Paths) -> NDArray[np.bool_]:
        _, min_identity, max_overhang = self._criteria
        passed = self._are_long(paths)
        long = paths.take(passed)
        counts = long.counts
        lengths = counts[:4].sum(axis=0)
        overhangs = poor_ends(long, min(_CHANCE_PERCENT, int(100 * min_identity)))
        passed[passed.copy()] = (
            (counts[0] / lengths >= min_identity)
            & (overhangs.max(axis=1) <= max_overhang)
            & (overhangs.sum(axis=1) <= _OVERHANG_SHARE * lengths)
        )
        return np.asarray(passed)

    def _reach_the_ends(self, paths: Paths, rows: Indices) -> NDArray[np.bool_]:
        """Whether each runs to the end of a read on both sides, not just to that of a region."""
        spans = paths.spans.reshape(-1, 2, 2)
        at_start, at_end = spans[..., 0] == 0, spans[..., 1] == self._lengths[rows]
        return np.asarray(at_start.any(axis=1) & at_end.any(axis=1))
