"""The filter for overlaps: chains of seeds choose the pairs, the strand and the region to align.

An overlap with too few shared k-mers is missed.
"""

import math
from collections.abc import Iterator
from contextlib import closing
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pairalign.engines.base import Engine
from pairalign.engines.chains import Chains, Sampling
from pairalign.engines.encoding import Encoded, Encoder
from pairalign.engines.parallel.blocks import MOST_TRACED, Cutter
from pairalign.engines.parallel.scheduler import Executor
from pairalign.monitor import Monitor
from pairalign.packed import Indices, Sequences, Texts
from pairalign.scoring import Scoring
from pairalign.scoring.scaled import NO_CODE

LONGEST_KMER = 31
_SHORTEST_DEFAULT = 11
_SEEDS_WANTED, _SPARSEST = 30, 32
"""A stride leaves about so many shared k-mers in the worst overlap allowed, and is at most this."""

_LEAST_CAP, _REPEAT_FACTOR, _SEEDS_SAMPLED = 64, 8, 2000
"""A k-mer is a repeat if a strand has it this many times more often than a typical shared one."""

_BASES = 4
"""A, C, G and T have the first codes."""

_LEAST_SEEDS = 8
"""A chain must score as much as one match that has so many seeds."""

_FEWEST_INDEXED, _MOST_INDEXED = 1 << 22, 1 << 29
"""Letters in one index. Between these, the fewer seeds there are to look up in each, the more
indexes take turns in the memory."""

_MARGIN, _MARGIN_SHARE = 24, 0.03
"""Letters added to a region, and the share of its length, for drift beyond the chain's ends."""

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
    engine: Engine,
    reads: Sequences,
    sampling: Sampling,
    min_length: int,
    strands: list[int],
) -> Candidates:
    """The pairs that have a chain, on diagonals that allow an overlap of `min_length`."""

    def among(first: int, stop: int) -> Iterator[Candidates]:
        """Those whose targets are these reads."""
        targets = _encoded(reads.take(slice(first, stop)), "+")
        [(_, depth)] = executor.map(partial(_typical_depth, engine, sampling.k), [targets])
        most = max(_LEAST_CAP, _REPEAT_FACTOR * depth)
        least = sampling.k + (_LEAST_SEEDS - 1) * sampling.stride

        def look_up(block: slice, monitor: Monitor) -> Candidates:
            queries = _encoded(reads.take(slice(first + block.start, first + block.stop)), "+-")
            own = Sampling(sampling.k, sampling.stride, most, least, block.start)
            chains = engine.chains(targets, _only_bases(queries), monitor, own)
            found = _along(chains, first, first + block.start)
            return _best_of_each_pair(found, chains.scores, lengths, min_length, strands)

        cells = _CELLS_PER_OCCURRENCE * depth * lengths[first:] / sampling.stride
        with closing(executor.map(look_up, Cutter(executor).cut(cells, MOST_TRACED))) as results:
            yield from (found for _, found in results)

    lengths = reads.lengths
    size = np.clip(lengths.sum() // math.isqrt(sampling.stride) + 1, _FEWEST_INDEXED, _MOST_INDEXED)
    firsts = np.flatnonzero(np.diff(lengths.cumsum() // size, prepend=-1)).tolist()
    parts = [part for own in pairwise([*firsts, len(reads)]) for part in among(*own)]
    found = Candidates._make(map(np.concatenate, zip(*parts, strict=True)))
    return found.part(np.argsort(found.queries, kind="stable")) if len(firsts) > 1 else found


def _encoded(reads: Sequences, strands: str) -> Encoded:
    return Encoder(Scoring.preset("dna")).pack(reads, "read", strands)


def _only_bases(reads: Encoded) -> Encoded:
    """Any other letter equals nothing, or a run of N would be a match between any two reads."""
    if reads.alphabet <= _BASES:
        return reads
    table = bytes(range(_BASES)).ljust(256, bytes([NO_CODE]))
    strands = (Texts(each.data.translate(table), each.starts, each.ends) for each in reads.strands)
    return Encoded(tuple(strands), reads.alphabet)


def _typical_depth(engine: Engine, k: int, reads: Encoded, monitor: Monitor) -> int:
    """How often a typical k-mer occurs, of those that occur more than once."""
    codes = reads.strands[0]
    ends = codes.sizes.cumsum()
    places = np.arange(0, ends[-1], 1 + ends[-1] // _SEEDS_SAMPLED)
    owners = np.searchsorted(ends, places, "right")
    stops = codes.sizes[owners] - (ends[owners] - places)
    kmers = Encoded(
        (codes.take(owners).stretches(np.maximum(stops - k, 0), stops),), reads.alphabet
    )
    found = engine.chains(reads, kmers, monitor, Sampling(k, 1, len(reads), k, len(reads)))
    counts = np.bincount(found.queries)
    shared = np.sort(counts[counts > 1])
    return int(shared[len(shared) // 2]) if len(shared) else 1


def _along(chains: Chains, first_target: int, first_query: int) -> Candidates:
    """One for each chain, between the diagonals of its matches."""
    diagonals, firsts = chains.matches[:, 0] - chains.matches[:, 1], chains.bounds[:-1]
    return Candidates(
        first_target + chains.records,
        first_query + chains.queries,
        chains.strands,
        np.minimum.reduceat(diagonals, firsts),
        np.maximum.reduceat(diagonals, firsts),
        np.zeros(len(firsts), bool),
    )


def _best_of_each_pair(
    found: Candidates, scores: Indices, lengths: Indices, min_length: int, strands: list[int]
) -> Candidates:
    """Of those that could be long enough, with margins added."""
    target, query = lengths[found.targets], lengths[found.queries]
    middle = (found.lowest + found.highest) // 2
    length = np.minimum(target, middle + query) - np.maximum(middle, 0)
    margin = _MARGIN + (_MARGIN_SHARE * length).astype(np.int64)
    found = found._replace(lowest=found.lowest - margin, highest=found.highest + margin)
    long_enough = length + (found.highest - found.lowest) // 2 >= min_length
    order = np.lexsort((-scores, found.targets, found.queries))
    found = found.part(order[(long_enough & np.isin(found.reverse, strands))[order]])
    changes = np.diff(found.targets, prepend=-1) | np.diff(found.queries, prepend=-1)
    best = np.flatnonzero(changes)
    return found.part(best)._replace(ambiguous=np.diff(best, append=len(changes)) > 1)
