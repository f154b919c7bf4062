"""The core's own entrance, for ASCII `str` and `Record`: one pair, or lists that make one block.

For anything else, and for anything wrong, it answers False: only Python words errors.
"""

from collections.abc import Callable
from typing import Any, Literal, NamedTuple, TypeVar

from pairalign.compiled import HAS_CORE, core
from pairalign.sequences import Record

Method = TypeVar("Method", bound=Callable[..., Any])


class Limits(NamedTuple):
    """What the entrance may take. The last four are for lists."""

    only_query: Record | None
    """A profile's own. The core would read its scores for a query of any length."""
    letters_in_pair: int
    pairs: int
    letters: int
    cells: int
    shortest_reference: int


class Closed:
    """The entrance where there is no core, or the options need Python."""

    def align(self, target: object, query: object, /) -> Literal[False]:
        """Decline."""
        return False

    score = align_many = score_many = align


def with_fast_path(*, trace: bool) -> Callable[[Method], Method]:
    """Let a plain call of an aligner's method try its `_fast` without entering Python."""
    return lambda method: core.with_fast_path(method, trace) if HAS_CORE else method
