"""The table as a figure: numbers and arrows when it is small, a heat map when it is large."""

from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.collections import PatchCollection
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch, Rectangle
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from pairalign.aligner.columns import ScoredRows
from pairalign.aligner.layers import LAYERS, Layers
from pairalign.errors import InputError
from pairalign.files.escape import clipped
from pairalign.teaching.explain.explanation import Explanation, span

Cells = set[tuple[int, ...]] | set[tuple[int, int]]

MAX_NUMBERED_SIDE = 32
"""Rows or columns up to which every cell shows its number."""

_PIXELS = 1000
"""A heat map has at most this many samples along a side."""
_INK, _FAINT, _RULE = "#1c2430", "#7d8896", "#dde2e8"
_PATH, _PATH_FILL = "#c2410c", "#ffe3c2"
_CROSSED_FILL = "#fff5e9"
_COLUMN_FILLS = {"=": "#dcf1e4", "X": "#fde2e0", "I": "#e8ebf0", "D": "#e8ebf0"}
_STEPS = {1: (1, 1), 2: (1, 0), 4: (0, 1)}
"""The rows and columns that each bit of `ScoreTable.moves` crosses."""


def draw_table(explained: Explanation) -> Figure:
    """The figure that suits the table's size."""
    if explained.layers is not None:
        return _layered(explained, explained.layers)
    small = max(explained.table.scores.shape) <= MAX_NUMBERED_SIDE
    return _numbered(explained) if small else _heat_map(explained)


def _numbered(explained: Explanation) -> Figure:
    """Everything is placed in units of one cell; cell [i, j] is centred on x = j, y = i."""
    table = explained.table
    rows, columns = table.scores.shape
    inches = 0.3 + 0.115 * _longest(explained, table.scores)
    figure, axes = _canvas(rows, columns, inches)
    crossed = set(table.crossed)
    _cells(axes, explained, table.scores, 0, set(map(tuple, table.path.tolist())), crossed)
    found = explained.alignment
    _write(axes, (columns - 1) / 2, -1.45, _name(found.query_id, "query"), color=_FAINT)
    _write(axes, -1.45, (rows - 1) / 2, _name(found.target_id, "target"), color=_FAINT, rotation=90)
    _arrows(axes, explained)
    notes = [explained.setting, explained.meaning, "Arrows point to where a value comes from."]
    _captions(axes, explained, notes + [explained.on_crossed_cells] * bool(crossed), -1.9, inches)
    return figure


def _layered(explained: Explanation, layers: Layers) -> Figure:
    """The three layers side by side, with the traceback's steps within and between them."""
    table = explained.table
    rows, columns = table.scores.shape
    if max(rows, columns) > MAX_NUMBERED_SIDE:
        raise InputError(
            f"a figure of the layers takes up to {MAX_NUMBERED_SIDE - 1} letters on each side; "
            "write an .html page, or leave out --layers or -o"
        )
    inches = 0.25 + 0.115 * max(_longest(explained, layers[name]) for name in LAYERS)
    pitch = max(columns, 6) + 1.8
    figure, axes = _canvas(rows, 3 * pitch, inches)
    lefts = {name: k * pitch for k, name in enumerate(LAYERS)}
    for name, left in lefts.items():
        _cells(axes, explained, layers[name], left, layers.cells_on_path(name), set())
        _write(axes, left - 0.5, -1.6, explained.layer_titles[name], ha="left", weight="bold")

    points = [(lefts[name] + j, i) for name, (i, j) in zip(layers.path, table.path, strict=True)]
    for start, stop in pairwise(points[::-1] if table.by == "prefixes" else points):
        jumps = abs(start[0] - stop[0]) > 1.5
        arrow = FancyArrowPatch(
            start,
            stop,
            arrowstyle="-|>",
            connectionstyle=f"arc3,rad={0.06 * jumps}",
            mutation_scale=13,
            shrinkA=11,
            shrinkB=9,
            color=_PATH,
            alpha=0.55 if jumps else 1,
            linewidth=1.2 if jumps else 1.8,
            clip_on=False,
        )
        axes.add_patch(arrow)

    notes = [explained.setting, *explained.on_layers, "Arrows follow the traceback."]
    _captions(axes, explained, notes, -2.2, inches)
    return figure


