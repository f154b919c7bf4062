"""The bytes of an input: opened, decompressed, and refused if they are plainly not text."""

import io
import os
import re
import stat
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from typing import IO, Any, TypeAlias

from pairalign.errors import InputError

Source: TypeAlias = str | os.PathLike[str] | IO[Any]
"""A path, `-` for standard input, or an open file."""

Read: TypeAlias = Callable[[int], bytes]

PIECE = 1 << 17
"""The most bytes read at once, however far a compressed file expands."""

_HEAD = 512
_COMPRESSIONS = {
    "gz": rb"\x1f\x8b",
    "bz2": rb"BZh[1-9](1AY&SY|\x17rE8P\x90)",
    "xz": rb"\xfd7zXZ\x00",
    "zst": rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18",
}
_BGZF_START = rb"(?s)\x1f\x8b\x08\x04.{8}BC\x02\x00"
_BGZF_END = b"BC\x02\x00\x1b\x00\x03" + bytes(9)
_SAVE_AS_TEXT = "save it as plain text"
_NOT_TEXT = {
    rb"PK\x03\x04": f"a Word or Excel document, or a ZIP archive; {_SAVE_AS_TEXT}, or unpack it",
    rb"\xd0\xcf\x11\xe0": f"a Word or Excel document; {_SAVE_AS_TEXT}",
    rb"\{\\rtf": f"an RTF (rich text) document; {_SAVE_AS_TEXT}",
    rb"%PDF-": "a PDF document; copy the text into a plain text file",
    rb"(?i:\s*<(!doctype|html|\?xml))": "a web page or XML; download the plain text instead",
    rb"BAM\x01|CRAM[\x01-\x04]": "BAM or CRAM; convert it with `samtools fastq`",
    rb"ABIF\x00": "an ABI trace; export its base calls as FASTA or FASTQ",
    rb"\t\x00\x00\x00\x0eSnapGene": "a SnapGene file; export it as GenBank or FASTA",
    rb"(?s:.{257})ustar[ \x00]{1,2}[0\x00]": "a tar archive; unpack it first",
    rb"\x1f\x8b": "compressed twice; decompress it once first",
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
    except IsADirectoryError as error:
        raise InputError(f"{path} is a folder; give a file inside it") from error
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from error


def _nearest_file(path: str) -> str:
    import difflib
    from itertools import islice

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


def plain_bytes(file: IO[bytes], name: str, cleanup: ExitStack) -> Iterator[bytes]:
    """The content in pieces, the first of them long enough to tell its encoding."""
    read = getattr(file, "read1", file.read)  # On a pipe, read1 does not wait for a full piece.
    head = _head(read)
    for compression, magic in _COMPRESSIONS.items():
        if re.match(magic, head):
            read = _decompressor(head, read, compression, cleanup)
            head = _head(read)
            break
    for magic, kind in _NOT_TEXT.items():
        if re.match(magic, head):
            raise InputError(f"{name}, line 1: this file is {kind}")
    while head:
        yield head
        head = read(PIECE)


def _head(read: Read) -> bytes:
    head = b""
    while len(head) < _HEAD and (more := read(PIECE)):
        head += more
    return head


class DamagedError(Exception):
    """Compressed data that cannot be unpacked. The reader adds the file and line."""


def _decompressor(head: bytes, rest: Read, compression: str, cleanup: ExitStack) -> Read:
    from xopen import xopen

    raw, is_bgzf = _Rewound(head, rest), re.match(_BGZF_START, head)
    # With no threads and no helper process, damage surfaces as an exception right here.
    file: Any = xopen(io.BufferedReader(raw), "rb", threads=0, format=compression)
    cleanup.enter_context(file)

    def read(size: int) -> bytes:
        try:
            data = bytes(file.read1(size))
        except EOFError:
            raise DamagedError("the compressed data is cut off") from None
        except MemoryError:
            raise
        except Exception as error:  # Each decompression library has its own error class.
            raise DamagedError(f"the compressed data is damaged ({error})") from None
        # BGZF is written in whole gzip members, so a cut leaves valid gzip.
        if is_bgzf and not data and raw.tail != _BGZF_END:
            raise DamagedError("the compressed data is cut off, as BGZF's end marker is missing")
        return data

    return read


class _Rewound(io.RawIOBase):
    """A stream with the bytes already taken from it put back, which a pipe cannot do itself."""

    def __init__(self, head: bytes, read: Read) -> None:
        self._head, self._read = io.BytesIO(head), read
        self.tail = b""

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._head.read(len(buffer)) or self._read(len(buffer))
        buffer[: len(data)] = data
        self.tail = (self.tail + data[-len(_BGZF_END) :])[-len(_BGZF_END) :]
        return len(data)
