"""A sorted index of the k-mers that reads share, on either strand."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from pairalign.encoding import lengths_of
from pairalign.jobs.blocks import Indices, Sequences, chunks
from pairalign.sequences import letters_of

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

_KEYS_AT_ONCE = 1 << 22
"""One NumPy call cannot be interrupted, so none is given more keys than about this."""

_NOT_A_BASE = 4
_BASES = bytes(
    "ACGT".index(base) if (base := chr(byte).upper().replace("U", "T")) in set("ACGT") else 4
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


@dataclass(frozen=True)
class Sketcher:
    """Turns reads into keys."""

    sampling: Sampling
    starts: Indices
    """The place of each read, and the end of the last, with one separator after each."""

    @property
    def low_bits(self) -> np.uint64:
        """The mask of a key's place and strand."""
        return np.uint64((1 << int(2 * self.starts[-1]).bit_length()) - 1)

    def places(self, keys: Keys) -> Indices:
        """Where each k-mer starts among all the letters."""
        return (keys & self.low_bits).astype(np.int64) >> 1

    def sketch(self, reads: Sequences, first: int) -> tuple[Keys, Indices]:
        """The sorted keys of consecutive reads, and the read of each.

        A k-mer that occurs twice in a read is left out: it cannot tell where the read lies.
        That removes homopolymers and tandem repeats, which would pair each copy with every other.
        """
        k, stride = self.sampling
        text = " ".join(map(letters_of, reads)).encode("ascii", "replace")
        codes = np.frombuffer(text.translate(_BASES), np.uint8)
        if len(codes) < k:
            return np.empty(0, np.uint64), np.empty(0, np.int64)
        forward, backward = _words(codes & 3, k), _words(~codes[::-1] & 3, k)[::-1]
        canonical = np.minimum(forward, backward)
        others = np.concatenate(([0], np.cumsum(codes == _NOT_A_BASE)))
        usable = (others[k:] == others[:-k]) & (forward != backward)
        if stride > 1:
            usable &= canonical * _SAMPLING_HASH < np.uint64(2**64 // stride)
        at = np.flatnonzero(usable)
        low = 2 * (self.starts[first] + at) + (backward < forward)[at]
        keys = np.sort(canonical[at] * _HASH & ~self.low_bits | low.astype(np.uint64))
        spans = np.diff(self.starts[first : first + len(reads) + 1])
        read_at = np.repeat(np.arange(first, first + len(reads)), spans)
        owners = read_at[self.places(keys) - self.starts[first]]
        twice = ((keys[1:] ^ keys[:-1]) <= self.low_bits) & (owners[1:] == owners[:-1])
        once = ~(np.append(twice, False) | np.insert(twice, 0, False))[: len(keys)]
        return keys[once], owners[once]


def _words(codes: NDArray[np.integer], k: int) -> Keys:
    """Every k-mer as a number, two bits a letter, built by doubling the length."""
    words, length = codes.astype(np.uint64), 1
    while length < k:
        more = min(length, k - length)
        tails = words[more:] & np.uint64(4**more - 1)
        words, length = words[:-more] << np.uint64(2 * more) | tails, length + more
    return words


class Index:
    """The keys of all k-mers that are in several reads but are not repeats, sorted."""

    def __init__(self, reads: Sequences, sampling: Sampling, pause: Callable[[], None]) -> None:
        """`pause` is called between steps, and may raise to give up."""
        self.lengths = lengths_of(reads)
        starts = np.concatenate(([0], np.cumsum(self.lengths + 1)))
        self.sketcher = Sketcher(sampling, starts)
        sketches = []
        for first, chunk in chunks(reads):
            sketches.append(self.sketcher.sketch(chunk, first)[0])
            pause()
        self._keys, self._counts = self._merge(sketches, pause)
        self.cap = max(_LEAST_CAP, _REPEAT_FACTOR * self._typical_count())
        """The most reads that a k-mer may be in and still count."""

    def _merge(
        self, sketches: list[Keys], pause: Callable[[], None]
    ) -> tuple[Keys, NDArray[np.int64]]:
        """The shared keys in order, and for each number of reads how many keys are in so many."""
        parts = 1 + sum(map(len, sketches)) // _KEYS_AT_ONCE
        bounds = np.array([2**64 * n // parts for n in range(parts)], np.uint64)
        bounds &= ~self.sketcher.low_bits
        cuts = [[*np.searchsorted(keys, bounds), len(keys)] for keys in sketches]
        pieces = [
            [keys[a:b] for a, b in pairwise(at)] for keys, at in zip(sketches, cuts, strict=True)
        ]
        shared, counts = [np.empty(0, np.uint64)], np.zeros(len(self.lengths) + 1, np.int64)
        for same_range in zip(*pieces, strict=True):
            keys = np.sort(np.concatenate(same_range))
            edges = np.flatnonzero((keys[1:] ^ keys[:-1]) > self.sketcher.low_bits) + 1
            sizes = np.diff(edges, prepend=0, append=len(keys))
            shared.append(keys[np.repeat(sizes > 1, sizes)])
            counts += np.bincount(np.minimum(sizes, len(counts) - 1), minlength=len(counts))
            pause()
        return np.concatenate(shared), counts * np.arange(len(counts))

    def _typical_count(self) -> int:
        """The median over shared keys, which follows the depth of coverage."""
        below = np.cumsum(self._counts[2:])
        return 2 + int(np.searchsorted(below, below[-1] / 2)) if len(below) else 0

    def hits(self, reads: Sequences, first: int) -> Hits:
        """The k-mers that these consecutive reads share with any earlier read."""
        sketcher = self.sketcher
        keys, owners = sketcher.sketch(reads, first)
        # Equal k-mers are sorted by place, so those of earlier reads lie just before our own.
        begin = np.searchsorted(self._keys, keys & ~sketcher.low_bits)
        end = np.searchsorted(self._keys, keys | sketcher.low_bits, side="right")
        counts = (np.searchsorted(self._keys, keys) - begin) * (end - begin <= self.cap)
        ours = np.repeat(np.arange(len(keys)), counts)
        theirs = self._keys[np.arange(len(ours)) + (begin - np.cumsum(counts) + counts)[ours]]
        places = sketcher.places(theirs)
        targets = np.searchsorted(sketcher.starts, places, side="right") - 1
        reverse = ((theirs ^ keys[ours]) & np.uint64(1)).astype(np.int64)
        along = sketcher.places(keys) - sketcher.starts[owners]
        back = self.lengths[owners] - sketcher.sampling.k - along
        in_query = np.where(reverse, back[ours], along[ours])
        return Hits(targets, owners[ours], reverse, places - sketcher.starts[targets] - in_query)
