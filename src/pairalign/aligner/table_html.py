"""A table in a notebook."""

import math
from collections.abc import Collection
from html import escape
from typing import TYPE_CHECKING, Any

from numpy.typing import NDArray

from pairalign.files.escape import printable

if TYPE_CHECKING:
    from pairalign.aligner.tables import ScoreTable

MOST_SHOWN = 40
"""Rows or columns. Of a larger table, only the corner where the path starts is shown."""

# Translucent, so that they suit light and dark themes.
_CELL = "border:1px solid #88888844;padding:.15em .45em;text-align:right;white-space:pre"
_ON_PATH = ";background:#f59e0b55;font-weight:bold"
_ARROWS = {"prefixes": {4: "←", 1: "↖", 2: "↑"}, "suffixes": {2: "↓", 1: "↘", 4: "→"}}


def notebook_view(table: "ScoreTable", grids: list[str]) -> str:
    """Grids side by side, under what they show. MathJax is told to leave `$` alone."""
    found, (rows, columns) = table.alignment, table.scores.shape
    result = f"Score {found.score}" if found.distance is None else f"Cost {found.distance}"
    note = f"{found.scoring}. The target runs down, the query across, and the path is shaded."
    if max(rows, columns) > MOST_SHOWN:
        i, j = (side.start for side in _window(table))
        note += f" This is the part from [{i}, {j}] of {rows:,} by {columns:,} cells."
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{result}</b>; {escape(note)}</p>'
        f'<div style="display:flex;flex-wrap:wrap;gap:1.5em">{"".join(grids)}</div></div>'
    )


def grid(
    table: "ScoreTable",
    scores: NDArray[Any],
    path: Collection[tuple[int, int]],
    title: str = "",
    moves: NDArray[Any] | None = None,
) -> str:
    """One score for each cell, between the letters. Costs are shown as such."""
    side, top = table.edge_letters()
    rows, columns = _window(table)
    sign = -1 if table.alignment.scoring.is_costs else 1

    def label(letter: str) -> str:
        return f'<th style="text-align:center">{escape(printable(letter))}</th>'

    def cell(i: int, j: int) -> str:
        bits = 0 if moves is None else moves[i, j]
        arrows = "".join(arrow for bit, arrow in _ARROWS[table.by].items() if bits & bit)
        marks = arrows and f'<small style="opacity:.6">{arrows} </small>'
        style = _CELL + _ON_PATH * ((i, j) in path)
        return f'<td style="{style}">{marks}{number(sign * scores.item(i, j))}</td>'

    lines = [label("") + "".join(label(top[j]) for j in columns)]
    lines += [label(side[i]) + "".join(cell(i, j) for j in columns) for i in rows]
    caption = title and f'<caption style="caption-side:top">{title}</caption>'
    body = "".join(f'<tr style="background:none">{line}</tr>' for line in lines)
    return f'<table style="border-collapse:collapse;margin:0">{caption}{body}</table>'


def number(value: float) -> str:
    """A score without needless decimals."""
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    return str(int(value)) if value == int(value) else str(value)


def _window(table: "ScoreTable") -> list[range]:
    return [
        range(size)[max(min(start, size - MOST_SHOWN), 0) :][:MOST_SHOWN]
        for start, size in zip(table.path[0].tolist(), table.scores.shape, strict=True)
    ]
