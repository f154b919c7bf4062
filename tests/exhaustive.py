"""Every alignment of two tiny sequences, scored without the library."""

from functools import cache
from itertools import groupby

import pairalign as pa

VALUES = [
    (1, -1, 0, 1),
    (2, -4, 4, 2),
    (0, -1, 0, 1),
    (0, -2, 0, 1),
    (2, -9, 1, 1),
    (3, -1, 2, 0),
    (1, 0, 0, 0),
    (2, -3, 0, 2, 2, 1),  # The pieces tie on a gap of two.
    (1, -4, 1, 1, 1, 1),  # The pieces tie on every gap.
    (1.5, -0.5, 0.5, 0.25),
    (-1, -2, 1, 1),
]
"""Match, mismatch, and then the opening and extension of each gap piece."""


def scoring_of(values):
    second = dict(zip(["gap_open2", "gap_extend2"], values[4:], strict=False))
    return pa.Scoring(*values[:4], **second)


@cache
def walks(rows, columns):
    """Every string of M, D and I that uses up that many target and query letters."""
    if rows < 0 or columns < 0:
        return []
    if rows == columns == 0:
        return [""]
    steps = ("M", 1, 1), ("D", 1, 0), ("I", 0, 1)
    return [walk + move for move, i, j in steps for walk in walks(rows - i, columns - j)]


def cells(walk, i=0, j=0):
    found = [(i, j)]
    for move in walk:
        i, j = i + (move != "I"), j + (move != "D")
        found.append((i, j))
    return found


def gapped(letters, walk, gap):
    letters = iter(letters)
    return "".join("-" if move == gap else next(letters) for move in walk)


def score_of(target, query, walk, values):
    match, mismatch, *gaps = values
    columns = zip(gapped(target, walk, "I"), gapped(query, walk, "D"), strict=True)
    total = sum(match if a == b else mismatch for a, b in columns if "-" not in (a, b))
    for move, run in groupby(walk):
        if move != "M":
            k = len(list(run))
            total -= min(o + k * e for o, e in zip(gaps[::2], gaps[1::2], strict=True))
    return total


def permitted(n, m, mode, keep=0):
    """The cells at which an alignment may start, and those at which it may end."""
    if mode == "local":
        every = {(i, j) for i in range(n + 1) for j in range(m + 1)}
        return every, every
    starts = {(i * mode.target_start, 0) for i in range(n - keep + 1)}
    starts |= {(0, j * mode.query_start) for j in range(m - keep + 1)}
    ends = {(n - i * mode.target_end, m) for i in range(n - keep + 1)}
    ends |= {(n, m - j * mode.query_end) for j in range(m - keep + 1)}
    return starts, ends


def scored(target, query, values, starts, ends):
    """The score of each (start cell, walk)."""
    return {
        ((i, j), walk): score_of(target[i:], query[j:], walk, values)
        for i, j in starts
        for last_i, last_j in ends
        for walk in walks(last_i - i, last_j - j)
    }


def walk_of(alignment):
    """The library's alignment as a (start cell, walk)."""
    walk = "".join((op if op in "ID" else "M") * k for k, op in alignment.operations)
    return (alignment.target_start, alignment.query_start), walk
