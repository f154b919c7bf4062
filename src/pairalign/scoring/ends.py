"""The prices of gaps at the four ends, from what the user gave."""

from collections.abc import Iterable, Sequence
from typing import TypeAlias

from pairalign.decimals import plain, thousandths
from pairalign.errors import InputError
from pairalign.modes import ENDS

EndCosts: TypeAlias = float | Sequence[float | None] | None
"""One cost for all four ends, or one for each in the order of `ENDS`. None is as for any gap."""


def as_cost(value: float, name: str) -> float:
    """Check a number that is subtracted."""
    cost = plain(thousandths(value, name))
    if cost < 0:
        message = f"{name} is {cost}, but it is a cost and is subtracted: give {-cost}"
        raise InputError(message, option=name)
    return cost


def end_costs(opening: EndCosts, extend: EndCosts, usual: tuple[float, float]) -> list[EndCosts]:
    """Both costs, checked and in their shortest form. An end with only one gets the usual other."""
    given = zip(_checked(opening, "end_gap_open"), _checked(extend, "end_gap_extend"), strict=True)
    ends = [
        pair
        if pair == (None, None)
        else [u if c is None else c for c, u in zip(pair, usual, strict=True)]
        for pair in given
    ]
    return [four[0] if len(set(four)) == 1 else four for four in zip(*ends, strict=True)]


def for_each_end(costs: EndCosts) -> Sequence[float | None]:
    """The four values that `costs` stands for."""
    return costs if isinstance(costs, Sequence) else (costs,) * len(ENDS)


def _checked(costs: EndCosts, name: str) -> list[float | None]:
    several = isinstance(costs, Iterable) and not isinstance(costs, str | bytes)
    values = list(costs) if several else [costs] * len(ENDS)  # type: ignore[arg-type]
    if len(values) != len(ENDS):
        raise InputError(
            f"{name} has {len(values)} values; give one for all ends, or four: "
            "the target's start and end, then the query's",
            option=name,
        )
    return [None if value is None else as_cost(value, name) for value in values]  # type: ignore[arg-type]
