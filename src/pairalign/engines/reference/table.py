"""The dynamic-programming table, a row at a time. This recurrence defines every score.

With i target letters and j query letters used, and a gap of k letters costing open + k * extend:

    deletion[i][j]  = max(deletion[i-1][j], best[i-1][j] - open) - extend
    insertion[i][j] = max over k < j of best[i][k] - open - (j - k) * extend
    best[i][j]      = max(best[i-1][j-1] + pair(i, j), deletion[i][j], insertion[i][j])

A cell where an alignment may start is at least 0, less any penalty. Modes differ only in where
alignments may start and end. Two-piece gaps have one `deletion` and one `insertion` for each
piece. A gap along an edge of the table is an end gap, and may have its own `open` and `extend`.

Each kind of gap may have its own costs, and so may each position of a profile. An insertion from
column k to column j then costs leaving[k] + arriving[j]. If some opening is negative, a gap would
cost less in parts; so each then opens from the best score that does not end in a gap of its kind.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from pairalign.engines.items import Codes, widened
from pairalign.errors import InputError
from pairalign.limits import MAX_TABLE_CELLS
from pairalign.modes import Boundary, Gap
from pairalign.monitor import Monitor
from pairalign.options import Task
from pairalign.released import stored
from pairalign.scoring.scaled import ScaledScoring

IMPOSSIBLE = -(2**61)
"""Minus infinity: far below any real score (10**15 at most), and far above int64's minimum."""

_ARGUMENTS = "target", "query", "scaled", "boundary"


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
    before_deletion: NDArray[np.int64]
    """The scores from which a deletion may open: `best`, unless gaps must be kept whole."""
    before_insertion: NDArray[np.int64]


class Insertions(NamedTuple):
    """[piece, j]: what an insertion pays for leaving from each column, and for arriving at it."""

    leaving: NDArray[np.int64]
    arriving: NDArray[np.int64]

    @classmethod
    def of(cls, gaps: tuple[Gap, ...], columns: int) -> "Insertions":
        """For costs that are the same in every column."""
        pieces = np.array(gaps, np.int64)
        ramp = pieces[:, 1:] * np.arange(columns + 1)
        return cls(pieces[:, :1] - ramp, ramp)

    def cost(self, start: Any, stop: Any) -> NDArray[np.int64]:
        """From one column to many, or from many to one. Each is an index array, or a list."""
        return np.asarray((self.leaving[:, start] + self.arriving[:, stop]).min(axis=0))


