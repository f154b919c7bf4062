"""The core's search for sites, and the choice of the seeds that its filter looks for."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from pairalign.alignment import Path
from pairalign.compiled import core
from pairalign.engines.native import current_level
from pairalign.engines.sites import SiteEngine, Sites, SiteTask, Stretch
from pairalign.monitor import Monitor

_SEED_CYCLES = {16: 0.4, 32: 0.8, 64: 1.9, 96: 2.9, 128: 4.0, 192: 6.4, 256: 9.0}
"""What the filter spends on each letter of a target, by the most letters that a seed may have."""
_WORD_CYCLES = 16
_HIT_CYCLES = 150
"""What 64 rows of the table cost for each letter, and what a hit costs besides. All are rough
figures in cycles, from profiles of the benchmark's `patterns` rows at other lengths and limits."""

_ENDS_IN_HIT = 8
"""As in core/kernels/myers_filter.hpp."""

_BITS_FOR_INDELS = 0.3
"""How much likelier an edit of any kind is than a mismatch, from counting hits in random text."""


class Seed(NamedTuple):
    """Consecutive letters of a pattern, and the edits that they may have."""

    start: int
    length: int
    limit: int


class NativeSiteEngine(SiteEngine):
    """Tests name a `level`, and `plans` to overrule the choice of each pattern's seeds."""

    def __init__(
        self, task: SiteTask, level: str | None = None, plans: list[list[Seed]] | None = None
    ) -> None:
        if plans is None:
            plans = [
                _plan(codes.translate(task.information), task.limit, task.indels)
                for codes in task.patterns
            ]
        self._core = core.SiteFinder(
            level or current_level(),
            task.codes,
            task.same,
            task.patterns,
            task.fixed,
            plans,
            task.limit,
            task.indels,
        )

    def find(self, stretch: Stretch, monitor: Monitor) -> Sites | None:
        letters, circular, start, stop = stretch
        if isinstance(letters, str):
            starts, ends = np.zeros(1, np.int64), stretch.sizes
        else:
            starts, ends = letters.starts, letters.ends
        data = letters if isinstance(letters, str) else letters.data
        found = self._core.find(data, starts, ends, circular, start, stop, monitor)
        return found and Sites._make([*found[0], np.frombuffer(found[1], np.uint32)])

    def find_paths(self, text: str, circular: bool) -> list[tuple[int, int, int, Path]] | None:
        """The start, pattern, end and path of each site. None unless the text is plain."""
        return self._core.find_paths(text, circular)


def cut(information: bytes, limit: int, count: int, longest: int) -> list[Seed]:
    """So many seeds that do not overlap, each the most telling of its share of the pattern.

    An alignment with `limit` edits leaves one of them at most `limit // count`.
    """
    share = len(information) // count
    length = min(share, longest)
    sums = np.cumsum([0, *information])
    within = (sums[length:] - sums[:-length])[::-1]
    seeds = []
    for number in range(count):  # From the last, as a hit there gives the site's end itself.
        skipped = number * share + int(within[number * share :][: share - length + 1].argmax())
        seeds.append(Seed(len(information) - length - skipped, length, limit // count))
    return seeds


@lru_cache(maxsize=1024)
def _plan(information: bytes, limit: int, indels: bool) -> list[Seed]:
    """The seeds that should be quickest on a random target; none, to examine every end.

    `information` says how much each letter tells, in quarters of a bit.
    """
    length = len(information)
    if indels:
        letter = _WORD_CYCLES * (1 if length <= 64 else 1 + min(-(-length // 64), 2 + limit // 32))
        hit = _HIT_CYCLES + letter * (length + 2 * limit + _ENDS_IN_HIT)
    else:
        letter = _WORD_CYCLES + 4 * limit
        hit = _HIT_CYCLES + letter * _ENDS_IN_HIT
    best: tuple[float, list[Seed]] = letter, []
    for longest, cycles in _SEED_CYCLES.items():
        for count in sorted({limit // (edits + 1) + 1 for edits in range(longest * 2 // 3)}):
            if count * cycles < best[0] and limit // count < min(longest, length // count):
                seeds = cut(information, limit, count, longest)
                hits = sum(_hit_rate(information, seed) for seed in seeds)
                best = min(best, (count * cycles + hits * hit, seeds))
    return best[1]


def _hit_rate(information: bytes, seed: Seed) -> float:
    """About how often a seed hits by chance: its edits choose places, and the rest must match."""
    start, length, limit = seed
    bits = sum(information[start : start + length]) / 4 * (length - limit) / length
    return float(math.comb(length, limit) * 2 ** (_BITS_FOR_INDELS * limit - bits))
