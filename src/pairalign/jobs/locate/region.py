"""The letters of each record to which a search is kept."""

import re
from typing import NamedTuple, TypeAlias

import numpy as np

from pairalign.errors import InputError
from pairalign.limits import MAX_SEQUENCE_LENGTH
from pairalign.packed import Indices

RegionLike: TypeAlias = str | tuple[int, int]

_NUMBER = r"\s*(-?\d+(?:,\d{3})*)?\s*"
_WRITTEN = re.compile(rf"{_NUMBER}(?::|\.\.|(?<=\d)-){_NUMBER}")
_EXAMPLES = "such as 1:10, or -30:-1 for the last 30 letters"


class Region(NamedTuple):
    """Both ends are included. They count from 1, or back from -1."""

    first: int
    last: int

    @classmethod
    def of(cls, given: object) -> "Region":
        """Check what the user gave: text such as `1:10`, or two numbers."""
        if isinstance(given, str) and (found := _WRITTEN.fullmatch(given)):
            first, last = (
                int(text.replace(",", "")) for text in (found[1] or "1", found[2] or "-1")
            )
        elif isinstance(given, tuple | list) and [_is_whole(end) for end in given] == [True] * 2:
            first, last = map(int, given)
        else:
            raise _refusal(f"is {given!r}; give a first and a last position, {_EXAMPLES}")
        if not first or not last:
            raise _refusal(f"is {first}:{last}, but positions count from 1, {_EXAMPLES}")
        if first < 0 < last:
            raise _refusal(
                f"is {first}:{last}, which is backwards: it starts from a record's end, and ends "
                f"from its start; for the last {-first:,} letters say {first}:-1"
            )
        if first > last and not first > 0 > last:
            raise _refusal(
                f"is {first}:{last}, which is backwards; say {last}:{first}, which is searched on "
                "both strands"
            )
        far = MAX_SEQUENCE_LENGTH + 1
        return cls(min(max(first, -far), far), min(max(last, -far), far))

    def bounds(self, sizes: Indices) -> tuple[Indices, Indices]:
        """Where it starts and stops in records of these sizes, from 0."""
        starts = np.clip(self.first - 1 if self.first > 0 else sizes + self.first, 0, sizes)
        return starts, np.clip(self.last if self.last > 0 else sizes + self.last + 1, starts, sizes)


def _is_whole(value: object) -> bool:
    return hasattr(value, "__index__") and not isinstance(value, bool)


def _refusal(problem: str) -> InputError:
    return InputError(f"region {problem}", option="region")
