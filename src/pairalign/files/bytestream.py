"""The bytes of an input: opened, decompressed, and in UTF-8; or refused, as plainly not text."""

import codecs
import io
import os
import re
import select
import stat
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import chain, islice
from typing import IO, Any, TypeAlias

from pairalign.errors import InputError
from pairalign.files.compression import Read, compression_of, decompressor
from pairalign.files.escape import clipped

Source: TypeAlias = str | os.PathLike[str] | IO[Any]
"""A path, `-` for standard input, or an open file."""

PIECE = 1 << 22
"""The most bytes read at once, however far a compressed file expands, and so a batch's size."""

_HEAD = 512
_PAUSE = 0.02
"""Seconds. Long enough for a busy writer to be given the processor again."""

_WIDE_ENCODINGS = {
    rb"\xff\xfe\x00\x00": "utf-32-le",
    rb"\x00\x00\xfe\xff": "utf-32-be",
    # Without a byte-order mark, UTF-16 shows in the zero half of each ASCII character.
    rb"\xff\xfe|([^\x00]\x00){2}": "utf-16-le",
    rb"\xfe\xff|(\x00[^\x00]){2}": "utf-16-be",
}
_SAVE_AS_TEXT = "save it as plain text"
_NOT_TEXT = {
    rb"PK\x03\x04": f"a Word or Excel document, or a ZIP archive; {_SAVE_AS_TEXT}, or unpack it",
    rb"\xd0\xcf\x11\xe0": f"a Word or Excel document; {_SAVE_AS_TEXT}",
    rb"\{\\rtf": f"an RTF (rich text) document; {_SAVE_AS_TEXT}",
    rb"%PDF-": "a PDF document; copy the text into a plain text file",
    rb"(?i:\s*<(!doctype|html|\?xml))": "a web page or XML; download the plain text instead",
    rb"BAM\x01|CRAM[\x01-\x04]": "BAM or CRAM; convert it with `samtools fastq`",
    rb"\xaeZTR": "a ZTR trace; give the ABI or SCF trace, or its base calls as FASTQ",
    rb"(?s:.{257})ustar[ \x00]{1,2}[0\x00]": "a tar archive; unpack it first",
    rb"7z\xbc\xaf|Rar!\x1a": "a 7-Zip or RAR archive; unpack it first",
    rb"\x04\x22\x4d\x18": "compressed with LZ4; decompress it with `lz4 -d`",
    rb"LZIP\x01": "compressed with lzip; decompress it with `lzip -d`",
    rb"\x1f\x9d": "compressed with `compress`; decompress it with `gzip -d`",
    rb"\x5d\x00\x00": "in the old LZMA format; decompress it with `xz -d`",
    rb"PAR1\x15|ARROW1\x00": "a Parquet or Arrow table; save it as CSV",
    rb"version https://git-lfs": "a Git LFS pointer; fetch the file itself with `git lfs pull`",
}


def source_name(source: Source) -> str:
    """What messages call a source."""
    if isinstance(source, str | os.PathLike):
        return "standard input" if source == "-" else os.fsdecode(source)
    name = getattr(source, "name", None)
    return name if isinstance(name, str) and name else "the open file"


def open_source(source: Source, cleanup: ExitStack) -> IO[Any]:
    """The source as an open file. Only what is opened here is closed by `cleanup`."""
    if source == "-":
        if sys.stdin is None:
            raise InputError("standard input is closed; give a file")
        return getattr(sys.stdin, "buffer", sys.stdin)
    if not isinstance(source, str | os.PathLike):
        if not hasattr(source, "read"):
            raise InputError(f"expected a path or an open file, not {type(source).__name__}")
        return source
    path = os.fsdecode(source)
    if "\n" in path or "\0" in path:
        raise InputError(f"{path[:30]!r} is text, not a path; wrap text in io.StringIO to read it")
    try:
        return cleanup.enter_context(open(path, "rb"))
    except FileNotFoundError as error:
        raise InputError(f"{path}: no such file. {_nearest_file(path)}") from error
    except OSError as error:
        if os.path.isdir(path):  # Windows says only that permission is denied.
            raise InputError(f"{path} is a folder; give a file inside it") from error
        raise InputError(f"{clipped(path, 300)}: cannot be read: {error.strerror}") from error


