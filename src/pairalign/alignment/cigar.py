"""Reading a CIGAR string."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

_RUN = re.compile(r"(\d+)([=XID])")
_BLANK_OPERATIONS = bytes.maketrans(b"=XID", b"    ")


class Counts(NamedTuple):
    """The number of columns of each kind, of gaps as runs, and of all columns."""

    matches: int
    mismatches: int
    insertions: int
    deletions: int
    gap_opens: int
    length: int

    @property
    def gaps(self) -> int:
        """The number of columns with a gap."""
        return self.insertions + self.deletions


def operations(cigar: str) -> list[tuple[int, str]]:
    """The runs, as (length, operation) pairs."""
    return [(int(length), operation) for length, operation in _RUN.findall(cigar)]


def count(cigar: str) -> Counts:
    """Add up the runs."""
    totals = {"=": 0, "X": 0, "I": 0, "D": 0}
    for length, operation in _RUN.findall(cigar):
        totals[operation] += int(length)
    same, other, inserted, deleted = totals.values()
    gap_opens = cigar.count("I") + cigar.count("D")
    return Counts(same, other, inserted, deleted, gap_opens, same + other + inserted + deleted)


def runs_of_many(
    cigars: Sequence[str],
) -> tuple[NDArray[np.uint8], NDArray[np.int64], NDArray[np.intp]]:
    """The operation and length of all the runs, and the bounds of each CIGAR among them."""
    text = "".join(cigars).encode()
    letters = np.frombuffer(text, np.uint8)
    places = np.flatnonzero(letters > ord("9"))
    lengths = np.fromstring(text.translate(_BLANK_OPERATIONS), np.int64, sep=" ")
    return letters[places], lengths, np.searchsorted(places, np.cumsum([0, *map(len, cigars)]))


def count_many(cigars: Sequence[str]) -> list[list[int]]:
    """The fields of `count` for each CIGAR, without a Python step for each run."""
    kinds, lengths, bounds = runs_of_many(cigars)
    terms = [lengths * (kinds == kind) for kind in b"=XID"]
    terms += [(kinds == ord("I")) | (kinds == ord("D")), lengths]
    totals = np.zeros((len(terms), len(kinds) + 1), np.int64)
    np.cumsum(terms, axis=1, out=totals[:, 1:])
    rows: list[list[int]] = np.diff(totals[:, bounds]).T.tolist()
    return rows


def gapped(letters: str, cigar: str, gap: str) -> str:
    """One row of the alignment: its letters, with `-` wherever the operation is `gap`."""
    if gap not in cigar:
        return letters
    parts: list[str] = []
    position = end = 0
    for length, operation in _RUN.findall(cigar):
        if operation == gap:
            parts += letters[position:end], "-" * int(length)
            position = end
        else:
            end += int(length)
    return "".join(parts) + letters[position:]


def corners(cigar: str) -> list[tuple[int, int]]:
    """The points at which the path turns, and its ends, as letters used of target and query."""
    points, target, query, diagonal = [(0, 0)], 0, 0, False
    for length, operation in operations(cigar):
        target += length * (operation != "I")
        query += length * (operation != "D")
        if diagonal and operation in "=X":
            points.pop()
        points.append((target, query))
        diagonal = operation in "=X"
    return points
