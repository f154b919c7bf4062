"""Progress on a terminal, and the report that `--verbose` prints."""

import sys
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from typing import Any, Self, TypeVar

import click

from pairalign.errors import hint, tell
from pairalign.monitor import Monitor

Result = TypeVar("Result")

_PATIENCE = 0.5
"""Seconds before the bar appears, so that quick work shows none and never imports Rich."""

_SLOW_CELLS, _SLOW_SHARE = 1e10, 1 / 200
"""About a second of whole tables. One takes as long as hundreds of proofs."""

verbose_option = click.option(
    "-v", "--verbose", is_flag=True, help="Say which kernels ran, and on how many cells."
)


class Progress(Monitor):
    """A bar with rate and time left on standard error, if that is a terminal.

    Use it as a context manager. A `total` of 0 means that the total is unknown. A job cannot
    know the length of a stream, so `total` here may give an estimate to use instead. With
    `is_exact`, it says early if `--heuristic` would spare most of the time.
    """

    def __init__(
        self,
        label: str,
        unit: str,
        *,
        verbose: bool = False,
        is_exact: bool = False,
        total: Callable[[], float] | None = None,
    ) -> None:
        self._label, self._unit, self._verbose, self._estimate = label, unit, verbose, total
        self._may_hint = is_exact
        self._wanted = sys.stderr.isatty()
        self._began = self._counting_since = time.monotonic()
        self._cells: Counter[str] = Counter()
        self._proven = self._queries = 0
        self._bar: Any = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, *_: object) -> None:
        self.clear()
        if self._verbose and kind is None:
            for kernel, cells in self._cells.items():
                tell(f"{kernel}: {cells:,} cells")
            if self._queries:
                tell(f"index: {self._proven:,} of {self._queries:,} pairs needed no whole table")
            tell(f"{time.monotonic() - self._began:.3f} s in all")

    def clear(self) -> None:
        """Take the bar off the screen until the next update."""
        if self._bar is not None:
            self._bar.stop()
            self._bar = None

    def making_way(self, results: Iterable[Result], on_terminal: bool) -> Iterator[Result]:
        """Pass results on, clearing the bar for each if they too go to the screen."""
        for result in results:
            if on_terminal:
                self.clear()
            yield result

    def update(self, done: float, total: float) -> None:
        if not self._wanted:
            return
        now = time.monotonic()
        if self._estimate and not total:
            total = self._estimate()
        if not done and not total:
            self._counting_since = now  # Preparation would drag the rate down.
        if now - self._began < _PATIENCE:
            return
        status = _status(done, total, now - self._counting_since, self._unit)
        if self._bar is None:
            self._bar = self._start()
        self._bar.update(self._bar.task_ids[0], completed=done, total=total or None, status=status)

    def ran(self, kernel: str, cells: int) -> None:
        self._cells[kernel] += cells
        slow = self._queries - self._proven
        if (
            self._may_hint
            and slow > _SLOW_SHARE * self._queries
            and self._cells.total() > _SLOW_CELLS
        ):
            self._may_hint = False
            self.clear()
            hint(
                f"{slow:,} of {self._queries:,} pairs so far were too noisy or foreign to prove "
                "from seeds, and their whole tables take most of the time; with --heuristic they "
                "get the best alignment along their seeds, marked as unproven"
            )

    def proved(self, proven: int, queries: int) -> None:
        self._proven, self._queries = self._proven + proven, self._queries + queries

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


def _status(done: float, total: float, elapsed: float, unit: str) -> str:
    if not done or not elapsed:
        return ""
    rate = f"{_rounded(done / elapsed)}{unit}/s"
    if not total:
        return f"{_rounded(done)}{unit}, {rate}"
    minutes, seconds = divmod(round(max(total - done, 0) * elapsed / done), 60)
    hours, minutes = divmod(minutes, 60)
    return f"{rate}, {f'{hours}:{minutes:02}' if hours else minutes}:{seconds:02} left"


def _rounded(number: float) -> str:
    for size, prefix in (1e9, "G"), (1e6, "M"), (1e3, "k"):
        if number >= size:
            return f"{number / size:.1f} {prefix} "
    return f"{number:.3g} "
