"""Running a job's blocks of work in order, with a bounded number in flight."""

from abc import ABC, abstractmethod
from collections import Counter, deque
from collections.abc import Callable, Generator, Iterable
from contextlib import AbstractContextManager, contextmanager
from threading import Event
from typing import Any, Protocol, TypeAlias, TypeVar

from pairalign.monitor import Monitor

Block = TypeVar("Block")
Result = TypeVar("Result")

Work: TypeAlias = Callable[[Block, Monitor], Result]
"""Turns a block into its result. It holds what all blocks share, and must be picklable."""

Outcome: TypeAlias = tuple[Any, Counter[str]]
"""A block's result, and the cells that each kernel filled for it."""

HEARTBEAT = 0.1
"""Seconds between progress reports while a block is awaited."""

_BLOCKS_PER_SLOT = 3
"""Enough to keep a worker busy while an earlier, slower block holds up the output."""


class Pending(Protocol):
    """A block that has been handed over."""

    def __call__(self) -> Outcome | None:
        """Its outcome, or None if that did not come within a heartbeat."""


class Executor(ABC):
    """A place to run blocks. The job keeps `done` and `total` up to date, in pairs.

    `monitor` is only ever called from the thread that iterates over `map`.
    """

    def __init__(self, monitor: Monitor | None) -> None:
        self.monitor = monitor or Monitor()
        self.done = 0
        self.total = 0

    @property
    @abstractmethod
    def slots(self) -> int:
        """How many blocks can run at once."""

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
                while len(in_flight) >= _BLOCKS_PER_SLOT * self.slots:
                    yield self._collect(*in_flight.popleft())
                    self.report()
            while in_flight:
                yield self._collect(*in_flight.popleft())
                self.report()

    def _collect(self, block: Block, pending: Pending) -> tuple[Block, Any]:
        while (outcome := pending()) is None:
            self.report()
        result, kernels = outcome
        for kernel, cells in kernels.items():
            self.monitor.ran(kernel, cells)
        return block, result


class Threads(Executor):
    """Runs blocks on this machine. With one thread it uses the caller's own."""

    def __init__(self, threads: int, monitor: Monitor | None = None) -> None:
        super().__init__(monitor)
        self._threads = threads

    @property
    def slots(self) -> int:
        return self._threads

    @contextmanager
    def start(self, work: Work[Block, Any]) -> Generator[Callable[[Block], Pending], None, None]:
        stop = Event()
        if self._threads == 1:
            yield lambda block: lambda: perform(work, block, stop, self.report)
            return
        from concurrent.futures import ThreadPoolExecutor, wait

        def submit(block: Block) -> Pending:
            future = pool.submit(perform, work, block, stop)
            return lambda: future.result() if wait([future], HEARTBEAT).done else None

        pool = ThreadPoolExecutor(self._threads)
        try:
            yield submit
        finally:
            stop.set()
            pool.shutdown(cancel_futures=True)


class StoppedError(Exception):
    """Unwinds a block whose job has ended."""


class _Watch(Monitor):
    """What the kernels of one block see."""

    def __init__(self, stop: Event, report: Callable[[], None] | None) -> None:
        self.kernels: Counter[str] = Counter()
        self._stop, self._report = stop, report

    def update(self, done: float, total: float) -> None:
        if self._stop.is_set():
            raise StoppedError
        if self._report:
            self._report()

    def ran(self, kernel: str, cells: int) -> None:
        self.kernels[kernel] += cells


def perform(
    work: Work[Block, Any], block: Block, stop: Event, report: Callable[[], None] | None = None
) -> Outcome:
    """Run one block on this thread, giving up soon after `stop` is set."""
    watch = _Watch(stop, report)
    return work(block, watch), watch.kernels
