"""BLAST's table (`-outfmt 6`) with all its twelve columns, for the hits of a local search."""

from collections.abc import Iterable, Iterator

from pairalign.alignment import Hit
from pairalign.alignment.batch import AlignmentBatch
from pairalign.errors import InputError
from pairalign.formats.writers import Context
from pairalign.formats.writers.tsv import blast_columns
from pairalign.packed import Texts
from pairalign.packed.texts import table_rows


def render(batches: Iterable[AlignmentBatch], context: Context) -> Iterator[bytes]:
    """Bit scores are rounded as BLAST rounds them."""
    for batch in batches:
        evalues, bits = [], []
        for hit in batch:
            if not isinstance(hit, Hit) or hit.evalue is None or hit.bit_score is None:
                raise InputError(
                    "blast6 needs E-values, which only the hits of a local search have; "
                    "tsv has the same first ten columns"
                )
            evalues.append(_evalue(hit.evalue))
            bits.append(
                f"{hit.bit_score:.1f}" if hit.bit_score <= 99.9 else str(int(hit.bit_score))
            )
        yield table_rows(*blast_columns(batch), Texts.of(evalues), Texts.of(bits)).data


def _evalue(value: float) -> str:
    if value < 0.001:
        return f"{value:.2e}" if value else "0.0"
    return f"{value:.3g}" if value < 100 else f"{value:.0f}"
