"""The NumPy engine: fill the table, find the end, walk back. It defines the right answer."""

from pairalign.alignment import Path
from pairalign.engines.base import Engine
from pairalign.engines.reference.table import Table
from pairalign.engines.reference.traceback import best_end, mirrored, trace_back
from pairalign.limits import REJECTED
from pairalign.monitor import Monitor


class NumpyEngine(Engine):
    """Complete and plain, at the speed of one NumPy expression a row."""

    cells_per_second = 3e7

    def align(self, target: bytes, query: bytes, monitor: Monitor) -> Path | None:
        backwards = self.task.ties != "left"
        table = Table.of(self.task, target, query, backwards)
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
        table = Table.of(self.task, target, query)
        score = best_end(table, table.watched_rows(monitor))[0]
        return score if score >= self.task.min_score else REJECTED
