"""The engine's paths, with their runs read as the gaps that lie between diagonals.

`placements` reads `Paths` so, `Placement` is one row, and its `path` is the way back.
"""

from bisect import bisect_right
from collections.abc import Iterator
from functools import lru_cache
from itertools import chain, pairwise
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pairalign.alignment.paths import OPERATIONS, Path, Paths
from pairalign.comparison.columns import Columns, rows_of
from pairalign.comparison.letters import as_array
from pairalign.packed import Indices
from pairalign.released import stored
from pairalign.sequences import reverse_complement

CLIP_PENALTY = 20
"""An end is clipped where that gains more than this."""

_INSERTION, _DELETION = map(OPERATIONS.index, "ID")
_other_strand = lru_cache(maxsize=1)(reverse_complement)
"""A genome has many parts."""


@stored
class Gap(NamedTuple):
    """Letters of one sequence that have no partner, and the cell at which they start."""

    target: int
    query: int
    deleted: int
    inserted: int


@stored
class Placement(NamedTuple):
    """A part of a sample. The query's positions count along the strand that was aligned.

    On a circle, target positions count on past its end.
    """

    score: int
    target_start: int
    target_end: int
    query_start: int
    query_end: int
    gaps: tuple[Gap, ...] = ()
    strand: str = "+"
    record: int = 0

    def oriented(self, letters: str) -> str:
        """A sample's letters on the strand that was aligned."""
        return letters if self.strand == "+" else _other_strand(letters)

    def diagonals(self) -> Iterator[tuple[int, int, int]]:
        """The row, the column and the length of each stretch between gaps."""
        row, column = self.target_start, self.query_start
        for top, left, deleted, inserted in self.gaps:
            yield row, column, top - row
            row, column = top + deleted, left + inserted
        yield row, column, self.target_end - row

    def paired(self, target: str, query: str) -> tuple[NDArray[np.uint8], ...]:
        """The letters of each on all the diagonals. The query is as it was aligned."""
        stretches = [(target[i : i + n], query[j : j + n]) for i, j, n in self.diagonals()]
        return tuple(as_array("".join(side)) for side in zip(*stretches, strict=True))

    def path(self, is_match: NDArray[np.bool_]) -> Path:
        """As an `Alignment` holds it, given which of the `paired` letters match."""
        runs, first = [], 0
        for (*_, size), gap in zip(self.diagonals(), [*self.gaps, None], strict=True):
            same, first = is_match[first : first + size], first + size
            edges = [0, *(np.flatnonzero(np.diff(same)) + 1).tolist(), size]
            runs += [f"{b - a}{'=' if same[a] else 'X'}" for a, b in pairwise(edges) if a < b]
            if gap:
                runs.append(f"{gap.deleted}D" if gap.deleted else f"{gap.inserted}I")
        return Path(self.score, "".join(runs), *self[1:5])

    def column_at(self, row: int) -> int:
        """Where the path first reaches a row."""
        before = bisect_right(self.gaps, (row,))
        if not before:
            return self.query_start + row - self.target_start
        top, left, deleted, inserted = self.gaps[before - 1]
        return left + inserted + max(row - top - deleted, 0)

    def row_at(self, column: int) -> int:
        """Where the path first reaches a column."""
        before = bisect_right(self.gaps, column - 1, key=lambda gap: gap.query)
        if not before:
            return self.target_start + column - self.query_start
        top, left, deleted, inserted = self.gaps[before - 1]
        return top + deleted + max(column - left - inserted, 0)

    def moved(self, rows: int, columns: int = 0) -> "Placement":
        """The same path, further on."""
        if not rows and not columns:
            return self
        gaps = tuple(Gap(top + rows, left + columns, *sizes) for top, left, *sizes in self.gaps)
        return self._replace(
            target_start=self.target_start + rows,
            target_end=self.target_end + rows,
            query_start=self.query_start + columns,
            query_end=self.query_end + columns,
            gaps=gaps,
        )

    def in_first_turn(self, circle: int) -> "Placement":
        """The same path on a circle of this length, if that is not 0."""
        return self.moved(self.target_start % circle - self.target_start) if circle else self

    def split(self, row: int, column: int) -> tuple["Placement", "Placement"]:
        """The path up to one of its cells, and from there. Both keep the score of the whole."""
        before, after = [], []
        for gap in self.gaps:
            deleted = min(max(row - gap.target, 0), gap.deleted)
            inserted = min(max(column - gap.query, 0), gap.inserted)
            if deleted or inserted:
                before.append(gap._replace(deleted=deleted, inserted=inserted))
            if (deleted, inserted) != gap[2:]:
                corner = gap.target + deleted, gap.query + inserted
                after.append(Gap(*corner, gap.deleted - deleted, gap.inserted - inserted))
        return (
            self._replace(target_end=row, query_end=column, gaps=tuple(before)),
            self._replace(target_start=row, query_start=column, gaps=tuple(after)),
        )

    def joined(self, rest: "Placement") -> "Placement":
        """With a path that goes on from its last cell."""
        return self._replace(
            target_end=rest.target_end, query_end=rest.query_end, gaps=self.gaps + rest.gaps
        )


