"""PAF, as minimap2 writes it and miniasm reads it."""

from collections.abc import Iterable, Iterator

from pairalign.alignment import Alignment
from pairalign.files.escape import cell
from pairalign.formats.writers import Context
from pairalign.formats.writers.counted import counted
from pairalign.formats.writers.sam import score_tag


def render(alignments: Iterable[Alignment], context: Context) -> Iterator[str]:
    """An empty alignment maps nothing, so it has no line."""
    for a, (matches, _, _, _, _, length) in counted(alignments):
        if length:
            target, query = a.target_record, a.query_record
            yield (
                f"{cell(query.id)}\t{len(query.sequence)}\t{a.query_start}\t{a.query_end}\t"
                f"{a.strand}\t"
                f"{cell(target.id)}\t{len(target.sequence)}\t{a.target_start}\t{a.target_end}\t"
                f"{matches}\t{length}\t255\t"
                f"NM:i:{length - matches}\t{score_tag(a.score)}\tcg:Z:{a.cigar}\n"
            )
