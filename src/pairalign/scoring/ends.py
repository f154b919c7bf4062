"""The costs of each kind of gap, and of gaps at the four ends, from what the user gave."""

from collections.abc import Iterable, Sequence
from numbers import Real
from typing import TypeAlias

from pairalign.decimals import plain, thousandths
from pairalign.errors import InputError
from pairalign.modes import ENDS

EndCosts: TypeAlias = float | Sequence[float | None] | None
"""One cost for all four ends, or one for each in the order of `ENDS`. None is as for any gap."""

KindCosts: TypeAlias = float | tuple[float, float] | None
"""For one kind of gap: (open, extend), or only the cost of each letter."""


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


def kind_costs(given: KindCosts, name: str) -> tuple[float, float] | None:
    """The checked (open, extend)."""
    if given is None:
        return None
    several = isinstance(given, Iterable) and not isinstance(given, str | bytes)
    values = list(given) if several else [0, given]  # type: ignore[arg-type]
    if len(values) != 2:
        raise InputError(
            f"{name} has {len(values)} values; give (open, extend), or one cost for each letter",
            option=name,
        )
    start, each = (plain(thousandths(value, name)) for value in values)
    if min(each, start + each) < 0:
        raise InputError(
            f"{name} is {given}, so a gap would earn; costs are subtracted, and a gap of k letters "
            "costs open + k * extend",
            option=name,
        )
    return start, each


def end_costs(
    opening: EndCosts,
    extend: EndCosts,
    usual: Sequence[tuple[float, float]],
    by_kind: Sequence[tuple[float, float] | None],
) -> list[EndCosts]:
    """Both costs, checked and in their shortest form. An end with only one gets the usual other.

    `usual` and `by_kind`, which overrules the rest, are for deletions and then insertions.
    """
    ends: list[tuple[float | None, float | None]] = []
    given = zip(_four(opening, "end_gap_open"), _four(extend, "end_gap_extend"), strict=True)
    for end, (start, each) in enumerate(given):
        if by_kind[end // 2] or (start is None and each is None):
            ends.append(by_kind[end // 2] or (None, None))
            continue
        # A first letter that is cheaper than the next is taken only where both costs are stated.
        if not (isinstance(start, Real) and isinstance(each, Real) and -each <= start < 0):
            check_opening(start, each, "end_gap_open")
        usual_start, usual_each = usual[end // 2]
        start = usual_start if start is None else plain(thousandths(start, "end_gap_open"))
        each = usual_each if each is None else as_cost(each, "end_gap_extend")
        ends.append((max(start, -each), each))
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
