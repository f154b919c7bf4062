"""Five small programs to write before dynamic programming.

python warmups.py equal 3 3 4
python warmups.py rows 1000 1012 5
python warmups.py primes 1000
python warmups.py birthday 100000
python warmups.py pascal 5
"""

import math
import random
from itertools import pairwise

import click

DAYS = 365
MAX_COUNT = 10_000_000
"""Integers printed, or trials run."""
MAX_SIEVE = 100_000_000
MAX_PASCAL = 1_000


def equal(a: int, b: int, c: int) -> str:
    """Whether three integers are all the same."""
    return "equal" if a == b == c else "not equal"


def rows(first: int, last: int, per_row: int) -> list[str]:
    """The integers from `first` to `last`, `per_row` to a line."""
    numbers = range(first, last + 1)
    return [" ".join(map(str, numbers[k : k + per_row])) for k in range(0, len(numbers), per_row)]


def count_primes(limit: int) -> int:
    """The number of primes up to `limit`, by the sieve of Eratosthenes."""
    is_prime = bytearray(2) + bytearray([1]) * (limit - 1)
    for factor in range(2, math.isqrt(limit) + 1):
        if is_prime[factor]:
            multiples = range(factor * factor, limit + 1, factor)
            is_prime[multiples.start :: factor] = bytes(len(multiples))
    return is_prime.count(1)


def people_until_shared_birthday(rng: random.Random) -> int:
    """Let people in one by one, and count them when two first share a birthday."""
    seen: set[int] = set()
    while (day := rng.randrange(DAYS)) not in seen:
        seen.add(day)
    return len(seen) + 1


def mean_people(trials: int, seed: int | None = None) -> int:
    """The mean of that count over many trials, rounded down."""
    rng = random.Random(seed)
    return sum(people_until_shared_birthday(rng) for _ in range(trials)) // trials


def pascal(n: int) -> list[list[int]]:
    """Rows 0 to n of Pascal's triangle. Each is made from the one above: a first table."""
    triangle = [[1]]
    for _ in range(n):
        triangle.append([1, *(a + b for a, b in pairwise(triangle[-1])), 1])
    return triangle


# Ignoring unknown options lets negative numbers through as arguments.
NUMBERS = {"ignore_unknown_options": True}


@click.group()
def main() -> None:
    """Five warm-up exercises."""


@main.command("equal", context_settings=NUMBERS)
@click.argument("numbers", type=int, nargs=3, metavar="A B C")
def print_equal(numbers: tuple[int, int, int]) -> None:
    """Say whether three integers are equal."""
    click.echo(equal(*numbers))


@main.command("rows", context_settings=NUMBERS)
@click.argument("a", type=int)
@click.argument("b", type=int)
@click.argument("k", type=click.IntRange(min=1))
def print_rows(a: int, b: int, k: int) -> None:
    """Print the integers A to B, K to a row."""
    if not 0 <= b - a < MAX_COUNT:
        raise click.UsageError(f"B must be at least A, and less than {MAX_COUNT:,} above it")
    click.echo("\n".join(rows(a, b, k)))


@main.command("primes", context_settings=NUMBERS)
@click.argument("n", type=click.IntRange(0, MAX_SIEVE))
def print_primes(n: int) -> None:
    """Count the primes up to N."""
    click.echo(count_primes(n))


@main.command("birthday", context_settings=NUMBERS)
@click.argument("trials", type=click.IntRange(1, MAX_COUNT), default=100_000)
@click.option("--seed", type=int, help="Make the run repeatable.")
def print_birthday(trials: int, seed: int | None) -> None:
    """Simulate how many people it takes for two to share a birthday."""
    click.echo(mean_people(trials, seed))


@main.command("pascal", context_settings=NUMBERS)
@click.argument("n", type=click.IntRange(0, MAX_PASCAL))
def print_pascal(n: int) -> None:
    """Print Pascal's triangle with N + 1 rows."""
    for row in pascal(n):
        click.echo(" ".join(map(str, row)))


if __name__ == "__main__":
    main()
