"""The filter for overlaps: shared k-mers choose the pairs, the strand and the region to align.

An overlap with too few shared k-mers is missed.
"""

import math
from contextlib import closing
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pairalign.engines.chains import Sampling
from pairalign.engines.encoding import Encoded, Encoder
from pairalign.engines.parallel.blocks import MOST_TRACED, Cutter
from pairalign.engines.parallel.scheduler import Executor
from pairalign.engines.shared_kmers import KmerFinder, SharedKmers
from pairalign.monitor import Monitor
from pairalign.packed import Indices, Sequences
from pairalign.scoring import Scoring

LONGEST_KMER = 31
_SHORTEST_DEFAULT = 11
_SEEDS_WANTED, _SPARSEST = 30, 32
"""A stride leaves about so many shared k-mers in the worst overlap allowed, and is at most this."""

_LEAST_CAP, _REPEAT_FACTOR, _SEEDS_SAMPLED = 64, 8, 2000
"""A k-mer is a repeat if a strand has it this many times more often than a typical shared one."""

_DRIFT = 150
"""Occurrences belong together if their diagonals are linked by steps no larger than this."""

_NEW_DIAGONAL = 1.5
_LEAST_EVIDENCE = 9
"""An occurrence counts 1, and more if it is the first on its diagonal: the others mostly lengthen
one exact match, which chance does far more easily than to make a second match nearby."""

_MARGIN, _MARGIN_SHARE = 24, 0.03
"""Letters added to a region, and the share of its length, for drift beyond the outermost ones."""

_CELLS_PER_OCCURRENCE = 8_000
"""More than one costs, which keeps those of a block few enough for the cache."""


class Candidates(NamedTuple):
    """Pairs that may overlap, as parallel vectors, sorted by query and then by target."""

    targets: Indices
    queries: Indices
    reverse: Indices
    lowest: Indices
    highest: Indices
    """The diagonals between which the overlap should lie: positions in the target, less those on
    the query's matching strand."""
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


def choose_sampling(letters: int, min_length: int, min_identity: float, k: int | None) -> Sampling:
    """The seeds for so many letters of reads, and for the weakest overlap wanted.

    k grows with the input so that a k-mer meets another by chance at most one time in eight.
    Those meetings then grow with the letters, not with their square.
    """
    if k is None:
        k = max(_SHORTEST_DEFAULT, math.ceil(math.log(max(letters, 1), 4) + 2))
    intact = max(min_length - k + 1, 0) * min_identity**k
    return Sampling(k, min(max(int(intact / _SEEDS_WANTED), 1), _SPARSEST))


def find_candidates(
    executor: Executor,
    reads: Sequences,
    sampling: Sampling,
    min_length: int,
    strands: list[int],
    engine: str = "auto",
) -> Candidates:
    """The pairs that share enough k-mers, on diagonals that allow an overlap of `min_length`."""
    codes = Encoder(Scoring.preset("dna")).pack(reads, "read", "+-")
    finder, lengths = KmerFinder(codes, engine), reads.lengths
    [(_, depth)] = executor.map(partial(_typical_depth, finder, sampling), [codes])
    sampling = sampling._replace(most_occurrences=max(_LEAST_CAP, _REPEAT_FACTOR * depth))
    cells = _CELLS_PER_OCCURRENCE * depth * lengths / sampling.stride
    look_up = partial(_look_up, finder, codes, lengths, sampling, min_length, strands)
    with closing(executor.map(look_up, Cutter(executor).cut(cells, MOST_TRACED))) as results:
        parts = [found for _, found in results]
    return Candidates._make(map(np.concatenate, zip(*parts, strict=True)))


def _typical_depth(finder: KmerFinder, sampling: Sampling, codes: Encoded, monitor: Monitor) -> int:
    """How often a typical k-mer occurs, of those that occur more than once."""
    some = codes.take(np.arange(0, len(codes), 1 + len(codes) // _SEEDS_SAMPLED))
    stride = 1 + int(some.strands[0].sizes.sum()) // _SEEDS_SAMPLED
    found = finder.find(some, Sampling(sampling.k, stride, len(codes)), monitor)
    counts = np.diff(np.flatnonzero(_is_new(found.queries, found.strands, found.in_queries)))
    shared = np.sort(counts[counts > 1])
    return int(shared[len(shared) // 2]) if len(shared) else 1


def _is_new(*columns: Indices) -> NDArray[np.bool_]:
    """Whether each row differs from the one before; and then True, for the end."""
    changes = np.logical_or.reduce([column[1:] != column[:-1] for column in columns])
    return np.concatenate(([True], changes, [True]))[: len(columns[0]) + 1]


def _look_up(
    finder: KmerFinder,
    codes: Encoded,
    lengths: Indices,
    sampling: Sampling,
    min_length: int,
    strands: list[int],
    reads: slice,
    monitor: Monitor,
) -> Candidates:
    shared = finder.find(codes.take(reads), sampling, monitor, before=reads.start)
    # A k-mer that a read has twice cannot tell where it lies, as in a tandem repeat.
    is_new = _is_new(shared.in_queries, shared.records, shared.strands, shared.queries)
    kept = is_new[:-1] & is_new[1:]
    found, evidence = _clusters(
        SharedKmers._make(column[kept] for column in shared), reads.start, lengths
    )
    target, query = lengths[found.targets], lengths[found.queries]
    middle = (found.lowest + found.highest) // 2
    length = np.minimum(target, middle + query) - np.maximum(middle, 0)
    margin = _MARGIN + (_MARGIN_SHARE * length).astype(np.int64)
    found = found._replace(lowest=found.lowest - margin, highest=found.highest + margin)
    long_enough = length + (found.highest - found.lowest) // 2 >= min_length
    wanted = long_enough & np.isin(found.reverse, strands)
    return _best_of_each_pair(found.part(wanted), evidence[wanted])


def _clusters(
    shared: SharedKmers, first: int, lengths: Indices
) -> tuple[Candidates, NDArray[np.float64]]:
    """The groups on nearby diagonals that are unlikely to be chance, and their evidence."""
    longest = int(lengths.max())
    width = 2 * longest + _DRIFT + 1
    pairs = (shared.queries * len(lengths) + shared.records) * 2 + shared.strands
    keys = np.sort(pairs * width + shared.in_records - shared.in_queries + longest)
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
