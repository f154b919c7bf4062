"""CSV and TSV files with a sequence in each row, as spreadsheets and scripts write them."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain

from pairalign import limits
from pairalign.errors import InputError
from pairalign.files.textfile import TextFile
from pairalign.formats.oligos import without_ends
from pairalign.formats.parsers import columns
from pairalign.formats.parsers.cleaner import Cleaner
from pairalign.formats.parsers.columns import Choice, CsvLayout, CsvRow
from pairalign.formats.parsers.common import Line, Parsed, is_content, shortened
from pairalign.sequences import Record

_SEPARATORS = "\t,;"
_COMMENT = re.compile(r"\s*(#+|!)(\s|$)")
"""A name may start with `#`, so in a table a comment needs a blank after its mark."""
_FOOTER = re.compile(r"(?i:(grand )?total|sum):?|[`=_*-]{3,}")


def find_separator(sample: list[Line], sequence_column: Choice) -> str | None:
    """What is between the cells, if the first lines of a file with no headers are a table's."""
    content = [line.strip() for _, line in sample if is_content(line)]
    if _is_bare(content):
        first = content[0]
        is_heading = first.isalpha() and columns.is_sequence_heading(first) and len(content) > 2
        is_heading |= first.lower() in ("sequence", "seq") and columns.is_sequence(content[-1])
        return "," if is_heading or columns.names_a_column(first, sequence_column) else None
    ranks = {}
    for separator in _SEPARATORS:
        rows = list(_rows(sample, separator))
        split = [row for row in rows if len(row.cells) > 1]
        telling = sum(
            any(columns.is_sequence(c) or columns.is_sequence_heading(c) for c in row.cells)
            for row in split
        )
        alike = max(Counter(len(row.cells) for row in split).values(), default=0)
        is_mostly_split = 2 * len(split) >= len(rows)
        if telling > 1 or (content and telling + (alike > 1) + is_mostly_split > 1):
            ranks[separator] = telling, alike
    if ranks:
        return max(ranks, key=ranks.__getitem__)
    has_one_column = content and (
        content[-1].startswith('"')
        or (columns.is_sequence_heading(content[0]) and columns.is_sequence(content[-1]))
        or columns.names_a_column(content[0], sequence_column)
    )
    return "," if has_one_column else None


def _is_bare(content: list[str]) -> bool:
    """Whether lines are one word each, a pair of words, or sequence after its positions."""
    if not content or any(mark in line for line in content for mark in ',;"'):
        return False
    words = [line.split() for line in content]
    if all(len(line) == 1 for line in words):
        return True
    if len(words) == 1:
        if "\t" in content[0] and any(map(columns.is_sequence_heading, words[0])):
            return False  # A table with nothing under its headings.
        return all(word.isalpha() for word in words[0][words[0][0] == "1" :])
    following = str(1 + sum(map(len, words[0][1:])))
    return words[0][0] == "1" and words[1][0] in ("1", "//", following)


def parse(
    file: TextFile,
    sample: list[Line],
    separator: str,
    name: Choice,
    sequence: Choice,
    primer_pairs: bool = False,
) -> Iterator[Parsed]:
    """The records in the rest of the file, which starts with the lines `sample`.

    With `primer_pairs`, a row that has a forward and a reverse primer gives both.
    """
    if not (first_rows := list(_rows(sample, separator))):
        raise file.error(sample[0][0], "the table has only empty cells")
    try:
        layout = columns.find_layout(first_rows, name, sequence, primer_pairs)
    except InputError as error:
        raise file.error(first_rows[0].line, str(error)) from None
    cleaner = Cleaner(file)
    if layout.name is not None and layout.other_names:
        file.warn(
            first_rows[0].line,
            f"taking the names from column {layout.label(layout.name)}; for "
            f"{' or '.join(map(layout.label, layout.other_names))}, use {columns.option('name')}",
        )
    cells = [row.cell(layout.sequence) for row in first_rows if row.line >= layout.first_line]
    has_bases = 2 * sum(map(columns.is_bases, cells)) > len(cells)
    count, parts = 0, {"": layout}
    if layout.partner is not None:
        both = layout, layout._replace(sequence=layout.partner)
        parts = dict(zip(("_F", "_R"), both, strict=True))
    for row in _rows(file.numbered_lines(), separator, file):
        if row.line >= layout.first_line and _is_record(row, layout):
            count += 1
            title = " ".join(row.cell(layout.name).lstrip(">").split()) or f"seq{count}"
            for suffix, part in parts.items():
                letters = _letters(row, title + suffix, part, cleaner, has_bases)
                yield Parsed(Record(title + suffix, "", letters), row.line)


