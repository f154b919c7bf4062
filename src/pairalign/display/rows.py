"""An alignment laid out for reading: two rows of letters with marks between, cut into blocks."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from pairalign.alignment import Alignment

MATCH, SIMILAR, MISMATCH, GAP = "|:. "
_MARKS = {"=": MATCH, "X": MISMATCH, "I": GAP, "D": GAP}


class Row(NamedTuple):
    """Gapped letters, and where they lie."""

    letters: str
    edge: int
    """The boundary at which the row starts, counted from 0 in the sequence as given."""
    step: int = 1
    """-1 on the reverse strand."""

    @property
    def far_edge(self) -> int:
        """The boundary at which the row ends."""
        return self.edge + self.step * (len(self.letters) - self.letters.count("-"))

    @property
    def span(self) -> tuple[int, int]:
        """The first and last letter's position from 1. Only gaps: the last position so far."""
        near, far = self.edge, self.far_edge
        if self.step > 0:
            return min(near + 1, far), far
        return max(near, far + 1), far + 1


class Rows(NamedTuple):
    """The target above the query."""

    target: Row
    marks: str
    query: Row

    @classmethod
    def of(cls, alignment: "Alignment") -> "Rows":
        """Lay out the aligned part."""
        top, bottom = alignment.aligned_target, alignment.aligned_query
        query = Row(bottom, alignment.query_start)
        if alignment.strand == "-":
            query = Row(bottom, alignment.query_end, -1)
        return cls(Row(top, alignment.target_start), _marks(alignment, top, bottom), query)

    def blocks(self, width: int) -> Iterator["Rows"]:
        """Cut into pieces of `width` columns."""
        target, query = self.target._replace(letters=""), self.query._replace(letters="")
        for start in range(0, len(self.marks), width):
            part = slice(start, start + width)
            target = Row(self.target.letters[part], target.far_edge, target.step)
            query = Row(self.query.letters[part], query.far_edge, query.step)
            yield Rows(target, self.marks[part], query)


def _marks(alignment: "Alignment", top: str, bottom: str) -> str:
    marks = "".join([_MARKS[operation] * length for length, operation in alignment.operations])
    scheme = alignment.scoring.scheme
    if scheme.matrix is None or MISMATCH not in marks:
        return marks
    gains, codes = (scheme.matrix > 0).tolist(), scheme.codes
    return "".join(
        [
            SIMILAR if mark == MISMATCH and gains[codes[ord(a)]][codes[ord(b)]] else mark
            for mark, a, b in zip(marks, top, bottom, strict=True)
        ]
    )
