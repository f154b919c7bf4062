"""A heat map of an all-against-all matrix."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from numpy.typing import NDArray

from pairalign.jobs.plots.labels import distinct_labels
from pairalign.jobs.plots.likeness import order_by_likeness

_MOST_NUMBERED = 14
_MOST_NAMED = 110
_MOST_PIXELS = 1_000
"""Rows up to which cells show their numbers, rows show their names, and each cell is drawn."""


def heat_map(
    values: NDArray[Any],
    names: Sequence[str],
    title: str,
    quantity: str,
    *,
    low_is_alike: bool,
    by_likeness: bool = False,
) -> Figure:
    """Draw the matrix. Alike pairs are dark, and those without a value grey."""
    count = len(names)
    order = order_by_likeness(values, low_is_alike=low_is_alike) if by_likeness else range(count)
    if by_likeness:
        values = values[np.ix_(order, order)]
    side = float(np.clip(4 + 0.13 * count, 6.5, 14)) if count <= _MOST_NAMED else 8
    figure = Figure(figsize=(side + 1.2, side), dpi=150, layout="compressed")
    axes = figure.subplots()
    colours = colormaps["YlGnBu_r" if low_is_alike else "YlGnBu"].with_extremes(bad="0.8")
    shown, (low, high) = _coarse(values), _colour_range(values)
    image = axes.imshow(
        shown,
        cmap=colours,
        vmin=low,
        vmax=high,
        interpolation="nearest",
        extent=(0.5, count + 0.5, count + 0.5, 0.5),
    )
    beyond = bool((shown < low).any()) + 2 * bool((shown > high).any())
    extend = ("neither", "min", "max", "both")[beyond]
    figure.colorbar(image, label=quantity, extend=extend, shrink=0.7, format="{x:,.10g}")
    # Names are text even if they have dollar signs.
    axes.set_title(title, parse_math=False, fontsize=11)
    if count <= _MOST_NAMED:
        short = distinct_labels(names, 28)
        places, labels = range(1, count + 1), [short[k] for k in order]
        style: dict[str, Any] = {
            "parse_math": False,
            "fontsize": 9 if count <= 30 else 7 if count <= 70 else 6,
        }
        slant: dict[str, Any] = (
            {"rotation": 45} if count <= 70 else {"rotation": 90, "va": "center"}
        )
        axes.set_xticks(places, labels, ha="right", rotation_mode="anchor", **slant, **style)
        axes.set_yticks(places, labels, **style)
    else:
        place = "in order of likeness" if by_likeness else "number in the file"
        axes.set(xlabel=f"Query ({place})", ylabel=f"Target ({place})")
    if count <= _MOST_NUMBERED:
        _write_numbers(axes, image, values)
    return figure


def _colour_range(values: NDArray[Any]) -> tuple[float, float]:
    """Little more than the range off the diagonal, whose extremes would flatten the rest."""
    count = len(values)
    low, high = _extremes(values)
    if not low < high:
        return (low - 1, low + 1) if low == high else (0, 1)
    # Laid out in rows one longer than the matrix's, the diagonal becomes a column.
    least, most = _extremes(values.reshape(-1)[1:].reshape(count - 1, count + 1)[:, :-1])
    if not least < most:
        return low, high
    room = (most - least) / 5
    return max(low, least - room), min(high, most + room)


def _extremes(values: NDArray[Any]) -> tuple[float, float]:
    """NaN only if all the values are."""
    return float(np.fmin.reduce(values, None)), float(np.fmax.reduce(values, None))


def _coarse(values: NDArray[Any]) -> NDArray[Any]:
    """The means of squares of cells, where there are more cells than a picture has pixels."""
    starts = np.arange(0, len(values), step := -(-len(values) // _MOST_PIXELS))
    if step == 1:
        return values
    rows = []
    for band in np.split(values, starts[1:]):
        sums = np.add.reduceat(np.nansum(band, axis=0), starts)
        counts = np.add.reduceat((~np.isnan(band)).sum(axis=0), starts)
        rows.append(sums / np.where(counts, counts, np.nan))
    return np.array(rows)


def _write_numbers(axes: Axes, image: AxesImage, values: NDArray[Any]) -> None:
    places = 2 if np.nanmax(abs(values), initial=0) <= 1 and values.dtype.kind == "f" else None
    for (row, column), value in np.ndenumerate(values):
        if not np.isnan(value):
            text = f"{value:.15g}" if places is None else f"{value:.{places}f}"
            is_dark = sum(image.cmap(image.norm(value))[:3]) < 1.7
            size = min(10, 330 / len(values) / max(len(text), 3))
            style = {"color": "white" if is_dark else "black", "fontsize": size}
            axes.text(column + 1, row + 1, text, style, ha="center", va="center")
