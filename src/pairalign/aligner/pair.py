"""One validated and encoded pair: what every function in this package starts from."""

from pairalign.aligner import Aligner, setup_of, with_query
from pairalign.alignment import Alignment, Path
from pairalign.engines.reference.table import Table
from pairalign.monitor import Monitor, or_quiet
from pairalign.sequences import SequenceLike, as_sequence


class Pair:
    """A target and a query, with the aligner's checks done."""

    def __init__(
        self, aligner: Aligner, target: SequenceLike, query: SequenceLike, monitor: Monitor | None
    ) -> None:
        aligner, query = with_query(aligner, query)
        self._setup = setup_of(aligner)
        self._sequences = as_sequence(target, "target"), as_sequence(query, "query")
        self.task = self._setup.engine.task
        self.monitor = or_quiet(monitor)
        self.target, queries = self._setup.encode(*self._sequences)
        self.queries = dict(zip(self._setup.strands, queries, strict=True))
        """The codes of each strand that was asked for, forward first."""

    def table(self, strand: str | None = None, *, backwards: bool = False) -> Table:
        """The unfilled table of prefixes, or with `backwards` of the reversed sequences."""
        target, query = self.target, self.queries[strand or self._setup.strands[0]]
        return Table.of(self.task, target, query, backwards)

    def best_paths(self) -> dict[str, Path]:
        """The tie rule's path on each strand that reaches the best score and the threshold."""
        align = self._setup.engine.align
        paths = {s: align(self.target, query, self.monitor) for s, query in self.queries.items()}
        best = max((path[0] for path in paths.values() if path), default=None)
        return {strand: path for strand, path in paths.items() if path and path[0] == best}

    def alignment(self, path: Path, strand: str) -> Alignment:
        """Wrap a path."""
        return self._setup.wrap(*self._sequences, path, strand)
