"""The columns in which a wildcard meets a letter. They are `X` in a CIGAR, but no mismatches."""

import numpy as np
from numpy.typing import NDArray

from pairalign.packed import Indices, Texts
from pairalign.scoring import Scoring

_WILD, _GAP = 1, 2


def wild_columns(scoring: Scoring, top: bytes, bottom: bytes) -> NDArray[np.bool_]:
    """Which columns of two gapped rows, in ASCII, those are. The scoring must have wildcards."""
    scaled = scoring.scaled
    assert scaled.wild is not None
    kinds = np.isin(np.frombuffer(scaled.codes, np.uint8), np.flatnonzero(scaled.wild))
    table = bytearray((kinds * np.uint8(_WILD)).tobytes())
    table[ord("-")] = _GAP
    above, below = (np.frombuffer(row.translate(table), np.uint8) for row in (top, bottom))
    return np.asarray(above | below == _WILD)


def count_wild(scoring: Scoring, tops: Texts, bottoms: Texts) -> Indices:
    """Their number in each pair of gapped rows."""
    tops = tops.compact()
    places = np.flatnonzero(wild_columns(scoring, tops.data, bottoms.compact().data))
    return np.searchsorted(places, tops.ends) - np.searchsorted(places, tops.starts)
