"""The ways in which a sample departs from a record, before they have names."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np

from pairalign.comparison.placement import rows_of
from pairalign.packed import Indices, Which
from pairalign.released import stored

BESIDE_MISSING = "beside missing letters, so it may be an error of reading"
AT_END = "at the sample's very end, so it may be an error of reading"
NEAR_END = "uncertain: so near the sample's end that a gap would fit as well"
MOVED = "and moved, as the junctions at its ends say"
RUNS_ON = "second peaks run on from here"


@stored
class Breakpoint(NamedTuple):
    """One side of a junction: a place between two letters of a record, counted from 0."""

    record: int
    place: int
    side: int
    """-1 if the sample has the letters to the left of it, and 1 if those to the right."""


class Event(NamedTuple):
    """Reference letters from `start` to `end`, which count from 0, and what the sample has there.

    Only a deletion or an inversion ends past the origin.
    """

    start: int
    end: int
    kind: str
    observed: str = ""
    quality: int | None = None
    doubt: str | None = None
    slide: int = 0
    """How many letters further right a gap could lie, going by the reference. For a rearrangement,
    how many further into its flanks it could be cut."""
    is_mixed: bool = False
    """Whether only some copies or reads have this gap, inversion or junction."""
    breakpoints: tuple[Breakpoint, ...] = ()
    """Where a junction leaves the reference, and where it comes back."""


_TYPES = int, int, int, object, object, object, object, int, bool, object


@dataclass(eq=False)
class Events:
    """Many as columns, of which `Event` is a row. Each may be given as a list, or one value."""

    owner: Any
    """The number of the part, or of the sample and record, that each belongs to."""
    start: Any
    end: Any
    kind: Any
    observed: Any = ""
    quality: Any = None
    doubt: Any = None
    slide: Any = 0
    is_mixed: Any = False
    breakpoints: Any = ()

    def __post_init__(self) -> None:
        for (name, given), dtype in zip(vars(self).items(), _TYPES, strict=True):
            if not isinstance(given, np.ndarray):
                values = given if isinstance(given, list) else repeat(given)
                setattr(self, name, np.fromiter(values, dtype, len(self.owner)))

    @classmethod
    def of(cls, owners: list[int], events: Sequence[Event]) -> "Events":
        """Pack a list."""
        return cls(owners, *([event[k] for event in events] for k in range(len(Event._fields))))

    @classmethod
    def joined(cls, *parts: "Events") -> "Events":
        """The rows of each part in turn."""
        columns = zip(*(vars(part).values() for part in parts), strict=True)
        return cls(*map(np.concatenate, columns))

    def take(self, which: Which) -> "Events":
        """Some of the rows."""
        return Events(*(column[which] for column in vars(self).values()))

    def tolist(self) -> list[Event]:
        """The rows, without their owners."""
        return rows_of(Event, *(column.tolist() for column in list(vars(self).values())[1:]))

    def bounds(self, owners: int) -> Indices:
        """Where the rows of each owner start, if they are in that order, and where they end."""
        bounds: Indices = np.searchsorted(self.owner, np.arange(owners + 1))
        return bounds
