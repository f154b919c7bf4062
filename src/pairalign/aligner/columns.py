"""`score_rows`: what each column of a given alignment earns or costs."""

from itertools import groupby
from typing import Any, NamedTuple

from pairalign.aligner import ScoringLike, as_aligner
from pairalign.aligner.pair import Pair
from pairalign.decimals import unscale
from pairalign.engines.reference.traceback import cigar_of
from pairalign.errors import InputError
from pairalign.modes import FreeEnds, Gap
from pairalign.options import Task
from pairalign.released import stored
from pairalign.scoring.scaled import gap_cost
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
    scaled = pair.task.scaled
    target_codes, query_codes = iter(pair.target), iter(pair.queries["+"])

    operations, scores = [], []
    moves = [
        "I" if a == gap else "D" if b == gap else "M" for a, b in zip(top, bottom, strict=True)
    ]
    runs = [(move, len(list(run))) for move, run in groupby(moves)]
    for index, (move, length) in enumerate(runs):
        gaps = _pieces(pair.task, move, index == 0, index == len(runs) - 1, length)
        for k in range(length):
            if move == "M":
                codes = next(target_codes), next(query_codes)
                operations.append("=" if scaled.is_match(*codes) else "X")
                scores.append(int(scaled.pair_scores(*codes)))
            else:
                next(target_codes if move == "D" else query_codes)
                operations.append(move)
                scores.append(gap_cost(gaps, k) - gap_cost(gaps, k + 1))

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


def _pieces(task: Task, move: str, first: bool, last: bool, length: int) -> tuple[Gap, ...]:
    """What prices a run of gap columns, which may be the rows' first, their last, or both."""
    boundary, usual = task.boundary, task.scaled.gaps
    start = 0 if move == "D" else 2
    prices = [
        ((0, 0),)
        if boundary.free_ends[end]
        else (own,)
        if (own := boundary.end_gaps[end])
        else usual
        for end in [start] * first + [start + 1] * last
    ]
    return min(prices, key=lambda gaps: gap_cost(gaps, length), default=usual)
