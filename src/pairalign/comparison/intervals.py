"""Finding which of many stretches overlap another."""

from collections import defaultdict
from collections.abc import Iterable

_BIN = 256
"""Letters in each stretch that has a list of its own."""


class Intervals:
    """Stretches, each given as its start, its end and a number. Several may share a number."""

    def __init__(self, stretches: Iterable[tuple[int, int, int]]) -> None:
        self._bins = defaultdict(list)
        for stretch in stretches:
            for index in _bins(*stretch[:2]):
                self._bins[index].append(stretch)

    def overlapping(self, start: int, end: int) -> list[int]:
        """The numbers of those that share a letter with this stretch, in order."""
        found = {
            number
            for index in _bins(start, end)
            for first, last, number in self._bins.get(index, ())
            if first < end and start < last
        }
        return sorted(found)


def _bins(start: int, end: int) -> range:
    return range(start // _BIN, (end - 1) // _BIN + 1)
