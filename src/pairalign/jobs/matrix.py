"""All against all: a square table of scores, distances or identities."""

from collections.abc import Generator, Iterable, Iterator
from contextlib import closing
from typing import Any, TypeAlias, Unpack

import numpy as np
from numpy.typing import NDArray

from pairalign.aligner import Aligner, ScoringLike, as_aligner, setup_of
from pairalign.aligner.many import unscaled
from pairalign.aligner.work import Block, Work
from pairalign.engines.parallel import blocks
from pairalign.engines.parallel.scheduler import Executor
from pairalign.errors import InputError, unknown
from pairalign.jobs.arguments import ClientLike, open_executor
from pairalign.jobs.identities import IDENTITIES, identities, is_symmetric
from pairalign.limits import MAX_MATRIX_SEQUENCES
from pairalign.monitor import Monitor
from pairalign.options import OptionKeywords
from pairalign.packed import Indices, Sequences
from pairalign.packed.intake import as_sequences
from pairalign.sequences import SequenceLike

Results: TypeAlias = Generator[tuple[Any, NDArray[Any]], None, None]
"""Values, each with the index of its place in the matrix."""

_STRIPS = 32
"""A triangle is scored as this many rectangles, which overlap the other half by a 32nd."""

MEASURES = ("score", "distance", *IDENTITIES)


def matrix(
    sequences: Iterable[SequenceLike],
    scoring: ScoringLike = None,
    *,
    measure: str = "score",
    client: ClientLike = None,
    monitor: Monitor | None = None,
    **options: Unpack[OptionKeywords],
) -> NDArray[Any]:
    """Every sequence against every other, as a square array indexed [target, query].

    `measure` is `score`; `identity`, from 0 to 1; `inner-identity`, which leaves end gaps out; or
    `distance`: the total cost where the scoring is costs, and otherwise 1 - identity. A pair that
    falls short of `min_score` or `max_distance` gives NaN. `align_stream`
    explains the other arguments.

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
            f"limit is {MAX_MATRIX_SEQUENCES:,} sequences; list only the alike pairs, with "
            "--min-identity or similar_pairs, or the best, with search"
        )
    traced = measure in IDENTITIES or (measure == "distance" and not aligner.scoring.is_costs)
    symmetric = is_symmetric(aligner, held)
    if traced:
        values = np.full((count, count), np.nan)
    else:
        values = np.empty((count, count), aligner.score_many([], []).dtype)
    with open_executor(aligner, client, monitor) as executor:
        if traced:
            results = _identities(executor, aligner, held, measure)
        else:
            results = _scores(
                executor, Work(setup_of(aligner), held, held), held.lengths, symmetric
            )
        with closing(results):
            for place, found in results:
                values[place] = int(traced) - found if measure == "distance" else found
    for row in range(1, count) if symmetric else ():
        values[row, :row] = values[:row, row]
    return values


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


def _identities(executor: Executor, aligner: Aligner, held: Sequences, measure: str) -> Results:
    with closing(identities(executor, aligner, held, measure)) as results:
        for found in results:
            yield found[:2], found.identity
