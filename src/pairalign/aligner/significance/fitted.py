"""Parameters for any scoring, from the best local scores of seeded random sequences."""

import math

import numpy as np

from pairalign.aligner.significance.background import Background, Floats, ungapped_lambda
from pairalign.aligner.significance.parameters import Parameters
from pairalign.engines import make_engine
from pairalign.engines.encoding import Encoded, Encoder
from pairalign.monitor import Monitor
from pairalign.options import Options
from pairalign.packed import Indices
from pairalign.scoring import Scoring

_SEED = 1990
_COUNT, _LENGTH = 64, 400
"""Each of this many sequences meets as many others, which gives lambda to about 2%."""
_LONG_COUNT, _LONG_LENGTH = 8, 1600
"""Longer ones test the fit."""
_MOST_EXCESS = 1.0
"""How far, times lambda, their mean score may pass the prediction. Its error is about 0.2."""
_MOST_COVERED = 0.4
"""The share of a random sequence that its best alignment may cover, on average."""


def fitted(scoring: Scoring, background: Background) -> Parameters | None:
    """The same values on every machine; None if chance scores grow faster than log(length)."""
    engine = make_engine("auto", Options(mode="local").task(scoring))
    random, scale = np.random.PCG64(_SEED), scoring.scaled.scale

    def sides(count: int, length: int) -> list[Encoded]:
        return [
            Encoder(scoring).pack(_sequences(random, background, count, length), role)
            for role in ("target", "query")
        ]

    def grid(targets: Encoded, queries: Encoded) -> Indices:
        scores = np.empty((len(targets), len(queries)), np.int64)
        engine.score_grid(targets, queries, scores, Monitor())
        return scores.ravel()

    targets, queries = sides(_COUNT, _LENGTH)
    traced = engine.align_pairs(
        targets, queries, np.arange(_COUNT).repeat(2).reshape(-1, 2), Monitor()
    )
    letters = int((traced.spans[:, 1] - traced.spans[:, 0]).sum())
    if not 0 < letters <= _MOST_COVERED * _COUNT * _LENGTH:
        return None
    slope = letters * scale / int(traced.scores.sum())
    scores = grid(targets, queries)
    step = int(np.gcd.reduce(scores)) / scale
    found = _gumbel(scores / scale, step, slope, _ceiling(scoring, background))
    mode = _mode(grid(*sides(_LONG_COUNT, _LONG_LENGTH)) / scale, step, found.lambda_)
    excess = found.lambda_ * mode - math.log(found.k * _room(found, mode, _LONG_LENGTH))
    return found if excess <= _MOST_EXCESS else None


def _sequences(
    random: "np.random.PCG64", background: Background, count: int, length: int
) -> list[str]:
    # Only the raw bits of a generator are promised to stay the same between NumPy's versions.
    draws = random.random_raw((count, length)) % np.uint64(sum(background.weights))
    chosen = np.searchsorted(np.cumsum(background.weights), draws.astype(np.int64), side="right")
    letters = np.frombuffer(background.letters.encode(), np.uint8)[chosen]
    return [row.tobytes().decode() for row in letters]


def _ceiling(scoring: Scoring, background: Background) -> float:
    """Gaps only add alignments, so lambda is at most what it is without them."""
    chances = np.outer(background.frequencies, background.frequencies)
    return ungapped_lambda(background.pair_scores(scoring), chances)


def _gumbel(scores: Floats, step: float, slope: float, ceiling: float) -> Parameters:
    """Match the mean and variance of scores that come in steps of `step`."""
    # Sheppard's correction takes out the variance that the steps add.
    variance = max(float(scores.var()) - step**2 / 12, step**2 / 12)
    decay = math.pi / math.sqrt(6 * variance)
    mode = _mode(scores, step, decay)
    # Higher scores also have less room, so their chance falls faster than lambda alone says.
    lambda_ = min(decay - 2 * slope / (_LENGTH - slope * mode), ceiling)
    found = Parameters(lambda_, 1.0, slope)
    return found._replace(k=math.exp(lambda_ * mode) / _room(found, mode, _LENGTH))


def _mode(scores: Floats, step: float, decay: float) -> float:
    """The score that one alignment is expected to reach."""
    return float(scores.mean() + step / 2 - np.euler_gamma / decay)


def _room(found: Parameters, score: float, length: int) -> float:
    return found.room(score, length, np.array([length], np.float64), np.ones(1))
