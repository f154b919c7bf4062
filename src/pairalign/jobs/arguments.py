"""`client=`, which all jobs take, turned into an executor."""

from collections.abc import Generator
from contextlib import contextmanager
from importlib.util import find_spec
from typing import TYPE_CHECKING, TypeAlias

from pairalign.aligner import Aligner, setup_of
from pairalign.engines.parallel.scheduler import Executor
from pairalign.engines.parallel.threads import Pool, Threads
from pairalign.errors import InputError
from pairalign.monitor import Monitor

if TYPE_CHECKING:
    from distributed import Client

ClientLike: TypeAlias = "Client | str | Pool | None"
"""A Dask client, a scheduler's address, or for this machine's threads None or a `Pool`."""


@contextmanager
def open_executor(
    aligner: Aligner, client: ClientLike, monitor: Monitor | None
) -> Generator[Executor, None, None]:
    """The cluster behind `client`, or without one as many threads as the aligner may use."""
    if client is None or isinstance(client, Pool):
        yield Threads(client or setup_of(aligner).task.threads, monitor)
        return
    if find_spec("distributed") is None:
        raise InputError(
            "running on a cluster needs Dask, which is not installed; "
            'in pairalign\'s source folder run: pip install ".[cluster]"'
        )
    from pairalign.engines.parallel.dask import Cluster, connect

    with connect(client) as connected:
        yield Cluster(connected, monitor)