def _longest(explained: Explanation, scores: NDArray[Any]) -> int:
    """The characters that a cell must have room for."""
    return max(3, *(len(explained.shown(score)) for score in scores.ravel().tolist()))


def _canvas(rows: int, columns: float, inches: float) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(inches * columns, inches * rows))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(-0.5, columns - 0.5), ylim=(rows - 0.5, -0.5))
    axes.set_axis_off()
    return figure, axes


def _cells(
    axes: Axes,
    explained: Explanation,
    scores: NDArray[Any],
    left: float,
    path: Cells,
    crossed: Cells,
) -> None:
    """A table of numbers with its letters, from x = `left` on."""
    cells = list(np.ndindex(scores.shape))
    colours = dict.fromkeys(path, _PATH_FILL) | dict.fromkeys(crossed, _CROSSED_FILL)
    boxes = [Rectangle((left + j - 0.5, i - 0.5), 1, 1) for i, j in cells]
    _boxes(axes, boxes, [colours.get(cell, "white") for cell in cells], _RULE)
    for (i, j), score in zip(cells, scores.ravel().tolist(), strict=True):
        weight = "bold" if (i, j) in path and (i, j) not in crossed else "normal"
        colour = _FAINT if (i, j) in crossed or not np.isfinite(score) else _INK
        _write(axes, left + j, i, explained.shown(score), size=12, weight=weight, color=colour)
    side, top = explained.table.edge_letters()
    for i, letter in enumerate(side):
        _write(axes, left - 0.9, i, letter, size=15, weight="bold")
    for j, letter in enumerate(top):
        _write(axes, left + j, -0.9, letter, size=15, weight="bold")


def _captions(
    axes: Axes, explained: Explanation, notes: list[str], y: float, inches: float
) -> None:
    """The result and the notes above `y`, and the alignments under the table."""
    _write(axes, -1.6, y, "\n".join(notes), ha="left", va="bottom", color=_FAINT, linespacing=1.4)
    y -= 0.24 * len(notes) / inches
    _write(axes, -1.6, y, explained.result, ha="left", va="bottom", size=15, weight="bold")
    rows = len(explained.table.scores)
    _strip(axes, explained, explained.rows, rows + 0.1, f"The path: {span(explained.alignment)}")
    if explained.own is not None:
        _strip(axes, explained, explained.own, rows + 2.8, explained.verdict)


def _arrows(axes: Axes, explained: Explanation) -> None:
    """A faint arrow for each move that explains a cell, and a strong one for each on the path.

    A cell that the path only crosses gets none, as it would seem to start another optimal path.
    """
    table = explained.table
    back = -1 if table.by == "prefixes" else 1
    steps = table.path[::back]
    taken = set(map(tuple, np.hstack([steps[:-1], np.diff(steps, axis=0)]).tolist()))
    crossed = set(table.crossed)
    onward = {
        (i, j, down, across) for i, j, down, across in taken if (i + down, j + across) in crossed
    }
    possible = {
        (i, j, back * down, back * across)
        for bit, (down, across) in _STEPS.items()
        for i, j in np.argwhere(table.moves & bit).tolist()
        if (i, j) not in crossed
    }
    # Each kind's colour, width and length of head. A long gap has a head only at its end.
    for arrows, colour, width, head in (
        (possible - taken, _FAINT, 0.018, 0.13),
        (taken - onward, _PATH, 0.045, 0.18),
        (onward, _PATH, 0.045, 0),
    ):
        if arrows:
            i, j, down, across = np.array(sorted(arrows)).T
            length = np.where(across == 0, 0.44, np.where(down == 0, 0.34, 0.42))
            axes.quiver(
                j + across / 2,
                i + down / 2,
                across * length,
                down * length,
                color=colour,
                width=width,
                headwidth=0.9 * head / width or 1,
                headlength=head / width,
                headaxislength=0.9 * head / width,
                pivot="middle",
                angles="xy",
                units="x",
                scale_units="xy",
                scale=1,
            )


