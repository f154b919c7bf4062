"""The filter for overlaps: shared k-mers choose the pairs, the strand and the region to align.

This is the one heuristic in pairalign. An overlap with too few shared k-mers is missed.
"""

from contextlib import closing
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pairalign.engines.parallel.blocks import MOST_TRACED, Cutter
from pairalign.engines.parallel.scheduler import Executor
from pairalign.jobs.overlaps.kmers import Hits, Index, Sampling
from pairalign.monitor import Monitor
from pairalign.packed import Indices, Sequences

_DRIFT = 150
"""Hits belong together if their diagonals are linked by steps no larger than this."""

_NEW_DIAGONAL = 1.5
_LEAST_EVIDENCE = 9
"""A hit counts 1, and more if it is the first on its diagonal: the others mostly just lengthen
one exact match, which chance does far more easily than to make a second match nearby."""

_MARGIN, _MARGIN_SHARE = 24, 0.03
"""Letters added to a region, and the share of its length, for drift beyond the outermost hits."""

_CELLS_PER_HIT = 8_000
"""More than a hit costs, which keeps a block's hits few enough for the cache."""


class Candidates(NamedTuple):
    """Pairs that may overlap, as parallel vectors, sorted by query and then by target."""

    targets: Indices
    queries: Indices
    reverse: Indices
    lowest: Indices
    highest: Indices
    """The diagonals between which the overlap should lie; see `Hits`."""
    ambiguous: NDArray[np.bool_]
    """Whether the k-mers also suggest another way for the pair to overlap."""

    def regions(self, lengths: Indices) -> tuple[Indices, Indices]:
        """The (start, end) rows to align of the targets, and of the queries' matching strands."""
        target, query = lengths[self.targets], lengths[self.queries]
        in_targets = np.maximum(self.lowest, 0), np.minimum(self.highest + query, target)
        in_queries = np.maximum(-self.highest, 0), np.minimum(target - self.lowest, query)
        return np.column_stack(in_targets), np.column_stack(in_queries)

    def part(self, which: slice | NDArray[np.bool_] | Indices) -> "Candidates":
        """Some of the candidates."""
        return Candidates._make(column[which] for column in self)


def find_candidates(
    executor: Executor, reads: Sequences, sampling: Sampling, min_length: int, strands: list[int]
) -> Candidates:
    """The pairs that share enough k-mers, on diagonals that allow an overlap of `min_length`."""
    index = Index(reads, sampling, executor.report)
    blocks = Cutter(executor).cut(_CELLS_PER_HIT * index.hit_counts, MOST_TRACED)
    with closing(executor.map(partial(_look_up, index, min_length, strands), blocks)) as results:
        parts = [found for _, found in results]
    return Candidates._make(map(np.concatenate, zip(*parts, strict=True)))


def _look_up(
    index: Index, min_length: int, strands: list[int], reads: slice, monitor: Monitor
) -> Candidates:
    found, evidence = _clusters(index.hits(reads), reads.start, index.lengths)
    target, query = index.lengths[found.targets], index.lengths[found.queries]
    middle = (found.lowest + found.highest) // 2
    length = np.minimum(target, middle + query) - np.maximum(middle, 0)
    margin = _MARGIN + (_MARGIN_SHARE * length).astype(np.int64)
    found = found._replace(lowest=found.lowest - margin, highest=found.highest + margin)
    long_enough = length + (found.highest - found.lowest) // 2 >= min_length
    wanted = long_enough & np.isin(found.reverse, strands)
    return _best_of_each_pair(found.part(wanted), evidence[wanted])


def _clusters(hits: Hits, first: int, lengths: Indices) -> tuple[Candidates, NDArray[np.float64]]:
    """The groups of hits on nearby diagonals that are unlikely to be chance, and their evidence."""
    longest = int(lengths.max())
    width = 2 * longest + _DRIFT + 1
    pairs = ((hits.queries - first) * len(lengths) + hits.targets) * 2 + hits.reverse
    keys = np.sort(pairs * width + hits.diagonals + longest)
    steps = np.diff(keys, prepend=-width)
    starts = np.flatnonzero(steps > _DRIFT)
    sizes = np.diff(starts, append=len(keys))
    evidence = sizes + _NEW_DIAGONAL * np.add.reduceat(steps > 0, starts, dtype=np.int64)
    strong = evidence >= _LEAST_EVIDENCE
    lowest, highest = keys[starts[strong]], keys[(starts + sizes - 1)[strong]]
    pairs = lowest // width
    queries, targets = np.divmod(pairs // 2, len(lengths))
    diagonals = lowest % width - longest, highest % width - longest
    alone = np.zeros(len(pairs), bool)
    return Candidates(targets, first + queries, pairs % 2, *diagonals, alone), evidence[strong]


def _best_of_each_pair(found: Candidates, evidence: NDArray[np.float64]) -> Candidates:
    found = found.part(np.lexsort((-evidence, found.targets, found.queries)))
    changes = np.diff(found.targets, prepend=-1) | np.diff(found.queries, prepend=-1)
    best = np.flatnonzero(changes)
    return found.part(best)._replace(ambiguous=np.diff(best, append=len(changes)) > 1)
