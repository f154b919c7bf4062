"""The NumPy engine: fill the table, find the end, walk back. It defines the right answer."""

from pairalign.alignment import Path
from pairalign.engines.base import Engine
from pairalign.engines.reference.table import Table
from pairalign.engines.reference.traceback import best_end, mirrored, trace_back
from pairalign.modes import Overhangs
from pairalign.monitor import Monitor
from pairalign.options import REJECTED


class NumpyEngine(Engine):
    """Complete and plain, at the speed of one NumPy expression a row."""

    cells_per_second = 3e7

    def align(self, target: bytes, query: bytes, monitor: Monitor) -> Path | None:
        backwards = self.task.ties != "left"
        table = self._table(target, query, backwards)
        room = table.rows_in(self.task.max_memory)
        rows = table.watched_rows(monitor)
        stored = list(rows) if len(target) < room else None
        score, i, j = best_end(table, stored or rows)
        if score < self.task.min_score:
            return None
        upwards = (
            reversed(stored[: i + 1]) if stored else table.rows_upwards(table.first_row(), i, room)
        )
        path = trace_back(table, upwards, j, gap_first=self.task.ties == "gap-first")
        return mirrored(path, len(target), len(query)) if backwards else path

    def score(self, target: bytes, query: bytes, monitor: Monitor) -> int:
        table = self._table(target, query, backwards=False)
        score = best_end(table, table.watched_rows(monitor))[0]
        return score if score >= self.task.min_score else REJECTED

    def _table(self, target: bytes, query: bytes, backwards: bool) -> Table:
        free = Overhangs.of(self.task.mode, len(target), len(query), self.task.min_overlap)
        if backwards:
            target, query, free = target[::-1], query[::-1], free.mirrored()
        return Table(target, query, self.task.scaled, free)
