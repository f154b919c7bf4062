"""What opens the `ScoreTable`s that release 0.1 pickled, which name classes that have gone."""

from typing import Any, NamedTuple

from pairalign import modes
from pairalign.aligner.tables import Candidate, ScoreTable, table
from pairalign.engines.reference.table import Table as _Table
from pairalign.scoring.scaled import ScaledScoring as Scheme

__all__ = ["Candidate", "Scheme", "ScoreTable", "Table", "table"]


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


class Table(_Table):
    """Builds a `Table` from the fields that were stored."""

    def __setstate__(self, stored: dict[str, Any]) -> None:
        target, query = stored["target"].tobytes(), stored["query"].tobytes()
        boundary = stored["free"].boundary(len(target), len(query))
        vars(self).update(vars(_Table(target, query, stored["scheme"], boundary)))
        self.__class__ = _Table  # type: ignore[assignment]


vars(modes)["Overhangs"] = _Overhangs
