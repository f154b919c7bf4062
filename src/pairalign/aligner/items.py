"""One pair of lists of items: validate, encode, run, wrap."""

import reprlib
from dataclasses import replace
from typing import Any

from pairalign.aligner.setup import Setup
from pairalign.alignment.items import ItemAlignment
from pairalign.decimals import unscale
from pairalign.engines import make_engine
from pairalign.engines.base import Engine
from pairalign.engines.items import Codes, encode_items, rows_in
from pairalign.errors import InputError
from pairalign.limits import REJECTED
from pairalign.matrices.array import ItemMatrix
from pairalign.monitor import Forecast, Monitor, or_quiet
from pairalign.scoring.scaled import SPARE_CODES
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


def _encoded(setup: Setup, target: Any, query: Any) -> tuple[Engine, Codes, Codes]:
    """The codes, and an engine that takes them."""
    role, other = ("target", query) if is_list(target) else ("query", target)
    if setup.arguments[0] is None or not is_list(other):
        raise InputError(
            f"the {role} is a list, not one sequence. For many sequences use Aligner.align_batch; "
            'to align item by item, give two lists and name a scoring, such as "edit"',
            role=role,
        )
    scoring, scaled = setup.scoring, setup.task.scaled
    if scoring.wildcard or scoring.iupac or scaled.by_position is not None:
        raise InputError(
            "lists of items need a scoring by match and mismatch alone, or by a matrix, "
            f'not {scoring}; use "edit", or join letters into a str'
        )
    if setup.strands != "+":
        raise InputError("lists of items have no reverse strand; leave strand out", option="strand")
    setup.check_lengths(("the target", len(target)), ("the query", len(query)))
    if scoring.matrix is None:
        # In text, larger codes would be taken for UTF-8.
        most = 128 if scaled.is_utf8 else SPARE_CODES.stop
        return setup.engine, *encode_items(target, query, most)
    if not isinstance(scoring.matrix, ItemMatrix):
        first, (second,) = setup.encode(_joined(target, "target"), _joined(query, "query"))
        return setup.engine, first, second
    codes = rows_in(scoring.matrix, target, "target"), rows_in(scoring.matrix, query, "query")
    if scaled.by_item is None:
        return setup.engine, *codes
    from pairalign.scoring.cells import ItemCells

    task = replace(setup.task, scaled=replace(scaled, by_cell=ItemCells(scaled.by_item, *codes)))
    return make_engine(setup.options.engine, task), *codes


def _joined(letters: Any, role: str) -> str:
    for position, letter in enumerate(letters):
        if not isinstance(letter, str) or len(letter) != 1:
            raise InputError(
                f"the {role} has {reprlib.repr(letter)} at position {position + 1}, but the "
                "matrix scores single letters. For many sequences use Aligner.align_batch; for "
                "other items, give a matrix with an alphabet of them",
                role=role,
                position=position,
            )
    return "".join(letters)
