"""BLAST's table (`-outfmt 6`): its first ten columns, then score, strand and CIGAR."""

from collections.abc import Iterable, Iterator

from pairalign.alignment import Alignment
from pairalign.files.escape import cell
from pairalign.formats.writers import Context
from pairalign.formats.writers.counted import counted


def render(alignments: Iterable[Alignment], context: Context) -> Iterator[str]:
    """As in BLAST there is no heading, and the reverse strand swaps the target's positions."""
    for a, (matches, mismatches, _, _, gap_opens, length) in counted(alignments):
        cigar, strand = a.cigar, a.strand
        first, last = a.target_start + 1, a.target_end
        if strand == "-":
            first, last = last, first
        yield (
            f"{cell(a.query_id)}\t{cell(a.target_id)}\t{100 * matches / (length or 1):.3f}\t"
            f"{length}\t{mismatches}\t{gap_opens}\t{a.query_start + 1}\t{a.query_end}\t"
            f"{first}\t{last}\t{a.score}\t{'plus' if strand == '+' else 'minus'}\t{cigar or '*'}\n"
        )
