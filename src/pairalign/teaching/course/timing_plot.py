"""Running times as a figure."""

from collections.abc import Iterable, Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

_STYLES = (("#d55e00", "o"), ("#cc79a7", "s"), ("#0072b2", "^"), ("#009e73", "D"))
_FEW_LETTERS = 32
"""The close-up ends here, not far past where the plain recursion must give up."""

Curves = dict[str, list[tuple[int, float]]]


def draw_timings(timings: Iterable[tuple[str, int, float]], methods: Sequence[str]) -> Figure:
    """Seconds against M + N for each (method, letters, seconds). `methods` fixes the colours.

    Quadratic growth is a straight line when both axes are logarithmic. Exponential growth is one
    when only the time is, so short inputs get a close-up of that kind.
    """
    curves: Curves = {method: [] for method in methods}
    for method, letters, seconds in timings:
        curves[method].append((letters, seconds))
    sizes = {letters for points in curves.values() for letters, _ in points}
    close_up = sum(size <= _FEW_LETTERS for size in sizes) > 1
    figure = Figure(figsize=(12 if close_up else 8, 5.2), layout="constrained")
    figure.suptitle("Time to find the edit distance and the alignment", size=15, weight="bold")
    panels = figure.subplots(1, 1 + close_up, sharey=True, squeeze=False)[0]
    if close_up:
        _plot(panels[0], curves, _FEW_LETTERS)
        panels[0].xaxis.set_major_locator(MaxNLocator(integer=True))
        panels[0].set(xlabel="M + N (letters)", title="Here exponential growth is a straight line")
    whole = panels[-1]
    _plot(whole, curves, max(sizes))
    whole.set(xscale="log", xlabel="M + N (letters, log scale)")
    whole.set_title("Here quadratic growth is a straight line of slope 2")
    _guide(whole, curves)
    panels[0].set_ylabel("seconds (log scale)")
    figure.legend(*whole.get_legend_handles_labels(), loc="outside lower center", ncols=5)
    return figure


def _plot(axes: Axes, curves: Curves, most_letters: int) -> None:
    for (method, points), (colour, marker) in zip(curves.items(), _STYLES, strict=False):
        shown = [point for point in points if point[0] <= most_letters]
        sizes, times = [size for size, _ in shown], [time for _, time in shown]
        if shown:
            axes.plot(sizes, times, color=colour, marker=marker, markersize=4.5, label=method)
    axes.set_yscale("log")
    axes.grid(color="#e3e6ea")
    axes.spines[["top", "right"]].set_visible(False)


def _guide(axes: Axes, curves: Curves) -> None:
    """A line of slope 2 to compare with, a little below the last point of the last curve."""
    letters, seconds = [points for points in curves.values() if points][-1][-1]
    sizes, times = [letters / 10, letters], [seconds / 400, seconds / 4]
    axes.plot(sizes, times, "--", color="#7d8896", label="(M + N)², for comparison")
