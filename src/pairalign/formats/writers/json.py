"""JSON Lines: one object a line, keyed by `Alignment`'s field names."""

from collections.abc import Iterable, Iterator
from functools import partial
from json import dumps
from json.encoder import encode_basestring_ascii

from pairalign.alignment import Hit
from pairalign.alignment.batch import AlignmentBatch
from pairalign.alignment.hits import Hits
from pairalign.alignment.translated import TranslatedHit
from pairalign.formats.writers import Context
from pairalign.formats.writers.fields import either, places, proofs, scores
from pairalign.packed import Texts
from pairalign.packed.texts import Field, join_rows

_ESCAPED = bytes(not 32 <= byte <= 126 or byte in b'"\\' for byte in range(256))
_POSITIONS = "target_start", "target_end", "query_start", "query_end"
_OWN_KEYS: dict[type, tuple[str, ...]] = {
    Hit: ("evalue", "bit_score", "biased", "ties_left_out"),
    TranslatedHit: ("evalue", "bit_score", "biased", "ties_left_out", "translated", "frame"),
}
_COUNTS = "length", "matches", "mismatches", "insertions", "deletions", "gaps", "gap_opens"


def render(batches: Iterable[AlignmentBatch], context: Context) -> Iterator[bytes]:
    """The keys are fixed, so the lines are joined from columns."""
    yield from context.map(partial(_lines, context), batches, len)


def _lines(context: Context, batch: AlignmentBatch) -> bytes:
    (top, bottom), at = batch.aligned_rows(), places(batch)
    values: dict[str, Field] = {
        "target_id": _quoted(batch.ids("target")),
        "query_id": _quoted(batch.ids("query")),
        "score": scores(batch),
        "distance": scores(batch, lambda d: "null" if d is None else str(d), "distance"),
        "cigar": ('"', batch.paths.cigars(), '"'),
        "strand": either(at.reverse, '"-"', '"+"'),
        **{name: getattr(at, name) for name in _POSITIONS},
        "identity": Texts.spelt(batch.identity, str),
        **{name: getattr(batch, name) for name in _COUNTS},
        **({"wildcards": batch.wildcards} if batch.scoring.wildcard else {}),
        "aligned_target": _quoted(top),
        "aligned_query": _quoted(bottom),
    }
    pairs = [(f'{", " if k else "{"}"{key}": ', v) for k, (key, v) in enumerate(values.items())]
    proven = proofs(batch, context.heuristic, ', "proven": true', ', "proven": false')
    return join_rows(len(batch), *pairs, _of_hits(batch), proven, "}\n").data


def _of_hits(batch: AlignmentBatch) -> Field:
    """The keys that only the hits of a search have."""
    if batch.given is None and not isinstance(batch, Hits):
        return ""
    pairs = (((key, getattr(row, key)) for key in _OWN_KEYS.get(type(row), ())) for row in batch)
    return Texts.of(["".join(f', "{key}": {dumps(value)}' for key, value in own) for own in pairs])


def _quoted(texts: Texts) -> Field:
    odd = texts.classes(_ESCAPED) > 0
    return '"', texts.mended(odd, lambda text: encode_basestring_ascii(text)[1:-1]), '"'
