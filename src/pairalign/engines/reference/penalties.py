"""What an alignment that reaches a lower bound must look like, and where it can then lie.

This is the twin of `core/index/penalties.cpp` and of the exact seeds of `occurrences.cpp`, whose
headers give the proof.
"""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pairalign.engines.chains import KmerIndex
from pairalign.modes import Boundary
from pairalign.scoring.scaled import ScaledScoring

_LARGEST_BUCKET, _BUCKET_PER_RECORD = 128, 4
_MOST_ENTRIES = 1 << 19
_SPARE_SEEDS = 32
_UNBOUNDED = 1 << 30


class Stretch(NamedTuple):
    """Letters `start` up to `stop`."""

    start: int
    stop: int


def covers(scaled: ScaledScoring, boundary: Boundary) -> bool:
    """Whether broken seeds can be charged at all."""
    hangs_over = any(cost is not None for cost in _overhangs(boundary))
    is_usual = not any(boundary.end_gaps) and not boundary.min_overlap
    if scaled.is_uneven or scaled.is_utf8:
        return False
    return is_usual and scaled.by_position is None and (not hangs_over or _best_pair(scaled) > 0)


def _best_pair(scaled: ScaledScoring) -> int:
    return scaled.match if scaled.matrix is None else int(scaled.matrix.max())


def _overhangs(boundary: Boundary) -> list[int | None]:
    """The least that the query's start and end pay to hang over, where they may."""
    clips = boundary.starts_anywhere, boundary.ends_anywhere
    sides = zip(boundary.free_ends[2:], clips, (boundary.start_penalty, boundary.end_penalty))  # noqa: B905
    return [0 if is_free else cost if may_clip else None for is_free, may_clip, cost in sides]


