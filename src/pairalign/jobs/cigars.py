"""Many CIGARs read at once, without a Python loop over them."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from pairalign.alignment.cigar import runs_of_many


class Cigars:
    """Running totals over many CIGARs laid end to end, taken before each run and after the last.

    >>> Cigars(["12=1X", "", "3=1D"]).identities().round(2).tolist()
    [0.92, 0.0, 0.75]
    """

    def __init__(self, cigars: Sequence[str]) -> None:
        kinds, lengths, self._bounds = runs_of_many(cigars)
        self._columns = _totals(lengths)
        self._matches = _totals(lengths * (kinds == ord("=")))

    def lengths(self) -> NDArray[np.int64]:
        """For each CIGAR, its number of columns."""
        return np.diff(self._columns[self._bounds])

    def identities(self) -> NDArray[np.float64]:
        """For each CIGAR, `Alignment.identity`."""
        return np.diff(self._matches[self._bounds]) / np.maximum(self.lengths(), 1)

    def poor_ends(self, percent: int) -> NDArray[np.int64]:
        """For each CIGAR, the columns at its start and at its end that fall below `percent`.

        None may be empty.

        >>> Cigars(["9X1=5X100=3X", "50=2D"]).poor_ends(50).tolist()
        [[15, 3], [0, 2]]
        """
        gain = 100 * self._matches - percent * self._columns
        first, last = self._bounds[:-1], self._bounds[1:]

        def peaks(values: NDArray[np.int64]) -> NDArray[np.bool_]:
            return np.asarray(values == np.repeat(np.maximum.reduceat(values, first), last - first))

        # The good part starts where the running gain is lowest, and ends where it is highest.
        starts = np.where(peaks(-gain[:-1]), self._columns[:-1], self._columns[-1])
        ends = np.where(peaks(gain[1:]), self._columns[1:], 0)
        before = np.minimum.reduceat(starts, first) - self._columns[first]
        return np.column_stack((before, self._columns[last] - np.maximum.reduceat(ends, first)))


def _totals(amounts: NDArray[np.int64]) -> NDArray[np.int64]:
    return np.concatenate(([0], np.cumsum(amounts)))
