"""Which row of a table has its headings, and which columns have the sequences and their names."""

import re
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

from pairalign.errors import InputError
from pairalign.formats.oligos import read_oligo, without_ends
from pairalign.formats.parsers.cleaner import says_no_sequence
from pairalign.formats.parsers.common import shortened
from pairalign.sequences import judge_alphabet

Choice: TypeAlias = str | int | None
"""A column's heading, or its number from 1."""

_SEQUENCE_WORDS = {"seq", "seqs", "sequence", "sequences", "séquence", "sequenz", "secuencia"}
_KIND_WORDS = {"dna", "rna", "protein", "peptide", "primer", "probe", "oligo", "barcode", "guide"}
_NAME_WORDS = {"name", "id", "identifier", "accession", "label", "header", "entry", "nom", "nombre"}
_OTHER_WORDS = {"length", "len", "number", "no", "type", "quality"}
_ORDER_WORDS = {"scale", "purification", "format", "concentration"}
_PRIMER_WORDS = {"forward", "fwd", "fw", "f", "left"}, {"reverse", "rev", "rv", "r", "right"}
_LONGER_THAN_WORDS = 25
_MOST_LISTED = 12


class CsvRow(NamedTuple):
    """The cells of a row, stripped, and the line on which it starts."""

    line: int
    cells: list[str]

    def cell(self, column: int | None) -> str:
        """Nothing where the row is too short."""
        return self.cells[column] if column is not None and column < len(self.cells) else ""

    @property
    def filled(self) -> int:
        """How many cells are not empty."""
        return len(self.cells) - self.cells.count("")


class CsvLayout(NamedTuple):
    """Columns count from 0."""

    headings: list[str]
    first_line: int
    """Rows from this line on are records."""
    sequence: int
    name: int | None
    other_names: list[int]
    """Columns that could as well have been taken for the names."""
    partner: int | None = None
    """The second primer, where each row is a pair."""

    def label(self, column: int) -> str:
        """A column in a message."""
        return _label(self.headings, column)


def is_empty(cell: str) -> bool:
    """Whether a cell is blank, or says that there is nothing."""
    return cell in ("", "NA", "-", "--", ".", "?") or says_no_sequence(cell)


def is_bases(cell: str, least: int = 4) -> bool:
    """Whether a cell has nucleotide codes, with more plain bases than a word would have."""
    cell = oligo.bases if (oligo := read_oligo(cell)) else cell
    letters = re.sub(r"[\s*-]", "", without_ends(cell)[:200]).upper()
    if len(letters) < least or not letters.isalpha() or "X" in letters:
        return False
    found = judge_alphabet(letters)
    return found.has_only_codes and found.bases >= (0.5 if len(letters) > 11 else 0.8)


def is_sequence(cell: str) -> bool:
    """Whether a cell is unlikely to be anything but a sequence."""
    protein = rf"[A-Za-z*-]{{{_LONGER_THAN_WORDS}}}|[AC-IK-NP-TV-Y*]{{8,}}$|(?:[A-Z]{{10}}\s){{2}}"
    return is_bases(cell) or bool(re.match(protein, cell) and not _is_known_heading(cell))


def is_sequence_heading(cell: str) -> bool:
    """Whether a cell says that sequences are below it."""
    words = _words(cell)
    return bool(words & _SEQUENCE_WORDS) and not words & (_NAME_WORDS | _OTHER_WORDS)


def names_a_column(cell: str, choice: Choice) -> bool:
    """Whether a cell is the heading that the user asked for."""
    return isinstance(choice, str) and cell.lstrip("# ").casefold() == choice.strip().casefold()


