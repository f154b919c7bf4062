"""The interface that every engine offers."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from pairalign.alignment import Path
from pairalign.alignment.paths import Paths
from pairalign.engines.chains import USUAL_SAMPLING, Chains, Sampling, numpy_chains
from pairalign.engines.encoding import Encoded
from pairalign.engines.items import Codes
from pairalign.monitor import Monitor
from pairalign.options import Task
from pairalign.packed import Indices

_LONG = 1000
"""Letters in a target, from which on seeds may spare one pair a strand."""


class Placed(NamedTuple):
    """The best targets of some queries: by query, best first, and earlier ones first on a tie.

    All that tie with the best are there, however many were asked for.
    """

    rows: Indices
    """The (target index, query index) of each path."""
    paths: Paths
    left: Indices
    """The other queries, for which a grid is quicker."""

    @classmethod
    def none(cls, queries: int) -> "Placed":
        """Leaving so many queries."""
        return cls(np.empty((0, 2), np.int64), Paths.absent(0), np.arange(queries))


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
    def align(self, target: Codes, query: Codes, monitor: Monitor) -> Path | None:
        """The alignment that the tie rule picks, or None if it falls short of `min_score`."""

    @abstractmethod
    def score(self, target: Codes, query: Codes, monitor: Monitor) -> int:
        """The best score, or `REJECTED`."""

    def best(
        self, target: bytes, strands: Sequence[bytes], monitor: Monitor
    ) -> tuple[Path | None, bool]:
        """The better alignment of one or two strands, and whether it is the second's."""
        if self.task.heuristic or (len(strands) > 1 and len(target) >= _LONG):
            sides = Encoded.of_bytes([target]), Encoded.of_bytes(strands)
            paths = self.align_pairs(*sides, np.zeros((1, 2), np.int64), monitor)
            return next(iter(paths)), bool(paths.reverse[0])
        return self._better(target, strands, monitor)

    def best_score(self, target: bytes, strands: Sequence[bytes], monitor: Monitor) -> int:
        """The better score of one or two strands."""
        if len(strands) > 1 and len(target) >= _LONG:
            sides = Encoded.of_bytes([target]), Encoded.of_bytes(strands)
            return int(self.score_pairs(*sides, np.zeros((1, 2), np.int64), monitor)[0])
        return max(self.score(target, query, monitor) for query in strands)

    def _better(
        self, target: bytes, strands: Sequence[bytes], monitor: Monitor
    ) -> tuple[Path | None, bool]:
        first, *others = (self.align(target, query, monitor) for query in strands)
        if others and others[0] and (first is None or others[0][0] > first[0]):
            return others[0], True
        return first, False

    def align_pairs(
        self, targets: Encoded, queries: Encoded, pairs: Indices, monitor: Monitor
    ) -> Paths:
        """`best` for each (target index, query index) row. `reverse` marks the second strand."""
        found = [self._better(targets[t], queries.each_strand(q), monitor) for t, q in pairs]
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
        self, targets: Encoded, queries: Encoded, scores: Indices, monitor: Monitor
    ) -> None:
        """Fill `scores`, which is indexed [target, query]."""
        pairs = np.indices(scores.shape).reshape(2, -1).T
        scores[:] = self.score_pairs(targets, queries, pairs, monitor).reshape(scores.shape)

    def place(self, targets: Encoded, queries: Encoded, top: int, monitor: Monitor) -> Placed:
        """Each query's alignments in its `top` best targets, where one index of all finds them."""
        return Placed.none(len(queries))

    def chains(
        self,
        targets: Encoded,
        queries: Encoded,
        monitor: Monitor,
        sampling: Sampling = USUAL_SAMPLING,
    ) -> Chains:
        """The chains of each strand of each query, in one index of all the targets."""
        return numpy_chains(targets, queries, sampling, monitor)
