"""Searching a database: score every pair, keep the best of each query, and trace only those."""

from collections.abc import Iterable, Iterator
from contextlib import closing
from functools import partial
from itertools import islice
from operator import length_hint
from typing import Any, NamedTuple, Self, Unpack

import numpy as np
from numpy.typing import NDArray

from pairalign.aligner import Aligner
from pairalign.alignment import Hit
from pairalign.engines.encoding import as_sequences, lengths_of
from pairalign.errors import whole_number
from pairalign.jobs.arguments import ClientLike, ScoringLike, as_aligner, open_executor
from pairalign.jobs.pairs import Pairs
from pairalign.jobs.stream import align_paired
from pairalign.monitor import Monitor
from pairalign.options import OptionValues
from pairalign.parallel import blocks
from pairalign.parallel.blocks import Indices, Sequences
from pairalign.parallel.scheduler import Executor
from pairalign.scoring import Scoring
from pairalign.sequences import Record, SequenceLike


def search(
    targets: Iterable[SequenceLike],
    queries: Iterable[SequenceLike],
    scoring: ScoringLike = None,
    *,
    top: int = 10,
    client: ClientLike = None,
    monitor: Monitor | None = None,
    **options: Unpack[OptionValues],
) -> list[list[Hit]]:
    """For each query, its `top` best alignments: best first, and earlier targets first on a tie.

    `targets` is the database. It is read once, as a stream, and only the best hits so far are
    kept. The default mode is `local`, or `infix` where the scoring is costs. `align_stream`
    explains the other arguments.

    >>> [hits] = search(["CCCCCCCC", "TTGATTACATT", "GATTTCA"], ["GATTACA"], top=2)
    >>> [(hit.target_index, hit.score) for hit in hits]
    [(1, 14), (2, 9)]
    """
    aligner = as_aligner(scoring, options)
    if "mode" not in options and not isinstance(scoring, Aligner):
        aligner = aligner.replace(mode=default_mode(aligner.scoring))
    top = whole_number("top", top, 1)
    database, held = blocks.as_stream(targets, "target"), as_sequences(queries, "query")
    if not held:
        return []
    with open_executor(aligner, client, monitor) as executor:
        executor.total = length_hint(targets) * len(held)
        best = _score_all(executor, aligner, database, held, top)
        executor.total = executor.done + len(best.queries)
        their_queries = map(held.__getitem__, best.queries.tolist())
        traced = list(align_paired(executor, aligner, iter(best.sequences), their_queries))
    hits = map(Hit, traced, best.targets.tolist())
    return [list(islice(hits, n)) for n in np.bincount(best.queries, minlength=len(held)).tolist()]


def default_mode(scoring: Scoring) -> str:
    """Under costs nothing is to be gained, so every local alignment would be empty."""
    return "infix" if scoring.is_costs else "local"


class _Block(NamedTuple):
    """A chunk of the database, to be scored against a run of the queries."""

    first: int
    targets: Sequences
    queries: slice


class _Leaders(NamedTuple):
    """Scored pairs, as parallel vectors."""

    queries: Indices
    targets: Indices
    scores: NDArray[Any]
    sequences: NDArray[np.object_]
    """The targets themselves, as the database cannot be read again."""

    @classmethod
    def best_of(cls, parts: list[Self], top: int) -> Self:
        """The `top` best of each query, sorted by query and then by rank."""
        pooled = cls._make(map(np.concatenate, zip(*parts, strict=True)))
        order = np.lexsort((pooled.targets, -pooled.scores, pooled.queries))
        queries = pooled.queries[order]
        ranks = np.arange(len(order)) - np.searchsorted(queries, queries)
        return cls._make(column[order[ranks < top]] for column in pooled)


def _score_all(
    executor: Executor,
    aligner: Aligner,
    database: Iterator[str | Record],
    queries: Sequences,
    top: int,
) -> _Leaders:
    none = np.empty(0, np.int64)
    parts = [_Leaders(none, none, none, np.empty(0, object))]
    work = partial(_score, aligner.replace(threads=1), queries, top)
    with closing(executor.map(work, _blocks(executor, database, lengths_of(queries)))) as results:
        for block, (rows, columns, scores) in results:
            if block.queries.start == 0:
                chunk = np.fromiter(block.targets, object, len(block.targets))
            parts.append(
                _Leaders(block.queries.start + columns, block.first + rows, scores, chunk[rows])
            )
            if block.queries.stop == len(queries):
                parts = [_Leaders.best_of(parts, top)]
            executor.done += len(block.targets) * (block.queries.stop - block.queries.start)
    return parts[0]


def _blocks(
    executor: Executor, database: Iterator[str | Record], query_lengths: Indices
) -> Iterator[_Block]:
    cutter = blocks.Cutter(executor)
    most_letters = min(blocks.CHUNK_LETTERS, blocks.LARGEST_BLOCK / max(query_lengths.max(), 1))
    for first, chunk in blocks.chunks(database, most_letters):
        cells = query_lengths * lengths_of(chunk).sum() + blocks.PAIR_OVERHEAD * len(chunk)
        for run in cutter.cut(cells, max(blocks.MOST_SCORED // len(chunk), 1)):
            yield _Block(first, chunk, run)


def _score(
    aligner: Aligner, all_queries: Sequences, top: int, block: _Block, monitor: Monitor
) -> tuple[Indices, Indices, NDArray[Any]]:
    """The target, query and score of the block's `top` best pairs for each query."""
    queries = all_queries[block.queries]
    # To find a bad sequence it is enough to try each one once.
    steps = np.arange(max(len(block.targets), len(queries)))
    rows = np.column_stack((steps % len(block.targets), steps % len(queries)))
    suspects = Pairs(block.targets, queries, rows, (block.first, block.queries.start))
    with suspects.blame(aligner, monitor):
        scores = aligner.score_matrix(block.targets, queries, monitor=monitor)
    best = np.argsort(-scores, axis=0, kind="stable")[:top]
    ranks, columns = np.nonzero(~np.isnan(np.take_along_axis(scores, best, axis=0)))
    return best[ranks, columns], columns, scores[best[ranks, columns], columns]
