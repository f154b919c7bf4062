"""The ways in which a sample departs from a record, before they have names."""

from typing import NamedTuple, TypeAlias

from pairalign.comparison.columns import Columns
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


Events: TypeAlias = Columns[Event]
