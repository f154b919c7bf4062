"""`score_rows`: what each column of a given alignment earns or costs."""

from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pairalign.aligner import ScoringLike, as_aligner
from pairalign.aligner.pair import Pair
from pairalign.decimals import unscale
from pairalign.engines.reference.table import Insertions, gap_costs, usual_costs
from pairalign.engines.reference.traceback import cigar_of
from pairalign.errors import InputError
from pairalign.modes import Boundary, FreeEnds
from pairalign.released import stored
from pairalign.sequences import SequenceLike, as_sequence, letters_of


@stored
class Column(NamedTuple):
    """Two letters, or a letter and a gap. A gap's first column pays for opening it."""

    target: str
    query: str
    operation: str
    """As in a CIGAR: `=`, `X`, `I` or `D`."""
    score: float


@stored
class ScoredRows(NamedTuple):
    """An alignment given as two rows, with its score."""

    score: float
    distance: float | None
    """Minus the score where the scoring is costs, else None."""
    target: str
    """The target without gaps."""
    query: str
    """The query without gaps."""
    cigar: str
    """Of every column, free overhangs included."""
    columns: tuple[Column, ...]


class _Default(str):
    """A value that the caller did not give."""


_GLOBAL = _Default("global")


def score_rows(
    target_row: SequenceLike,
    query_row: SequenceLike,
    scoring: ScoringLike = None,
    *,
    mode: str | FreeEnds = _GLOBAL,
    gap: str = "-",
) -> ScoredRows:
    """Score an alignment of your own, given as two rows of equal length with `gap` for gaps.

    A gap at either end of the rows scores 0 if the mode lets those letters hang over, and
    otherwise costs what the scoring asks for an end gap. An `Aligner` in the scoring's place
    brings its mode, unless one is given.

    >>> mine = score_rows("GATTACA", "GA-T-CA")
    >>> mine.score, [column.score for column in mine.columns]
    (-4, [2, 2, -7, 2, -7, 2, 2])
    """
    if not isinstance(gap, str) or len(gap) != 1:
        raise InputError(f"gap must be one character, such as '-', not {gap!r}")
    top = letters_of(as_sequence(target_row, "target row"))
    bottom = letters_of(as_sequence(query_row, "query row"))
    _check_rows(top, bottom, gap)
    target, query = top.replace(gap, ""), bottom.replace(gap, "")
    options: dict[str, Any] = {} if mode is _GLOBAL else {"mode": mode}
    aligner = as_aligner(scoring, options | {"engine": "numpy", "strand": "forward"})
    pair = Pair(aligner, target, query, None)
    scaled, table = pair.task.scaled, pair.table()

    operations: list[str] = []
    scores: list[int] = []
    moves = [
        "I" if a == gap else "D" if b == gap else "M" for a, b in zip(top, bottom, strict=True)
    ]
    runs = [(move, len(list(run))) for move, run in groupby(moves)]
    usual, i, j = usual_costs(scaled, len(table.query)), 0, 0
    for index, (move, length) in enumerate(runs):
        if move == "M":
            for row, column in zip(range(i, i + length), range(j, j + length), strict=True):
                scores += table.pair_scores(row, slice(column, column + 1)).tolist()
                if scores[-1] == scaled.forbidden:
                    raise InputError(f"column {len(scores)} is a pair that the matrix forbids")
                operations += (
                    "=" if scaled.is_match(table.target[row], table.query[column]) else "X"
                )
        else:
            ends = [0] * (index == 0) + [1] * (index == len(runs) - 1)
            costs = _gap_costs(table.boundary, usual, move, ends, j, length)
            scores += (-np.diff(costs, prepend=0)).tolist()
            operations += move * length
        i, j = i + length * (move != "I"), j + length * (move != "D")

    total, shown = sum(scores), (unscale(score, scaled.scale) for score in scores)
    distance = unscale(-total, scaled.scale) if aligner.scoring.is_costs else None
    columns = tuple(map(Column, top, bottom, operations, shown))
    cigar = cigar_of(operations)
    return ScoredRows(unscale(total, scaled.scale), distance, target, query, cigar, columns)


def _check_rows(top: str, bottom: str, gap: str) -> None:
    if len(top) != len(bottom):
        raise InputError(
            f"the target row has {len(top)} columns but the query row has {len(bottom)}; "
            f"fill the shorter with {gap!r} where it has gaps"
        )
    for number, (a, b) in enumerate(zip(top, bottom, strict=True), 1):
        if a == b == gap:
            raise InputError(f"column {number} has a gap in both rows; remove that column")


def _gap_costs(
    boundary: Boundary,
    usual: tuple[NDArray[np.int64], Insertions],
    move: str,
    ends: list[int],
    j: int,
    length: int,
) -> NDArray[np.int64]:
    """What a gap from column `j` has cost after each letter. It may be at the rows' `ends`."""
    if move == "D":
        inner = gap_costs(tuple(zip(*usual[0][:, :, j], strict=True)), length)
    else:
        inner = usual[1].cost([j], slice(j + 1, j + length + 1))
    own = [
        (0, 0) if boundary.free_ends[side] else boundary.end_gaps[side]
        for side in (end + 2 * (move == "I") for end in ends)
    ]
    choices = [gap_costs((gap,), length) if gap else inner for gap in own]
    return min(choices, key=lambda costs: costs[-1], default=inner)
