"""What `explain` and `course` share: sequences as arguments, and lines as output."""

import os
from collections.abc import Iterable

import click

from pairalign.cli.inputs import Input
from pairalign.cli.output import wants_color
from pairalign.cli.typed import typed
from pairalign.errors import InputError, warn
from pairalign.sequences import Record


def is_typed(argument: str) -> bool:
    """Whether an argument is a sequence. Anything but letters is the name of a file."""
    letters = "".join(argument.split()).replace("*", "")
    return letters.isalpha() or not letters


def sequence_from(argument: str, role: str) -> Record:
    """The letters as typed, or the one sequence in the file of that name."""
    if is_typed(argument):
        if os.path.isfile(argument):
            warn(f"taking {argument} as letters; to read the file, write ./{argument}")
        return typed(argument, role)
    if argument != "-" and not os.path.lexists(argument) and not {".", "/", os.sep} & set(argument):
        odd = next(c for c in argument if not (c.isalpha() or c.isspace() or c == "*"))
        raise InputError(f"{argument[:40]!r} is no file, and no sequence either, as it has {odd!r}")
    file = Input(argument)
    if len(file.sample) > 1:
        raise InputError(
            f"{file.name} has more than one sequence; give a file with only the {role}"
        )
    return file.sample[0]


def print_lines(lines: Iterable[str]) -> None:
    """Print lines, in colour only on a terminal that wants it."""
    color = wants_color()
    for line in lines:
        click.echo(line, color=color)
