"""Carrying positions from one sequence of an alignment to the other."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pairalign.errors import InputError


class Side(NamedTuple):
    """Where one sequence's aligned letters lie in it."""

    start: int
    end: int
    step: int
    """Negative on the reverse strand, and 3 for each amino acid of translated DNA."""
    length: int
    """Of the whole. Across a circle's origin, `end` is larger."""
    gap: str
    """The operation that uses none of its letters."""


def carried(
    positions: ArrayLike, runs: list[tuple[int, str]], source: Side, goal: Side
) -> NDArray[np.int64]:
    """The position in `goal` that each one in `source` is paired with, or -1."""
    given = _whole_numbers(positions)
    if not runs:
        return np.full(given.shape, -1)
    inside = (given >= 0) & (given < source.length)
    if source.end > source.length:
        given = np.where(given < source.start, given + source.length, given)
    inside &= (given >= source.start) & (given < source.end)
    letters = (given - source.start if source.step > 0 else source.end - 1 - given) // abs(
        source.step
    )

    lengths, moves = (np.array(column) for column in zip(*runs, strict=True))
    own, other = (np.cumsum(lengths * (moves != side.gap)) for side in (source, goal))
    run = np.searchsorted(own, letters, "right").clip(max=len(runs) - 1)
    partners = letters - own[run] + other[run]
    found = (goal.start if goal.step > 0 else goal.end - 1) + partners * goal.step
    return np.where(inside & (moves[run] != goal.gap), found % max(goal.length, 1), -1)


def _whole_numbers(positions: Any) -> NDArray[np.int64]:
    given = np.asarray(positions)
    if given.size and given.dtype.kind not in "iu":
        raise InputError(f"positions must be whole numbers from 0, not of type {given.dtype}")
    return given.astype(np.int64)
