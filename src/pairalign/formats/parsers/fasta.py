"""FASTA. It is cut up a block at a time, so clean files cost no Python step per line."""

import re
from collections.abc import Iterator
from itertools import accumulate, repeat

from pairalign.files.textfile import TextFile
from pairalign.formats.parsers.common import (
    OPENING,
    Batch,
    Cleaner,
    is_letters,
    make_records,
    split_header,
)
from pairalign.sequences import Record

_HEADER_START = re.compile(r"\n[^\S\n]*>")
_NUMBER_FIRST = re.compile(r"^[^\S\n]*[0-9]", re.MULTILINE)


class _Unfinished:
    """A record that may go on in the next block."""

    def __init__(self, header: str, body: str, line: int, cleaner: Cleaner) -> None:
        self._name, self._description = split_header(header)
        self._line, self._cleaner = line, cleaner
        self._parts: list[str] = []
        self._opening = ""
        self._length = 0
        self._has_numbers = False
        self.add(body, line + 1)

    def add(self, text: str, first_line: int) -> None:
        if letters := self._cleaner.pasted(text, first_line, self._name, self._opening):
            self._opening += letters[: OPENING - len(self._opening)]
            self._length += len(letters)
            self._cleaner.check_length(self._length, self._line, self._name)
            self._parts.append(letters)
        elif not self._length and _NUMBER_FIRST.search(text):
            self._has_numbers = True

    def letters(self) -> str:
        if self._has_numbers and not self._length:
            raise self._cleaner.error(
                self._line, self._name, "has numbers but no sequence letters; is it a QUAL file?"
            )
        return "".join(self._parts)

    def finish(self, records: list[Record], lines: list[int]) -> None:
        records.append(Record(self._name, self._description, self.letters()))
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
        if not entries:
            continue
        if unfinished:
            unfinished.finish(records, lines)
        headers, _, bodies = zip(*map(str.partition, entries, repeat("\n")), strict=True)
        starts = list(accumulate([entry.count("\n") + 1 for entry in entries[:-1]], initial=line))
        sequences = [body.replace("\n", "") for body in bodies[:-1]]
        if not _is_clean("".join(sequences)):
            for k, letters in enumerate(sequences):
                if not _is_clean(letters):
                    sequences[k] = _Unfinished(headers[k], bodies[k], starts[k], cleaner).letters()
        records += make_records(headers, sequences, repeat(None))
        lines += starts[:-1]
        unfinished = _Unfinished(headers[-1], bodies[-1], starts[-1], cleaner)
        if records:
            yield Batch(records, lines)
            records, lines = [], []
    if unfinished:
        unfinished.finish(records, lines)
        yield Batch(records, lines)


def _is_clean(letters: str) -> bool:
    """Predicted proteins mostly end in `*`, and should not take the slow way for it."""
    return is_letters(letters.replace("*", ""))


def _split(text: str) -> list[str]:
    """Cut before each header. The pattern, for indented ones, is much slower than the string."""
    if ">" not in text:
        return [text]
    entries = text.split("\n>")
    return entries if len(entries) == text.count(">") + 1 else _HEADER_START.split(text)
