"""A table of substitutions, insertions and deletions."""

from collections.abc import Iterable, Iterator

from pairalign.alignment import Alignment
from pairalign.alignment.differences import find_differences
from pairalign.differences import Difference
from pairalign.files.escape import cell
from pairalign.formats.writers import Context

_COLUMNS = "target_id query_id kind target_position query_position target query change"


def render(alignments: Iterable[Alignment], context: Context) -> Iterator[str]:
    """Positions count from 1. A side with no letters gives the position before the gap."""
    yield _COLUMNS.replace(" ", "\t") + "\n"
    for alignment in alignments:
        names = f"{cell(alignment.target_id)}\t{cell(alignment.query_id)}"
        for difference in _within_target(alignment):
            kind, in_target, in_query, old, new = difference
            is_at_origin = not old and in_target == len(alignment.target) < alignment.target_end
            change = f"{in_target}_1ins{new}" if is_at_origin else difference
            yield (
                f"{names}\t{kind}\t{in_target + bool(old)}\t{in_query + bool(new)}\t"
                f"{cell(old or '.')}\t{cell(new or '.')}\t{change}\n"
            )


def _within_target(alignment: Alignment) -> Iterator[Difference]:
    """Past a circle's origin the count starts again, and a deletion across it is cut in two."""
    size = len(alignment.target)
    for found in find_differences(alignment):
        start, letters = found.target_position, found.target_letters
        if start + len(letters) <= size:
            yield found
        elif start >= size:
            yield found._replace(target_position=start - size)
        else:
            yield found._replace(target_letters=letters[: size - start])
            yield found._replace(target_position=0, target_letters=letters[size - start :])
