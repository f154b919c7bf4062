"""From segments to parts: a mere deletion, insertion or duplication is a gap within one."""

from collections.abc import Sequence

import numpy as np

from pairalign.comparison.reference import Reference
from pairalign.comparison.tiling import CHAIN, END, ROW, START, Seeds, Segment
from pairalign.packed import Indices

SLACK = 20
"""Letters by which the ends of two stretches may miss each other, and still meet."""

_MOST_BETWEEN = 8
"""Segments that may turn out to be one insertion."""
_IN_RUN, _FILLS = 2_000, 0.7
"""The rows that a run of segments may skip; and the share of a hole that a copy must match."""
_TURN = 0.9
_LONGEST_DELETION = 100_000
"""A longer leap is a junction, unless the sample is longer still."""


def parts_of(
    segments: list[Segment], seeds: Seeds, references: Sequence[Reference], is_whole: bool
) -> list[Segment]:
    """The segments, joined wherever they follow one another. Rows count on round a circle."""
    if len(segments) < 2:
        return segments
    kept = _Structure(segments, references, is_whole).without_copies()
    kept = _Structure(kept, references, is_whole).without_strays(seeds)
    return _Structure(kept, references, is_whole).joined()


class _Structure:
    def __init__(
        self, segments: list[Segment], references: Sequence[Reference], is_whole: bool
    ) -> None:
        self._segments, self._references, self._is_whole = segments, references, is_whole
        self._rows = [segment.rows for segment in segments]
        self._records = np.array([segment.record for segment in segments])
        self._spans = np.sort(abs(np.array(self._rows)), axis=1)
        self._letters = segments[-1].columns[1] - segments[0].columns[0]

    def without_copies(self) -> list[Segment]:
        """Letters that a longer run has too are a repeat, unless they take the place of others."""
        segments, count = self._segments, len(self._segments)
        steps = (self._nearest_jump(k - 1, k) for k in range(1, count))
        runs = np.cumsum([0, *(step is None or not -SLACK <= step <= _IN_RUN for step in steps)])
        sizes = np.bincount(runs, self._spans[:, 1] - self._spans[:, 0])
        is_kept = np.ones(count, bool)
        for run in (np.argsort(sizes[1:-1], kind="stable") + 1).tolist():
            own = np.flatnonzero(runs == run)
            record = self._records[own[0]]
            is_longer = sizes[runs] > sizes[run] + SLACK
            longer = self._spans[is_kept & (self._records == record) & is_longer]
            shared = sum(
                self._covered(self._references[record], longer, *self._spans[k]) for k in own
            )
            if 2 * shared > sizes[run] and not self._is_a_turn(own[0], own[-1] + 1):
                is_kept[own] = False
                before = int(np.flatnonzero(is_kept[: own[0]])[-1])
                after = int(own[0] + is_kept[own[0] :].argmax())
                hole = segments[after].columns[0] - segments[before].columns[1]
                fills = sum(segments[k].matched for k in own) >= _FILLS * hole
                is_kept[own] = fills and (self._nearest_jump(before, after) or 0) > 2 * SLACK
        return [segments[k] for k in np.flatnonzero(is_kept)]

    def without_strays(self, seeds: Seeds) -> list[Segment]:
        """Letters that align in place are not moved, and any put in cleanly are an insertion."""
        segments, kept, index = self._segments, [], 0
        while index < len(segments):
            kept.append(before := segments[index])
            following = index + 1
            for later in range(index + 2, min(index + 2 + _MOST_BETWEEN, len(segments))):
                if (jump := self._nearest_jump(index, later)) is None:
                    continue
                is_in_step = self._follows(index + 1) and self._follows(later)
                if is_in_step or self._is_a_turn(index + 1, later):
                    continue  # What lies between is a further turn of a circle.
                strays = range(index + 1, later)
                in_place = _in_place(seeds, before, segments[later])
                if all(_are_enough(in_place, segments[k]) for k in strays):
                    kept.append(seeds.segment(in_place))
                elif abs(jump) > 2 * SLACK or any(self._is_moved(k, index) for k in strays):
                    continue
                following = later
                break
            index = following
        return kept

    def joined(self) -> list[Segment]:
        """Each part as one segment."""
        parts = [[self._segments[0].matches]]
        heads, top = [self._segments[0]], self._rows[0][0]
        for index, segment in enumerate(self._segments[1:], 1):
            before = heads[-1]._replace(matches=parts[-1][-1])
            jump = self._gap(index, before.rows[1] - top)
            if jump is None:
                parts.append([segment.matches])
                heads.append(segment)
                top = segment.rows[0]
                continue
            reached, matches = before.rows[1], segment.matches.copy()
            matches[:, ROW] += reached + jump - matches[0, ROW]
            if jump < 0 and len(later := _from_row(matches, reached)):
                matches = later
            elif jump < 0:
                parts[-1] = [_up_to_row(np.concatenate(parts[-1]), reached + jump)]
            parts[-1].append(matches)
        pairs = zip(heads, parts, strict=True)
        return [head._replace(matches=np.concatenate(matches)) for head, matches in pairs]

    def _gap(self, index: int, extent: int) -> int | None:
        """The rows from the segment before to this one, if one part can hold both.

        That part spans `extent` rows so far.
        """
        jumps, record = self._jumps(index - 1, index), self._segments[index].record
        own = self._rows[index][1] - self._rows[index][0]
        # A deletion goes first, or every copy of a much shortened circle would be a duplication.
        for jump in jumps:
            if jump >= 0 and self._is_deletion(index, jump, self._references[record]):
                return jump
            if jump < 0 and -jump < max(extent, own) - (SLACK if jump < -SLACK else 0):
                return jump  # One side has a whole copy of what is doubled.
        return None

    def _is_deletion(self, index: int, jump: int, reference: Reference) -> bool:
        if jump <= SLACK:
            return True
        spans = self._spans[self._records == self._records[index]]
        aligned, length = int((spans[:, 1] - spans[:, 0]).sum()), len(reference)
        if reference.circular and 2 * aligned >= 3 * length:
            return 2 * jump < length  # Another copy may have what this one lacks.
        # A read whose ends overlap may as well have crossed the joint of a tandem duplication.
        spare = aligned + jump - length
        is_closed = self._is_whole or (spare >= -SLACK and (spare <= SLACK or aligned > jump))
        is_far = jump > max(_LONGEST_DELETION, self._letters)
        if not is_closed and (is_far or (reference.circular and 2 * jump > length)):
            return False
        return self._covered(reference, spans, *self._skipped(index, jump)) <= SLACK

    def _jumps(self, first: int, second: int) -> list[int]:
        """The rows from one segment's end to another's start: on a circle, either way round."""
        if self._segments[first][:2] != self._segments[second][:2]:
            return []
        jump = self._rows[second][0] - self._rows[first][1]
        reference = self._references[self._records[first]]
        if reference.circular:
            return [jump % len(reference), jump % len(reference) - len(reference)]
        return [jump]

    def _nearest_jump(self, first: int, second: int) -> int | None:
        return min(self._jumps(first, second), key=abs, default=None)

    def _is_a_turn(self, first: int, last: int) -> bool:
        """Whether some segments go once more round the circle that the one before is on."""
        before = self._segments[first - 1]
        own = [k for k in range(first, last) if self._segments[k][:2] == before[:2]]
        reference = self._references[before.record]
        return reference.circular and np.diff(self._spans[own]).sum() >= _TURN * len(reference)

    def _follows(self, index: int) -> bool:
        """Whether a segment goes on from about where the one before it ends."""
        jump = self._nearest_jump(index - 1, index)
        return jump is not None and abs(jump) <= 2 * SLACK

    def _skipped(self, index: int, jump: int) -> tuple[int, int]:
        """The reference's letters that a jump to this segment passes over."""
        row = self._rows[index][0]
        return (row - jump, row) if self._segments[index].strand > 0 else (-row, jump - row)

    def _is_moved(self, index: int, beside: int) -> bool:
        """Whether the sample lacks a segment's letters at their own place."""
        record = self._records[index]
        if record != self._records[beside]:
            return True
        reference, (start, end) = self._references[record], self._spans[index].tolist()
        others = self._spans[(self._records == record) & (np.arange(len(self._rows)) != index)]
        if 2 * self._covered(reference, others, start, end) > end - start:
            return False
        holes = [
            self._skipped(k, jump)
            for k in np.flatnonzero(self._records == record).tolist()
            if k and index not in (k - 1, k)
            for jump in self._jumps(k - 1, k)[:1]
            if jump > 0
        ]
        skipped = self._covered(reference, np.array(holes).reshape(-1, 2), start, end)
        return self._is_whole or 2 * skipped > end - start

    @staticmethod
    def _covered(reference: Reference, spans: Indices, start: int, end: int) -> int:
        """How many letters the spans share with a stretch."""
        turns = np.arange(-2, 3)[:, None] * len(reference) if reference.circular else 0
        shared = np.minimum(spans[:, 1] + turns, end) - np.maximum(spans[:, 0] + turns, start)
        return int(shared.clip(0).sum())


