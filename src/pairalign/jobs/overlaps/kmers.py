"""A sorted index of the k-mers that reads share, on either strand."""

import math
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from pairalign.packed import Indices, Sequences
from pairalign.packed.intake import as_chunks
from pairalign.packed.texts import join_rows

Keys = NDArray[np.uint64]
"""From the highest bit down: a k-mer's hash, its place among all the letters, and its strand."""

LONGEST_KMER = 31
_SHORTEST_DEFAULT = 11
_SEEDS_WANTED = 30
"""Sampling leaves about this many shared k-mers in the shortest, worst overlap allowed."""
_SPARSEST = 32

_LEAST_CAP = 64
_REPEAT_FACTOR = 8
"""A k-mer is a repeat if it is in this many times more reads than the typical shared k-mer."""

_LETTERS_AT_ONCE = 1 << 17
_KEYS_AT_ONCE = 1 << 20
"""Small steps stay in the cache, and leave room for Ctrl-C, which no NumPy call heeds."""

_NOT_A_BASE = 4
_BASES = bytes(
    {"A": 0, "C": 1, "G": 2, "T": 3, "U": 3}.get(chr(byte).upper(), _NOT_A_BASE)
    for byte in range(256)
)
_HASH, _SAMPLING_HASH = np.uint64(0x9E3779B97F4A7C15), np.uint64(0xD6E8FEB86659FD93)
"""Odd multipliers, which mix every letter into the high bits of the product."""


class Sampling(NamedTuple):
    """Which k-mers to use: those of length `k`, and of those about one in `stride`."""

    k: int
    stride: int

    @classmethod
    def choose(cls, letters: int, min_length: int, min_identity: float, k: int | None) -> Self:
        """The sampling for so many letters of reads, and for the weakest overlap wanted.

        k grows with the input so that a k-mer meets another by chance at most one time in eight.
        Chance hits then grow with the letters, not with their square.
        """
        if k is None:
            k = max(_SHORTEST_DEFAULT, math.ceil(math.log(max(letters, 1), 4) + 2))
        intact = max(min_length - k + 1, 0) * min_identity**k
        return cls(k, min(max(int(intact / _SEEDS_WANTED), 1), _SPARSEST))


class Hits(NamedTuple):
    """Shared k-mers, as parallel vectors. The target is always the earlier read."""

    targets: Indices
    queries: Indices
    reverse: Indices
    """1 where the k-mer is on opposite strands."""
    diagonals: Indices
    """The position in the target minus that in the query, on the strand that matches."""


