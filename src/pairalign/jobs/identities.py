"""The identities of all against all, block by block, and the pairs that are alike enough."""

from collections.abc import Generator, Iterable, Iterator
from contextlib import closing
from functools import partial
from typing import Any, NamedTuple, Unpack

import numpy as np
from numpy.typing import NDArray

from pairalign.aligner import Aligner, ScoringLike, as_aligner, setup_of
from pairalign.aligner.work import HELD, Block, Work
from pairalign.alignment.batch import AlignmentBatch
from pairalign.engines.parallel import blocks
from pairalign.engines.parallel.scheduler import Executor
from pairalign.errors import check_share, unknown, warn
from pairalign.jobs.arguments import ClientLike, open_executor
from pairalign.monitor import Monitor
from pairalign.options import OptionKeywords
from pairalign.packed import Indices, Sequences
from pairalign.packed.intake import as_sequences
from pairalign.packed.texts import byte_classes
from pairalign.released import stored
from pairalign.sequences import SequenceLike

IDENTITIES = ("identity", "inner-identity")


@stored
class SimilarPair(NamedTuple):
    """Two sequences, by their positions from 0. The identity is a share of so many `columns`."""

    target_index: int
    query_index: int
    identity: float
    columns: int
    score: float


class Measured(NamedTuple):
    """The fields of many `SimilarPair`s."""

    target_index: Indices
    query_index: Indices
    identity: NDArray[np.float64]
    columns: Indices
    score: NDArray[Any]


def similar_pairs(
    sequences: Iterable[SequenceLike],
    scoring: ScoringLike = None,
    *,
    min_identity: float,
    measure: str = "inner-identity",
    client: ClientLike = None,
    monitor: Monitor | None = None,
    **options: Unpack[OptionKeywords],
) -> Iterator[SimilarPair]:
    """Each pair of different sequences with at least `min_identity`, by target and then by query.

    This is `matrix` without the square array, so any number of sequences will do. Where that would
    be symmetric, a pair comes once, with the earlier sequence as the target.

    >>> list(similar_pairs(["GATTACAGG", "CCCCCCCCC", "GATTACA"], min_identity=0.97))
    [SimilarPair(target_index=0, query_index=2, identity=1.0, columns=7, score=5)]
    """
    aligner, held = as_aligner(scoring, options), as_sequences(sequences, "target")
    parts = similar_blocks(aligner, held, measure, min_identity, client, monitor)
    return (pair for part in parts for pair in map(SimilarPair, *(c.tolist() for c in part)))


def similar_blocks(
    aligner: Aligner,
    sequences: Sequences,
    measure: str,
    least: float,
    client: ClientLike,
    monitor: Monitor | None,
) -> Generator[Measured, None, None]:
    """`similar_pairs` as columns. The arguments are checked at once."""
    if measure not in IDENTITIES:
        raise unknown("identity", measure, IDENTITIES)
    check_share("min_identity", least)

    def results() -> Generator[Measured, None, None]:
        with open_executor(aligner, client, monitor) as executor:
            yield from identities(executor, aligner, sequences, measure, least, with_selves=False)

    return results()


def identities(
    executor: Executor,
    aligner: Aligner,
    sequences: Sequences,
    measure: str,
    least: float = 0,
    *,
    with_selves: bool = True,
) -> Generator[Measured, None, None]:
    """The pairs that have an alignment of at least that identity; of a symmetric matrix, half."""
    count, lengths = len(sequences), sequences.lengths
    symmetric = is_symmetric(aligner, sequences)
    starts = (np.arange(count) + (not with_selves)) * symmetric
    executor.total = int((count - starts).sum())
    parts = blocks.Cutter(executor).rows(lengths, starts, np.full_like(starts, count))
    work, short = Work(setup_of(aligner), sequences, sequences), 0
    task = partial(_measured, work, measure == "inner-identity", least, with_selves)
    with closing(executor.map(task, parts)) as results:
        for rows, found in results:
            executor.done += len(rows)
            shorter = np.minimum(lengths[found.target_index], lengths[found.query_index])
            short += int((2 * found.columns < shorter).sum())
            yield found
    if short and (measure == "inner-identity" or not with_selves):
        warn(
            f"for {short:,} of the pairs the identity covers less than half of the shorter "
            "sequence, so it says little about the whole"
        )


def is_symmetric(aligner: Aligner, sequences: Sequences) -> bool:
    """Whether every pair is sure to score the same with target and query swapped."""
    scoring, boundary = aligner.scoring, setup_of(aligner).task.boundary
    if scoring.insertion != scoring.deletion:
        return False
    if any(ends[:2] != ends[2:] for ends in (boundary.free_ends, boundary.end_gaps)):
        return False
    if aligner.options.strand != "forward":
        # Swapping then also reverses and complements both, which a matrix or a wildcard may score
        # otherwise, and which turns U and T alike into A.
        has_u = not scoring.u_is_t and sequences.texts().classes(byte_classes(b"Uu")).any()
        is_even = scoring.matrix is None and set(scoring.wildcard or "") <= set("NSW")
        return boundary == boundary.mirrored() and is_even and not has_u
    table = scoring.scaled.matrix
    return table is None or np.array_equal(table, table.T)


def _measured(
    work: Work, inner: bool, least: float, with_selves: bool, rows: Indices, monitor: Monitor
) -> Measured:
    block = Block(HELD, HELD, rows)
    batch = work.batch(block, work.align(block, monitor))
    batch = batch.take(batch.found & (with_selves | (rows[:, 0] != rows[:, 1])))
    columns = batch.length - batch.wildcards - (_in_end_gaps(batch) if inner else 0)
    identity = batch.matches / np.maximum(columns, 1)
    every = *batch.pairs.T, identity, columns, batch.score
    return Measured._make(column[identity >= least] for column in every)


def _in_end_gaps(batch: AlignmentBatch) -> Indices:
    """The columns of each alignment's first run and of its last, where those are gaps."""
    kinds, lengths, bounds = batch.paths.flat_runs()
    in_gap, runs = np.append(lengths * (kinds >= 2), 0), np.diff(bounds)
    return np.asarray(in_gap[bounds[:-1]] * (runs > 0) + in_gap[bounds[1:] - 1] * (runs > 1))
