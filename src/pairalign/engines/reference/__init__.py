"""The NumPy engine: fill the table, find the end, walk back. It defines the right answer."""

from dataclasses import replace

import numpy as np

from pairalign.alignment.paths import Path, Paths
from pairalign.engines.base import Engine, Placed
from pairalign.engines.chains import index_of
from pairalign.engines.encoding import Encoded
from pairalign.engines.items import Codes
from pairalign.engines.reference import heuristic, penalties
from pairalign.engines.reference.table import Table
from pairalign.engines.reference.traceback import best_end, mirrored, trace_back
from pairalign.limits import REJECTED
from pairalign.modes import Boundary
from pairalign.monitor import Monitor
from pairalign.packed import Indices


class NumpyEngine(Engine):
    """Complete and plain, at the speed of one NumPy expression a row."""

    cells_per_second = 3e7

    def align(self, target: Codes, query: Codes, monitor: Monitor) -> Path | None:
        return self._align(target, query, self.task.boundary, self.task.min_score, monitor)

    def _align(
        self, target: Codes, query: Codes, boundary: Boundary, least: int, monitor: Monitor
    ) -> Path | None:
        backwards = self.task.ties != "left"
        table = Table.of(self.task, target, query, backwards, boundary)
        room = table.rows_in(self.task.max_memory)
        rows = table.watched_rows(monitor)
        stored = list(rows) if len(table.target) < room else None
        score, i, j = best_end(table, stored or rows)
        if score < least:
            return None
        upwards = (
            reversed(stored[: i + 1]) if stored else table.rows_upwards(table.first_row(), i, room)
        )
        path = trace_back(table, upwards, j, gap_first=self.task.ties == "gap-first")
        return mirrored(path, len(table.target), len(table.query)) if backwards else path

    def align_pairs(
        self, targets: Encoded, queries: Encoded, pairs: Indices, monitor: Monitor
    ) -> Paths:
        if not self.task.heuristic:
            return super().align_pairs(targets, queries, pairs, monitor)
        parts = []
        for t, q in pairs.tolist():
            pair = targets.take(slice(t, t + 1)), queries.take(slice(q, q + 1))
            placed, proven = self._place(*pair, 1, monitor)
            if len(placed.left):
                parts.append(super().align_pairs(*pair, np.zeros((1, 2), np.int64), monitor))
            else:
                parts.append(
                    replace(placed.paths or Paths.of([None]), unproven=np.array([not proven]))
                )
        return Paths.joined(parts)

    def place(self, targets: Encoded, queries: Encoded, top: int, monitor: Monitor) -> Placed:
        return self._place(targets, queries, top, monitor)[0]

    def _place(
        self, targets: Encoded, queries: Encoded, top: int, monitor: Monitor
    ) -> tuple[Placed, bool]:
        """Also whether all is proven. Only under `heuristic` do seeds matter to this engine."""

        def solve(target: Codes, query: Codes, boundary: Boundary) -> Path:
            path = self._align(target, query, boundary, REJECTED, monitor)
            assert path is not None
            return path

        task, records = self.task, [targets[t] for t in range(len(targets))]
        if not (
            task.heuristic
            and penalties.covers(task.scaled, task.boundary)
            and sum(map(len, records)) > heuristic.BUDGET
            and queries.strands[0].sizes.any()
            and index_of(*records).is_dna
        ):
            return Placed.none(len(queries)), True
        placer = heuristic.Placer(task, index_of(*records), solve)
        results = [placer.place(queries.each_strand(q), top) for q in range(len(queries))]
        found = [(q, *each) for q, (own, _) in enumerate(results) for each in own]
        rows = np.array([(window.record, q) for q, window, _ in found], np.int64).reshape(-1, 2)
        paths = Paths.of([path for *_, path in found], [w.strand > 0 for _, w, _ in found])
        return Placed(rows, paths, rows[:0, 0]), all(proven for _, proven in results)

    def score(self, target: Codes, query: Codes, monitor: Monitor) -> int:
        table = Table.of(self.task, target, query)
        score = best_end(table, table.watched_rows(monitor))[0]
        return score if score >= self.task.min_score else REJECTED
