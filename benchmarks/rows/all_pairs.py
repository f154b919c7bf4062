"""Every sequence against every other, under unit costs."""

from collections.abc import Iterator
from functools import partial

from benchmarks import ours, peers
from benchmarks.inputs import EDIT, Pairs, family, random_dna
from benchmarks.rows import Row


def _barcodes(count: int) -> Pairs:
    letters = random_dna(32 * count, 16)
    codes = [letters[start : start + 16] for start in range(0, len(letters), 16)]
    return codes[:count], codes[count:]


def _amplicons(count: int) -> Pairs:
    members = family(2 * count, 250, 0.05)
    return members[:count], members[count:]


def rows(quick: bool) -> Iterator[Row]:
    matrix, cdist = partial(ours.all_against_all, EDIT), {"rapidfuzz cdist": peers.rapidfuzz_cdist}
    work = "3,000 by 3,000 barcodes of 16; edit score"
    yield Row(work, 2, partial(_barcodes, 3000), matrix, cdist)
    count = 200 if quick else 500
    work = f"{count} by {count} amplicons of 250; edit score"
    yield Row(work, 2, partial(_amplicons, count), matrix, cdist)
