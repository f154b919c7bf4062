"""Searching a database: score every pair, keep the best of each query, and trace only those."""

from collections.abc import Iterator
from contextlib import closing
from functools import partial
from operator import length_hint
from typing import NamedTuple, Self

import numpy as np

from pairalign.aligner.setup import Setup
from pairalign.aligner.work import HELD, Block, Work
from pairalign.alignment import Hit
from pairalign.limits import REJECTED
from pairalign.monitor import Monitor
from pairalign.packed import Indices, Sequences
from pairalign.packed.intake import as_chunks
from pairalign.packed.listed import Listed
from pairalign.parallel import blocks
from pairalign.parallel.scheduler import Executor
from pairalign.sequences import Record


class _Leaders(NamedTuple):
    """Scored pairs, as parallel vectors."""

    queries: Indices
    targets: Indices
    scores: Indices

    @classmethod
    def best_of(cls, parts: list[Self], top: int) -> Self:
        """The `top` best of each query, sorted by query and then by rank."""
        pooled = cls._make(map(np.concatenate, zip(*parts, strict=True)))
        order = np.lexsort((pooled.targets, -pooled.scores, pooled.queries))
        queries = pooled.queries[order]
        ranks = np.arange(len(order)) - np.searchsorted(queries, queries)
        return cls._make(column[order[ranks < top]] for column in pooled)


def search(
    setup: Setup, executor: Executor, database: object, queries: Sequences, top: int
) -> list[list[Hit]]:
    """For each query, its `top` best hits. An empty alignment is no hit."""
    top = min(top, 2**62)
    chunks = as_chunks(database, "target")
    hits: list[list[Hit]] = [[] for _ in range(len(queries))]
    if not hits:
        return hits
    executor.total = length_hint(database) * len(queries)
    best, kept = _score_all(executor, Work(setup, queries=queries), chunks, queries, top)
    executor.total = executor.done + len(best.queries)

    indices, places = np.unique(best.targets, return_inverse=True)
    targets = Listed([kept[index] for index in indices.tolist()], "target")
    work, rows = Work(setup, targets, queries), np.column_stack((places, best.queries))
    cells = targets.lengths[places] * queries.lengths[best.queries]
    cutter = blocks.Cutter(executor, float(cells.sum(dtype=float)))
    parts = (Block(HELD, HELD, rows[part]) for part in cutter.cut(cells, blocks.MOST_TRACED))
    ranked = zip(best.queries.tolist(), best.targets.tolist(), strict=True)
    with closing(executor.map(work.align, parts)) as results:
        for block, paths in results:
            executor.done += len(paths)
            for found, (query, index) in zip(work.batch(block, paths), ranked, strict=False):
                if found.cigar:
                    hits[query].append(Hit(found, index))
    return hits


def _score_all(
    executor: Executor,
    work: Work,
    chunks: Iterator[tuple[int, Sequences]],
    queries: Sequences,
    top: int,
) -> tuple[_Leaders, dict[int, str | Record]]:
    """The leaders, and their targets by index, as the database cannot be read again."""
    none = np.empty(0, np.int64)
    parts, kept = [_Leaders(none, none, none)], dict[int, str | Record]()
    grids = _blocks(executor, chunks, queries.lengths)
    with closing(executor.map(partial(_best_of_block, work, top), grids)) as results:
        for block, leaders in results:
            parts.append(leaders)
            targets, run = work.sides(block)
            executor.done += len(targets) * len(run)
            if block.first[1] + len(run) == len(queries):
                parts = [_Leaders.best_of(parts, top)]
                indices, first = np.unique(parts[0].targets), block.first[0]
                old, new = indices[indices < first], indices[indices >= first]
                kept = {index: kept[index] for index in old.tolist()}
                kept.update(zip(new.tolist(), targets.objects(new - first), strict=True))
    return parts[0], kept


def _blocks(
    executor: Executor, chunks: Iterator[tuple[int, Sequences]], query_lengths: Indices
) -> Iterator[Block]:
    """Each chunk of the database, against each run of the queries in turn."""
    cutter = blocks.Cutter(executor)
    for first, chunk in chunks:
        for targets, runs in cutter.strips(chunk.lengths, query_lengths):
            some = chunk.take(targets)
            for run in runs:
                yield Block(some, run, first=(first + targets.start, run.start))


def _best_of_block(work: Work, top: int, block: Block, monitor: Monitor) -> _Leaders:
    scores = work.score_grid(block, monitor)
    floor = REJECTED + 1
    if len(scores) > top:
        floor = np.maximum(np.partition(scores, -top, axis=0)[-top], floor)
    targets, queries = np.nonzero(scores >= floor)
    found = _Leaders(block.first[1] + queries, block.first[0] + targets, scores[targets, queries])
    return _Leaders.best_of([found], top)
