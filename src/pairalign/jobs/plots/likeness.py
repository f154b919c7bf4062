"""An order of sequences in which alike ones are neighbours."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def order_by_likeness(values: NDArray[Any], *, low_is_alike: bool) -> list[int]:
    """The leaves of an average-linkage tree. A pair without a value is as unlike as any.

    Follows a chain of nearest neighbours until two groups are each other's, and joins those.
    """
    apart = np.add(values, values.T, dtype=np.float32) * (1 if low_is_alike else -1)
    np.fill_diagonal(apart, np.nan)
    np.nan_to_num(apart, copy=False, nan=np.nan_to_num(np.fmax.reduce(apart, None, initial=np.nan)))
    np.fill_diagonal(apart, np.inf)
    groups = {k: [k] for k in range(len(values))}
    chain: list[int] = []
    while len(groups) > 1:
        chain = chain or [next(iter(groups))]
        row = apart[chain[-1]]
        nearest = int(row.argmin())
        if len(chain) < 2 or row[nearest] < row[chain[-2]]:
            chain.append(nearest)
            continue
        kept, gone = sorted((chain.pop(), chain.pop()))
        share = len(groups[kept]) / (len(groups[kept]) + len(groups[gone]))
        apart[kept] = apart[:, kept] = share * apart[kept] + (1 - share) * apart[gone]
        apart[:, gone] = np.inf
        groups[kept] += groups.pop(gone)
    return next(iter(groups.values()), [])
