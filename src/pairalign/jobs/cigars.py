"""Many CIGARs read at once, without a Python loop over them."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray


class Runs:
    """The runs of many CIGARs, end to end, as parallel vectors.

    >>> Runs(["12=1X", "", "3=1D"]).identities().round(2).tolist()
    [0.92, 0.0, 0.75]
    """

    def __init__(self, cigars: Sequence[str]) -> None:
        text = np.frombuffer("".join(cigars).encode(), np.uint8)
        places = np.flatnonzero(text > ord("9"))
        digits = np.diff(places, prepend=-1) - 1
        self.count = len(cigars)
        self.operations = text[places]
        self.lengths = text[places - 1].astype(np.int64) - ord("0")
        for power in range(1, digits.max(initial=0)):
            longer = np.flatnonzero(digits > power)
            digit = text[places[longer] - 1 - power].astype(np.int64) - ord("0")
            self.lengths[longer] += digit * 10**power
        ends = np.cumsum(np.fromiter(map(len, cigars), np.int64, len(cigars)))
        runs_in_each = np.diff(np.searchsorted(places, ends), prepend=0)
        self.owners = np.repeat(np.arange(len(cigars)), runs_in_each)

    def columns(self, operations: str) -> NDArray[np.float64]:
        """For each CIGAR, its number of columns of these kinds."""
        wanted = np.zeros(256, bool)
        wanted[list(operations.encode())] = True
        weights = self.lengths * wanted[self.operations]
        return np.bincount(self.owners, weights, self.count).astype(np.float64)

    def identities(self) -> NDArray[np.float64]:
        """For each CIGAR, `Alignment.identity`."""
        return self.columns("=") / np.maximum(self.columns("=XID"), 1)
