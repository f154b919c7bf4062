"""The executor that runs blocks on a Dask cluster. Importing this needs the extra `cluster`."""

import asyncio
import pickle
import pkgutil
import time
import uuid
from collections.abc import Callable, Generator
from concurrent.futures import CancelledError, wait
from contextlib import contextmanager, suppress
from functools import cache, partial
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
from pairalign.engines.parallel.scheduler import HEARTBEAT, Block, Executor, Outcome, Pending, Work
from pairalign.errors import InputError, warn
from pairalign.monitor import Monitor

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
                # A worker that did not answer has just died, which is no reason to stop.
                if version != pairalign.__version__ and not isinstance(version, OSError):
                    raise _other_version(place, version)

    @property
    def slots(self) -> int:
        return max(self._threads, 1)

    @contextmanager
    def start(self, work: Work[Block, Any]) -> Generator[Callable[[Block], Pending], None, None]:
        client, name = self._client, f"pairalign-{uuid.uuid4().hex}"
        unfinished: set[Future[Any]] = set()
        loop: Any = client.loop
        shared_work, align_block = _worker_side()

        def submit(block: Block) -> Pending:
            # As bytes, because Dask would search every item of a block for tasks.
            with _plain_errors():
                future = client.submit(
                    align_block, name, pairalign.__version__, pickle.dumps(block), pure=False
                )
            unfinished.add(future)
            # The time-out of `future.result` would cancel the download, however often it began.
            download = asyncio.run_coroutine_threadsafe(_fetch(future), loop.asyncio_loop)

            def pending() -> Outcome | None:
                if (outcome := self._await(download)) is not None:
                    unfinished.remove(future)
                return outcome

            return pending

        try:
            with _plain_errors():
                client.register_plugin(_Janitor(client.id, name), name=name)
                client.register_plugin(shared_work(pickle.dumps(work)), name=name)
            yield submit
        finally:
            # If the scheduler is gone, so is all that there was to tidy.
            if client.status == "running":
                with suppress(OSError, ValueError):
                    client.cancel(list(unfinished))
                    client.unregister_worker_plugin(name)
                    client.unregister_scheduler_plugin(name)

    def _await(self, download: Any) -> Outcome | None:
        with _plain_errors():
            if time.monotonic() - self._counted > _CENSUS_SECONDS:
                self._count_workers()
            if not wait([download], HEARTBEAT).done:
                return None
            answer: Outcome | dict[str, Any] = download.result()
        if isinstance(answer, dict):
            raise _other_version(f"the worker {answer['worker']}", answer["version"])
        return answer

    def _count_workers(self) -> None:
        if self._client.status != "running":
            raise CancelledError
        self._threads = sum(self._client.nthreads().values())
        self._counted = time.monotonic()
        if not self._threads and not self._warned:
            self._warned = True
            message = "the scheduler has no workers; waiting for one. Start some with `dask worker`"
            warn(message)


async def _fetch(future: "Future[Any]") -> Any:
    return await future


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


def _other_version(place: str, theirs: object) -> InputError:
    has = f"has pairalign {theirs}" if isinstance(theirs, str) else "cannot import pairalign"
    return InputError(
        f"{place} {has}, while this is {pairalign.__version__}; install the same version on both"
    )


class _Janitor(SchedulerPlugin):
    """Frees the workers of a job whose client was killed before it could do so."""

    def __init__(self, client: str, name: str) -> None:
        self._client, self.name = client, name

    def remove_client(self, scheduler: Any, client: str) -> None:
        if client == self._client:
            scheduler.remove_plugin(self.name)
            if self.name in scheduler.worker_plugins:
                scheduler.loop.add_callback(scheduler.unregister_worker_plugin, None, self.name)


@cache
def _worker_side() -> tuple[Callable[[bytes], WorkerPlugin], Callable[..., Any]]:
    """The plugin that holds a job's work, and the function that runs one block of it.

    Both are local, so that Dask sends their code and not their names. A worker that joins late
    may lack pairalign, and would die on unpickling a name from it, without a word to the client.
    """

    class SharedWork(WorkerPlugin):
        # The scheduler gives a plugin once to each worker, also to those that join later.
        # Scattered data would be lost with the workers that hold it.

        def __init__(self, pickled: bytes) -> None:
            self._pickled = pickled

        def setup(self, worker: Any) -> None:
            self.stop = Event()
            self.work = cache(partial(pickle.loads, self._pickled))

        def teardown(self, worker: Any) -> None:
            # Dask itself cannot interrupt a running task. A worker that is closing must not stop
            # its blocks, though: they would count as failed, instead of running elsewhere.
            if worker.status.name in ("running", "paused"):
                self.stop.set()

    def align_block(name: str, version: str, block: bytes) -> Any:
        worker = get_worker()
        try:
            installed = pkgutil.resolve_name("pairalign:__version__")
        except (ImportError, AttributeError):
            installed = None
        if installed != version:
            return {"worker": worker.address, "version": installed}
        from pairalign.engines.parallel.scheduler import perform

        shared: Any = worker.plugins[name]
        return perform(shared.work(), pickle.loads(block), shared.stop)

    return SharedWork, align_block