def _rows(lines: Iterable[Line], separator: str, file: TextFile | None = None) -> Iterator[CsvRow]:
    """The rows that have anything in them. With no `file`, an open quote is only the end."""
    lines = iter(lines)
    for number, line in lines:
        cells = line.split(separator)
        if _COMMENT.match(line) and not any(map(columns.is_sequence_heading, cells[1:])):
            continue
        if '"' in line:
            texts = chain([line + "\n"], (text + "\n" for _, text in lines))
            blanks = separator != "\t"
            reader = csv.reader(texts, delimiter=separator, skipinitialspace=blanks, strict=True)
            usual = csv.field_size_limit(limits.MAX_LINE_LENGTH)
            try:
                cells = next(reader)
            except csv.Error as error:
                if file and (reader.line_num > 1 or "end of data" in str(error)):
                    raise file.error(number, 'a cell opens with " but is not closed') from None
                cells = [cell.strip().strip('"') for cell in cells]
            finally:
                csv.field_size_limit(usual)
        if any(cells := [cell.strip() for cell in cells]):
            yield CsvRow(number, cells)


def _is_record(row: CsvRow, layout: CsvLayout) -> bool:
    """False for the headings again, as in joined files, and for a note on a row of its own."""
    if layout.headings and row.cells[-len(layout.headings) :] == layout.headings:
        return False
    if not row.cell(layout.sequence) and _FOOTER.fullmatch(row.cells[0]):
        return _has_sequence(row.cells)
    if row.filled > 1 or _has_sequence(row.cells):
        return True
    if layout.name is not None and len(row.cells) == 1:
        return is_content(row.cells[0]) and " " not in row.cells[0]
    return bool(row.cell(layout.sequence) or row.cell(layout.name))


def _has_sequence(cells: list[str]) -> bool:
    return any(columns.is_sequence(c) or re.search("[A-Z]{12}|[acgtn]{12}", c) for c in cells)


def _letters(row: CsvRow, name: str, layout: CsvLayout, cleaner: Cleaner, has_bases: bool) -> str:
    cell = row.cell(layout.sequence)
    if cell.isascii() and cell.isalpha() and cell.isupper() and len(cell) > 11:
        return cell
    if columns.is_empty(cell):
        is_ragged = len(row.cells) == 1 or len(row.cells) > len(layout.headings) > 0
        if is_ragged and _has_sequence(row.cells):
            raise _misplaced(row, name, layout, cleaner)
        cleaner.warn_no_sequence(row.line, name, cell)
        return ""
    cleaner.check_one_letter_codes(cell, row.line, name)
    text = " ".join(without_ends(cleaner.oligo(cell, row.line, name)).split())
    if " " in text and is_content(text):
        letters = cleaner.pasted(text, row.line, name)
    else:
        letters = cleaner.strict(text, row.line, name)
    is_shifted = layout.headings and any(row.cells[len(layout.headings) :])
    is_word = has_bases and letters.upper().strip("ACGTUNRYSWKMBDHVIX*")
    if (is_shifted or is_word) and not columns.is_sequence(cell):
        raise _misplaced(row, name, layout, cleaner)
    return letters


def _misplaced(row: CsvRow, name: str, layout: CsvLayout, cleaner: Cleaner) -> InputError:
    return cleaner.error(
        row.line,
        name,
        f"has {shortened(row.cell(layout.sequence))} in column {layout.label(layout.sequence)}, "
        "where a sequence belongs; check the row's cells, and put quotes round any that "
        "holds the separator",
    )
