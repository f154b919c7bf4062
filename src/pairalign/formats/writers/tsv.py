"""BLAST's table (`-outfmt 6`): its first ten columns, then score, strand and CIGAR."""

from collections.abc import Iterable, Iterator
from functools import cache

import numpy as np
from numpy.typing import NDArray

from pairalign.alignment.batch import AlignmentBatch
from pairalign.formats.writers import Context
from pairalign.formats.writers.circles import cut_at_origins
from pairalign.formats.writers.fields import cells, either, places, scores
from pairalign.packed import Indices, Texts
from pairalign.packed.texts import Field, table_rows


def render(batches: Iterable[AlignmentBatch], context: Context) -> Iterator[bytes]:
    """As in BLAST there is no heading."""
    yield from context.map(_lines, batches, len)


def _lines(batch: AlignmentBatch) -> bytes:
    batch = cut_at_origins(batch)
    strands, cigars = either(places(batch).reverse, "minus", "plus"), batch.paths.cigars()
    cigars = cigars.mended(cigars.sizes == 0, lambda _: "*")
    return table_rows(*blast_columns(batch), scores(batch), strands, cigars).data


def blast_columns(batch: AlignmentBatch) -> list[Field]:
    """The first ten. The reverse strand swaps the target's positions, or a translated query's."""
    at = places(batch)
    return [
        cells(batch.ids("query")),
        cells(batch.ids("target")),
        _percent(batch.matches, np.maximum(batch.length - batch.wildcards, 1)),
        batch.length,
        batch.mismatches,
        batch.gap_opens,
        *_span(at.query_start, at.query_end, at.reverse & at.dna_query),
        *_span(at.target_start, at.target_end, at.reverse & ~at.dna_query),
    ]


def _span(start: Indices, end: Indices, swapped: NDArray[np.bool_]) -> list[Indices]:
    return [np.where(swapped, end, start + 1), np.where(swapped, start + 1, end)]


def _percent(parts: Indices, wholes: Indices) -> Field:
    """Three decimal places, as Python prints them. Only a tie can round otherwise than here."""
    exact = 100_000 * parts / wholes
    rounded = np.rint(exact).astype(np.int64)
    ties = np.flatnonzero(np.abs(exact - rounded) == 0.5)
    rounded[ties] = [round(1000 * round(x, 3)) for x in (100 * parts[ties] / wholes[ties]).tolist()]
    units = rounded // 1000
    return units, _decimals().take(rounded - 1000 * units)


@cache
def _decimals() -> Texts:
    return Texts.of([f".{thousandths:03}" for thousandths in range(1000)])
