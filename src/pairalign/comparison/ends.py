"""The ends of a read, where too few letters follow a change to tell what it is.

Five letters past a deletion of nine, a read aligns best with a short insertion or some
substitutions. That is the optimum, and a guess.
"""

from itertools import compress

import numpy as np
from numpy.typing import NDArray

from pairalign.comparison.placement import Gap, Placement, Placements
from pairalign.comparison.reference import Reference, References
from pairalign.packed import Indices, Texts

_ANCHOR, _CHANGE_COSTS = 8, 2
"""Changes are trusted behind so many matches, counting from the end.

A substitution undoes some of them, and a gap all.
"""
_REACH = 30
"""The letters of an end that are looked at, and the longest gap that is tried in their place."""


def unsure_ends(
    references: References, parts: Placements, rooms: Indices, queries: Texts
) -> NDArray[np.bool_]:
    """For the first ends and the last, those that need a closer look, as most plainly match.

    `rooms` are the diagonals there. An end that meets the reference's, or the other, is no guess.
    """
    top, bottom, circles = parts.target_start, parts.target_end, references.circles[parts.record]
    is_unsure = np.array([top > 0, bottom < references.lengths[parts.record]])
    is_unsure = np.where(circles, bottom - top != circles, is_unsure)
    for k, row, column in (0, top, parts.query_start), (1, bottom, parts.query_end):
        size = _ANCHOR * (rooms[k] > _ANCHOR)
        row, column = row - k * size, column - k * size
        own = references.stretches(parts.record, row, row + size)
        is_unsure[k] &= (size == 0) | ~own.equals(queries.stretches(column, column + size))
    return is_unsure


def anchored(
    reference: Reference, found: Placement, query: str, ends: list[bool]
) -> tuple[Placement, list[int]]:
    """Clip these ends if they are guesses.

    Also gives the places of lone substitutions that a gap would explain as well.
    """
    doubted = []
    for step in compress((-1, 1), ends):
        found, places = _End(reference, found, query, step).judged()
        doubted += places
    return found.in_first_turn(len(reference) * reference.circular), doubted


class _End:
    """One end. `step` leads outwards, and a cell is a corner between letters of both sequences."""

    def __init__(self, reference: Reference, found: Placement, query: str, step: int) -> None:
        self._reference, self._found, self._query, self._step = reference, found, query, step
        ends = (found.target_start, found.query_start), (found.target_end, found.query_end)
        self._far, self._near = ends[::step]

    def judged(self) -> tuple[Placement, list[int]]:
        """Walk inwards until the matches anchor the alignment, and clip at the last guess."""
        step, (row, column) = self._step, self._near
        gaps, behind = list(self._found.gaps[::step]), step > 0
        clipped, doubted = self._found, list[int]()
        credit = matches = substitutions = 0
        target, query = self._reference.unrolled, self._query
        limit = column - step * min(_REACH, abs(self._far[1] - column) // 2)
        while step * (column - limit) > 0:
            if gaps and self._outer_cell(gaps[-1]) == (row, column):
                gap = gaps.pop()
                row, column = row - step * gap.deleted, column - step * gap.inserted
                is_guess, credit = True, 0
            else:
                row, column = row - step, column - step
                pair = target[row - (not behind)], query[column - (not behind)]
                if pair[0] == pair[1] != "N":
                    credit, matches = credit + 1, matches + 1
                    if credit >= _ANCHOR:
                        break
                if pair[0] == pair[1] or not set(pair) <= set("ACGT"):
                    continue
                credit, substitutions = max(credit - _CHANGE_COSTS, 0), substitutions + 1
                is_guess = self._fits_after_a_gap(row, column)
                if substitutions == 1 and clipped is self._found:
                    doubted = [(row - (not behind)) % len(self._reference)] * is_guess
                    continue
                is_guess |= clipped is not self._found or matches < _CHANGE_COSTS * substitutions
            if is_guess:
                clipped, doubted = self._clipped_at(row, column, tuple(gaps[::step])), []
        return clipped, doubted

    def _outer_cell(self, gap: Gap) -> tuple[int, int]:
        if self._step < 0:
            return gap.target, gap.query
        return gap.target + gap.deleted, gap.query + gap.inserted

    def _clipped_at(self, row: int, column: int, gaps: tuple[Gap, ...]) -> Placement:
        if self._step < 0:
            return self._found._replace(target_start=row, query_start=column, gaps=gaps)
        return self._found._replace(target_end=row, query_end=column, gaps=gaps)

    def _target(self, row: int, count: int) -> str:
        """The reference's letters from a cell outwards."""
        reference, length = self._reference, len(self._reference.sequence)
        count = min(count, length)
        start = row - count * (self._step < 0)
        start = start % length if reference.circular else start
        return reference.unrolled[max(start, 0) : max(start + count, 0)][:: self._step]

    def _fits_after_a_gap(self, row: int, column: int) -> bool:
        """Whether the letters from a cell outwards all match, after a deletion or an insertion."""
        start, end = sorted((column, self._near[1]))
        letters = self._query[start:end][:: self._step]
        target = self._target(row, len(letters) + _REACH)
        inserted = range(1, (len(letters) + 1) // 2 + 1)
        return letters in target[1:] or any(target.startswith(letters[k:]) for k in inserted)
