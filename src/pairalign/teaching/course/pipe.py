"""The two-stage pipe: one program prints the table of suffixes, and another reads it."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pairalign.aligner import Aligner
from pairalign.aligner.pair import Pair
from pairalign.aligner.tables import table
from pairalign.errors import InputError
from pairalign.files.textfile import Source, TextFile, open_text
from pairalign.formats.parsers.cleaner import Cleaner
from pairalign.formats.parsers.common import content_lines, shortened
from pairalign.teaching.course.edit_distance import GAP
from pairalign.teaching.course.effort import check_table
from pairalign.teaching.course.inputs import about, count_in

Lines = Iterator[tuple[int, str]]

_EXPECTED = "expected X, Y, the table's size and the table, from `pairalign course edit-distance`"


class Printed(NamedTuple):
    """What the first stage prints."""

    x: str
    y: str
    opt: NDArray[np.int32]


def table_lines(x: str, y: str) -> Iterator[str]:
    """The lines of the first stage."""
    scores = table(x, y, "distance", by="suffixes").scores
    # Formatting each value once, and not each cell, is several times faster.
    cells = np.array([f"{value:3d}" for value in range(GAP * max(scores.shape))], dtype=object)
    yield f"{x}\n{y}\n{len(x) + 1} {len(y) + 1}\n"
    for row in scores:
        yield " ".join(cells[-row].tolist()) + "\n"


def read_table(source: Source) -> Printed:
    """Read the first stage's output, and check that the table belongs to its sequences."""
    with open_text(source) as file:
        lines = content_lines(file)
        x, y = _read_heading(file, lines)
        with about(file.name):
            check_table(x, y)
        opt = np.empty((len(x) + 1, len(y) + 1), np.int32)
        numbers: list[int] = []
        for number, line in lines:
            if len(numbers) == len(opt):
                raise file.error(number, f"there is more after the table's {len(opt):,} rows")
            opt[len(numbers)] = _read_row(file, number, line, len(y) + 1)
            numbers.append(number)
        if len(numbers) < len(opt):
            raise InputError(
                f"{file.name}: the table is cut short after {len(numbers):,} of its "
                f"{len(opt):,} rows"
            )
        printed = Printed(x, y, opt)
        _check_cells(file, printed, numbers)
    return printed


def _read_heading(file: TextFile, lines: Lines) -> tuple[str, str]:
    """X and Y, checked against the size that follows them."""
    cleaner = Cleaner(file)
    sequences: list[str] = []
    size: list[int] = []
    for number, line in lines:
        for word in line.split():
            if len(size) == 2:
                raise file.error(number, f"the size must be just two numbers; {_EXPECTED}")
            if size or word[0].isdigit():
                size.append(count_in(file, number, word, "the table's size"))
            elif len(sequences) == 2:
                raise file.error(number, f"{shortened(word)} follows X and Y; {_EXPECTED}")
            else:
                sequences.append(cleaner.strict(word, number, "XY"[len(sequences)]))
        if len(size) == 2:
            break
    else:
        state = "ends before the table's size" if sequences or size else "is empty"
        raise InputError(f"{file.name} {state}; {_EXPECTED}")
    for index in 0, 1:
        if size[index] == 1 and len(sequences) < 2:
            sequences.insert(index, "")  # An empty sequence leaves only a blank line.
    if len(sequences) < 2:
        raise file.error(number, f"two sequences must come before the size; {_EXPECTED}")
    x, y = sequences
    if size != [len(x) + 1, len(y) + 1]:
        raise file.error(
            number,
            f"the size is given as {size[0]} by {size[1]}, but sequences of {len(x)} and "
            f"{len(y)} letters have a table of {len(x) + 1} by {len(y) + 1}",
        )
    return x, y


def _read_row(file: TextFile, number: int, line: str, width: int) -> NDArray[np.int32]:
    try:
        if re.search(r"[^-+0-9\s]|[0-9]{10}", line):
            raise ValueError  # Older NumPy would cut a decimal short, and wrap a large number.
        row = np.loadtxt([line], dtype=np.int32, comments=None, ndmin=1)
    except ValueError:
        odd = next((word for word in line.split() if not re.fullmatch("[0-9]{1,9}", word)), line)
        raise file.error(number, f"{shortened(odd)} is not a distance") from None
    if len(row) != width:
        raise file.error(number, f"this row has {len(row):,} cells, but the table needs {width:,}")
    return row


def _check_cells(file: TextFile, printed: Printed, numbers: list[int]) -> None:
    """Compare with the library's rows, from the last, so as to blame the first wrong step."""
    x, y, opt = printed
    for row in Pair(Aligner("distance"), x, y, None).table(backwards=True).rows():
        i, right = len(x) - row.i, -row.best[::-1]
        if (wrong := np.flatnonzero(opt[i] != right)).size:
            j = wrong[-1]
            raise file.error(
                numbers[i],
                f"the table does not belong to these sequences: opt[{i}][{j}] is {opt[i, j]}, "
                f"but should be {right[j]}",
            )
