"""Codes for lists of any hashable items, such as words or lines."""

from array import array
from collections.abc import Hashable, Sequence

from pairalign.errors import InputError
from pairalign.scoring.scaled import SPARE_CODES

_ONLY_IN_TARGET, _ONLY_IN_QUERY, _FIRST_SHARED = range(3)
"""Items that the other list lacks match nothing, so they need not be told apart."""


def encode_items(
    target: Sequence[Hashable], query: Sequence[Hashable]
) -> "tuple[bytes, bytes] | tuple[array[int], array[int]]":
    """Codes that are equal where the items are: bytes if there are few enough, else 32 bits."""
    in_target, in_query = _distinct(target, "target"), _distinct(query, "query")
    # A dictionary would take one NaN for equal to itself.
    shared = (item for item in in_target if item in in_query and _equals_itself(item))
    code_of = {item: code for code, item in enumerate(shared, _FIRST_SHARED)}
    first = [code_of.get(item, _ONLY_IN_TARGET) for item in target]
    second = [code_of.get(item, _ONLY_IN_QUERY) for item in query]
    if _FIRST_SHARED + len(code_of) <= SPARE_CODES.stop:
        return bytes(first), bytes(second)
    return array("i", first), array("i", second)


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
