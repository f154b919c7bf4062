"""Column counts for a stream of alignments. One at a time, they would cost more than aligning."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import TypeVar

from pairalign.alignment import Alignment
from pairalign.alignment.cigar import count_many
from pairalign.sequences import Record

Result = TypeVar("Result", bound=Alignment | Record)

_MOST_RESULTS = 512
_MOST_COLUMNS = 100_000


def counted(results: Iterable[Result]) -> Iterator[tuple[Result, list[int]]]:
    """Each result with the fields of its `Counts`. A query with no alignment has zeros."""
    return chain.from_iterable(_chunks(iter(results)))


def _chunks(results: Iterator[Result]) -> Iterator[Iterable[tuple[Result, list[int]]]]:
    """Chunks grow only while the alignments are short, so that long ones are not held back."""
    size = 1
    while chunk := list(islice(results, size)):
        counts = count_many([a.cigar if isinstance(a, Alignment) else "" for a in chunk])
        yield zip(chunk, counts, strict=True)
        columns = sum(row[-1] for row in counts) or 1
        size = max(1, min(2 * size, _MOST_RESULTS, size * _MOST_COLUMNS // columns))
