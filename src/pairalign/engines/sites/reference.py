"""What a site is, in NumPy.

Let d(e) be the fewest edits between the query and a stretch of the target that ends at e. A local
minimum is a run of equal d(e), within the limit, with a higher value or the target's end on each
side. Every exact occurrence is a site. Every other local minimum gives one: the end whose `left`
alignment has the fewest gap letters, then the first. Without indels, every place within the limit
is a site.

A circle has no ends: it is searched as if it went on for ever, and a site that is longer than the
circle is dropped. If d never changes on it, that is one local minimum.

A pattern with fixed letters is anchored at one end. Each place where that end can lie has one best
stretch: the fewest edits, then the length nearest the pattern's, then the shorter. That is a site,
unless a better one n places away has at least n - 1 edits fewer. Its loose letters have their
`left` alignment.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby, islice
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from pairalign.engines.sites import SiteEngine, Sites, SiteTask, TargetStretch
from pairalign.monitor import Monitor
from pairalign.scoring.scaled import NO_CODE

Codes: TypeAlias = NDArray[np.uint8]

_FAR = 2**30


class NumpySiteEngine(SiteEngine):
    """Searches the whole of each target that starts in a stretch."""

    def __init__(self, task: SiteTask) -> None:
        self._task = task

    def find(self, stretch: TargetStretch, monitor: Monitor) -> Sites | None:
        rows, runs = [], []
        for index, raw in islice(enumerate(stretch.raws()), 1 if stretch.start else 0, None):
            codes = raw.translate(self._task.codes)
            if NO_CODE in codes:
                return None
            for number, pattern in enumerate(self._task.patterns):
                pair = _Pair(self._task, codes, bool(stretch.circular[index]), number, monitor)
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
        self, task: SiteTask, target: bytes, circular: bool, number: int, monitor: Monitor
    ) -> None:
        self._task, self._monitor = task, monitor
        pattern, self._fixed = task.patterns[number], task.fixed[number]
        self._size, self._circular = len(target), circular
        self._differs = ~task.same[np.frombuffer(pattern, np.uint8)]
        """[query position, target code]"""
        self._target: Codes = np.frombuffer(target, np.uint8)
        self._origin = 0
        if circular and target:
            # Room for an alignment before the origin, and for a minimum to run on after a turn.
            self._origin = len(pattern) + 4 * task.limit + 1
            places = np.arange(-self._origin, 2 * len(target) + self._origin)
            self._target = self._target[places % len(target)]

    def sites(self) -> Iterator[tuple[int, str]]:
        """The start of each site, and its alignment as an operation for each column."""
        lead, trail, before, after, _ = self._fixed
        with_gaps = self._anchored if lead or trail else self._local_minima
        for end, moves in with_gaps() if self._task.indels else self._gapless():
            if _span(moves) <= self._size:
                start = end - _span(moves) + before - self._origin
                yield start % self._size, moves[before : len(moves) - after]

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
            if not (wrong[: self._fixed.lead].any() or wrong[length - self._fixed.trail :].any()):
                yield start + length, "".join("=X"[column] for column in wrong.tolist())

    def _anchored(self) -> Iterator[tuple[int, str]]:
        lead, trail, *_, from_start = self._fixed
        length, limit = len(self._differs), self._task.limit
        # Only the ends of plain alignments within the limit can be those of a stretch.
        options: defaultdict[int, list[tuple[int, int, int, int, str]]] = defaultdict(list)
        for end in np.flatnonzero(self._distances() <= limit).tolist():
            for start in range(max(end - length - limit, 0), end - length + limit + 1):
                if end - start < lead + trail or not self._has_fixed(start, end):
                    continue
                moves = "=" * lead + self._global_path(start + lead, end - trail) + "=" * trail
                if (distance := len(moves) - moves.count("=")) <= limit:
                    rank = distance, abs(end - start - length), end - start
                    options[start if from_start else end].append((*rank, end, moves))
        best = {anchor: min(own) for anchor, own in options.items()}
        for anchor, (distance, excess, _, end, moves) in best.items():
            near = range(anchor - distance - 1, anchor + distance + 2)
            is_shadowed = any(
                best[other][:2] < (distance, excess)
                and best[other][0] + abs(other - anchor) <= distance + 1
                for other in near
                if other in best
            )
            if not is_shadowed and self._origin < end <= self._origin + self._size:
                yield end, moves

    def _has_fixed(self, start: int, end: int) -> bool:
        lead, trail = np.arange(self._fixed.lead), np.arange(-self._fixed.trail, 0)
        letters = self._target[np.concatenate((start + lead, end + trail))]
        return not self._differs[np.concatenate((lead, trail)), letters].any()

    def _global_path(self, start: int, end: int) -> str:
        """The `left` alignment of the loose letters with a whole stretch."""
        self._monitor.update(0, 0)
        loose = self._differs[self._fixed.lead : len(self._differs) - self._fixed.trail]
        wrong = loose[:, self._target[start:end]].astype(np.int64)
        table = [np.arange(end - start + 1)]
        for row in wrong:
            table.append(_with_deletions(np.minimum(table[-1] + 1, _shifted(table[-1][:-1] + row))))
        moves, i, j = [], end - start, len(loose)
        while i or j:
            if i and j and table[j][i] == table[j - 1][i - 1] + wrong[j - 1, i - 1]:
                moves.append("=X"[wrong[j - 1, i - 1]])
            else:
                moves.append("D" if i and table[j][i] == table[j][i - 1] + 1 else "I")
            i, j = i - (moves[-1] != "I"), j - (moves[-1] != "D")
        return "".join(reversed(moves))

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
