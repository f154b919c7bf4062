"""The flags that choose the columns of a CSV or TSV file, for each command that reads sequences."""

from collections.abc import Callable
from typing import Any

import click

from pairalign.cli.flags import Command
from pairalign.files.bytestream import Source
from pairalign.formats.reader import SequenceFile

_HELP = {
    "sequence_column": "The heading, or number, of the sequences in a CSV or TSV file.",
    "name_column": "The same for their names.",
}


def column_flags(files: int) -> Callable[[Command], Command]:
    """Add the flags to a command that reads so many files. It needs no parameter for them."""

    def keep(context: click.Context, flag: click.Parameter, values: tuple[str, ...]) -> None:
        if len(values) > files:
            raise click.BadParameter("give it once" + ", or once for each file" * (files > 1))
        context.meta[f"{__name__}.{flag.name}"] = list(values)

    def decorate(command: Command) -> Command:
        for name, text in reversed(_HELP.items()):
            twice = " Give it twice if the files differ." * (files > 1 and "CSV" in text)
            command = click.option(
                "--" + name.replace("_", "-"),
                metavar="NAME",
                multiple=True,
                expose_value=False,
                callback=keep,
                help=text + twice,
            )(command)
        return command

    return decorate


def next_file(
    path: Source, *, pair: bool = False, reader: Callable[..., SequenceFile] = SequenceFile
) -> SequenceFile:
    """A command's next file, with its columns. Open the files in the order of the arguments."""
    context = click.get_current_context(silent=True)
    chosen: dict[str, Any] = {}
    for name in _HELP:
        if values := context and context.meta.get(f"{__name__}.{name}"):
            if pair and len(values) > 1:
                raise click.UsageError("to align one column with another, give the file twice")
            chosen[name] = values.pop(0) if len(values) > 1 else values[0]
    return reader(path, pair=pair, **chosen)
