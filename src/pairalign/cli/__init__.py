"""The command line: arguments in, library calls, exit codes out."""

import os
import sys
import warnings
from importlib import import_module
from typing import NoReturn

import click

from pairalign import __version__
from pairalign.errors import InputError

COMMANDS = ("align", "search", "matrix", "overlap", "explain", "course", "info")
"""Each is the function of that name in the module of that name."""


class _Commands(click.Group):
    """Imports a command only when it is used, to keep start-up short."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = getattr(import_module(f"{__name__}.{cmd_name}"), cmd_name)
        return command


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="pairalign")
def pairalign() -> None:
    """Exact pairwise alignment of DNA, RNA and protein sequences."""


def main() -> NoReturn:
    """Run a command. Exit 1 for bad data, 2 for bad usage and 130 on Ctrl-C."""
    warnings.showwarning = lambda message, *_, **__: _tell("Warning", message)
    try:
        status = pairalign.main(prog_name="pairalign", standalone_mode=False)
        sys.stdout.flush()
    except click.ClickException as error:
        error.show()
        status = error.exit_code
    except (click.Abort, KeyboardInterrupt):
        status = 130
    except BrokenPipeError:
        # Python would flush the closed pipe again on exit, and complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        status = 0
    except InputError as error:
        status = _fail(error)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        status = _fail(f"{place}{error.strerror or error}")
    except MemoryError:
        status = _fail("out of memory; lower --max-memory or --threads")
    sys.exit(status or 0)


def _fail(message: object) -> int:
    _tell("Error", message)
    return 1


def _tell(kind: str, message: object) -> None:
    text = "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in str(message))
    click.echo(f"{kind}: {text}", err=True)
