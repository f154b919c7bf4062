"""Whether an alignment is better than chance.

Take random letters with the reference's share of G and C. Let M(x) be the mean of exp(x * score)
over pairs, and G(x) the sum of exp(-x * cost) over insertions and deletions of every length. If
M(x) * (1 + G(x)) <= 1, then summing over all paths shows that one starting cell leads to a score of
S with a chance of at most exp(-x * S). The test is always made under the usual scoring, for which
such an x exists, whatever scoring found the alignment.
"""

import math

import numpy as np

from pairalign.comparison.letters import USUAL_SCORING, as_array, pair_table
from pairalign.comparison.placement import Placement

MOST_EXPECTED = 0.001
"""A sample is unrelated unless fewer alignments than this would score as much by chance."""

_MOST_SKEW = 0.3
"""How far the share of G and C is taken to stray from a half. Much further, and there is no x."""


class Chance:
    """The test, for one reference."""

    def __init__(self, target: str, circular: bool) -> None:
        self._length, self._text = len(target), as_array(target * 2 if circular else target)
        self._table = pair_table(USUAL_SCORING)
        strong, weak = (sum(map(target.count, pair)) + 1 for pair in ("GC", "AT"))
        same = 0.25 + min(abs(strong / (strong + weak) - 0.5), _MOST_SKEW) ** 2
        match, mismatch = self._table[ord("A"), list(b"AC")]
        rates = np.linspace(0.01, 1, 100)
        costs = [USUAL_SCORING.gap_cost(length) for length in range(1, 100)]
        pairs = same * np.exp(match * rates) + (1 - same) * np.exp(mismatch * rates)
        gaps = 2 * np.exp(-np.outer(rates, costs)).sum(axis=1)
        growth = np.maximum(pairs * (1 + gaps), 1)
        self._rate = float(rates[growth == growth.min()][-1])

    def threshold(self, letters: int) -> int:
        """The least score that shows a sample of so many letters to be related."""
        cells = 2 * self._length * max(letters, 1)
        return math.ceil(math.log(cells / MOST_EXPECTED) / self._rate)

    def is_related(self, found: Placement, query: str) -> bool:
        """Whether some stretch of the alignment reaches the threshold."""
        needed, letters = self.threshold(len(query)), as_array(query)
        row, column, carried = found.target_start, found.query_start, 0
        for *corner, deleted, inserted in *found.gaps, (found.target_end, found.query_end, 0, 0):
            while row < corner[0]:  # In steps, as the first usually settles it.
                step = min(corner[0] - row, 16 * needed)
                scores = self._table[self._text[row : row + step], letters[column : column + step]]
                totals = carried + np.cumsum(scores)
                totals -= np.minimum(np.minimum.accumulate(totals), 0)
                if totals.max() >= needed:
                    return True
                row, column, carried = row + step, column + step, int(totals[-1])
            carried = max(carried - int(USUAL_SCORING.gap_cost(deleted + inserted)), 0)
            row, column = row + deleted, column + inserted
        return False
