"""The substitutions, insertions and deletions that turn a target into a query."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from pairalign.alignment.wildcards import wild_columns
from pairalign.differences import Difference

if TYPE_CHECKING:
    from pairalign.alignment import Alignment


def find_differences(alignment: "Alignment") -> Iterator[Difference]:
    """The differences, in order along the target. A wildcard is none."""
    top, bottom = alignment.aligned_target, alignment.aligned_query
    scoring = alignment.scoring
    wild = wild_columns(scoring, top.encode(), bottom.encode()) if scoring.wildcard else None
    start, end, forward = alignment.query_start, alignment.query_end, alignment.strand == "+"
    position, column, used = alignment.target_start, 0, 0

    def in_query(offset: int, length: int) -> int:
        return start + offset if forward else end - offset - length

    for length, operation in alignment.operations:
        run = slice(column, column + length)
        if operation == "X":
            for k, (old, new) in enumerate(zip(top[run], bottom[run], strict=True)):
                if wild is not None and wild[column + k]:
                    continue
                yield Difference("substitution", position + k, in_query(used + k, 1), old, new)
        elif operation == "I":
            yield Difference("insertion", position, in_query(used, length), "", bottom[run])
        elif operation == "D":
            yield Difference("deletion", position, in_query(used, 0), top[run], "")
        column += length
        position += length * (operation != "I")
        used += length * (operation != "D")
