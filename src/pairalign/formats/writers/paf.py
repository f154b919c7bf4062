"""PAF, as minimap2 writes it and miniasm reads it."""

from collections.abc import Iterable, Iterator
from functools import partial

import numpy as np

from pairalign.alignment.batch import AlignmentBatch
from pairalign.formats.writers import Context
from pairalign.formats.writers.batches import Queries, by_query
from pairalign.formats.writers.circles import crosses_origin, cut_at_origins
from pairalign.formats.writers.fields import cells, either, proof_tags, ranked, score_tag, scores
from pairalign.packed.texts import table_rows


def render(batches: Iterable[AlignmentBatch], context: Context) -> Iterator[bytes]:
    """An empty alignment maps nothing, so it has no line. Each query's best is primary."""
    yield from context.map(partial(_lines, context), by_query(batches), lambda item: len(item[0]))


def _lines(context: Context, queries: Queries) -> bytes:
    whole, numbers = queries
    shown = whole.length > 0
    batch = whole if shown.all() else whole.take(shown)
    order, leads = ranked(batch, numbers[shown])
    primary = np.zeros(len(batch), bool)
    primary[order] = leads
    primary = np.repeat(primary, 1 + crosses_origin(batch))
    batch = cut_at_origins(batch)
    return table_rows(
        cells(batch.ids("query")),
        batch.side("query").lengths,
        batch.query_start,
        batch.query_end,
        either(batch.paths.reverse, "-", "+"),
        cells(batch.ids("target")),
        batch.side("target").lengths,
        batch.target_start,
        batch.target_end,
        batch.matches,
        batch.length,
        "255",
        ("NM:i:", batch.length - batch.matches),
        scores(batch, score_tag),
        either(primary, "tp:A:P", "tp:A:S"),
        ("cg:Z:", batch.paths.cigars(m=context.cigar_m), proof_tags(batch, context.heuristic)),
    ).data
