"""The words that two sets of sequences share, counted on a grid: what a dot plot shows.

The queries' words are sorted once, and the targets' are looked up a chunk at a time. A word counts
once in a cell however often it occurs there, so repeats cannot multiply the work or the memory.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pairalign.packed import Indices

Codes: TypeAlias = NDArray[np.uint8]
Keys: TypeAlias = NDArray[np.uint64]
"""A word's hash, above the number of its cell."""

LONGEST_WORD = 200

_MOST_CELLS = 700
"""Along the longer side. With more, a dot would be too small to see."""
_NARROWEST = 0.35
_CELL_BITS = np.uint64(10)
_CELL_MASK = np.uint64(2**10 - 1)
_MULTIPLIER = 0x9E3779B97F4A7C15

_MOST_INDEXED = 1 << 23
"""Of longer queries only evenly spaced words are taken."""
_LETTERS_AT_ONCE = 1 << 18
_ROWS_AT_ONCE = 1 << 12
_COMMON = 16
"""A word in more cells than this is quicker to add as a row of bits than cell by cell."""

_DNA = bytes({"A": 1, "C": 2, "G": 3, "T": 4, "U": 4}.get(chr(b).upper(), 0) for b in range(256))
_PROTEIN = bytes(b & 31 if bytes([b]).isalpha() and b not in b"Xx" else 0 for b in range(256))
_COMPLEMENTS = np.array([0, 4, 3, 2, 1], np.uint8)
"""Code 0 is in no word: an unknown letter, or the gap between two records."""


