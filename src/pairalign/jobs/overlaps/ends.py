"""How much at each end of an alignment looks unrelated."""

import numpy as np
from numpy.typing import NDArray

from pairalign.alignment.paths import Paths
from pairalign.packed import Indices


def poor_ends(paths: Paths, percent: int) -> Indices:
    """For each path, the columns at its start and at its end that fall below `percent` identity.

    None may be empty.
    """
    kinds, lengths, bounds = paths.flat_runs()
    # Running totals, taken before each run and after the last.
    columns, matches = (np.append(0, np.cumsum(part)) for part in (lengths, lengths * (kinds == 0)))
    gain = 100 * matches - percent * columns
    first, last = bounds[:-1], bounds[1:]

    def peaks(values: Indices) -> NDArray[np.bool_]:
        return np.asarray(values == np.repeat(np.maximum.reduceat(values, first), last - first))

    # The good part starts where the running gain is lowest, and ends where it is highest.
    starts = np.where(peaks(-gain[:-1]), columns[:-1], columns[-1])
    ends = np.where(peaks(gain[1:]), columns[1:], 0)
    before = np.minimum.reduceat(starts, first) - columns[first]
    return np.column_stack((before, columns[last] - np.maximum.reduceat(ends, first)))
