"""Aligning the pairs of one block, wherever it runs, and bringing the alignments home."""

from collections.abc import Callable, Generator, Iterable
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeVar

import numpy as np

from pairalign.aligner import Aligner
from pairalign.alignment import Alignment, path_of
from pairalign.errors import InputError
from pairalign.monitor import Monitor
from pairalign.parallel.blocks import Indices, Sequences

Result = TypeVar("Result")


class Pairs(NamedTuple):
    """Sequences, and rows of (target index, query index) that pair them."""

    targets: Sequences
    queries: Sequences
    rows: Indices
    first: tuple[int, int] = (0, 0)
    """The numbers in the whole input of `targets[0]` and `queries[0]`, for messages."""

    def align(self, aligner: Aligner, monitor: Monitor) -> list[Alignment | None]:
        """The alignment of each row."""
        return self._run(aligner.align_many, aligner, monitor)

    def score(self, aligner: Aligner, monitor: Monitor) -> Any:
        """The score of each row, as a vector."""
        return self._run(aligner.score_many, aligner, monitor)

    def _run(self, many: Callable[..., Result], aligner: Aligner, monitor: Monitor) -> Result:
        # The aligner encodes all that it is given, so give it only the stretch in use.
        low, high = self.rows.min(axis=0), self.rows.max(axis=0) + 1
        targets, queries = self.targets[low[0] : high[0]], self.queries[low[1] : high[1]]
        rows = self.rows - low
        in_step = (np.arange(len(rows)) == rows.T).all()  # Then the aligner has a quicker way.
        with self.blame(aligner, monitor):
            return many(targets, queries, pairs=None if in_step else rows, monitor=monitor)

    @contextmanager
    def blame(self, aligner: Aligner, monitor: Monitor) -> Generator[None, None, None]:
        """Reword a batch's error, whose numbers count from the start of the block."""
        try:
            yield
        except InputError:
            for t, q in self.rows.tolist():
                target, query = self.targets[t], self.queries[q]
                try:
                    aligner.score(target, query, monitor)
                except InputError as error:
                    unnamed = isinstance(target, str) or isinstance(query, str)
                    place = f" (target index {t + self.first[0]}, query index {q + self.first[1]})"
                    raise InputError(f"{error}{place if unnamed else ''}") from None
            raise


def side_by_side(targets: Sequences, queries: Sequences, first: int = 0) -> Pairs:
    """Each target with the query at the same position."""
    return Pairs(targets, queries, np.arange(len(targets)).repeat(2).reshape(-1, 2), (first, first))


class Found:
    """A block's alignments. Pickling leaves their sequences behind, as the receiver has them."""

    def __init__(self, alignments: list[Alignment | None]) -> None:
        self._alignments = alignments
        self._paths: list[tuple[Any, ...] | None] = []

    def __getstate__(self) -> dict[str, Any]:
        paths = [None if found is None else _stripped(found) for found in self._alignments]
        return {"_alignments": [], "_paths": paths}

    def alignments(self, pairs: Pairs) -> Iterable[Alignment | None]:
        """The alignments, given the pairs that they are of."""
        if not self._paths:
            return self._alignments
        return [
            None if path is None else Alignment(pairs.targets[t], pairs.queries[q], *path)
            for (t, q), path in zip(pairs.rows.tolist(), self._paths, strict=True)
        ]


def _stripped(found: Alignment) -> tuple[Any, ...]:
    return path_of(found), found.scoring, found.mode, found.strand
