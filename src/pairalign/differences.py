"""The substitutions, insertions and deletions that turn a target into a query."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Literal, NamedTuple

if TYPE_CHECKING:
    from pairalign.alignment import Alignment


class Difference(NamedTuple):
    """One substituted letter, or one whole gap.

    Positions count from 0 and are those of the first letter concerned. In the sequence that has
    no letters here, the position is the number of letters before the gap. On strand `-`,
    `query_letters` are reverse-complemented, while `query_position` counts along the query as
    given. `str()` gives the HGVS-like short form, which counts from 1 along the target.
    """

    kind: Literal["substitution", "insertion", "deletion"]
    target_position: int
    query_position: int
    target_letters: str
    query_letters: str

    def __str__(self) -> str:
        before, length = self.target_position, len(self.target_letters)
        if self.kind == "substitution":
            return f"{before + 1}{self.target_letters}>{self.query_letters}"
        if self.kind == "insertion":
            return f"{before}_{before + 1}ins{self.query_letters}"
        last = f"_{before + length}" if length > 1 else ""
        return f"{before + 1}{last}del{self.target_letters}"


def find_differences(alignment: "Alignment") -> Iterator[Difference]:
    """The differences, in order along the target."""
    top, bottom = alignment.aligned_target, alignment.aligned_query
    start, end, forward = alignment.query_start, alignment.query_end, alignment.strand == "+"
    position, column, used = alignment.target_start, 0, 0

    def in_query(offset: int, length: int) -> int:
        return start + offset if forward else end - offset - length

    for length, operation in alignment.operations:
        run = slice(column, column + length)
        if operation == "X":
            for k, (old, new) in enumerate(zip(top[run], bottom[run], strict=True)):
                yield Difference("substitution", position + k, in_query(used + k, 1), old, new)
        elif operation == "I":
            yield Difference("insertion", position, in_query(used, length), "", bottom[run])
        elif operation == "D":
            yield Difference("deletion", position, in_query(used, 0), top[run], "")
        column += length
        position += length * (operation != "I")
        used += length * (operation != "D")
