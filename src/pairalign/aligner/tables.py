"""`table`: the filled table of best scores, with the path through it."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, Literal, NamedTuple, Unpack

import numpy as np
from numpy.typing import DTypeLike, NDArray

from pairalign.aligner import ScoringLike, as_aligner
from pairalign.aligner.layers import Layers
from pairalign.aligner.pair import Pair
from pairalign.aligner.table_html import MOST_SHOWN, grid, notebook_view
from pairalign.alignment import Alignment, aligned_strand
from pairalign.decimals import unscale
from pairalign.engines.reference import moves
from pairalign.engines.reference.table import Table, gap_costs
from pairalign.engines.reference.traceback import cells_of
from pairalign.errors import InputError, unknown
from pairalign.monitor import Monitor
from pairalign.options import OptionKeywords
from pairalign.released import stored
from pairalign.sequences import SequenceLike

DIRECTIONS = ("prefixes", "suffixes")


@stored
class Candidate(NamedTuple):
    """One way to reach a cell: `score` is the score at `source` plus `gain`."""

    move: Literal["pair", "deletion", "insertion", "start"]
    source: tuple[int, int]
    gain: float
    score: float


@stored
class ScoreTable:
    """A filled table. `numpy.asarray` gives its `scores`, and a notebook shows 40 cells a side.

    By prefixes, cell [i, j] is the best score of `target[:i]` against `query[:j]`;
    by suffixes, of `target[i:]` against `query[j:]`.
    """

    def __init__(
        self,
        recurrence: Table,
        scores: NDArray[Any],
        by: str,
        alignment: Alignment,
        path: NDArray[np.int64],
    ) -> None:
        self._recurrence = recurrence
        self.by = by
        """`prefixes` or `suffixes`."""
        self.scores = self._oriented(scores)
        """Read-only, indexed [i, j]: `int32` where that is wide enough, `float64` with decimals."""
        self.alignment = alignment
        """The alignment that the tie rule picks."""
        self.path = path
        """The (i, j) of each cell that the alignment passes through, from its start to its end."""

    @property
    def target(self) -> str:
        """The letters down the side."""
        return self.alignment.target

    @property
    def query(self) -> str:
        """The letters along the top: the strand of the query that was aligned."""
        return aligned_strand(self.alignment)

    def edge_letters(self) -> tuple[list[str], list[str]]:
        """The label of each row and column: a prefix's last letter, or a suffix's first."""
        if self.by == "prefixes":
            return ["", *self.target], ["", *self.query]
        return [*self.target, ""], [*self.query, ""]

    @cached_property
    def layers(self) -> Layers:
        """Gotoh's three tables: the best scores that end in a pair, a deletion and an insertion.

        It has the arrays `pair`, `deletion` and `insertion`, which take 24 bytes a cell; `path`,
        the layer at each cell of the alignment; and `candidates(layer, i, j)`. A start counts as
        a pair.
        """
        return Layers(self, self._recurrence)

    @property
    def distances(self) -> NDArray[Any] | None:
        """Minus the scores where the scoring is costs, else None."""
        return 0 - self.scores if self.alignment.scoring.is_costs else None

    @cached_property
    def moves(self) -> NDArray[np.uint8]:
        """The moves that explain each cell, summed: 1 a pair, 2 a deletion, 4 an insertion.

        A cell where an alignment starts has 0.
        """
        flags = moves.fill_moves(self._recurrence, Monitor())[1]
        found = np.zeros(flags.shape, np.uint8)
        for bit, move in enumerate((moves.PAIR, moves.DELETION, moves.INSERTION)):
            found[flags & move != 0] |= 1 << bit
        found[flags & moves.START != 0] = 0
        return self._oriented(found)

    def candidates(self, i: int, j: int) -> list[Candidate]:
        """The moves among which cell [i, j] takes the best. Of each gap, the best length."""
        self._check_cell(self.scores, i, j)
        table, scale = self._recurrence, self._recurrence.scaled.scale
        table.check_gaps_split("a cell's list of candidates")
        scores = self._oriented(self.scores)
        i, j = self._turned(i, j)

        def best(move: Any, sources: NDArray[Any], gains: NDArray[np.int64]) -> Candidate:
            totals = np.rint(sources * float(scale)).astype(np.int64) + gains
            k = int(totals.argmax())
            source = self._turned(
                i - (k + 1) * (move != "insertion"), j - (k + 1) * (move != "deletion")
            )
            gain, score = unscale(int(gains[k]), scale), unscale(int(totals[k]), scale)
            return Candidate(move, source, gain, score)

        found = []
        if i and j:
            pair = table.pair_scores(i - 1, slice(j - 1, j))
            if pair[0] != table.scaled.forbidden:
                found.append(best("pair", scores[i - 1, j - 1 : j], pair))
        if i:
            found.append(
                best("deletion", scores[:i, j][::-1], -gap_costs(table.deletion_gaps(j), i))
            )
        if j:
            costs = table.insertion_costs(i).cost(slice(j), [j])
            found.append(best("insertion", scores[i, :j][::-1], -costs[::-1]))
        if j in table.starts(i):
            start = unscale(int(table.start_scores(i)[j]), scale)
            found.append(Candidate("start", self._turned(i, j), start, start))
        return found

    @cached_property
    def gains(self) -> list[float]:
        """What each column of the alignment earns. A gap's first column pays for opening it."""
        scale = self._recurrence.scaled.scale
        return [unscale(gain, scale) for move in self._moves_of_path() for gain in move[1]]

    @cached_property
    def crossed(self) -> list[tuple[int, int]]:
        """The cells inside the path's gaps whose own scores lead to no optimal alignment there.

        With an opening cost, a gap is one move over such cells, which owe their scores to others.
        """
        scale, found = self._recurrence.scaled.scale, []
        for cells, gains in self._moves_of_path():
            # In the order of the fill, a cell could start the rest of the gap as a gap of its own.
            *before, last = cells if self.by == "prefixes" else cells[::-1]
            for length, rest in enumerate(np.cumsum(gains[:-1]).tolist(), 1):
                cell = before[-length]
                if round(self.scores.item(cell) * scale) + rest < round(
                    self.scores.item(last) * scale
                ):
                    found.append(cell)
        return sorted(found)

    def _moves_of_path(self) -> Iterator[tuple[list[tuple[int, int]], list[int]]]:
        """The cells of each pair or whole gap, with the scaled gain of each of its columns."""
        table, cells, at = self._recurrence, [(i, j) for i, j in self.path.tolist()], 0
        for length, operation in self.alignment.operations:
            for size in [length] if operation in "ID" else [1] * length:
                move, at = cells[at : at + size + 1], at + size
                i, j = min(self._turned(*move[0]), self._turned(*move[-1]))
                if operation == "D":
                    costs = gap_costs(table.deletion_gaps(j), size)
                    yield move, (-np.diff(costs, prepend=0)).tolist()
                elif operation == "I":
                    columns = [self._turned(*cell)[1] for cell in move]
                    ends = [columns[:1], columns[1:]][:: 1 if self.by == "prefixes" else -1]
                    costs = table.insertion_costs(i).cost(*ends)
                    yield move, (-np.diff(costs, prepend=0)).tolist()
                else:
                    yield move, table.pair_scores(i, slice(j, j + 1)).tolist()

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return self.scores.astype(dtype or self.scores.dtype, copy=bool(copy))

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "layers"}

    def _repr_html_(self) -> str:
        has_arrows = max(self.scores.shape) <= MOST_SHOWN and not self._recurrence.keeps_whole
        path = {(i, j) for i, j in self.path.tolist()}
        moves = None
        if has_arrows:
            moves = self.moves.copy()
            for cell in self.crossed:
                moves[cell] = 0  # Its arrows would seem to start another optimal path.
        return notebook_view(self, [grid(self, self.scores, path, moves=moves)])

    def __repr__(self) -> str:
        rows, columns = self.scores.shape
        return f"<ScoreTable of {rows} by {columns} {self.by}, score={self.alignment.score}>"

    @staticmethod
    def _check_cell(cells: NDArray[Any], i: int, j: int) -> None:
        rows, columns = cells.shape
        if not (0 <= i < rows and 0 <= j < columns):
            raise InputError(f"cell [{i}, {j}] is outside the table of {rows} by {columns} cells")

    # The table of suffixes is that of the reversed sequences, turned by half a circle.
    # These two convert either way.

    def _oriented(self, cells: NDArray[Any]) -> NDArray[Any]:
        return cells if self.by == "prefixes" else cells[::-1, ::-1]

    def _turned(self, i: int, j: int) -> tuple[int, int]:
        rows, columns = self.scores.shape
        return (i, j) if self.by == "prefixes" else (rows - 1 - i, columns - 1 - j)