def find_layout(
    rows: list[CsvRow], name: Choice, sequence: Choice, primer_pairs: bool = False
) -> CsvLayout:
    """Judge by the first rows. The caller adds the file to any error."""
    at = _heading_row(rows, name, sequence)
    if at is None:
        widest = min(2, max(row.filled for row in rows))
        headings, body = [], rows[next(k for k, r in enumerate(rows) if r.filled >= widest) :]
    else:
        headings, body = rows[at].cells, rows[at + 1 :]
    first_line = body[0].line if at is None else rows[at].line + 1
    if _lacks_first_heading(headings, body):
        headings = ["", *headings]
    width = max(len(headings), *(len(row.cells) for row in body), 0)
    body = [row for row in body if row.cells != headings and row.filled >= min(2, width)] or body
    columns = [[c for row in body if not is_empty(c := row.cell(k))] for k in range(width)]
    padded = headings + [""] * (width - len(headings))
    candidates = _sequence_columns(padded, columns)
    primers = [k for words in _PRIMER_WORDS for k in candidates if _words(padded[k]) & words]
    partner = None
    if sequence is not None:
        chosen = _chosen(sequence, headings, width, "sequence")
    elif (
        primer_pairs
        and len(set(primers := primers if headings else candidates)) == len(primers) == 2
    ):
        chosen, partner = primers
    else:
        chosen = _only(candidates, headings, width)
    if name is not None:
        return CsvLayout(
            headings, first_line, chosen, _chosen(name, headings, width, "name"), [], partner
        )
    free = sorted(set(range(width)) - {chosen, *candidates})
    names = _name_columns(padded, columns, free, len(body))
    return CsvLayout(headings, first_line, chosen, names[0] if names else None, names[1:], partner)


def _words(cell: str) -> set[str]:
    """The words of a heading such as `primer_seq`, `SeqID` or `Sequence (5'-3')`."""
    spaced = re.sub("(?<=[a-z])(?=[A-Z])", " ", cell[:100])
    return set(re.findall(r"[^\W\d_]+", spaced.lower()))


def _is_known_heading(cell: str) -> bool:
    return bool(_words(cell) & (_SEQUENCE_WORDS | _KIND_WORDS | _NAME_WORDS))


def _heading_row(rows: list[CsvRow], name: Choice, sequence: Choice) -> int | None:
    """The likeliest of the rows above the first sequence; any above it are a title."""
    asked = [choice for choice in (name, sequence) if not str(choice).isdigit()]
    for at, row in enumerate(rows):
        if row.filled > 1 and any(names_a_column(c, choice) for c in row.cells for choice in asked):
            return at
    places = Counter(k for row in rows for k, cell in enumerate(row.cells) if is_sequence(cell))
    place = max(sorted(places), key=places.__getitem__, default=None)
    has_bases = 2 * sum(is_bases(row.cell(place)) for row in rows) >= places[place or 0] > 0
    # Above bases, what looks like a protein is a heading in capitals.
    is_first = is_bases if has_bases else is_sequence
    first = next((k for k, row in enumerate(rows) if is_first(row.cell(place))), len(rows))
    least = min(2, max(row.filled for row in rows))
    ranks = {}
    for at, row in enumerate(rows[:first]):
        cell = row.cell(place)
        is_named = any(map(is_sequence_heading, row.cells if place is None else [cell]))
        is_named |= any(names_a_column(cell, choice) for choice in asked)
        known = sum(c.lower() in _NAME_WORDS | _KIND_WORDS for c in row.cells)
        # A first record may have a short, faulty or missing sequence.
        letters = "[ACGTacgt]{8}|[A-Z]{12}" if has_bases else "[A-Z]{8}|^[A-Z*]+$"
        is_record = is_empty(cell) or is_bases(cell, 1) or re.search(letters, cell)
        # Of equal rows the first is taken: a record must never be skipped as part of a title.
        if is_named or known or (not is_record and row.filled >= least):
            ranks[at] = (
                row.filled >= least,
                is_named,
                known,
                place is not None and row.filled,
                -at,
            )
    return max(ranks, key=ranks.__getitem__, default=None)


def _lacks_first_heading(headings: list[str], body: list[CsvRow]) -> bool:
    """R gives its row names no heading, but a person may as well give none to a last column."""
    if not (headings and body) or any(len(r.cells) != len(headings) + 1 for r in body):
        return False
    pairs = zip(headings, body[0].cells, strict=False)
    fits = any(is_sequence_heading(heading) and is_sequence(cell) for heading, cell in pairs)
    return not fits and all(row.cells[-1] for row in body)


