"""Edit distance three ways. `opt(i, j)` is the distance between the suffixes x[i:] and y[j:].

    opt(i, j) = min(opt(i + 1, j + 1) + cost(x[i], y[j]),    pair the two letters
                    opt(i + 1, j) + GAP,                     x[i] against a gap
                    opt(i, j + 1) + GAP)                     y[j] against a gap

Once either suffix is empty, every letter left stands against a gap.
"""

from collections.abc import Callable, Iterator
from typing import TypeAlias

import numpy as np

from pairalign.teaching.course.recursion import depth_of

MISMATCH = 1
GAP = 2

Opt: TypeAlias = Callable[[int, int], int]
Column: TypeAlias = tuple[str, str, int]


def recursive(x: str, y: str) -> Opt:
    """The recurrence as it stands. It solves the same suffixes again and again."""

    def opt(i: int, j: int) -> int:
        if i == len(x) or j == len(y):
            return GAP * (len(x) - i + len(y) - j)
        return min(
            opt(i + 1, j + 1) + MISMATCH * (x[i] != y[j]),
            opt(i + 1, j) + GAP,
            opt(i, j + 1) + GAP,
        )

    return opt


def memoised(x: str, y: str) -> Opt:
    """The same, top-down, but each answer is remembered."""
    known = [[-1] * len(y) for _ in x]

    def opt(i: int, j: int) -> int:
        if i == len(x) or j == len(y):
            return GAP * (len(x) - i + len(y) - j)
        if known[i][j] < 0:
            known[i][j] = min(
                opt(i + 1, j + 1) + MISMATCH * (x[i] != y[j]),
                opt(i + 1, j) + GAP,
                opt(i, j + 1) + GAP,
            )
        return known[i][j]

    return opt


def dynamic(x: str, y: str) -> Opt:
    """Bottom-up: fill a table from its last row to its first, a whole row at a time."""
    letters = np.array(list(y), dtype=str)
    gaps = GAP * np.arange(len(y), -1, -1, dtype=np.int32)
    table = np.empty((len(x) + 1, len(y) + 1), dtype=np.int32)
    table[-1] = gaps
    for i in reversed(range(len(x))):
        below = table[i + 1]
        row = below + GAP
        row[:-1] = np.minimum(row[:-1], below[1:] + MISMATCH * (letters != x[i]))
        # The third choice looks along the row itself. Leave out what the gaps to the right edge
        # cost, and it becomes a running minimum from the right.
        table[i] = np.minimum.accumulate((row - gaps)[::-1])[::-1] + gaps
    return table.item


def trace(x: str, y: str, opt: Opt, *, gap_first: bool = False) -> Iterator[Column]:
    """From (0, 0), keep taking the first move that explains the distance that is left."""
    i = j = 0
    left = opt(0, 0)
    while i < len(x) or j < len(y):
        pair, gaps = [], []
        if i < len(x) and j < len(y):
            pair.append((x[i], y[j], MISMATCH * (x[i].upper() != y[j].upper()), i + 1, j + 1))
        if i < len(x):
            gaps.append((x[i], "-", GAP, i + 1, j))
        if j < len(y):
            gaps.append(("-", y[j], GAP, i, j + 1))
        moves = gaps + pair if gap_first else pair + gaps
        a, b, cost, i, j = next(move for move in moves if move[2] + opt(*move[3:]) == left)
        left -= cost
        yield a, b, cost


def solve(method: Callable[[str, str], Opt], x: str, y: str) -> list[Column]:
    """The optimal alignment by one of the three methods. Case is ignored, and kept."""
    with depth_of(len(x) + len(y)):
        return list(trace(x, y, method(x.upper(), y.upper())))


def listing(heading: str, columns: list[Column]) -> str:
    """The distance, and then one column of the alignment a line."""
    distance = sum(cost for _, _, cost in columns)
    return f"{heading} = {distance}\n" + "".join(f"{a} {b} {cost}\n" for a, b, cost in columns)
