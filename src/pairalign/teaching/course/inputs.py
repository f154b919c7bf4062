"""Reading the exercises' files."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice

from pairalign.errors import InputError
from pairalign.files.textfile import Source, TextFile
from pairalign.formats.parsers.common import content_lines, shortened
from pairalign.formats.reader import SequenceFile
from pairalign.sequences import Record, named


def read_pair(source: Source) -> tuple[Record, Record]:
    """The two sequences of a file, in any format that the library reads."""
    file = SequenceFile(source, pair=True)
    found = (
        (named(batch[k], ""), line)
        for batch in file.batches()
        for k, line in enumerate(() if batch.lines is None else batch.lines)
    )
    records = list(islice(found, 3))
    if len(records) == 3:
        raise InputError(
            f"{file.name}, line {records[2][1]}: a third sequence starts here; "
            "give exactly two, each in one piece"
        )
    if len(records) < 2:
        raise InputError(
            f"{file.name} holds {'only one sequence' if records else 'no sequence'}; "
            "give two, separated by white space"
        )
    return records[0][0], records[1][0]


@contextmanager
def about(name: str) -> Iterator[None]:
    """Name the input in any refusal that arises inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def words(file: TextFile) -> Iterator[tuple[int, str]]:
    """Each word outside comments, with the number of its line."""
    return ((number, word) for number, line in content_lines(file) for word in line.split())


def count_in(file: TextFile, line: int, word: str, meaning: str) -> int:
    """A word that must be a whole number, zero or more."""
    if not re.fullmatch(r"[0-9]{1,18}", word):
        raise file.error(line, f"{meaning} must be a whole number from 0, not {shortened(word)}")
    return int(word)
