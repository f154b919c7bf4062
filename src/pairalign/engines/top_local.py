"""Waterman and Eggert's method: each local alignment is the best that reuses no earlier pair."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from pairalign.alignment import Path
from pairalign.engines.items import Codes, widened
from pairalign.engines.reference import NumpyEngine
from pairalign.engines.reference.table import IMPOSSIBLE, Table
from pairalign.engines.reference.traceback import best_end, cells_of, mirrored, trace_back
from pairalign.errors import InputError
from pairalign.modes import Boundary
from pairalign.monitor import Forecast, Monitor
from pairalign.options import Task
from pairalign.scoring.scaled import ScaledScoring

_CORE_CELLS_PER_SECOND = 1e9


def core_paths(
    target: Codes, query: Codes, task: Task, monitor: Monitor, side: int = 0
) -> Iterator[Path]:
    """What `numpy_paths` gives, filling again only the tiles that a hit changes.

    Tests name the `side` of a tile, to overrule the choice.
    """
    from pairalign import _core
    from pairalign.engines.native import NativeEngine

    target, query = widened(task.scaled, target, query)
    if (
        task.scaled.is_uneven
        or task.scaled.by_position is not None
        or not isinstance(target, bytes)
    ):
        yield from _scanned_paths(target, query, task, monitor)
        return
    try:
        search = _core.TopLocal(NativeEngine(task).core, target, query, side)
    except _core.BudgetError as least:
        raise InputError(
            f"the top local alignments of {len(target):,} and {len(query):,} letters need "
            f"{least} of memory for each strand; raise max_memory, or search in parts",
            option="max_memory",
        ) from None
    watch = Forecast(monitor, _CORE_CELLS_PER_SECOND)
    while path := search.next(watch):
        yield path


def _scanned_paths(target: Codes, query: Codes, task: Task, monitor: Monitor) -> Iterator[Path]:
    """For what tiles do not take, the prefix scan fills the whole table again for each hit."""
    from pairalign.engines.native import NativeEngine

    engine = NativeEngine(replace(task, min_score=max(task.min_score, 1)))
    codes = [np.asarray(memoryview(side)).astype(np.uint32) for side in (target, query)]
    struck, watch = np.empty((0, 2), np.int64), Forecast(monitor, engine.cells_per_second)
    while path := engine.solve_wide(codes[0], codes[1], watch, trace=True, struck=struck):
        yield path
        filled = path if task.ties == "left" else mirrored(path, len(target), len(query))
        struck = np.concatenate([struck, _pairs_on(filled)])


def _pairs_on(path: Path) -> NDArray[np.int64]:
    cells = cells_of(path)
    return np.asarray(cells[:-1][np.diff(cells, axis=0).all(axis=1)])


def numpy_paths(target: Codes, query: Codes, task: Task, monitor: Monitor) -> Iterator[Path]:
    """The paths that score above zero and reach `min_score`, best first.

    This is the definition: strike out the pairs of each hit, and fill the whole table again.
    """
    backwards = task.ties != "left"
    table = _StruckTable.of(task, target, query, backwards)
    room = table.rows_in(task.max_memory)
    watch = Forecast(monitor, NumpyEngine.cells_per_second)
    while True:
        score, i, j = best_end(table, table.watched_rows(watch))
        if score < max(task.min_score, 1):
            return
        upwards = table.rows_upwards(table.first_row(), i, room)
        path = trace_back(table, upwards, j, gap_first=task.ties == "gap-first")
        table.strike(path)
        yield mirrored(path, len(table.target), len(table.query)) if backwards else path


class _StruckTable(Table):
    """A local table in which some pairs of letters may no longer be aligned."""

    def __init__(
        self, target: bytes, query: bytes, scaled: ScaledScoring, boundary: Boundary
    ) -> None:
        super().__init__(target, query, scaled, boundary)
        self._struck: defaultdict[int, list[int]] = defaultdict(list)

    def strike(self, path: Path) -> None:
        """Forbid the pairs on a path. A later path may still cross it in a gap."""
        for i, j in _pairs_on(path).tolist():
            self._struck[i].append(j)

    def pair_scores(self, i: int, j: slice) -> NDArray[np.int64]:
        scores = super().pair_scores(i, slice(None)).copy()
        scores[self._struck.get(i, [])] = IMPOSSIBLE
        return scores[j]