def _strip(axes: Axes, explained: Explanation, rows: ScoredRows, y: float, title: str) -> None:
    """An alignment under the table, with what each column earns or costs."""
    pitch = 0.7
    _write(axes, -1.6, y, title, ha="left", weight="bold")
    for line, label in enumerate(("target", "query", explained.quantity), 1):
        _write(axes, -1.6, y + 0.6 * line, label if rows.columns else "", ha="left", color=_FAINT)
    boxes = [Rectangle((k * pitch - 0.5, y + 0.3), pitch, 1.2) for k in range(len(rows.columns))]
    _boxes(axes, boxes, [_COLUMN_FILLS[column.operation] for column in rows.columns], "white")
    for k, (a, b, _, score) in enumerate(rows.columns):
        x = (k + 0.5) * pitch - 0.5
        _write(axes, x, y + 0.6, a, size=14, weight="bold")
        _write(axes, x, y + 1.2, b, size=14, weight="bold")
        _write(axes, x, y + 1.8, explained.shown(score))


def _heat_map(explained: Explanation) -> Figure:
    table, found = explained.table, explained.alignment
    rows, columns = table.scores.shape
    figure = Figure(figsize=(9, 3 + 5.4 * min(rows / columns, 1)), layout="constrained")
    axes = figure.subplots()
    image = axes.imshow(
        explained.values(_pooled(table.scores)),
        cmap="viridis_r" if explained.quantity == "cost" else "viridis",
        extent=(-0.5, columns - 0.5, rows - 0.5, -0.5),
        aspect="auto",
        interpolation="nearest",
    )
    figure.colorbar(image, label=explained.quantity, fraction=0.04)
    outline = [patheffects.withStroke(linewidth=3.5, foreground="white")]
    (line,) = axes.plot(
        *table.path.T[::-1], color=_PATH, linewidth=1.6, path_effects=outline, markersize=5
    )
    line.set(marker="o", markevery=[0, -1], clip_on=False, zorder=3)
    figure.legend([line], [f"The path: {span(found)}"], loc="outside lower left", frameon=False)
    axes.set_xlabel(f"j, position in the {_name(found.query_id, 'query')}", parse_math=False)
    axes.set_ylabel(f"i, position in the {_name(found.target_id, 'target')}", parse_math=False)
    for axis in axes.xaxis, axes.yaxis:
        axis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    notes = [explained.setting, explained.meaning]
    if explained.own is not None:
        notes.append(explained.verdict)
    room = 16 + 15 * len(notes)
    axes.set_title(explained.result, loc="left", pad=room, size=15, weight="bold", color=_INK)
    axes.annotate(
        "\n".join(notes),
        (0, 1),
        (0, 8),
        xycoords="axes fraction",
        textcoords="offset points",
        size=11,
        color=_FAINT,
        linespacing=1.3,
        parse_math=False,
    )
    return figure


def _pooled(scores: NDArray[Any]) -> NDArray[Any]:
    """The best score of each block of cells, so that a thin ridge is not lost in shrinking."""
    for axis, size in enumerate(scores.shape):
        if size > _PIXELS:
            scores = np.maximum.reduceat(scores, np.arange(_PIXELS) * size // _PIXELS, axis=axis)
    return scores


def _name(name: str, role: str) -> str:
    return role if name == role else f"{role} {clipped(name, 32)}"


def _boxes(axes: Axes, boxes: list[Rectangle], fills: list[str], edge: str) -> None:
    axes.add_collection(PatchCollection(boxes, facecolor=fills, edgecolor=edge, clip_on=False))


def _write(axes: Axes, x: float, y: float, text: str, **style: Any) -> None:
    usual: dict[str, Any] = {"ha": "center", "va": "center_baseline", "size": 11, "color": _INK}
    axes.text(x, y, text, parse_math=False, **(usual | style))
