"""Decompression that gives every stream of a file, or says that one is cut off or damaged."""

import io
import re
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any, TypeAlias

Read: TypeAlias = Callable[[int], bytes]

_STARTS = {
    "gz": rb"\x1f\x8b",
    "bz2": rb"BZh[1-9](1AY&SY|\x17rE8P\x90)",
    "xz": rb"\xfd7zXZ\x00",
    "zst": rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18",
}
_BGZF_BLOCK = b"\x06\x00BC\x02\x00"
_BGZF_END = _BGZF_BLOCK + b"\x1b\x00"
_INPUT_SIZE = 1 << 16


class DamagedError(Exception):
    """Compressed data that cannot be unpacked. The reader adds the file and line."""


def compression_of(head: bytes) -> str | None:
    """The compression of a file that starts so, if any."""
    return next((name for name, start in _STARTS.items() if re.match(start, head)), None)


def decompressor(head: bytes, rest: Read, cleanup: ExitStack) -> Read | None:
    """A way to read the content of `head` and the `rest`, if they are compressed."""
    if not (compression := compression_of(head)):
        return None
    raw = _Rewound(head, rest, is_gzip=compression == "gz")
    if compression == "xz":
        import lzma

        unpack = _Streams(raw, lambda: lzma.LZMADecompressor(lzma.FORMAT_XZ)).read
    elif compression == "bz2":
        import bz2

        unpack = _Streams(raw, bz2.BZ2Decompressor).read
    else:
        from xopen import xopen

        # With no threads and no helper process, damage surfaces as an exception right here.
        file: Any = xopen(io.BufferedReader(raw), "rb", threads=0, format=compression)
        unpack = cleanup.enter_context(file).read1

    def read(size: int) -> bytes:
        try:
            data = bytes(unpack(size))
        except EOFError:
            raise DamagedError("the compressed data is cut off") from None
        except MemoryError:
            raise
        except Exception as error:  # Each decompression library has its own error class.
            raise DamagedError(f"the compressed data is damaged ({error})") from None
        # BGZF is written in whole gzip members, so a cut leaves valid gzip.
        if not data and raw.lacks_bgzf_end:
            raise DamagedError("the compressed data is cut off, as BGZF's end marker is missing")
        return data

    return read


class _Streams:
    """Streams in a row. Python's own readers silently stop at padding, or at a damaged start."""

    def __init__(self, raw: io.RawIOBase, new: Callable[[], Any]) -> None:
        self._raw, self._new, self._stream = raw, new, new()

    def read(self, size: int) -> bytes:
        while True:
            packed = b""
            if self._stream.eof:
                packed = self._stream.unused_data
                while not (packed := packed.lstrip(b"\0")):
                    if not (packed := self._raw.read(_INPUT_SIZE)):
                        return b""
                self._stream = self._new()
            elif self._stream.needs_input and not (packed := self._raw.read(_INPUT_SIZE)):
                raise EOFError
            if data := self._stream.decompress(packed, size):
                return bytes(data)


class _Rewound(io.RawIOBase):
    """A stream with the bytes already taken from it put back, which a pipe cannot do itself."""

    def __init__(self, head: bytes, read: Read, *, is_gzip: bool) -> None:
        self._head, self._read, self._is_gzip = io.BytesIO(head), read, is_gzip
        self._tail = b""
        self.lacks_bgzf_end = False
        """Whether there are BGZF blocks, and the last so far is not the empty one."""

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._head.read(len(buffer)) or self._read(len(buffer))
        buffer[: len(data)] = data
        if self._is_gzip:
            recent = self._tail + data
            if (at := recent.rfind(_BGZF_BLOCK)) >= 0:
                self.lacks_bgzf_end = not recent.startswith(_BGZF_END, at)
            self._tail = recent[-len(_BGZF_END) :]
        return len(data)
