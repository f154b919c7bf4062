"""Long, noisy pairs under unit costs."""

from collections.abc import Iterator
from functools import partial

from benchmarks import ours, peers
from benchmarks.inputs import EDIT, similar_pairs
from benchmarks.rows import Row


def rows(quick: bool) -> Iterator[Row]:
    single, quicked = partial(ours.one_by_one, EDIT), {"quicked": peers.quicked}
    reads = partial(similar_pairs, 30, 10_000, 0.12)
    yield Row("30 pairs of 10 kb at 12%; edit", 6, reads, single, quicked)
    amplicons = partial(similar_pairs, 300, 1000, 0.12)
    yield Row("300 pairs of 1 kb at 12%; edit", 1, amplicons, single, peers.each_unit(120, "high"))
    if not quick:
        genome = partial(similar_pairs, 1, 600_000, 0.06)
        yield Row("600 kb at 6%; edit", 11, genome, single, quicked)
