"""Aligning a sample along the matches of its parts. This is exact only between anchors."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from pairalign.aligner import Aligner
from pairalign.comparison.aligners import Aligners
from pairalign.comparison.placement import Gap, Placement, gaps_of
from pairalign.comparison.tiling import END, ROW, START, Segment
from pairalign.engines.encoding import Encoded
from pairalign.monitor import Monitor
from pairalign.packed import Indices

_ANCHOR, _MARGIN, _SPACING = 24, 8, 256
"""A match this long is an anchor but for a margin at each end, as is one in every so many rows."""

_REPLACED = 100
"""Where both sequences have so many letters that align with nothing, they are not paired."""

_REACH = 1_000
"""The most letters past a part's last match that are tried. Like letters would have had seeds."""


def has_unlike_stretch(part: Segment) -> bool:
    """Whether it may have a replacement, which the optimum would fill with chance pairs."""
    starts, ends, rows, _ = part.matches.T
    widths = starts[1:] - ends[:-1]
    return bool((np.minimum(np.diff(rows - starts) + widths, widths) > _REACH // 4).any())


def aligned_parts(
    aligners: Aligners, segments: list[Segment], letters: str, monitor: Monitor
) -> list[Placement]:
    """The path of each part, not yet scored. It may go round a circle many times."""
    codes = aligners.encoded([letters])
    parts = [_Part(aligners, segment, letters, codes, monitor) for segment in segments]
    parts[0].finish(-1, segments[0].columns[0])
    parts[-1].finish(1, len(letters) - segments[-1].columns[1])
    for (before, after), (first, second) in zip(pairwise(parts), pairwise(segments), strict=True):
        _share(before, after, second.columns[0] - first.columns[1])
    return [part.aligned() for part in parts]


def _share(before: "_Part", after: "_Part", room: int) -> None:
    """Give the letters at a junction to the parts that they fit. Either may have the first go."""
    if not room:
        return
    left, right = before.tried(1, room), after.tried(-1, room)
    if left[1] + right[1] > room:
        rest = after.tried(-1, room - left[1]), before.tried(1, room - right[1])
        is_left_first = left[2] + rest[0][2] >= rest[1][2] + right[2]
        left, right = (left, rest[0]) if is_left_first else (rest[1], right)
    before.grow(1, *left[:2])
    after.grow(-1, *right[:2])


class _Part:
    """A segment on the strand that it aligns on. A `side` is an end along the given sample."""

    def __init__(
        self, aligners: Aligners, segment: Segment, letters: str, codes: Encoded, monitor: Monitor
    ) -> None:
        self._aligners, self._monitor = aligners, monitor
        self._record, self._strand, matches = segment
        self._reference = aligners.references[self._record]
        self._blank = Placement(0, 0, 0, 0, 0, (), "+" if self._strand > 0 else "-", self._record)
        self._letters = self._blank.oriented(letters)
        self._codes = Encoded((codes.strands[self._strand < 0],), codes.alphabet)
        sizes = matches[:, END] - matches[:, START]
        corners = matches[:, [ROW, START]]
        if self._strand < 0:
            corners = np.array([0, len(letters)]) - corners - sizes[:, None]
        self._starts, self._sizes = corners[:: self._strand], sizes[:: self._strand]
        self._ends = self._starts + self._sizes[:, None]
        self._tips = {-1: self._starts[0].copy(), 1: self._ends[-1].copy()}

    def tried(self, side: int, letters: int, is_last: bool = False) -> list[int]:
        """The rows and columns by which an end could grow, over so many letters, and the score."""
        step, (row, _) = side * self._strand, self._tips[side * self._strand]
        room = len(self._reference)
        if not self._reference.circular:
            room = row if step < 0 else room - row
        aligners = (
            self._aligners.to_end if is_last and letters <= _REACH else self._aligners.onwards
        )
        found = self._grown(
            aligners[step], step, self._tips[step][None], np.array([[room, letters]])
        )
        return list(found[0].tolist())

    def grow(self, side: int, rows: int, columns: int) -> None:
        """Move an end outwards."""
        step = side * self._strand
        self._tips[step] += step * np.array([rows, columns])

    def finish(self, side: int, letters: int) -> None:
        """Grow towards an end of the sample."""
        if letters:
            self.grow(side, *self.tried(side, letters, is_last=True)[:2])

    def aligned(self) -> Placement:
        """The path from tip to tip."""
        wide, unlike = self._replacements()
        rows, sizes = self._starts[:, 0], self._sizes
        is_anchor = (sizes >= _ANCHOR) | (np.diff(rows // _SPACING, prepend=-1) != 0)
        is_anchor[[0, -1]] = is_anchor[wide] = is_anchor[wide + 1] = True
        margins = np.minimum(sizes // 2, _MARGIN)[:, None]
        starts = np.vstack([(self._starts + margins)[is_anchor], unlike[:, :2], self._tips[1]])
        ends = np.vstack([self._tips[-1], (self._ends - margins)[is_anchor], unlike[:, 2:]])
        starts, ends = (cells[np.argsort(cells.sum(axis=1))] for cells in (starts, ends))
        corners = np.column_stack((ends[:, 0], starts[:, 0], ends[:, 1], starts[:, 1]))
        paths = self._aligners.rectangles(
            self._aligners.between, self._record, self._codes, corners, self._monitor
        )
        gaps = list(map(Gap._make, gaps_of(paths, ends[:, 0], ends[:, 1])[0].tolist()))
        for top, left, bottom, right in unlike.tolist():
            gaps += Gap(top, left, bottom - top, 0), Gap(bottom, left, 0, right - left)
        (top, left), (bottom, right) = self._tips[-1].tolist(), self._tips[1].tolist()
        return Placement(
            0, top, bottom, left, right, tuple(self._leftmost(sorted(gaps), top)), *self._blank[6:]
        )

    def _replacements(self) -> tuple[Indices, Indices]:
        """The matches after which the sequences are unlike, and the two corners of each stretch."""
        rooms = self._starts[1:] - self._ends[:-1]
        wide = np.flatnonzero(rooms.min(axis=1) >= _REPLACED)
        if not len(wide):
            return wide, np.zeros((0, 4), np.int64)
        onwards, ends, starts = self._aligners.onwards, self._ends[wide], self._starts[wide + 1]
        firsts = ends + self._grown(onwards[1], 1, ends, rooms[wide])[:, :2]
        lasts = starts - self._grown(onwards[-1], -1, starts, rooms[wide])[:, :2]
        corners = np.hstack((firsts, lasts))
        is_unlike = [self._is_unlike(*each) for each in corners.tolist()]
        return wide[is_unlike], corners[is_unlike]

    def _is_unlike(self, top: int, left: int, bottom: int, right: int) -> bool:
        """A run of N is unlike nothing."""
        if min(bottom - top, right - left) < _REPLACED:
            return False
        sides = self._reference.letters(top, bottom), self._letters[left:right]
        return all(2 * letters.count("N") < len(letters) for letters in sides)

    def _grown(self, aligner: Aligner, step: int, cells: Indices, rooms: Indices) -> Indices:
        """From each cell, the rows and columns that gain most within its room, and the score."""
        widths = np.minimum(rooms[:, 1], _REACH)
        rooms = np.column_stack((np.minimum(rooms[:, 0], 2 * widths + _REPLACED), widths))
        firsts = cells - rooms * (step < 0)
        corners = np.stack((firsts, firsts + rooms), axis=2).reshape(-1, 4)
        paths = self._aligners.rectangles(
            aligner, self._record, self._codes, corners, self._monitor
        )
        return np.column_stack((paths.spans[:, [1, 3]] - paths.spans[:, [0, 2]], paths.scores))

    def _leftmost(self, gaps: list[Gap], reached: int) -> Iterator[Gap]:
        """An anchor may have held a gap to the right. A replacement's two stay together."""
        target, letters, length = self._reference.sequence, self._letters, len(self._reference)
        for gap, following in pairwise([*gaps, None]):
            assert gap
            row, column, deleted, inserted = gap
            is_free = not following or following.target > row + deleted
            while (
                is_free
                and row > reached + 1
                and (
                    target[(row - 1) % length] == target[(row + deleted - 1) % length]
                    if deleted
                    else letters[column - 1] == letters[column + inserted - 1]
                )
            ):
                row, column = row - 1, column - 1
            reached = row + deleted
            yield Gap(row, column, deleted, inserted)
