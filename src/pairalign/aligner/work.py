"""`Work`: from a block of sequences to columns of results, on whichever thread or machine."""

from collections.abc import Callable, Sized
from dataclasses import replace
from threading import Lock
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from pairalign.aligner import references
from pairalign.aligner.setup import Setup
from pairalign.alignment.batch import AlignmentBatch
from pairalign.alignment.paths import Paths
from pairalign.engines.base import Placed
from pairalign.engines.encoding import Encoded, Encoder, tells_u_from_t
from pairalign.engines.parallel import blocks
from pairalign.engines.parallel.scheduler import Executor
from pairalign.monitor import Monitor
from pairalign.packed import Indices, Sequences
from pairalign.packed.texts import byte_classes

Result = TypeVar("Result", bound=Sized)

HELD = slice(None)
"""In a block: all the sequences that the work holds for that side."""

_ONLY_U = 1
_U_AND_T = byte_classes(b"Uu", b"Tt")


class Block(NamedTuple):
    """Each side brings its own sequences, or is a slice of those that the work holds."""

    targets: Sequences | slice
    queries: Sequences | slice
    rows: Indices | None = None
    """The (target, query) indices of each pair, among this block's. None is all against all."""
    first: tuple[int, int] = (0, 0)
    """The index in the caller's input of this block's first target and query."""
    shared: bool = False
    """Whether the job as a whole is known to repay an index of each long target."""


class Work:
    """An aligner's setup, and the sequences that all the blocks of a job share.

    Those are sent to a worker once, and encoded once in each process.
    """

    def __init__(
        self, setup: Setup, targets: Sequences | None = None, queries: Sequences | None = None
    ) -> None:
        self.setup, self._held = setup, (targets, queries)
        self._lock = Lock()
        self._ready: tuple[Encoder, list[Encoded | None]] | None = None
        self._rna_targets: NDArray[np.bool_] | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return Work, (self.setup, *self._held)

    def on_rows(
        self,
        executor: Executor,
        step: Callable[[Block, Monitor], Result],
        rows: Indices,
        size: Callable[[Result], int] = len,
    ) -> list[Result]:
        """What `align` or `score` gives for consecutive blocks of pairs of the held sequences."""
        if not len(rows):
            return []
        targets, queries = self.sides(Block(HELD, HELD))
        lengths = targets.lengths[rows[:, 0]], queries.lengths[rows[:, 1]]
        shared = references.are_shared_in(self.setup, targets, queries, rows)
        cutter = blocks.Cutter(executor, blocks.total_cells(*lengths))
        runs = references.cut(cutter, *lengths, shared)
        parts = (Block(HELD, HELD, rows[run], shared=shared) for run in runs)
        return executor.results(step, parts, size)

    def align(self, block: Block, monitor: Monitor) -> Paths:
        """The path of each row."""
        paths = self.setup.engine.align_pairs(*self._encoded(block), self.setup.forecast(monitor))
        return self._on_strand(paths)

    def place(self, block: Block, top: int, monitor: Monitor) -> Placed:
        """The paths of each query in its `top` best targets, where seeds find those."""
        targets, queries, rows = self._encoded(block)
        if rows is not None:
            return Placed.none(len(self.sides(block)[1]))
        placed = self.setup.engine.place(targets, queries, top, self.setup.forecast(monitor))
        return placed._replace(paths=self._on_strand(placed.paths))

    def _on_strand(self, paths: Paths) -> Paths:
        return replace(paths, reverse=paths.found) if self.setup.strands == "-" else paths

    def score(self, block: Block, monitor: Monitor) -> Indices:
        """The scaled score of each row, or `REJECTED`."""
        return self.setup.engine.score_pairs(*self._encoded(block), self.setup.forecast(monitor))

    def score_grid(self, block: Block, monitor: Monitor, out: Indices | None = None) -> Indices:
        """The scaled scores of all against all, indexed [target, query], in `out` if given."""
        shape = tuple(map(len, self.sides(block)))
        scores = np.empty(shape, np.int64) if out is None else out
        targets, queries, rows = self._encoded(block)
        engine, forecast = self.setup.engine, self.setup.forecast(monitor)
        if rows is None:
            engine.score_grid(targets, queries, scores, forecast)
        else:
            scores[:] = engine.score_pairs(targets, queries, rows, forecast).reshape(shape)
        return scores

    def batch(self, block: Block, paths: Paths) -> AlignmentBatch:
        """Bring a block's paths home to its sequences."""
        setup = self.setup
        return AlignmentBatch(*self.sides(block), block.rows, paths, setup.scoring, setup.mode)

    def sides(self, block: Block) -> tuple[Sequences, Sequences]:
        """A block's targets and queries."""
        return _side(block.targets, self._held[0]), _side(block.queries, self._held[1])

    def _encoded(self, block: Block) -> tuple[Encoded, Encoded, Any]:
        """The codes of a block's two sides, and its rows."""
        shared, held = self._encoded_once(block)
        encoder, sides = shared.fork(), self.sides(block)
        self.setup.check_pairs(*sides, block.rows, block.first)
        targets, queries = (
            self._pack(encoder, side, k, block.first[k])
            if (codes := held[k]) is None or not isinstance(side, slice)
            else codes.take(side)
            for k, side in enumerate(block[:2])
        )
        if block.shared:
            targets.indexes.expect_many_queries()
        if "-" in self.setup.strands and tells_u_from_t(self.setup.codes):
            is_rna = self._which_are_rna(block, sides[0])
            if is_rna.any():
                return targets, *self._for_rna(encoder, sides[1], is_rna, block.rows)
        return targets, queries, block.rows

    def _encoded_once(self, block: Block) -> tuple[Encoder, list[Encoded | None]]:
        with self._lock:
            if self._ready is None:
                encoder = self.setup.encoder()
                first = block.first[0] if block.targets == HELD else 0, 0
                codes = [
                    None if side is None else self._pack(encoder, side, k, first[k])
                    for k, side in enumerate(self._held)
                ]
                self._ready = encoder, codes
            return self._ready

    def _pack(self, encoder: Encoder, sequences: Any, side: int, first: int) -> Encoded:
        role, strands = ("query", self.setup.strands) if side else ("target", "+")
        return encoder.pack(sequences, role, strands, first=first)

    def _which_are_rna(self, block: Block, targets: Sequences) -> NDArray[np.bool_]:
        if not isinstance(block.targets, slice):
            return _is_rna(targets)
        if self._rna_targets is None:
            self._rna_targets = _is_rna(_side(HELD, self._held[0]))
        return self._rna_targets[block.targets]

    def _for_rna(
        self, encoder: Encoder, queries: Sequences, is_rna: NDArray[np.bool_], rows: Indices | None
    ) -> tuple[Encoded, Indices]:
        """A query with neither T nor U has a complement of its own for the targets that are RNA."""
        if rows is None:
            rows = np.indices((len(is_rna), len(queries))).reshape(2, -1).T
        used, places = np.unique(rows[:, 1], return_inverse=True)
        given = queries.take(used)
        both = [encoder.pack(given, "query", self.setup.strands, partner=p).strands for p in "TU"]
        chosen = places + len(used) * is_rna[rows[:, 0]]
        return Encoded.of(zip(*both, strict=True)), np.column_stack((rows[:, 0], chosen))


def _side(side: Sequences | slice, held: Sequences | None) -> Sequences:
    if not isinstance(side, slice):
        return side
    assert held is not None
    return held if side == HELD else held.take(side)


def _is_rna(sequences: Sequences) -> NDArray[np.bool_]:
    return np.equal(sequences.texts().classes(_U_AND_T), _ONLY_U)
