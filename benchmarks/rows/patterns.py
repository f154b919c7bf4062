"""Every site of short patterns, on both strands."""

from collections.abc import Iterable, Iterator
from functools import partial

import pairalign as pa
from benchmarks.inputs import random_dna
from benchmarks.peers import Run
from benchmarks.rows import Row

Site = tuple[int, str, int, int]
"""The query, the strand, the start and the number of edits."""

_COPIES = 10


def _genome(size: int, count: int, length: int, limit: int) -> tuple:
    """Random bases that hold some changed copies of each pattern, as `str` and as `bytes`."""
    letters, queries, parts = random_dna(size, length), [], []
    for number in range(count):
        queries.append(query := random_dna(length, size + number))
        parts += [_changed(query, copy % (limit + 1)) for copy in range(_COPIES)]
    step = size // len(parts)
    filled = (letters[k * step : (k + 1) * step - len(p)] + p for k, p in enumerate(parts))
    target = "".join(filled)
    return target, target.encode(), queries, limit


def _changed(query: str, edits: int) -> str:
    """With edits of each kind in turn, evenly spaced."""
    for edit in range(edits, 0, -1):
        at = len(query) * edit // (edits + 1)
        query = query[:at] + ("A", "", "C" + query[at])[edit % 3] + query[at + 1 :]
    return query


def _ours(threads: int) -> Run:
    def run(target: str, _: bytes, queries: list[str], limit: int) -> Iterable[Site]:
        found = [(a, a.cigar) for a in pa.locate(target, queries, limit, threads=threads)]
        return ((queries.index(a.query), a.strand, a.target_start, a.distance) for a, _ in found)

    return run


def _sassy() -> Run:
    import sassy

    searcher = sassy.Searcher("dna", rc=True)

    def run(_: str, text: bytes, queries: list[str], limit: int) -> Iterable[Site]:
        found = [[(m, m.cigar) for m in searcher.search(q.encode(), text, limit)] for q in queries]
        return ((k, m.strand, m.text_start, m.cost) for k, own in enumerate(found) for m, _ in own)

    return run


def _same_places(ours: list[Site], theirs: list[Site]) -> bool:
    """Sassy breaks ties its own way, so each site needs only one as good nearby in the other."""

    def covers(these: list[Site], those: list[Site]) -> bool:
        return all(
            any(a[:2] == b[:2] and abs(a[2] - b[2]) <= 2 * b[3] and a[3] <= b[3] for a in these)
            for b in those
        )

    return bool(ours) and covers(ours, theirs) and covers(theirs, ours)


def rows(quick: bool) -> Iterator[Row]:
    for work, inputs in (
        ("one 23-mer in 10 Mb; every site within 3 edits", (10_000_000, 1, 23, 3)),
        ("96 23-mers in 1 Mb; every site within 3 edits", (1_000_000, 96, 23, 3)),
    ):
        yield Row(work, 1.5, partial(_genome, *inputs), _ours, {"sassy": _sassy}, _same_places)
    small = "one 23-mer in 30 kb; every site within 3 edits", 1, partial(_genome, 30_000, 1, 23, 3)
    yield Row(*small, _ours, {"sassy": _sassy}, _same_places)
