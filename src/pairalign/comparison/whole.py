"""A whole circle is opened at a place of its own, so that it makes no odds where it was cut."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pairalign.comparison.aligners import Aligners
from pairalign.comparison.circles import least_rotation, rotated
from pairalign.comparison.placement import Placement
from pairalign.monitor import Monitor
from pairalign.sequences import Record, reverse_complement


class Opening(NamedTuple):
    """The strand that a circle is read on, and the letter of that strand that it starts at."""

    is_reverse: bool
    start: int

    def letters(self, given: str) -> str:
        """The circle, opened."""
        return rotated(reverse_complement(given) if self.is_reverse else given, self.start)

    def record(self, given: Record) -> Record:
        """With its qualities."""
        quality = given.quality and rotated(
            given.quality[:: -1 if self.is_reverse else 1], self.start
        )
        return given._replace(sequence=self.letters(given.sequence), quality=quality)

    def as_given(
        self, parts: Sequence[Placement], length: int, circles: Sequence[int]
    ) -> list[Placement]:
        """The parts of the opened circle, as parts of the letters that were given."""
        heads, tails, cut = list[Placement](), list[Placement](), length - self.start
        for part in parts:
            is_forward = part.strand == "+"
            column = cut if is_forward else self.start
            pieces = [part]
            if part.query_start < column < part.query_end:
                pieces = list(part.split(part.row_at(column), column))
            for piece in pieces[:: 1 if is_forward else -1]:
                is_past = piece.query_start >= column
                moved = piece.moved(0, -column if is_past else length - column)
                (heads if is_past == is_forward else tails).append(moved)
        joined: list[Placement] = []
        for piece in heads + tails:
            whole = joined and _joined(joined[-1], piece, circles[piece.record])
            joined[len(joined) - bool(whole) :] = [whole or piece]
        if self.is_reverse:
            return [part._replace(strand="+-"[part.strand == "+"]) for part in reversed(joined)]
        return joined


def _joined(before: Placement, after: Placement, circle: int) -> Placement | None:
    first, second = (before, after) if before.strand == "+" else (after, before)
    rows = first.target_end - second.target_start
    if (
        first[6:] != second[6:]
        or first.query_end != second.query_start
        or (rows % circle if circle else rows)
    ):
        return None
    return first.joined(second.moved(rows))


def openings(aligners: Aligners, numbered: dict[int, str], monitor: Monitor) -> dict[int, Opening]:
    """The middle of each read's longest match, if that is on a circle.

    Matches are sought in the rotation and strand that come first in the alphabet. So all that
    follows is the same, ties included, however the circle was given.
    """
    if not numbered or not aligners.references.circles.any():
        return {}
    numbers, reads, found = list(numbered), list(numbered.values()), {}
    firsts = [_first_in_alphabet(letters) for letters in reads]
    opened = [first.letters(letters) for first, letters in zip(firsts, reads, strict=True)]
    chains = aligners.chains(aligners.encoded(opened), monitor)
    bounds = chains.bounds[np.searchsorted(chains.queries, np.arange(len(reads) + 1))]
    for k in np.flatnonzero(np.diff(bounds)).tolist():
        longest = bounds[k] + chains.matches[bounds[k] : bounds[k + 1], 2].argmax()
        chain, length = np.searchsorted(chains.bounds, longest, "right") - 1, len(reads[k])
        if aligners.references.circles[chains.records[chain]]:
            _, column, size = chains.matches[longest].tolist()
            middle = length - column - size // 2 if chains.strands[chain] else column + size // 2
            found[numbers[k]] = firsts[k]._replace(start=(firsts[k].start + middle) % length)
    return found


def _first_in_alphabet(letters: str) -> Opening:
    strands = letters, reverse_complement(letters)
    both = [Opening(bool(k), least_rotation(each)) for k, each in enumerate(strands)]
    return min(both, key=lambda opening: opening.letters(letters))
