"""What the reads of a sample, or the copies in one read, say together.

Each votes with its quality at that place. Reads make errors, at a rate that their disagreements
show, and a change counts only if errors would seldom give it so many votes. Copies make none.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from pairalign.comparison.changes import MUTATIONS
from pairalign.comparison.events import Event

REAL_SHARE, EVEN_SHARE = 0.2, 0.4
"""A minority is real with the first share of the votes, if it is several reads and beats noise.
Among clean reads it is also real with the second."""

_DOUBTING = 1 / 3
_CLEAN = 0.002
"""Errors for each letter."""
LEAST_OVERLAP = 0.25
"""The share of letters that must overlap to show a rate. Contigs overlap only in repeats."""
_SURE_MAJORITY, _SURE_MINORITY = 1e-4, 1e-8
"""The most that errors may account for. A minority is sought at every letter of every sample."""
_LONGER_GAP, _MOST_NOISE = 0.3, 0.4
"""How much rarer an error is for each further letter of a gap; and the most that any is given."""


class Tally(NamedTuple):
    """The votes for one thing, among all that were cast."""

    votes: int
    weight: float
    voters: int
    total: float

    @property
    def share(self) -> float:
        return self.weight / self.total if self.total else 0

    def others(self) -> "Tally":
        """The rest of the votes."""
        return Tally(self.voters - self.votes, self.total - self.weight, self.voters, self.total)


class Voters(NamedTuple):
    """What kind of voter a sample has."""

    noun: str
    """`reads` or `copies`."""
    rates: dict[str, float]
    """Of each kind of error, for each letter."""
    min_quality: int = 0

    @classmethod
    def of_reads(
        cls, events: Iterable[Sequence[Event]], depth: np.ndarray, min_quality: int
    ) -> "Voters":
        """An event that at most half of the reads at its place have is taken for an error."""
        letters = int(depth[depth > 1].sum())
        if letters <= LEAST_OVERLAP * depth.sum():
            return cls("reads", {}, min_quality)
        counts = Counter(event[:4] for some in events for event in some if event.kind in MUTATIONS)
        errors: dict[str, int] = defaultdict(int)
        last = len(depth) - 1
        for (start, _, kind, _), count in counts.items():
            errors[kind] += count * (2 * count <= depth[min(start, last)])
        return cls("reads", {kind: errors[kind] / letters for kind in MUTATIONS}, min_quality)

    @property
    def are_noisy(self) -> bool:
        return sum(self.rates.values()) > _CLEAN

    def noise(self, event: Event) -> float:
        """How often a read has this very event by error. A gap in a run has many chances."""
        size = max(event.end - event.start, len(event.observed))
        rate = self.rates.get(event.kind, 0) * (event.slide // size + 1) * _LONGER_GAP ** (size - 1)
        return min(rate if event.kind == "deletion" else rate / 2, _MOST_NOISE)

    def is_sure(self, majority: Tally, noise: float) -> bool:
        """Whether a change with most of the votes can be believed."""
        if majority.weight < self.min_quality:
            return False
        return not self.are_noisy or _by_chance(majority, noise) < _SURE_MAJORITY

    def is_real(self, minority: Tally, noise: float) -> bool:
        """Whether some of the sample truly differs from the rest."""
        if self.noun == "copies" or not minority.votes:
            return minority.votes > 0
        if minority.share < REAL_SHARE or minority.weight < self.min_quality:
            return False
        if not self.are_noisy:
            return minority.votes > 1 or minority.share >= EVEN_SHARE
        return _by_chance(minority, noise) < _SURE_MINORITY

    def is_too_many(self, minority: Tally, noise: float) -> bool:
        """Whether a minority that is not shown to be real still leaves the majority in doubt."""
        return self.are_noisy and minority.share >= _DOUBTING and self.is_sure(minority, noise)

    def may_matter(self, tally: Tally, noise: float) -> bool:
        """A quick test, which errors near a gap do not fail by hiding some of its votes."""
        if not self.are_noisy:
            return tally.share >= EVEN_SHARE or self.is_real(tally, noise)
        is_odd = tally.share >= REAL_SHARE / 2 and _by_chance(tally, noise) < _SURE_MAJORITY
        return tally.share >= EVEN_SHARE or is_odd

    def said(self, tally: Tally) -> str:
        """For a row that is mixed."""
        return f"in {tally.votes:,} of {tally.voters:,} {self.noun}"


def _by_chance(tally: Tally, noise: float) -> float:
    """The binomial's tail: that errors give so many votes or more."""
    count, voters = tally.votes, tally.voters
    if noise <= 0 or count <= noise * voters:
        return float(count <= noise * voters)

    def terms() -> Iterator[float]:
        for k in range(count, min(voters, count + 50) + 1):
            ways = math.lgamma(voters + 1) - math.lgamma(k + 1) - math.lgamma(voters - k + 1)
            yield math.exp(ways + k * math.log(noise) + (voters - k) * math.log1p(-noise))

    return sum(terms())
