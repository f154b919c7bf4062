"""FASTQ: whatever `scan` leaves, such as wrapped records, comments and faults, line by line."""

from collections.abc import Iterator
from itertools import compress

from pairalign.files.textfile import LineBlock, TextFile
from pairalign.formats.parsers.cleaner import GAP_MARKS, Cleaner
from pairalign.formats.parsers.common import COMMENT_MARKS, Parsed, shortened, split_header
from pairalign.formats.parsers.scan import plain_records
from pairalign.packed import Packed
from pairalign.sequences import Record

_QUALITIES = bytes(range(ord("!"), ord("~") + 1))


class _Lines:
    """The lines of the current block, and a place among them."""

    def __init__(self, file: TextFile) -> None:
        self._file = file
        self._lines: list[str] = []
        self._first = 1
        self._next = 0

    @property
    def number(self) -> int:
        """The number of the line last taken."""
        return self._first + self._next - 1

    @property
    def left(self) -> int:
        """How many lines of this block have not been taken."""
        return len(self._lines) - self._next

    def refill(self, header_marks: tuple[str, ...] = ()) -> bool:
        """See that a line is left; False at the end of the file."""
        while not self.left:
            if not (block := self._file.next_block(header_marks)):
                return False
            if not block.text.isspace():
                self._lines, self._first, self._next = block.text.split("\n"), block.first_line, 0
        return True

    def take(self) -> str | None:
        """The next line, stripped; None at the end of the file."""
        if not self.refill():
            return None
        self._next += 1
        return self._lines[self._next - 1].strip()

    def take_wrapped(self) -> tuple[str, str] | None:
        """The letters and the qualities, if they are plain and wrapped alike within this block."""
        first, lines = self._next, self._lines
        plus = next((k for k in range(first, len(lines)) if not lines[k].isalpha()), first)
        letters, marks = lines[first:plus], lines[plus + 1 : 2 * plus + 1 - first]
        if not letters or lines[plus] != "+" or list(map(len, letters)) != list(map(len, marks)):
            return None
        sequence, quality = "".join(letters), "".join(marks)
        if not sequence.isascii() or not _is_quality(quality):
            return None
        self._next = plus + 1 + len(marks)
        return sequence, quality

    def put_back(self) -> None:
        """Return the lines that were not taken to the file."""
        if self.left:
            self._file.put_back(LineBlock(self.number + 1, "\n".join(self._lines[self._next :])))
            del self._lines[self._next :]


def parse(file: TextFile) -> Iterator[Packed | Parsed]:
    """The records of a file whose next line is a header."""
    lines, cleaner = _Lines(file), Cleaner(file)
    while True:
        yield from plain_records(file, fastq=True)
        if not lines.refill(header_marks=("@",)):
            return
        block_end = lines.number + lines.left
        while lines.number < block_end:
            header, start = lines.take(), lines.number
            if not header or header.startswith(COMMENT_MARKS):
                continue
            if not header.startswith("@"):
                raise file.error(
                    start,
                    f"expected the '@' header of the next record but found {shortened(header)}; "
                    "a line is missing or extra here",
                )
            yield Parsed(_record(header[1:], lines, cleaner), start)
        lines.put_back()


def _is_quality(text: str) -> bool:
    return text.isascii() and not text.encode().translate(None, _QUALITIES)


def _record(title: str, lines: _Lines, cleaner: Cleaner) -> Record:
    """The record whose header was just taken."""
    name, description = split_header(title)
    start, length = lines.number, 0
    if wrapped := lines.take_wrapped():
        cleaner.check_length(len(wrapped[0]), start, name)
        return Record(name, description, cleaner.strict(wrapped[0], start + 1, name), wrapped[1])
    typed, cleaned = [], []
    while (line := lines.take()) is None or not line.startswith("+"):
        if line is None:
            raise cleaner.error(lines.number, name, "ends before its '+' line: the file is cut off")
        if line.startswith("@"):
            raise cleaner.error(lines.number, name, "has no '+' line before the next header")
        if line:
            line = line.replace(".", "N")  # How sequencers wrote a base that they could not call.
            length += len(line)
            cleaner.check_length(length, start, name)
            typed.append(line)
            cleaned.append(cleaner.strict(line, lines.number, name))
    if split_header(line[1:]) not in (("", ""), (name, ""), (name, description)):
        raise cleaner.error(
            lines.number, name, f"has another title on its '+' line: {shortened(line[1:])}"
        )
    sequence, quality = "".join(cleaned), _quality(length, name, lines, cleaner)
    if len(sequence) < length:
        quality = "".join(compress(quality, (mark not in GAP_MARKS for mark in "".join(typed))))
    return Record(name, description, sequence, quality)


def _quality(length: int, name: str, lines: _Lines, cleaner: Cleaner) -> str:
    """Quality lines may start with `@` or `+`, so only their length shows where they end."""
    parts, found, last = [], 0, lines.number
    while found < length and (line := lines.take()) is not None:
        if line.startswith("@") and found + len(line) > length:
            break
        if not _is_quality(line):
            wrong = next(mark for mark in line if not _is_quality(mark))
            raise cleaner.error(
                lines.number, name, f"has {wrong!r} in its qualities, which run from '!' to '~'"
            )
        if line:
            parts.append(line)
            found, last = found + len(line), lines.number
    if found != length:
        raise cleaner.error(
            last,
            name,
            f"has {length:,} letters but {found:,} quality characters: "
            "the file is cut off or damaged",
        )
    return "".join(parts)
