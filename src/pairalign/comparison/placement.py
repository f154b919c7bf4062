"""`Placement`: one row of the engine's paths, seen as the gaps that lie between its diagonals."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import chain, pairwise, repeat
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from pairalign.alignment.paths import OPERATIONS, Paths
from pairalign.comparison.letters import as_array
from pairalign.packed import Indices
from pairalign.released import stored
from pairalign.sequences import reverse_complement

Row = TypeVar("Row", bound=tuple[Any, ...])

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


@dataclass(frozen=True, eq=False)
class Placements:
    """Many as columns."""

    top: Indices
    bottom: Indices
    left: Indices
    right: Indices
    is_reverse: NDArray[np.bool_]
    record: Indices
    gaps: Indices
    gap_owners: Indices

    @classmethod
    def of(cls, rows: list[Placement]) -> "Placements":
        """Pack a list."""
        _, *spans, gaps, strands, records = zip(*rows, strict=True) if rows else [()] * 8
        top, bottom, left, right, record = (np.fromiter(each, int) for each in (*spans, records))
        is_reverse = as_array("".join(strands)) == ord("-")
        table = np.fromiter(chain.from_iterable(chain.from_iterable(gaps)), int).reshape(-1, 4)
        owners = np.repeat(np.arange(len(rows)), np.fromiter(map(len, gaps), int))
        return cls(top, bottom, left, right, is_reverse, record, table, owners)

    @cached_property
    def diagonals(self) -> Indices:
        """Four rows: the owner, column and length of each, and the rows deleted after it."""
        parts = np.arange(len(self.top))
        owners = np.repeat(parts, np.bincount(self.gap_owners, minlength=len(parts)) + 1)
        table = np.array([owners, self.left[owners], self.right[owners], 0 * owners])
        before, (_, column, deleted, inserted) = (
            np.arange(len(self.gaps)) + self.gap_owners,
            self.gaps.T,
        )
        table[1, before + 1], table[2:, before] = column + inserted, (column, deleted)
        table[2] -= table[1]
        return table


def rows_of(kind: type[Row], *columns: Iterable[Any]) -> list[Row]:
    """Named tuples from their columns, with no call into Python for each."""
    return list(map(tuple.__new__, repeat(kind), zip(*columns, strict=False)))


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


def placements(paths: Paths, records: Indices) -> list[Placement]:
    """The view of each row."""
    table, edges = gaps_of(paths)
    gaps, bounds = tuple(rows_of(Gap, *table.T.tolist())), edges.tolist()
    own = [gaps[start:end] for start, end in pairwise(bounds)]
    strands = ["-" if is_reverse else "+" for is_reverse in paths.reverse.tolist()]
    spans = paths.spans.T.tolist()
    return rows_of(Placement, paths.scores.tolist(), *spans, own, strands, records.tolist())
