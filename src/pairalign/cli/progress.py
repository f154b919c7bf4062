"""Progress on a terminal, and the report that `--verbose` prints."""

import sys
import time
from collections import Counter
from typing import Any, Self

import click

from pairalign.monitor import Monitor

_PATIENCE = 0.5
"""Seconds before the bar appears, so that quick work shows none and never imports Rich."""


class Progress(Monitor):
    """A bar with rate and time left on standard error, if that is a terminal.

    Use it as a context manager. A `total` of 0 means that the total is unknown.
    """

    def __init__(self, label: str, unit: str, *, verbose: bool = False) -> None:
        self._label, self._unit, self._verbose = label, unit, verbose
        self._wanted = sys.stderr.isatty()
        self._began = time.monotonic()
        self._cells: Counter[str] = Counter()
        self._bar: Any = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, *_: object) -> None:
        self.clear()
        if self._verbose and kind is None:
            for kernel, cells in self._cells.items():
                click.echo(f"{kernel}: {cells:,} cells", err=True)
            click.echo(f"{time.monotonic() - self._began:.3f} s in all", err=True)

    def clear(self) -> None:
        """Take the bar off the screen until the next update."""
        if self._bar is not None:
            self._bar.stop()
            self._bar = None

    def update(self, done: float, total: float) -> None:
        elapsed = time.monotonic() - self._began
        if not self._wanted or elapsed < _PATIENCE:
            return
        status = f"{_rounded(done / elapsed)} {self._unit}/s"
        if done and total:
            minutes, seconds = divmod(round(max(total - done, 0) * elapsed / done), 60)
            status += f", {minutes}:{seconds:02} left"
        if self._bar is None:
            self._bar = self._start()
        self._bar.update(self._bar.task_ids[0], completed=done, total=total or None, status=status)

    def ran(self, kernel: str, cells: int) -> None:
        self._cells[kernel] += cells

    def _start(self) -> Any:
        from rich import progress
        from rich.console import Console

        bar = progress.Progress(
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(),
            progress.TaskProgressColumn(),
            progress.TextColumn("{task.fields[status]}"),
            console=Console(stderr=True),
            transient=True,
            redirect_stdout=False,
        )
        bar.add_task(self._label, total=None, status="")
        bar.start()
        return bar


def _rounded(number: float) -> str:
    for size, prefix in (1e9, " G"), (1e6, " M"), (1e3, " k"):
        if number >= size:
            return f"{number / size:.1f}{prefix}"
    return f"{number:.1f}"
