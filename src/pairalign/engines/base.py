"""The interface that every engine offers."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pairalign.alignment import Path
from pairalign.engines.encoding import Packed
from pairalign.monitor import Monitor
from pairalign.options import Task


class Engine(ABC):
    """Aligns encoded sequences that have been validated. Safe to share among threads."""

    cells_per_second: float
    """A rough speed, to warn of work that would take hours."""
    core: Any = None
    """The core's aligner, if that alone gives this engine's answers."""

    def __init__(self, task: Task) -> None:
        self.task = task

    @abstractmethod
    def align(self, target: bytes, query: bytes, monitor: Monitor) -> Path | None:
        """The alignment that the tie rule picks, or None if it falls short of `min_score`."""

    @abstractmethod
    def score(self, target: bytes, query: bytes, monitor: Monitor) -> int:
        """The best score, or `REJECTED`."""

    def align_pairs(
        self, targets: Packed, queries: Packed, pairs: NDArray[np.int64], monitor: Monitor
    ) -> list[Path | None]:
        """`align` on one thread for each (target index, query index) row of `pairs`."""
        return [self.align(targets[t], queries[q], monitor) for t, q in pairs]

    def score_pairs(
        self, targets: Packed, queries: Packed, pairs: NDArray[np.int64], monitor: Monitor
    ) -> NDArray[np.int64]:
        """`score` on one thread for each (target index, query index) row of `pairs`."""
        return np.array([self.score(targets[t], queries[q], monitor) for t, q in pairs], np.int64)
