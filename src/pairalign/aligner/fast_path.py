"""The quick way through the core for plain input.

Checking, encoding and wrapping a short pair in Python takes longer than aligning it, and holds
the GIL, so the core can do those steps itself for ASCII `str` and `Record` on the forward strand.
For anything else, and for anything wrong, it answers False. The caller then takes the long way,
which is the only one that words errors.
"""

from typing import Any, Literal, Protocol

import numpy as np
from numpy.typing import NDArray

from pairalign.aligner.setup import Setup
from pairalign.alignment import Alignment
from pairalign.limits import MAX_SEQUENCE_LENGTH
from pairalign.monitor import Monitor
from pairalign.sequences import Record


class Shortcut(Protocol):
    """The core's own versions of `Aligner`'s methods. Scores are scaled, or `REJECTED`.

    The lists given to `align_many` and `score_many` are read without the GIL, so they must be the
    caller's own.
    """

    def align(self, target: object, query: object, /) -> Alignment | Literal[False] | None: ...

    def score(self, target: object, query: object, /) -> int | Literal[False]: ...

    def cells(
        self, targets: list[Any], queries: list[Any], /
    ) -> NDArray[np.int64] | Literal[False]: ...

    def align_many(
        self, targets: list[Any], queries: list[Any], monitor: Monitor, /
    ) -> list[Alignment | None] | Literal[False]: ...

    def score_many(
        self, targets: list[Any], queries: list[Any], monitor: Monitor, /
    ) -> NDArray[np.int64] | Literal[False]: ...


class _NoShortcut:
    def align(self, *_: object) -> Literal[False]:
        return False

    score = cells = align_many = score_many = align


def shortcut_for(setup: Setup) -> Shortcut:
    """The core's shortcut if it applies, else one that always declines."""
    if setup.engine.core is None or setup.strands != "+":
        return _NoShortcut()
    from pairalign import _core

    longest = min(setup.most_letters, MAX_SEQUENCE_LENGTH)
    return _core.Shortcut(
        setup.engine.core, setup.codes, longest, Record, Alignment, setup.scoring, setup.mode
    )
