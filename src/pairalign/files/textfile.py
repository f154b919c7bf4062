"""An input as numbered lines, a block at a time, or as bytes for the core to scan."""

import os
import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import IO, Any, NamedTuple

from pairalign import limits
from pairalign.errors import InputError, tell, warn
from pairalign.files import bytestream
from pairalign.files.bytestream import Source, open_source, source_name
from pairalign.files.compression import DamagedError
from pairalign.files.escape import printable

__all__ = ["LineBlock", "Source", "TextFile", "open_text"]

_INVISIBLE = "[\ufeff\u00ad\u200b\u200e\u200f\u2060\x1a]"
"""Byte-order marks, also within joined files, what web pages hide in text, and DOS's end mark."""

_NOT_UTF8 = "[\udc80-\udcff]+"
_AS_1252 = "text that is not UTF-8 is read as Windows-1252; for another script, save it as UTF-8."
_BINARY = "there is a zero byte, so the file is binary or damaged; give a plain text file"
_BLOCKS_IN_PIECE = 64
"""Blocks are small, so that one odd record sends few others to a parser in Python."""


class LineBlock(NamedTuple):
    """Some whole lines, joined by newlines with none at the end."""

    first_line: int
    text: str


class TextFile:
    """An input being read once, from start to end. `name` is for messages.

    It is held as bytes, which become text a block at a time. A reader that has no need of text
    may use `data` from `offset` on, and then moves `offset` and `line` to the start of a line.
    """

    def __init__(self, name: str, file: IO[Any], pieces: Iterator[bytes], is_direct: bool) -> None:
        """`is_direct` says that the pieces are the file's own bytes, and can be read again."""
        self.name = name
        self.data = b""
        self.offset = 0
        self.line = 1
        """The number of the line at `offset`."""
        self.is_all_read = False
        """Whether `data` reaches to the end of the file."""
        self._is_utf8 = True
        self._file = file
        self._pieces = pieces
        self._fault = ""
        self._is_direct = is_direct
        self._unchanged = 0
        """How many of the last bytes of `data` are as they were read."""

    @property
    def share_read(self) -> float | None:
        """How much has been read, from 0 to 1; None for a pipe."""
        return bytestream.share_read(self._file)

    @property
    def held(self) -> int:
        """The bytes in `data` that are yet to be used."""
        return len(self.data) - self.offset

    def error(self, line: int, cause: str) -> InputError:
        """The error to raise for a fault in this file."""
        return InputError(f"{self.name}, line {line}: {printable(cause)}")

    def warn(self, line: int, message: str) -> None:
        """Tell of something on a line that is read nonetheless."""
        warn(str(self.error(line, message)))

    def numbered_lines(self) -> Iterator[tuple[int, str]]:
        """Every line, blank ones too, without its line end and after its number."""
        while block := self.next_block():
            yield from enumerate(block.text.split("\n"), block.first_line)

    def put_back(self, block: LineBlock) -> None:
        """Make `block`, the unused end of what was read, the next."""
        raw = block.text.encode() + b"\n"
        if self.data.endswith(raw, 0, self.offset):
            self.offset -= len(raw)
        else:
            self._unchanged = min(self._unchanged, self.held)
            self.data, self.offset = raw + memoryview(self.data)[self.offset :], 0
        self.line = block.first_line

    def read_more(self, most: int = 0, until: Callable[[bytes], bool] = bool) -> bool:
        """Add about a piece to `data`; False if no more can be read.

        It goes on until a piece satisfies `until`, or more than `most` bytes are held.
        """
        if self._fault or self.is_all_read:
            return False
        held, added, satisfied = self.held, 0, False
        if self._is_direct and held <= min(self._unchanged, bytestream.PIECE // 4):
            # Reading a short rest again spares copying the piece, a third of the time for FASTQ.
            self._file.seek(-held, os.SEEK_CUR)
            parts, added = [], -held
        else:
            parts = [self.data[self.offset :]] if held else []
        while piece := self._next_piece():
            parts.append(piece)
            added += len(piece)
            satisfied = satisfied or until(piece) or held + added > most
            if satisfied and (2 * added > bytestream.PIECE or bytestream.is_idle(self._file)):
                break
        if added:
            self.data, self.offset = b"".join(parts), 0
            self._unchanged += added
        return added > 0

    def rest(self, most: int) -> bytes:
        """All the bytes that are left, or else more than `most` of them."""
        self.read_more(most, until=lambda _: False)
        self._raise_fault()
        return self.data[self.offset :]

    def next_block(self, header_marks: tuple[str, ...] = ()) -> LineBlock | None:
        """The next lines, or None at the end.

        A line that starts with one of `header_marks` is held to the limit for headers.
        """
        first_end = self._first_line_end(header_marks)
        if not self.held:
            return None
        data, start = self.data, self.offset
        stop = min(first_end + bytestream.PIECE // _BLOCKS_IN_PIECE, len(data) - 1)
        if (zero := data.find(b"\0", start, stop + 1)) >= 0:
            if zero < first_end:
                raise self.error(self.line, _BINARY)
            stop = zero
        end = max(first_end, data.rfind(b"\n", start, stop), data.rfind(b"\r", start, stop))
        if data.startswith(b"\r\n", end):
            end += 1
        self.offset = min(end + 1, len(data))
        lines = data[start : self.offset]
        if self._is_utf8 and not lines.isascii():
            self._tell_if_not_utf8(lines)
        block = LineBlock(self.line, decoded(lines))
        self.line += block.text.count("\n") + 1
        return block

    def _tell_if_not_utf8(self, lines: bytes) -> None:
        try:
            lines.decode()
        except UnicodeDecodeError as error:
            self._is_utf8 = False
            line = self.line + len(lines[: error.start + 1].splitlines()) - 1
            tell(str(self.error(line, _AS_1252)))

    def _first_line_end(self, header_marks: tuple[str, ...]) -> int:
        """Read until `data` has a whole line, and give the place of its line end."""
        if not self.held:
            self.read_more()
        is_header = self.data.startswith(tuple(map(str.encode, header_marks)), self.offset)
        most = limits.MAX_HEADER_LENGTH if is_header else limits.MAX_LINE_LENGTH
        while True:
            end = _line_end(self.data, self.offset)
            if end - self.offset > most:
                raise self.error(self.line, _too_long(is_header, most))
            # A last CR may be half of a line end.
            if end < len(self.data) - self.data.endswith(b"\r"):
                return end
            if self.data.find(b"\0", self.offset) >= 0:
                raise self.error(self.line, _BINARY)
            if not self.read_more(most if end == len(self.data) else 0, until=_ends_a_line):
                self._raise_fault()
                return end

    def _next_piece(self) -> bytes:
        """Nothing at the end, or at a fault, which waits until the lines before it are used."""
        try:
            return next(self._pieces)
        except StopIteration:
            self.is_all_read = True
        except DamagedError as error:
            self._fault = f"{error}; copy or download the file again"
        except UnicodeError as error:
            encoding = getattr(error, "encoding", "text").upper()
            self._fault = f"the text from here on is not valid {encoding}; save it as UTF-8"
        except OSError as error:
            self._fault = f"cannot be read: {error.strerror or error}"
        return b""

    def _raise_fault(self) -> None:
        if self._fault:
            raise self.error(self.line, self._fault)


@contextmanager
def open_text(source: Source, held: str = "the file") -> Iterator[TextFile]:
    """Open a path, `-` for standard input, or an open file, which is left open.

    Compression (gzip, BGZF, bzip2, xz, zstd) and encoding (UTF-8, UTF-16, UTF-32, Windows-1252)
    are told from the content. Lines may end in LF, CRLF or CR. `held` is what the caller keeps in
    memory, for the message if that runs out.
    """
    name = source_name(source)
    with ExitStack() as cleanup:
        file = open_source(source, cleanup)
        pieces = bytestream.utf8_bytes(file, name, cleanup)
        text = TextFile(name, file, pieces, file is not source and bytestream.is_direct(file))
        try:
            yield text
        except MemoryError as error:
            error.add_note(f"{name}, line {text.line}: {held} is too large to hold")
            raise


def decoded(lines: bytes) -> str:
    """Whole lines with LF between them, none at the end, and no invisible characters."""
    text = lines.decode("utf-8", "surrogateescape")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    if not text.isascii() or "\x1a" in text:
        text = re.sub(_INVISIBLE, "", re.sub(_NOT_UTF8, _as_windows_1252, text))
    return text.removesuffix("\n")


def _as_windows_1252(found: re.Match[str]) -> str:
    return found[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace")


def _line_end(data: bytes, start: int) -> int:
    """The place of the next LF or CR, or the end."""
    end = at if (at := data.find(b"\n", start)) >= 0 else len(data)
    return at if (at := data.find(b"\r", start, end)) >= 0 else end


def _ends_a_line(piece: bytes) -> bool:
    return b"\n" in piece or b"\r" in piece or b"\0" in piece


def _too_long(is_header: bool, most: int) -> str:
    if is_header:
        return (
            f"the header is longer than the limit of {most:,} characters; "
            "the sequence belongs on the lines below it"
        )
    return f"the line is longer than the limit of {most:,} characters"
