"""All the optimal paths through a table: how many there are, and each in turn.

A path does not count if it only pads a shorter optimal one with columns that add up to nothing.
So a walk back stops at the first start that it meets, and never passes through another end.
"""

from collections.abc import Iterator
from functools import cache
from heapq import heapify, heappop, heappush

import numpy as np

from pairalign.alignment import Path
from pairalign.engines.reference.moves import (
    BEST,
    DELETION,
    END,
    GAPS,
    INSERTION,
    PAIR,
    START,
    fill_moves,
    step,
)
from pairalign.engines.reference.table import Table
from pairalign.engines.reference.traceback import spell
from pairalign.monitor import Monitor

_MOVES = (("M", 1, 1, PAIR), ("D", 1, 0, DELETION), ("I", 0, 1, INSERTION))

Node = tuple[int, int, int]
"""A cell's i and j, and the set of states in which a walk stands there."""


class Optima:
    """The graph of the optimal paths of one table, read from its flags."""

    def __init__(self, table: Table, monitor: Monitor) -> None:
        self._table, self._monitor = table, monitor
        self._score, self._flags = fill_moves(table, monitor)

    def empty(self) -> Path | None:
        """The first path without columns, if such a path is optimal."""
        for i, flags in enumerate(self._flags):
            for j in np.flatnonzero(flags & (START | END) == START | END)[:1].tolist():
                return Path(self._score, "", i, i, j, j)
        return None

    def count(self) -> int:
        """The number of optimal paths with columns. Only cells on such paths are visited."""
        total = 0
        rows, width = self._flags.shape
        # For this row and the one above: column -> states -> the walks that stand there.
        here: dict[int, dict[int, int]] = {}
        for i in reversed(range(rows)):
            self._monitor.update((rows - i) * width, rows * width)
            above: dict[int, dict[int, int]] = {}
            for j in self._ends(i):
                here.setdefault(j, {})[BEST] = 1
            waiting = [-j for j in here]
            heapify(waiting)
            while waiting:
                j = -heappop(waiting)
                for states, walks in here[j].items():
                    if self._is_start(i, j, states):
                        total += walks
                        continue
                    for _, (row, column, reached) in self._steps(i, j, states):
                        if row == i and column not in here:
                            heappush(waiting, -column)
                        cell = (here if row == i else above).setdefault(column, {})
                        cell[reached] = cell.get(reached, 0) + walks
            here = above
        return total

    def paths(self) -> Iterator[Path]:
        """Each optimal path with columns, by a depth-first walk back from each end."""
        dead_ends: set[Node] = set()
        for i in range(len(self._flags)):
            for j in self._ends(i):
                for moves, (row, column, _) in self._walks((i, j, BEST), dead_ends):
                    yield Path(
                        self._score, spell(self._table, moves, row, column), row, i, column, j
                    )

    def _walks(self, end: Node, dead_ends: set[Node]) -> Iterator[tuple[str, Node]]:
        """The moves and the start of each path to `end`. A stack spares Python's own."""
        found = 0
        stack = [("", end, self._steps(*end), found)]
        while stack:
            _, node, untried, found_before = stack[-1]
            for move, reached in untried:
                if self._is_start(*reached):
                    found += 1
                    yield move + "".join(entry[0] for entry in reversed(stack)), reached
                elif reached not in dead_ends:
                    stack.append((move, reached, self._steps(*reached), found))
                    break
            else:
                stack.pop()
                if found == found_before:
                    dead_ends.add(node)

    def _ends(self, i: int) -> list[int]:
        columns: list[int] = np.flatnonzero(self._flags[i] & (START | END) == END).tolist()
        return columns

    def _is_start(self, i: int, j: int, states: int) -> bool:
        return bool(states & BEST and self._flags.item(i, j) & START)

    def _steps(self, i: int, j: int, states: int) -> Iterator[tuple[str, Node]]:
        for move, up, left, reached in _choices(self._flags.item(i, j), states):
            if (flags := self._flags.item(i - up, j - left)) & END:
                # States that hold this cell's score would end a shorter optimal path.
                reached &= GAPS & ~flags
            if reached:
                yield move, (i - up, j - left, reached)


@cache
def _choices(flags: int, states: int) -> list[tuple[str, int, int, int]]:
    steps = [(name, up, left, step(flags, states, move)) for name, up, left, move in _MOVES]
    return [choice for choice in steps if choice[-1]]
