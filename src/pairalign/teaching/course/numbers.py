"""Fibonacci and Catalan numbers: the three methods, on recurrences with one index.

Each method returns the number and the count of calls that it made.
"""

import math
import time
from collections.abc import Callable, Iterator, Mapping
from decimal import Decimal
from typing import NamedTuple

from pairalign.errors import InputError
from pairalign.teaching.course.recursion import depth_of


def fibonacci_recursive(n: int) -> tuple[int, int]:
    """F(n) = F(n - 1) + F(n - 2), as it stands."""
    calls = 0

    def f(n: int) -> int:
        nonlocal calls
        calls += 1
        if n <= 2:
            return 1 if n else 0
        return f(n - 1) + f(n - 2)

    return f(n), calls


def fibonacci_memo(n: int) -> tuple[int, int]:
    """Top-down, remembering each answer."""
    known, calls = {0: 0, 1: 1, 2: 1}, 0

    def f(n: int) -> int:
        nonlocal calls
        calls += 1
        if n not in known:
            known[n] = f(n - 1) + f(n - 2)
        return known[n]

    with depth_of(n):
        return f(n), calls


def fibonacci_table(n: int) -> tuple[int, int]:
    """Bottom-up. Only the table's last two entries are ever needed."""
    current, following = 0, 1
    for _ in range(n):
        current, following = following, current + following
    return current, 1


def catalan_recursive(n: int) -> tuple[int, int]:
    """C(n) = the sum of C(k) * C(n - 1 - k) over k < n, as it stands."""
    calls = 0

    def c(n: int) -> int:
        nonlocal calls
        calls += 1
        if n <= 1:
            return 1
        return sum([c(k) * c(n - 1 - k) for k in range(n)])

    return c(n), calls


def catalan_memo(n: int) -> tuple[int, int]:
    """Top-down, remembering each answer."""
    known, calls = {0: 1, 1: 1}, 0

    def c(n: int) -> int:
        nonlocal calls
        calls += 1
        if n not in known:
            known[n] = sum([c(k) * c(n - 1 - k) for k in range(n)])
        return known[n]

    with depth_of(2 * n):
        return c(n), calls


def catalan_table(n: int) -> tuple[int, int]:
    """Bottom-up."""
    table = [1]
    for _ in range(n):
        table.append(sum(a * b for a, b in zip(table, reversed(table), strict=True)))
    return table[n], 1


def catalan_formula(n: int) -> tuple[int, int]:
    """The closed form, for sizes at which the table's n * n / 2 long products take too long."""
    return math.comb(2 * n, n) // (n + 1), 1


class Method(NamedTuple):
    """A way to compute a number, and the largest N that it takes: about half a minute at most."""

    run: Callable[[int], tuple[int, int]]
    limit: int


FIBONACCI = {
    "recursive": Method(fibonacci_recursive, 40),
    "memo": Method(fibonacci_memo, 100_000),
    "table": Method(fibonacci_table, 1_000_000),
}
CATALAN = {
    "recursive": Method(catalan_recursive, 18),
    "memo": Method(catalan_memo, 3_000),
    "table": Method(catalan_table, 3_000),
    "formula": Method(catalan_formula, 200_000),
}


def compute(methods: Mapping[str, Method], n: int, name: str | None = None) -> int:
    """Number `n` by the named method; by default the table, or past its limit the formula."""
    able = _able(methods, n)
    name = name or ("table" if "table" in able else able[-1])
    if name not in able:
        raise InputError(
            f"N is {n:,}, past the limit of {methods[name].limit:,} for --method {name}; "
            f"use --method {' or '.join(able)}"
        )
    return methods[name].run(n)[0]


def comparison(methods: Mapping[str, Method], n: int) -> Iterator[str]:
    """The number, and then the calls and seconds of every method that can reach it."""
    yield digits(compute(methods, n))
    yield f"\n{'method':<10}{'calls':>12}{'seconds':>12}"
    for name, (run, limit) in methods.items():
        if n > limit:
            yield f"{name:<10}  skipped: it stops at N = {limit:,}"
            continue
        began = time.perf_counter()
        _, calls = run(n)
        yield f"{name:<10}{calls:>12,}{time.perf_counter() - began:>12.6f}"


def digits(number: int) -> str:
    """All the digits. `str` refuses more than 4,300."""
    return f"{Decimal(number):f}"


def _able(methods: Mapping[str, Method], n: int) -> list[str]:
    if n < 0:
        raise InputError(f"N is {n}, but it cannot be negative")
    if not (able := [name for name, method in methods.items() if n <= method.limit]):
        limit = max(method.limit for method in methods.values())
        raise InputError(f"N is {n:,}, past the limit of {limit:,}")
    return able
