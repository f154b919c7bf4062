"""All against all: a square table of scores, distances or identities."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from functools import partial
from operator import attrgetter
from typing import Any, Unpack

import numpy as np
from numpy.typing import NDArray

from pairalign.aligner import Aligner
from pairalign.engines.encoding import as_sequences, lengths_of
from pairalign.errors import InputError, unknown
from pairalign.jobs.arguments import ClientLike, ScoringLike, as_aligner, open_executor
from pairalign.jobs.cigars import Cigars
from pairalign.jobs.pairs import Pairs
from pairalign.limits import MAX_MATRIX_SEQUENCES
from pairalign.modes import as_mode
from pairalign.monitor import Monitor
from pairalign.options import OptionValues
from pairalign.parallel import blocks
from pairalign.parallel.blocks import Indices, Sequences
from pairalign.sequences import Record, SequenceLike, letters_of

MEASURES = ("score", "distance", "identity")


def matrix(
    sequences: Iterable[SequenceLike],
    scoring: ScoringLike = None,
    *,
    measure: str = "score",
    client: ClientLike = None,
    monitor: Monitor | None = None,
    **options: Unpack[OptionValues],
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
    count, lengths = len(held), lengths_of(held)
    if count > MAX_MATRIX_SEQUENCES:
        raise InputError(
            f"a matrix of {count:,} sequences would take {8 * count**2 / 2**30:,.0f} GiB, and the "
            f"limit is {MAX_MATRIX_SEQUENCES:,} sequences; search keeps only the best pairs"
        )
    traced = measure == "identity" or (measure == "distance" and not aligner.scoring.is_costs)
    symmetric = is_symmetric(aligner, held)
    starts = np.arange(count) * symmetric
    values = np.empty((count, count), float if traced else aligner.score_many([], []).dtype)
    work = partial(_identities if traced else _scores, aligner.replace(threads=1), held)
    with open_executor(aligner, client, monitor) as executor:
        executor.total = int((count - starts).sum())
        most = blocks.MOST_TRACED if traced else blocks.MOST_SCORED
        pairs = _blocks(blocks.Cutter(executor), starts, lengths, most)
        with closing(executor.map(work, pairs)) as results:
            for rows, found in results:
                if measure == "distance":
                    found = (1 if traced else 0) - found
                values[rows[:, 0], rows[:, 1]] = found
                executor.done += len(rows)
        for row in range(1, count) if symmetric else ():
            values[row, :row] = values[:row, row]
    return values


def is_symmetric(aligner: Aligner, sequences: Sequence[str | Record]) -> bool:
    """Whether every pair is sure to score the same with target and query swapped."""
    scoring, mode = aligner.scoring, as_mode(aligner.options.mode)
    starts, ends = {True}, {True}
    if mode != "local":
        starts, ends = {mode.target_start, mode.query_start}, {mode.target_end, mode.query_end}
    if aligner.options.strand != "forward":
        # Swapping then also reverses and complements both, which a matrix may score otherwise,
        # and which turns U and T alike into A.
        has_u = not scoring.u_is_t and any("U" in letters_of(s).upper() for s in sequences)
        return len(starts | ends) == 1 and scoring.matrix is None and not has_u
    table = scoring.scaled.matrix
    return len(starts) == len(ends) == 1 and (table is None or np.array_equal(table, table.T))


def _blocks(
    cutter: blocks.Cutter, starts: Indices, lengths: Indices, most: int
) -> Iterator[Indices]:
    for rows in blocks.grid(starts, np.full_like(starts, len(lengths))):
        for part in cutter.cut(lengths[rows].prod(axis=1), most):
            yield rows[part]


def _scores(aligner: Aligner, sequences: Sequences, rows: Indices, monitor: Monitor) -> Any:
    return Pairs(sequences, sequences, rows).score(aligner, monitor)


def _identities(aligner: Aligner, sequences: Sequences, rows: Indices, monitor: Monitor) -> Any:
    found = Pairs(sequences, sequences, rows).align(aligner, monitor)
    identities = np.full(len(rows), np.nan)
    cigars = list(map(attrgetter("cigar"), filter(None, found)))
    identities[np.fromiter(map(bool, found), bool)] = Cigars(cigars).identities()
    return identities
