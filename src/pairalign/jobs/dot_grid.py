"""The k-mers that two sets of sequences share, counted on a grid: what a dot plot shows.

A k-mer counts once in a cell however often it occurs there, so repeats cannot multiply the work.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pairalign.engines.shared_kmers import GridSide, shared_kmers
from pairalign.packed import Indices

Codes: TypeAlias = NDArray[np.uint8]

LONGEST_KMER = 200

_MOST_CELLS = 700
"""Along the longer side. With more, a dot would be too small to see."""
_NARROWEST = 0.35

_MOST_SEEDS = 1 << 23
"""Of longer queries only evenly spaced k-mers are taken."""
_MOST_INDEXED = 1 << 24
"""Longer targets are indexed a few cells at a time."""
_LETTERS_SAMPLED = 1 << 18

_DNA = bytes({"A": 1, "C": 2, "G": 3, "T": 4, "U": 4}.get(chr(b).upper(), 0) for b in range(256))
_PROTEIN = bytes(b & 31 if bytes([b]).isalpha() and b not in b"Xx" else 0 for b in range(256))
_COMPLEMENTS = bytes.maketrans(b"\1\2\3\4", b"\4\3\2\1")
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


class DotGrid(NamedTuple):
    """The shared k-mers of two axes."""

    counts: NDArray[np.int64]
    """[strand, target cell, query cell]: the different k-mers whose middle letters lie there."""
    k: int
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


def suitable_k(targets: Axis, queries: Axis, is_dna: bool) -> int:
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
    targets: Axis, queries: Axis, k: int, is_dna: bool, engine: str = "auto"
) -> DotGrid:
    """Count the k-mers that the two share, on each strand that they have."""
    stride, codes = (
        1 + len(queries.codes) // _MOST_SEEDS,
        queries.codes.tobytes().translate(_UNSHARED),
    )
    middle, step = k // 2, targets.step
    strands = [GridSide(codes, middle, queries.step, queries.cells)]
    if is_dna:  # This strand meets the cells last first.
        offset = queries.cells * queries.step - len(codes) + k - 1 - middle
        strands.append(
            strands[0]._replace(codes=codes.translate(_COMPLEMENTS)[::-1], offset=offset)
        )
    at_once, parts = 1 + _MOST_INDEXED // step, []
    for first in range(0, targets.cells, at_once):
        start, size = max(first * step - middle, 0), min(at_once, targets.cells - first)
        letters = targets.codes[start : (first + size) * step + k - 1 - middle].tobytes()
        part = GridSide(letters, start + middle - first * step, step, size)
        parts.append(shared_kmers(part, strands, k, stride, engine))
    counts = np.concatenate(parts, axis=2)
    counts[1:] = counts[1:, ::-1]
    return DotGrid(counts.swapaxes(1, 2), k, stride)
