"""Parameters for any scoring, from the best local scores of seeded random sequences."""

import math

import numpy as np

from pairalign.aligner import Aligner
from pairalign.scoring import Scoring
from pairalign.significance.background import Background, Floats, ungapped_lambda
from pairalign.significance.parameters import Parameters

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
    aligner = Aligner(scoring, mode="local")
    random = np.random.Generator(np.random.PCG64(_SEED))
    targets, queries = (_sequences(random, background, _COUNT, _LENGTH) for _ in range(2))
    traced = aligner.align_many(targets, queries)
    letters = sum(each.target_end - each.target_start for each in traced)
    if not 0 < letters <= _MOST_COVERED * _COUNT * _LENGTH:
        return None
    slope = letters / sum(each.score for each in traced)
    scores = aligner.score_matrix(targets, queries).ravel()
    step = int(np.gcd.reduce(np.rint(scores * scoring.scaled.scale).astype(np.int64)))
    step_size = step / scoring.scaled.scale
    found = _gumbel(scores, step_size, slope, _ceiling(scoring, background))
    long = (_sequences(random, background, _LONG_COUNT, _LONG_LENGTH) for _ in range(2))
    mode = _mode(aligner.score_matrix(*long), step_size, found.lambda_)
    excess = found.lambda_ * mode - math.log(found.k * _room(found, mode, _LONG_LENGTH))
    return found if excess <= _MOST_EXCESS else None


def _sequences(
    random: np.random.Generator, background: Background, count: int, length: int
) -> list[str]:
    # Only the raw bits of a generator are promised to stay the same between NumPy's versions.
    draws = random.bit_generator.random_raw((count, length)) % np.uint64(sum(background.weights))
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
