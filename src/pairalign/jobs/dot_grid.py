"""The k-mers that two sets of sequences share, counted on a grid: what a dot plot shows.

Of a very common k-mer only a sample is counted, so repeats cannot multiply the work or the memory.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pairalign.engines.chains import Sampling
from pairalign.engines.encoding import Encoded
from pairalign.engines.shared_kmers import KmerFinder
from pairalign.packed import Indices

Codes: TypeAlias = NDArray[np.uint8]

LONGEST_WORD = 200

_MOST_CELLS = 700
"""Along the longer side. With more, a dot would be too small to see."""
_NARROWEST = 0.35

_MOST_SEEDS = 1 << 23
"""Of longer queries only evenly spaced k-mers are taken."""
_LEAST_TRIED, _TRIED_IN_ALL, _TRIED_AT_ONCE = 64, 1 << 24, 1 << 19
"""Entries of the index: for each k-mer, for all of them if that is more, and in one step."""
_LETTERS_SAMPLED = 1 << 18

_DNA = bytes({"A": 1, "C": 2, "G": 3, "T": 4, "U": 4}.get(chr(b).upper(), 0) for b in range(256))
_PROTEIN = bytes(b & 31 if bytes([b]).isalpha() and b not in b"Xx" else 0 for b in range(256))
_COMPLEMENTS = np.array([0, 4, 3, 2, 1], np.uint8)
_UNSHARED = b"\x20" + bytes(range(1, 256))
"""Code 0 is an unknown letter, or the gap between two records. In a query it equals nothing."""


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
    """The shared k-mers of two axes."""

    counts: NDArray[np.int64]
    """[strand, target cell, query cell]: the shared k-mers whose middle letters lie there."""
    word_size: int
    stride: int
    """One in this many of the queries' k-mers was taken."""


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
    """The least k that chance would put in no more cells than one diagonal has."""
    shares = []
    for axis in targets, queries:
        sample = axis.codes[:: 1 + len(axis.codes) // _LETTERS_SAMPLED]
        counts = np.bincount(sample, minlength=32)[1:]
        shares.append(counts / max(counts.sum(), 1))
    # In low complexity no k-mer would be long enough, and its repeats are what there is to see.
    alike = np.clip(shares[0] @ shares[1], *((0.25, 0.35) if is_dna else (0.05, 0.1)))
    pairs = len(targets.codes) * len(queries.codes) * (1 + is_dna)
    size = math.ceil(math.log(pairs * 2 / (targets.cells + queries.cells), 1 / alike))
    return max(1, min(size, int(targets.lengths.max()), int(queries.lengths.max())))


def count_shared(
    targets: Axis, queries: Axis, size: int, is_dna: bool, engine: str = "auto"
) -> Grid:
    """Count the k-mers of `size` letters that the two share, on each strand that they have."""
    stride = 1 + len(queries.codes) // _MOST_SEEDS
    most = max(_TRIED_IN_ALL * stride // len(queries.codes), _LEAST_TRIED)
    finder = KmerFinder(Encoded.of_bytes([targets.codes.tobytes()]), engine, takes_all=True)
    counts = np.zeros((1 + is_dna, targets.cells, queries.cells), np.int64)
    letters = stride * (1 + _TRIED_AT_ONCE // min(most, len(targets.codes)))
    for first in range(0, len(queries.codes), letters):
        codes = queries.codes[first : first + letters + size - 1]
        strands = [codes, _COMPLEMENTS[codes][::-1]] if is_dna else [codes]
        encoded = Encoded.of_bytes([each.tobytes().translate(_UNSHARED) for each in strands])
        _, strand, _, i, j = finder.find(encoded, Sampling(size, stride, most), thins=True)
        j = first + np.where(strand, len(codes) - size - j, j)
        across, up = (i + size // 2) // targets.step, (j + size // 2) // queries.step
        np.add.at(counts.reshape(-1), (strand * targets.cells + across) * queries.cells + up, 1)
    return Grid(counts, size, stride)
