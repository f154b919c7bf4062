"""Scores for each cell of the table, which take the place of letters."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pairalign.released import stored
from pairalign.scoring import Scoring
from pairalign.scoring.scaled import ScaledScoring


@dataclass(frozen=True, eq=False)
class ArrayCells:
    """The user's array, which is scaled and rounded a few rows at a time, and never copied."""

    values: NDArray[Any]
    scale: int
    times: int
    """What the rounded values are multiplied by, where gap costs have more decimal places."""
    forbidden: int | None
    """What stands for minus infinity, if that occurs."""

    def rows(self, first: int, past: int) -> NDArray[Any]:
        """Whole numbers, though perhaps as floats."""
        scaled: NDArray[Any] = np.multiply(self.values[first:past], self.scale, dtype=np.float64)
        np.rint(scaled, out=scaled)
        if self.times > 1:
            scaled *= self.times
        if self.forbidden is not None:
            np.maximum(scaled, self.forbidden, out=scaled)
        return scaled

    def mirrored(self) -> "ArrayCells":
        """For both sequences reversed."""
        return replace(self, values=self.values[::-1, ::-1])


@dataclass(frozen=True, eq=False)
class ItemCells:
    """What two lists pick from a matrix that is too large for the core's alphabet."""

    matrix: NDArray[np.int64]
    target: NDArray[np.uint32]
    query: NDArray[np.uint32]

    def rows(self, first: int, past: int) -> NDArray[Any]:
        """Some of the target's items against all of the query's."""
        return self.matrix[self.target[first:past, None], self.query]

    def mirrored(self) -> "ItemCells":
        """For both sequences reversed."""
        return ItemCells(self.matrix, self.target[::-1], self.query[::-1])


@stored
@dataclass(frozen=True, init=False, repr=False)
class ArrayScoring(Scoring):
    """The gap costs of `align_scores`, and the decimal places to which it rounded."""

    decimals: int = field(default=0, kw_only=True)

    def __init__(self, gaps: Scoring, decimals: int) -> None:
        vars(self).update(gaps.__getstate__(), decimals=decimals)

    @cached_property
    def scaled(self) -> ScaledScoring:
        return self._scaled_without_profile().finer(10**self.decimals)

    def __str__(self) -> str:
        rounded = f" to {self.decimals} decimal places" if self.decimals else ""
        return f"a score for each cell{rounded}, gaps {self.gap_formula}{self._on_ends()}"

    def __repr__(self) -> str:
        return f"<Scoring by {self}>"
