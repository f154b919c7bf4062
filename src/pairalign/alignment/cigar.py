"""Reading a CIGAR string."""

import re
from typing import NamedTuple

_RUN = re.compile(r"(\d+)([=XID])")
_PAIRED = re.compile(r"(?:\d+[=X])+")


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


def with_m(cigar: str) -> str:
    """The CIGAR with `M` for both `=` and `X`."""
    return _PAIRED.sub(lambda runs: f"{count(runs[0]).length}M", cigar)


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
