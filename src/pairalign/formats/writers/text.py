"""The readable view: a summary, then blocks of three lines."""

from collections.abc import Iterable, Iterator

from pairalign.alignment import Alignment
from pairalign.alignment.rows import Rows
from pairalign.alignment.text import ansi, summary, view
from pairalign.formats.writers import Context


def render(alignments: Iterable[Alignment], context: Context) -> Iterator[str]:
    """Two blank lines separate alignments."""
    separator = ""
    for alignment in alignments:
        rows = Rows.of(alignment).round_origin(len(alignment.target_record.sequence))
        facts = summary(alignment, rows)
        yield separator + "".join(f"{label + ':':<10}{text}\n" for label, text in facts)
        for block in view(alignment, rows, ansi if context.color else None):
            yield f"\n{block}\n"
        separator = "\n\n"
