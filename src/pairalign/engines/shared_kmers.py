"""Every occurrence of some queries' k-mers, for jobs that count them: overlaps and dot plots."""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pairalign.compiled import core
from pairalign.engines import uses_core
from pairalign.engines.chains import KmerIndex, Sampling
from pairalign.engines.encoding import Encoded
from pairalign.errors import InputError
from pairalign.monitor import QUIET, Monitor
from pairalign.packed import Indices

MOST_LETTERS = 1 << 30


class SharedKmers(NamedTuple):
    """Parallel vectors, sorted by query, by strand and by the position along that strand."""

    queries: Indices
    strands: Indices
    records: Indices
    in_records: Indices
    in_queries: Indices


class KmerFinder:
    """One index of some records. Threads may share it."""

    def __init__(self, records: Encoded, engine: str = "auto", takes_all: bool = False) -> None:
        """Unless it `takes_all`, the k-mers of DNA are made of its four commonest letters."""
        if (letters := int(records.strands[0].sizes.sum())) > MOST_LETTERS:
            raise InputError(
                f"{letters:,} letters are too many to index; the most is {MOST_LETTERS:,}"
            )
        self._is_native, self._takes_all = uses_core(engine), takes_all
        self._records = replace(
            records, indexes=core.Indexes(takes_all) if self._is_native else None
        )

    def find(
        self,
        queries: Encoded,
        sampling: Sampling,
        monitor: Monitor = QUIET,
        *,
        thins: bool = False,
        before: int = MOST_LETTERS,
    ) -> SharedKmers:
        """A seed with too many occurrences has none; or with `thins`, an even sample of them.

        Query q gives only those in the records up to number `before + q`, which it excludes.
        """
        if self._is_native:
            rows = core.shared_kmers(self._records, queries, sampling, thins, before, monitor)
            return SharedKmers(*rows.reshape(-1, 5).T)
        parts = [np.empty((5, 0), np.int64)]
        for number in range(len(queries)):
            for strand, query in enumerate(queries.each_strand(number)):
                found = self._twin(query, sampling, thins)
                rows = np.array(np.broadcast_arrays(number, strand, *found))
                parts.append(rows[:, found[0] < before + number])
            monitor.update(number, len(queries))
        return SharedKmers(*np.hstack(parts))

    @cached_property
    def _index(self) -> tuple[KmerIndex, np.ndarray]:
        records = [self._records[number] for number in range(len(self._records))]
        return KmerIndex(records, self._takes_all), np.frombuffer(b"".join(records), np.uint8)

    def _twin(self, query: bytes, sampling: Sampling, thins: bool) -> tuple[Indices, ...]:
        """What `core/index/shared_kmers.hpp` finds."""
        (index, letters), (k, stride, most, _) = self._index, sampling
        known, own = min(k, index.longest_k), np.frombuffer(query, np.uint8)
        starts, kmers = index.seeds(query, known, stride)
        entries, firsts, sizes = index.buckets(kmers, known)
        counts = (np.minimum(sizes, most) if thins else sizes) * (starts + k <= len(query))
        seeds = np.repeat(np.arange(len(starts)), counts)
        j, size = starts[seeds], sizes[seeds]
        numbers = np.arange(len(seeds)) - (counts.cumsum() - counts)[seeds]
        at = entries[firsts[seeds] + (numbers * size + j * 7919 % size) // counts[seeds]]
        records = np.searchsorted(index.bounds, at, "right") - 1
        kept = np.flatnonzero(at + k <= index.bounds[records + 1])
        for offset in range(k):
            kept = kept[letters[at[kept] + offset] == own[j[kept] + offset]]
        kept = kept[np.bincount(seeds[kept])[seeds[kept]] <= most]
        return records[kept], at[kept] - index.bounds[records[kept]], j[kept]
