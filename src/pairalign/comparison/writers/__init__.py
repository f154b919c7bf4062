"""The formats of comparisons, which `formats.writers.register` lists."""

from collections.abc import Iterable, Iterator
from itertools import chain

from pairalign.comparison.reference import Reference
from pairalign.comparison.result import Comparison


def with_reference(comparisons: Iterable[Comparison]) -> tuple[Reference, Iterator[Comparison]]:
    """The reference of some comparisons, of which there is at least one, and all of them."""
    rest = iter(comparisons)
    first = next(rest)
    return first.reference, chain([first], rest)
