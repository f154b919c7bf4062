"""How long work reports back to its caller."""

from pairalign.errors import InputError, warn
from pairalign.released import stored

_HOUR = 3600

PROVEN, UNPROVEN = "proven queries", "unproven queries"
"""Counts that the core gives to `ran` like cells. An executor gives them to `proved` instead."""


@stored
class Monitor:
    """Subclass this and pass it as `monitor=` to follow an alignment or a batch.

    >>> from pairalign import Aligner
    >>> class Kernels(Monitor):
    ...     def ran(self, kernel, cells):
    ...         print(kernel)
    >>> _ = Aligner(mode="local", engine="numpy").align("GATTACA", "TTAC", monitor=Kernels())
    numpy
    """

    def update(self, done: float, total: float) -> None:
        """Called several times a second during long work. Raising here cancels the work.

        The unit is cells for one pair and pairs for a batch. For one pair `total` is an
        estimate, which may change between calls.
        """

    def ran(self, kernel: str, cells: int) -> None:
        """Called for each kernel that took part, with the number of cells it filled."""

    def proved(self, proven: int, queries: int) -> None:
        """Called for queries that met an indexed target, with how many filled only windows."""


class BlockMonitor(Monitor):
    """What the kernels of one block of a job see."""

    @property
    def threads(self) -> int | None:
        """How many threads one pair may use just now. None leaves it to the aligner."""
        return None


QUIET = Monitor()


def or_quiet(monitor: Monitor | None) -> Monitor:
    """The caller's monitor, which may well be falsy, or one that does nothing."""
    if isinstance(monitor, str):  # Biopython takes a strand in its place.
        raise InputError(f"{monitor!r} is no Monitor; for a strand, give Aligner(strand=...)")
    return QUIET if monitor is None else monitor


class Forecast(BlockMonitor):
    """Passes reports on, and warns once if they show that a pair would take hours."""

    def __init__(self, monitor: Monitor, cells_per_second: float) -> None:
        self._monitor = monitor
        self._speed = cells_per_second
        self._warned = False

    @property
    def threads(self) -> int | None:
        return self._monitor.threads if isinstance(self._monitor, BlockMonitor) else None

    def update(self, done: float, total: float) -> None:
        if total > _HOUR * self._speed and not self._warned:
            self._warned = True
            warn(
                f"this pair needs up to {total:.1e} cells, which may take about "
                f"{total / self._speed / _HOUR:,.0f} h. To give up early on a distant pair, "
                "set a minimum score or a maximum distance"
            )
        self._monitor.update(done, total)

    def ran(self, kernel: str, cells: int) -> None:
        self._monitor.ran(kernel, cells)
