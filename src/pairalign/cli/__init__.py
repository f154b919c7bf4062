"""The command line: arguments in, library calls, exit codes out."""

import gc
import os
import signal
import sys
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib import import_module
from itertools import pairwise
from typing import Any, NoReturn

import click

from pairalign import __version__
from pairalign.cli import stdout
from pairalign.cli.group import Group
from pairalign.errors import InputError, listeners
from pairalign.files.escape import printable

COMMANDS = (
    "align",
    "compare",
    "locate",
    "search",
    "matrix",
    "overlap",
    "dotplot",
    "explain",
    "course",
    "info",
)
"""Each is the function of that name in the module of that name."""

_FORMS = {"note": "{}", "hint": "Hint: {}.", "warning": "Warning: {}", "error": "Error: {}"}

_SHELL_LEAVES_PATTERNS = os.name == "nt"
_INTERNAL_ERROR = 70
"""EX_SOFTWARE, so that scripts can tell our fault from the data's."""


class _Commands(Group):
    """Imports a command only when it is used, to keep start-up short."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = getattr(import_module(f"{__name__}.commands.{cmd_name}"), cmd_name)
        return command

    def remedy(self, name: str) -> str:
        return f"To align that file: pairalign align {name}" if os.path.isfile(name) else ""

    def invoke(self, ctx: click.Context) -> Any:
        # The reader has all that it wants. Click would call that a failure.
        with _printing(), suppress(BrokenPipeError):
            return super().invoke(ctx)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="pairalign")
def pairalign() -> None:
    """Exact pairwise alignment of DNA, RNA and protein sequences.

    Start with `pairalign align --seq GATTACA GATCA`. Every command has a --help.
    """


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Run a command. Exit 1 for bad data, 2 for bad usage and 130 on Ctrl-C."""
    if sys.stdout is None:
        sys.exit(_fail("standard output is closed; redirect it to a file or to /dev/null"))
    if arguments is None:
        # NumPy would start a thread on every core, and they would spin as if they had work.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    stdout.prepare()
    try:
        with _signals_unwind():
            status = _run(arguments)
    finally:
        stdout.flush_or_discard()
    if arguments is None:
        gc.freeze()  # The process is ending, and a last collection is a tenth of a short run.
    sys.exit(status)


def _run(arguments: Sequence[str] | None) -> int:
    try:
        if arguments is None and _SHELL_LEAVES_PATTERNS:
            arguments = _with_files(sys.argv[1:])
        status = pairalign.main(arguments, prog_name="pairalign", standalone_mode=False)
        sys.stdout.flush()
    except click.ClickException as error:
        error.message = _harmless(error.message)  # type: ignore[misc]
        error.show()
        return error.exit_code
    except (click.Abort, KeyboardInterrupt):
        return 128 + signal.SIGINT
    except BrokenPipeError:
        return 0
    except InputError as error:
        return _fail(error.with_flags())
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        return _fail(f"{place}{error.strerror or error}")
    except MemoryError as error:
        notes = getattr(error, "__notes__", ["lower --max-memory or --threads"])
        return _fail(f"out of memory; {notes[0]}")
    except Exception as error:
        if os.environ.get("PAIRALIGN_DEBUG"):
            raise
        _fail(f"a fault in pairalign ({error!r}). Please report it; PAIRALIGN_DEBUG=1 shows where")
        return _INTERNAL_ERROR
    return status or 0


def _with_files(arguments: list[str]) -> list[str]:
    """Expand `~` and patterns of files, as no shell does on Windows.

    Click would expand every argument, and so a `*` that is a letter. Here a pattern needs a dot
    or a slash, except among the samples of `compare`, which takes no letters.
    """
    from glob import glob

    expanded = []
    for before, word in pairwise(["", *arguments]):
        is_path = arguments[0] == "compare" or {".", "/", "\\"} & set(word)
        if is_path and before not in ("--wildcard", "--group"):
            word = os.path.expanduser(word)
            expanded += sorted(glob(word, recursive=True)) or [word]
        else:
            expanded.append(word)
    return expanded


@contextmanager
def _signals_unwind() -> Iterator[None]:
    """Let `kill` and a closed terminal clean up as Ctrl-C does, unless `nohup` ignores them."""
    numbers = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    numbers = [number for number in numbers if signal.getsignal(number) == signal.SIG_DFL]
    if threading.current_thread() is not threading.main_thread():
        numbers = []
    for number in numbers:
        signal.signal(number, lambda caught, _: sys.exit(128 + caught))
    try:
        yield
    finally:
        for number in numbers:
            signal.signal(number, signal.SIG_DFL)


def _fail(message: object) -> int:
    _print(message, "error")
    return 1


@contextmanager
def _printing() -> Iterator[None]:
    """All that the user is told goes to standard error."""
    listeners.append(_print)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: _print(message, "warning")
            yield
    finally:
        listeners.remove(_print)


def _print(message: object, kind: str) -> None:
    click.echo(_FORMS[kind].format(_harmless(str(message))), err=True)


def _harmless(message: str) -> str:
    return "\n".join(map(printable, message.split("\n")))
