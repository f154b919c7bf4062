"""Another path to the types that `table` returns.

A `ScoreTable` pickled by release 0.1 names this module first, and then two modules and a class
that have since gone.
"""

import sys
from types import ModuleType
from typing import Any, NamedTuple

from pairalign import modes
from pairalign.analysis.tables import Candidate, ScoreTable, table
from pairalign.engines.reference.table import Table
from pairalign.scoring.scaled import ScaledScoring

__all__ = ["Candidate", "ScoreTable", "table"]


class _Overhangs(NamedTuple):
    """How many letters of one pair could hang over each end for free."""

    target_start: int
    target_end: int
    query_start: int
    query_end: int
    local: bool

    def boundary(self, target_length: int, query_length: int) -> modes.Boundary:
        lengths = target_length, target_length, query_length, query_length
        kept = [length - free for free, length in zip(self[:4], lengths, strict=True) if free]
        return modes.Boundary(
            self.local, self.local, tuple(map(bool, self[:4])), max(kept, default=0)
        )


class _StoredTable(Table):
    """Builds a `Table` from the fields that were stored."""

    def __setstate__(self, stored: dict[str, Any]) -> None:
        target, query = stored["target"].tobytes(), stored["query"].tobytes()
        boundary = stored["free"].boundary(len(target), len(query))
        vars(self).update(vars(Table(target, query, stored["scheme"], boundary)))
        self.__class__ = Table  # type: ignore[assignment]


def _provide(name: str, **classes: type) -> None:
    sys.modules[name] = ModuleType(name)
    vars(sys.modules[name]).update(classes)


vars(modes)["Overhangs"] = _Overhangs
_provide("pairalign.engines.table", Table=_StoredTable)
_provide("pairalign.scheme", Scheme=ScaledScoring)
