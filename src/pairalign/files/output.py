"""`open_output`: a file that appears whole or not at all."""

import codecs
import errno
import io
import os
import re
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import IO, Any, TypeAlias

from pairalign.errors import InputError
from pairalign.files.bytestream import Source, source_name

Destination: TypeAlias = str | os.PathLike[str] | IO[Any] | None
"""A path, an open file, or None or `-` for standard output."""

_COMPRESSED_SUFFIXES = (".gz", ".bgz", ".bgzf", ".bz2", ".xz", ".zst")
_BGZF_ENDINGS = (".bgz", ".bgzf", ".vcf.gz", ".bed.gz")
"""Those that tabix and its kin expect to be able to index."""
_BGZF_BLOCK = 0xFF00
"""Bytes that fit a block even if they do not compress."""
_DESCRIPTOR = re.compile(r"/dev/std(?P<name>out|err)|/(dev|proc/self)/fd/(?P<number>[0-9]{1,9})")
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


@contextmanager
def open_output(
    destination: Destination, *, inputs: Iterable[Source] = (), binary: bool = False
) -> Iterator[IO[Any]]:
    """Open a destination for UTF-8 text, or for bytes, unless it is one of the `inputs`.

    A file is written under a temporary name, and takes the old one's place and permissions only
    if the block ends without an exception. A name that ends in .gz, .bgz, .bz2, .xz or .zst is
    compressed. Devices, pipes and open files are written directly, and open files stay open.
    """
    if destination is None or destination == "-":
        destination = sys.stdout.buffer if binary else sys.stdout
    _refuse_inputs(destination, inputs)
    if not isinstance(destination, str | os.PathLike):
        if not hasattr(destination, "write"):
            raise InputError(f"expected a path or an open file, not {type(destination).__name__}")
        takes_bytes = isinstance(destination, io.BufferedIOBase | io.RawIOBase)
        writer: Any = codecs.getwriter("utf-8")
        yield writer(destination) if takes_bytes and not binary else destination
        return
    path = os.fsdecode(destination)
    try:
        with ExitStack() as stack:
            descriptor = stack.enter_context(_direct(path) if _is_stream(path) else _atomic(path))
            file: IO[Any] = stack.enter_context(open(descriptor, "wb", closefd=False))
            if path.lower().endswith(_BGZF_ENDINGS):
                file = stack.enter_context(io.BufferedWriter(_Bgzf(file), _BGZF_BLOCK))
            elif (suffix := os.path.splitext(path)[1].lower()) in _COMPRESSED_SUFFIXES:
                from xopen import xopen

                file = stack.enter_context(xopen(file, "wb", threads=0, format=suffix[1:]))
            if not binary:
                file = stack.enter_context(io.TextIOWrapper(file, "utf-8", newline="\n"))
            yield file
    except OSError as error:
        if error.errno in _NO_ROOM:
            error.filename = error.filename or path
        raise


class _Bgzf(io.RawIOBase):
    """Biopython's writer as a file, which takes a block at a time."""

    def __init__(self, file: IO[bytes]) -> None:
        from Bio.bgzf import BgzfWriter

        self._writer = BgzfWriter(fileobj=file, compresslevel=1)

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        self._writer.write(block := bytes(data[:_BGZF_BLOCK]))
        self._writer.flush()
        return len(block)

    def close(self) -> None:
        if not self.closed:
            super().close()
            self._writer.close()


def format_suffix(path: str | os.PathLike[str]) -> str:
    """The ending that names a file's format, in lower case: `.sam` for `reads.SAM.gz`."""
    stem, suffix = os.path.splitext(os.fsdecode(path).lower())
    return os.path.splitext(stem)[1] if suffix in _COMPRESSED_SUFFIXES else suffix


def _status(file: Source) -> os.stat_result | None:
    try:
        return os.stat(file if isinstance(file, str | os.PathLike) else file.fileno())
    except (AttributeError, OSError, ValueError):
        return None


def _real_path(file: Source) -> str:
    return os.path.normcase(os.path.realpath(source_name(file)))


def _refuse_inputs(destination: Source, inputs: Iterable[Source]) -> None:
    written = _status(destination)
    if written is None or not stat.S_ISREG(written.st_mode):
        return
    for source in inputs:
        read = _status(sys.stdin if source == "-" else source)
        if read is None or not os.path.samestat(read, written):
            continue
        # Some network drives on Windows give every file the number 0.
        if written.st_ino or _real_path(source) == _real_path(destination):
            name = (
                "the file on standard input"
                if source == "-"
                else f"the input {source_name(source)}"
            )
            raise InputError(
                f"writing to {source_name(destination)} would overwrite {name}; "
                "choose another name for the output"
            )


def _is_stream(path: str) -> bool:
    """Whether a path cannot be replaced. /dev/stdout cannot, even when it leads to a file."""
    if not os.path.basename(path) or os.path.isdir(path):
        raise InputError(f"cannot write {path!r}, which is a folder; give the name of a file")
    status = _status(path)
    is_special = status is not None and not stat.S_ISREG(status.st_mode)
    return is_special or bool(_DESCRIPTOR.fullmatch(os.path.abspath(path)))


def _open(name: str, flags: int, path: str) -> int:
    try:
        return os.open(name, os.O_WRONLY | getattr(os, "O_BINARY", 0) | flags, 0o666)
    except FileNotFoundError as error:
        raise InputError(f"cannot write {path}: its folder does not exist") from error
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from error


def _shared_descriptor(path: str) -> int | None:
    """Opening /dev/stdout anew would lose the shell's place in a file that it leads to."""
    if not (found := _DESCRIPTOR.fullmatch(os.path.abspath(path))):
        return None
    sys.stdout.flush()
    try:
        return os.dup(int(found["number"] or (1 if found["name"] == "out" else 2)))
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from error


@contextmanager
def _direct(path: str) -> Iterator[int]:
    descriptor = _shared_descriptor(path) or _open(path, 0, path)
    try:
        yield descriptor
    finally:
        os.close(descriptor)


@contextmanager
def _atomic(path: str) -> Iterator[int]:
    final = os.path.realpath(path)  # A symbolic link stays one.
    if old := _status(final):
        os.close(_open(final, 0, path))  # Renaming would get round a write protection.
    temporary = os.path.join(os.path.dirname(final), f".pairalign-{os.urandom(6).hex()}.tmp")
    try:
        descriptor = _open(temporary, os.O_CREAT | os.O_EXCL, path)
        try:
            if old:
                with suppress(AttributeError, OSError):
                    os.fchown(descriptor, old.st_uid, old.st_gid)
                with suppress(OSError):  # Some file systems have no permissions.
                    os.chmod(temporary, stat.S_IMODE(old.st_mode))
            yield descriptor
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
        try:
            os.replace(temporary, final)
        except OSError as error:
            raise InputError(f"cannot write {path}: {error.strerror}") from error
    except BaseException:
        with suppress(OSError):
            os.unlink(temporary)
        raise