def _nearest_file(path: str) -> str:
    import difflib

    folder, name = os.path.split(path)
    try:
        with os.scandir(folder or ".") as entries:
            names = [entry.name for entry in islice(entries, 2000)]
    except OSError:
        names = []
    nearest = difflib.get_close_matches(name, names, n=1, cutoff=0.8)
    if nearest and nearest[0] != name:
        return f"Did you mean {os.path.join(folder, nearest[0])}?"
    return "Check the name and the folder."


def share_read(file: IO[Any]) -> float | None:
    """How far into a file on disk the reading is, from 0 to 1; None for a stream."""
    try:
        status = os.fstat(file.fileno())
        if stat.S_ISREG(status.st_mode) and status.st_size:
            return os.lseek(file.fileno(), 0, os.SEEK_CUR) / status.st_size
    except (AttributeError, OSError, ValueError):
        pass
    return None


def is_idle(file: IO[Any]) -> bool:
    """Whether a file is a pipe whose writer has paused, so that what has come should be used."""
    try:
        return not _has_input(file)
    except (AttributeError, OSError, TypeError, ValueError):
        return False


def _has_input(file: IO[Any]) -> bool:
    if sys.platform == "win32":  # There, `select` takes only sockets.
        import msvcrt
        from _winapi import PeekNamedPipe

        pipe, deadline = msvcrt.get_osfhandle(file.fileno()), time.monotonic() + _PAUSE
        while not PeekNamedPipe(pipe)[0]:
            if time.monotonic() > deadline:
                return False
            time.sleep(0)
        return True
    return bool(select.select([file], [], [], _PAUSE)[0])


def utf8_bytes(file: IO[Any], name: str, cleanup: ExitStack) -> Iterator[bytes]:
    """The content in pieces. Bytes that are in no wide encoding stay as they are."""
    try:
        is_text = isinstance(file.read(0), str)
    except (OSError, ValueError) as error:
        raise InputError(f"{name} is not open for reading") from error
    if is_text:
        return map(_utf8, iter(lambda: file.read(PIECE), ""))
    return _unpacked(file, name, cleanup)


def _unpacked(file: IO[bytes], name: str, cleanup: ExitStack) -> Iterator[bytes]:
    read = getattr(file, "read1", file.read)  # On a pipe, read1 does not wait for a full piece.
    head = _head(read)
    if unpacked := decompressor(head, read, cleanup):
        read = unpacked
        head = _head(read)
    for magic, kind in _NOT_TEXT.items():
        if re.match(magic, head):
            raise InputError(f"{name}, line 1: this file is {kind}")
    if compression_of(head):
        raise InputError(f"{name}, line 1: this file is compressed twice; decompress it once first")
    pieces = chain([head], iter(lambda: read(PIECE), b"")) if head else iter(())
    wide = _wide_encoding(head)
    yield from map(_utf8, codecs.iterdecode(pieces, wide)) if wide else pieces


def is_direct(file: Any) -> bool:
    """Whether a file is on disk, and is neither compressed nor in a wide encoding."""
    if not isinstance(file, io.BufferedReader) or share_read(file) is None:
        return False
    try:
        head = file.peek()
    except OSError:
        return False
    return not compression_of(head) and not _wide_encoding(head)


def _wide_encoding(head: bytes) -> str | None:
    return next((name for magic, name in _WIDE_ENCODINGS.items() if re.match(magic, head)), None)


def _utf8(text: str) -> bytes:
    try:
        return text.encode("utf-8", "surrogateescape")
    except UnicodeEncodeError:
        return text.encode("utf-8", "replace")


def _head(read: Read) -> bytes:
    head = b""
    while len(head) < _HEAD and (more := read(PIECE)):
        head += more
    return head
