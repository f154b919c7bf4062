"""Global and local alignment with match 1, mismatch -1 and gap 1."""

from typing import NamedTuple

from pairalign.aligner.optima import count_optimal
from pairalign.aligner.tables import ScoreTable, table
from pairalign.aligner.top_local import top_local
from pairalign.alignment import Alignment
from pairalign.modes import ModeName
from pairalign.scoring import Scoring
from pairalign.sequences import Record
from pairalign.teaching.course.limits import MAX_PRINTED_CELLS, check_cells

SCORING = Scoring(match=1, mismatch=-1, gap_open=0, gap_extend=1)


class Solution(NamedTuple):
    """The table, the number of optima, and the best alignment with any that follow it."""

    table: ScoreTable
    optima: int
    alignments: list[Alignment]


def solve(x: Record, y: Record, mode: ModeName, top: int | None = None) -> Solution:
    """Align in `global` or `local` mode; with `top`, find that many local alignments."""
    remedy = f"use `pairalign align --mode {mode}`, which needs no table"
    check_cells(x.sequence, y.sequence, MAX_PRINTED_CELLS, remedy)
    filled = table(x, y, SCORING, mode=mode)
    hits = top_local(x, y, SCORING, top=top) if top else []
    return Solution(filled, count_optimal(x, y, SCORING, mode=mode), hits or [filled.alignment])
