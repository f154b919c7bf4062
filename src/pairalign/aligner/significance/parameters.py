"""Karlin and Altschul's parameters, and the E-values and bit scores that follow from them."""

import math
from typing import NamedTuple

import numpy as np

from pairalign.aligner.significance.background import Floats

_ROUNDS = 8

_LONGEST = 100
"""Where gaps are cheap, chance alignments grow longer, but real sequences fit shorter ones in."""

_SHARES = np.array([0.45, 0.7, 0.9, 1.1, 1.3, 1.55])
"""How the length of a chance alignment varies round its mean, as equally likely factors.

It matters only to sequences about that short. `benchmarks.calibration` measures both constants.
"""


class Parameters(NamedTuple):
    """Two random sequences have `k * room * exp(-lambda_ * S)` alignments that reach score S.

    The room is the number of cells where one can start, and still have its
    `slope * S + offset` letters before either sequence ends.
    """

    lambda_: float
    k: float
    slope: float
    offset: float = 0.0

    def bits(self, score: float) -> float:
        """A score in units that mean the same under every scoring."""
        return (self.lambda_ * score - math.log(self.k)) / math.log(2)

    def letters(self, score: float) -> float:
        """The usual length of a chance alignment with this score."""
        return min(max(self.slope * score + self.offset, self.slope * score / 2, 0), _LONGEST)

    def room(self, score: float, query_length: int, lengths: Floats, counts: Floats) -> float:
        """The room for alignments of this score, in `counts[k]` targets of each `lengths[k]`."""
        usual = self.letters(score)
        # In a sequence too short for the usual alignment, one that is richer still has a start.
        in_query = np.maximum(query_length - usual * _SHARES, 1)
        in_targets = np.maximum(lengths - usual * _SHARES[:, None], 1) @ counts
        return float(in_query @ in_targets) / len(_SHARES)

    def search_space(self, query_length: int, lengths: Floats, counts: Floats) -> float:
        """The room at the score that chance reaches once. An E-value is this times 2^-bits."""
        score, room = 0.0, 1.0
        for done in range(_ROUNDS):
            room = max(self.room(score, query_length, lengths, counts), 1.0)
            # Less room means a lower score and so more room: half steps keep that from swinging.
            score += (math.log(self.k * room) / self.lambda_ - score) / (2 if done else 1)
        return room
