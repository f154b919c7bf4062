"""Stretches of a record: joining them, what lies between, and finding those that overlap."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from typing import TypeAlias

Span: TypeAlias = tuple[int, int]


class Intervals:
    """Stretches, each given as its start, its end and a number. Several may share a number."""

    def __init__(self, stretches: Iterable[tuple[int, int, int]]) -> None:
        stretches = sorted(stretches, key=lambda stretch: stretch[2])
        self._edges = edges = sorted({edge for stretch in stretches for edge in stretch[:2]})
        self._before: list[list[int]] = [[] for _ in range(len(edges) + 1)]
        """The numbers that lie just before each edge."""
        for start, end, number in stretches:
            for numbers in self._before[bisect_right(edges, start) : bisect_right(edges, end)]:
                numbers += [number] * (number not in numbers[-1:])

    def overlapping(self, start: int, end: int) -> list[int]:
        """The numbers of those that share a letter with this stretch, in order. Do not alter it."""
        first, last = bisect_right(self._edges, start), bisect_left(self._edges, end)
        if first == last:
            return self._before[first]
        return sorted(set().union(*self._before[first : last + 1]))


def merged(spans: Iterable[Span]) -> list[Span]:
    """Stretches in order, of which none touches another."""
    joined: list[Span] = []
    for start, end in sorted(spans):
        if joined and start <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(joined[-1][1], end)
        elif start < end:
            joined.append((start, end))
    return joined


def between(spans: Iterable[Span], length: int) -> list[Span]:
    """The stretches of a record that none of these has."""
    left_out, reached = [], 0
    for start, end in *merged(spans), (length, length):
        if reached < start:
            left_out.append((reached, start))
        reached = end
    return left_out
