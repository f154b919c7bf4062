"""Blocks of a batch on several threads, with progress and prompt cancellation."""

from collections import Counter, deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from threading import Lock, Thread, get_ident
from typing import Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from pairalign.monitor import Monitor

Result = TypeVar("Result")

_SMALLEST_BLOCK = 5e6
_LARGEST_BLOCK = 4e9
_MOST_PAIRS = 4096
_LANES = 64
_PAIR_OVERHEAD = 2_000
"""In cells. Small blocks leave vector lanes empty, and large ones leave threads idle."""


def split(cells: NDArray[np.int64], threads: int) -> list[range]:
    """Cut pairs with these table sizes into consecutive blocks.

    The blocks shrink towards the end, so that the threads finish together.
    """
    if not len(cells):
        return []
    work = np.cumsum(cells + float(_PAIR_OVERHEAD))
    least = max(work[-1] / (16 * threads), _SMALLEST_BLOCK)
    blocks, start = [], 0
    while start < len(cells):
        before = work[start - 1] if start else 0.0
        share = min(max((work[-1] - before) / (2 * threads), least), _LARGEST_BLOCK)
        count = min(int(np.searchsorted(work, before + share)) + 1 - start, _MOST_PAIRS)
        stop = min(start + count, len(cells))
        if count > _LANES and stop < len(cells):
            stop -= count % _LANES
        blocks.append(range(start, stop))
        start = stop
    return blocks


class _CancelledError(Exception):
    """Unwinds a worker whose batch has failed or been interrupted."""


class _Run(Monitor, Generic[Result]):
    """One batch under way. It is the monitor that the kernels of every thread see."""

    def __init__(
        self, work: Callable[[range, Monitor], Result], blocks: Sequence[range], monitor: Monitor
    ) -> None:
        self._work, self._monitor = work, monitor
        self._waiting = deque(enumerate(blocks))
        self._caller = get_ident()
        self._lock = Lock()
        self._done, self._total = 0, sum(map(len, blocks))
        self.results: dict[int, Result] = {}
        self.errors: dict[int, BaseException] = {}
        self.cells: Counter[str] = Counter()
        self.cancelled = False

    def take_blocks(self) -> None:
        """Work until no block is left or one has failed."""
        while True:
            with self._lock:
                if self.cancelled or not self._waiting:
                    return
                number, block = self._waiting.popleft()
            try:
                self.results[number] = self._work(block, self)
                with self._lock:
                    self._done += len(block)
                self.report()
            except _CancelledError:
                return
            except BaseException as error:
                self.errors[number] = error
                self.cancelled = True

    def report(self) -> None:
        """Tell the caller's monitor, from the caller's thread only."""
        if get_ident() == self._caller:
            self._monitor.update(self._done, self._total)

    def update(self, done: float, total: float) -> None:
        if self.cancelled:
            raise _CancelledError
        self.report()

    def ran(self, kernel: str, cells: int) -> None:
        with self._lock:
            self.cells[kernel] += cells


def run_blocks(
    work: Callable[[range, Monitor], Result],
    blocks: Sequence[range],
    threads: int,
    monitor: Monitor,
) -> list[Result]:
    """Run `work` on each block and return the results in order, or raise the earliest error.

    The calling thread is one of the `threads`, which is markedly quicker on short batches than
    having it wait on a pool. The others live for one call, so a fork finds none.
    """
    run = _Run(work, blocks, monitor)
    helpers: list[Thread] = []
    try:
        with suppress(RuntimeError):  # If no more threads can start, fewer do the work.
            for _ in range(min(threads, len(blocks)) - 1):
                helper = Thread(target=run.take_blocks)
                helper.start()
                helpers.append(helper)
        run.take_blocks()
        for helper in helpers:
            while helper.is_alive() and not run.cancelled:
                helper.join(0.1)
                run.report()
    finally:
        run.cancelled = True
        for helper in helpers:
            helper.join()
    if run.errors:
        raise run.errors[min(run.errors)]
    for kernel, cells in run.cells.items():
        monitor.ran(kernel, cells)
    return [run.results[number] for number in range(len(blocks))]
