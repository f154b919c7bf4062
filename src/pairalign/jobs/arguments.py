"""The arguments that all jobs share, turned into an aligner and an executor."""

from collections.abc import Generator
from contextlib import contextmanager
from importlib.util import find_spec
from typing import TYPE_CHECKING, TypeAlias

from pairalign.aligner import Aligner
from pairalign.errors import InputError
from pairalign.monitor import Monitor
from pairalign.options import OptionValues
from pairalign.parallel.scheduler import Executor, Threads
from pairalign.scoring import Scoring

if TYPE_CHECKING:
    from distributed import Client

ScoringLike: TypeAlias = Aligner | Scoring | str | None
"""A scoring, a preset's name, or an `Aligner` that brings its scoring and options."""

ClientLike: TypeAlias = "Client | str | None"
"""A Dask client, a scheduler's address, or None for this machine's threads."""


def as_aligner(scoring: ScoringLike, options: OptionValues) -> Aligner:
    """The aligner that a job's arguments describe."""
    if isinstance(scoring, Aligner):
        return scoring.replace(**options)
    return Aligner(scoring, **options)


@contextmanager
def open_executor(
    aligner: Aligner, client: ClientLike, monitor: Monitor | None
) -> Generator[Executor, None, None]:
    """The cluster behind `client`, or without one as many threads as the aligner may use."""
    if client is None:
        yield Threads(aligner.options.task(aligner.scoring).threads, monitor)
        return
    if find_spec("distributed") is None:
        raise InputError(
            "running on a cluster needs Dask, which is not installed; "
            'in pairalign\'s source folder run: pip install ".[cluster]"'
        )
    from pairalign.parallel.dask import Cluster, connect

    with connect(client) as connected:
        yield Cluster(connected, monitor)
