"""What statistics need to know of a database that is read only once."""

import numpy as np

from pairalign.aligner.significance.background import Floats
from pairalign.packed import Sequences
from pairalign.sequences import letters_of

_SAMPLE_TARGETS = 1000
_SAMPLE_LETTERS = 1 << 20
_BINS_PER_E = 32
"""Lengths within 3% of each other share a bin."""
_BINS = 44 * _BINS_PER_E
"""Enough for any length of 63 bits."""


class Database:
    """The lengths of all targets, and the letters of the first. Neither depends on the chunks."""

    def __init__(self) -> None:
        self._counts, self._letters = np.zeros((2, _BINS))
        self._sampled, self.sample = 0, ""
        """Letters from the start of the database."""

    def add(self, targets: Sequences) -> None:
        """Take note of the next targets."""
        lengths = targets.lengths[targets.lengths > 0]
        bins = (_BINS_PER_E * np.log(lengths)).astype(np.int64)
        self._counts += np.bincount(bins, None, _BINS)
        self._letters += np.bincount(bins, lengths, _BINS)
        room, wanted = _SAMPLE_LETTERS - len(self.sample), _SAMPLE_TARGETS - self._sampled
        if room and wanted:
            count = min(int(targets.lengths[:wanted].cumsum().searchsorted(room)) + 1, wanted)
            *whole, last = map(letters_of, targets.take(slice(count)))
            self.sample += "".join([*whole, last[:room]])[:room]
            self._sampled += len(whole) + 1

    def lengths(self) -> tuple[Floats, Floats]:
        """The mean length in each bin, and its number of targets."""
        used = self._counts > 0
        return self._letters[used] / self._counts[used], self._counts[used]
