"""Chains of exact matches between queries and an index of many records.

This is the twin of `core/index/kmer_index.cpp` and `chains.cpp`, and defines what they find. Seeds
of the query are looked up, each occurrence grows to a maximal exact match, and each match goes at
the end of the best chain that it can continue.
"""

from dataclasses import dataclass
from functools import lru_cache
from itertools import takewhile
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pairalign.engines.encoding import Encoded
from pairalign.monitor import Monitor
from pairalign.packed import Indices

_NO_DIGIT = 4
_USUAL_RARITY = 3
_MOST_OCCURRENCES = 12
_LOOK_BACK = 64
_CHEAP_STEP = 4
_ABOVE_CHANCE = 5


class Sampling(NamedTuple):
    """Which seeds to look up, and which chains to keep. Zero means what suits the input."""

    k: int = 0
    """Usually the least at which one seed in three occurs by chance. It can be no less."""
    stride: int = 0
    """From one seed of the query to the next. Usually k."""
    most_occurrences: int = 0
    """Of each seed only the first are taken, usually 12."""
    least_score: int = 0
    """Usually what chance seldom gives."""


USUAL_SAMPLING = Sampling()


class Chains(NamedTuple):
    """Parallel vectors, sorted by query, then by strand, then best first."""

    queries: Indices
    strands: Indices
    """Which of the query's encoded strands."""
    records: Indices
    scores: Indices
    """The letters matched, less a cost for each step between matches."""
    bounds: Indices
    """Chain k has `matches[bounds[k] : bounds[k + 1]]`."""
    matches: Indices
    """Rows of the start in the record, the start along the query's strand, and the length. Those
    of a chain overlap in neither sequence, and rise in both."""

    @classmethod
    def of(cls, rows: ArrayLike, matches: ArrayLike) -> Self:
        """From five numbers for each chain, the last being how many matches it has."""
        queries, strands, records, scores, counts = np.asarray(rows, np.int64).reshape(-1, 5).T
        triples = np.asarray(matches, np.int64).reshape(-1, 3)
        return cls(queries, strands, records, scores, np.append(0, np.cumsum(counts)), triples)


