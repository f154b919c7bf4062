"""JSON Lines: one object a line, keyed by `Alignment`'s field names."""

from collections.abc import Iterable, Iterator
from json.encoder import encode_basestring_ascii as quoted

from pairalign.alignment import Alignment
from pairalign.formats.writers import Context
from pairalign.formats.writers.counted import counted


def render(alignments: Iterable[Alignment], context: Context) -> Iterator[str]:
    """The keys are fixed, and filling in a template is several times faster than `json.dumps`."""
    for a, counts in counted(alignments):
        cigar, distance = a.cigar, a.distance
        matches, mismatches, insertions, deletions, gap_opens, length = counts
        yield (
            f'{{"target_id": {quoted(a.target_id)}, "query_id": {quoted(a.query_id)}, '
            f'"score": {a.score}, "distance": {"null" if distance is None else distance}, '
            f'"cigar": "{cigar}", "strand": "{a.strand}", '
            f'"target_start": {a.target_start}, "target_end": {a.target_end}, '
            f'"query_start": {a.query_start}, "query_end": {a.query_end}, '
            f'"identity": {matches / (length or 1)}, "length": {length}, '
            f'"matches": {matches}, "mismatches": {mismatches}, '
            f'"insertions": {insertions}, "deletions": {deletions}, '
            f'"gaps": {insertions + deletions}, "gap_opens": {gap_opens}, '
            f'"aligned_target": {quoted(a.aligned_target)}, '
            f'"aligned_query": {quoted(a.aligned_query)}}}\n'
        )
