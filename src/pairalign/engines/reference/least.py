"""The tie rule `least`: the least gapped query, and then the least gapped target.

Two gapped queries first differ where one has a gap and the other a letter, or where one ends.
So the least is made column by column: end if any optimal alignment can, else take a gap if any
can, else take a letter. No fixed order of moves does that, since a letter may stand against a
letter or a gap, and which was right shows only later. The walk carries both.

The table is that of the reversed sequences, so that walking back reads the alignment forwards.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pairalign.alignment import Path
from pairalign.engines.base import Engine
from pairalign.engines.encoding import Encoded
from pairalign.engines.items import Codes
from pairalign.engines.reference import moves
from pairalign.engines.reference.moves import BEST, DELETION, INSERTION, PAIR, fill_moves, step
from pairalign.engines.reference.table import Table
from pairalign.engines.reference.traceback import mirrored, spell
from pairalign.limits import REJECTED
from pairalign.monitor import Monitor
from pairalign.options import Task

Flags = NDArray[np.uint16]

_EACH_STATE = (1 << np.arange(5, dtype=np.uint16))[:, None]


class LeastEngine(Engine):
    """Finds paths in a full table. Scores owe nothing to ties, so `scorer` finds them."""

    def __init__(self, task: Task, scorer: Engine) -> None:
        super().__init__(task)
        self._scorer = scorer
        self.cells_per_second = scorer.cells_per_second

    def align(self, target: Codes, query: Codes, monitor: Monitor) -> Path | None:
        if self.task.min_score != REJECTED and self.score(target, query, monitor) == REJECTED:
            return None
        table = Table.of(self.task, target, query, backwards=True)
        remedy = "choose a tie rule other than 'least': no other needs the table"
        table.check_fits(moves.BYTES_PER_CELL + 1, self.task.max_memory, remedy)
        score, flags = fill_moves(table, monitor)
        columns = _least_query(flags)
        walk = _least_target(flags, columns, _completions(flags, columns))
        lengths = len(table.target), len(table.query)
        path = Path(score, spell(table, walk[::-1], 0, 0), 0, lengths[0], 0, lengths[1])
        return mirrored(path, *lengths)

    def score(self, target: Codes, query: Codes, monitor: Monitor) -> int:
        return self._scorer.score(target, query, monitor)

    def score_pairs(
        self, targets: Encoded, queries: Encoded, pairs: NDArray[np.int64], monitor: Monitor
    ) -> NDArray[np.int64]:
        return self._scorer.score_pairs(targets, queries, pairs, monitor)


class _Column(NamedTuple):
    """A column of the gapped query, and the cells `[rows, j]` from which walks may take it."""

    is_gap: bool
    rows: slice
    j: int


def _least_query(flags: Flags) -> list[_Column]:
    """Advance all the optimal walks together, dropping those whose query falls behind."""
    top, j = flags.shape[0] - 1, flags.shape[1] - 1
    states = np.array([BEST], np.uint16)
    columns = []
    while top > 0 or j > 0:
        rows = slice(top, top + len(states))
        here = flags[rows, j]
        reached = np.zeros(len(states) + 1, np.uint16)  # From the row above `top` down.
        reached[:-1] = step(here, states, DELETION)
        is_gap = bool(reached.any())
        columns.append(_Column(is_gap, rows, j))
        if not is_gap:
            reached[:-1] = step(here, states, PAIR)
            reached[1:] |= step(here, states, INSERTION)
            j -= 1
        first, last = np.flatnonzero(reached)[[0, -1]].tolist()
        top, states = top - 1 + first, reached[first : last + 1]
    return columns


def _completions(flags: Flags, columns: list[_Column]) -> list[NDArray[np.uint8]]:
    """For each query letter, last first: the states after it that can finish this gapped query.

    Each array covers the column's rows and the row above them.
    """
    after_letters = []
    top, states = 0, np.array([BEST], np.uint8)
    for is_gap, rows, j in reversed(columns):
        after = np.zeros(rows.stop - rows.start + 1, np.uint8)
        after[top - rows.start + 1 :][: len(states)] = states
        here = flags[rows, j]
        if is_gap:
            onward = step(here, _EACH_STATE, DELETION) & after[:-1]
        else:
            onward = step(here, _EACH_STATE, PAIR) & after[:-1]
            onward |= step(here, _EACH_STATE, INSERTION) & after[1:]
            after_letters.append(after)
        top, states = rows.start, ((onward != 0) * _EACH_STATE).sum(axis=0, dtype=np.uint8)
    return after_letters


def _least_target(
    flags: Flags, columns: list[_Column], completions: list[NDArray[np.uint8]]
) -> str:
    """Follow the gapped query, putting a gap in the target whenever the walk can still finish."""
    i, states, walk = flags.shape[0] - 1, BEST, []
    for is_gap, rows, j in columns:
        here = int(flags[i, j])
        if is_gap:
            i, states = i - 1, step(here, states, DELETION)
            walk.append("D")
        elif (inserted := step(here, states, INSERTION)) & completions.pop()[i - rows.start + 1]:
            states = inserted
            walk.append("I")
        else:
            i, states = i - 1, BEST
            walk.append("M")
    return "".join(walk)
