"""The dynamic-programming table, a row at a time. This recurrence defines every score.

With i target letters and j query letters used, and a gap of k letters costing open + k * extend:

    deletion[i][j]  = max(deletion[i-1][j], best[i-1][j] - open) - extend
    insertion[i][j] = max over k < j of best[i][k] - open - (j - k) * extend
    best[i][j]      = max(best[i-1][j-1] + pair(i, j), deletion[i][j], insertion[i][j])

A cell where an alignment may start is at least 0, less any penalty. Modes differ only in where
alignments may start and end. Two-piece gaps have one `deletion` and one `insertion` for each
piece. A gap along an edge of the table is an end gap, and may have its own `open` and `extend`.
"""

from collections.abc import Iterator
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from pairalign.errors import InputError
from pairalign.limits import MAX_TABLE_CELLS
from pairalign.modes import Boundary, Gap
from pairalign.monitor import Monitor
from pairalign.options import Task
from pairalign.released import stored
from pairalign.scoring.scaled import ScaledScoring, gap_cost

IMPOSSIBLE = -(2**61)
"""Minus infinity: far below any real score (10**15 at most), and far above int64's minimum."""


def gap_costs(gaps: tuple[Gap, ...], longest: int) -> NDArray[np.int64]:
    """What a gap of each length from 1 to `longest` costs."""
    pieces = np.array(gaps, np.int64)
    return np.asarray((pieces[:, :1] + pieces[:, 1:] * np.arange(1, longest + 1)).min(axis=0))


class Row(NamedTuple):
    """Row `i` of the table."""

    i: int
    best: NDArray[np.int64]
    deletion: NDArray[np.int64]
    """[piece, j]: the best score that ends in a deletion."""


