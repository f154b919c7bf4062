"""The executor that runs blocks on a Dask cluster. Importing this needs the extra `cluster`."""

import asyncio
import pickle
import pkgutil
import time
import uuid
import warnings
from collections.abc import Callable, Generator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from functools import cached_property
from queue import SimpleQueue
from threading import Event, Thread
from typing import Any

from distributed import (
    Client,
    Future,
    KilledWorker,
    SchedulerPlugin,
    Security,
    WorkerPlugin,
    get_worker,
    rpc,
)
from distributed.comm.addressing import get_address_host_port

import pairalign
from pairalign.errors import InputError, PairalignWarning
from pairalign.monitor import Monitor
from pairalign.parallel.scheduler import HEARTBEAT, Block, Executor, Outcome, Pending, Work, perform

_CONNECT_SECONDS = 4
_CENSUS_SECONDS = 3
"""How often to count the workers, which may come and go."""


@contextmanager
def connect(client: Client | str) -> Generator[Client, None, None]:
    """The caller's own client, or one for an address that is closed afterwards."""
    if isinstance(client, Client):
        yield client
        return
    if not isinstance(client, str) or not _is_address(client):
        raise InputError(f"{client!r} is not a scheduler's address; give one like tcp://HOST:8786")
    _probe(client)
    with _plain_errors():
        own = Client(client, timeout=_CONNECT_SECONDS, set_as_default=False)
    with own:
        yield own


def _is_address(text: str) -> bool:
    try:
        host, port = get_address_host_port(text)
    except (ValueError, NotImplementedError):
        return False
    return bool(host) and 0 < port < 2**16


def _probe(address: str) -> None:
    """A `Client` would wait for ever on a port that is open but is not a scheduler's."""
    answers: SimpleQueue[str | Exception] = SimpleQueue()

    async def ask() -> None:
        try:
            security = Security().get_connection_args("client")
            async with (
                asyncio.timeout(_CONNECT_SECONDS),
                rpc(address, connection_args=security) as it,
            ):
                answers.put((await it.identity())["type"])
        except Exception as error:  # What is not Dask can make its reader fail in any way.
            answers.put(error)

    # On a thread of its own, as in a notebook this one already runs an event loop.
    Thread(target=asyncio.run, args=(ask(),), daemon=True).start()
    if (answer := answers.get()) != "Scheduler":
        detail = f" ({answer})" if address.startswith("tls:") and str(answer) else ""
        raise ConnectionError(
            f"no Dask scheduler answered at {address}{detail}; check that `dask scheduler` is "
            "running, and give the address that it prints after 'Scheduler at'"
        )


class Cluster(Executor):
    """Runs blocks on Dask's workers. Dask runs a block again if its worker dies."""

    def __init__(self, client: Client, monitor: Monitor | None = None) -> None:
        super().__init__(monitor)
        self._client = client
        self._threads = 0
        self._counted = time.monotonic()
        self._warned = False
        with _plain_errors():
            self._threads = sum(client.nthreads().values())
            for place, version in _versions(client).items():
                _check_version(place, version, pairalign.__version__)

    @property
    def slots(self) -> int:
        return max(self._threads, 1)

    @contextmanager
    def start(self, work: Work[Block, Any]) -> Generator[Callable[[Block], Pending], None, None]:
        client, name = self._client, f"pairalign-{uuid.uuid4().hex}"
        unfinished: set[Future[Outcome]] = set()

        def submit(block: Block) -> Pending:
            # As bytes, because Dask would search every item of a block for tasks.
            with _plain_errors():
                future = client.submit(
                    _align_block, name, pairalign.__version__, pickle.dumps(block), pure=False
                )
            unfinished.add(future)
            return lambda: self._await(future, unfinished)

        try:
            with _plain_errors():
                client.register_plugin(_Janitor(client.id, name), name=name)
                client.register_plugin(_SharedWork(pickle.dumps(work)), name=name)
            yield submit
        finally:
            # If the scheduler is gone, so is all that there was to tidy.
            if client.status == "running":
                with suppress(OSError, ValueError):
                    client.cancel(list(unfinished))
                    client.unregister_worker_plugin(name)
                    client.unregister_scheduler_plugin(name)

    def _await(self, future: "Future[Outcome]", unfinished: set[Any]) -> Outcome | None:
        with _plain_errors():
            if time.monotonic() - self._counted > _CENSUS_SECONDS:
                self._count_workers()
            try:
                outcome = future.result(HEARTBEAT)
            except TimeoutError:
                return None
        unfinished.remove(future)
        return outcome

    def _count_workers(self) -> None:
        if self._client.status != "running":
            raise CancelledError
        self._threads = sum(self._client.nthreads().values())
        self._counted = time.monotonic()
        if not self._threads and not self._warned:
            self._warned = True
            message = "the scheduler has no workers; waiting for one. Start some with `dask worker`"
            warnings.warn(message, PairalignWarning, stacklevel=2)


@contextmanager
def _plain_errors() -> Generator[None, None, None]:
    try:
        yield
    except KilledWorker:
        raise ChildProcessError(
            "one block of work ended every worker that tried it, most likely for want of "
            "memory; give the workers more, or lower the memory that a traceback may use"
        ) from None
    except (CancelledError, OSError):
        raise ConnectionError("lost the Dask scheduler before the job was done") from None


def _versions(client: Client) -> dict[str, object]:
    """Each process's version, or its error. The question must not itself need pairalign."""
    question = pkgutil.resolve_name, "pairalign:__version__"
    try:
        found = {"the scheduler": client.run_on_scheduler(*question)}
    except ImportError as error:
        found = {"the scheduler": error}
    answers = client.run(*question, on_error="return")
    return found | {f"the worker {address}": answer for address, answer in answers.items()}


def _check_version(place: str, theirs: object, ours: str) -> None:
    # A worker that did not answer has just died, which is no reason to stop.
    if theirs != ours and not isinstance(theirs, OSError):
        has = f"has pairalign {theirs}" if isinstance(theirs, str) else "cannot import pairalign"
        raise InputError(f"{place} {has}, while this is {ours}; install the same version on both")


class _SharedWork(WorkerPlugin):
    """A job's work on a worker.

    The scheduler gives a plugin once to each worker, also to those that join later. Scattered
    data would be lost with the workers that hold it.
    """

    def __init__(self, pickled: bytes) -> None:
        self._pickled = pickled

    def setup(self, worker: Any) -> None:
        self.stop = Event()

    def teardown(self, worker: Any) -> None:
        # Dask itself cannot interrupt a running task. A worker that is closing must not stop
        # its blocks, though: they would count as failed, instead of running elsewhere.
        if worker.status.name in ("running", "paused"):
            self.stop.set()

    @cached_property
    def work(self) -> Any:
        return pickle.loads(self._pickled)


class _Janitor(SchedulerPlugin):
    """Frees the workers of a job whose client was killed before it could do so."""

    def __init__(self, client: str, name: str) -> None:
        self._client, self.name = client, name

    def remove_client(self, scheduler: Any, client: str) -> None:
        if client == self._client:
            scheduler.remove_plugin(self.name)
            if self.name in scheduler.worker_plugins:
                scheduler.loop.add_callback(scheduler.unregister_worker_plugin, None, self.name)


def _align_block(name: str, version: str, block: bytes) -> Outcome:
    """Runs on a worker, which may have joined since the versions were first checked."""
    worker = get_worker()
    _check_version(f"the worker {worker.address}", pairalign.__version__, version)
    shared: Any = worker.plugins[name]
    return perform(shared.work, pickle.loads(block), shared.stop)
