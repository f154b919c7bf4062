"""The best site in each target, which assigns a barcode to a read, and that of each query."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from pairalign.alignment.batch import AlignmentBatch
from pairalign.engines.sites import Sites
from pairalign.packed import Indices


class Best(NamedTuple):
    """For each target that has any, the first site of the first query with the fewest edits."""

    sites: Sites
    tied_sites: Indices
    tied_queries: Indices
    """Each other query that has as few edits, with the index in `sites` of the one that it ties."""
    repeated: int
    """How many of `sites` are not the only one of their query with so few edits."""


def contenders(sites: Sites) -> Sites:
    """Of one target's sites, each pattern's best, and its second, which tells of a tie."""
    order = np.lexsort((sites.ends, sites.starts, sites.distances, sites.patterns))
    patterns = sites.patterns[order]
    return sites.take(order[np.arange(len(order)) - np.searchsorted(patterns, patterns) < 2])


def best_sites(sites: Sites, queries: Indices) -> Best:
    """Choose among sites that are in order. `queries` has the query of each pattern."""
    is_first = np.diff(sites.targets, prepend=-1) > 0
    group = np.cumsum(is_first) - 1
    least = np.minimum.reduceat(sites.distances, np.flatnonzero(is_first))
    good = np.flatnonzero(sites.distances == least[group])
    keys, firsts, counts = np.unique(
        group[good] * len(queries) + queries[sites.patterns[good]],
        return_index=True,
        return_counts=True,
    )
    group, query = np.divmod(keys, len(queries))
    wins = np.diff(group, prepend=-1) > 0
    repeated = int((counts[wins] > 1).sum())
    return Best(sites.take(good[firsts[wins]]), group[~wins], query[~wins], repeated)


def with_primaries(batches: Iterable[AlignmentBatch], queries: int) -> Iterator[AlignmentBatch]:
    """Mark each query's first best site, for SAM and PAF. One that may yet be beaten comes late."""
    best = np.full(queries, np.iinfo(np.int64).min)
    held: list[AlignmentBatch] = []
    for batch in batches:
        scores, query = batch.paths.scores, batch.pairs[:, 1]
        better = np.flatnonzero(scores > best[query])
        better = better[np.argsort(-scores[better], kind="stable")]
        beaten, firsts = np.unique(query[better], return_index=True)
        best[beaten] = scores[better[firsts]]
        batch.primary = np.isin(np.arange(len(batch)), better[firsts])
        if len(beaten):
            earlier, held = held, []
            for part in earlier:
                stays = ~np.isin(part.pairs[:, 1], beaten)
                part.primary = stays
                yield part.take(~stays)
                held += [part.take(stays)] * bool(stays.any())
        waits = batch.primary & (scores < 0)
        held += [batch.take(waits)] * bool(waits.any())
        yield batch.take(~waits)
    yield from held
