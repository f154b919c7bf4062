"""The formats of comparisons, which `formats.writers.register` lists."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from operator import itemgetter

from pairalign.comparison.events import NEAR_END, RUNS_ON
from pairalign.comparison.reference import Reference
from pairalign.comparison.replacements import FEWEST_ROWS, REPLACEMENT, dense_regions
from pairalign.comparison.result import Comparison
from pairalign.errors import warn

DOUBTS = {
    REPLACEMENT: "with a stretch unlike the reference, whose many changes mean little",
    RUNS_ON: "with a mixed template, of which only the part before it is compared",
    NEAR_END: "with a substitution so near an end that a gap would fit as well",
    "tie": "on a record with which another ties",
}
LEFT_OUT = {"unaligned": "with letters that fit nowhere, which are left out"}
"""What a format may have no place for, by the kind of row or its doubt."""

_KIND, _DOUBT = itemgetter(0), itemgetter(9)


def with_references(
    comparisons: Iterable[Comparison],
) -> tuple[tuple[Reference, ...], Iterator[Comparison]]:
    """The reference of some comparisons, of which there is at least one, and all of them."""
    rest = iter(comparisons)
    first = next(rest)
    return first.references, chain([first], rest)


def with_warnings(
    comparisons: Iterable[Comparison], problems: Mapping[str, str]
) -> Iterator[Comparison]:
    """Tell, at the end, of what the format has no place for."""
    first: dict[str, str] = {}
    counts: Counter[str] = Counter()
    for comparison in comparisons:
        changes = comparison.changes
        kinds = {*map(_KIND, changes), *map(_DOUBT, changes)}
        if comparison.trace and comparison.trace.ends_mixed:
            kinds.add(RUNS_ON)
        if comparison.tied_with:
            kinds.add("tie")
        if len(changes) >= FEWEST_ROWS and any(
            any(dense_regions(e.changes)) for e in comparison.records
        ):
            kinds.add(REPLACEMENT)
        for kind in problems.keys() & kinds:
            first.setdefault(kind, comparison.name)
            counts[kind] += 1
        yield comparison
    for kind in filter(counts.get, problems):
        who = f"{counts[kind]:,} samples" if counts[kind] > 1 else "1 sample"
        example = f"{first[kind]!r}{' and others' * (counts[kind] > 1)}"
        warn(f"{who} {problems[kind]} ({example}); --format text shows more")
