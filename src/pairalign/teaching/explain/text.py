"""Tables and alignments as text. The path is in brackets, so that it shows without colour."""

from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from typing import Any

import click
from numpy.typing import NDArray

from pairalign.aligner.columns import ScoredRows
from pairalign.aligner.layers import SHORT_NAMES
from pairalign.aligner.table_html import number
from pairalign.aligner.tables import ScoreTable
from pairalign.alignment import Alignment
from pairalign.teaching.explain.explanation import Explanation, span

MAX_WHOLE_SIDE = 64
"""Rows or columns past which an explanation shows only a corner of the table, unless asked."""

MOVES_KEY = "\\ pair, | deletion, - insertion, . start"

_CORNER = 12
_WIDTH = 100
_ALL = slice(None)


def explanation_lines(
    explained: Explanation, screen: int | None, *, whole: bool = False
) -> Iterator[str]:
    """Everything that `pairalign explain` prints. Only a `screen`'s width breaks up the table."""
    width = screen or _WIDTH
    table = explained.table
    yield explained.setting
    yield explained.meaning
    yield "The target runs down, the query across, and the path is in brackets."
    window = _ALL, _ALL
    if max(table.scores.shape) > MAX_WHOLE_SIDE and not whole:
        window = _corner(table)
        rows, columns = table.scores.shape
        yield (
            f"This is the part from [{window[0].start}, {window[1].start}] of {rows:,} by "
            f"{columns:,} cells. For all, add --whole or -o table.png."
        )
    yield ""
    yield from grid_lines(table, table.scores, explained.shown, screen, window)
    yield ""
    if (layers := explained.layers) is not None:

        def in_ascii(score: float) -> str:
            return explained.shown(score).replace("∞", "inf")

        yield from explained.on_layers
        for name, title in explained.layer_titles.items():
            yield from ("", title)
            path = layers.cells_on_path(name)
            yield from grid_lines(table, layers[name], in_ascii, screen, window, path)
        yield ""
    yield f"{explained.result}: {span(explained.alignment)}"
    if explained.count >= 10**15:
        yield f"The exact count is {Decimal(explained.count):f}."
    passed = [SHORT_NAMES[name] for name in layers.path] if layers else []
    passed = passed[1:] if table.by == "prefixes" else passed[:-1]
    yield from _column_lines(explained, explained.rows, width, passed)
    if explained.own is not None:
        yield ""
        yield explained.verdict
        yield from _column_lines(explained, explained.own, width)
    for rank, other in enumerate(explained.others, 2):
        yield ""
        yield f"Optimum {rank}: {span(other)}"
        yield from row_lines(other, width)


def grid_lines(
    table: ScoreTable,
    cells: NDArray[Any],
    show: Callable[[Any], str] = number,
    width: int | None = None,
    window: tuple[slice, slice] = (_ALL, _ALL),
    marked: set[tuple[int, int]] | None = None,
) -> Iterator[str]:
    """One value for each cell of a table. Columns that would pass `width` follow in blocks."""
    side, top = table.edge_letters()
    rows, columns = range(len(side))[window[0]], range(len(top))[window[1]]
    texts = [list(map(show, row)) for row in cells[window].tolist()]
    size = max(len(text) for row in texts for text in row)
    path = set(map(tuple, table.path.tolist())) if marked is None else marked
    at_once = len(columns) if width is None else max((width - 2) // (size + 2), 1)

    def cell(i: int, j: int) -> str:
        text = texts[i - rows.start][j - columns.start]
        if (i, j) not in path:
            return f" {text:>{size}} "
        return " " * (size - len(text)) + click.style(f"[{text}]", fg="yellow", bold=True)

    for first in range(0, len(columns), at_once):
        block = columns[first : first + at_once]
        if first:
            yield ""
        yield ("  " + "".join(f" {top[j]:>{size}} " for j in block)).rstrip()
        for i in rows:
            yield (f"{side[i]:<2}" + "".join(cell(i, j) for j in block)).rstrip()


def move_marks(moves: int) -> str:
    """A cell of `ScoreTable.moves`, as in `MOVES_KEY`."""
    return "".join(mark for bit, mark in ((4, "-"), (1, "\\"), (2, "|")) if moves & bit) or "."


def row_lines(found: Alignment, width: int | None = None) -> Iterator[str]:
    """The two gapped rows, with a bar at each match."""
    bars = "".join(("|" if op == "=" else " ") * length for length, op in found.operations)
    rows = found.aligned_target, bars, found.aligned_query
    width = width or len(bars) or 1
    for first in range(0, len(bars), width):
        if first:
            yield ""
        yield from (row[first : first + width].rstrip() for row in rows)


def _corner(table: ScoreTable) -> tuple[slice, slice]:
    """The part of a large table in which the path starts."""
    i, j = (
        max(min(int(start), size - _CORNER), 0)
        for start, size in zip(table.path[0], table.scores.shape, strict=True)
    )
    return slice(i, i + _CORNER), slice(j, j + _CORNER)


def _column_lines(
    explained: Explanation, rows: ScoredRows, width: int, layers: Sequence[str] = ()
) -> Iterator[str]:
    """Each column's letters over what it earns or costs."""
    columns = [(a, b, explained.shown(score)) for a, b, _, score in rows.columns]
    size = 1 + max((len(text) for *_, text in columns), default=0)
    at_once = max((width - 7) // size, 1)
    for first in range(0, len(columns), at_once):
        yield ""
        block = zip(*columns[first : first + at_once], strict=True)
        for label, texts in zip(("target", "query", explained.quantity), block, strict=True):
            yield f"{label:<7}" + "".join(text.rjust(size) for text in texts)
        if layers:
            yield "layer  " + "".join(name.rjust(size) for name in layers[first : first + at_once])
