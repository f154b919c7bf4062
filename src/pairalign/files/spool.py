"""What must wait for the end of a job of any length, kept on disk."""

import io
import os
import stat
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cached_property, partial
from itertools import chain, pairwise
from tempfile import SpooledTemporaryFile
from typing import IO

import numpy as np
from numpy.typing import NDArray

_MOST_HELD = 1 << 20
"""Bytes in memory, for each spool."""

_MOST_SORTED = 1 << 16
"""Entries that are sorted at once."""

_BUCKETS = 1024
_FIELDS = 4


class Spool(SpooledTemporaryFile[bytes]):
    """Bytes that are written, and then read back."""

    def __init__(self) -> None:
        super().__init__(_MOST_HELD)

    def add(self, data: bytes) -> int:
        """Write at the end, and give the new size. Nothing may have been read yet."""
        try:
            self.write(data)
            self.flush()
        except OSError as error:
            with suppress(OSError):  # Closing tries again to write what did not fit.
                self.close()
            raise OSError(f"cannot write to the temporary folder: {error.strerror}") from error
        return self.tell()

    def stretch(self, start: int, stop: int) -> bytes:
        """A part of what was written."""
        self.seek(start)
        return self.read(stop - start)


def under_heading(
    body: Iterator[bytes], heading: Callable[[], Iterable[bytes]], file: IO[bytes] | None
) -> Iterator[bytes]:
    """The pieces of an ASCII text whose heading is known only once its body has ended.

    A long text goes straight to its `file` instead, if that can be read back. Moving the body
    down there takes a tenth of the time of a second file, whose pages the system must find.
    """
    with Spool() as spool:
        held = iter(partial(spool.read, _MOST_HELD), b"")
        for piece in body:
            if spool.add(piece) > _MOST_HELD and file and (mover := _reopened(file)):
                spool.seek(0)
                return _write_in_place(file, mover, chain(held, body), heading)
        spool.seek(0)
        yield from chain(heading(), held)


def _reopened(file: IO[bytes]) -> IO[bytes] | None:
    """With a position of its own, if it is a plain file, written at its end, free of messages."""
    if sys.platform == "linux" and type(getattr(file, "raw", file)) is io.FileIO:
        from fcntl import F_GETFL, fcntl

        file.flush()
        with suppress(OSError):
            status, appends = os.fstat(file.fileno()), fcntl(file, F_GETFL) & os.O_APPEND
            is_own = not appends and not os.path.samestat(status, os.fstat(2))
            if is_own and stat.S_ISREG(status.st_mode) and file.tell() == status.st_size:
                return open(f"/proc/self/fd/{file.fileno()}", "r+b")
    return None


def _write_in_place(
    file: IO[bytes],
    mover: IO[bytes],
    body: Iterable[bytes],
    heading: Callable[[], Iterable[bytes]],
) -> None:
    """Whole or not at all, unless that would take away what others wrote meanwhile.

    They may share the position of `file`, as the jobs of a script do, so it only goes forward.
    """
    descriptor, is_alone = file.fileno(), True
    start = end = file.tell()
    try:
        with mover, open(descriptor, "wb", closefd=False) as writer:
            for piece in body:
                is_alone &= writer.tell() == end
                end += len(piece)
                writer.write(piece)
                writer.flush()
            shift = sum(map(len, heading()))
            stop = os.lseek(descriptor, shift, os.SEEK_CUR) - shift
            is_alone &= stop == end
            end += shift
            for at in reversed(range(start, stop, _MOST_HELD)):
                mover.seek(at)
                piece = mover.read(min(_MOST_HELD, stop - at))
                mover.seek(at + shift)
                mover.write(piece)
            mover.seek(start)
            mover.writelines(heading())
    except BaseException:
        if is_alone and os.fstat(descriptor).st_size <= end:
            os.ftruncate(descriptor, start)
            os.lseek(descriptor, start, os.SEEK_SET)
        raise
    finally:
        file.tell()  # It remembers its position, which has changed behind its back.


class Repeats:
    """Finds the entries whose 128-bit key came before, in memory of one bit for each entry.

    Entries go to disk in sorted runs, and come back a range of keys at a time.
    """

    def __init__(self, spool: Spool) -> None:
        self._spool = spool
        self._waiting: list[NDArray[np.uint64]] = []
        self._count = self._written = 0
        self._bounds: list[NDArray[np.int64]] = []

    def add(
        self, high: NDArray[np.uint64], low: NDArray[np.uint64], values: NDArray[np.uint64]
    ) -> None:
        """Add entries, which are numbered from 0. The keys must be spread evenly, as hashes are."""
        numbers = np.arange(self._count, self._count + len(high), dtype=np.uint64)
        self._waiting.append(np.column_stack((high, low, numbers, values)))
        self._count += len(high)
        if self._count - self._written >= _MOST_SORTED:
            self._spill()

    @cached_property
    def found(self) -> tuple[Callable[[int, int], NDArray[np.bool_]], int | None]:
        """A function that tells which entries in a range are repeats; and a repeat whose value
        differs from that of the entry before it, if there is one."""
        self._spill()
        bits, clashes = np.zeros(self._count // 8 + 1, np.uint8), []
        parts = min(self._count // _MOST_SORTED + 1, _BUCKETS)
        for first, last in pairwise(_BUCKETS * k // parts for k in range(parts + 1)):
            data = b"".join([self._spool.stretch(run[first], run[last]) for run in self._bounds])
            entries = np.frombuffer(data, np.uint64).reshape(-1, _FIELDS)
            if np.diff(np.sort(entries[:, 0])).all():
                continue
            entries = entries[np.lexsort(entries.T[2::-1])]
            same = entries[1:] == entries[:-1]
            again = same[:, 0] & same[:, 1]
            numbers = entries[1:, 2].astype(np.int64)
            np.bitwise_or.at(
                bits, numbers[again] // 8, (128 >> numbers[again] % 8).astype(np.uint8)
            )
            clashes += np.sort(numbers[again & ~same[:, 3]])[:1].tolist()

        def among(start: int, stop: int) -> NDArray[np.bool_]:
            return np.unpackbits(bits[start // 8 : stop // 8 + 1])[start % 8 :][: stop - start] > 0

        return among, min(clashes, default=None)

    def _spill(self) -> None:
        if self._waiting:
            entries = np.concatenate(self._waiting)
            buckets = (entries[:, 0] // np.uint64(2**64 // _BUCKETS)).astype(np.uint16)
            before = np.append(0, np.cumsum(np.bincount(buckets, minlength=_BUCKETS)))
            self._bounds.append(self._spool.tell() + before * entries.strides[0])
            self._spool.add(entries.take(np.argsort(buckets, kind="stable"), axis=0).tobytes())
            self._waiting, self._written = [], self._count