def table(
    target: SequenceLike,
    query: SequenceLike,
    scoring: ScoringLike = None,
    *,
    by: str = "prefixes",
    monitor: Monitor | None = None,
    **options: Unpack[OptionKeywords],
) -> ScoreTable:
    """The table of best scores, by `prefixes` or `suffixes`. The options are those of `Aligner`.

    Here, and in `count_optimal` and `optimal_alignments`, the query may be a `Profile`.

    >>> print(table("HAM", "SPAM", "distance", by="suffixes").distances)
    [[3 1 2 4 6]
     [4 2 0 2 4]
     [6 4 2 0 2]
     [8 6 4 2 0]]
    """
    if by not in DIRECTIONS:
        raise unknown("kind of table", by, DIRECTIONS)
    pair = Pair(as_aligner(scoring, options), target, query, monitor)
    unfilled = pair.table()
    dtype = _cell_type(unfilled)
    remedy = "use pairalign.align or `pairalign align`, which need no table"
    unfilled.check_fits(dtype.itemsize, pair.task.max_memory, remedy)
    if not (paths := pair.best_paths()):
        raise InputError("the pair falls short of the minimum score; leave that out for a table")
    strand, path = next(iter(paths.items()))
    recurrence = pair.table(strand, backwards=by == "suffixes")
    scores = np.empty((len(recurrence.target) + 1, len(recurrence.query) + 1), dtype)
    for row in recurrence.watched_rows(pair.monitor):
        scores[row.i] = row.best
    if dtype.kind == "f":
        scores /= pair.task.scaled.scale
    scores.flags.writeable = False
    return ScoreTable(recurrence, scores, by, pair.alignment(path, strand), cells_of(path))


def _cell_type(table: Table) -> np.dtype[Any]:
    """Floats for decimals; else 32-bit integers, which halve the table, if every score fits."""
    if table.scaled.scale != 1:
        return np.dtype(np.float64)
    largest = (len(table.target) + len(table.query)) * table.scaled.largest_step
    return np.dtype(np.int32 if largest < 2**31 else np.int64)
