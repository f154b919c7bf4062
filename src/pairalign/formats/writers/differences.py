"""A table of substitutions, insertions and deletions."""

from collections.abc import Iterable, Iterator

from pairalign.alignment import Alignment
from pairalign.alignment.differences import find_differences
from pairalign.files.escape import cell
from pairalign.formats.writers import Context

_COLUMNS = "target_id query_id kind target_position query_position target query change"


def render(alignments: Iterable[Alignment], context: Context) -> Iterator[str]:
    """Positions count from 1. A side with no letters gives the position before the gap."""
    yield _COLUMNS.replace(" ", "\t") + "\n"
    for alignment in alignments:
        names = f"{cell(alignment.target_id)}\t{cell(alignment.query_id)}"
        for difference in find_differences(alignment):
            kind, in_target, in_query, old, new = difference
            yield (
                f"{names}\t{kind}\t{in_target + bool(old)}\t{in_query + bool(new)}\t"
                f"{cell(old or '.')}\t{cell(new or '.')}\t{difference}\n"
            )
