"""The Manhattan tourist: the heaviest path through a grid, going only east or south."""

import re
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple, TypeAlias

from pairalign.errors import InputError
from pairalign.files.textfile import Source, TextFile, open_text
from pairalign.formats.parsers.common import COMMENT_MARKS, shortened
from pairalign.teaching.course.limits import MAX_PRINTED_CELLS

Weights: TypeAlias = list[list[Decimal]]
_Rows: TypeAlias = list[tuple[int, list[Decimal]]]

_WEIGHT = re.compile(r"[-+]?[0-9]{1,15}(\.[0-9]{1,6})?")
"""Short enough for every sum to be exact within Decimal's 28 digits."""
_EXPECTED = "expected the east weights, a blank line or a '-', and then the south weights"


class Grid(NamedTuple):
    """`east[i][j]` is the street from corner (i, j) to (i, j + 1); `south[i][j]`, to (i + 1, j)."""

    east: Weights
    south: Weights


def fill(grid: Grid) -> Weights:
    """The weight of the heaviest path to each corner."""
    east, south = grid
    best = [[Decimal(0)] * (len(row) + 1) for row in east]
    for i, row in enumerate(best):
        for j in range(len(row)):
            ways = []
            if i > 0:
                ways.append(best[i - 1][j] + south[i - 1][j])
            if j > 0:
                ways.append(best[i][j - 1] + east[i][j - 1])
            row[j] = max(ways, default=Decimal(0))
    return best


def trace(grid: Grid, best: Weights) -> list[str]:
    """Walk back from the last corner. A tie goes north."""
    i, j = len(best) - 1, len(best[0]) - 1
    path = []
    while i > 0 or j > 0:
        if i > 0 and best[i][j] == best[i - 1][j] + grid.south[i - 1][j]:
            path.append("south")
            i -= 1
        else:
            path.append("east")
            j -= 1
    return path[::-1]


def lines(grid: Grid) -> Iterator[str]:
    """The table, the total and the path."""
    best = fill(grid)
    cells = [[f"{weight.normalize():f}" for weight in row] for row in best]
    width = max(len(cell) for row in cells for cell in row)
    yield from (" ".join(cell.rjust(width) for cell in row) for row in cells)
    yield ""
    yield f"Total = {cells[-1][-1]}"
    yield f"Path = {' '.join(trace(grid, best))}"


def read_grid(source: Source) -> Grid:
    """Read the two blocks of weights, and check that they fit one rectangle."""
    with open_text(source) as file:
        east, south = _blocks(file)
    rows = len(east) or len(south) + 1
    columns = len(east[0][1]) + 1 if east else 1
    for name, block, width in ("east", east, columns - 1), ("south", south, columns):
        for number, row in block:
            if len(row) != width:
                raise file.error(
                    number,
                    f"this row has {len(row)} {name} weight{'' if len(row) == 1 else 's'}, "
                    f"but a grid {columns} corners wide needs {width}",
                )
    if len(south) != rows - 1:
        raise InputError(
            f"{file.name}: {rows} rows of east weights need {rows - 1} rows of south weights, "
            f"but there are {len(south)}; {_EXPECTED}"
        )
    return Grid([row for _, row in east] or [[] for _ in range(rows)], [row for _, row in south])


def _blocks(file: TextFile) -> tuple[_Rows, _Rows]:
    """The numbered rows of east and of south weights. A grid of one row or column lacks one."""
    blocks: list[_Rows] = [[]]
    divided, weights = False, 0
    for number, line in file.numbered_lines():
        if (text := line.strip()).startswith(COMMENT_MARKS):
            continue
        if text in ("", "-"):
            divided = True
            if blocks[-1] or (text and len(blocks) == 1):
                blocks.append([])
            continue
        if len(blocks) > 2:
            raise file.error(number, f"a third block of weights starts here; {_EXPECTED}")
        if (weights := weights + len(words := text.split())) > 2 * MAX_PRINTED_CELLS:
            raise file.error(number, f"the grid is past the limit of {MAX_PRINTED_CELLS:,} corners")
        for word in words:
            if not _WEIGHT.fullmatch(word):
                raise file.error(
                    number,
                    f"{shortened(word)} is not a weight; give numbers such as 3 or -1.5, of at "
                    "most 15 digits and 6 decimal places, separated by blanks",
                )
        blocks[-1].append((number, list(map(Decimal, words))))
    if not weights:
        raise InputError(f"{file.name} holds no weights; {_EXPECTED}")
    if len(blocks) > 1:
        return blocks[0], blocks[1]
    if divided and all(len(row) == 1 for _, row in blocks[0]):
        return [], blocks[0]
    raise InputError(f"{file.name} ends before the south weights; {_EXPECTED}")
