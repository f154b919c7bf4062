"""The executor that runs blocks on this machine's threads."""

from collections import deque
from collections.abc import Callable, Generator
from contextlib import contextmanager, suppress
from functools import partial
from threading import Condition, Event, Thread
from typing import Any

from pairalign.monitor import Monitor
from pairalign.parallel.scheduler import HEARTBEAT, Block, Executor, Outcome, Pending, Work, perform

_IDLE_SECONDS = 0.05
"""How long a thread waits for a block. It then ends, so a job left open cannot hold up the exit."""


class Threads(Executor):
    """The caller's thread is one of them, which is markedly quicker than having it wait.

    The others live for one job, so a fork between jobs finds none.
    """

    def __init__(self, threads: int, monitor: Monitor | None = None) -> None:
        super().__init__(monitor)
        self._threads = threads

    @property
    def slots(self) -> int:
        return self._threads

    @property
    def most_in_flight(self) -> int:
        return super().most_in_flight if self._threads > 1 else 1

    @contextmanager
    def start(self, work: Work[Block, Any]) -> Generator[Callable[[Block], Pending], None, None]:
        pool = _Pool(work, self._threads, self.report)
        try:
            yield pool.submit
        finally:
            pool.close()


class _Task:
    def __init__(self, block: Any) -> None:
        self.block = block
        self.result: Outcome | BaseException | None = None


class _Pool:
    def __init__(self, work: Work[Any, Any], threads: int, report: Callable[[], None]) -> None:
        self._work, self._threads, self._report = work, threads, report
        self._changed = Condition()
        self._waiting: deque[_Task] = deque()
        self._unfinished = self._helping = 0
        self._helpers: list[Thread] = []
        self._stop = Event()

    def submit(self, block: Any) -> Pending:
        task = _Task(block)
        with self._changed:
            self._waiting.append(task)
            self._unfinished += 1
            self._changed.notify_all()
            # A job of one block starts no thread. If no more can start, fewer do the work.
            if self._helping < min(self._threads, self._unfinished) - 1:
                with suppress(RuntimeError):
                    helper = Thread(target=self._help)
                    helper.start()
                    self._helping += 1
                    self._helpers = [*filter(Thread.is_alive, self._helpers), helper]
        return partial(self._await, task)

    def close(self) -> None:
        with self._changed:
            self._stop.set()
            self._changed.notify_all()
        for helper in self._helpers:
            helper.join()

    def _await(self, task: _Task) -> Outcome | None:
        """Instead of waiting, the caller runs the earliest block that nobody has taken."""
        with self._changed:
            if task.result is None and not self._waiting:
                self._changed.wait(HEARTBEAT)
            taken = self._waiting.popleft() if task.result is None and self._waiting else None
        if taken:
            self._run(taken, self._report_or_stop)
            if isinstance(taken.result, BaseException) and (
                self._stop.is_set() or not isinstance(taken.result, Exception)
            ):
                raise taken.result  # An interruption does not wait for its turn.
        if isinstance(task.result, BaseException):
            raise task.result
        return task.result

    def _report_or_stop(self) -> None:
        try:
            self._report()
        except BaseException:
            self._stop.set()
            raise

    def _help(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._waiting or self._stop.is_set(), _IDLE_SECONDS)
                if self._stop.is_set() or not self._waiting:
                    self._helping -= 1
                    return
                task = self._waiting.popleft()
            self._run(task, None)

    def _run(self, task: _Task, report: Callable[[], None] | None) -> None:
        result: Outcome | BaseException
        try:
            result = perform(self._work, task.block, self._stop, report, self._share)
        except BaseException as error:
            result = error
        with self._changed:
            task.result = result
            self._unfinished -= 1
            self._changed.notify_all()

    def _share(self) -> int:
        """A long pair takes over the threads that other blocks leave idle."""
        return max(self._threads // self._unfinished, 1)
