"""Whatever was given to `write`, as a stream of alignments or of batches."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from pairalign.alignment import Alignment
from pairalign.alignment.batch import AlignmentBatch
from pairalign.alignment.items import ItemAlignment, only_for_letters
from pairalign.alignment.translated import TranslatedHit
from pairalign.engines.parallel.blocks import MOST_TRACED
from pairalign.errors import InputError
from pairalign.formats.writers.register import check_holds_translated
from pairalign.packed import Label, Texts
from pairalign.sequences import Record

Result: TypeAlias = Alignment | Record | AlignmentBatch
Queries: TypeAlias = tuple[AlignmentBatch, NDArray[np.int64]]
"""A batch that ends with a query's last row, and the number of each row's query in it."""

_MOST_ROWS = 4096
_MOST_LETTERS = 1 << 19
_LABELS: tuple[Label, ...] = "descriptions", "qualities"


def as_alignments(results: Iterable[Result]) -> Iterator[Alignment]:
    """Each alignment, for a format that lays them out one at a time."""
    for result in results:
        if isinstance(result, AlignmentBatch):
            yield from filter(None, result)
        elif isinstance(result, Alignment):
            yield result


def as_batches(results: Iterable[Result], unaligned_too: bool) -> Iterator[AlignmentBatch]:
    """Batches, none of them empty. They have rows with no alignment only if `unaligned_too`."""
    for batch in _packed(results, unaligned_too):
        wanted = batch if unaligned_too or batch.found.all() else batch.take(batch.found)
        if len(wanted):
            yield wanted


def by_query(batches: Iterable[AlignmentBatch]) -> Iterator[Queries]:
    """The same rows, in batches that split no query."""
    held: list[AlignmentBatch] = []  # The last batch, or the parts of one query's rows.
    for batch in batches:
        if held and _goes_on(held, batch):
            last = _query_numbers(held[0])
            if last[-1]:
                yield held[0].take(last < last[-1]), last[last < last[-1]]
                held[0] = held[0].take(last == last[-1])
            numbers = _query_numbers(batch, held[0].given[0] if held[0].given else None)
            held.append(batch.take(numbers == 0))
            if not numbers[-1]:
                continue
            batch = batch.take(numbers > 0)
        yield from _released(held)
        held = [batch]
    yield from _released(held)


def _released(held: list[AlignmentBatch]) -> Iterator[Queries]:
    if held:
        batch = AlignmentBatch.joined(held)
        yield batch, _query_numbers(batch) if len(held) == 1 else np.zeros(len(batch), np.int64)


def _goes_on(held: list[AlignmentBatch], batch: AlignmentBatch) -> bool:
    """Whether a batch starts with more rows of the query that those before it ended with."""
    if held[0].primary is not None:
        return False
    if batch.given is None or held[0].given is None:
        query = batch.queries[int(batch.pairs[0, 1])]
        return isinstance(query, Record) and query == held[-1].queries[int(held[-1].pairs[-1, 1])]
    numbers = _query_numbers(held[0])
    return _is_same_query(held[0].given[int(np.searchsorted(numbers, numbers[-1]))], batch.given[0])


def _query_numbers(
    batch: AlignmentBatch, first: Alignment | Record | None = None
) -> NDArray[np.int64]:
    """Records that are equal and adjacent are one query. Bare sequences go by their index.

    `first` is the first result of the query that the batch starts with, if that came earlier.
    """
    changes = np.zeros(len(batch), bool)
    if batch.given is not None:
        first = first or batch.given[0]
        for row in range(1, len(batch)):
            if not _is_same_query(first, batch.given[row]):
                first, changes[row] = batch.given[row], True
        return np.cumsum(changes)
    changes[1:] = np.diff(batch.pairs[:, 1]) != 0
    queries = batch.side("query")
    if queries.labels("ids") is not None:
        ids = batch.ids("query")
        rows = 1 + np.flatnonzero(
            changes[1:] & ids.take(slice(1, None)).equals(ids.take(slice(-1)))
        )
        if len(rows):
            columns: list[Texts | None] = [queries.texts(), *map(queries.labels, _LABELS)]
            for column in (each for each in columns if each is not None):
                rows = rows[column.take(rows).equals(column.take(rows - 1))]
            changes[rows] = False
    return np.cumsum(changes)


def _is_same_query(first: Alignment | Record, later: Alignment | Record) -> bool:
    """A bare sequence that gets the very same alignment again must be another read."""
    query, other = (r if isinstance(r, Record) else r._query for r in (first, later))
    return query == other and (isinstance(query, Record) or first != later)


def checked(results: Iterable[object], format: str) -> Iterator[Result]:
    """Those that are not None. The format must be able to hold them."""
    for result in results:
        if isinstance(result, TranslatedHit):
            check_holds_translated(format)
        if isinstance(result, ItemAlignment):
            raise only_for_letters("every format")
        if isinstance(result, Result):
            yield result
        elif result is not None:
            raise InputError(f"expected alignments, but one has the type {type(result).__name__}")


def _packed(results: Iterable[Result], unaligned_too: bool) -> Iterator[AlignmentBatch]:
    """Batches grow only while the alignments are short, so that long ones are not held back."""
    chunk: list[Alignment | Record] = []
    most, letters = 1, 0
    for result in results:
        is_batch = isinstance(result, AlignmentBatch)
        if isinstance(result, Alignment):
            chunk.append(result)
            letters += result.target_end - result.target_start
        elif isinstance(result, Record) and unaligned_too:
            chunk.append(result)
            letters += len(result.sequence)
        if chunk and (is_batch or len(chunk) >= most or letters >= _MOST_LETTERS):
            yield AlignmentBatch.of(chunk)
            chunk, most, letters = [], min(2 * len(chunk), _MOST_ROWS), 0
        if isinstance(result, AlignmentBatch):
            yield from _bounded(result)
    if chunk:
        yield AlignmentBatch.of(chunk)


def _bounded(batch: AlignmentBatch) -> Iterator[AlignmentBatch]:
    """The text of a large batch is made a part at a time, cut between queries."""
    if len(batch) <= MOST_TRACED:
        yield batch
        return
    changes = np.append(np.flatnonzero(np.diff(batch.pairs[:, 1])) + 1, len(batch))
    stops = changes[np.searchsorted(changes, np.arange(0, len(batch), MOST_TRACED) + 1)]
    for start, stop in pairwise(sorted({0, *map(int, stops), len(batch)})):
        yield batch.take(slice(start, stop))
