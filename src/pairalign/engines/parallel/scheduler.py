"""Running a job's blocks of work in order, with a bounded number in flight."""

from abc import ABC, abstractmethod
from collections import Counter, deque
from collections.abc import Callable, Generator, Iterable
from contextlib import AbstractContextManager, closing
from threading import Event
from typing import Any, Protocol, TypeAlias, TypeVar

from pairalign.monitor import PROVEN, UNPROVEN, BlockMonitor, Monitor, or_quiet

Block = TypeVar("Block")
Result = TypeVar("Result")

Work: TypeAlias = Callable[[Block, Monitor], Result]
"""Turns a block into its result. It holds what all blocks share, and must be picklable."""

Outcome: TypeAlias = tuple[Any, Counter[str]]
"""A block's result, and the cells that each kernel filled for it."""

HEARTBEAT = 0.1
"""Seconds between progress reports while a block is awaited."""

_BLOCKS_PER_SLOT = 3


class Pending(Protocol):
    """A block that has been handed over."""

    def __call__(self) -> Outcome | None:
        """Its outcome, or None if that did not come within a heartbeat."""


class Executor(ABC):
    """A place to run blocks. The job keeps `done` and `total` up to date, in pairs.

    `monitor` is only ever called from the thread that iterates over `map`.
    """

    def __init__(self, monitor: Monitor | None) -> None:
        self.monitor = or_quiet(monitor)
        self.done = 0
        self.total = 0
        self.proven = self.unproven = 0
        """The queries so far that met an indexed target."""
        self.tells_proofs = True
        """A job clears this before it aligns the same queries again."""

    @property
    @abstractmethod
    def slots(self) -> int:
        """How many blocks can run at once."""

    @property
    def most_in_flight(self) -> int:
        """Enough blocks to keep a slot busy while an earlier, slower one holds up the output."""
        return _BLOCKS_PER_SLOT * self.slots

    @abstractmethod
    def start(self, work: Work[Block, Any]) -> AbstractContextManager[Callable[[Block], Pending]]:
        """Share `work` and give a function that submits a block. Leaving cancels what is left."""

    def report(self) -> None:
        """Tell the monitor how far the job is."""
        self.monitor.update(self.done, self.total)

    def map(
        self, work: Work[Block, Result], blocks: Iterable[Block]
    ) -> Generator[tuple[Block, Result], None, None]:
        """Each block with its result, in order. `blocks` is read only a few ahead."""
        in_flight: deque[tuple[Block, Pending]] = deque()
        with self.start(work) as submit:
            for block in blocks:
                in_flight.append((block, submit(block)))
                while len(in_flight) >= self.most_in_flight:
                    yield self._collect(*in_flight.popleft())
                    self.report()
            while in_flight:
                yield self._collect(*in_flight.popleft())
                self.report()

    def results(
        self, work: Work[Block, Result], blocks: Iterable[Block], size: Callable[[Result], int]
    ) -> list[Result]:
        """All that `map` gives. The `size` of each counts as done."""
        found = []
        with closing(self.map(work, blocks)) as finished:
            for _, result in finished:
                self.done += size(result)
                found.append(result)
        return found

    def _collect(self, block: Block, pending: Pending) -> tuple[Block, Any]:
        while (outcome := pending()) is None:
            self.report()
        result, kernels = outcome
        proven, unproven = kernels.pop(PROVEN, 0), kernels.pop(UNPROVEN, 0)
        self.proven, self.unproven = self.proven + proven, self.unproven + unproven
        if proven + unproven and self.tells_proofs:
            self.monitor.proved(proven, proven + unproven)
        for kernel, cells in kernels.items():
            self.monitor.ran(kernel, cells)
        return block, result


class StoppedError(Exception):
    """Unwinds a block whose job has ended."""


class _Relay(BlockMonitor):
    def __init__(
        self, stop: Event, report: Callable[[], None] | None, share: Callable[[], int]
    ) -> None:
        self.kernels: Counter[str] = Counter()
        self._stop, self._report, self._share = stop, report, share

    @property
    def threads(self) -> int:
        return self._share()

    def update(self, done: float, total: float) -> None:
        if self._stop.is_set():
            raise StoppedError
        if self._report:
            self._report()

    def ran(self, kernel: str, cells: int) -> None:
        self.kernels[kernel] += cells


def perform(
    work: Work[Block, Any],
    block: Block,
    stop: Event,
    report: Callable[[], None] | None = None,
    share: Callable[[], int] = lambda: 1,
) -> Outcome:
    """Run one block on this thread, giving up soon after `stop` is set.

    `share` tells how many threads a long pair may use.
    """
    relay = _Relay(stop, report, share)
    return work(block, relay), relay.kernels
