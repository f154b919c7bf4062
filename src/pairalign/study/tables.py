"""Another path to the types that `table` returns.

A `ScoreTable` pickled by release 0.1 names this module first, and then two that have since gone.
"""

import sys
from types import ModuleType
from typing import Any

from pairalign.analysis.tables import Candidate, ScoreTable, table
from pairalign.engines.reference.table import Table
from pairalign.scoring.scaled import ScaledScoring

__all__ = ["Candidate", "ScoreTable", "table"]


class _StoredTable(Table):
    """Builds today's table from the fields that were stored."""

    def __setstate__(self, stored: dict[str, Any]) -> None:
        target, query = stored["target"].tobytes(), stored["query"].tobytes()
        vars(self).update(vars(Table(target, query, stored["scheme"], stored["free"])))
        self.__class__ = Table  # type: ignore[assignment]


def _provide(name: str, **classes: type) -> None:
    sys.modules[name] = ModuleType(name)
    vars(sys.modules[name]).update(classes)


_provide("pairalign.engines.table", Table=_StoredTable)
_provide("pairalign.scheme", Scheme=ScaledScoring)