Placements: TypeAlias = Columns[Placement]


class Outline:
    """The corners of many paths."""

    def __init__(self, parts: Placements) -> None:
        numbers, counts = np.arange(len(parts.owner)), np.fromiter(map(len, parts.gaps), int)
        self.gaps = (
            np.fromiter(chain.from_iterable(chain.from_iterable(parts.gaps)), int).reshape(-1, 4).T
        )
        """A row for each field of `Gap`."""
        self.gap_owners, self.owners = np.repeat(numbers, counts), np.repeat(numbers, counts + 1)
        """The part of each gap, and of each diagonal."""
        before, (_, column, deleted, inserted) = (
            np.arange(counts.sum()) + self.gap_owners,
            self.gaps,
        )
        self.columns, ends = parts.query_start[self.owners], parts.query_end[self.owners]
        self.deleted = np.zeros_like(ends)
        """After each diagonal."""
        self.columns[before + 1], ends[before], self.deleted[before] = (
            column + inserted,
            column,
            deleted,
        )
        self.sizes = ends - self.columns
        last = np.cumsum(counts) + numbers
        self.outer_sizes = self.sizes[np.array([last - counts, last])]
        """Of each part's first diagonal, and of its last."""


def gaps_of(
    paths: Paths, rows: Indices | int = 0, columns: Indices | int = 0
) -> tuple[NDArray[Any], Indices]:
    """The gaps of all the paths as rows of four, and the bounds of each path among them.

    `rows` and `columns` are where each path's table starts.
    """
    kinds, lengths, bounds = paths.flat_runs()
    is_gap = np.flatnonzero(kinds >= _INSERTION)
    owners = np.searchsorted(bounds, is_gap, "right") - 1
    corners = []
    for other, starts in (
        (_INSERTION, paths.spans[:, 0] + rows),
        (_DELETION, paths.spans[:, 2] + columns),
    ):
        passed = np.append(0, np.cumsum(lengths * (kinds != other)))
        corners.append(passed[is_gap] + (starts - passed[bounds[:-1]])[owners])
    sizes = [lengths[is_gap] * (kinds[is_gap] == kind) for kind in (_DELETION, _INSERTION)]
    return np.column_stack((*corners, *sizes)), np.searchsorted(is_gap, bounds)


def placements(paths: Paths, owners: Indices, records: Indices | int = 0) -> Placements:
    """The same paths, with their runs read as gaps."""
    table, edges = gaps_of(paths)
    gaps = tuple(rows_of(Gap, *table.T.tolist()))
    own = [gaps[start:end] for start, end in pairwise(edges.tolist())]
    strands = np.array(["+", "-"], object)[paths.reverse.astype(int)]
    spans = paths.spans.T.astype(np.int64)
    return Columns(Placement, owners, paths.scores, *spans, own, strands, records)
