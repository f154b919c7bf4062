"""Random sequences: their letters, and what a scoring makes of them without gaps."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pairalign.scoring import Scoring

Floats = NDArray[np.float64]

_MOST_STEPS = 100


class Background(NamedTuple):
    """The letters of unrelated sequences, and how common each is."""

    letters: str
    weights: tuple[int, ...]

    @property
    def frequencies(self) -> Floats:
        """The weights as shares of one."""
        return np.array(self.weights, np.float64) / sum(self.weights)

    def codes(self, scoring: Scoring) -> NDArray[np.uint8]:
        """The scoring's code for each letter."""
        return np.frombuffer(self.letters.encode().translate(scoring.scaled.codes), np.uint8)

    def pair_scores(self, scoring: Scoring) -> Floats:
        """The score of each letter against each, in the user's units."""
        return pair_scores(scoring, self.codes(scoring))


DNA = Background("ACGT", (1, 1, 1, 1))

PROTEIN = Background(
    "ACDEFGHIKLMNPQRSTVWY",
    (
        *(7805, 1925, 5364, 6295, 3856, 7377, 2199, 5142, 5744, 9019),
        *(2243, 4487, 5203, 4264, 5129, 7120, 5841, 6441, 1330, 3216),
    ),
)
"""Robinson and Robinson's frequencies, which BLAST's parameters assume too."""


def pair_scores(scoring: Scoring, codes: NDArray[np.uint8]) -> Floats:
    """The score of each code against each, in the user's units."""
    return scoring.scaled.pair_scores(codes[:, None], codes[None, :]) / scoring.scaled.scale


def ungapped_lambda(scores: Floats, chances: Floats, most: float = math.inf) -> float:
    """The positive root of sum(chance * exp(lambda * score)) = 1, for pairs of letters.

    It is 0 where the average pair does not lose, and never more than `most`.
    """
    scores, chances = scores[chances > 0], chances[chances > 0]
    if scores.max() <= 0:
        return most
    if scores @ chances >= 0:
        return 0.0
    # The sum is convex, so Newton's steps fall steadily from this bound on the root.
    root = min(float(np.min(-np.log(chances[scores > 0]) / scores[scores > 0])), most)
    for _ in range(_MOST_STEPS):
        terms = chances * np.exp(root * scores)
        if (total := terms.sum()) <= 1:
            break
        step = math.log(total) * total / float(terms @ scores)
        root -= step
        if step < 1e-7 * root:
            break
    return float(root)


def ungapped_slope(scores: Floats, chances: Floats) -> float:
    """The letters that a chance alignment without gaps needs for each point of its score."""
    aligned = chances * np.exp(ungapped_lambda(scores, chances) * scores)
    return 1 / float((aligned * scores).sum())
