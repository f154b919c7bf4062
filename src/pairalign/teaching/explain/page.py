"""The table as one HTML page that needs no network, on which to step through the algorithm.

All the arithmetic is done here. The page's script only reveals it.
"""

import json
from importlib.resources import files
from string import Template
from typing import Any

import numpy as np

from pairalign.aligner.columns import ScoredRows
from pairalign.errors import InputError
from pairalign.teaching.explain.explanation import Explanation, edge_letters, span

MAX_PAGE_CELLS = 40_000
"""Cells on a page. With more, browsers grow sluggish."""


def check_size(target: str, query: str) -> None:
    """Refuse a pair whose table is too large for a page."""
    rows, columns = len(target) + 1, len(query) + 1
    if rows * columns > MAX_PAGE_CELLS:
        raise InputError(
            f"a table of {rows:,} by {columns:,} cells is past a page's limit of "
            f"{MAX_PAGE_CELLS:,} cells; write a .png, .svg or .pdf for a heat map"
        )


def page(explained: Explanation) -> str:
    """The whole document."""
    assets = files(__package__) / "assets"
    template, style, script = (
        (assets / f"page.{kind}").read_text("utf-8") for kind in ("html", "css", "js")
    )
    # The user's text reaches the page only as JSON, and without "<" it cannot end its element.
    data = json.dumps(_data(explained), separators=(",", ":")).replace("<", "\\u003c")
    return Template(template).substitute(style=style, script=script, data=data)


def _data(explained: Explanation) -> dict[str, Any]:
    table, found, shown = explained.table, explained.alignment, explained.shown
    side, top = edge_letters(table)

    def columns(rows: ScoredRows) -> list[list[str]]:
        return [[a, b, operation, shown(score)] for a, b, operation, score in rows.columns]

    return {
        "result": explained.result,
        "setting": explained.setting,
        "meaning": explained.meaning,
        "quantity": explained.quantity,
        "names": [found.target_id, found.query_id],
        "prefixes": table.by == "prefixes",
        "side": side,
        "top": top,
        # Cells go by their number in reading order.
        "values": list(map(shown, table.scores.ravel().tolist())),
        "candidates": [
            [
                [move, i * len(top) + j, shown(gain), shown(score)]
                for move, (i, j), gain, score in table.candidates(*cell)
            ]
            for cell in np.ndindex(table.scores.shape)
        ],
        "path": (table.path @ [len(top), 1]).tolist(),
        "crossed": [i * len(top) + j for i, j in table.crossed],
        "onCrossed": explained.on_crossed_cells,
        "span": span(found),
        "columns": columns(explained.rows),
        "own": explained.own and {"verdict": explained.verdict, "columns": columns(explained.own)},
    }