@stored
class Table:
    """The table of best scores of the prefixes of two encoded sequences."""

    def __init__(
        self, target: Codes, query: Codes, scaled: ScaledScoring, boundary: Boundary
    ) -> None:
        self.target = np.asarray(memoryview(target))
        self.query = np.asarray(memoryview(query))
        self.scaled = scaled
        self.boundary = boundary
        self._monitor = Monitor()
        rows, columns = len(target), len(query)
        self._overhangs = boundary.overhangs(rows, columns)
        deletions, self._insertions = usual_costs(scaled, columns)
        pieces = len(scaled.gaps)
        first, last = (
            np.transpose([own] * pieces) if own else deletions[:, :, j].copy()
            for own, j in zip(boundary.end_gaps[:2], (0, columns), strict=True)
        )
        top, bottom = (
            Insertions.of((own,) * pieces, columns) if own else self._insertions
            for own in boundary.end_gaps[2:]
        )
        # Against an empty sequence the one gap is at both ends, and has the lower penalty.
        if not columns:
            first = last = min(first, last, key=lambda gaps: (gaps[0] + rows * gaps[1]).min())
        if not rows:
            top = bottom = min(top, bottom, key=lambda costs: costs.cost([0], [columns])[0])
        deletions[:, :, 0], deletions[:, :, columns] = first, last
        self.deletion_open, self.deletion_extend = deletions
        """[piece, j]: the penalty of a deletion in each column."""
        self._edge_rows = {0: top, rows: bottom}
        if scaled.gaps_by_position is None:
            openings = [gap[0] for gap in (*scaled.gaps, *(scaled.insertion_gaps or ()))]
        else:
            openings = [scaled.gaps_by_position[:, ::2].min()]
        self.keeps_whole = min(*openings, 0, *(gap[0] for gap in boundary.end_gaps if gap)) < 0
        """Whether a gap may not follow another of its kind."""

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in _ARGUMENTS}

    def __setstate__(self, stored: dict[str, Any]) -> None:
        Table.__init__(self, *(stored[name] for name in _ARGUMENTS))

    @classmethod
    def of(
        cls,
        task: Task,
        target: Codes,
        query: Codes,
        backwards: bool = False,
        boundary: Boundary | None = None,
    ) -> Self:
        """The table of a task's prefixes, or with `backwards` of the reversed sequences."""
        boundary = boundary or task.boundary
        target, query = widened(task.scaled, target, query)
        if backwards:
            return cls(target[::-1], query[::-1], task.scaled.mirrored(), boundary.mirrored())
        return cls(target, query, task.scaled, boundary)

    def deletion_gaps(self, j: int) -> tuple[Gap, ...]:
        """The pieces that give the penalty of a deletion in column `j`."""
        costs = self.deletion_open[:, j].tolist(), self.deletion_extend[:, j].tolist()
        return tuple(zip(*costs, strict=True))

    def insertion_costs(self, i: int) -> Insertions:
        """The penalties of insertions in row `i`."""
        return self._edge_rows.get(i, self._insertions)

    def check_gaps_split(self, what: str) -> None:
        """Refuse work that rests on the best scores alone, where those do not tell the moves."""
        if self.keeps_whole:
            raise InputError(
                f"{what} needs gap openings of zero or more, but here a gap's first letter costs "
                "less than its next; align and score take such costs"
            )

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
        if self.scaled.by_cell is not None:
            return self.scaled.by_cell.rows(i, i + 1)[0, j].astype(np.int64)
        if self.scaled.by_position is not None:
            return self.scaled.by_position[j, self.target[i]]
        return self.scaled.pair_scores(self.target[i], self.query[j])

    def insertions(self, i: int, before: NDArray[np.int64]) -> NDArray[np.int64]:
        """[piece, j - 1]: the best score in row `i` that ends in an insertion."""
        leaving, arriving = self.insertion_costs(i)
        return np.asarray(np.maximum.accumulate(before - leaving, axis=1)[:, :-1] - arriving[:, 1:])

    def pairs(self, above: Row) -> NDArray[np.int64]:
        """The best scores in the row below `above` that end in a pair."""
        paired = np.empty_like(above.best)
        paired[0] = IMPOSSIBLE
        np.add(above.best[:-1], self.pair_scores(above.i, slice(None)), out=paired[1:])
        return paired

    def first_row(self) -> Row:
        """Row 0, where no target letter is used."""
        deletion = np.full(self.deletion_open.shape, IMPOSSIBLE)
        return self._finish(0, deletion[0].copy(), deletion)

    def next_row(self, above: Row) -> Row:
        """The row below `above`."""
        opened = above.before_deletion - self.deletion_open
        deletion = np.maximum(above.deletion, opened) - self.deletion_extend
        return self._finish(above.i + 1, self.pairs(above), deletion)

    def _finish(self, i: int, paired: NDArray[np.int64], deletion: NDArray[np.int64]) -> Row:
        """Add the fresh starts and the insertions to a row."""
        if count := len(self.starts(i)):
            np.maximum(paired[:count], self.start_scores(i), out=paired[:count])
        best = np.maximum(paired, deletion.max(axis=0))
        # One pass is enough, because two insertions in a row never beat a single longer one.
        insertion = self.insertions(i, best).max(axis=0)
        if self.keeps_whole:
            np.maximum(paired[1:], insertion, out=paired[1:])
            return Row(i, np.maximum(best, paired), deletion, paired, best)
        np.maximum(best[1:], insertion, out=best[1:])
        return Row(i, best, deletion, best, best)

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
        arrays = 1 + len(self.scaled.gaps) + 2 * self.keeps_whole
        return memory // (8 * arrays * (len(self.query) + 1) + 400)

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


def usual_costs(scaled: ScaledScoring, columns: int) -> tuple[NDArray[np.int64], Insertions]:
    """Away from the edges: [open or extend, piece, j] of a deletion, and the insertions."""
    if (by_position := scaled.gaps_by_position) is None:
        deletions = np.tile(np.array(scaled.gaps, np.int64).T[:, :, None], columns + 1)
        return deletions, Insertions.of(scaled.insertion_gaps or scaled.gaps, columns)
    # A column follows its position, and the first column takes the first position's costs.
    deletions = by_position[np.r_[0, :columns], :2].T[:, None]
    ramp = np.r_[0, by_position[:, 3].cumsum()][None]
    leaving = np.r_[by_position[:, 2], 0] - ramp
    if scaled.is_mirrored:
        return deletions[:, :, ::-1], Insertions(ramp[:, ::-1], leaving[:, ::-1])
    return deletions, Insertions(leaving, ramp)
