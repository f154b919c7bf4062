"""The k-mers that a target and a query share, counted on the grid of a dot plot."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pairalign.compiled import core
from pairalign.engines import uses_core
from pairalign.monitor import QUIET
from pairalign.packed import Indices


class GridSide(NamedTuple):
    """So many cells. The k-mer that starts at p lies in number `(p + offset) // step`."""

    codes: bytes
    offset: int
    step: int
    size: int


def shared_kmers(
    target: GridSide, strands: Sequence[GridSide], k: int, stride: int, engine: str = "auto"
) -> Indices:
    """[strand, query cell, target cell]: how many different k-mers both cells have.

    One of the query's k-mers in `stride` is taken.
    """
    if uses_core(engine):
        counts = core.shared_kmers(target, strands, k, stride, QUIET)
    else:
        counts = np.array([_twin(target, query, k, stride) for query in strands])
    return counts.reshape(len(strands), -1, target.size)


def _twin(target: GridSide, query: GridSide, k: int, stride: int) -> list[Indices]:
    """What `core/index/shared_kmers.hpp` counts."""
    across = _of_each_cell(target, k, 1)
    kmers = np.concatenate(across)
    order = np.argsort(kmers)
    kmers, cells = kmers[order], np.repeat(np.arange(len(across)), list(map(len, across)))[order]
    rows = []
    for own in _of_each_cell(query, k, stride):
        firsts = np.searchsorted(kmers, own)
        sizes = np.searchsorted(kmers, own, "right") - firsts
        found = np.arange(sizes.sum()) + np.repeat(firsts + sizes - sizes.cumsum(), sizes)
        rows.append(np.bincount(cells[found], minlength=len(across)))
    return rows


def _of_each_cell(side: GridSide, k: int, stride: int) -> list[NDArray[Any]]:
    kmers = np.ndarray(max(len(side.codes) - k + 1, 0), f"S{k}", side.codes, strides=(1,))
    edges = np.maximum(np.arange(1, side.size) * side.step - side.offset, 0)
    return list(map(np.unique, np.split(kmers[::stride], -(-edges // stride))))
