"""Every move that explains a score, for work that needs all optimal paths and not just one.

A walk back through the table is in one of five states: at a cell's best score, or inside a
deletion or an insertion that is scored by the first or the second gap piece. One alignment can
be explained in several ways, as when two pieces score a gap alike, or when opening a gap is free.
So a walk carries the *set* of states that explain its columns so far. Each next column then leads
to exactly one set, and different walks are different alignments.
"""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from pairalign.engines.reference.table import IMPOSSIBLE, Row, Table
from pairalign.monitor import Monitor

Bits = TypeVar("Bits", int, NDArray[Any])

# Sets of states, as bits. A move is named by the states in which a walk can make it.
BEST = PAIR = 0b00001
DELETION = 0b00110
INSERTION = 0b11000
GAPS = DELETION | INSERTION

# A cell's flags are three such sets. The lowest holds the moves that explain its best score.
_OPENED = 5
"""Shift to the moves that come from the best score of the cell before."""
_EXTENDED = 10
"""Shift to the gaps that continue a gap in the cell before."""
START = PAIR << _EXTENDED
"""An alignment may start here with nothing lost. A pair extends no gap, so this bit is spare."""
END = 1 << 15
"""An optimal alignment ends here."""

BYTES_PER_CELL = 2


def step(flags: Bits, states: Bits, move: int) -> Bits:
    """The states that `move` leads back to from a cell; none if it is not optimal there."""
    live = ((states & GAPS) | (states & BEST) * flags) & move
    opened = (live & (flags >> _OPENED)) != 0
    reached: Bits = (live & GAPS & (flags >> _EXTENDED)) | opened
    return reached


def fill_moves(table: Table, monitor: Monitor) -> tuple[int, NDArray[np.uint16]]:
    """The optimal score, and the flags of every cell."""
    table.check_gaps_split("finding every optimal move")
    flags = np.zeros((len(table.target) + 1, len(table.query) + 1), np.uint16)
    score, first_end = IMPOSSIBLE, 0
    above = None
    for row in table.watched_rows(monitor):
        _flag_moves(table, above, row, flags[row.i])
        starts = slice(len(table.starts(row.i)))
        _flag(flags[row.i, starts], START, row.best[starts] == table.start_scores(row.i))
        if columns := table.ends(row.i):
            ends = table.end_scores(row)
            if (highest := int(ends.max())) > score:
                score, first_end = highest, row.i
            _flag(flags[row.i, columns.start :], END, ends == score)
        above = row
    flags[:first_end] &= END - 1  # These ends led only until a better one came.
    return score, flags


def _flag_moves(table: Table, above: Row | None, row: Row, flags: NDArray[np.uint16]) -> None:
    best = row.best
    if above is not None:
        pair = above.best[:-1] + table.pair_scores(above.i, slice(None))
        _flag(flags[1:], PAIR | PAIR << _OPENED, pair == best[1:])
    insertions = table.insertions(row.i, best)
    for piece, (leaving, arriving) in enumerate(zip(*table.insertion_costs(row.i), strict=True)):
        if above is not None:
            state, deletion = 0b00010 << piece, row.deletion[piece]
            before = deletion + table.deletion_extend[piece]
            _flag(flags, state, deletion == best)
            _flag(flags, state << _OPENED, before == above.best - table.deletion_open[piece])
            _flag(flags, state << _EXTENDED, before == above.deletion[piece])
        state, insertion = 0b01000 << piece, insertions[piece]
        _flag(flags[1:], state, insertion == best[1:])
        _flag(flags[1:], state << _OPENED, insertion == best[:-1] - leaving[:-1] - arriving[1:])
        _flag(flags[2:], state << _EXTENDED, np.diff(insertion + arriving[1:]) == 0)


def _flag(flags: NDArray[np.uint16], bits: int, where: NDArray[np.bool_]) -> None:
    flags |= where * np.uint16(bits)
