"""Blocks of a batch on a pool of threads, with progress and prompt cancellation."""

from collections import Counter
from collections.abc import Callable, Sequence
from threading import Lock
from typing import TypeVar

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
    least = max(work[-1] / (10 * threads), _SMALLEST_BLOCK)
    blocks, start = [], 0
    while start < len(cells):
        before = work[start - 1] if start else 0.0
        share = min(max((work[-1] - before) / (2 * threads), least), _LARGEST_BLOCK)
        count = min(int(np.searchsorted(work, before + share)) + 1 - start, _MOST_PAIRS)
        stop = min(start + (count if count < _LANES else count - count % _LANES), len(cells))
        blocks.append(range(start, stop))
        start = stop
    return blocks


class _CancelledError(Exception):
    """Unwinds a worker whose batch has failed or been interrupted."""


class _Relay(Monitor):
    """What the kernels of a batch see: it tallies their cells and tells them when to stop."""

    def __init__(self, report: Callable[[], None] | None) -> None:
        self.cancelled = False
        self.cells: Counter[str] = Counter()
        self._report = report
        self._lock = Lock()

    def update(self, done: float, total: float) -> None:
        if self.cancelled:
            raise _CancelledError
        if self._report:
            self._report()

    def ran(self, kernel: str, cells: int) -> None:
        with self._lock:
            self.cells[kernel] += cells


def run_blocks(
    work: Callable[[range, Monitor], Result],
    blocks: Sequence[range],
    threads: int,
    monitor: Monitor,
) -> list[Result]:
    """Run `work` on each block and return the results in order.

    `monitor` is only ever called from this thread. The pool lives for one call, so nothing is
    left over to go wrong after a fork.
    """
    results: list[Result] = []
    total = blocks[-1].stop if blocks else 0

    def report() -> None:
        monitor.update(blocks[len(results) - 1].stop if results else 0, total)

    alone = threads == 1 or len(blocks) <= 1
    relay = _Relay(report if alone else None)
    if alone:
        for block in blocks:
            results.append(work(block, relay))
            report()
    else:
        from concurrent.futures import ThreadPoolExecutor, wait

        pool = ThreadPoolExecutor(min(threads, len(blocks)))
        try:
            for future in [pool.submit(work, block, relay) for block in blocks]:
                while not wait([future], timeout=0.1).done:
                    report()
                results.append(future.result())
                report()
        finally:
            relay.cancelled = True
            pool.shutdown(cancel_futures=True)
    for kernel, cells in relay.cells.items():
        monitor.ran(kernel, cells)
    return results
