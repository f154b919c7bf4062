"""The formats of comparisons, which `formats.writers.register` lists."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from typing import TypeVar

from pairalign.comparison.batch import Comparisons
from pairalign.comparison.events import NEAR_END, RUNS_ON
from pairalign.comparison.reference import Reference
from pairalign.comparison.replacements import REPLACEMENT, as_if_unmixed, dense_regions
from pairalign.comparison.result import Comparison
from pairalign.errors import warn

Result = TypeVar("Result", bound=Comparison | Comparisons)

DOUBTS = {
    REPLACEMENT: "with a stretch unlike the reference, whose many changes mean little",
    RUNS_ON: "with a mixed template, of which only the part before it is compared",
    NEAR_END: "with a substitution so near an end that a gap would fit as well",
    "tie": "on a record with which another ties",
}
LEFT_OUT = {"unaligned": "with letters that fit nowhere, which are left out"}
"""What a format may have no place for, by the kind of row or its doubt."""


def with_references(results: Iterable[Result]) -> tuple[tuple[Reference, ...], Iterator[Result]]:
    """The reference of some results, of which there is at least one, and all of them."""
    rest = iter(results)
    first = next(rest)
    return first.references, chain([first], rest)


def with_warnings(results: Iterable[Result], problems: Mapping[str, str]) -> Iterator[Result]:
    """Tell, at the end, of what the format has no place for."""
    first: dict[str, str] = {}
    counts: Counter[str] = Counter()
    for result in results:
        for comparison in [result] if isinstance(result, Comparison) else result.in_doubt():
            for kind in problems.keys() & _remarks(comparison):
                first.setdefault(kind, comparison.name)
                counts[kind] += 1
        yield result
    for kind in filter(counts.get, problems):
        who = f"{counts[kind]:,} samples" if counts[kind] > 1 else "1 sample"
        example = f"{first[kind]!r}{' and others' * (counts[kind] > 1)}"
        warn(f"{who} {problems[kind]} ({example}); --format text shows more")


def _remarks(comparison: Comparison) -> set[str | None]:
    kinds = {word for change in comparison.changes for word in (change.kind, change.doubt)}
    if comparison.trace and comparison.trace.ends_mixed:
        kinds.add(RUNS_ON)
    if comparison.tied_with:
        kinds.add("tie")
    if any(any(dense_regions(as_if_unmixed(each.changes))) for each in comparison.records):
        kinds.add(REPLACEMENT)
    return kinds
