"""Standard output, made to behave alike on every system."""

import errno
import io
import os
import stat
import sys
from typing import Any


def prepare() -> None:
    """A pipe or a file gets what -o would write, whatever the system and its locale."""
    if not isinstance(stdout := sys.stdout, io.TextIOWrapper):
        return
    if stdout.isatty():
        stdout.reconfigure(errors="backslashreplace")
        return
    encoding = stdout.encoding if "PYTHONIOENCODING" in os.environ else "utf-8"
    if os.name == "nt" and stdout is sys.__stdout__ and _is_pipe(stdout.fileno()):
        stdout.flush()
        pipe = _WindowsPipe(stdout.fileno(), "wb", closefd=False)
        sys.stdout = stdout = io.TextIOWrapper(io.BufferedWriter(pipe), encoding)
    stdout.reconfigure(encoding=encoding, errors="backslashreplace", newline="\n")


def shows_color() -> bool:
    """Whether it is a terminal that obeys escape codes, which Windows's old console prints."""
    if not sys.stdout.isatty() or os.environ.get("TERM") == "dumb":
        return False
    if os.name != "nt":
        return True
    from rich.console import detect_legacy_windows

    return not detect_legacy_windows()


def flush_or_discard() -> None:
    """Python flushes again on exit, and would complain of a closed pipe or a full disk."""
    try:
        sys.stdout.flush()
    except (OSError, KeyboardInterrupt):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _is_pipe(descriptor: int) -> bool:
    return stat.S_ISFIFO(os.fstat(descriptor).st_mode)


class _WindowsPipe(io.FileIO):
    """Windows calls a write to a pipe that has lost its reader an invalid argument."""

    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except OSError as error:
            if error.errno == errno.EINVAL:
                raise BrokenPipeError(errno.EPIPE, os.strerror(errno.EPIPE)) from error
            raise
