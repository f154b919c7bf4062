"""The core's search for sites, and the choice of its filter."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from pairalign.alignment import Path
from pairalign.compiled import core
from pairalign.engines.native import current_level
from pairalign.engines.sites import SiteEngine, Sites, SiteTask, TargetStretch
from pairalign.monitor import Monitor

_SEED_CYCLES = {16: 0.4, 32: 0.8, 64: 1.9, 96: 2.9, 128: 4.0, 192: 6.4, 256: 9.0}
"""What the filter spends on each letter of a target, by the most letters that a seed may have."""
_WORD_CYCLES = 16
_MATCH_CYCLES = 150
"""What 64 rows of the table cost for each letter, and what a seed's match costs besides. All are
rough cycles, from profiles of the benchmark's `patterns` rows at other lengths and limits."""

_PAM_CYCLES, _PLACE_CYCLES = 0.6, 8
_STATE_CYCLES, _PAM_MATCH_CYCLES = 0.07, 1000
"""The filter for guides spends the first on each letter and the second on each place of the PAM.
Each guide adds the third for each place and state of its automaton, and the last for a match."""

_ENDS_IN_HIT = 8
_PAM_MOST_EDITS, _PAM_ROWS = 6, 32
"""As in core/kernels/myers_filter.hpp and pam_filter.hpp."""

_BITS_FOR_INDELS = 0.3
"""How much likelier an edit of any kind is than a mismatch, from counts in random text."""


class Seed(NamedTuple):
    """Consecutive letters of a pattern, and the edits that they may have."""

    start: int
    length: int
    limit: int


class NativeSiteEngine(SiteEngine):
    """Tests name a `level`, and `plans` or `by_pam` to overrule the choice of the filter."""

    def __init__(
        self,
        task: SiteTask,
        level: str | None = None,
        plans: list[list[Seed]] | None = None,
        by_pam: bool = False,
    ) -> None:
        if plans is None and not by_pam:
            information = [codes.translate(task.information) for codes in task.patterns]
            seeded = [_plan(each, task.limit, task.indels) for each in information]
            plans = [seeds for _, seeds in seeded]
            if task.fixed and (task.fixed[0].before or task.fixed[0].after):
                by_pam = _pam_cycles(task, information) < sum(cycles for cycles, _ in seeded)
        if by_pam or plans is None:
            plans = [[]] * len(task.patterns)
        self._core = core.SiteFinder(
            level or current_level(),
            task.codes,
            task.same,
            task.patterns,
            task.fixed,
            plans,
            by_pam,
            task.limit,
            task.indels,
        )

    def find(self, stretch: TargetStretch, monitor: Monitor) -> Sites | None:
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
    for number in range(count):  # From the last, as a match there gives the site's end itself.
        skipped = number * share + int(within[number * share :][: share - length + 1].argmax())
        seeds.append(Seed(len(information) - length - skipped, length, limit // count))
    return seeds


@lru_cache(maxsize=1024)
def _plan(information: bytes, limit: int, indels: bool) -> tuple[float, list[Seed]]:
    """The seeds that should be quickest on a random target, and their cycles for each letter.

    With none, every end is examined.
    `information` says how much each letter tells, in quarters of a bit.
    """
    length = len(information)
    if indels:
        letter = _WORD_CYCLES * (1 if length <= 64 else 1 + min(-(-length // 64), 2 + limit // 32))
        match = _MATCH_CYCLES + letter * (length + 2 * limit + _ENDS_IN_HIT)
    else:
        letter = _WORD_CYCLES + 4 * limit
        match = _MATCH_CYCLES + letter * _ENDS_IN_HIT
    best: tuple[float, list[Seed]] = letter, []
    for longest, cycles in _SEED_CYCLES.items():
        for count in sorted({limit // (edits + 1) + 1 for edits in range(longest * 2 // 3)}):
            if count * cycles < best[0] and limit // count < min(longest, length // count):
                seeds = cut(information, limit, count, longest)
                matches = sum(_match_rate(information, seed) for seed in seeds)
                best = min(best, (count * cycles + matches * match, seeds))
    return best


def _pam_cycles(task: SiteTask, information: list[bytes]) -> float:
    """The same for all the patterns, under the filter that looks only beside their PAM."""
    if task.limit > _PAM_MOST_EDITS:
        return math.inf
    states = (task.limit + 1) ** (2 if task.indels else 1)
    cycles, densities = 0.0, {}
    for bits, (_, _, before, after, _) in zip(information, task.fixed, strict=True):
        follows = after > before
        density = densities[follows] = 2 ** (-sum(bits[-after:] if follows else bits[:before]) / 4)
        guide = Seed(before, min(len(bits) - before - after, _PAM_ROWS), task.limit)
        cycles += density * (states * _STATE_CYCLES + _match_rate(bits, guide) * _PAM_MATCH_CYCLES)
    return cycles + sum(_PAM_CYCLES + density * _PLACE_CYCLES for density in densities.values())


def _match_rate(information: bytes, seed: Seed) -> float:
    """How often a seed may match by chance: its edits choose places, and the rest must match."""
    start, length, limit = seed
    bits = sum(information[start : start + length]) / 4 * (length - limit) / length
    return float(math.comb(length, limit) * 2 ** (_BITS_FOR_INDELS * limit - bits))
