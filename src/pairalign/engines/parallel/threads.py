"""The executor that runs blocks on this machine's threads."""

from collections import deque
from collections.abc import Callable, Generator
from contextlib import contextmanager, suppress
from functools import partial
from threading import Condition, Event, Thread
from typing import Any

from pairalign.engines.parallel.scheduler import (
    HEARTBEAT,
    Block,
    Executor,
    Outcome,
    Pending,
    Work,
    perform,
)
from pairalign.monitor import Monitor

_IDLE_SECONDS = 0.05
"""How long a thread waits for a block. It then ends, so a job left open cannot hold up the exit."""


class Threads(Executor):
    """Executors that are given one `Pool`, such as a job's and its writer's, share its threads."""

    def __init__(self, threads: "int | Pool", monitor: Monitor | None = None) -> None:
        super().__init__(monitor)
        self._pool = threads if isinstance(threads, Pool) else Pool(threads)

    @property
    def slots(self) -> int:
        return self._pool.threads

    @property
    def most_in_flight(self) -> int:
        return super().most_in_flight if self.slots > 1 else 1

    @contextmanager
    def start(self, work: Work[Block, Any]) -> Generator[Callable[[Block], Pending], None, None]:
        job = _Job(work, self.report)
        try:
            yield partial(self._pool.submit, job)
        finally:
            self._pool.cancel(job)


class _Job:
    def __init__(self, work: Work[Any, Any], report: Callable[[], None]) -> None:
        self.work, self._report = work, report
        self.stop = Event()

    def report(self) -> None:
        """A monitor that raises ends the job."""
        try:
            self._report()
        except BaseException:
            self.stop.set()
            raise


class _Task:
    def __init__(self, job: _Job, block: Any) -> None:
        self.job, self.block = job, block
        self.result: Outcome | BaseException | None = None


class Pool:
    """The caller's thread is one of the `threads`, which is markedly quicker than having it wait.

    The others live only while there is work, so a fork between jobs finds none.
    """

    def __init__(self, threads: int) -> None:
        self.threads = threads
        self._changed = Condition()
        self._waiting: deque[_Task] = deque()
        self._running: set[_Task] = set()
        self._jobs: set[_Job] = set()
        self._helpers: list[Thread] = []
        self._helping = 0

    def submit(self, job: _Job, block: Any) -> Pending:
        """Queue a block."""
        task = _Task(job, block)
        with self._changed:
            self._jobs.add(job)
            self._waiting.append(task)
            self._changed.notify_all()
            # A job of one block starts no thread. If no more can start, fewer do the work.
            if self._helping < min(self.threads, self._unfinished) - 1:
                with suppress(RuntimeError):
                    helper = Thread(target=self._help)
                    helper.start()
                    self._helping += 1
                    self._helpers = [*filter(Thread.is_alive, self._helpers), helper]
        return partial(self._await, task)

    def cancel(self, job: _Job) -> None:
        """End what is left of a job, and with the last job the threads."""
        with self._changed:
            job.stop.set()
            self._jobs.discard(job)
            self._waiting = deque(task for task in self._waiting if task.job is not job)
            self._changed.notify_all()
            ending = [] if self._jobs else self._helpers
        for helper in ending:
            helper.join()

    @property
    def _unfinished(self) -> int:
        return len(self._waiting) + len(self._running)

    def _await(self, task: _Task) -> Outcome | None:
        """Instead of waiting, the caller runs the earliest block that nobody has taken."""
        with self._changed:
            if task.result is None and not self._waiting:
                self._changed.wait(HEARTBEAT)
            taken = self._take() if task.result is None and self._waiting else None
        if taken:
            self._run(taken, taken.job.report)
            if isinstance(taken.result, BaseException) and (
                taken.job.stop.is_set() or not isinstance(taken.result, Exception)
            ):
                raise taken.result  # An interruption does not wait for its turn.
        if isinstance(task.result, BaseException):
            raise task.result
        return task.result

    def _help(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._waiting or not self._jobs, _IDLE_SECONDS)
                if not self._waiting:
                    self._helping -= 1
                    return
                task = self._take()
            self._run(task, None)

    def _take(self) -> _Task:
        self._running.add(task := self._waiting.popleft())
        return task

    def _run(self, task: _Task, report: Callable[[], None] | None) -> None:
        result: Outcome | BaseException
        try:
            result = perform(task.job.work, task.block, task.job.stop, report, self._share)
        except BaseException as error:
            result = error
        with self._changed:
            task.result = result
            self._running.remove(task)
            self._changed.notify_all()

    def _share(self) -> int:
        """A long pair takes over the threads that other blocks leave idle."""
        return max(self.threads // self._unfinished, 1)
