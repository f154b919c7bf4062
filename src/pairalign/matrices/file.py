"""Reading a substitution matrix in NCBI's layout, or as a spreadsheet saves it."""

import re
from collections.abc import Iterator

from pairalign.decimals import thousandths
from pairalign.errors import InputError
from pairalign.files.textfile import TextFile
from pairalign.matrices.gaps import GapCosts
from pairalign.matrices.profile_file import NUMBER, PSI_BLAST_TITLE, without_comment
from pairalign.sequences import is_symbol

_LONGEST_LINE = 10_000
_MOST_TITLE_LINES = 100
# A comma before exactly three digits may separate thousands instead.
_DECIMAL_COMMA = re.compile(r"[-+]?[0-9]+,([0-9]{1,2}|[0-9]{4,})")
_TIDY = str.maketrans("\u2212\u2013\u2011", "---", '"')


def read_matrix(file: TextFile) -> tuple[dict[tuple[str, str], int], tuple[int, int] | None]:
    """The scores, and the costs of opening and extending a gap if the file gives them."""
    gaps = GapCosts(file)
    return _scores(file, _lines(file, gaps)), gaps.found()


def _scores(file: TextFile, lines: Iterator[tuple[int, str]]) -> dict[tuple[str, str], int]:
    """The value in thousandths for each (row letter, column letter).

    Under a line of letters come the rows, with or without their letter, in full or as the lower
    triangle. Blanks, tabs, commas or semicolons separate the cells.
    """
    start, columns, separators = _heading(file, lines)
    scores: dict[tuple[str, str], int] = {}
    rows: list[str] = []
    triangle = False
    for number, line in lines:
        if not (cells := _cells(line, separators)):
            continue
        if len(rows) == len(columns):
            raise file.error(number, "the matrix is complete; start any notes below it with '#'")
        is_unnamed = _is_number(cells[0]) or (cells[0][0] == "#" and len(cells) <= len(columns))
        row = columns[len(rows)] if is_unnamed else cells.pop(0).upper()
        if row not in columns or row in rows:
            problem = "comes twice" if row in rows else "is not among the column letters"
            raise file.error(number, f"the row {row[:20]!r} {problem}")
        rows.append(row)
        triangle = len(cells) == 1 if len(rows) == 1 else triangle
        expected = columns.index(row) + 1 if triangle else len(columns)
        if len(cells) != expected:
            raise file.error(number, f"row {row} has {len(cells)} values, but needs {expected}")
        for column, cell in zip(columns, cells, strict=False):
            try:
                scores[row, column] = _value(cell, f"the value for {row} against {column}")
            except InputError as error:
                raise file.error(number, str(error)) from None
    if missing := [letter for letter in columns if letter not in rows]:
        raise file.error(start, f"column {missing[0]} has no row: the file may be cut off")
    # The first letter's row comes first, so that the matrix keeps the order of the columns.
    return dict(sorted(scores.items(), key=lambda item: list(map(columns.index, item[0]))))


def _lines(file: TextFile, gaps: GapCosts) -> Iterator[tuple[int, str]]:
    for number, line in file.numbered_lines():
        if len(line) > _LONGEST_LINE:
            raise file.error(number, "the line is far too long to be part of a matrix")
        line = line.translate(_TIDY).strip()
        if line.startswith(PSI_BLAST_TITLE) or re.match(r"1\s+[A-Za-z](\s+-?[0-9.]+){4}", line):
            raise file.error(
                number,
                "this is a profile, with scores for each position, and no matrix; "
                "give it as the query, with --pssm or pairalign.Profile.read",
            )
        if gaps.take(number, line):
            continue
        line = without_comment(line).strip()
        # A leading semicolon starts a comment, unless it ends the empty corner cell.
        is_comment = line.startswith(";") and line.count(";") < 2
        if line and not (is_comment or re.match(r";+\s*[A-Za-z]{2}", line)):
            yield number, line


def _cells(line: str, separators: str) -> list[str]:
    return re.findall(rf"[^\s{separators}]+", line)


def _heading(file: TextFile, lines: Iterator[tuple[int, str]]) -> tuple[int, list[str], str]:
    """The first line of single letters: its number, the letters, and what separates them."""
    for count, (number, line) in enumerate(lines):
        separators = "".join(mark for mark in ",;|" if mark in line)
        cells = _cells(line.upper(), separators)
        if len(cells) > 2 and len(cells[0]) > 1:
            del cells[0]  # A label in the corner.
        letters = [cell for cell in cells if is_symbol(cell) and not cell.isdigit()]
        if len(letters) > 1 and len(letters) + cells.count("-") == len(cells):
            if "-" in cells:
                raise file.error(number, "gap costs are given apart: remove the '-' row and column")
            if twice := [cell for cell in cells if cells.count(cell) > 1]:
                raise file.error(number, f"the column {twice[0]} comes twice; case is ignored")
            return number, cells, separators
        if count == _MOST_TITLE_LINES or _is_row(line, separators):
            raise file.error(number, "the values need a line of letters above, such as 'A C G T'")
    raise InputError(f"{file.name} has no matrix: it needs a line of letters, then a row for each")


def _is_row(line: str, separators: str) -> bool:
    head, *values = _cells(line, separators) or [""]
    return len(values) > 1 and (len(head) == 1 or _is_number(head)) and _is_number(values[0])


def _is_number(cell: str) -> bool:
    return bool(NUMBER.fullmatch(cell) or _DECIMAL_COMMA.fullmatch(cell))


def _value(cell: str, name: str) -> int:
    if not _is_number(cell):
        raise InputError(f"{name} is {cell[:20]!r}; write a number such as -1 or 0.5")
    return thousandths(float(cell.replace(",", ".")), name)
