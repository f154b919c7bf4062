"""Decimal scores as exact integers."""

import math
from decimal import Decimal
from numbers import Real

from pairalign.errors import InputError
from pairalign.limits import MAX_SCORE_TERM


def thousandths(value: object, name: str, limit: int = MAX_SCORE_TERM) -> int:
    """Return 1000 times a number that has at most three decimal places."""
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        raise InputError(f"{name} must be a number, not {value!r}", option=name)
    try:
        number = float(value)
    except OverflowError:
        number = limit + 1.0
    if not math.isfinite(number):
        raise InputError(f"{name} is {value}; give a finite number", option=name)
    if abs(number) > limit:
        raise InputError(
            f"{name} is too large for exact scores; scale all values to within ±{limit:,}",
            option=name,
        )
    scaled = Decimal(repr(number)) * 1000
    nearest = round(scaled)
    # Forgive the noise of float arithmetic, as in 0.1 + 0.2, but no real fourth place.
    if abs(float(scaled) - nearest) > min(1e-4, 1e-7 * abs(nearest)):
        raise InputError(
            f"{name} is {value}; round it to three decimal places, which are exact", option=name
        )
    return nearest


def unscale(value: int, scale: int) -> int | float:
    """Undo a scaling. Whole-number scorings give an int."""
    return value if scale == 1 else value / scale


def plain(value: int) -> int | float:
    """Thousandths as a user would type them."""
    return value / 1000 if value % 1000 else value // 1000