@stored
class Table:
    """The table of best scores of the prefixes of two encoded sequences."""

    def __init__(
        self, target: bytes, query: bytes, scaled: ScaledScoring, boundary: Boundary
    ) -> None:
        self.target = np.asarray(memoryview(target))  # Bytes, or an array of wider codes.
        self.query = np.asarray(memoryview(query))
        self.scaled = scaled
        self.boundary = boundary
        self._monitor = Monitor()
        self._overhangs = boundary.overhangs(len(target), len(query))
        target_start, target_end, query_start, query_end = boundary.end_gaps
        self._edge_columns = self._edges(target_start, target_end, len(query), len(target))
        self._edge_rows = self._edges(query_start, query_end, len(target), len(query))
        by_column = np.tile(np.array(scaled.gaps, np.int64).T[:, :, None], len(query) + 1)
        for j, gaps in self._edge_columns.items():
            by_column[:, :, j] = np.transpose(gaps)
        self.deletion_open, self.deletion_extend = by_column
        """[piece, j]: the penalty of a deletion in each column."""
        self._along = {
            gaps: (pieces[:, :1], pieces[:, 1:] * np.arange(len(query) + 1))
            for gaps in (scaled.gaps, *self._edge_rows.values())
            for pieces in [np.array(gaps, np.int64)]
        }

    @classmethod
    def of(
        cls,
        task: Task,
        target: bytes,
        query: bytes,
        backwards: bool = False,
        boundary: Boundary | None = None,
    ) -> Self:
        """The table of a task's prefixes, or with `backwards` of the reversed sequences."""
        boundary = boundary or task.boundary
        if backwards:
            return cls(target[::-1], query[::-1], task.scaled.mirrored(), boundary.mirrored())
        return cls(target, query, task.scaled, boundary)

    def _edges(
        self, start: Gap | None, end: Gap | None, last: int, length: int
    ) -> dict[int, tuple[Gap, ...]]:
        """The pieces that penalty a gap along each of two opposite edges, of `length` letters."""
        usual = self.scaled.gaps
        first, second = ((own,) * len(usual) if own else usual for own in (start, end))
        if last == 0:
            # Against an empty sequence the one gap is at both ends, and has the lower penalty.
            return {0: min(first, second, key=lambda gaps: gap_cost(gaps, length))}
        return {0: first, last: second}

    def deletion_gaps(self, j: int) -> tuple[Gap, ...]:
        """The pieces that penalty a deletion in column `j`."""
        return self._edge_columns.get(j, self.scaled.gaps)

    def insertion_gaps(self, i: int) -> tuple[Gap, ...]:
        """The pieces that penalty an insertion in row `i`."""
        return self._edge_rows.get(i, self.scaled.gaps)

    def starts(self, i: int) -> range:
        """The columns of row `i` at which an alignment may start."""
        return range(len(self.query) + 1) if self.boundary.starts_anywhere else self._free_starts(i)

    def ends(self, i: int) -> range:
        """The columns of row `i` at which an alignment may end."""
        return range(len(self.query) + 1) if self.boundary.ends_anywhere else self._free_ends(i)

    def start_scores(self, i: int) -> NDArray[np.int64]:
        """What an alignment has scored on starting in each of `starts(i)`."""
        scores = np.full(len(self.starts(i)), -self.boundary.start_penalty)
        scores[: len(self._free_starts(i))] = 0
        return scores

    def end_scores(self, row: Row) -> NDArray[np.int64]:
        """What an alignment scores by ending in each of the row's `ends`."""
        scores = row.best[self.ends(row.i).start :] - self.boundary.end_penalty
        scores[len(scores) - len(self._free_ends(row.i)) :] += self.boundary.end_penalty
        return scores

    def _free_starts(self, i: int) -> range:
        target_start, _, query_start, _ = self._overhangs
        return range(query_start + 1 if i == 0 else i <= target_start)

    def _free_ends(self, i: int) -> range:
        _, target_end, _, query_end = self._overhangs
        last, rows = len(self.query), len(self.target)
        return range(last - query_end if i == rows else last + (i < rows - target_end), last + 1)

    def pair_scores(self, i: int, j: slice) -> NDArray[np.int64]:
        """What target letter `i` earns against each of the query letters `j`."""
        if self.scaled.by_position is not None:
            return self.scaled.by_position[j, self.target[i]]
        return self.scaled.pair_scores(self.target[i], self.query[j])

    def insertions(self, i: int, best: NDArray[np.int64]) -> NDArray[np.int64]:
        """[piece, j - 1]: the best score that ends in an insertion, given row `i`'s `best`."""
        opening, ramp = self._along[self.insertion_gaps(i)]
        # Adding j * extend to column j turns the best insertion into a running maximum.
        source = np.maximum.accumulate(best + ramp, axis=1)[:, :-1]
        return np.asarray(source - ramp[:, 1:] - opening)

    def first_row(self) -> Row:
        """Row 0, where no target letter is used."""
        deletion = np.full(self.deletion_open.shape, IMPOSSIBLE)
        return self._finish(0, deletion[0].copy(), deletion)

    def next_row(self, above: Row) -> Row:
        """The row below `above`."""
        opened = above.best - self.deletion_open
        deletion = np.maximum(above.deletion, opened) - self.deletion_extend
        best = deletion.max(axis=0)
        pair = above.best[:-1] + self.pair_scores(above.i, slice(None))
        np.maximum(best[1:], pair, out=best[1:])
        return self._finish(above.i + 1, best, deletion)

    def _finish(self, i: int, best: NDArray[np.int64], deletion: NDArray[np.int64]) -> Row:
        """Add the fresh starts and the insertions to a row."""
        if count := len(self.starts(i)):
            np.maximum(best[:count], self.start_scores(i), out=best[:count])
        # One pass is enough, because two insertions in a row never beat a single longer one.
        np.maximum(best[1:], self.insertions(i, best).max(axis=0), out=best[1:])
        return Row(i, best, deletion)

    def rows(self, first: Row | None = None, last: int | None = None) -> Iterator[Row]:
        """The rows from `first` to number `last`; by default, all."""
        width = len(self.query) + 1
        every = 1 + 1_000_000 // (width + 1000)
        row = first or self.first_row()
        yield row
        for _ in range(row.i, len(self.target) if last is None else last):
            if row.i % every == 0:
                self._monitor.update(row.i * width, len(self.target) * width)
            row = self.next_row(row)
            yield row

    def watched_rows(self, monitor: Monitor) -> Iterator[Row]:
        """All the rows. From now on `monitor` hears of progress, and may cancel the work."""
        self._monitor = monitor
        yield from self.rows()
        monitor.ran("numpy", len(self.target) * len(self.query))

    def check_fits(self, bytes_per_cell: int, max_memory: int, remedy: str) -> None:
        """Refuse to hold the whole table if it is past the limit or the memory budget."""
        rows, columns = len(self.target) + 1, len(self.query) + 1
        cells, size = rows * columns, f"a full table of {rows:,} by {columns:,} cells"
        if cells > MAX_TABLE_CELLS:
            raise InputError(f"{size} is past the limit of {MAX_TABLE_CELLS:,} cells; {remedy}")
        if cells * bytes_per_cell > max_memory:
            raise InputError(
                f"{size} needs {cells * bytes_per_cell:,} bytes, but max_memory is "
                f"{max_memory:,}; raise it, or {remedy}",
                option="max_memory",
            )

    def rows_in(self, memory: int) -> int:
        """How many rows fit in so many bytes."""
        return memory // (8 * (1 + len(self.scaled.gaps)) * (len(self.query) + 1) + 400)

    def rows_upwards(self, first: Row, last: int, room: int) -> Iterator[Row]:
        """The rows from number `last` back to `first`, holding about `room` rows at a time.

        If they do not all fit, keep evenly spaced ones and fill the stretches between again.
        """
        count = last - first.i + 1
        if count <= max(room, 2):
            yield from reversed(list(self.rows(first, last)))
            return
        stride = -(-count // max(room // 2, 2))
        kept = [row for row in self.rows(first, last) if (row.i - first.i) % stride == 0]
        while kept:
            row = kept.pop()
            yield from self.rows_upwards(row, min(row.i + stride - 1, last), room // 2)
