"""Timing the ways to the edit distance, each until it would take too long."""

import math
import random
import time
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import NamedTuple

from pairalign.aligner import Aligner
from pairalign.engines import has_core
from pairalign.errors import InputError
from pairalign.teaching.course import effort
from pairalign.teaching.course.edit_distance import Opt, dynamic, memoised, recursive, solve

METHODS = ("recursion", "memoised", "NumPy table", "vector core")

_MADE_UP_LENGTHS = (*range(2, 12), *(round(16 * 2 ** (k / 2)) for k in range(27)))
_TELLING = 0.05
"""Seconds. A shorter run is repeated, and is too much overhead to judge a method's speed by."""


class Timing(NamedTuple):
    """How long a method took on a pair of M + N letters."""

    method: str
    letters: int
    seconds: float


class _Method(NamedTuple):
    name: str
    solve: Callable[[str, str], object]
    check: Callable[[str, str], None]
    steps: Callable[[int, int], int]
    steps_per_second: float
    """A guess, until a run has been long enough to tell."""


def made_up_pairs() -> list[tuple[str, str]]:
    """Unrelated DNA of growing length, the same on every run."""
    rng = random.Random(0)

    def letters(length: int) -> str:
        return "".join(rng.choices("ACGT", k=length))

    return [(letters(length), letters(length)) for length in _MADE_UP_LENGTHS]


def measure(pairs: Iterable[tuple[str, str]], max_seconds: float) -> Iterator[Timing]:
    """Time every method on each pair for which it should take at most `max_seconds`."""
    pairs = sorted(pairs, key=lambda pair: len(pair[0]) + len(pair[1]))
    for method in _methods():
        speed = method.steps_per_second
        for x, y in pairs:
            try:
                method.check(x, y)
            except InputError:
                continue
            if (steps := method.steps(len(x), len(y))) > speed * max_seconds:
                continue
            seconds = _best_time(partial(method.solve, x, y))
            if seconds > _TELLING:
                speed = steps / seconds
            yield Timing(method.name, len(x) + len(y), seconds)


def _methods() -> Iterator[_Method]:
    def cells(m: int, n: int) -> int:
        return (m + 1) * (n + 1)

    def by(way: Callable[[str, str], Opt]) -> Callable[[str, str], object]:
        return partial(solve, way)

    plain, memo, table, core = METHODS
    yield _Method(plain, by(recursive), effort.check_recursive, effort.recursive_calls, 4e6)
    yield _Method(memo, by(memoised), effort.check_memoised, cells, 1e6)
    yield _Method(table, by(dynamic), effort.check_table, cells, 1e8)
    if has_core():
        aligner = Aligner("distance", ties="right", threads=1)
        yield _Method(core, aligner.align, lambda x, y: None, cells, 2e10)


def _best_time(run: Callable[[], object]) -> float:
    best, spent = math.inf, 0.0
    for _ in range(20):
        began = time.perf_counter()
        run()
        seconds = time.perf_counter() - began
        best, spent = min(best, seconds), spent + seconds
        if spent > _TELLING:
            break
    return best
