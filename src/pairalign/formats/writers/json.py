"""JSON Lines: one object a line, keyed by `Alignment`'s field names."""

from collections.abc import Iterable, Iterator
from json.encoder import encode_basestring_ascii

from pairalign.alignment.batch import AlignmentBatch
from pairalign.formats.writers import Context
from pairalign.formats.writers.fields import either, scores
from pairalign.packed import Texts
from pairalign.packed.texts import Field, join_rows

_ESCAPED = bytes(not 32 <= byte <= 126 or byte in b'"\\' for byte in range(256))
_POSITIONS = "target_start", "target_end", "query_start", "query_end"
_COUNTS = "length", "matches", "mismatches", "insertions", "deletions", "gaps", "gap_opens"


def render(batches: Iterable[AlignmentBatch], context: Context) -> Iterator[bytes]:
    """The keys are fixed, so the lines are joined from columns."""
    for batch in batches:
        top, bottom = batch.aligned_rows()
        values: dict[str, Field] = {
            "target_id": _quoted(batch.ids("target")),
            "query_id": _quoted(batch.ids("query")),
            "score": scores(batch),
            "distance": scores(batch, lambda d: "null" if d is None else str(d), "distance"),
            "cigar": ('"', batch.paths.cigars(), '"'),
            "strand": either(batch.paths.reverse, '"-"', '"+"'),
            **{name: getattr(batch, name) for name in _POSITIONS},
            "identity": Texts.spelt(batch.identity, str),
            **{name: getattr(batch, name) for name in _COUNTS},
            **({"wildcards": batch.wildcards} if batch.scoring.wildcard else {}),
            "aligned_target": _quoted(top),
            "aligned_query": _quoted(bottom),
        }
        pairs = [(f'{", " if k else "{"}"{key}": ', v) for k, (key, v) in enumerate(values.items())]
        yield join_rows(len(batch), *pairs, "}\n").data


def _quoted(texts: Texts) -> Field:
    odd = texts.classes(_ESCAPED) > 0
    return '"', texts.mended(odd, lambda text: encode_basestring_ascii(text)[1:-1]), '"'
