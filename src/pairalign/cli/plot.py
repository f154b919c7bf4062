"""Pictures as output: their names, and their files."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

import click

from pairalign.files.output import open_output

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PICTURE_FORMATS = ("png", "svg", "pdf")


def picture_format(path: str, formats: Sequence[str] = PICTURE_FORMATS) -> str:
    """The format that a picture's name asks for."""
    format = os.path.splitext(path)[1][1:].lower()
    if format not in formats:
        endings = f".{', .'.join(formats[:-1])} or .{formats[-1]}"
        raise click.UsageError(f"the name must end in {endings}, not {path!r}")
    return format


def check_plot(plot: str | None, output: str | None) -> None:
    """Refuse a bad `--plot` before any input is read."""
    if plot is not None:
        picture_format(plot)
        if output is not None and os.path.realpath(plot) == os.path.realpath(output):
            raise click.UsageError("--plot and -o name the same file")


@contextmanager
def open_picture(path: str, inputs: Iterable[str]) -> Iterator[Callable[["Figure"], None]]:
    """Open it before the work, so that a bad path fails early; give what saves a figure in it."""
    format = picture_format(path)

    def save(figure: "Figure") -> None:
        from pairalign.jobs.plots import saving

        saving.save(figure, file, format)

    with open_output(path, inputs=inputs, binary=True) as file:
        yield save