def _in_place(seeds: Seeds, before: Segment, after: Segment) -> Indices:
    """The matches that one chain has between two of its own segments."""
    chain, (start, end) = before.matches[-1, CHAIN], (before.columns[1], after.columns[0])
    first, last = np.searchsorted(seeds.matches[:, END], [start, end], "right")
    matches = seeds.matches[first : last if after.matches[0, CHAIN] == chain else first]
    own: Indices = matches[(matches[:, CHAIN] == chain) & (matches[:, START] >= start)]
    return own


def _are_enough(matches: Indices, stray: Segment) -> bool:
    """Whether they have half as many of its letters as it does."""
    inside = matches[:, [START, END]].clip(*stray.columns)
    return bool(2 * np.diff(inside).sum() >= stray.matched)


def _from_row(matches: Indices, row: int) -> Indices:
    lost = np.maximum(row - matches[:, ROW], 0)
    cut = matches + np.outer(lost, [1, 0, 1, 0])
    kept: Indices = cut[cut[:, START] < cut[:, END]]
    return kept


def _up_to_row(matches: Indices, row: int) -> Indices:
    cut = matches.copy()
    cut[:, END] = np.minimum(cut[:, END], cut[:, START] + row - cut[:, ROW])
    kept: Indices = cut[cut[:, START] < cut[:, END]]
    return kept
