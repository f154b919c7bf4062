"""The letters that a comparison works with, and their scores."""

import re
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pairalign.errors import InputError
from pairalign.packed import Indices
from pairalign.scoring import Scoring
from pairalign.scoring.scaled import NO_CODE
from pairalign.sequences import Record

LETTERS = "ACGTNRYSWKMBDHV"
UNKNOWN, DELETED = b"N-"

USUAL_SCORING = Scoring(2, -4, 4, 2, gap_open2=24, gap_extend2=1, wildcard="N", u_is_t=True)
"""The second gap piece keeps a long gap in one piece."""

_BARRIER = -1 << 40
_READ = LETTERS + "UXI?"
_AS = LETTERS + "TNNN"
_TIDY = bytes(
    ord(_AS[_READ.index(letter)]) if byte < 128 and (letter := chr(byte).upper()) in _READ else 0
    for byte in range(256)
)
_FOREIGN = re.compile(f"[^{_READ}{_READ.lower()}-]")


def as_array(letters: str) -> NDArray[np.uint8]:
    """The bytes of ASCII text."""
    return np.frombuffer(letters.encode(), np.uint8)


def shared_start(first: str, second: str) -> int:
    """How many letters two texts have in common at their start."""
    pairs = enumerate(zip(first, second, strict=False))
    return next((index for index, (a, b) in pairs if a != b), min(len(first), len(second)))


def tidied(record: Record, role: str, place: str) -> Record:
    """A record in `LETTERS`: upper case, U as T, any mark for an unknown base as N, no gaps."""
    letters = record.sequence.encode("ascii", "backslashreplace").translate(_TIDY, b"-")
    if b"\0" in letters and (found := _FOREIGN.search(record.sequence)):
        raise InputError(
            f"{place}{role} {record.id!r} has {found[0]!r} at position {found.start() + 1:,}, "
            "which is no nucleotide; only DNA and RNA can be compared, so align anything else"
        )
    if record.quality is not None:
        if len(record.quality) != len(record.sequence) or not record.quality.isascii():
            raise InputError(f"{place}{role} {record.id!r} needs one Phred+33 quality a letter")
        if len(letters) < len(record.sequence):
            kept = as_array(record.quality)[as_array(record.sequence) != DELETED]
            record = record._replace(quality=kept.tobytes().decode())
    return (
        record if (text := letters.decode()) == record.sequence else record._replace(sequence=text)
    )


def phred(quality: str | NDArray[np.uint8]) -> NDArray[np.int16]:
    """Qualities as numbers."""
    return (as_array(quality) if isinstance(quality, str) else quality).astype(np.int16) - 33


def masked(letters: str, quality: str | None, min_quality: int) -> str:
    """With N for each letter below the threshold."""
    if quality is None:
        return letters
    poor = phred(quality) < min_quality
    return np.where(poor, np.uint8(UNKNOWN), as_array(letters)).tobytes().decode()


def best_stretches(scores: NDArray[Any], sizes: Indices) -> Indices:
    """The start and end of the first stretch with the highest sum, in each run of whole scores."""
    starts = np.cumsum(sizes) - sizes
    firsts = starts + np.arange(len(sizes))
    totals = np.cumsum(np.insert(scores.astype(np.int64), starts, _BARRIER))
    depths = -np.minimum.accumulate(totals)
    totals += depths
    best = np.flatnonzero(totals == np.repeat(np.maximum.reduceat(totals, firsts), sizes + 1))
    ends = best[np.searchsorted(best, firsts)]
    bounds: Indices = np.array([np.searchsorted(depths, depths[ends]), ends]) - firsts
    return bounds


@lru_cache(maxsize=8)
def pair_table(scoring: Scoring) -> NDArray[np.int64]:
    """The scaled score of [target byte, query byte], for `LETTERS`."""
    letters = as_array(LETTERS)
    codes = np.frombuffer(scoring.scaled.codes, np.uint8)[letters]
    if (codes == NO_CODE).any():
        raise InputError(
            f"the matrix cannot score {LETTERS[int(codes.argmax())]}; give it a row for N, "
            "which then stands for any code that it lacks"
        )
    table = np.zeros((128, 128), np.int64)
    table[np.ix_(letters, letters)] = scoring.scaled.pair_scores(codes[:, None], codes)
    table.flags.writeable = False
    return table


def check_scoring(scoring: Scoring) -> None:
    """Refuse a scoring under which a comparison would mean nothing."""
    bases = as_array(LETTERS[:4])
    table = pair_table(scoring)[np.ix_(bases, bases)]
    if table.diagonal().min() <= 0 or table.sum() >= 0:
        raise InputError(
            "a comparison clips ends that do not fit, so a match must score above zero and random "
            f"letters below it, unlike under this scoring ({scoring}); choose another"
        )
    if scoring.insertion or scoring.text or (scoring.matrix and not scoring.matrix.letters):
        raise InputError(
            "a comparison needs a scoring of letters with one cost for both kinds of gap; "
            f"leave insertion, deletion, text and alphabet out of this one ({scoring})"
        )
    if scoring.end_gap_open is not None:
        raise InputError("a comparison has no end gaps; leave their costs out of the scoring")
