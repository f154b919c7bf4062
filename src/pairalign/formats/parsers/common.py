"""What the parsers share: their result, and the rules for headers and comments."""

import re
import struct
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import IO, Any, NamedTuple, TypeAlias

from pairalign.files.escape import clipped
from pairalign.files.textfile import TextFile
from pairalign.packed.trace import Trace
from pairalign.sequences import Record

Line: TypeAlias = tuple[int, str]

COMMENT_MARKS = (";", "#", "!")
FLAT_FILE_START = r"LOCUS(?:\s{2,}\S|\s.*\d +(?:bp|aa)\b)|ID\s{3}\S.*;"

_SAMPLE_SIZE = 1 << 20
_FRAMESHIFT = re.compile(r"![!.-]*(?:[A-Z][A-Z*!.-]*|[acgtn][acgtn!.-]*)")
"""Aligners of coding sequences mark a frameshift with `!`, which may fall at a line's start."""


class Parsed(NamedTuple):
    """A record, the line on which it starts, and its topology or peaks if the format has them."""

    record: Record
    line: int
    circular: bool | None = None
    trace: Trace | None = None


def is_letters(text: str) -> bool:
    """Whether text is ASCII letters and nothing else. Bytes test this several times faster."""
    return text.isascii() and (text.encode().isalpha() or not text)


def split_header(header: str) -> tuple[str, str]:
    """The id and the description in a header line that has lost its `>` or `@`."""
    words = header.split(None, 1)
    if len(words) == 2:
        return words[0], words[1].rstrip()
    return words[0] if words else "", ""


def shortened(text: str) -> str:
    """Text from the file, quoted for a message."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def is_content(line: str) -> bool:
    """Whether a line is neither blank nor a comment."""
    line = line.strip()
    return line[:1] not in ("", *COMMENT_MARKS) or bool(_FRAMESHIFT.fullmatch(line))


def content_lines(file: TextFile) -> Iterator[Line]:
    """The numbered lines that are neither blank nor comments, stripped."""
    while block := file.next_block():
        if not block.text.isspace():
            for number, line in enumerate(block.text.split("\n"), block.first_line):
                if is_content(line):
                    yield number, line.strip()


def first_few(lines: Iterable[Line], most: int) -> list[Line]:
    """Enough of the first lines to judge a layout by: fewer if they are very long."""
    sample, size = [], 0
    for line in lines:
        sample.append(line)
        size += len(line[1])
        if len(sample) >= (3 if size > _SAMPLE_SIZE else most):
            break
    return sample


def by_biopython(file: IO[Any], format: str) -> Any:
    """The one `SeqRecord` of a file. What Biopython warns of is unused, or is checked again."""
    from Bio import SeqIO

    with warnings.catch_warnings(action="ignore"):
        return SeqIO.read(file, format)


@contextmanager
def damage_as(refusal: Callable[[str], Exception]) -> Iterator[None]:
    """Biopython reports damage through many kinds of exception. `refusal` takes one's text."""
    try:
        yield
    except MemoryError:
        raise
    except (struct.error, AssertionError, UnicodeError):  # Their words are a programmer's.
        raise refusal("a part of it is unreadable") from None
    except Exception as error:
        raise refusal(clipped(" ".join(str(error).split()), 100) or type(error).__name__) from None
