"""Codes for lists of any hashable items, such as words or lines."""

from collections.abc import Hashable, Sequence
from typing import Any, TypeAlias

import numpy as np

from pairalign.errors import InputError
from pairalign.matrices.array import ItemMatrix
from pairalign.scoring.scaled import SPARE_CODES, ScaledScoring

Codes: TypeAlias = Any
"""`bytes`, or for more codes than those hold an array of `uint32`."""

_ONLY_IN_TARGET, _ONLY_IN_QUERY, _FIRST_SHARED = range(3)
"""Items that the other list lacks match nothing, so they need not be told apart."""


def encode_items(
    target: Sequence[Hashable], query: Sequence[Hashable], most_in_bytes: int
) -> tuple[Codes, Codes]:
    """Codes that are equal where the items are: bytes if there are few enough, else 32 bits."""
    in_target, in_query = _distinct(target, "target"), _distinct(query, "query")
    # A dictionary would take one NaN for equal to itself.
    shared = (item for item in in_target if item in in_query and _equals_itself(item))
    code_of = {item: code for code, item in enumerate(shared, _FIRST_SHARED)}
    first = [code_of.get(item, _ONLY_IN_TARGET) for item in target]
    second = [code_of.get(item, _ONLY_IN_QUERY) for item in query]
    if _FIRST_SHARED + len(code_of) <= most_in_bytes:
        return bytes(first), bytes(second)
    return np.array(first, np.uint32), np.array(second, np.uint32)


def widened(scaled: ScaledScoring, target: Codes, query: Codes) -> tuple[Codes, Codes]:
    """A pair with one code for each character, if it was text with some in several bytes."""
    if (
        not scaled.is_utf8
        or not isinstance(target, bytes)
        or (target.isascii() and query.isascii())
    ):
        return target, query
    texts = (codes.decode(errors="surrogatepass") for codes in (target, query))
    return encode_items(next(texts), next(texts), 0)


def rows_in(matrix: ItemMatrix, items: Sequence[Hashable], role: str) -> Codes:
    """The matrix's row for each item."""
    _distinct(items, role)
    rows = [matrix.code_of.get(item, -1) for item in items]
    if -1 in rows:
        position = rows.index(-1)
        raise InputError(
            f"the {role} has {items[position]!r} at position {position + 1}, which the matrix "
            "lacks; remove it or add it to the alphabet",
            role=role,
            position=position,
        )
    return bytes(rows) if len(matrix.items) <= SPARE_CODES.stop else np.array(rows, np.uint32)


def _equals_itself(item: Hashable) -> bool:
    try:
        return bool(item == item)
    except TypeError:  # pandas's NA does not know.
        return False


def _distinct(items: Sequence[Hashable], role: str) -> dict[Hashable, None]:
    found: dict[Hashable, None] = {}
    for position, item in enumerate(items):
        try:
            found[item] = None
        except TypeError:
            raise InputError(
                f"the {role} has a {type(item).__name__} at position {position + 1}, which is not "
                "hashable; make each item a string, a number or a tuple",
                role=role,
                position=position,
            ) from None
    return found
