"""The jumps between the parts of a read, and the pairs of them that make an inversion."""

from collections.abc import Iterator, Sequence
from itertools import pairwise, product
from typing import NamedTuple

from pairalign.comparison.events import Breakpoint, Event
from pairalign.comparison.letters import shared_start
from pairalign.comparison.placement import Placement
from pairalign.comparison.reference import Reference
from pairalign.comparison.structure import SLACK
from pairalign.sequences import reverse_complement

_LONG_INVERSION, _LONGEST_ELEMENT = 100_000, 2_500
_FIRST_LOOK = 32
"""Letters compared at first. Most junctions have a letter or two in common, and some a repeat."""


class Junction(NamedTuple):
    """A sample reads up to one breakpoint, has some letters, and goes on from the other."""

    leaves: Breakpoint
    returns: Breakpoint
    letters: str = ""
    doubt: str | None = None
    is_mixed: bool = False
    flank: int = 0
    """The letters of the shorter of its two parts."""

    def reversed(self) -> "Junction":
        """As the other strand has it."""
        return Junction(self.returns, self.leaves, reverse_complement(self.letters), *self[3:])

    def event(self, slide: int) -> Event:
        """It lies where it leaves."""
        place, sides = self.leaves.place, (self.leaves, self.returns)
        return Event(
            place, place, "junction", self.letters, None, self.doubt, slide, self.is_mixed, sides
        )


