"""Cutting lists and grids of pairs into blocks of work.

Results never depend on where the cuts fall; only speed and memory do.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pairalign.engines.parallel.scheduler import Executor
from pairalign.packed import Indices

SMALLEST_BLOCK = 1e8
LARGEST_BLOCK = 4e9
"""In cells: from about a hundredth of a second to a few tenths."""

PAIR_OVERHEAD = 2_000
"""What handling a pair costs, in cells."""

MOST_TRACED = 16_384
MOST_SCORED = 262_144
"""Pairs in a block, which bounds the size of its result."""

MOST_LETTERS = 1 << 21
"""Letters that a block brings. More would fall out of the cache between encoding and aligning."""

_LANES = 64
"""The most pairs that share a vector. A block should hold a multiple, and not too few."""

_LAST_BLOCKS = 16
"""How much smaller than `SMALLEST_BLOCK` the last blocks of a job of known size may be."""

_TRUSTED = 32
"""Before any proof has been tried, one in this many is expected to fail."""


class Cutter:
    """Cuts one job's work into blocks.

    Where the `total` of its cells is known, the blocks shrink towards the end, so that the slots
    finish together. Otherwise each is a small share of the work so far, which spreads a short
    stream over all the slots, and still gives a long one large, efficient blocks.
    """

    def __init__(self, executor: Executor, total: float = 0) -> None:
        self._executor, self._total = executor, total
        self._spent = 0.0

    def cut(self, cells: NDArray[Any], most: int) -> Iterator[slice]:
        """Runs of at most `most` consecutive items, given the cells of each."""
        for run, work in _runs(cells, most, self._budget):
            self._spent += work
            yield run

    def cut_proofs(self, proven: NDArray[Any], whole: NDArray[Any], most: int) -> Iterator[slice]:
        """The same, given the cells of each if its proof holds and if not.

        Each run counts on the share of proofs that have failed so far.
        """
        executor, start = self._executor, 0
        left = np.array([proven.sum(dtype=float), whole.sum(dtype=float)])
        while start < len(proven):
            failing = (executor.unproven + 1) / (executor.proven + executor.unproven + _TRUSTED)
            if self._total:
                self._total = self._spent + (1 - failing) * left[0] + failing * left[1]
            ahead = slice(start, start + most + 1)
            count = next(
                self.cut((1 - failing) * proven[ahead] + failing * whole[ahead], most)
            ).stop
            run = slice(start, start + count)
            left -= proven[run].sum(dtype=float), whole[run].sum(dtype=float)
            yield run
            start += count

    def pairs(self, target_lengths: Indices, query_lengths: Indices) -> Iterator[slice]:
        """Runs of pairs that lie side by side, and whose letters are encoded a run at a time."""
        letters = int(target_lengths.sum() + query_lengths.sum())
        fitting = MOST_LETTERS * len(target_lengths) // max(letters, 1)
        return self.cut(target_lengths * query_lengths, min(max(fitting, 16 * _LANES), MOST_TRACED))

    def strips(self, many: Indices, few: Indices) -> Iterator[tuple[slice, Iterator[slice]]]:
        """Cover all against all, given the lengths: each run of `many`, with the runs of `few`.

        Lanes run fastest on one sequence against many others, so `many` is cut as little as may
        be, unless the others are too few to share out.
        """
        if not len(few):
            return
        slots = self._executor.slots
        shared_out = slots > 1 and len(few) < 8 * slots
        weight = float(few.sum() if shared_out else few.max())
        budget = self._budget if shared_out else lambda: LARGEST_BLOCK
        for run, _ in _runs(many * weight, min(MOST_TRACED, MOST_SCORED), budget):
            count = run.stop - run.start
            cells = few * float(many[run].sum()) + PAIR_OVERHEAD * (count - 1)
            yield run, self.cut(cells, max(MOST_SCORED // count, 1))

    def rectangles(
        self, target_lengths: Indices, query_lengths: Indices
    ) -> Iterator[tuple[slice, slice]]:
        """The targets and the queries of blocks that cover all against all."""
        # With the queries as the many, the scores of a block lie together.
        if len(query_lengths) >= min(len(target_lengths), 16 * _LANES):
            strips = self.strips(query_lengths, target_lengths)
            return ((targets, queries) for queries, runs in strips for targets in runs)
        strips = self.strips(target_lengths, query_lengths)
        return ((targets, queries) for targets, runs in strips for queries in runs)

    def rows(self, lengths: Indices, starts: Indices | int, stops: Indices) -> Iterator[Indices]:
        """Blocks of the rows of a `grid` among some sequences, to be traced."""
        for rows in grid(starts, stops):
            yield from (rows[run] for run in self.cut(lengths[rows].prod(axis=1), MOST_TRACED))

    def _budget(self) -> float:
        slots = self._executor.slots
        if not self._total:
            return min(max(self._spent / (4 * slots), SMALLEST_BLOCK), LARGEST_BLOCK)
        least = max(self._total / (_LAST_BLOCKS * slots), SMALLEST_BLOCK / _LAST_BLOCKS)
        share = max((self._total - self._spent) / (2 * slots), least)
        return min(share, LARGEST_BLOCK) if slots > 1 else LARGEST_BLOCK


def _runs(
    cells: NDArray[Any], most: int, budget: Callable[[], float]
) -> Iterator[tuple[slice, float]]:
    """Each run, and its work. Most jobs have so many short pairs that only `most` matters."""
    start, before = 0, None
    while start < len(cells):
        allowed, count = budget(), _in_lanes(most, len(cells) - start)
        if before is None:
            work = float(cells[start : start + count].sum(dtype=float)) + PAIR_OVERHEAD * count
            if work > allowed:
                before = np.concatenate(([0], np.cumsum(cells + float(PAIR_OVERHEAD))))
        if before is not None:
            fitting = int(np.searchsorted(before, before[start] + allowed, "right")) - 1 - start
            count = _in_lanes(min(max(fitting, 1), most), len(cells) - start)
            work = float(before[start + count] - before[start])
        yield slice(start, start + count), work
        start += count


def _in_lanes(count: int, left: int) -> int:
    return left if count >= left else count - count % _LANES if count > _LANES else count


def total_cells(target_lengths: Indices, query_lengths: Indices, *, crossed: bool = False) -> float:
    """What a `Cutter` will count for pairs side by side, or for all against all."""
    if crossed:
        pairs = len(target_lengths) * len(query_lengths)
        return float(target_lengths.sum()) * float(query_lengths.sum()) + PAIR_OVERHEAD * pairs
    cells = np.multiply(target_lengths, query_lengths, dtype=float).sum()
    return float(cells) + PAIR_OVERHEAD * len(target_lengths)


def stretches(lengths: Indices, size: int) -> Iterator[tuple[slice, int, int]]:
    """About `size` letters at a time: some sequences, the first's start and the last's stop."""
    ends, first, start = np.cumsum(lengths), 0, 0
    while first < len(lengths):
        goal = ends[first] - lengths[first] + start + size
        last = min(int(np.searchsorted(ends, goal)), len(lengths) - 1)
        rest = int(ends[last] - goal) if ends[last] - goal > size // 4 else 0
        stop = int(lengths[last]) - rest
        yield slice(first, last + 1), start, stop
        first, start = (last, stop) if rest else (last + 1, 0)


def grid(starts: Indices | int, stops: Indices) -> Iterator[Indices]:
    """Batches of (row, column) pairs, row by row. Row k has the columns `starts[k]:stops[k]`."""
    ends = np.cumsum(stops - starts)
    total = int(ends[-1]) if len(ends) else 0
    for first in range(0, total, MOST_SCORED):
        numbers = np.arange(first, min(first + MOST_SCORED, total))
        rows = np.searchsorted(ends, numbers, side="right")
        yield np.column_stack((rows, numbers - ends[rows] + stops[rows]))
