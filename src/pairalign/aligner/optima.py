"""`count_optimal` and `optimal_alignments`."""

from collections.abc import Iterator
from typing import Unpack

from pairalign.aligner import Aligner, ScoringLike, as_aligner
from pairalign.aligner.pair import Pair
from pairalign.alignment import Alignment
from pairalign.engines.reference.moves import BYTES_PER_CELL
from pairalign.engines.reference.optima import Optima
from pairalign.monitor import Monitor
from pairalign.options import OptionKeywords
from pairalign.sequences import SequenceLike


def count_optimal(
    target: SequenceLike,
    query: SequenceLike,
    scoring: ScoringLike = None,
    *,
    monitor: Monitor | None = None,
    **options: Unpack[OptionKeywords],
) -> int:
    """The exact number of optimal alignments. The options are those of `Aligner`.

    Alignments differ if their columns, positions or strands do, so a deletion and then an
    insertion differs from the reverse. A gap that two gap pieces score alike counts once. One that
    only pads a shorter optimal alignment with columns worth nothing is not counted, and the empty
    one counts once. A pair that falls short of `min_score` or `max_distance` has none.

    >>> count_optimal("A" * 140, "A" * 70, "edit")
    93820969697840041204785894580506297666600
    """
    pair = _pair_that_fits(as_aligner(scoring, options), target, query, monitor)
    total, empty = 0, False
    for strand in pair.best_paths():
        optima = Optima(pair.table(strand), pair.monitor)
        total += optima.count()
        empty |= optima.empty() is not None
        del optima  # Only one strand's table may be held at a time.
    return total + empty


def optimal_alignments(
    target: SequenceLike,
    query: SequenceLike,
    scoring: ScoringLike = None,
    *,
    monitor: Monitor | None = None,
    **options: Unpack[OptionKeywords],
) -> Iterator[Alignment]:
    """Each alignment that `count_optimal` counts, made when asked for. The first is `align`'s.

    >>> [found.aligned_query for found in optimal_alignments("GAAT", "GAT")]
    ['G-AT', 'GA-T']
    """
    return _each_optimum(_pair_that_fits(as_aligner(scoring, options), target, query, monitor))


def _pair_that_fits(
    aligner: Aligner, target: SequenceLike, query: SequenceLike, monitor: Monitor | None
) -> Pair:
    pair = Pair(aligner, target, query, monitor)
    remedy = "use align, which finds one optimal alignment without it"
    pair.table().check_fits(BYTES_PER_CELL, pair.task.max_memory, remedy)
    return pair


def _each_optimum(pair: Pair) -> Iterator[Alignment]:
    empty_given = False
    for strand, first in pair.best_paths().items():
        if first[1] or not empty_given:
            yield pair.alignment(first, strand)
        empty_given |= not first[1]
        optima = Optima(pair.table(strand), pair.monitor)
        yield from (pair.alignment(path, strand) for path in optima.paths() if path != first)
        if not empty_given and (empty := optima.empty()):
            empty_given = True
            yield pair.alignment(empty, strand)
        del optima  # Only one strand's table may be held at a time.
