"""`Layers`: a table taken apart as Gotoh does, by the kind of an alignment's last column."""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pairalign.aligner.table_html import grid, notebook_view
from pairalign.decimals import unscale
from pairalign.engines.reference.table import IMPOSSIBLE, Table
from pairalign.errors import InputError, unknown
from pairalign.limits import DEFAULT_MAX_MEMORY

if TYPE_CHECKING:
    from pairalign.aligner.tables import ScoreTable

LAYERS = ("pair", "deletion", "insertion")
SHORT_NAMES = dict(zip(LAYERS, "MDI", strict=True))


class Step(NamedTuple):
    """One way to reach a cell of a layer: from `source` in `layer`, or with None a start."""

    layer: str | None
    source: tuple[int, int]
    gain: float
    score: float


class Layers:
    """For each cell, the best score that ends in a `pair`, a `deletion` and an `insertion`.

    A cell of the table is the best of its three. A start counts as a pair, and what cannot be is
    minus infinity. By suffixes, it is the first column that counts.
    """

    def __init__(self, table: "ScoreTable", recurrence: Table) -> None:
        if len(recurrence.scaled.gaps) > 1:
            raise InputError(
                "three layers hold one gap formula, and two would need five; "
                "leave out gap_open2 and gap_extend2",
                option="gap_open2",
                others=("gap_extend2",),
            )
        recurrence.check_fits(3 * 8, DEFAULT_MAX_MEMORY, "take the layers of shorter sequences")
        self._table, self._recurrence = table, recurrence
        self.pair, self.deletion, self.insertion = map(table._oriented, _fill(recurrence))
        kinds = {"D": "deletion", "I": "insertion"}
        runs = table.alignment.operations
        columns = [kinds.get(move, "pair") for length, move in runs for _ in range(length)]
        self.path = ["pair", *columns] if table.by == "prefixes" else [*columns, "pair"]
        """The layer in which the alignment passes each cell of the table's `path`."""

    def __getitem__(self, layer: str) -> NDArray[np.float64]:
        if layer not in LAYERS:
            raise unknown("layer", layer, LAYERS)
        scores: NDArray[np.float64] = getattr(self, layer)
        return scores

    def cells_on_path(self, layer: str) -> set[tuple[int, int]]:
        """Those that the alignment passes in one layer."""
        cells = zip(self._table.path.tolist(), self.path, strict=True)
        return {(i, j) for (i, j), own in cells if own == layer}

    def candidates(self, layer: str, i: int, j: int) -> list[Step]:
        """The steps among which a cell of a layer takes the best."""
        self._table._check_cell(self[layer], i, j)
        table, scale, turned = self._recurrence, self._recurrence.scaled.scale, self._table._turned
        i, j = turned(i, j)
        source = i - (layer != "insertion"), j - (layer != "deletion")
        found = []
        for own, gain in _gains(table, layer, i, j).items() if min(source) >= 0 else ():
            if np.isfinite(before := self[own][turned(*source)]):
                score = unscale(round(before * scale) + gain, scale)
                found.append(Step(own, turned(*source), unscale(gain, scale), score))
        if layer == "pair" and j in table.starts(i):
            start = unscale(int(table.start_scores(i)[j]), scale)
            found.append(Step(None, turned(i, j), start, start))
        return found

    def _repr_html_(self) -> str:
        grids = [
            grid(self._table, self[name], self.cells_on_path(name), f"{SHORT_NAMES[name]}: {name}")
            for name in LAYERS
        ]
        return notebook_view(self._table, grids)

    def __repr__(self) -> str:
        return f"<Layers of {self._table!r}>"


def _fill(table: Table) -> NDArray[Any]:
    layers = np.full((3, len(table.target) + 1, len(table.query) + 1), -np.inf)
    above = None
    for row in table.rows():
        pair, deletion, insertion = layers[:, row.i]
        if above is not None:
            gains = table.pair_scores(above.i, slice(None))
            pair[1:] = np.where(gains == table.scaled.forbidden, -np.inf, above.best[:-1] + gains)
        starts = pair[: len(table.starts(row.i))]
        np.maximum(starts, table.start_scores(row.i), out=starts)
        deletion[:] = row.deletion[0]
        insertion[1:] = table.insertions(row.i, row.before_insertion)[0]
        above = row
    layers[layers < IMPOSSIBLE // 2] = -np.inf
    layers /= table.scaled.scale
    layers.flags.writeable = False
    return layers


def _gains(table: Table, layer: str, i: int, j: int) -> dict[str, int]:
    """What the step into a cell of a layer earns, from each layer."""
    if layer == "pair":
        pair = int(table.pair_scores(i - 1, slice(j - 1, j))[0])
        return {} if pair == table.scaled.forbidden else dict.fromkeys(LAYERS, pair)
    if layer == "deletion":
        ((start, extend),) = table.deletion_gaps(j)
        first = start + extend
    else:
        (leaving,), (arriving,) = table.insertion_costs(i)
        first, extend = int(leaving[j - 1] + arriving[j]), int(arriving[j] - arriving[j - 1])
    return dict.fromkeys(LAYERS, -first) | {layer: -extend}
