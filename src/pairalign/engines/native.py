"""The wrapper of the C++ core."""

import os
from functools import cache

import numpy as np

from pairalign import _core
from pairalign.alignment import Path
from pairalign.alignment.paths import Paths
from pairalign.engines.base import Engine, Placed
from pairalign.engines.chains import USUAL_SAMPLING, Chains, Sampling
from pairalign.engines.encoding import Encoded
from pairalign.engines.items import Codes, widened
from pairalign.errors import InputError, unknown
from pairalign.limits import REJECTED
from pairalign.monitor import Monitor
from pairalign.options import Task
from pairalign.packed import Indices

_CELLS_PER_SECOND = {"baseline": 4e9, "avx2": 1.4e10, "avx512": 2e10, "neon": 6e9}
"""Roughly, at each level that there is. A long local pair has cells four times as wide."""

_CELLS_IN_BLOCK = 1 << 15
"""Scores by cell that are rounded at a time, and stay in the cache."""


@cache
def levels() -> list[str]:
    """The vector levels that this build can use on this CPU, narrowest first."""
    return _core.levels()


def current_level() -> str:
    """The widest level, unless `PAIRALIGN_ISA` forces another."""
    forced = os.environ.get("PAIRALIGN_ISA", "").lower().removesuffix("bw")
    if not forced or forced in levels():
        return forced or levels()[-1]
    remedy = f"Unset it, or choose from {', '.join(levels())}."
    if forced in _CELLS_PER_SECOND:
        raise InputError(f"PAIRALIGN_ISA is {forced!r}, which this CPU cannot run. {remedy}")
    raise unknown("PAIRALIGN_ISA", forced, levels(), remedy)


class NativeEngine(Engine):
    """Runs the vector kernels. Tests name a `level`, and a `kernel` to overrule the choice."""

    core: _core.Aligner

    def __init__(self, task: Task, level: str | None = None, kernel: str = "auto") -> None:
        super().__init__(task)
        level = level or current_level()
        self.cells_per_second = _CELLS_PER_SECOND[level] / (
            4 if task.mode == "local" or task.scaled.is_uneven else 1
        )
        self.core = _core.Aligner(task, level, kernel)
        self.has_windows = self.core.has_windows()

    def align(self, target: Codes, query: Codes, monitor: Monitor) -> Path | None:
        target, query = widened(self.task.scaled, target, query)
        if isinstance(target, bytes):
            return self.core.align(target, query, monitor)
        return self.solve_wide(target, query, monitor, trace=True)

    def score(self, target: Codes, query: Codes, monitor: Monitor) -> int:
        target, query = widened(self.task.scaled, target, query)
        if isinstance(target, bytes):
            return self.core.score(target, query, monitor)
        path = self.solve_wide(target, query, monitor, trace=False)
        return path.score if path else REJECTED

    def solve_wide(
        self,
        target: Codes,
        query: Codes,
        monitor: Monitor,
        *,
        trace: bool,
        struck: Indices | None = None,
    ) -> Path | None:
        """For codes of 32 bits. `struck` has pairs to avoid, placed as the table is filled."""
        scaled = self.task.scaled
        cells = (scaled if self.task.ties == "left" else scaled.mirrored()).by_cell
        if cells is None:
            return _core.solve_wide(self.core, target, query, trace, monitor, None, None, struck)
        share = min(max(len(target) * len(query) // 32, _CELLS_IN_BLOCK // 8), _CELLS_IN_BLOCK)
        height = max(share // (len(query) + 1), 1)
        block = np.empty((height, len(query)), np.int64)

        def fill(first: int) -> None:
            rows = cells.rows(first, first + height)
            block[: len(rows)] = rows

        return _core.solve_wide(self.core, target, query, trace, monitor, fill, block, struck)

    def align_pairs(
        self, targets: Encoded, queries: Encoded, pairs: Indices, monitor: Monitor
    ) -> Paths:
        return Paths.from_core(*self.core.align_pairs(targets, queries, pairs, monitor))

    def score_pairs(
        self, targets: Encoded, queries: Encoded, pairs: Indices, monitor: Monitor
    ) -> Indices:
        return np.frombuffer(self.core.score_pairs(targets, queries, pairs, monitor), np.int64)

    def score_grid(
        self, targets: Encoded, queries: Encoded, scores: Indices, monitor: Monitor
    ) -> None:
        self.core.score_grid(targets, queries, scores, monitor)

    def place(self, targets: Encoded, queries: Encoded, top: int, monitor: Monitor) -> Placed:
        rows, columns, left = self.core.place(targets, queries, top, monitor)
        return Placed(rows.reshape(-1, 2), Paths.from_core(*columns), left)

    def chains(
        self,
        targets: Encoded,
        queries: Encoded,
        monitor: Monitor,
        sampling: Sampling = USUAL_SAMPLING,
    ) -> Chains:
        return Chains.of(*_core.chains(targets, queries, sampling, monitor))
