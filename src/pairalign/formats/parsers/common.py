"""What the parsers share: their result, and the rules for headers and for sequence lines."""

import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from itertools import repeat
from operator import add
from typing import NamedTuple

from pairalign import limits
from pairalign.errors import InputError, PairalignWarning
from pairalign.files.textfile import TextFile
from pairalign.sequences import Record, first_non_nucleotide

COMMENT_MARKS = (";", "#")
GAP_MARKS = "-./"
OPENING = 20
"""This many bases at the start of a record show that it is DNA."""

FLAT_FILE_START = r"LOCUS\s{2,}\S|ID\s{3}\S.*;"

_WITHOUT_GAPS = str.maketrans("", "", GAP_MARKS)
_POSITION = re.compile(r"(?<!\S)[0-9]+(?!\S)")
_NOT_SEQUENCE = re.compile(r"[^A-Za-z*./-]")


class Batch(NamedTuple):
    """Consecutive records, and the line on which each starts."""

    records: list[Record]
    lines: Sequence[int]


def is_letters(text: str) -> bool:
    """Whether text is ASCII letters and nothing else. Bytes test this several times faster."""
    return text.isascii() and (text.encode().isalpha() or not text)


def split_header(header: str) -> tuple[str, str]:
    """The id and the description in a header line that has lost its `>` or `@`."""
    words = header.split(None, 1)
    if len(words) == 2:
        return words[0], words[1].rstrip()
    return words[0] if words else "", ""


def make_records(
    titles: Iterable[str], sequences: Iterable[str], qualities: Iterable[str | None]
) -> list[Record]:
    """Many records at once. `Record(...)` would run Python code for each."""
    fields = map(add, map(split_header, titles), zip(sequences, qualities, strict=False))
    return list(map(tuple.__new__, repeat(Record), fields))


def shortened(text: str) -> str:
    """Text from the file, quoted for a message."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def is_content(line: str) -> bool:
    """Whether a line is neither blank nor a comment."""
    return line.strip()[:1] not in ("", *COMMENT_MARKS)


def content_lines(file: TextFile) -> Iterator[tuple[int, str]]:
    """The numbered lines that are neither blank nor comments, stripped."""
    while block := file.next_block():
        if not block.text.isspace():
            for number, line in enumerate(block.text.split("\n"), block.first_line):
                if is_content(line):
                    yield number, line.strip()


class Cleaner:
    """Reduces the sequence lines of one file to letters and `*`, or says why it cannot."""

    def __init__(self, file: TextFile) -> None:
        self._file = file
        self._warned = False

    def error(self, number: int, name: str, cause: str) -> InputError:
        """The error for a fault in the record called `name`."""
        return self._file.error(number, f"record {shortened(name)} {cause}")

    def pasted(self, text: str, first_line: int, name: str, before: str = "") -> str:
        """The letters in lines that may also have comments, blanks and position numbers.

        `before` is the record's `OPENING` letters, as far as they have been read.
        """
        if is_letters(joined := text.replace("\n", "")):
            return joined
        parts = []
        for number, line in enumerate(map(str.strip, text.split("\n")), first_line):
            if not is_letters(line):
                if line.startswith(COMMENT_MARKS):
                    continue
                words = _POSITION.sub("", line).split()
                line = self.strict("".join(words), number, name)
                if len(words) > 1 and _is_note(line, before):
                    raise self.error(
                        number,
                        name,
                        f"is DNA, but has the text {shortened(' '.join(words))}; start the line "
                        "with '>' if it is a header, or with '#' if it is a comment",
                    )
            before += line[: OPENING - len(before)]
            parts.append(line)
        return "".join(parts)

    def strict(self, line: str, number: int, name: str) -> str:
        """The letters in a line that may also have gap marks."""
        if is_letters(line):
            return line
        if found := _NOT_SEQUENCE.search(line):
            raise self.error(number, name, f"has {found[0]!r} in its sequence{_advice(found[0])}")
        letters = line.translate(_WITHOUT_GAPS)
        if len(letters) < len(line) and not self._warned:
            self._warned = True
            warnings.warn(
                f"{self._file.name}, line {number}: dropping the gap marks '-', '.' and '/' from "
                f"record {shortened(name)} and any later ones",
                PairalignWarning,
                stacklevel=2,
            )
        return letters

    def check_length(self, length: int, number: int, name: str) -> None:
        """Refuse a record as soon as it outgrows the limit."""
        if length > limits.MAX_SEQUENCE_LENGTH:
            raise self.error(
                number,
                name,
                f"is longer than the limit of {limits.MAX_SEQUENCE_LENGTH:,} letters; "
                "align it in parts",
            )


def _is_note(letters: str, before: str) -> bool:
    """Whether words would pass for sequence only because blanks are forgiven."""
    after_dna = len(before) == OPENING and set(before.upper()) <= set("ACGTU")
    return after_dna and first_non_nucleotide(letters.replace("*", "")) is not None


def _advice(character: str) -> str:
    if character == ">":
        return "; a header must start on a line of its own"
    if character.isdigit():
        return "; if this line is a header, start it with '>', and set positions off with a blank"
    if character.isalpha():
        return f" (U+{ord(character):04X}), which is not one of the letters A to Z; retype it"
    return ", which is not a letter; remove it"
