"""One pair of lists of items: validate, encode, run, wrap."""

from typing import Any

from pairalign.aligner.setup import Setup
from pairalign.alignment.items import ItemAlignment
from pairalign.decimals import unscale
from pairalign.engines import make_engine
from pairalign.engines.base import Engine
from pairalign.engines.items import encode_items
from pairalign.errors import InputError
from pairalign.limits import REJECTED
from pairalign.monitor import Forecast, Monitor, or_quiet
from pairalign.sequences import Record


def is_list(value: object) -> bool:
    """Whether an argument of `align` or `score` is a list of items."""
    return isinstance(value, list | tuple | range) and not isinstance(value, Record)


def align(setup: Setup, target: Any, query: Any, monitor: Monitor | None) -> ItemAlignment | None:
    """The optimal alignment of two lists."""
    engine, first, second = _encoded(setup, target, query)
    path = engine.align(first, second, Forecast(or_quiet(monitor), engine.cells_per_second))
    lists: Any = tuple(target), tuple(query)
    return ItemAlignment(lists[0], lists[1], path, setup.scoring, setup.mode) if path else None


def score(setup: Setup, target: Any, query: Any, monitor: Monitor | None) -> float | None:
    """Their optimal score."""
    engine, first, second = _encoded(setup, target, query)
    best = engine.score(first, second, Forecast(or_quiet(monitor), engine.cells_per_second))
    return None if best == REJECTED else unscale(best, setup.task.scaled.scale)


def _encoded(setup: Setup, target: Any, query: Any) -> tuple[Engine, Any, Any]:
    """The codes, and an engine that takes them. The core's alphabet is one byte."""
    role, other = ("target", query) if is_list(target) else ("query", target)
    if setup.arguments[0] is None or not is_list(other):
        raise InputError(
            f"the {role} is a list, not one sequence. For many sequences use Aligner.align_batch; "
            'to align item by item, give two lists and name a scoring, such as "edit"',
            role=role,
        )
    if setup.task.scaled.matrix is not None:
        raise InputError(
            f"lists of items need a scoring by match and mismatch alone, not {setup.scoring}; "
            'use "edit", or join letters into a str'
        )
    if setup.strands != "+":
        raise InputError("lists of items have no reverse strand; leave strand out", option="strand")
    codes = encode_items(target, query)
    setup.check_lengths(("the target", len(target)), ("the query", len(query)))
    engine = setup.engine if isinstance(codes[0], bytes) else make_engine("numpy", setup.task)
    return engine, codes[0], codes[1]
