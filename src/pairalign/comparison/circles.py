"""Samples on a circle: the best alignment within one turn, and the same one at every rotation."""

import heapq
from itertools import count

import numpy as np

from pairalign.comparison.aligners import BLANK, Aligners, engine_of
from pairalign.comparison.letters import as_array
from pairalign.comparison.placement import Placement, placements
from pairalign.monitor import Monitor

_MOST_BLANKS = 1_000
"""With more, the second bound takes long to find and is seldom the lower."""


def best_turn(aligners: Aligners, relaxed: Placement, letters: str, monitor: Monitor) -> Placement:
    """The best alignment that uses no letter of a circle twice, given the best that may.

    A cut is where the turn starts, and the best is found by branch and bound. A range of cuts
    offers some letters twice, once at each end, so its best alignment is one bound for them all.
    For another, let both copies score 0, and add a match for one.
    """
    reference, query = aligners.references[relaxed.record], aligners.encoded([letters])
    circle, serial, engine = len(reference), count(0, -1), engine_of(aligners.whole)
    waiting: list[tuple[int, bool, int, int, int, Placement]] = []

    def solve(low: int, high: int, blanks: int = 0) -> Placement:
        target = reference.unrolled[low + blanks : high + circle - blanks]
        codes = aligners.encoded([BLANK * blanks + target + BLANK * blanks], "+")
        paths = engine.align_pairs(codes, query, np.zeros((1, 2), np.int64), monitor)
        return placements(paths, np.arange(1), relaxed.record)[0].moved(low)

    def add(low: int, high: int, found: Placement) -> None:
        bound, twice = found.score, high - low
        is_too_long = found.target_end - found.target_start > circle
        if is_too_long and twice < min(_MOST_BLANKS, circle - 1):
            bound = min(bound, solve(low, high, twice).score + aligners.match * twice)
        heapq.heappush(waiting, (-bound, is_too_long, next(serial), low, high, found))

    waiting.append((0, True, 1, 0, circle, relaxed))
    while True:
        _, is_too_long, _, low, high, found = heapq.heappop(waiting)
        if not is_too_long:
            return aligners.rescored(found, letters)
        first, last = found.target_start, found.target_end - circle
        # None of these ranges allows this alignment.
        ranges = [(low, first), (first + 1, last - 1), (last, high)]
        if (first, last) == (low, high):
            ranges = [(low, (low + high) // 2), ((low + high) // 2 + 1, high)]
        for cuts in reversed(ranges):
            if cuts[0] <= cuts[1]:
                add(*cuts, solve(*cuts))


def least_rotation(letters: str) -> int:
    """Where a circle starts that comes first in the alphabet.

    Each round keeps the starts that are least over twice as many letters. Of two that are nearer
    than that, the later cannot be the lesser, so the rounds take linear time each.
    """
    text, width = letters * 2, 8
    padded = as_array((letters * width)[: len(letters) + width] if len(letters) < width else text)
    keys = np.ndarray(len(letters), ">u8", padded, strides=(1,))
    starts = np.flatnonzero(keys == keys.min())
    while len(starts) > 1 and width < len(letters):
        starts = starts[np.diff(starts, prepend=-width - 1) > width]
        width = min(2 * width, len(letters))
        words = [text[start : start + width] for start in starts.tolist()]
        least = min(words)
        starts = starts[[each == least for each in words]]
    return int(starts[0])


def rotated(letters: str, start: int) -> str:
    """A circle, opened at another letter."""
    return letters[start:] + letters[:start]