class Junctions:
    """For one reference."""

    def __init__(self, references: Sequence[Reference]) -> None:
        self._references = references

    def of(self, parts: Sequence[Placement], letters: str) -> Iterator[Junction]:
        """Those of a read, each in a form that does not depend on its strand or on ties."""
        for before, after in pairwise(parts):
            (leaves, end), (returns, start) = (
                self._corner(before, 1, len(letters)),
                self._corner(after, -1, len(letters)),
            )
            flank = min(part.target_end - part.target_start for part in (before, after))
            junction = Junction(leaves, returns, letters[end:start], flank=flank)
            if not junction.letters and leaves.side != returns.side and self._meet(leaves, returns):
                continue  # The next turn of a circle.
            if leaves.side != returns.side:
                yield self._slid(junction if leaves.side < 0 else junction.reversed())
            else:
                yield min(self._slid(junction), self._slid(junction.reversed()))

    def shared(self, junction: Junction) -> Iterator[tuple[int, int, int]]:
        """The record and the bounds of letters that the sample has, on one side or the other."""
        for way in junction, junction.reversed():
            (record, place, side), size = way.leaves, self._homology(way)
            kept = self._homology(way.reversed())
            start, end = sorted((place + side * kept, place - side * size))
            yield from ((record, *span) for span in self._references[record].within(start, end))

    def events(
        self, junctions: Sequence[Junction], parts: Sequence[Placement]
    ) -> Iterator[tuple[int, Event]]:
        """With their records. An inversion may lack letters at its ends, which is a deletion."""
        turns = [j for j in junctions if j.leaves[::2] == j.returns[::2]]
        lefts, rights = ([j for j in turns if j.leaves.side == side] for side in (-1, 1))
        pairs = [
            (self._misfit(*ways, parts), left, right, ways)
            for left, right in product(lefts, rights)
            if left.leaves.record == right.leaves.record
            for ways in product((left, left.reversed()), (right, right.reversed()))
        ]
        unpaired = dict.fromkeys(junctions)
        for _, left, right, ways in sorted(pair for pair in pairs if pair[0]):
            if left in unpaired and right in unpaired:
                del unpaired[left], unpaired[right]
                yield from ((left.leaves.record, event) for event in self._inversion(*ways))
        for junction in unpaired:
            yield junction.leaves.record, junction.event(self._homology(junction.reversed()))

    def _misfit(self, into: Junction, out: Junction, parts: Sequence[Placement]) -> tuple[int, ...]:
        """How badly two junctions bound an inversion, and then its length. Empty if they do not.

        One leads from the letters before it into it, and the other from it to those after.
        """
        reference = self._references[into.leaves.record]
        into, out = self._facing(into, out)
        size = into.returns.place - out.leaves.place
        steps = [out.leaves.place - into.leaves.place, out.returns.place - into.returns.place]
        if reference.circular:
            size, steps = size % len(reference), [_nearest(step, len(reference)) for step in steps]
        misfit = sum(map(abs, steps))
        if misfit >= size or (reference.circular and 2 * size > len(reference)):
            return ()
        # A piece that was moved and turned has such junctions too, but is all of what overlaps.
        for step, start in zip(steps, (out.leaves, out.returns), strict=True):
            ends = (part[1:3] for part in parts if part.record == start.record and step < -SLACK)
            if any(max(abs(a - start.place), abs(b - a + step)) < -step / 4 for a, b in ends):
                return ()
        # Two junctions that lead into copies of a mobile element say nothing of what lies between.
        if size > _LONG_INVERSION and min(into.flank, out.flank) < _LONGEST_ELEMENT:
            return ()
        return misfit, size

    def _inversion(self, into: Junction, out: Junction) -> Iterator[Event]:
        reference = self._references[into.leaves.record]
        into, out = self._facing(into, out)
        before, start, end, after = (each.place for each in (into[0], out[0], into[1], out[1]))
        if reference.circular:
            circle = len(reference)
            end = start + (end - start) % circle
            before, after = (
                start + _nearest(before - start, circle),
                end + _nearest(after - end, circle),
            )
        # What a flank has too is there twice, and the inverted copy is an insertion.
        first, last = max(start, before), min(end, after)
        extra = (
            into.letters + reverse_complement(reference.letters(last, end)),
            reverse_complement(reference.letters(start, first)) + out.letters,
        )
        stretches = [
            (before, start, "deletion", ""),
            (first, first, "insertion", extra[0]),
            (first, last, "inversion", ""),
            (last, last, "insertion", extra[1]),
            (end, after, "deletion", ""),
        ]
        room = min(self._homology(into.reversed()), self._homology(out))
        doubt, is_mixed = into.doubt or out.doubt, into.is_mixed or out.is_mixed
        for a, b, kind, letters in stretches:
            if a < b or letters:
                turn = (a - bool(letters)) // len(reference) * len(reference) * reference.circular
                slide = room * (kind == "inversion")
                yield Event(a - turn, b - turn, kind, letters, None, doubt, slide, is_mixed)

    def _corner(self, part: Placement, step: int, length: int) -> tuple[Breakpoint, int]:
        """Where a part ends, forwards (1) or backwards along its read: in record and read."""
        is_last = (step > 0) == (part.strand == "+")
        row, column = (
            (part.target_end, part.query_end) if is_last else (part.target_start, part.query_start)
        )
        corner = self._within(Breakpoint(part.record, row, -1 if is_last else 1))
        return corner, column if part.strand == "+" else length - column

    def _within(self, point: Breakpoint) -> Breakpoint:
        """The letter that the sample has beside it lies in a circle's first turn."""
        reference, has_left = self._references[point.record], point.side < 0
        if not reference.circular:
            return point
        return point._replace(place=(point.place - has_left) % len(reference) + has_left)

    def _meet(self, one: Breakpoint, other: Breakpoint) -> bool:
        return self._within(one._replace(side=other.side)) == other

    def _facing(self, into: Junction, out: Junction) -> tuple[Junction, Junction]:
        """The flanks take all that they can, or what lets one end of the inversion meet its own."""
        into, back = self._slid(into), self._slid(out.reversed())
        reference = self._references[into.leaves.record]
        steps = [into.leaves.place - back.returns.place, back.leaves.place - into.returns.place]
        if reference.circular:
            steps = [_nearest(step, len(reference)) for step in steps]
        for step in sorted(steps, key=abs):
            if 0 <= step <= self._homology(into.reversed()):
                return self._slid(into, -step), back.reversed()
            if 0 <= -step <= self._homology(back.reversed()):
                return into, self._slid(back, step).reversed()
        return into, back.reversed()

    def _slid(self, junction: Junction, size: int | None = None) -> Junction:
        """The side that it leaves takes more letters: by default all that both could have."""
        leaves, returns = junction[:2]
        size = self._homology(junction) if size is None else size
        return junction._replace(
            leaves=self._within(leaves._replace(place=leaves.place - leaves.side * size)),
            returns=self._within(returns._replace(place=returns.place + returns.side * size)),
        )

    def _homology(self, junction: Junction) -> int:
        """How many letters after the junction would also have followed without it."""
        leaves, returns = junction[:2]
        count = 0 if junction.letters else _FIRST_LOOK
        most = min(len(self._references[point.record]) for point in (leaves, returns)) - 1
        while True:
            count = min(count, most)
            ways = self._read(leaves, -leaves.side, count), self._read(returns, returns.side, count)
            if (size := shared_start(*ways)) < count or count in (0, most):
                # A part keeps a letter, even at the end of a line.
                return size - (0 < size == len(ways[1]) < count)
            count *= 4

    def _read(self, point: Breakpoint, step: int, count: int) -> str:
        """The letters from a breakpoint on, on the strand that reads that way."""
        reference = self._references[point.record]
        spans = reference.within(*sorted((point.place, point.place + step * count)))
        letters = "".join(reference.sequence[start:end] for start, end in spans)
        return letters if step > 0 else reverse_complement(letters)


def _nearest(step: int, circle: int) -> int:
    return (step + circle // 2) % circle - circle // 2
