"""The records of a reference: their letters, shapes and features."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from pairalign.comparison.intervals import Intervals
from pairalign.formats.annotation.features import Feature
from pairalign.packed import Indices, Texts
from pairalign.released import stored


@stored
@dataclass(frozen=True, repr=False)
class Reference:
    """A reference. Its letters are upper-case DNA, with N for any of low quality."""

    name: str
    sequence: str
    circular: bool = False
    features: tuple[Feature, ...] = ()
    has_qualities: bool = False

    def __len__(self) -> int:
        return len(self.sequence)

    def __repr__(self) -> str:
        return f"<Reference {self}>"

    def __str__(self) -> str:
        count = len(self.features)
        features = f"{count:,} feature{'s' * (count > 1)}" if count else "no features"
        shape = "circular" if self.circular else "linear"
        return f"{self.name}: {len(self):,} letters, {shape}, {features}"

    def __reduce__(self) -> tuple[Any, ...]:
        return Reference, (
            self.name,
            self.sequence,
            self.circular,
            self.features,
            self.has_qualities,
        )

    def spans(self, start: int, end: int) -> list[tuple[int, int]]:
        """A stretch of at most one turn, cut in two if it crosses the origin."""
        if self.circular:
            start, end = start % len(self), start % len(self) + end - start
        return [(start, end)] if end <= len(self) else [(start, len(self)), (0, end - len(self))]

    def letters(self, start: int, end: int) -> str:
        """The letters of such a stretch."""
        return "".join(self.sequence[a:b] for a, b in self.spans(start, end))

    def within(self, start: int, end: int) -> list[tuple[int, int]]:
        """As `spans`, for a stretch that may run past the ends of a line or round a circle."""
        if not self.circular:
            start, end = max(start, 0), min(end, len(self))
        return self.spans(start, min(end, start + len(self))) if start < end else []

    def slide(self, start: int, end: int, inserted: str) -> int:
        """How much further right a deletion or an insertion could lie."""
        letters, moved = self.sequence, inserted or self.unrolled[start:end]
        length, steps = len(letters), 0
        most = length - len(moved) if self.circular else length - end
        while steps < most and letters[(end + steps) % length] == moved[steps % len(moved)]:
            steps += 1
        return steps

    def features_in(self, start: int, end: int) -> list[int]:
        """The indices of the features that overlap a stretch which does not cross the origin."""
        return self._parts.overlapping(start, end)

    @cached_property
    def unrolled(self) -> str:
        """The letters, twice over on a circle, so that a stretch across the origin is a slice."""
        return self.sequence * (1 + self.circular)

    @cached_property
    def _parts(self) -> Intervals:
        numbered = enumerate(self.features)
        return Intervals((start, end, k) for k, each in numbered for start, end, _ in each.parts)


class References(tuple[Reference, ...]):
    """All the records, and their columns, for work on a block at once."""

    def __init__(self, records: Iterable[Reference]) -> None:
        self.names = np.array([each.name for each in self], object)
        self.lengths = np.array([len(each) for each in self])
        self.circles = np.array([len(each) * each.circular for each in self])
        """The length of each record that is a circle, else 0."""
        self.have_qualities = np.array([each.has_qualities for each in self])
        self.unrolled = Texts.of([each.unrolled for each in self])

    def stretches(self, records: Indices, starts: Indices, ends: Indices) -> Texts:
        """Letters of `unrolled`."""
        return self.unrolled.take(records).stretches(starts, ends)

    def numbered(self, records: Any, places: Any) -> Any:
        """The number, from 1, of the letter before each place, in the first turn of a circle."""
        lengths = self.lengths[records]
        return np.where(self.circles[records], (places - 1) % lengths + 1, places)
