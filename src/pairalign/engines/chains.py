"""Chains of exact matches between queries and an index of many records.

This is the twin of `core/index/kmer_index.cpp` and `chains.cpp`, and defines what they find. Seeds
of the query are looked up, each occurrence grows to a maximal exact match, and each match goes at
the end of the best chain that it can continue.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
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


class _Index:
    """The records end to end. Their four commonest letters are digits, and others read as 0."""

    def __init__(self, targets: Encoded) -> None:
        self.records = [targets[number] for number in range(len(targets))]
        self.bounds = np.cumsum([0, *map(len, self.records)])
        self.length = int(self.bounds[-1])
        self._codes = [np.frombuffer(record, np.uint8) for record in self.records]
        runs = np.zeros(256, np.int64)
        for codes in self._codes:
            runs += np.bincount(codes[np.diff(codes, prepend=-1) != 0], minlength=256)
        ranked = np.argsort(-runs, kind="stable")[: np.count_nonzero(runs)]
        bases = ranked[:4] if 2 * runs[ranked[:4]].sum() > runs.sum() else ranked
        self.digits = np.full(256, _NO_DIGIT, np.int64)
        self.digits[bases] = np.arange(len(bases)) % 4
        self.usual_k = max(((_USUAL_RARITY * self.length - 1).bit_length() + 1) // 2, 3)
        spare_digits = (32 - max(self.length - 1, 0).bit_length()) // 2
        self.longest_k = min(self.usual_k - 2 + spare_digits, 16)
        self._tables: dict[int, tuple[Indices, Indices]] = {}

    def table(self, k: int) -> tuple[Indices, Indices]:
        """The k-mer at each base, sorted, and its position."""
        if k not in self._tables:
            digits = [self.digits[codes] for codes in self._codes]
            kmers = np.concatenate([np.empty(0, np.int64), *(_kmers(each, k) for each in digits)])
            positions = np.flatnonzero(np.concatenate([[], *digits]) != _NO_DIGIT)
            positions = positions[np.argsort(kmers[positions], kind="stable")]
            self._tables[k] = kmers[positions], positions
        return self._tables[k]


_index_of = lru_cache(maxsize=1)(_Index)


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
    index, rows, matches = _index_of(targets), [], []
    for number in range(len(queries)):
        for strand, query in enumerate(queries.each_strand(number)):
            chance = (index.length * len(query) | 1).bit_length() // 2 + _ABOVE_CHANCE
            links = _linked(_matches(index, query, sampling))
            for record, score, own in _collected(links, sampling.least_score or chance):
                rows.append((number, strand, record, score, len(own)))
                matches += own
        monitor.update(number, len(queries))
    return Chains.of(rows, matches)


def _occurrences(index: _Index, query: bytes, sampling: Sampling) -> Iterator[list[int]]:
    """The record, the position in it and the position in the query."""
    k = max(sampling.k, index.usual_k)
    known, digits = min(k, index.longest_k), index.digits[np.frombuffer(query, np.uint8)]
    others = np.append(0, np.cumsum(digits == _NO_DIGIT))
    starts, due = [], 0
    for start in np.flatnonzero(others[known:] == others[:-known]).tolist():
        if start >= due:
            starts.append(start)
            due = start + (sampling.stride or k)
    kmers, positions = index.table(known)
    seeds = _kmers(digits, known)[starts]
    firsts, lasts = np.searchsorted(kmers, seeds), np.searchsorted(kmers, seeds, "right")
    counts = np.minimum(lasts - firsts, sampling.most_occurrences or _MOST_OCCURRENCES)
    found = positions[
        np.arange(counts.sum()) + np.repeat(firsts + counts - counts.cumsum(), counts)
    ]
    records = np.searchsorted(index.bounds, found, "right") - 1
    columns = records, found - index.bounds[records], np.repeat(np.array(starts, int), counts)
    yield from np.column_stack(columns).tolist()


def _matches(index: _Index, query: bytes, sampling: Sampling) -> Iterator[_Link]:
    """A match for each occurrence that is in none so far."""
    ends: dict[tuple[int, int], int] = {}
    for record, i, j in _occurrences(index, query, sampling):
        if ends.get((record, i - j), 0) > j:
            continue
        target, after, before = index.records[record], 0, 0
        while (
            after < min(len(target) - i, len(query) - j) and target[i + after] == query[j + after]
        ):
            after += 1
        if after >= max(sampling.k, index.usual_k):
            while before < min(i, j) and target[i - before - 1] == query[j - before - 1]:
                before += 1
            ends[record, i - j] = j + after
            yield _Link(record, i + after, j + after, before + after, before + after)


def _linked(matches: Iterator[_Link]) -> list[_Link]:
    """Each match tries the leader, which ends the best chain so far, and then the last few."""
    links: list[_Link] = []
    leader = None
    for link in matches:
        if leader:
            _follow(link, leader)
        for other in reversed(links[-_LOOK_BACK:]):
            if _follow(link, other) or other is leader is link.before:
                break
        if not leader or link.score > leader.score:
            leader = link
        links.append(link)
    return links


def _follow(link: _Link, other: _Link) -> bool:
    """Put `link` after `other` if that gains. Tells whether no better step is worth seeking."""
    down, across = link.i - other.i, link.j - other.j
    gain, shift = min(link.length, down, across), abs(down - across)
    cost = 2 * shift.bit_length() + shift // 8 + (min(down, across) - gain) // 128
    if gain <= 0 or other.record != link.record or other.score + gain - cost <= link.score:
        return False
    link.score, link.before = other.score + gain - cost, other
    return cost <= _CHEAP_STEP and other.before is not None


def _collected(links: list[_Link], least: int) -> list[tuple[int, int, list[tuple[int, ...]]]]:
    """Follow each chain back from its end, until it meets a better one."""
    chains = []
    for last in sorted((link for link in links if link.score >= least), key=lambda x: -x.score):
        matches: list[tuple[int, ...]] = []
        link: _Link | None = last
        while link and link.length:
            length, link.length, before = link.length, 0, link.before
            if before:
                length = min(length, link.i - before.i, link.j - before.j)
            matches.append((link.i - length, link.j - length, length))
            link = before
        if (score := last.score - (link.score if link else 0)) >= least:
            chains.append((last.record, score, matches[::-1]))
    return sorted(chains, key=lambda chain: -chain[1])