def _sequence_columns(headings: list[str], columns: list[list[str]]) -> list[int]:
    def mostly(test: Callable[[str], bool], cells: list[str]) -> bool:
        return 2 * sum(map(test, cells)) > len(cells)

    def has_letters(cell: str) -> bool:
        return bool(re.fullmatch(r"[A-Za-z*\s.-]+", without_ends(cell)[:200]) or read_oligo(cell))

    pairs = list(enumerate(zip(headings, columns, strict=True)))
    found = [
        k
        for k, (heading, cells) in pairs
        if (mostly(is_sequence, cells) and not _words(heading) & (_NAME_WORDS | _OTHER_WORDS))
        or (is_sequence_heading(heading) and mostly(has_letters, cells))
    ]
    return (
        found
        or [k for k, (heading, _) in pairs if is_sequence_heading(heading)]
        or [k for k, (h, c) in pairs if _words(h) & _KIND_WORDS and mostly(has_letters, c)]
    )


def _only(candidates: list[int], headings: list[str], width: int) -> int:
    plain = [k for k in candidates if k < len(headings) and headings[k].lower() in _SEQUENCE_WORDS]
    if len(found := plain or candidates) == 1:
        return found[0]
    if found:
        cause = f"columns {_listed(headings, found)} could each be the sequences"
    else:
        cause = f"none of the columns {_listed(headings, list(range(width)))} looks like sequences"
    raise InputError(f"{cause}; choose one with {option('sequence')}")


def _name_columns(
    headings: list[str], columns: list[list[str]], free: list[int], count: int
) -> list[int]:
    """The columns that tell the rows apart equally well, unless a heading settles it."""
    distinct = {k: len(set(columns[k])) for k in free if columns[k]}
    varied = {k for k in distinct if 2 * distinct[k] > count}
    headed = [k for k in distinct if _words(headings[k]) & _NAME_WORDS]
    worded = {k for k in varied if not all(re.fullmatch(r"[\d\s.,%+-]+", c) for c in columns[k])}
    worded -= {k for k in worded if _words(headings[k]) & _ORDER_WORDS}
    if both := [k for k in headed if k in varied]:
        return [max(both, key=lambda k: (distinct[k], k in worded))]
    most = max((distinct[k] for k in worded), default=0)
    best = sorted(k for k in worded if distinct[k] == most)
    if best[:1] == [0]:
        return [0]
    is_numbered = 0 in varied and all(map(str.isdigit, columns[0]))
    return best or headed[:1] or ([0] if is_numbered else [])


def _chosen(choice: str | int, headings: list[str], width: int, role: str) -> int:
    found = [k for k, heading in enumerate(headings) if names_a_column(heading, choice)]
    found = [k for k in found if headings[k] == choice] or found
    if len(found) == 1:
        return found[0]
    if not found and re.fullmatch("[0-9]{1,9}", str(choice)) and 1 <= int(choice) <= width:
        return int(choice) - 1
    cause = "several columns" if found else "no column"
    known = f"one of {_listed(headings, list(range(width)))}, or " if headings else ""
    raise InputError(
        f"the table has {cause} {choice!r}; give {option(role)} {known}a number from 1 to {width}"
    )


def option(role: str) -> str:
    """The way to choose a column, from a command and from Python."""
    return f"--{role}-column ({role}_column= in Python)"


def _label(headings: list[str], column: int) -> str:
    heading = CsvRow(0, headings).cell(column)
    return shortened(heading) if heading else str(column + 1)


def _listed(headings: list[str], columns: list[int]) -> str:
    *most, last = [_label(headings, column) for column in columns[:_MOST_LISTED]]
    if len(columns) > _MOST_LISTED:
        most, last = [*most, last], "others"
    return f"{', '.join(most)} and {last}" if most else last
