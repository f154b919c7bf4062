"""`Trace`: the chromatogram behind a Sanger read."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pairalign.released import stored

BASES = "ACGT"
"""The order of a trace's channels."""


@stored
@dataclass(frozen=True, eq=False)
class Trace:
    """Both arrays are empty if the file has calls, but no peaks that go with them."""

    channels: NDArray[np.int32]
    """The signal at each scan, in a row for each of A, C, G and T."""
    peaks: NDArray[np.int64]
    """The scan at which each call has its peak."""

    @classmethod
    def without_peaks(cls) -> "Trace":
        """The trace of a file that has only calls."""
        return cls(np.zeros((len(BASES), 0), np.int32), np.zeros(0, np.int64))

    @classmethod
    def of(cls, channels: NDArray[np.integer], peaks: NDArray[np.integer], calls: int) -> "Trace":
        """What a file holds, if it has a peak for each call and they span some of its scans."""
        scans = channels.shape[1]
        if not (scans and len(peaks) == calls > 0 and 0 <= peaks[0] < peaks[-1] <= 2 * scans):
            return cls.without_peaks()
        # Base callers may put their last calls past the last scan.
        return cls(channels.astype(np.int32), peaks.astype(np.int64).clip(0, scans - 1))
