"""Read overlaps: the end of X laid over the start of Y, with the textbook's edges."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pairalign.aligner import Aligner
from pairalign.aligner.pair import Pair
from pairalign.alignment import Alignment
from pairalign.engines.reference.table import IMPOSSIBLE, Row, Table
from pairalign.engines.reference.traceback import trace_back
from pairalign.errors import InputError, whole_number
from pairalign.modes import Boundary, FreeEnds
from pairalign.sequences import Record, letters_of
from pairalign.teaching.course.limits import MAX_PRINTED_CELLS, check_cells


class Overlap(NamedTuple):
    """The table of costs, `inf` where no overlap may pass, and the cheapest overlap."""

    costs: NDArray[np.float64]
    alignment: Alignment


class _EdgedTable(Table):
    """The library's table, except that no gap runs along row 0 or column 0."""

    def _finish(self, i: int, paired: NDArray[np.int64], deletion: NDArray[np.int64]) -> Row:
        deletion[:, 0] = IMPOSSIBLE
        row = super()._finish(i, paired, deletion)
        if i == 0:
            row.best[1:] = IMPOSSIBLE
        return row


def solve(x: str | Record, y: str | Record, min_length: int) -> Overlap:
    """The cheapest overlap that takes at least `min_length` letters of Y."""
    m, n = len(letters_of(x)), len(letters_of(y))
    if not (m and n):
        raise InputError("both reads need at least one letter to overlap")
    if whole_number("the minimum length", min_length, 0) > (longest := min(m + 1, n)):
        raise InputError(
            f"reads of {m} and {n} letters cannot overlap by {min_length}; "
            f"lower --min-length to {longest} or less"
        )
    remedy = "use `pairalign align --mode overlap --preset transitions`, which needs no table"
    check_cells(letters_of(x), letters_of(y), MAX_PRINTED_CELLS, remedy)

    pair = Pair(Aligner("transitions", mode="overlap"), x, y, None)
    boundary = Boundary.of(FreeEnds(target_start=True, query_end=True), max(min_length - 1, 0))
    table = _EdgedTable(pair.target, pair.queries["+"], pair.task.scaled, boundary)
    rows = list(table.rows())
    costs = np.array([np.where(row.best < IMPOSSIBLE // 2, np.inf, -row.best) for row in rows])
    costs[-1, :min_length] = np.inf
    end = n - int(costs[-1, ::-1].argmin())
    path = trace_back(table, reversed(rows), end, gap_first=False)
    return Overlap(costs, pair.alignment(path, "+"))


def lines(overlap: Overlap) -> Iterator[str]:
    """The table with its letters, the two reads laid over each other, and the cost."""
    costs, found = overlap
    yield "\t".join(["", "", *found.query])
    for letter, row in zip(["", *found.target], costs.tolist(), strict=True):
        yield "\t".join([letter, *(f"{cost:.0f}" for cost in row)])
    yield ""
    yield found.target[: found.target_start] + found.aligned_target
    yield " " * found.target_start + found.aligned_query + found.query[found.query_end :]
    yield ""
    yield (
        f"Cost = {found.distance}, X[{found.target_start}:{found.target_end}] "
        f"over Y[0:{found.query_end}]"
    )
