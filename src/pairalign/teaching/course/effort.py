"""What each way to the edit distance would take, known before it starts."""

import math

from pairalign.errors import InputError
from pairalign.teaching.course import limits

_MOST_DIGITS = 40


def recursive_calls(m: int, n: int) -> int:
    """The calls that the plain recursion makes to find opt(0, 0) for m and n letters.

    Its tree of calls has a leaf for each alignment, and every other call has three children.
    """
    alignments = sum(math.comb(m, k) * math.comb(n, k) * 2**k for k in range(min(m, n) + 1))
    return (3 * alignments - 1) // 2


def digits_of_calls(m: int, n: int) -> float:
    """A lower bound on log10 of `recursive_calls`, from the largest term of its sum."""
    k = min(int(m + n - math.hypot(m, n)), m, n)
    choices = sum(math.lgamma(s + 1) - math.lgamma(k + 1) - math.lgamma(s - k + 1) for s in (m, n))
    return (choices + k * math.log(2)) / math.log(10)


def check_recursive(x: str, y: str) -> None:
    """Refuse a pair that is too long for the plain recursion."""
    digits = digits_of_calls(len(x), len(y))
    if digits > _MOST_DIGITS:
        calls = f"more than 10^{int(digits)}"
    elif (count := recursive_calls(len(x), len(y))) > limits.MAX_CALLS:
        calls = f"{count:,}"
    else:
        return check_memoised(x, y)  # One letter against millions is few calls, but deep ones.
    raise InputError(
        f"for {len(x):,} and {len(y):,} letters the plain recursion would take {calls} calls, "
        f"past the limit of {limits.MAX_CALLS:,}; {_instead(x, y)}"
    )


def check_memoised(x: str, y: str) -> None:
    """Refuse a pair that is too long for the memoised recursion."""
    limits.check_cells(x, y, limits.MAX_MEMO_CELLS, _instead(x, y))


def check_table(x: str, y: str) -> None:
    """Refuse a pair that is too long for a full table."""
    limits.check_cells(x, y, limits.MAX_CELLS, limits.USE_ALIGN)


def _instead(x: str, y: str) -> str:
    cells = (len(x) + 1) * (len(y) + 1)
    if cells <= limits.MAX_MEMO_CELLS:
        return "add --memo, or use `pairalign course dynamic`"
    return "use `pairalign course dynamic`" if cells <= limits.MAX_CELLS else limits.USE_ALIGN
