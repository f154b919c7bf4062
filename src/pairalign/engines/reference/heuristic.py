"""What `heuristic=True` gives. This is the twin of `core/placing/place.cpp`, and defines it.

A query's guess is its alignment round the best chain in each of its best records. Seeds then tell
in which windows anything as good could lie. If those are within the budget they are filled, and
the answer is proven. Otherwise the guess stands.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from pairalign.alignment.paths import Path, UnprovenPath
from pairalign.engines.chains import Chain, KmerIndex, Sampling, find_chains, significant_score
from pairalign.engines.reference.anchors import ChainedPair, Solve
from pairalign.engines.reference.penalties import Penalties, Stretch
from pairalign.limits import REJECTED
from pairalign.modes import Boundary
from pairalign.options import Task

BUDGET = 2000
"""Cells for each letter of a query. So a target of no more letters is always aligned exactly."""

_ROUNDS = (0, BUDGET // 8), (2, BUDGET)
"""How much shorter than usual the seeds of each try at a proof are, and the rows it may leave."""
_SHORTEST_SEED = 3


class Window(NamedTuple):
    """Some letters of one record, for one strand of the query."""

    record: int
    strand: int
    start: int
    stop: int


class Placer:
    """Places queries in one index."""

    def __init__(self, task: Task, index: KmerIndex, solve: Solve) -> None:
        self._task, self._index, self._solve = task, index, solve
        self._penalties = Penalties(task.scaled, task.boundary, index)
        extends = all(extend > 0 for _, extend in task.scaled.gaps)
        self._has_windows = extends and all(task.boundary.free_ends[:2])

    def place(self, strands: list[bytes], top: int) -> tuple[list[tuple[Window, Path]], bool]:
        """The best alignment in each of the `top` best records, and whether that is proven."""
        asked = self._windows_round_chains(strands, min(top, len(self._index.records)))
        guesses = {window: self._guess(window, strands[window.strand]) for window in asked}
        scores = (path.score if path else REJECTED for path in guesses.values())
        lower_bound = max(min(scores, default=REJECTED), self._task.min_score)
        found = [(window, path) for window, path in guesses.items() if path]
        exact = [(window, path) for window, path in found if not isinstance(path, UnprovenPath)]
        filled, left = [window for window, _ in exact], []
        for strand, query in enumerate(strands):
            if (
                len(filled) < len(guesses)
                or (own := self._confine(query, strand, lower_bound, filled)) is None
            ):
                guessed = [(window, UnprovenPath._make(path)) for window, path in found]
                return self._ranked(guessed, self._task.min_score, top), False
            left += own
        paths = [(window, self._filled(window, strands[window.strand])) for window in left]
        return self._ranked(paths + exact, lower_bound, top), True

    def _windows_round_chains(self, strands: list[bytes], top: int) -> list[Window]:
        index, k, length = self._index, self._index.usual_k, len(strands[0])
        for size, stride in (k + 2, k * min(1 + length // 8192, 4)), (k, 1):
            chains: list[tuple[int, Chain]] = []
            for strand, query in enumerate(strands):
                if top == 1 and chains and 4 * chains[0][1].score > 3 * length:
                    break
                sampling = Sampling(size, stride, 2 * top + 10 if top > 1 else 0)
                chains += [
                    (strand, chain) for chain in find_chains(index, query, sampling, top == 1)
                ]
            if any(2 * chain.score >= 3 * significant_score(index, length) for _, chain in chains):
                break
        best: dict[int, Window] = {}
        for strand, chain in sorted(chains, key=lambda each: -each[1].score):
            if len(best) < top and chain.record not in best:
                best[chain.record] = Window(chain.record, strand, *self._round(chain, length))
        return list(best.values())

    def _round(self, chain: Chain, length: int) -> tuple[int, int]:
        """The window that would be proven if the chain told the penalty."""
        rows, diagonals = (
            len(self._index.records[chain.record]),
            [i - j for i, j, _ in chain.matches],
        )
        unmatched = length - sum(size for _, _, size in chain.matches)
        edits = len(diagonals) + 2 * unmatched // self._index.usual_k
        slack = min(self._penalties.most_drift(edits * self._penalties.usual_edit), length)
        start, stop = max(min(diagonals) - slack, 0), min(max(diagonals) + length + slack, rows)
        return (start, stop) if self._has_windows and 8 * (stop - start) < 7 * rows else (0, rows)

    def _boundary_of(self, window: Window) -> Boundary:
        """A query may hang over only an end that is the record's own."""
        given = self._task.boundary
        at_start = not window.start or (given.starts_anywhere and not given.start_penalty)
        at_end = window.stop == len(self._index.records[window.record])
        at_end |= given.ends_anywhere and not given.end_penalty
        free = given.free_ends
        return given._replace(free_ends=(*free[:2], free[2] and at_start, free[3] and at_end))

    def _filled(self, window: Window, query: bytes) -> Path:
        target = self._index.records[window.record][window.start : window.stop]
        return _moved(self._solve(target, query, self._boundary_of(window)), window.start)

    def _guess(self, window: Window, query: bytes) -> Path | None:
        if window.stop - window.start <= BUDGET:
            return self._filled(window, query)
        target = self._index.records[window.record][window.start : window.stop]
        pair = ChainedPair(target, query, self._task.scaled, self._boundary_of(window), self._solve)
        path = pair.between_anchors(BUDGET * len(query)) or pair.along()
        return path and _moved(path, window.start)

    def _confine(
        self, query: bytes, strand: int, lower_bound: int, filled: list[Window]
    ) -> list[Window] | None:
        """The windows that are left to fill, if they are within the budget."""
        index = self._index
        if len(index.records) == 1 and Window(0, strand, 0, index.length) in filled:
            return []
        if lower_bound == REJECTED:
            return None
        if (penalty := self._penalties.perfect(query) - lower_bound) < 0:
            return []
        inside = Stretch(0, 0)
        for record, _, start, stop in [window for window in filled if window.strand == strand][:1]:
            inside = Stretch(int(index.bounds[record]) + start, int(index.bounds[record]) + stop)
        for k, most_rows in ((index.usual_k - shorter, rows) for shorter, rows in _ROUNDS):
            stretches = (
                self._penalties.confine(query, k, penalty, inside) if k >= _SHORTEST_SEED else None
            )
            if stretches is None:
                continue
            cut = [part for each in stretches for part in self._by_record(strand, *each)]
            cut = cut if self._has_windows else list(dict.fromkeys(cut))
            left = [window for window in cut if not any(_holds(own, window) for own in filled)]
            if sum(window.stop - window.start for window in left) <= most_rows:
                return left
        return None

    def _by_record(self, strand: int, start: int, stop: int) -> Iterator[Window]:
        bounds = self._index.bounds
        first, last = (np.searchsorted(bounds, [start, stop - 1], "right") - 1).tolist()
        for record in range(first, last + 1):
            low, high = bounds[record : record + 2].tolist()
            own = (max(start, low), min(stop, high)) if self._has_windows else (low, high)
            yield Window(record, strand, own[0] - low, own[1] - low)

    def _ranked(
        self, found: Iterable[tuple[Window, Path]], least: int, top: int
    ) -> list[tuple[Window, Path]]:
        """The best of each record, best first.

        The tie rule takes the earliest end. For the same end, the window with more room knows best.
        """

        def rank(each: tuple[Window, Path]) -> tuple[int, ...]:
            (record, strand, start, stop), (score, _, i, last_i, j, last_j) = each
            place = (last_i, last_j, start) if self._task.ties == "left" else (-i, -j, -stop)
            return -score, record, strand, *place

        best: dict[int, tuple[Window, Path]] = {}
        for window, path in sorted(found, key=rank):
            if path.score >= least:
                best.setdefault(window.record, (window, path))
        ranked = list(best.values())
        return ranked[:top] + [each for each in ranked[top:] if each[1].score == ranked[0][1].score]


def _holds(outer: Window, inner: Window) -> bool:
    return outer[:2] == inner[:2] and outer.start <= inner.start and inner.stop <= outer.stop


def _moved(path: Path, rows: int) -> Path:
    return path._replace(target_start=path.target_start + rows, target_end=path.target_end + rows)
