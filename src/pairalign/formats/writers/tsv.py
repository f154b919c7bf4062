"""BLAST's table (`-outfmt 6`): its first ten columns, then score, strand and CIGAR."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from pairalign.alignment.batch import AlignmentBatch
from pairalign.formats.writers import Context
from pairalign.formats.writers.fields import cells, either, places, scores
from pairalign.packed import Indices, Texts
from pairalign.packed.texts import table_rows


def render(batches: Iterable[AlignmentBatch], context: Context) -> Iterator[bytes]:
    """As in BLAST there is no heading."""
    for batch in batches:
        strands, cigars = either(places(batch).reverse, "minus", "plus"), batch.paths.cigars()
        cigars = cigars.mended(cigars.sizes == 0, lambda _: "*")
        yield table_rows(*blast_columns(batch), scores(batch), strands, cigars).data


def blast_columns(batch: AlignmentBatch) -> list[Texts | Indices]:
    """The first ten. The reverse strand swaps the target's positions, or a translated query's."""
    at = places(batch)
    return [
        cells(batch.ids("query")),
        cells(batch.ids("target")),
        Texts.spelt(
            100 * batch.matches / np.maximum(batch.length - batch.wildcards, 1), "{:.3f}".format
        ),
        batch.length,
        batch.mismatches,
        batch.gap_opens,
        *_span(at.query_start, at.query_end, at.reverse & at.dna_query),
        *_span(at.target_start, at.target_end, at.reverse & ~at.dna_query),
    ]


def _span(start: Indices, end: Indices, swapped: NDArray[np.bool_]) -> list[Indices]:
    return [np.where(swapped, end, start + 1), np.where(swapped, start + 1, end)]
