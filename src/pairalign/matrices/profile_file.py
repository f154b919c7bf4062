"""Reading a profile: PSI-BLAST's text, or rows of scores under a line of letters."""

import re

from pairalign.errors import InputError
from pairalign.files.textfile import TextFile
from pairalign.limits import MAX_PROFILE_ROWS
from pairalign.sequences import is_symbol

PSI_BLAST_TITLE = "Last position-specific scoring matrix"

_MAKE = "make one with `psiblast -out_ascii_pssm`"
_LONGEST_LINE = 10_000
NUMBER = re.compile(r"[-+]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?")
# In narrow columns, a minus sign may be all that parts two numbers.
_BETWEEN = re.compile(r"[\s,;]+|(?<=[0-9])(?=-)")
_COMMENT = re.compile(r"#(?!(?:N/A|NAME\?|(?:DIV/0|VALUE|REF|NUM|NULL|SPILL|CALC)!)(?![^\s,;|\"]))")


def without_comment(line: str) -> str:
    """A line up to any `#`, unless that starts a spreadsheet's error, such as #N/A."""
    return _COMMENT.split(line, maxsplit=1)[0]


def read_profile(file: TextFile) -> tuple[list[list[float]], str, str | None]:
    """The rows of scores, the letters of the columns, and the rows' own letters if they have any.

    A row may start with its number and its letter. PSI-BLAST's rows go on with percentages, under
    the same letters again, and its file ends with statistics.
    """
    letters, consensus = "", ""
    rows: list[list[float]] = []
    width, number, from_psi_blast = 0, 0, False
    for number, line in file.numbered_lines():
        if len(line) > _LONGEST_LINE:
            raise file.error(number, f"the line is far too long for a profile; {_MAKE}")
        cells = list(filter(None, _BETWEEN.split(without_comment(line))))
        if not cells:
            continue
        if not letters:
            if " ".join(cells).startswith(PSI_BLAST_TITLE):
                from_psi_blast = True
            else:
                letters = _heading(file, number, cells)
        elif cells == ["K", "Lambda"] and rows:
            return rows, letters, consensus or None
        elif len(rows) == MAX_PROFILE_ROWS:
            raise file.error(
                number, f"the profile passes the limit of {len(rows):,} positions; cut it in parts"
            )
        else:
            width = width or len(cells)
            letter, scores = _row(file, number, cells, len(rows) + 1, width, len(letters))
            rows.append(scores)
            consensus += letter
    if from_psi_blast:
        raise file.error(
            number,
            f"the profile ends after position {len(rows)}, without PSI-BLAST's closing lines "
            "(K and Lambda), so it is cut off; copy or make it again",
        )
    if not rows:
        raise InputError(f"{file.name} has no profile; {_MAKE}")
    return rows, letters, consensus or None


def _heading(file: TextFile, number: int, cells: list[str]) -> str:
    if cells[0] == "PssmWithParameters":
        raise file.error(number, f"this is PSI-BLAST's checkpoint, not its text profile; {_MAKE}")
    if len(cells) < 2 or not all(is_symbol(cell) and not cell.isdigit() for cell in cells):
        raise file.error(
            number, f"a profile starts with a line of letters, such as 'A C G T'; {_MAKE}"
        )
    half = len(cells) // 2
    return "".join(cells[:half] if cells[:half] == cells[half:] else cells)


def _row(
    file: TextFile, number: int, cells: list[str], position: int, width: int, count: int
) -> tuple[str, list[float]]:
    """The row's letter, if it has one, and its `count` scores. It must have `width` cells."""
    if position == 1 and not (NUMBER.fullmatch(cells[0]) or cells[0].startswith("#")):
        raise file.error(
            number,
            "the rows are for letters, not positions, so this is a substitution matrix; "
            "give it as the matrix",
        )
    is_labelled = len(cells) > 1 and is_symbol(cells[1]) and not cells[1].isdigit()
    values = cells[2:] if is_labelled else cells
    if len(cells) < width or len(values) < count:
        raise file.error(
            number,
            f"position {position} has too few values: the file may be cut off; make it again",
        )
    if len(cells) > width or count < len(values) < 2 * count:
        raise file.error(
            number, f"position {position} has {len(values)} values, for {count} letters"
        )
    if is_labelled and cells[0] != str(position):
        raise file.error(
            number, f"expected position {position}, not {cells[0][:20]}: a row is lost or repeated"
        )
    if wrong := [value for value in values[:count] if not NUMBER.fullmatch(value)]:
        raise file.error(number, f"{wrong[0][:20]!r} is no score; write a number such as -1 or 0.5")
    return cells[1] * is_labelled, list(map(float, values[:count]))
