"""An alignment laid out for reading: two rows of letters with marks between, cut into blocks."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pairalign.alignment.wildcards import wild_columns
from pairalign.scoring import Scoring
from pairalign.scoring.scaled import NO_CODE

if TYPE_CHECKING:
    from pairalign.alignment import Alignment

MATCH, SIMILAR, MISMATCH, GAP, WILD = "|:. ?"
_MARKS = {"=": MATCH, "X": MISMATCH, "I": GAP, "D": GAP}


class GappedRow(NamedTuple):
    """Gapped letters, and where they lie."""

    letters: str
    edge: int
    """The boundary at which the row starts, counted from 0 in the sequence as given."""
    step: int = 1
    """Negative on the reverse strand, and 3 for each amino acid of translated DNA."""
    mask: str = ""
    """Where text has hyphens of its own: the letters again, with `-` only for gaps."""
    circle: int = 0
    """The length of a circle whose origin the alignment crosses."""

    @property
    def far_edge(self) -> int:
        """The boundary at which the row ends."""
        return self.edge + self.step * (len(self.letters) - (self.mask or self.letters).count("-"))

    @property
    def span(self) -> tuple[int, int]:
        """The first and last letter's position from 1. Only gaps: the last position so far."""
        near, far = self.edge, self.far_edge
        if self.circle:
            return (min(near + 1, far) - 1) % self.circle + 1, (far - 1) % self.circle + 1
        if self.step > 0:
            return min(near + 1, far), far
        return max(near, far + 1), far + 1


class Rows(NamedTuple):
    """The target above the query."""

    target: GappedRow
    marks: str
    query: GappedRow

    @classmethod
    def of(cls, alignment: "Alignment") -> "Rows":
        """Lay out the aligned part."""
        top, bottom = alignment.aligned_target, alignment.aligned_query
        down, across = alignment._steps()
        target = GappedRow(top, alignment.target_start if down > 0 else alignment.target_end, down)
        query = GappedRow(
            bottom, alignment.query_start if across > 0 else alignment.query_end, across
        )
        if top.count("-") + bottom.count("-") > alignment.gaps:
            kinds = "".join([operation * length for length, operation in alignment.operations])
            target = target._replace(mask=kinds.replace("I", "-"))
            query = query._replace(mask=kinds.replace("D", "-"))
        return cls(target, _marks(alignment, top, query), query)

    def round_origin(self, size: int) -> "Rows":
        """With positions that start again, if they pass the end of a target of that size."""
        crosses = self.target.far_edge > size
        return self._replace(target=self.target._replace(circle=size)) if crosses else self

    def blocks(self, width: int) -> Iterator["Rows"]:
        """Cut into pieces of `width` columns."""
        top, bottom = self.target, self.query
        target, query = GappedRow("", top.edge), GappedRow("", bottom.edge)
        for start in range(0, len(self.marks), width):
            part = slice(start, start + width)
            target = GappedRow(
                top.letters[part], target.far_edge, top.step, top.mask[part], top.circle
            )
            query = GappedRow(bottom.letters[part], query.far_edge, bottom.step, bottom.mask[part])
            yield Rows(target, self.marks[part], query)


def similarity(scoring: Scoring, rows: Rows) -> int:
    """The columns that a matrix scores above zero, as EMBOSS counts; without one, the matches."""
    gains = _gains(scoring, rows.target.letters, rows.query)
    return rows.marks.count(MATCH) if gains is None else int(gains.sum())


def _marks(alignment: "Alignment", top: str, query: GappedRow) -> str:
    marks = "".join([_MARKS[operation] * length for length, operation in alignment.operations])
    scoring, columns = alignment.scoring, np.frombuffer(bytearray(marks, "ascii"), np.uint8)
    if (gains := _gains(scoring, top, query)) is not None:
        columns[gains & (columns == ord(MISMATCH))] = ord(SIMILAR)
    if scoring.wildcard:
        columns[wild_columns(scoring, top.encode(), query.letters.encode())] = ord(WILD)
    return columns.tobytes().decode()


def _gains(scoring: Scoring, top: str, query: GappedRow) -> NDArray[np.bool_] | None:
    """Which columns score above zero, if the scoring is a matrix of scores or a profile."""
    if scoring.matrix is None or scoring.is_costs or not scoring.matrix.letters:
        return None
    scaled = scoring.scaled
    above, below = (
        np.frombuffer(r.encode().translate(scaled.codes), np.uint8) for r in (top, query.letters)
    )
    paired = (above != NO_CODE) & (below != NO_CODE)
    if scaled.by_position is None:
        return np.asarray(paired & (scaled.pair_scores(above * paired, below * paired) > 0))
    positions = query.edge - 1 + np.cumsum(below != NO_CODE)
    return np.asarray(paired & (scaled.by_position[positions, above * paired] > 0))
