"""The wrapper of the C++ core."""

import os
from functools import cache

import numpy as np
from numpy.typing import NDArray

from pairalign import _core
from pairalign.alignment import Path
from pairalign.engines.base import Engine
from pairalign.engines.encoding import Packed
from pairalign.errors import InputError, unknown
from pairalign.monitor import Monitor
from pairalign.options import Task

_CELLS_PER_SECOND = {"baseline": 4e9, "avx2": 1.4e10, "avx512": 2e10, "neon": 6e9}
"""Roughly, at each level that there is. A long local pair has cells four times as wide."""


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
        scaled, level = task.scaled, level or current_level()
        self.cells_per_second = _CELLS_PER_SECOND[level] / (4 if task.mode == "local" else 1)
        self.core = _core.Aligner(
            level=level,
            kernel=kernel,
            match=scaled.match,
            mismatch=scaled.mismatch,
            matrix=[] if scaled.matrix is None else scaled.matrix.tolist(),
            same=[] if scaled.same is None else scaled.same.tolist(),
            gaps=list(scaled.gaps),
            by_position=scaled.by_position,
            boundary=task.boundary,
            backwards=task.ties != "left",
            gap_first=task.ties == "gap-first",
            min_score=task.min_score,
            max_memory=min(task.max_memory, 2**62),
            threads=task.threads,
        )

    def align(self, target: bytes, query: bytes, monitor: Monitor) -> Path | None:
        return self.core.align(target, query, monitor)

    def score(self, target: bytes, query: bytes, monitor: Monitor) -> int:
        return self.core.score(target, query, monitor)

    def align_pairs(
        self, targets: Packed, queries: Packed, pairs: NDArray[np.int64], monitor: Monitor
    ) -> list[Path | None]:
        return self.core.align_pairs(
            targets.codes, targets.offsets, queries.codes, queries.offsets, pairs, monitor
        )

    def score_pairs(
        self, targets: Packed, queries: Packed, pairs: NDArray[np.int64], monitor: Monitor
    ) -> NDArray[np.int64]:
        return self.core.score_pairs(
            targets.codes, targets.offsets, queries.codes, queries.offsets, pairs, monitor
        )
