"""Sequences with no headers, separated by white space. They are named seq1, seq2 and so on."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, pairwise

from pairalign.files.textfile import TextFile
from pairalign.formats.parsers.cleaner import Cleaner
from pairalign.formats.parsers.common import Line, Parsed, content_lines, first_few
from pairalign.sequences import Record

_SAMPLE_LINES = 100
_USUAL_WIDTHS = (50, 60, 70, 80)
_LONGER_THAN_PRIMERS = 40
_NUMBERED = re.compile(r"([0-9]{1,18})\s+\S")
_REMEDY = "put a header line such as '>name' above each sequence"


def parse(file: TextFile, *, pair: bool = False) -> Iterator[Parsed]:
    """The records in the rest of the file.

    `pair` says that two sequences are expected, which settles what two lines are.
    """
    cleaner, count = Cleaner(file), 0
    lines = _without_headers(file, content_lines(file))
    sample = first_few(lines, _SAMPLE_LINES)
    if sample and _NUMBERED.match(sample[0][1]):
        yield from _numbered(file, chain(sample, lines))
        return
    words = [(number, len(word)) for number, line in sample for word in line.split()]
    first_words = [_letters(cleaner, *word) for word in _words(sample)]
    if not (pair and len(words) == 2) and _may_be_wrapped(words):
        raise file.error(
            words[0][0],
            f"with no headers, this may be one sequence in pieces or several sequences; {_REMEDY}",
        )
    for count, ((number, _), letters) in enumerate(zip(words, first_words, strict=True), 1):
        yield Parsed(Record(f"seq{count}", "", letters), number)
    for word, number, name in _words(lines, count):
        yield Parsed(Record(name, "", _letters(cleaner, word, number, name)), number)


def _letters(cleaner: Cleaner, word: str, number: int, name: str) -> str:
    return cleaner.strict(cleaner.oligo(word, number, name), number, name)


def _without_headers(file: TextFile, lines: Iterable[Line]) -> Iterator[Line]:
    first = 0
    for number, line in lines:
        first = first or number
        if line.startswith((">", "@")):
            raise file.error(
                first,
                f"there is sequence above the first header, which is on line {number}; "
                "give it a header, or start it with '#' if it is a comment",
            )
        yield number, line


def _words(lines: Iterable[Line], count: int = 0) -> Iterator[tuple[str, int, str]]:
    """Each word, with its line and the name that it gets."""
    for number, line in lines:
        for word in line.split():
            count += 1
            yield word, number, f"seq{count}"


def _may_be_wrapped(words: list[tuple[int, int]]) -> bool:
    """Whether words, given as (line, length), are laid out as pieces of a sequence would be."""
    if len(words) < 2:
        return False
    lengths = [length for _, length in words]
    width, lines = max(lengths), len({line for line, _ in words})
    if lines < len(words):
        # Several to a line: groups of ten or codons, or else a title, a table or prose.
        return len(words) > 2 and (lines > 1 or lengths[0] == lengths[1])
    after_full = [b for (i, a), (j, b) in pairwise(words) if a == width and j == i + 1]
    if width in _USUAL_WIDTHS and after_full:
        return True
    if len(words) == 2:
        return False
    if width >= _LONGER_THAN_PRIMERS:
        return width in after_full
    return width >= 10 and set(lengths[:-1]) == {width} and lengths[-1] < width


def _numbered(file: TextFile, lines: Iterable[Line]) -> Iterator[Parsed]:
    """Lines that start with their position, as in GenBank. Position 1 starts a new sequence."""
    cleaner = Cleaner(file)
    parts: list[str] = []
    count = start = length = 0
    for number, line in lines:
        position = int(found[1]) if (found := _NUMBERED.match(line)) else None
        if position == 1:
            if count:
                yield Parsed(Record(f"seq{count}", "", "".join(parts)), start)
            parts, count, start, length = [], count + 1, number, 0
        elif position != length + 1 and line != "//":
            raise file.error(
                number,
                "with no headers, the numbers must give the position of each line's first "
                f"letter, here {length + 1}; {_REMEDY}",
            )
        if line != "//":
            parts.append(cleaner.pasted(line, number, f"seq{count}"))
            length += len(parts[-1])
            cleaner.check_length(length, start, f"seq{count}")
    yield Parsed(Record(f"seq{count}", "", "".join(parts)), start)
