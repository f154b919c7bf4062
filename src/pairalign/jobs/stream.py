"""Aligning streams of any length, with results in input order."""

from collections.abc import Generator, Iterable, Iterator
from contextlib import closing
from functools import partial
from itertools import islice
from operator import length_hint
from typing import Unpack

import numpy as np

from pairalign.aligner import Aligner, NoneIfRejected
from pairalign.alignment import Alignment
from pairalign.engines.encoding import as_sequences, lengths_of
from pairalign.errors import InputError
from pairalign.jobs.arguments import ClientLike, ScoringLike, as_aligner, open_executor
from pairalign.jobs.pairs import Found, Pairs, side_by_side
from pairalign.monitor import Monitor
from pairalign.options import OptionValues
from pairalign.parallel.blocks import MOST_TRACED, Cutter, Sequences, as_stream, chunks, grid
from pairalign.parallel.scheduler import Executor
from pairalign.sequences import Record, SequenceLike, describe

Alignments = Generator[Alignment | NoneIfRejected, None, None]


def align_stream(
    targets: Iterable[SequenceLike],
    queries: Iterable[SequenceLike],
    scoring: ScoringLike = None,
    *,
    paired: bool = False,
    client: ClientLike = None,
    monitor: Monitor | None = None,
    **options: Unpack[OptionValues],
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
    query_stream = as_stream(queries, "query")
    held = [] if paired else as_sequences(targets, "target")
    target_stream = as_stream(targets, "target")

    def run() -> Alignments:
        with open_executor(aligner, client, monitor) as executor:
            executor.total = length_hint(queries) * (1 if paired else len(held))
            if paired:
                yield from align_paired(executor, aligner, target_stream, query_stream)
            else:
                yield from _align_crossed(executor, aligner, held, query_stream)

    return run()


def align_paired(
    executor: Executor,
    aligner: Aligner,
    targets: Iterator[str | Record],
    queries: Iterator[str | Record],
) -> Alignments:
    """Each target with the query at the same position."""

    def blocks() -> Iterator[Pairs]:
        cutter = Cutter(executor)
        for first, some_targets, some_queries in _in_step(targets, queries):
            cells = lengths_of(some_targets) * lengths_of(some_queries)
            for part in cutter.cut(cells, MOST_TRACED):
                yield side_by_side(some_targets[part], some_queries[part], first + part.start)

    with closing(executor.map(partial(_align, aligner.replace(threads=1)), blocks())) as results:
        for block, found in results:
            executor.done += len(block.rows)
            yield from found.alignments(block)


def _in_step(
    targets: Iterator[str | Record], queries: Iterator[str | Record]
) -> Iterator[tuple[int, Sequences, Sequences]]:
    """Chunks of equally many targets and queries, each with the number of its first pair."""

    def alternating() -> Iterator[str | Record]:
        count = 0
        for target in targets:
            if (query := next(queries, None)) is None:
                raise _unequal(count, "queries", describe(target, "target"))
            yield target
            yield query
            count += 1
        for query in islice(queries, 1):
            raise _unequal(count, "targets", describe(query, "query"))

    for first, both in chunks(alternating(), step=2):
        yield first // 2, both[::2], both[1::2]


def _unequal(count: int, ended: str, unmatched: str) -> InputError:
    return InputError(
        f"paired input needs as many targets as queries, but the {ended} end after {count:,}, "
        f"which leaves {unmatched} (number {count + 1:,}) without a partner"
    )


def _align_crossed(
    executor: Executor, aligner: Aligner, targets: Sequences, queries: Iterator[str | Record]
) -> Alignments:
    """Each query with every target. The blocks leave the targets out, as the work has them."""
    target_lengths = lengths_of(targets)

    def blocks() -> Iterator[Pairs]:
        cutter = Cutter(executor)
        for first, chunk in chunks(queries):
            query_lengths = lengths_of(chunk)
            for batch in grid(0, np.full(len(chunk), len(targets))):
                rows = batch[:, ::-1]
                cells = target_lengths[rows[:, 0]] * query_lengths[rows[:, 1]]
                for part in cutter.cut(cells, MOST_TRACED):
                    low, high = int(rows[part.start, 1]), int(rows[part.stop - 1, 1]) + 1
                    yield Pairs([], chunk[low:high], rows[part] - (0, low), (0, first + low))

    work = partial(_align_with, aligner.replace(threads=1), targets)
    with closing(executor.map(work, blocks())) as results:
        for block, found in results:
            executor.done += len(block.rows)
            yield from found.alignments(block._replace(targets=targets))


def _align(aligner: Aligner, block: Pairs, monitor: Monitor) -> Found:
    return Found(block.align(aligner, monitor))


def _align_with(aligner: Aligner, targets: Sequences, block: Pairs, monitor: Monitor) -> Found:
    return _align(aligner, block._replace(targets=targets), monitor)
