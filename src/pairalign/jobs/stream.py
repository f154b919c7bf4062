"""Aligning streams of any length, with results in input order."""

from collections.abc import Generator, Iterable, Iterator
from contextlib import closing
from operator import length_hint
from typing import TypeAlias, Unpack

import numpy as np

from pairalign.aligner import Aligner, NoneIfRejected, ScoringLike, as_aligner, references, setup_of
from pairalign.aligner.setup import Setup
from pairalign.aligner.work import HELD, Block, Work
from pairalign.alignment import Alignment
from pairalign.alignment.batch import AlignmentBatch, side_by_side
from pairalign.engines.parallel import blocks
from pairalign.errors import InputError
from pairalign.jobs.arguments import ClientLike, open_executor
from pairalign.monitor import Monitor
from pairalign.options import OptionKeywords
from pairalign.packed import Sequences
from pairalign.packed.intake import Chunks, as_chunks, as_sequences
from pairalign.sequences import SequenceLike, describe

Alignments: TypeAlias = Generator[Alignment | NoneIfRejected, None, None]
Batches: TypeAlias = Generator[AlignmentBatch, None, None]


def align_stream(
    targets: Iterable[SequenceLike],
    queries: Iterable[SequenceLike],
    scoring: ScoringLike = None,
    *,
    paired: bool = False,
    client: ClientLike = None,
    monitor: Monitor | None = None,
    **options: Unpack[OptionKeywords],
) -> Alignments:
    """Yield the alignment of each query in turn with every target, or if `paired` with its own.

    The queries stream in bounded memory, and so do the targets if `paired`. A pair that falls
    short of `min_score` or `max_distance` yields None. Close the generator to stop early.

    `scoring` and the options are those of `Aligner`, or `scoring` is an `Aligner`. `client` is a
    Dask `Client` or a scheduler's address; without it the job runs on this machine's threads.

    >>> [found.distance for found in align_stream(["kitten", "mitten"], ["sitting"], "edit")]
    [3, 3]
    """
    aligner = as_aligner(scoring, options)
    return each_alignment(
        align_batches(targets, queries, aligner, paired=paired, client=client, monitor=monitor)
    )


def each_alignment(batches: Batches) -> Alignments:
    """The rows of a stream of batches."""
    with closing(batches):
        for batch in batches:
            yield from batch


def align_batches(
    targets: object,
    queries: object,
    aligner: Aligner,
    *,
    paired: bool = False,
    client: ClientLike = None,
    monitor: Monitor | None = None,
) -> Batches:
    """What `align_stream` gives, a block at a time."""
    query_chunks = as_chunks(queries, "query")
    held = None if paired else as_sequences(targets, "target")
    target_chunks = as_chunks(targets, "target") if held is None else iter(())
    work = Work(setup_of(aligner), held)

    def run() -> Batches:
        with open_executor(aligner, client, monitor) as executor:
            executor.total = length_hint(queries) * (1 if held is None else len(held))
            cutter = blocks.Cutter(executor)
            if held is None:
                parts = _paired(cutter, target_chunks, query_chunks)
            else:
                parts = _crossed(work.setup, cutter, held, query_chunks)
            with closing(executor.map(work.align, parts)) as results:
                for block, paths in results:
                    executor.done += len(paths)
                    yield work.batch(block, paths)

    return run()


def _paired(cutter: blocks.Cutter, targets: Chunks, queries: Chunks) -> Iterator[Block]:
    """Each target with the query at the same position."""
    for first, some_targets, some_queries in _in_step(targets, queries):
        for part in cutter.cut(some_targets.lengths * some_queries.lengths, blocks.MOST_TRACED):
            rows, start = side_by_side(part.stop - part.start), first + part.start
            yield Block(some_targets.take(part), some_queries.take(part), rows, (start, start))


def _in_step(targets: Chunks, queries: Chunks) -> Iterator[tuple[int, Sequences, Sequences]]:
    """Chunks of equally many targets and queries, each with the number of its first pair."""
    first, left, right = 0, None, None
    while True:
        left, right = left or _next(targets), right or _next(queries)
        if left is None or right is None:
            break
        count = min(len(left), len(right))
        yield first, left.take(slice(count)), right.take(slice(count))
        first += count
        left, right = left.take(slice(count, None)), right.take(slice(count, None))
    for rest, role, ended in (left, "target", "queries"), (right, "query", "targets"):
        if rest is not None:
            raise InputError(
                f"paired input needs as many targets as queries, but the {ended} end after "
                f"{first:,}, which leaves {describe(rest[0], role)} (number {first + 1:,}) "
                "without a partner",
                role=role,
                index=first,
            )


def _next(chunks: Chunks) -> Sequences | None:
    return next((chunk for _, chunk in chunks), None)


def _crossed(
    setup: Setup, cutter: blocks.Cutter, targets: Sequences, queries: Chunks
) -> Iterator[Block]:
    """Each query with every target. The blocks leave the targets out, as the work has them."""
    shared = False
    for first, chunk in queries:
        shared = shared or references.are_shared(setup, targets.lengths, chunk.lengths)
        for batch in blocks.grid(0, np.full(len(chunk), len(targets))):
            rows = batch[:, ::-1]
            lengths = targets.lengths[rows[:, 0]], chunk.lengths[rows[:, 1]]
            for part in references.cut(cutter, *lengths, shared):
                low, high = int(rows[part.start, 1]), int(rows[part.stop - 1, 1]) + 1
                some = chunk.take(slice(low, high))
                yield Block(HELD, some, rows[part] - (0, low), (0, first + low), shared)
