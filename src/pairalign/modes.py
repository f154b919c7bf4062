"""Modes: where an alignment may start, where it may end, and with what penalty."""

from dataclasses import dataclass, fields
from typing import Literal, NamedTuple, TypeAlias

from pairalign.errors import InputError, unknown
from pairalign.released import stored


@stored
@dataclass(frozen=True, kw_only=True)
class FreeEnds:
    """The ends at which a sequence's own letters may stay unaligned at no cost.

    At each end of the alignment only one of the two sequences hangs over.
    """

    target_start: bool = False
    target_end: bool = False
    query_start: bool = False
    query_end: bool = False

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            if value not in (True, False):
                raise InputError(f"{field.name} must be True or False, not {value!r}")
            object.__setattr__(self, field.name, bool(value))


@dataclass(frozen=True, kw_only=True)
class Clipped:
    """Besides what `free` allows, an alignment may start, or end, at any cell for a penalty.

    The score includes the penalties. None leaves that side as it is. A tie goes to the clip.
    """

    free: FreeEnds = FreeEnds()
    start: float | None = None
    end: float | None = None


ModeName: TypeAlias = Literal["global", "infix", "overlap", "semiglobal", "local", "extend"]
ModeLike: TypeAlias = str | FreeEnds | Clipped
"""A mode, or its name."""
Mode: TypeAlias = FreeEnds | Clipped | Literal["local", "extend"]

MODES: dict[str, Mode] = {
    "global": FreeEnds(),
    "infix": FreeEnds(target_start=True, target_end=True),
    "overlap": FreeEnds(target_start=True, query_end=True),
    "semiglobal": FreeEnds(target_start=True, target_end=True, query_start=True, query_end=True),
    "local": "local",
    "extend": "extend",
}
DOVETAILS = (MODES["overlap"], FreeEnds(query_start=True, target_end=True))
"""The modes in which `min_overlap` has a meaning."""

TIES = ("left", "right", "gap-first", "least")
STRANDS = {"forward": "+", "reverse": "-", "both": "+-"}
"""The strands of the query that each choice tries, in order."""


def as_mode(mode: ModeLike) -> Mode:
    """Look a mode up by name."""
    if isinstance(mode, FreeEnds | Clipped):
        return mode
    if isinstance(mode, str) and mode in MODES:
        return MODES[mode]
    raise unknown("mode", mode, MODES)


def mode_name(mode: Mode) -> ModeLike:
    """The mode's name if it has one, else the mode itself."""
    return next((name for name, known in MODES.items() if known == mode), mode)


ENDS = ("target_start", "target_end", "query_start", "query_end")
"""The order of whatever is given for each end."""

Gap: TypeAlias = tuple[int, int]
"""The scaled costs of opening a gap and of each letter in it."""
EndGaps: TypeAlias = tuple[Gap | None, ...]
"""For each end, the penalty of letters that hang over there; None if it is that of any gap."""
NO_END_GAPS: EndGaps = (None,) * 4


@stored
class Boundary(NamedTuple):
    """A mode as the engines see it. They differ in nothing else.

    A path starts in the table's first cell, or after a free overhang, or with `starts_anywhere`
    in any cell for `start_penalty`. It ends likewise. `core/model/boundary.hpp` is the same.
    """

    starts_anywhere: bool = False
    ends_anywhere: bool = False
    free_ends: tuple[bool, ...] = (False,) * 4
    min_overlap: int = 0
    """So many letters of each sequence may not hang over for free."""
    start_penalty: int = 0
    end_penalty: int = 0
    end_gaps: EndGaps = NO_END_GAPS
    """None at a free end."""

    @classmethod
    def of(
        cls, mode: Mode, min_overlap: int = 0, end_gaps: EndGaps = NO_END_GAPS, scale: int = 1
    ) -> "Boundary":
        """A mode's boundary, with its penalties scaled. A free end overrides its gap's penalty."""
        if isinstance(mode, FreeEnds):
            mode = Clipped(free=mode)
        elif not isinstance(mode, Clipped):
            mode = Clipped(start=0 if mode == "local" else None, end=0)
        penalties = [_scaled_penalty(penalty or 0, scale) for penalty in (mode.start, mode.end)]
        sides = zip(ENDS, (mode.start, mode.end) * 2, strict=True)
        free = tuple(getattr(mode.free, end) or penalty == 0 for end, penalty in sides)
        gaps = tuple(None if is_free else gap for is_free, gap in zip(free, end_gaps, strict=True))
        anywhere = mode.start is not None, mode.end is not None
        return cls(*anywhere, free, min_overlap, penalties[0], penalties[1], gaps)

    @property
    def is_plain(self) -> bool:
        """Local, or with each end either free or penalised as any gap. Every kernel knows these."""
        penalised = self.start_penalty or self.end_penalty or any(self.end_gaps)
        return self.starts_anywhere == self.ends_anywhere and not penalised

    def overhangs(self, target_length: int, query_length: int) -> tuple[int, ...]:
        """How many letters of one pair may hang over each end for free."""
        lengths = target_length, target_length, query_length, query_length
        pairs = zip(self.free_ends, lengths, strict=True)
        return tuple(is_free * (length - self.min_overlap) for is_free, length in pairs)

    def mirrored(self) -> "Boundary":
        """The boundary for both sequences reversed."""
        free, gaps = self.free_ends, self.end_gaps
        return Boundary(
            self.ends_anywhere,
            self.starts_anywhere,
            (free[1], free[0], free[3], free[2]),
            self.min_overlap,
            self.end_penalty,
            self.start_penalty,
            (gaps[1], gaps[0], gaps[3], gaps[2]),
        )


def _scaled_penalty(penalty: float, scale: int) -> int:
    scaled = round(penalty * scale)
    if scaled < 0 or abs(scaled - penalty * scale) > 1e-6:
        raise InputError(f"a clip costs {penalty}; give zero or more, in steps of {1 / scale:g}")
    return scaled
