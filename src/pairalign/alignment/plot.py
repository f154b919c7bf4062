"""A figure of alignments of one pair: the path, its drift off the diagonal, and the identity."""

import io
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, StrMethodFormatter
from numpy.typing import NDArray

from pairalign.alignment.cigar import corners
from pairalign.alignment.text import percent
from pairalign.alignment.wildcards import wild_columns
from pairalign.files.escape import clipped

if TYPE_CHECKING:
    from pairalign.alignment import Alignment

Vector: TypeAlias = NDArray[Any]

_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
_GREY = "#999999"
"""For the alignments after those, as more colours could not be told apart."""
_MOST_NUMBERED = 20
_MOST_POINTS = 2_000


class _NotebookFigure(Figure):
    """Shows in a notebook without pyplot, which would keep every figure alive."""

    def _repr_png_(self) -> bytes:
        picture = io.BytesIO()
        self.savefig(picture, format="png", dpi=100)
        return picture.getvalue()


def draw(alignments: Sequence["Alignment"]) -> Figure:
    """Draw one or more alignments of the same two sequences, best first."""
    best = alignments[0]
    figure = _NotebookFigure(figsize=(8, 7.5), dpi=150, layout="constrained")
    path, drift, identity = figure.subplots(3, sharex=True, height_ratios=(3, 1.1, 1.4))
    window = _window(best.target_end - best.target_start)
    for rank, alignment in enumerate(alignments):
        colour = _COLOURS[rank] if rank < len(_COLOURS) else _GREY
        style: dict[str, Any] = {"color": colour, "zorder": 2 + 1 / (rank + 2)}  # Best on top.
        across, down = np.array(corners(alignment.cigar)).T
        x = alignment.target_start + across
        y = alignment.query_start + down if alignment.strand == "+" else alignment.query_end - down
        path.plot(x, y, linewidth=1.6, label=_legend_entry(alignments, rank), **style)
        drift.plot(x, down - across, linewidth=1.2, **style)
        identity.plot(*sliding_identity(alignment, window), linewidth=1.2, **style)
        if len(alignments) > 1 and rank < _MOST_NUMBERED:
            path.annotate(
                str(rank + 1),
                (x[-1], y[-1]),
                (2, -2),
                textcoords="offset points",
                va="top",
                size=8,
                **style,
            )
    if len(alignments) > 1:
        path.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    path.set_xlim(_limits([(a.target_start, a.target_end) for a in alignments], len(best.target)))
    path.set_ylim(_limits([(a.query_start, a.query_end) for a in alignments], len(best.query)))
    _label(alignments, path, drift, identity, window)
    figure.align_ylabels()
    return figure


def sliding_identity(alignment: "Alignment", window: int) -> tuple[Vector, Vector]:
    """Target positions, and the percent identity of the columns within a window around each."""
    span = alignment.target_end - alignment.target_start
    if not span:
        return np.empty(0), np.empty(0)
    lengths, operations = map(np.array, zip((0, "="), *alignment.operations, strict=True))
    # An insertion takes up no target letters. A sliver of width keeps the positions rising.
    reached = np.cumsum(np.where(operations == "I", 1e-6, lengths))
    centres = np.linspace(0, span, min(span, _MOST_POINTS) + 1)
    low, high = centres - window / 2, centres + window / 2

    def within(amounts: Vector) -> Vector:
        total = np.cumsum(amounts)
        return np.asarray(np.interp(high, reached, total) - np.interp(low, reached, total))

    matches, columns = within(lengths * (operations == "=")), within(lengths)
    if alignment.scoring.wildcard:
        rows = alignment.aligned_target.encode(), alignment.aligned_query.encode()
        before = np.append(0, np.cumsum(wild_columns(alignment.scoring, *rows)))
        columns -= within(np.diff(before[np.cumsum(lengths)], prepend=0))
    # A window of nothing but wildcards leaves a break in the line.
    return alignment.target_start + centres, 100 * matches / np.where(
        columns > 1e-3, columns, np.nan
    )


def _legend_entry(alignments: Sequence["Alignment"], rank: int) -> str | None:
    """Each colour has its own, and all the grey lines share one."""
    if rank > len(_COLOURS):
        return None
    score, last = alignments[rank].score, alignments[-1].score
    if rank < len(_COLOURS) or rank + 1 == len(alignments):
        return f"{rank + 1}: score {score}"
    return f"{rank + 1} to {len(alignments)}: score {score}" + f" to {last}" * (last != score)


def _window(span: int) -> int:
    """A round number near a hundredth of the span, and enough letters to give a share."""
    sizes = (digit * 10**power for power in range(1, 10) for digit in (1, 2, 5))
    return int(next(size for size in sizes if size >= span / 150))


def _limits(spans: list[tuple[int, int]], length: int) -> tuple[float, float]:
    """The whole sequence, unless the aligned part would be lost in it."""
    low, high = min(start for start, _ in spans), max(end for _, end in spans)
    if not 0 < high - low < length / 5:
        low, high = 0, max(length, 1)
    margin = (high - low) / 100
    return low - margin, high + margin


def _label(
    alignments: Sequence["Alignment"], path: Axes, drift: Axes, identity: Axes, window: int
) -> None:
    best = alignments[0]
    target, query = clipped(best.target_id, 32), clipped(best.query_id, 32)
    result = f"score {best.score}" if best.distance is None else f"distance {best.distance}"
    known = best.length - best.wildcards
    facts = f"{result}, identity {percent(best.matches, known)} of {known:,} columns"
    if len(alignments) > 1:
        facts = f"best of {len(alignments)}: {facts}"
    strand = ", reverse strand" if best.strand == "-" else ""
    # Names are text even if they have dollar signs.
    path.set_title(f"{query} against {target}\n{facts}{strand}", parse_math=False, fontsize=11)
    path.set_ylabel(f"Position in {query}", parse_math=False)
    identity.set_xlabel(f"Position in {target}", parse_math=False)
    drift.set_ylabel("Letters inserted\nless deleted")
    drift.axhline(0, color="0.6", linewidth=0.6, zorder=1)
    low, high = drift.get_ylim()
    drift.set_ylim(min(low, -1.2), max(high, 1.2))
    identity.set_ylabel(f"Identity (%) over\n{window:,} letters")
    lowest = min(np.fmin.reduce(line.get_ydata(), initial=95) for line in identity.lines)
    margin = (100 - lowest) / 20
    identity.set_ylim(lowest - margin, 100 + margin)
    for axis, ticks in (path.xaxis, 7), (path.yaxis, 7), (drift.yaxis, 4), (identity.yaxis, 5):
        axis.set_major_locator(MaxNLocator(ticks, integer=True, steps=(1, 2, 2.5, 5, 10)))
        axis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    for axes in path, drift, identity:
        axes.grid(color="0.92")
        axes.spines[["top", "right"]].set_visible(False)