class Penalties:
    """An alignment's penalty is what it scores less than its query's letters could at best."""

    def __init__(self, scaled: ScaledScoring, boundary: Boundary, index: KmerIndex) -> None:
        self._scaled, self._index, self._overhangs = scaled, index, _overhangs(boundary)
        codes = np.arange(256 if scaled.matrix is None else len(scaled.matrix)).astype(np.uint8)
        pairs = scaled.pair_scores(index.letters[:, None], codes)
        self._gains = pairs.max(axis=0, initial=0)
        is_base = index.is_base(index.letters)
        bases = index.letters[is_base]
        self._least_gain = int(self._gains[bases].min(initial=max(_best_pair(scaled), 0)))
        wrong, differs = (self._gains - pairs)[:, bases], index.letters[:, None] != bases
        one, two = scaled.gap_cost(1), scaled.gap_cost(2)
        against_base = int(wrong[differs & is_base[:, None]].min(initial=two))
        self._against_other = int(wrong[~is_base].min(initial=two))
        self._one_error = min(against_base, one, two // 2 + self._least_gain)
        self.usual_edit = int(wrong[differs].max(initial=one))

    def perfect(self, query: bytes) -> int:
        """The score that has no penalty."""
        return int(self._gains[np.frombuffer(query, np.uint8)].sum())

    def charge(self, k: int) -> int:
        """The least penalty of each broken seed."""
        extend = min(extend for _, extend in self._scaled.gaps)
        per_letter = self._least_gain + extend * (self._overhangs == [None, None])
        return min(self._one_error, k * per_letter)

    def forgiven(self, k: int, query: bytes, starts: list[int]) -> list[int]:
        """At each end, what an overhang may cost less than the charges of the seeds it breaks."""
        beyond = (query[: starts[0]], query[starts[-1] + k :]) if starts else (query, query)
        most = self.charge(k) - self._least_gain
        return [
            0 if cost is None else max(most - cost - self.perfect(letters), 0)
            for cost, letters in zip(self._overhangs, beyond, strict=True)
        ]

    def allowance(self, run: Stretch, k: int) -> int:
        """The most that a run of letters that are not bases takes off the charges."""
        length, charge = run.stop - run.start, self.charge(k)
        at_end, inside = (max(charge - n * self._against_other, 0) for n in (1, k))
        return min(length * at_end, 2 * at_end + length // k * inside)

    def most_drift(self, penalty: int) -> int:
        """The longest gap that a penalty pays for."""
        gaps = [(penalty - start, extend) for start, extend in self._scaled.gaps]
        lengths = (
            spare // extend if extend else _UNBOUNDED for spare, extend in gaps if spare >= 0
        )
        return min(max(lengths, default=0), _UNBOUNDED)

    def confine(self, query: bytes, k: int, penalty: int, filled: Stretch) -> list[Stretch] | None:
        """Windows of the index, one of which holds any alignment within the penalty, if known.

        Those that lie in `filled` may be left out.
        """
        index = self._index
        most = len(query)
        if k == index.usual_k and self.charge(k) > 0:  # A small penalty needs only a few seeds.
            most = 2 * penalty // self.charge(k) + _SPARE_SEEDS
        starts, kmers = index.seeds(query[: most * k + len(query) % k], k, k)
        buckets = index.bucket_sizes(kmers, k)
        largest = max(_LARGEST_BUCKET, _BUCKET_PER_RECORD * len(index.records))
        kept = buckets <= largest << 2 * (index.usual_k - k)
        starts, kmers, charge = starts[kept], kmers[kept], self.charge(k)
        needed = len(starts) * charge - sum(self.forgiven(k, query, starts.tolist())) - penalty
        if needed < 1 or buckets[kept].sum() > _MOST_ENTRIES:
            return None
        drift, windows, granted = self.most_drift(penalty), [], 0
        span = len(query) + drift
        for run, met in self._ambiguous(k, span):
            if met > (needed - 1) // 2:
                windows.append(Stretch(run.start + 1 - span, run.stop - 1 + span))
            else:
                granted = max(granted, met)
        seeds, positions = index.occurrences(kmers, k)
        diagonals = positions - starts[seeds]
        outside = (diagonals - drift < filled.start) | (diagonals + span > filled.stop)
        found = sorted(zip(diagonals[outside].tolist(), seeds[outside].tolist(), strict=True))
        for lowest, high in _ranges(found, -((granted - needed) // charge)):
            if high - lowest <= drift:
                windows.append(Stretch(high - drift, lowest + span))
        return _tidied(windows, len(query) // 2, index.length)

    def _ambiguous(self, k: int, span: int) -> Iterator[tuple[Stretch, int]]:
        """Each run, with the allowances that an alignment which begins in it can meet."""
        runs = [Stretch(*run) for run in self._index.other_runs.tolist()]
        totals = np.cumsum([0, *(self.allowance(run, k) for run in runs)])
        starts, stops = self._index.other_runs.T
        reached = np.searchsorted(starts, stops + span - 2, "right")
        return zip(runs, (totals[reached] - totals[:-1]).tolist(), strict=True)


def _ranges(found: list[tuple[int, int]], needed: int) -> Iterator[tuple[int, int]]:
    """From each (diagonal, seed), the nearest diagonal up to which so many seeds occur."""
    seen: Counter[int] = Counter()
    ahead = iter(found)
    high = 0
    for lowest, first in found:
        while len(seen) < needed:
            if (last := next(ahead, None)) is None:
                return
            high = last[0]
            seen[last[1]] += 1
        yield lowest, high
        seen[first] -= 1
        if not seen[first]:
            del seen[first]


def _tidied(windows: list[Stretch], shared: int, length: int) -> list[Stretch]:
    """Joined where they share so many letters, and cut to the index."""
    joined: list[Stretch] = []
    for window in sorted(each for each in windows if each.stop > 0 and each.start < length):
        if joined and window.start + shared <= joined[-1].stop:
            joined[-1] = Stretch(joined[-1].start, max(joined[-1].stop, window.stop))
        else:
            joined.append(window)
    return [Stretch(max(start, 0), min(stop, length)) for start, stop in joined]
