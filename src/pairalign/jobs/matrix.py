"""All against all: a square table of scores, distances or identities."""

from collections.abc import Generator, Iterable, Iterator
from contextlib import closing
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pairalign.aligner import Aligner, ScoringLike, as_aligner, setup_of
from pairalign.aligner.many import unscaled
from pairalign.aligner.work import HELD, Block, Work
from pairalign.errors import InputError, unknown
from pairalign.jobs.arguments import ClientLike, open_executor
from pairalign.limits import MAX_MATRIX_SEQUENCES
from pairalign.modes import as_mode
from pairalign.monitor import Monitor
from pairalign.packed import Indices, Sequences
from pairalign.packed.intake import as_sequences
from pairalign.packed.texts import byte_classes
from pairalign.parallel import blocks
from pairalign.parallel.scheduler import Executor
from pairalign.sequences import SequenceLike

Results: TypeAlias = Generator[tuple[Any, NDArray[Any]], None, None]
"""Values, each with the index of its place in the matrix."""

_STRIPS = 32
"""A triangle is scored as this many rectangles, which overlap the other half by a 32nd."""

MEASURES = ("score", "distance", "identity")


def matrix(
    sequences: Iterable[SequenceLike],
    scoring: ScoringLike = None,
    *,
    measure: str = "score",
    client: ClientLike = None,
    monitor: Monitor | None = None,
    **options: Any,
) -> NDArray[Any]:
    """Every sequence against every other, as a square array indexed [target, query].

    `measure` is `score`, `identity` (from 0 to 1) or `distance`: the total cost where the scoring
    is costs, and otherwise 1 - identity. A pair that falls short of `min_score` or `max_distance`
    gives NaN. `align_stream` explains the other arguments.

    Where swapping target and query cannot change the score, each pair is aligned once, with the
    earlier sequence as the target, and the array is symmetric.

    >>> matrix(["kitten", "sitting", "mitten"], "edit", measure="distance").tolist()
    [[0, 3, 1], [3, 0, 3], [1, 3, 0]]
    """
    aligner = as_aligner(scoring, options)
    if measure not in MEASURES:
        raise unknown("measure", measure, MEASURES)
    held = as_sequences(sequences, "target")
    count = len(held)
    if count > MAX_MATRIX_SEQUENCES:
        raise InputError(
            f"a matrix of {count:,} sequences would take {8 * count**2 / 2**30:,.0f} GiB, and the "
            f"limit is {MAX_MATRIX_SEQUENCES:,} sequences; search keeps only the best pairs"
        )
    traced = measure == "identity" or (measure == "distance" and not aligner.scoring.is_costs)
    symmetric = is_symmetric(aligner, held)
    work = Work(setup_of(aligner), held, held)
    values = np.empty((count, count), float if traced else aligner.score_many([], []).dtype)
    with open_executor(aligner, client, monitor) as executor:
        results = (_identities if traced else _scores)(executor, work, held.lengths, symmetric)
        with closing(results):
            for place, found in results:
                values[place] = int(traced) - found if measure == "distance" else found
    for row in range(1, count) if symmetric else ():
        values[row, :row] = values[:row, row]
    return values


def is_symmetric(aligner: Aligner, sequences: Sequences) -> bool:
    """Whether every pair is sure to score the same with target and query swapped."""
    scoring, mode = aligner.scoring, as_mode(aligner.options.mode)
    starts, ends = {True}, {True}
    if mode != "local":
        starts, ends = {mode.target_start, mode.query_start}, {mode.target_end, mode.query_end}
    if aligner.options.strand != "forward":
        # Swapping then also reverses and complements both, which a matrix may score otherwise,
        # and which turns U and T alike into A.
        has_u = not scoring.u_is_t and sequences.texts().classes(byte_classes(b"Uu")).any()
        return len(starts | ends) == 1 and scoring.matrix is None and not has_u
    table = scoring.scaled.matrix
    return len(starts) == len(ends) == 1 and (table is None or np.array_equal(table, table.T))


def _scores(executor: Executor, work: Work, lengths: Indices, symmetric: bool) -> Results:
    count = len(lengths)
    height = max(count // _STRIPS if symmetric else count, 1)
    tops = range(0, count, height)
    strips = [(lengths[top : top + height], lengths[top:]) for top in tops]
    executor.total = sum(len(rows) * len(columns) for rows, columns in strips)
    cutter = blocks.Cutter(executor, sum(blocks.total_cells(*s, crossed=True) for s in strips))

    def parts() -> Iterator[Block]:
        for top, strip in zip(tops, strips, strict=True):
            for place in cutter.rectangles(*strip):
                rows, columns = (slice(top + run.start, top + run.stop) for run in place)
                yield Block(rows, columns, first=(rows.start, columns.start))

    with closing(executor.map(work.score_grid, parts())) as results:
        for block, scores in results:
            executor.done += scores.size
            yield block[:2], unscaled(scores, work.setup)


def _identities(executor: Executor, work: Work, lengths: Indices, symmetric: bool) -> Results:
    count = len(lengths)
    starts = np.arange(count) * symmetric
    executor.total, cutter = int((count - starts).sum()), blocks.Cutter(executor)
    parts = (
        rows[part]
        for rows in blocks.grid(starts, np.full_like(starts, count))
        for part in cutter.cut(lengths[rows].prod(axis=1), blocks.MOST_TRACED)
    )
    with closing(executor.map(partial(_identities_of, work), parts)) as results:
        for rows, identities in results:
            executor.done += len(rows)
            yield tuple(rows.T), identities


def _identities_of(work: Work, rows: Indices, monitor: Monitor) -> NDArray[Any]:
    block = Block(HELD, HELD, rows)
    return work.batch(block, work.align(block, monitor)).identity
