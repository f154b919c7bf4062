"""A dot plot: the k-mers that targets and queries share, coloured by strand."""

import os
from collections.abc import Sequence
from typing import Any, NamedTuple

import matplotlib.axis
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator, StrMethodFormatter
from numpy.typing import NDArray

from pairalign.files.escape import clipped
from pairalign.jobs.dot_grid import Axis, DotGrid
from pairalign.sequences import Record

_COLOURS = np.array([to_rgb("#0072b2"), to_rgb("#e8590c")])
_INCHES = 7
"""The longer side."""

_PALEST = 0.3
"""The strength of a k-mer that is on its own."""
_NEAR = 8
"""Letters to each side along a diagonal, within which k-mers darken one another."""

_MOST_SPELT = 60
_MOST_PARTED = 200
"""Letters up to which a side shows each, and records up to which it has lines between them."""


class PlotSide(NamedTuple):
    """What lies along one side, and the name of its file."""

    file: str
    records: Sequence[Record]
    axis: Axis


def dot_plot(grid: DotGrid, across: PlotSide, up: PlotSide) -> Figure:
    """Draw the targets across and the queries up. Positions count from 1."""
    sizes = np.array([len(across.axis.codes), len(up.axis.codes)])
    width, height = _INCHES * across.axis.share, _INCHES * up.axis.share
    figure = Figure(figsize=(width, height), dpi=150)
    axes = figure.add_axes((0, 0, 1, 1))  # Saving adds room for the labels.
    right, top = (side.axis.cells * side.axis.step + 0.5 for side in (across, up))
    strengths = _strengths(grid, across.axis, up.axis)
    # Where both strands have a dot, the colours mix as inks do.
    picture = (1 - strengths[..., None] * (1 - _COLOURS[: len(strengths), None, None])).prod(axis=0)
    axes.imshow(
        np.rint(255 * picture).astype(np.uint8).swapaxes(0, 1),
        origin="lower",
        interpolation="none",
        aspect="auto",
        extent=(0.5, right, 0.5, top),
    )
    axes.set(xlim=(0.5, sizes[0] + 0.5), ylim=(0.5, sizes[1] + 0.5))
    _label(axes, axes.xaxis, across, width)
    _label(axes, axes.yaxis, up, height)
    _caption(axes, grid, strengths)
    return figure


def _strengths(grid: DotGrid, across: Axis, up: Axis) -> NDArray[np.float64]:
    """How dark each strand's dots are, from 0 to 1."""
    if across.step == up.step == 1:
        return _by_letter(grid)
    # A dot is full once a tenth of the k-mers that could lie in it are shared.
    full = min(across.step, up.step / grid.stride) / 10
    if full <= 1:
        return np.minimum(grid.counts, 1.0)
    shares = np.log(np.clip(grid.counts, 1, full)) / np.log(full)
    return np.where(grid.counts, _PALEST + (1 - _PALEST) * shares, 0)


def _by_letter(grid: DotGrid) -> NDArray[np.float64]:
    """With a cell for each letter: every letter of each k-mer, darker where others are near."""
    size = grid.k
    marked = np.pad(np.zeros_like(grid.counts), ((0, 0), (_NEAR, _NEAR), (_NEAR, _NEAR)))
    near = np.zeros_like(marked)
    for strand, sign in enumerate((1, -1)[: len(marked)]):
        x, y = np.array(np.nonzero(grid.counts[strand])) - size // 2 + _NEAR
        for k in range(size):
            marked[strand, x + k, y + (k if sign == 1 else size - 1 - k)] = 1
        for k in range(-_NEAR, _NEAR + 1):
            near[strand] += np.roll(marked[strand], (k, sign * k), (0, 1))
    alone = min(size, _NEAR)
    full = min((near * marked).max(), alone + _NEAR // 2)
    shares = np.interp(near, (alone, full), (_PALEST, 1)) if full > alone else 1.0
    return np.asarray(marked * shares)[:, _NEAR:-_NEAR, _NEAR:-_NEAR]


def _label(axes: Axes, ruler: matplotlib.axis.Axis, side: PlotSide, inches: float) -> None:
    records, size = side.records, len(side.axis.codes)
    is_across = ruler is axes.xaxis
    name = clipped(
        records[0].id if len(records) == 1 else os.path.basename(side.file), int(9 * inches)
    )
    letters = int(side.axis.lengths.sum())
    count = f"{letters:,} letter{'s' * (letters != 1)}"
    if len(records) > 1:
        count = f"{len(records):,} records, {count}"
    # Names are text even if they have dollar signs.
    plain: dict[str, Any] = {"parse_math": False}
    ruler.set_label_text(f"{name}{' ' if inches > 5 else chr(10)}({count})", **plain)
    if len(records) > 1:
        ends = np.cumsum(side.axis.lengths + 1)
        if len(records) <= _MOST_PARTED:
            limits = axes.get_ylim() if is_across else axes.get_xlim()
            lines = axes.vlines if is_across else axes.hlines
            lines(ends[:-1], *limits, color="0.7", linewidth=0.4)
        middles = ends - (side.axis.lengths + 1) / 2
        named = _spaced(middles, side.axis.lengths, size / inches / 6)
        names = [clipped(records[k].id, 24) for k in named]
        if is_across:
            plain |= {"rotation": 60, "ha": "right", "va": "center", "rotation_mode": "anchor"}
        ruler.set_ticks(middles[named], names, fontsize=8, **plain)
    elif size <= _MOST_SPELT * inches / _INCHES:
        spelt = [clipped(letter, 4) for letter in records[0].sequence]
        ruler.set_ticks(range(1, size + 1), spelt, fontsize=9, **plain)
        ruler.set_tick_params(length=0)
    else:
        ticks = int(inches * 10 / (len(f"{size:,}") + 2)) if is_across else int(inches * 1.5)
        ruler.set_major_locator(MaxNLocator(max(ticks, 2), integer=True, steps=[1, 2, 5, 10]))
        ruler.set_major_formatter(StrMethodFormatter("{x:,.0f}"))


def _spaced(middles: NDArray[Any], lengths: NDArray[Any], room: float) -> list[int]:
    """The records to name, so that no two names are closer than `room`. Longer ones come first."""
    named, free = [], lengths.copy()
    while free[longest := int(free.argmax())] > 0:
        named.append(longest)
        free[abs(middles - middles[longest]) < room] = 0
    return sorted(named)


def _caption(axes: Axes, grid: DotGrid, strengths: NDArray[np.float64]) -> None:
    title = f"Shared {grid.k}-mers"
    if grid.stride > 1:
        title += f", one in {grid.stride}"
    if not strengths.any():
        title += ": none"
    has_strands = len(strengths) == 2
    axes.set_title(title, loc="left", fontsize=11, pad=22 if has_strands else 6)
    if has_strands:
        keys = [(_COLOURS[0], "same strand"), (_COLOURS[1], "opposite strand")]
        if (strengths.min(axis=0) > 0).any():
            keys.append((_COLOURS.prod(axis=0), "both"))
        axes.legend(
            handles=[Patch(color=colour, label=label) for colour, label in keys],
            loc="lower left",
            bbox_to_anchor=(0, 1.0),
            ncols=3,
            frameon=False,
            fontsize=9,
            borderaxespad=0.4,
            borderpad=0,
            handlelength=0.9,
        )
