"""The prices of gaps at the four ends, from what the user gave."""

from collections.abc import Iterable, Sequence
from numbers import Real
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


def check_opening(opening: object, extend: object, name: str) -> None:
    """Refuse a negative opening. Tools that take one count the gap's first letter in it."""
    if not isinstance(opening, Real) or (cost := -thousandths(opening, name)) <= 0:
        return
    other = name.replace("open", "extend")
    problem = f"{name} is {plain(-cost)}, but it is a cost and is subtracted"
    if not isinstance(extend, Real) or (each := -thousandths(extend, other)) < 0:
        remedy = f"give {plain(cost)} less the value of {other}"
    elif each > cost:
        remedy = f"no value is equal to it, since opening cannot cost less than {other}"
    else:
        remedy = f"give {plain(cost - each)}, and {other} {plain(each)}"
    raise InputError(
        f"{problem}. If it is Biopython's score, which includes the gap's first letter, {remedy}",
        option=name,
        others=(other,),
    )


def end_costs(opening: EndCosts, extend: EndCosts, usual: tuple[float, float]) -> list[EndCosts]:
    """Both costs, checked and in their shortest form. An end with only one gets the usual other."""
    ends: list[tuple[float | None, float | None]] = []
    for start, each in zip(
        _four(opening, "end_gap_open"), _four(extend, "end_gap_extend"), strict=True
    ):
        if start is None and each is None:
            ends.append((None, None))
            continue
        check_opening(start, each, "end_gap_open")
        start = usual[0] if start is None else as_cost(start, "end_gap_open")
        ends.append((start, usual[1] if each is None else as_cost(each, "end_gap_extend")))
    return [four[0] if len(set(four)) == 1 else four for four in zip(*ends, strict=True)]


def for_each_end(costs: EndCosts) -> Sequence[float | None]:
    """The four values that `costs` stands for."""
    return costs if isinstance(costs, Sequence) else (costs,) * len(ENDS)


def _four(costs: EndCosts, name: str) -> list[float | None]:
    several = isinstance(costs, Iterable) and not isinstance(costs, str | bytes)
    values = list(costs) if several else [costs] * len(ENDS)  # type: ignore[arg-type]
    if len(values) != len(ENDS):
        raise InputError(
            f"{name} has {len(values)} values; give one for all ends, or four: "
            "the target's start and end, then the query's",
            option=name,
        )
    return values  # type: ignore[return-value]
