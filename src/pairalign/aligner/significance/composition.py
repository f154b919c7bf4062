"""How much of a score comes from a lopsided mix of letters, and not from their order."""

import numpy as np

from pairalign.aligner.significance.background import (
    Background,
    Floats,
    pair_scores,
    ungapped_lambda,
    ungapped_slope,
)
from pairalign.scoring import Scoring

_STEPS = 8
_MOST_EXPONENT = 700
"""A float holds e to this power."""


class Composition:
    """Compares the letters of sequences with the background's."""

    def __init__(self, scoring: Scoring, background: Background) -> None:
        self._table = scoring.scaled.codes
        matrix = scoring.scaled.matrix
        self._size = 256 if matrix is None else len(matrix)
        self._scores = pair_scores(scoring, np.arange(self._size).astype(np.uint8))
        # A few background letters are added to each mix, as any short sequence is lopsided.
        weights = background.frequencies * len(background.letters)
        self._prior = np.bincount(background.codes(scoring), weights, self._size)
        usual = self._pairs(self.mix(""), self.mix(""))
        self._usual = ungapped_lambda(*usual)
        self._steps: dict[tuple[float, float], tuple[Floats, Floats]] = {}
        self.slope = ungapped_slope(*usual)
        """The letters to a point of score in the background's chance alignments, without gaps."""

    def mix(self, letters: str) -> Floats:
        """The share of each code."""
        codes = np.frombuffer(letters.encode("ascii", "ignore").translate(self._table), np.uint8)
        counts = np.bincount(codes, minlength=self._size)[: self._size] + self._prior
        return np.asarray(counts / counts.sum())

    def worth(self, target: Floats, query: Floats) -> float:
        """What a point of score is worth between two mixes, from 0 to the background's 1."""
        return ungapped_lambda(*self._pairs(target, query), most=self._usual) / self._usual

    def is_worth_less(self, target: Floats, query: Floats, bound: float) -> bool:
        """Whether `worth` is below a bound. This needs no search for the root."""
        scores, chances = self._pairs(target, query)
        return bound > 0 and bool((chances * np.exp(bound * self._usual * scores)).sum() > 1)

    def discount(self, target: str, query: str, least: float, most: float) -> float | None:
        """The `worth` of some letters, but at least `least`; None unless it is below `most`.

        Every hit asks, so the root is read off a few steps whose terms are worked out once.
        """
        if (least, most) not in self._steps:
            steps = np.linspace(least, most, _STEPS)
            exponents = np.minimum(
                self._usual * steps[:, None, None] * self._scores, _MOST_EXPONENT
            )
            self._steps[least, most] = steps, np.exp(exponents)
        steps, terms = self._steps[least, most]
        targets, queries = self.mix(target), self.mix(query)
        used = int((targets + queries).nonzero()[0][-1]) + 1
        sums = terms[:, :used, :used] @ queries[:used] @ targets[:used]
        # The logarithm is convex and starts from 0, so this ratio rises, and nearly in a line.
        return float(np.interp(0, np.log(sums) / steps, steps)) if sums[-1] > 1 else None

    def _pairs(self, target: Floats, query: Floats) -> tuple[Floats, Floats]:
        used = np.flatnonzero(target + query)
        return self._scores[used[:, None], used], target[used, None] * query[used]
