"""`--plot` for alignments."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

import click

from pairalign.alignment import Alignment
from pairalign.formats.output import open_output

PICTURE_FORMATS = ("png", "svg", "pdf")


def picture_format(path: str) -> str:
    """The format that a picture's name asks for."""
    format = os.path.splitext(path)[1][1:].lower()
    if format not in PICTURE_FORMATS:
        raise click.UsageError(f"--plot needs a name ending in .png, .svg or .pdf, not {path!r}")
    return format


@contextmanager
def open_plot(path: str, inputs: Iterable[str]) -> Iterator[Callable[[Sequence[Alignment]], None]]:
    """Open the picture before the work, so that a bad path fails early; give what draws in it."""
    format = picture_format(path)

    def plot(alignments: Sequence[Alignment]) -> None:
        from pairalign.display.plot import draw
        from pairalign.views.saving import save

        save(draw(alignments), file, format)

    with open_output(path, inputs=inputs, binary=True) as file:
        yield plot
