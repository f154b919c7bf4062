"""Modes: which letters may hang over an end of the alignment for free."""

from dataclasses import dataclass, fields
from typing import Literal, NamedTuple, TypeAlias

from pairalign.errors import InputError, unknown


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


Mode: TypeAlias = FreeEnds | Literal["local"]

MODES: dict[str, Mode] = {
    "global": FreeEnds(),
    "infix": FreeEnds(target_start=True, target_end=True),
    "overlap": FreeEnds(target_start=True, query_end=True),
    "semiglobal": FreeEnds(target_start=True, target_end=True, query_start=True, query_end=True),
    "local": "local",
}
DOVETAILS = (MODES["overlap"], FreeEnds(query_start=True, target_end=True))
"""The modes in which `min_overlap` has a meaning."""

TIES = ("left", "right", "gap-first", "least")
STRANDS = ("forward", "reverse", "both")


def as_mode(mode: str | FreeEnds) -> Mode:
    """Look a mode up by name."""
    if isinstance(mode, FreeEnds):
        return mode
    if isinstance(mode, str) and mode in MODES:
        return MODES[mode]
    raise unknown("mode", mode, MODES)


def mode_name(mode: Mode) -> str | FreeEnds:
    """The mode's name if it has one, else the mode itself."""
    return next((name for name, known in MODES.items() if known == mode), mode)


class Overhangs(NamedTuple):
    """A mode applied to one pair: how many letters may hang over each end for free."""

    target_start: int = 0
    target_end: int = 0
    query_start: int = 0
    query_end: int = 0
    local: bool = False

    @classmethod
    def of(cls, mode: Mode, target_length: int, query_length: int, keep: int = 0) -> "Overhangs":
        """The overhangs that leave at least `keep` letters of each sequence aligned."""
        if mode == "local":
            return cls(target_length, target_length, query_length, query_length, local=True)
        target, query = target_length - keep, query_length - keep
        return cls(
            target * mode.target_start,
            target * mode.target_end,
            query * mode.query_start,
            query * mode.query_end,
        )

    def mirrored(self) -> "Overhangs":
        """The overhangs of the same pair with both sequences reversed."""
        return Overhangs(
            self.target_end, self.target_start, self.query_end, self.query_start, self.local
        )
