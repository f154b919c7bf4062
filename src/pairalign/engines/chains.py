"""Chains of exact matches between queries and an index of many records.

This is the twin of `core/index/kmer_index.cpp` and `chains.cpp`, and defines what they find. Seeds
of the query are looked up, each occurrence grows to a maximal exact match, and each match goes at
the end of the best chain that it can continue.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from itertools import takewhile
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pairalign.engines.encoding import Encoded
from pairalign.monitor import Monitor
from pairalign.packed import Indices
from pairalign.scoring.scaled import NO_CODE

_NO_DIGIT = 4
_USUAL_RARITY = 3
_MOST_OCCURRENCES = 12
_LOOK_BACK = 64
_CHEAP_STEP = 4
_ABOVE_CHANCE = 5

_Step = Callable[[int, int], int]
"""The cost of a step between matches, from its change of diagonal and the letters that it skips."""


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
    own_record: int = -1
    """For reads against themselves: which record the first query is, or would be. Each query is
    then chained with each earlier record as if that were alone, by cheaper steps, and a seed
    with too many occurrences has none. The other fields hold just as they are given."""


USUAL_SAMPLING = Sampling()


class Chains(NamedTuple):
    """Parallel vectors, sorted by query, by strand, by record if `own_record`, and best first."""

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

    def __init__(self, records: list[bytes]) -> None:
        self.records = records
        self.bounds = np.cumsum([0, *map(len, records)])
        self.length = int(self.bounds[-1])
        self._codes = [np.frombuffer(record, np.uint8) for record in records]
        runs = np.zeros(256, np.int64)
        for codes in self._codes:
            runs += np.bincount(codes[np.diff(codes, prepend=-1) != 0], minlength=256)
        self.letters = np.argsort(-runs, kind="stable")[: np.count_nonzero(runs)].astype(np.uint8)
        self.is_dna = bool(2 * runs[self.letters[:4]].sum() > runs.sum())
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
        positions, firsts, counts = self._starting_with(kmers, k, max(k, self.usual_k - 2))
        counts = np.minimum(counts, most)
        places = np.arange(counts.sum()) + np.repeat(firsts + counts - counts.cumsum(), counts)
        return np.repeat(np.arange(len(kmers)), counts), positions[places]

    def bucket_sizes(self, kmers: Indices, k: int) -> Indices:
        """How many entries the core reads for each k-mer: those with the same first few letters."""
        return self._starting_with(kmers, k, self.usual_k - 2)[2]

    def _starting_with(self, kmers: Indices, k: int, key: int) -> tuple[Indices, Indices, Indices]:
        """The positions sorted by `key` letters; and for each k-mer its first, and how many."""
        (keys, positions), lowest = self._table(key), kmers << 2 * key >> 2 * k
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
            found = (
                find_chains(index, query, sampling)
                if sampling.own_record < 0
                else _chains_in_each(index, sampling.own_record + number, query, sampling)
            )
            for record, score, own in found:
                rows.append((number, strand, record, score, len(own)))
                matches += own
        monitor.update(number, len(queries))
    return Chains.of(rows, matches)


def find_chains(
    index: KmerIndex, query: bytes, sampling: Sampling, best_only: bool = False
) -> list[Chain]:
    """Those of one strand, best first."""
    least = sampling.least_score or significant_score(index, len(query))
    k = max(sampling.k, index.usual_k)
    most = sampling.most_occurrences or _MOST_OCCURRENCES
    rows = _found(index, query, k, sampling.stride or k, most)
    links = _linked(index, query, rows, k, _step, best_only)
    return _collected(links, least)[: 1 if best_only else None]


def _chains_in_each(
    index: KmerIndex, records: int, query: bytes, sampling: Sampling
) -> list[Chain]:
    k, stride, most, least, _ = sampling
    rows = _found(index, query, k, stride, most + 1)
    is_repeat = np.bincount(rows[:, 2]) > most
    rows = rows[~is_repeat[rows[:, 2]] & (rows[:, 0] < records)]
    # A repeat's last letter is masked, or a match beside it would grow into it.
    masked = np.frombuffer(query, np.uint8).copy()
    masked[np.flatnonzero(is_repeat) + min(k, index.longest_k) - 1] = NO_CODE
    query = masked.tobytes()
    return [
        chain
        for own in (rows[rows[:, 0] == record] for record in np.unique(rows[:, 0]))
        for chain in _collected(_linked(index, query, own, k, _sparse_step), least)
    ]


def significant_score(index: KmerIndex, query_length: int) -> int:
    """The score that a chain of such a query seldom has by chance."""
    return (index.length * query_length | 1).bit_length() // 2 + _ABOVE_CHANCE


def _found(index: KmerIndex, query: bytes, k: int, stride: int, most: int) -> Indices:
    """The record and both positions of the first `most` occurrences of each seed."""
    known = min(k, index.longest_k)
    starts, kmers = index.seeds(query, known, stride)
    seeds, found = index.occurrences(kmers, known, most)
    records = np.searchsorted(index.bounds, found, "right") - 1
    return np.column_stack((records, found - index.bounds[records], starts[seeds]))


def _linked(
    index: KmerIndex, query: bytes, rows: Indices, k: int, step: _Step, best_only: bool = False
) -> list[_Link]:
    """A match for each occurrence that is in none so far, at the end of its best chain."""
    ends: dict[tuple[int, int], int] = {}
    links: list[_Link] = []
    leader, covered = None, -1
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
            _follow(link, leader, step)
        for other in reversed(links[-_LOOK_BACK:]):
            if _follow(link, other, step) or other is leader is link.before:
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


def _step(shift: int, skipped: int) -> int:
    return 2 * shift.bit_length() + shift // 8 + skipped // 128


def _sparse_step(shift: int, skipped: int) -> int:
    return (shift.bit_length() + skipped.bit_length()) // 2 + shift // 32


def _follow(link: _Link, other: _Link, step: _Step) -> bool:
    """Put `link` after `other` if that gains. Tells whether no better step is worth seeking."""
    down, across = link.i - other.i, link.j - other.j
    gain, shift = min(link.length, down, across), abs(down - across)
    if gain <= 0 or other.record != link.record or shift > 8 * (other.score + link.length):
        return False
    if other.score + gain - (cost := step(shift, min(down, across) - gain)) <= link.score:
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