class Index:
    """The k-mers that are in several reads but are not repeats.

    Its entries are sorted by k-mer and then by read, so the hits of an entry in earlier reads
    are the entries just before it, and finding them takes no search.
    """

    def __init__(self, reads: Sequences, sampling: Sampling, poll: Callable[[], None]) -> None:
        """`poll` is called between steps, and may raise to give up."""
        self.lengths = reads.lengths
        self._sampling = sampling
        self._starts = np.concatenate(([0], np.cumsum(self.lengths + 1)))
        self._low_bits = np.uint64((1 << int(2 * self._starts[-1]).bit_length()) - 1)
        sketches = []
        for first, chunk in as_chunks(reads, "read", _LETTERS_AT_ONCE):
            sketches.append(self._sketch(chunk, first))
            poll()
        parts, tally = [], np.zeros(len(reads) + 1, np.int64)
        for keys in self._merged(sketches):
            sizes = self._group_sizes(keys)
            parts.append(keys[np.repeat(sizes > 1, sizes)])
            counts = np.bincount(np.minimum(sizes[sizes > 1], len(reads)))
            tally[: len(counts)] += counts
            poll()
        del sketches
        # The median over occurrences follows the depth of coverage.
        below = np.cumsum(tally * np.arange(len(tally)))
        typical = int(np.searchsorted(below, below[-1] / 2))
        self._fill(parts, max(_LEAST_CAP, _REPEAT_FACTOR * typical), poll)

    def hits(self, reads: slice) -> Hits:
        """The k-mers that these reads share with any earlier read."""
        entries = self._entry_at[self._starts[reads.start] : self._starts[reads.stop]]
        entries = entries[entries > 0].astype(np.int64)
        counts = self._earlier[entries].astype(np.int64)
        theirs = np.arange(counts.sum()) + np.repeat(entries - np.cumsum(counts), counts)
        targets, in_target = self._table[theirs].T.astype(np.int64)
        owners, in_query = self._table[entries].T.astype(np.int64)
        along = in_query >> 1
        back = self.lengths[owners] - self._sampling.k - along
        reverse = (in_target ^ np.repeat(in_query, counts)) & 1
        in_strand = np.where(reverse, np.repeat(back, counts), np.repeat(along, counts))
        return Hits(targets, np.repeat(owners, counts), reverse, (in_target >> 1) - in_strand)

    def _sketch(self, reads: Sequences, first: int) -> Keys:
        """The sorted keys of consecutive reads.

        A k-mer that occurs twice in a read is left out, as it cannot tell where the read lies.
        That removes homopolymers and tandem repeats, which would pair each copy with every other.
        """
        k, stride = self._sampling
        letters = join_rows(len(reads), reads.texts(), " ").data
        codes = np.frombuffer(letters.translate(_BASES), np.uint8)
        if len(codes) < k:
            return np.empty(0, np.uint64)
        forward, backward = _words(codes & 3, k), _words(~codes[::-1] & 3, k)[::-1]
        canonical = np.minimum(forward, backward).astype(np.uint64)
        others = np.concatenate(([0], np.cumsum(codes == _NOT_A_BASE)))
        usable = (others[k:] == others[:-k]) & (forward != backward)
        if stride > 1:
            usable &= canonical * _SAMPLING_HASH < np.uint64(2**64 // stride)
        at = np.flatnonzero(usable)
        low = 2 * (self._starts[first] + at) + (backward < forward)[at]
        keys = np.sort(canonical[at] * _HASH & ~self._low_bits | low.astype(np.uint64))
        again = np.flatnonzero((keys[1:] ^ keys[:-1]) <= self._low_bits)
        twice = again[self._owners(keys[again]) == self._owners(keys[again + 1])]
        return np.delete(keys, np.concatenate((twice, twice + 1)))

    def _merged(self, sketches: list[Keys]) -> Iterator[Keys]:
        """All the keys in order, one range of hashes at a time."""
        count = 1 + sum(map(len, sketches)) // _KEYS_AT_ONCE
        bounds = np.array([2**64 * n // count for n in range(count)], np.uint64) & ~self._low_bits
        cuts = np.array([np.append(np.searchsorted(keys, bounds), len(keys)) for keys in sketches])
        for starts, stops in pairwise(cuts.T):
            pieces = [keys[a:b] for keys, a, b in zip(sketches, starts, stops, strict=True)]
            yield np.sort(np.concatenate(pieces))

    def _fill(self, parts: list[Keys], cap: int, poll: Callable[[], None]) -> None:
        """Make the entries, of the k-mers that are in at most `cap` reads. Entry 0 means none."""
        room = 1 + sum(map(len, parts))
        self._entry_at = np.zeros(self._starts[-1], np.min_scalar_type(room))
        self._earlier = np.zeros(room, np.min_scalar_type(cap))
        self._table = np.zeros((room, 2), np.uint32)
        """For each entry its read, and twice its position in that plus its strand."""
        self.hit_counts = np.zeros(len(self.lengths))
        filled = 1
        while parts:
            keys = parts.pop()
            sizes = self._group_sizes(keys)
            keys, sizes = keys[np.repeat(sizes <= cap, sizes)], sizes[sizes <= cap]
            entries, filled = slice(filled, filled + len(keys)), filled + len(keys)
            low, owners = (keys & self._low_bits).astype(np.int64), self._owners(keys)
            earlier = np.arange(len(keys)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
            self._entry_at[low >> 1] = np.arange(entries.start, entries.stop)
            self._earlier[entries] = earlier
            self._table[entries] = np.column_stack((owners, low - 2 * self._starts[owners]))
            self.hit_counts += np.bincount(owners, earlier, len(self.lengths))
            poll()

    def _group_sizes(self, keys: Keys) -> Indices:
        """The length of each run of equal k-mers."""
        edges = np.flatnonzero((keys[1:] ^ keys[:-1]) > self._low_bits) + 1
        return np.diff(edges, prepend=0, append=len(keys))

    def _owners(self, keys: Keys) -> Indices:
        """The read that each key comes from."""
        places = (keys & self._low_bits).astype(np.int64) >> 1
        return np.searchsorted(self._starts, places, side="right") - 1


def _words(codes: NDArray[np.integer], k: int) -> NDArray[np.unsignedinteger]:
    """Every k-mer as a number, two bits a letter, built by doubling the length."""
    kind = np.min_scalar_type(4**k - 1).type
    words, length = codes.astype(kind), 1
    while length < k:
        more = min(length, k - length)
        tails = words[more:] & kind(4**more - 1)
        words, length = words[:-more] << kind(2 * more) | tails, length + more
    return words
