"""FASTA. It is cut up a block at a time, so clean files cost no Python step per line."""

import re
from collections.abc import Iterator

from pairalign.formats.parsers.common import OPENING, Batch, Cleaner, is_letters, split_header
from pairalign.sequences import Record
from pairalign.textfile import TextFile

_HEADER_START = re.compile(r"\n[^\S\n]*>")
_NUMBER_FIRST = re.compile(r"^[^\S\n]*[0-9]", re.MULTILINE)


class _Unfinished:
    """A record that may go on in the next block."""

    def __init__(self, header: str, line: int, cleaner: Cleaner) -> None:
        self._name, self._description = split_header(header)
        self._line, self._cleaner = line, cleaner
        self._parts: list[str] = []
        self._opening = ""
        self._length = 0
        self._has_numbers = False

    def add(self, text: str, first_line: int) -> None:
        if letters := self._cleaner.pasted(text, first_line, self._name, self._opening):
            self._opening += letters[: OPENING - len(self._opening)]
            self._length += len(letters)
            self._cleaner.check_length(self._length, self._line, self._name)
            self._parts.append(letters)
        elif not self._length and _NUMBER_FIRST.search(text):
            self._has_numbers = True

    def finish(self, records: list[Record], lines: list[int]) -> None:
        if self._has_numbers and not self._length:
            raise self._cleaner.error(
                self._line, self._name, "has numbers but no sequence letters; is it a QUAL file?"
            )
        records.append(Record(self._name, self._description, "".join(self._parts)))
        lines.append(self._line)


def parse(file: TextFile) -> Iterator[Batch]:
    """The records of a file whose next line is a header."""
    cleaner = Cleaner(file)
    unfinished: _Unfinished | None = None
    records: list[Record] = []
    lines: list[int] = []
    while block := file.next_block(header_marks=(">",)):
        text = "\n" + block.text
        rest, *entries = _split(text)
        if unfinished:
            unfinished.add(rest, block.first_line - 1)
        line = block.first_line + rest.count("\n")
        for count, entry in enumerate(entries, 1):
            if unfinished:
                unfinished.finish(records, lines)
                unfinished = None
            header, _, body = entry.partition("\n")
            if count < len(entries) and is_letters(letters := body.replace("\n", "")):
                records.append(Record(*split_header(header), letters))
                lines.append(line)
            else:
                unfinished = _Unfinished(header, line, cleaner)
                unfinished.add(body, line + 1)
            line += entry.count("\n") + 1
        if records:
            yield Batch(records, lines)
            records, lines = [], []
    if unfinished:
        unfinished.finish(records, lines)
        yield Batch(records, lines)


def _split(text: str) -> list[str]:
    """Cut before each header. The pattern, for indented ones, is much slower than the string."""
    if ">" not in text:
        return [text]
    entries = text.split("\n>")
    return entries if len(entries) == text.count(">") + 1 else _HEADER_START.split(text)
