"""`align_scores`: the best path through an array that has a score for every pair."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pairalign.alignment import Alignment, Path
from pairalign.alignment.batch import NoneIfRejected
from pairalign.alignment.cigar import operations
from pairalign.alignment.items import ItemAlignment
from pairalign.engines import make_engine
from pairalign.engines.reference.traceback import cells_of, cigar_of
from pairalign.errors import InputError, unknown, whole_number
from pairalign.limits import MAX_TOTAL_SCORE
from pairalign.matrices.array import as_numbers
from pairalign.modes import mode_name
from pairalign.monitor import Monitor, or_quiet
from pairalign.options import OptionKeywords, Options
from pairalign.scoring import GapKeywords, Scoring
from pairalign.scoring.cells import ArrayCells, ArrayScoring
from pairalign.scoring.scaled import ScaledScoring

_MOST_DECIMALS = 12
_CELLS_IN_BLOCK = 1 << 17
_LEAST_MEMORY = 1 << 20


class ArrayKeywords(GapKeywords, OptionKeywords, total=False):
    """The gap costs of `Scoring`, and the options of `Aligner`."""


def align_scores(
    scores: ArrayLike,
    *,
    decimals: int = 6,
    monitor: Monitor | None = None,
    **keywords: Unpack[ArrayKeywords],
) -> Alignment | NoneIfRejected:
    """The optimal alignment of positions, where pairing target i with query j earns `scores[i, j]`.

    Floats are rounded to `decimals` places, halves to even, and then add up exactly. Minus
    infinity forbids a pair. The keywords are the gap costs of `Scoring`, which here are 0 unless
    given, and the options of `Aligner`. In the CIGAR, `=` is a pair that scores above zero.

    NaN, and a value too large for exact sums, are refused with their place. The array is never
    copied, and the work takes less memory than it does, but for a megabyte and a few dozen rows.

    >>> found = align_scores([[0.9, -0.2], [0.1, -0.3], [-0.5, 0.7]], gap=0.25)
    >>> found.score, found.cigar, found.aligned_target, found.aligned_query
    (1.35, '1=1D1=', [0, 1, 2], [0, None, 1])
    """
    need = (
        "the scores need a row for each position of the target, and a column for each of the query"
    )
    values = as_numbers(scores, need)
    if values.ndim != 2:
        raise InputError(f"{need}, but have shape {values.shape}")
    if whole_number("decimals", decimals, 0) > _MOST_DECIMALS:
        raise InputError(
            f"decimals is {decimals}; give at most {_MOST_DECIMALS}", option="decimals"
        )
    scoring, options = _settings(dict(keywords), decimals if values.dtype.kind == "f" else 0)
    task = options.task(scoring)
    if task.min_overlap > min(values.shape):
        message = f"min_overlap is {task.min_overlap}, but the scores have shape {values.shape}"
        raise InputError(message, option="min_overlap")
    scaled = _with_cells(task.scaled, values, scoring.decimals)
    # The rows that the traceback keeps take less than the array does. `least` has no such choice.
    share = max(values.nbytes // 3, _LEAST_MEMORY)
    memory = task.max_memory if task.ties == "least" else min(task.max_memory, share)
    engine = make_engine(options.engine, replace(task, scaled=scaled, max_memory=memory))
    rows, columns = values.shape
    path = engine.align(np.zeros(rows, np.uint32), np.ones(columns, np.uint32), or_quiet(monitor))
    if path is None:
        return None
    positions: Any = range(rows), range(columns)
    path = path._replace(cigar=_spelled(path, values, scoring.decimals))
    return ItemAlignment(positions[0], positions[1], path, scoring, mode_name(task.mode))


def _settings(keywords: dict[str, Any], decimals: int) -> tuple[ArrayScoring, Options]:
    known = list(ArrayKeywords.__annotations__)
    for name in keywords.keys() - known:
        raise TypeError(str(unknown("keyword", name, known)))
    gaps = {name: keywords.pop(name) for name in GapKeywords.__annotations__ if name in keywords}
    if gaps.get("gap") is None and gaps.get("gap_extend") is None:
        gaps["gap_extend"] = 0
    options = Options.of(keywords)
    if options.strand != "forward":
        raise InputError("an array has no reverse strand; leave strand out", option="strand")
    return _scoring(Scoring(0, 0, **gaps), decimals), options


@lru_cache(maxsize=8)
def _scoring(gaps: Scoring, decimals: int) -> ArrayScoring:
    return ArrayScoring(gaps, decimals)


def _blocks(values: NDArray[Any]) -> Iterator[tuple[int, NDArray[Any]]]:
    height = max(min(_CELLS_IN_BLOCK // (values.shape[1] + 1), len(values) // 8), 1)
    for first in range(0, len(values) if values.size else 0, height):
        yield first, values[first : first + height]


def _with_cells(scaled: ScaledScoring, values: NDArray[Any], decimals: int) -> ScaledScoring:
    """Check every value, and find the least and the most."""
    most_step = MAX_TOTAL_SCORE // max(sum(values.shape), 1)
    if 2 * scaled.dearest_gap_letter >= most_step:
        raise InputError(
            f"the gap costs are too large to stay exact over scores of shape {values.shape}; "
            "scale them down, or lower decimals"
        )
    limit = most_step / scaled.scale
    lowest = highest = 0.0
    forbids = False
    for first, block in _blocks(values):
        low, high = float(block.min()), float(block.max())
        if low == -np.inf:
            forbids, low = True, float(block.min(where=block != -np.inf, initial=0))
        if not -limit <= low <= limit or not high <= limit:
            wrong = ~(abs(block.astype(np.float64)) <= limit) & (block != -np.inf)
            row, column = np.argwhere(wrong)[0].tolist()
            raise _refusal(block[row, column], first + row, column, limit)
        lowest, highest = min(lowest, low), max(highest, high)
    times = scaled.scale // 10**decimals
    least, most = (round(value * 10**decimals) * times for value in (lowest, highest))
    forbidden = scaled.below(least) if forbids else None
    cells = ArrayCells(values, 10**decimals, times, forbidden)
    return replace(scaled, match=most, mismatch=forbidden or least, by_cell=cells)


def _refusal(value: Any, row: int, column: int, limit: float) -> InputError:
    remedy = (
        f"over an array of this size sums stay exact only within ±{limit:.3g}; "
        "scale the scores down or lower decimals"
        if np.isfinite(value)
        else "give a number"
    )
    return InputError(f"scores[{row}, {column}] is {value}; {remedy}, or use -inf to forbid a pair")


def _spelled(path: Path, values: NDArray[Any], decimals: int) -> str:
    """The CIGAR, with `=` for the pairs that earn."""
    moves = np.array(list("".join(move * length for length, move in operations(path.cigar))), "U1")
    paired = np.flatnonzero(moves == "X")
    scores = values[tuple(cells_of(path)[paired].T)].astype(np.float64)
    moves[paired[np.rint(scores * 10**decimals) > 0]] = "="
    return cigar_of(moves.tolist())
