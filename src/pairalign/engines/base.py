"""The interface that every engine offers."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np

from pairalign.alignment import Path
from pairalign.alignment.paths import Paths
from pairalign.engines.chains import USUAL_SAMPLING, Chains, Sampling, numpy_chains
from pairalign.engines.encoding import Encoded
from pairalign.monitor import Monitor
from pairalign.options import Task
from pairalign.packed import Indices


class Engine(ABC):
    """Aligns encoded sequences that have been validated. Safe to share among threads."""

    cells_per_second: float
    """A rough speed, to warn of work that would take hours."""
    core: Any = None
    """The core's aligner, if that alone gives this engine's answers."""
    has_windows = False
    """Whether an index of a long target can spare most of each table."""

    def __init__(self, task: Task) -> None:
        self.task = task

    @abstractmethod
    def align(self, target: bytes, query: bytes, monitor: Monitor) -> Path | None:
        """The alignment that the tie rule picks, or None if it falls short of `min_score`."""

    @abstractmethod
    def score(self, target: bytes, query: bytes, monitor: Monitor) -> int:
        """The best score, or `REJECTED`."""

    def best(
        self, target: bytes, strands: Sequence[bytes], monitor: Monitor
    ) -> tuple[Path | None, bool]:
        """The better alignment of one or two strands, and whether it is the second's."""
        first, *others = (self.align(target, query, monitor) for query in strands)
        if others and others[0] and (first is None or others[0][0] > first[0]):
            return others[0], True
        return first, False

    def align_pairs(
        self, targets: Encoded, queries: Encoded, pairs: Indices, monitor: Monitor
    ) -> Paths:
        """`best` for each (target index, query index) row. `reverse` marks the second strand."""
        found = [self.best(targets[t], queries.each_strand(q), monitor) for t, q in pairs]
        return Paths.of([path for path, _ in found], [second for _, second in found])

    def score_pairs(
        self, targets: Encoded, queries: Encoded, pairs: Indices, monitor: Monitor
    ) -> Indices:
        """The score on the better strand for each row of `pairs`."""
        scores = (
            max(self.score(targets[t], query, monitor) for query in queries.each_strand(q))
            for t, q in pairs
        )
        return np.fromiter(scores, np.int64, len(pairs))

    def score_grid(
        self, targets: Encoded, queries: Encoded, scores: Indices, monitor: Monitor, top: int = 0
    ) -> None:
        """Fill `scores`, which is indexed [target, query].

        With `top`, a score may be `REJECTED` if the query has that many higher ones.
        """
        pairs = np.indices(scores.shape).reshape(2, -1).T
        scores[:] = self.score_pairs(targets, queries, pairs, monitor).reshape(scores.shape)

    def chains(
        self,
        targets: Encoded,
        queries: Encoded,
        monitor: Monitor,
        sampling: Sampling = USUAL_SAMPLING,
    ) -> Chains:
        """The chains of each strand of each query, in one index of all the targets."""
        return numpy_chains(targets, queries, sampling, monitor)