class KmerIndex:
    """The records end to end. Their four commonest letters are digits, and others read as 0."""

    def __init__(self, records: list[bytes], takes_all: bool = False) -> None:
        """With `takes_all`, every letter is a base, as it is anyway in a protein."""
        self.records = records
        self.bounds = np.cumsum([0, *map(len, records)])
        self.length = int(self.bounds[-1])
        self._codes = [np.frombuffer(record, np.uint8) for record in records]
        runs = np.zeros(256, np.int64)
        for codes in self._codes:
            runs += np.bincount(codes[np.diff(codes, prepend=-1) != 0], minlength=256)
        self.letters = np.argsort(-runs, kind="stable")[: np.count_nonzero(runs)].astype(np.uint8)
        self.is_dna = bool(2 * runs[self.letters[:4]].sum() > runs.sum()) and not takes_all
        bases = self.letters[:4] if self.is_dna else self.letters
        self._digits = np.full(256, _NO_DIGIT, np.int64)
        self._digits[bases] = np.arange(len(bases)) % 4
        self._is_base = self.is_base(np.frombuffer(b"".join(records), np.uint8))
        edges = np.diff(self._is_base, prepend=True, append=True)
        self.other_runs = np.flatnonzero(edges).reshape(-1, 2)
        """The start and the stop of each run of letters that are not bases."""
        self.longest_k = 16
        self.usual_k = self.k_for(_USUAL_RARITY)
        spare_digits = (32 - max(self.length - 1, 0).bit_length()) // 2
        self.longest_k = min(self.usual_k - 2 + spare_digits, 16)
        self._tables: dict[int, tuple[Indices, Indices]] = {}

    def k_for(self, rarity: int) -> int:
        """The least k at which one k-mer in so many occurs by chance."""
        return min(max(((rarity * self.length - 1).bit_length() + 1) // 2, 3), self.longest_k)

    def is_base(self, codes: NDArray[np.uint8]) -> NDArray[np.bool_]:
        """Which codes k-mers are made of."""
        return np.not_equal(self._digits[codes], _NO_DIGIT)

    def seeds(self, query: bytes, k: int, stride: int) -> tuple[Indices, Indices]:
        """The starts of k-mers of bases, at least `stride` apart, and the k-mers."""
        digits = self._digits[np.frombuffer(query, np.uint8)]
        others = np.append(0, np.cumsum(digits == _NO_DIGIT))
        starts: list[int] = []
        for start in np.flatnonzero(others[k:] == others[:-k]).tolist():
            if start >= (starts[-1] + stride if starts else len(query) % stride // 2):
                starts.append(start)
        return np.array(starts, np.int64), _kmers(digits, k)[starts]

    def occurrences(self, kmers: Indices, k: int, most: int = 2**62) -> tuple[Indices, Indices]:
        """For the first `most` of each k-mer: which k-mer it is, and its position."""
        every, positions = self._table(k)
        firsts = np.searchsorted(every, kmers)
        counts = np.minimum(np.searchsorted(every, kmers, "right") - firsts, most)
        places = np.arange(counts.sum()) + np.repeat(firsts + counts - counts.cumsum(), counts)
        return np.repeat(np.arange(len(kmers)), counts), positions[places]

    def buckets(self, kmers: Indices, k: int) -> tuple[Indices, Indices, Indices]:
        """The core's entries, and the first and the number of those that it reads for each k-mer.

        They are the positions that begin with the same few letters.
        """
        key = self.usual_k - 2
        keys, positions = self._table(key)
        lowest = kmers << 2 * key >> 2 * k
        firsts = np.searchsorted(keys, lowest)
        return positions, firsts, np.searchsorted(keys, lowest + 4 ** max(key - k, 0)) - firsts

    def _table(self, k: int) -> tuple[Indices, Indices]:
        """The k-mer at each base, sorted, and its position."""
        if k not in self._tables:
            own = [_kmers(self._digits[codes], k) for codes in self._codes]
            every, positions = (
                np.concatenate([self.bounds[:0], *own]),
                np.flatnonzero(self._is_base),
            )
            positions = positions[np.argsort(every[positions], kind="stable")]
            self._tables[k] = every[positions], positions
        return self._tables[k]


class Chain(NamedTuple):
    """One of `Chains`."""

    record: int
    score: int
    matches: list[tuple[int, int, int]]


index_of = lru_cache(maxsize=4)(lambda *records: KmerIndex(list(records)))
"""The index of some records, kept for the next block of queries."""


def _kmers(digits: NDArray[np.int64], k: int) -> Indices:
    padded, kmers = np.append(digits & 3, np.zeros(k, np.int64)), np.zeros(len(digits), np.int64)
    for offset in range(k):
        kmers = kmers << 2 | padded[offset : offset + len(digits)]
    return kmers


@dataclass(slots=True)
class _Link:
    """A match, with its ends in the record and the query, and the best chain up to it."""

    record: int
    i: int
    j: int
    length: int
    score: int
    before: "_Link | None" = None


def numpy_chains(
    targets: Encoded, queries: Encoded, sampling: Sampling, monitor: Monitor
) -> Chains:
    """What `Engine.chains` gives."""
    index, rows, matches = index_of(*map(targets.__getitem__, range(len(targets)))), [], []
    for number in range(len(queries)):
        for strand, query in enumerate(queries.each_strand(number)):
            for record, score, own in find_chains(index, query, sampling):
                rows.append((number, strand, record, score, len(own)))
                matches += own
        monitor.update(number, len(queries))
    return Chains.of(rows, matches)


def find_chains(
    index: KmerIndex, query: bytes, sampling: Sampling, best_only: bool = False
) -> list[Chain]:
    """Those of one strand, best first."""
    least = sampling.least_score or significant_score(index, len(query))
    return _collected(_linked(index, query, sampling, best_only), least)[: 1 if best_only else None]


def significant_score(index: KmerIndex, query_length: int) -> int:
    """The score that a chain of such a query seldom has by chance."""
    return (index.length * query_length | 1).bit_length() // 2 + _ABOVE_CHANCE


def _linked(index: KmerIndex, query: bytes, sampling: Sampling, best_only: bool) -> list[_Link]:
    """A match for each occurrence that is in none so far, at the end of its best chain."""
    k = max(sampling.k, index.usual_k)
    known, most = min(k, index.longest_k), sampling.most_occurrences or _MOST_OCCURRENCES
    starts, kmers = index.seeds(query, known, sampling.stride or k)
    seeds, found = index.occurrences(kmers, known, most)
    records = np.searchsorted(index.bounds, found, "right") - 1
    ends: dict[tuple[int, int], int] = {}
    links: list[_Link] = []
    leader, covered = None, -1
    rows = np.column_stack((records, found - index.bounds[records], starts[seeds]))
    for record, i, j in rows.tolist():
        if j <= covered or ends.get((record, i - j), 0) > j:
            continue
        target = index.records[record]
        if (after := _equal(target, query, range(i, len(target)), range(j, len(query)))) < k:
            continue
        length = after + _equal(target, query, range(i - 1, -1, -1), range(j - 1, -1, -1))
        link, ends[record, i - j] = _Link(record, i + after, j + after, length, length), j + after
        # It tries the leader, which ends the best chain so far, and then the last few.
        if leader:
            _follow(link, leader)
        for other in reversed(links[-_LOOK_BACK:]):
            if _follow(link, other) or other is leader is link.before:
                break
        links.append(link)
        if not leader or link.score > leader.score:
            # A rival to the leader's match is as well found by a seed near its end.
            leader, covered = link, max(covered, link.j - 2 * k) if best_only else -1
    return links


def _equal(target: bytes, query: bytes, rows: range, columns: range) -> int:
    """How many of these letters are equal, up to the first that differ."""
    pairs = zip(rows, columns, strict=False)
    return sum(1 for _ in takewhile(lambda at: target[at[0]] == query[at[1]], pairs))


def _follow(link: _Link, other: _Link) -> bool:
    """Put `link` after `other` if that gains. Tells whether no better step is worth seeking."""
    down, across = link.i - other.i, link.j - other.j
    gain, shift = min(link.length, down, across), abs(down - across)
    cost = 2 * shift.bit_length() + shift // 8 + (min(down, across) - gain) // 128
    if gain <= 0 or other.record != link.record or other.score + gain - cost <= link.score:
        return False
    link.score, link.before = other.score + gain - cost, other
    return cost <= _CHEAP_STEP and other.before is not None


def _collected(links: list[_Link], least: int) -> list[Chain]:
    """Follow each chain back from its end. Where it meets a better one, it starts afresh."""
    chains = []
    for last in sorted((link for link in links if link.score >= least), key=lambda x: -x.score):
        matches, score = [], 0
        link: _Link | None = last
        while link and link.length:
            length, link.length, before = link.length, 0, link.before
            score = last.score - link.score + length
            if before and before.length:
                length = min(length, link.i - before.i, link.j - before.j)
            matches.append((link.i - length, link.j - length, length))
            link = before
        if score >= least:
            chains.append(Chain(last.record, score, matches[::-1]))
    return sorted(chains, key=lambda chain: -chain.score)