class Axis(NamedTuple):
    """Records laid end to end, with one blank after each but the last."""

    codes: Codes
    lengths: Indices
    share: float
    """The length of this side of the picture, where the longer has 1."""

    @property
    def step(self) -> int:
        """The letters in a cell."""
        return math.ceil(len(self.codes) / int(_MOST_CELLS * self.share))

    @property
    def cells(self) -> int:
        """The cells along this side."""
        return -(-len(self.codes) // self.step)


class Grid(NamedTuple):
    """The shared words of two axes."""

    counts: NDArray[np.int64]
    """[strand, target cell, query cell]: the different words whose middle letters lie there."""
    word_size: int
    stride: int
    """One in this many of the queries' words was taken."""


def make_axes(targets: Sequence[str], queries: Sequence[str], is_dna: bool) -> tuple[Axis, Axis]:
    """Encode both sides, and give them the same scale unless one would be too narrow."""
    texts = [" ".join(side).encode("ascii", "replace") for side in (targets, queries)]
    across, up = (
        Axis(
            np.frombuffer(text.translate(_DNA if is_dna else _PROTEIN), np.uint8),
            np.array(list(map(len, side)), np.int64),
            max(len(text) / max(map(len, texts)), _NARROWEST),
        )
        for text, side in zip(texts, (targets, queries), strict=True)
    )
    return across, up


def suitable_word_size(targets: Axis, queries: Axis, is_dna: bool) -> int:
    """The shortest word that chance would put in no more cells than one diagonal has."""
    shares = []
    for axis in targets, queries:
        sample = axis.codes[:: 1 + len(axis.codes) // _LETTERS_AT_ONCE]
        counts = np.bincount(sample, minlength=32)[1:]
        shares.append(counts / max(counts.sum(), 1))
    # In low complexity no word would be long enough, and its repeats are what there is to see.
    alike = np.clip(shares[0] @ shares[1], *((0.25, 0.35) if is_dna else (0.05, 0.1)))
    pairs = len(targets.codes) * len(queries.codes) * (1 + is_dna)
    size = math.ceil(math.log(pairs * 2 / (targets.cells + queries.cells), 1 / alike))
    return max(1, min(size, int(targets.lengths.max()), int(queries.lengths.max())))


def shared_words(targets: Axis, queries: Axis, size: int, is_dna: bool) -> Grid:
    """Count the words of `size` letters that the two share, on each strand that they have."""
    stride = 1 + len(queries.codes) // _MOST_INDEXED
    index = _Index(_distinct(np.concatenate(list(_keys(queries, size, stride)))), queries.cells)
    counts = np.zeros((1 + is_dna, targets.cells, queries.cells), np.int64)
    for reverse, grid in enumerate(counts):
        for keys in _keys(targets, size, reverse=bool(reverse)):
            index.add(keys, grid)
    return Grid(counts, size, stride)


class _Index:
    """The cells in which each word of the queries occurs."""

    def __init__(self, keys: Keys, cells: int) -> None:
        self._cells = (keys & _CELL_MASK).astype(np.int16)
        keys >>= _CELL_BITS
        self._starts = np.append(np.flatnonzero(_is_new(keys)), len(keys))
        self._words = keys[self._starts[:-1]]
        sizes = np.diff(self._starts)
        self._common = np.flatnonzero(sizes > _COMMON)
        self._rows = np.zeros((len(self._common), -(-cells // 8)), np.uint8)
        for first in range(0, len(self._common), _ROWS_AT_ONCE):
            words = self._common[first : first + _ROWS_AT_ONCE]
            rows = np.zeros((len(words), cells), np.bool_)
            rows[self._cells_of(words)] = True
            self._rows[first : first + _ROWS_AT_ONCE] = np.packbits(rows, axis=1)

    def add(self, keys: Keys, grid: NDArray[np.int64]) -> None:
        """Count the words of a target that the queries have too."""
        if not len(self._words):
            return
        words = np.searchsorted(self._words[:-1], keys >> _CELL_BITS)
        is_shared = self._words[words] == keys >> _CELL_BITS
        words, across = words[is_shared], (keys[is_shared] & _CELL_MASK).astype(np.int64)
        is_rare = self._starts[words + 1] - self._starts[words] <= _COMMON
        which, down = self._cells_of(words[is_rare])
        cells = across[is_rare][which] * grid.shape[1] + down
        grid += np.bincount(cells, minlength=grid.size).reshape(grid.shape)
        rows, across = np.searchsorted(self._common, words[~is_rare]), across[~is_rare]
        for cell in np.unique(across):
            own = rows[across == cell]
            for first in range(0, len(own), _ROWS_AT_ONCE):
                bits = np.unpackbits(self._rows[own[first : first + _ROWS_AT_ONCE]], axis=1)
                grid[cell] += bits.sum(axis=0, dtype=np.uint16)[: grid.shape[1]]

    def _cells_of(self, words: Indices) -> tuple[Indices, NDArray[np.int16]]:
        """For every cell of these words, the word's place among them, and the cell."""
        sizes = self._starts[words + 1] - self._starts[words]
        which = np.repeat(np.arange(len(words)), sizes)
        shifts = self._starts[words + 1] - np.cumsum(sizes)
        return which, self._cells[np.arange(len(which)) + shifts[which]]


def _keys(axis: Axis, size: int, stride: int = 1, reverse: bool = False) -> Iterator[Keys]:
    """The different words of each cell, sorted, a few whole cells at a time."""
    chunk = axis.step * (1 + _LETTERS_AT_ONCE // axis.step)
    middle = size // 2
    for low, high in pairwise(range(0, len(axis.codes) + chunk, chunk)):
        first = max(low - middle, 0)
        codes = axis.codes[first : max(high - middle + size - 1, 0)]
        hashes = _hashes(_COMPLEMENTS[codes][::-1], size)[::-1] if reverse else _hashes(codes, size)
        blanks = np.concatenate(([0], np.cumsum(codes == 0)))
        at = np.arange(-first % stride, len(hashes), stride)
        at = at[blanks[at + size] == blanks[at]]
        cells = (first + middle + at) // axis.step
        yield _distinct(hashes[at] & ~_CELL_MASK | cells.astype(np.uint64))


def _hashes(codes: Codes, size: int) -> Keys:
    """A polynomial of each word's letters, built by doubling the length."""
    hashes, length = codes.astype(np.uint64) * np.uint64(_MULTIPLIER), 1
    letters = hashes
    for bit in bin(size)[3:]:
        hashes = hashes[:-length] * np.uint64(pow(_MULTIPLIER, length, 2**64)) + hashes[length:]
        length *= 2
        if bit == "1":
            hashes = hashes[:-1] * np.uint64(_MULTIPLIER) + letters[length:]
            length += 1
    return hashes


def _distinct(keys: Keys) -> Keys:
    keys.sort()
    return keys[_is_new(keys)]


def _is_new(keys: Keys) -> NDArray[np.bool_]:
    is_new = np.ones(len(keys), np.bool_)
    is_new[1:] = keys[1:] != keys[:-1]
    return is_new
