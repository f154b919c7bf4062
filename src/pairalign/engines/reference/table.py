"""The dynamic-programming table, a row at a time. This recurrence defines every score.

With i target letters and j query letters used, and a gap of k letters costing open + k * extend:

    deletion[i][j]  = max(deletion[i-1][j], best[i-1][j] - open) - extend
    insertion[i][j] = max over k < j of best[i][k] - open - (j - k) * extend
    best[i][j]      = max(best[i-1][j-1] + pair(i, j), deletion[i][j], insertion[i][j])

A cell where an alignment may start is at least 0. Modes differ only in where alignments may
start and end. Two-piece gaps have one `deletion` and one `insertion` for each piece.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pairalign.errors import InputError
from pairalign.limits import MAX_TABLE_CELLS
from pairalign.modes import Overhangs
from pairalign.monitor import Monitor
from pairalign.scoring.scaled import ScaledScoring

IMPOSSIBLE = -(2**61)
"""Minus infinity: far below any real score (10**15 at most), and far above int64's minimum."""


class Row(NamedTuple):
    """Row `i` of the table."""

    i: int
    best: NDArray[np.int64]
    deletion: NDArray[np.int64]
    """[piece, j]: the best score that ends in a deletion."""


class Table:
    """The table of best scores of the prefixes of two encoded sequences."""

    def __init__(self, target: bytes, query: bytes, scaled: ScaledScoring, free: Overhangs) -> None:
        self.target = np.frombuffer(target, dtype=np.uint8)
        self.query = np.frombuffer(query, dtype=np.uint8)
        self.scaled = scaled
        self.free = free
        self._monitor = Monitor()
        gaps = np.array(scaled.gaps, dtype=np.int64)
        self._open, self._extend = gaps[:, :1], gaps[:, 1:]
        self._ramp = self._extend * np.arange(len(query) + 1)

    def starts(self, i: int) -> range:
        """The columns of row `i` at which an alignment may start."""
        if i == 0 or self.free.local:
            return range(self.free.query_start + 1)
        return range(1 if i <= self.free.target_start else 0)

    def ends(self, i: int) -> range:
        """The columns of row `i` at which an alignment may end."""
        last = len(self.query)
        if i == len(self.target) or self.free.local:
            return range(last - self.free.query_end, last + 1)
        return range(last, last + 1 if i >= len(self.target) - self.free.target_end else last)

    def pair_scores(self, i: int, j: slice) -> NDArray[np.int64]:
        """What target letter `i` earns against each of the query letters `j`."""
        return self.scaled.pair_scores(self.target[i], self.query[j])

    def insertions(self, best: NDArray[np.int64]) -> NDArray[np.int64]:
        """[piece, j - 1]: the best score that ends in an insertion, given a row's `best`."""
        # Adding j * extend to column j turns the best insertion into a running maximum.
        source = np.maximum.accumulate(best + self._ramp, axis=1)[:, :-1]
        return np.asarray(source - self._ramp[:, 1:] - self._open)

    def first_row(self) -> Row:
        """Row 0, where no target letter is used."""
        deletion = np.full(self._ramp.shape, IMPOSSIBLE)
        return self._finish(0, deletion[0].copy(), deletion)

    def next_row(self, above: Row) -> Row:
        """The row below `above`."""
        deletion = np.maximum(above.deletion, above.best - self._open) - self._extend
        best = deletion.max(axis=0)
        pair = above.best[:-1] + self.pair_scores(above.i, slice(None))
        np.maximum(best[1:], pair, out=best[1:])
        return self._finish(above.i + 1, best, deletion)

    def _finish(self, i: int, best: NDArray[np.int64], deletion: NDArray[np.int64]) -> Row:
        """Add the fresh starts and the insertions to a row."""
        starts = best[: len(self.starts(i))]
        np.maximum(starts, 0, out=starts)
        # One pass is enough, because two insertions in a row never beat a single longer one.
        np.maximum(best[1:], self.insertions(best).max(axis=0), out=best[1:])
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
                f"{max_memory:,}; raise it, or {remedy}"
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
