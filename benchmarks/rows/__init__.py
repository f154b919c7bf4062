"""The rows of `make bench`. Each module here is a group, and has `rows(quick) -> Iterator[Row]`.

With `quick`, a row whose full input takes seconds uses a smaller one of the same kind.
"""

import importlib
import operator
import pkgutil
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from benchmarks.peers import Entrants, Run
from benchmarks.race import Agrees

_FIRST = [
    "pairs",
    "batches",
    "similar",
    "overhead",
    "all_pairs",
    "protein",
    "search",
    "long",
    "patterns",
    "reads",
    "real_reads",
]


@dataclass(frozen=True)
class Row:
    """One line of the table."""

    work: str
    target: float | None
    """The ratio aimed for. None where the peer does less."""
    inputs: Callable[[], tuple]
    """Makes the arguments of every run, before the clock starts."""
    ours: Callable[..., Run]
    """Takes `threads`."""
    peers: Entrants
    """Every peer with a chance of being the fastest."""
    agrees: Agrees = operator.eq
    """Takes our answers and a peer's. A row with an inexact peer asks for less than equality."""


def all_rows(quick: bool) -> Iterator[tuple[str, Row]]:
    """Each row, with the name of its group."""
    found = [module.name for module in pkgutil.iter_modules(__path__)]
    for name in sorted(found, key=[*_FIRST, *found].index):
        for row in importlib.import_module(f"{__name__}.{name}").rows(quick):
            yield name.replace("_", " "), row
