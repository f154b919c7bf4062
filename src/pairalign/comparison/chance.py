"""Whether an alignment is better than chance.

Take random letters with the reference's share of G and C. Let M(x) be the mean of exp(x * score)
over pairs, and G(x) the sum of exp(-x * cost) over insertions and deletions of every length. If
M(x) * (1 + G(x)) <= 1, then summing over all paths shows that one starting cell leads to a score of
S with a chance of at most exp(-x * S). The test is always made under the usual scoring, for which
such an x exists, whatever scoring found the alignment.
"""

import math
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pairalign.comparison.letters import USUAL_SCORING, pair_table
from pairalign.comparison.placement import Placement
from pairalign.comparison.reference import References
from pairalign.scoring import Scoring
from pairalign.scoring.scaled import gap_cost

MOST_EXPECTED = 0.001
"""A sample is unrelated unless fewer alignments than this would score as much by chance."""

_GAPS = USUAL_SCORING.scaled.gaps
_MOST_SKEW = 0.3
"""How far the share of G and C is taken to stray from a half. Much further, and there is no x."""


@cache
def _gap_sums() -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The values of x that are tried, and G(x) for each."""
    rates, costs = np.linspace(0.01, 1, 100), [gap_cost(_GAPS, size) for size in range(1, 100)]
    return rates, 2 * np.exp(-np.outer(rates, costs)).sum(axis=1)


class Relatedness:
    """The test, for one reference."""

    def __init__(self, references: References, scoring: Scoring) -> None:
        self._references, self._length = references, sum(map(len, references))
        self._table = pair_table(USUAL_SCORING).astype(np.int32)
        self._is_usual = scoring == USUAL_SCORING
        letters = np.frombuffer(
            references.unrolled.stretches(0, references.lengths).compact().data, np.uint8
        )
        strong, weak = (
            1 + sum(np.count_nonzero(letters == base) for base in pair) for pair in (b"GC", b"AT")
        )
        same = 0.25 + min(abs(strong / (strong + weak) - 0.5), _MOST_SKEW) ** 2
        match, mismatch = self._table[ord("A"), list(b"AC")]
        rates, gaps = _gap_sums()
        pairs = same * np.exp(match * rates) + (1 - same) * np.exp(mismatch * rates)
        growth = np.maximum(pairs * (1 + gaps), 1)
        self._rate = float(rates[growth == growth.min()][-1])

    def threshold(self, letters: int) -> int:
        """The least score that shows a sample of so many letters to be related."""
        cells = 2 * self._length * max(letters, 1)
        return math.ceil(math.log(cells / MOST_EXPECTED) / self._rate)

    def is_beaten(self, score: Any, letters: int) -> Any:
        """Whether a score, or each of several, shows at once that a sample is related."""
        return self._is_usual & (score >= self.threshold(letters))

    def is_related(self, found: Placement, read: str) -> bool:
        """Whether some stretch of the alignment reaches the threshold."""
        if self.is_beaten(found.score, len(read)):
            return True
        reference, query = self._references[found.record], found.oriented(read)
        if len(query) == len(reference) and query == reference.letters(*found[1:3]):
            return True  # However short, the reference itself is no stranger.
        scores = self._table[found.paired(reference.unrolled, query)]
        places = np.cumsum([size for *_, size in found.diagonals()])[:-1]
        costs = [-gap_cost(_GAPS, gap.deleted + gap.inserted) for gap in found.gaps]
        totals = np.cumsum(np.insert(scores, [0, *places], [0, *costs]), dtype=np.int32)
        return bool((totals - np.minimum.accumulate(totals)).max() >= self.threshold(len(read)))
