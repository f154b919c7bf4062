"""BLAST's table (`-outfmt 6`): its first ten columns, then score, strand and CIGAR."""

from collections.abc import Iterable, Iterator

import numpy as np

from pairalign.alignment.batch import AlignmentBatch
from pairalign.formats.writers import Context
from pairalign.formats.writers.fields import cells, either, scores
from pairalign.packed import Indices, Texts
from pairalign.packed.texts import table_rows


def render(batches: Iterable[AlignmentBatch], context: Context) -> Iterator[bytes]:
    """As in BLAST there is no heading."""
    for batch in batches:
        strands, cigars = either(batch.paths.reverse, "minus", "plus"), batch.paths.cigars()
        cigars = cigars.mended(cigars.sizes == 0, lambda _: "*")
        yield table_rows(*blast_columns(batch), scores(batch), strands, cigars).data


def blast_columns(batch: AlignmentBatch) -> list[Texts | Indices]:
    """The first ten. The reverse strand swaps the target's positions."""
    first, last, reverse = batch.target_start + 1, batch.target_end, batch.paths.reverse
    return [
        cells(batch.ids("query")),
        cells(batch.ids("target")),
        Texts.spelt(
            100 * batch.matches / np.maximum(batch.length - batch.wildcards, 1), "{:.3f}".format
        ),
        batch.length,
        batch.mismatches,
        batch.gap_opens,
        batch.query_start + 1,
        batch.query_end,
        np.where(reverse, last, first),
        np.where(reverse, first, last),
    ]
