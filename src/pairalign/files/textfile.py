"""The one place where input becomes text, whatever its compression, encoding and line ends."""

import codecs
import io
import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from itertools import chain
from typing import IO, Any, NamedTuple

from pairalign import limits
from pairalign.errors import InputError
from pairalign.files.bytestream import (
    PIECE,
    DamagedError,
    Source,
    open_source,
    plain_bytes,
    share_read,
    source_name,
)

__all__ = ["Block", "Source", "TextFile", "open_text"]

_ENCODINGS = {
    rb"\xff\xfe\x00\x00": "utf-32-le",
    rb"\x00\x00\xfe\xff": "utf-32-be",
    # Without a byte-order mark, UTF-16 shows in the zero half of each ASCII character.
    rb"\xff\xfe|([^\x00]\x00){2}": "utf-16-le",
    rb"\xfe\xff|(\x00[^\x00]){2}": "utf-16-be",
}
_INVISIBLE = re.compile("[\ufeff\u00ad\u200b\u200e\u200f\u2060]")
"""Byte-order marks, which joined files have in the middle too, and what web pages hide in text."""

_NOT_UTF8 = re.compile("[\udc80-\udcff]+")


class Block(NamedTuple):
    """Some whole lines, joined by newlines with none at the end."""

    first_line: int
    text: str


class TextFile:
    """An input being read once, from start to end. `name` is for messages."""

    def __init__(self, name: str, file: IO[Any], pieces: Iterator[str]) -> None:
        self.name = name
        self._file = file
        self._pieces = pieces
        self.line = 1
        """The number of the line being read."""
        self._unfinished = ""
        self._put_back: Block | None = None

    @property
    def share_read(self) -> float | None:
        """How much has been read, from 0 to 1; None for a pipe."""
        return share_read(self._file)

    def error(self, line: int, cause: str) -> InputError:
        """The error to raise for a fault in this file."""
        return InputError(f"{self.name}, line {line}: {cause}")

    def lines(self) -> Iterator[str]:
        """Every line, blank ones too, without its line end."""
        return (line for _, line in self.numbered_lines())

    def numbered_lines(self) -> Iterator[tuple[int, str]]:
        """The same, each with its number."""
        while block := self.next_block():
            yield from enumerate(block.text.split("\n"), block.first_line)

    def put_back(self, block: Block) -> None:
        """Make `block`, the unused end of the last one, the next."""
        self._put_back = block

    def next_block(self, header_marks: tuple[str, ...] = ()) -> Block | None:
        """The next lines, or None at the end.

        A line that starts with one of `header_marks` is held to the limit for headers.
        """
        if block := self._put_back:
            self._put_back = None
            return block
        parts, length = [self._unfinished], len(self._unfinished)
        self._unfinished = ""
        while piece := self._next_piece():
            parts.append(piece)
            end = piece.find("\n")
            length += len(piece) if end < 0 else end
            self._check_length(parts[0] or parts[1], length, header_marks)
            if end >= 0:
                parts[-1], _, self._unfinished = piece.rpartition("\n")
                break
        else:
            if not length:
                return None
        block = Block(self.line, "".join(parts))
        self.line += block.text.count("\n") + 1
        return block

    def _check_length(self, start: str, length: int, header_marks: tuple[str, ...]) -> None:
        if length > limits.MAX_HEADER_LENGTH and start.startswith(header_marks):
            raise self.error(
                self.line,
                f"the header is longer than the limit of {limits.MAX_HEADER_LENGTH:,} characters; "
                "the sequence belongs on the lines below it",
            )
        if length > limits.MAX_LINE_LENGTH:
            raise self.error(
                self.line,
                f"the line is longer than the limit of {limits.MAX_LINE_LENGTH:,} characters",
            )

    def _next_piece(self) -> str:
        try:
            piece = next(self._pieces, "")
        except DamagedError as error:
            raise self.error(self.line, f"{error}; copy or download the file again") from None
        except UnicodeError as error:
            encoding = getattr(error, "encoding", "text").upper()
            raise self.error(
                self.line, f"the text from here on is not valid {encoding}; save it as UTF-8"
            ) from None
        except OSError as error:
            raise self.error(self.line, f"cannot be read: {error.strerror or error}") from error
        if (at := piece.find("\0")) >= 0:
            raise self.error(
                self.line + piece.count("\n", 0, at),
                "there is a zero byte, so the file is binary or damaged; give a plain text file",
            )
        return piece


@contextmanager
def open_text(source: Source) -> Iterator[TextFile]:
    """Open a path, `-` for standard input, or an open file, which is left open.

    Compression (gzip, BGZF, bzip2, xz, zstd) and encoding (UTF-8, UTF-16, UTF-32, Windows-1252)
    are told from the content. Lines may end in LF, CRLF or CR.
    """
    name = source_name(source)
    with ExitStack() as cleanup:
        file = open_source(source, cleanup)
        try:
            is_text = isinstance(file.read(0), str)
        except (OSError, ValueError) as error:
            raise InputError(f"{name} is not open for reading") from error
        if is_text:
            pieces: Iterator[str] = iter(lambda: file.read(PIECE), "")
        else:
            pieces = _decoded(plain_bytes(file, name, cleanup))
        yield TextFile(name, file, _tidied(pieces))


def _decoded(pieces: Iterator[bytes]) -> Iterator[str]:
    head = next(pieces, b"")
    pieces = chain([head], pieces)
    for magic, encoding in _ENCODINGS.items():
        if re.match(magic, head):
            yield from codecs.iterdecode(pieces, encoding)
            return
    for text in codecs.iterdecode(pieces, "utf-8", errors="surrogateescape"):
        yield text if text.isascii() else _NOT_UTF8.sub(_as_windows_1252, text)


def _as_windows_1252(found: re.Match[str]) -> str:
    return found[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace")


def _tidied(pieces: Iterator[str]) -> Iterator[str]:
    """Non-empty pieces with LF line ends and no invisible characters."""
    newlines = io.IncrementalNewlineDecoder(None, translate=True)
    for piece in pieces:
        if text := newlines.decode(piece if piece.isascii() else _INVISIBLE.sub("", piece)):
            yield text
    if text := newlines.decode("", final=True):
        yield text
