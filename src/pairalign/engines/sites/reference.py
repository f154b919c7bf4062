"""What a site is, in NumPy.

Let d(e) be the fewest edits between the query and a stretch of the target that ends at e. A local
minimum is a run of equal d(e), within the limit, with a higher value or the target's end on each
side. Every exact occurrence is a site. Every other local minimum gives one: the end whose `left`
alignment has the fewest gap letters, then the first. Without indels, every place within the limit
is a site.

A circle has no ends: it is searched as if it went on for ever, and a site that is longer than the
circle is dropped. If d never changes on it, that is one local minimum.
"""

from collections.abc import Iterator
from itertools import groupby, islice
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from pairalign.engines.sites import SiteEngine, Sites, SiteTask, Stretch
from pairalign.monitor import Monitor
from pairalign.scoring.scaled import NO_CODE

Codes: TypeAlias = NDArray[np.uint8]

_FAR = 2**30


class NumpySiteEngine(SiteEngine):
    """Searches the whole of each target that starts in a stretch."""

    def __init__(self, task: SiteTask) -> None:
        self._task = task

    def find(self, stretch: Stretch, monitor: Monitor) -> Sites | None:
        rows, runs = [], []
        for index, raw in islice(enumerate(stretch.raws()), 1 if stretch.start else 0, None):
            codes = raw.translate(self._task.codes)
            if NO_CODE in codes:
                return None
            for number, pattern in enumerate(self._task.patterns):
                pair = _Pair(self._task, codes, bool(stretch.circular[index]), pattern, monitor)
                for start, moves in pair.sites():
                    own = [len(list(run)) << 2 | "=XID".index(m) for m, run in groupby(moves)]
                    end, distance = start + _span(moves), len(moves) - moves.count("=")
                    rows.append((index, number, start, end, distance, len(own)))
                    runs += own
                monitor.ran("numpy", len(codes) * len(pattern))
        columns = np.array(rows, np.int64).reshape(-1, 6).T
        return Sites._make([*columns, np.array(runs, np.uint32)])


class _Pair:
    """One target and one pattern."""

    def __init__(
        self, task: SiteTask, target: bytes, circular: bool, pattern: bytes, monitor: Monitor
    ) -> None:
        self._task, self._monitor = task, monitor
        self._size, self._circular = len(target), circular
        self._differs = ~task.same[np.frombuffer(pattern, np.uint8)]
        """[query position, target code]"""
        self._target: Codes = np.frombuffer(target, np.uint8)
        self._origin = 0
        if circular and target:
            # Room for an alignment before the origin, and for a minimum to run on after a turn.
            self._origin = len(pattern) + task.limit
            places = np.arange(-self._origin, 2 * len(target) + 1)
            self._target = self._target[places % len(target)]

    def sites(self) -> Iterator[tuple[int, str]]:
        """The start of each site, and its alignment as an operation for each column."""
        for end, moves in self._local_minima() if self._task.indels else self._gapless():
            if _span(moves) <= self._size:
                yield (end - _span(moves) - self._origin) % self._size, moves

    def _gapless(self) -> Iterator[tuple[int, str]]:
        length = len(self._differs)
        first = max(self._origin + 1 - length, 0)
        count = max(self._origin + self._size + 1 - length - first, 0)
        mismatches = np.zeros(count, np.int32)
        for j, differs in enumerate(self._differs):
            mismatches += differs[self._target[first + j : first + j + count]]
            self._monitor.update(0, 0)
        for start in (first + np.flatnonzero(mismatches <= self._task.limit)).tolist():
            wrong = self._differs[np.arange(length), self._target[start : start + length]]
            yield start + length, "".join("=X"[column] for column in wrong.tolist())

    def _local_minima(self) -> Iterator[tuple[int, str]]:
        d = np.append(np.minimum(self._distances(), self._task.limit + 1), _FAR)
        first, last = self._origin + 1, self._origin + self._size
        for end in (first + np.flatnonzero(d[first : last + 1] == 0)).tolist():
            yield end, "=" * len(self._differs)
        changes = 1 + np.flatnonzero(np.diff(d))
        starts, stops = changes[:-1], changes[1:]
        is_minimum = (d[starts] < d[starts - 1]) & (d[starts] < d[stops])
        is_minimum &= (first <= starts) & (starts <= last)
        minima = list(zip(starts[is_minimum].tolist(), stops[is_minimum].tolist(), strict=True))
        if self._circular and self._size and (d[first : last + 1] == d[first]).all():
            minima = [(first, last + 1)]
        for start, stop in minima:
            if 0 < d[start] <= self._task.limit:
                ends = ((end, self._left_path(end, int(d[start]))) for end in range(start, stop))
                yield min(ends, key=lambda site: site[1].count("I") + site[1].count("D"))

    def _distances(self) -> NDArray[np.int64]:
        """d(e) for every e from 0."""
        row = np.zeros(len(self._target) + 1, np.int64)
        for differs in self._differs:
            row = _with_deletions(np.minimum(row + 1, _shifted(row[:-1] + differs[self._target])))
            self._monitor.update(0, 0)
        return row

    def _left_path(self, end: int, distance: int) -> str:
        """Walk back from `end`, taking a pair if it explains the cell, else a deletion.

        No path of this cost strays more than `distance` diagonals, so the table holds only those.
        """
        self._monitor.update(0, 0)
        length = len(self._differs)
        diagonals = np.arange(end - length - distance, end - length + distance + 1)
        table = [np.where(diagonals < 0, _FAR, 0)]
        for j, differs in enumerate(self._differs):
            paired = table[j] + differs[self._target.take(diagonals + j, mode="clip")]
            table.append(_with_deletions(np.minimum(paired, _shifted(table[j][:0:-1])[::-1] + 1)))
        moves, i, j = [], end, length
        while j:
            k = i - j - diagonals[0]
            wrong = int(self._differs[j - 1, self._target[i - 1]])
            if table[j][k] == table[j - 1][k] + wrong:
                moves.append("=X"[wrong])
            else:
                moves.append("D" if k and table[j][k] == table[j][k - 1] + 1 else "I")
            i, j = i - (moves[-1] != "I"), j - (moves[-1] != "D")
        return "".join(reversed(moves))


def _span(moves: str) -> int:
    return len(moves) - moves.count("I")


def _shifted(row: NDArray[np.int64]) -> NDArray[np.int64]:
    return np.concatenate(([_FAR], row))


def _with_deletions(row: NDArray[np.int64]) -> NDArray[np.int64]:
    """Let each cell be reached from any before it, for one edit a step."""
    steps = np.arange(len(row))
    return np.asarray(np.minimum.accumulate(row - steps) + steps)
