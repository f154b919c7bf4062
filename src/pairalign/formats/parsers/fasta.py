"""FASTA: whatever `scan` leaves, such as pasted text, gap marks, comments and faults."""

import re
from collections.abc import Iterator

from pairalign.files.textfile import LineBlock, TextFile
from pairalign.formats.oligos import LONGEST_OLIGO
from pairalign.formats.parsers.cleaner import OPENING, Cleaner, says_no_sequence
from pairalign.formats.parsers.common import Parsed, split_header
from pairalign.formats.parsers.scan import plain_records
from pairalign.packed import Packed
from pairalign.sequences import Record

_HEADER_START = re.compile(r"\n[^\S\n]*>")
_NUMBER_FIRST = re.compile(r"^[^\S\n]*[0-9]", re.MULTILINE)


def parse(file: TextFile) -> Iterator[Packed | Parsed]:
    """The records of a file whose next line is a header."""
    cleaner = Cleaner(file)
    while file.held or not file.is_all_read:
        yield from plain_records(file, fastq=False)
        yield from _some_records(file, cleaner)


def _some_records(file: TextFile, cleaner: Cleaner) -> Iterator[Parsed]:
    """The next record and the others in its last block, but for one that may go on."""
    unfinished: _Unfinished | None = None
    while block := file.next_block(header_marks=(">",)):
        rest, *entries = _split("\n" + block.text)
        if unfinished:
            unfinished.add(rest, block.first_line - 1)
        line = block.first_line + rest.count("\n")
        for count, entry in enumerate(entries, 1):
            if unfinished:
                yield unfinished.finish()
                if count == len(entries):
                    file.put_back(LineBlock(line, ">" + entry))
                    return
            unfinished = _Unfinished(entry, line, cleaner)
            line += entry.count("\n") + 1
    if unfinished:
        yield unfinished.finish()


def _split(text: str) -> list[str]:
    """Cut before each header. The pattern, for indented ones, is much slower than the string."""
    if ">" not in text:
        return [text]
    entries = text.split("\n>")
    return entries if len(entries) == text.count(">") + 1 else _HEADER_START.split(text)


class _Unfinished:
    """A record that may go on in the next block."""

    def __init__(self, entry: str, line: int, cleaner: Cleaner) -> None:
        header, line_end, body = entry.partition("\n")
        self._name, self._description = split_header(header)
        self._line, self._cleaner = line, cleaner
        self._parts: list[str] = []
        self._opening = self._remark = ""
        self._length = 0
        self._has_text = self._has_numbers = False
        self._short: str | None = ""
        """The text so far, while it may be an oligonucleotide, which is read as a whole."""
        self.add(line_end + body, line)

    def add(self, text: str, first_line: int) -> None:
        """`text` starts with the end of the line before it."""
        if self._short is not None:
            text, first_line = self._short + text, self._line
            self._short = text if len(text) <= LONGEST_OLIGO else None
        if self._short is None:
            self._clean(text, first_line)

    def _clean(self, text: str, first_line: int) -> None:
        if not self._has_text and (start := text.lstrip()):
            self._has_text = True
            first_line += text.count("\n", 0, len(text) - len(start))
            first, _, rest = start.partition("\n")
            self._cleaner.check_one_letter_codes(first, first_line, self._name)
            text = start
            if says_no_sequence(first.rstrip()):
                self._remark, text, first_line = first.rstrip(), rest, first_line + 1
        if self._remark and "\n" in text:  # The first fault is told, wherever the blocks end.
            for number, line in enumerate(text.split("\n"), first_line):
                self._clean(line, number)
        elif letters := self._cleaner.pasted(text, first_line, self._name, self._opening):
            if self._remark:
                raise self._cleaner.error(
                    self._line,
                    self._name,
                    f"has the text {self._remark!r} above its letters; "
                    "start that line with '#' if it is a comment",
                )
            self._opening += letters[: OPENING - len(self._opening)]
            self._length += len(letters)
            self._cleaner.check_length(self._length, self._line, self._name)
            self._parts.append(letters)
        elif not self._length and _NUMBER_FIRST.search(text):
            self._has_numbers = True

    def finish(self) -> Parsed:
        if self._short:
            self._clean(self._cleaner.oligo(self._short, self._line, self._name), self._line)
        if self._has_numbers and not self._length:
            raise self._cleaner.error(
                self._line, self._name, "has numbers but no sequence letters; is it a QUAL file?"
            )
        if self._remark:
            self._cleaner.warn_no_sequence(self._line, self._name, self._remark)
        letters, self._parts = "".join(self._parts), []
        return Parsed(Record(self._name, self._description, letters), self._line)
