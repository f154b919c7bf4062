"""The table as one HTML page that needs no network, on which to step through the algorithm.

All the arithmetic is done here. The page's script only reveals it.
"""

import json
from importlib.resources import files
from string import Template
from typing import Any

import numpy as np

from pairalign.aligner.columns import ScoredRows
from pairalign.aligner.layers import LAYERS, SHORT_NAMES
from pairalign.errors import InputError
from pairalign.teaching.explain.explanation import Explanation, span

MAX_PAGE_CELLS = 40_000
"""Cells on a page. With more, browsers grow sluggish."""


def check_size(target: str, query: str, layers: bool = False) -> None:
    """Refuse a pair whose table is too large for a page."""
    rows, columns = len(target) + 1, len(query) + 1
    if layers and 4 * rows * columns > MAX_PAGE_CELLS:
        raise InputError(
            f"a table of {rows:,} by {columns:,} cells and its three layers are past a page's "
            f"limit of {MAX_PAGE_CELLS:,} cells; leave out --layers or -o"
        )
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
    data = json.dumps(_with_layers(_data(explained), explained), separators=(",", ":")).replace(
        "<", "\\u003c"
    )
    return Template(template).substitute(style=style, script=script, data=data)


def _data(explained: Explanation) -> dict[str, Any]:
    table, found, shown = explained.table, explained.alignment, explained.shown
    side, top = table.edge_letters()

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


def _with_layers(data: dict[str, Any], explained: Explanation) -> dict[str, Any]:
    """The cells of each layer are numbered on from those of the table."""
    layers, shown = explained.layers, explained.shown
    if layers is None:
        return data | {"layers": []}
    rows, columns = explained.table.scores.shape
    first = {name: (k + 1) * rows * columns for k, name in enumerate(LAYERS)}
    for name, title in explained.layer_titles.items():
        data.setdefault("layers", []).append({"name": SHORT_NAMES[name], "title": title})
        data["values"] += map(shown, layers[name].ravel().tolist())
        data["candidates"] += [
            [
                [
                    name if own else "start",
                    first[own or name] + i * columns + j,
                    shown(gain),
                    shown(score),
                ]
                for own, (i, j), gain, score in layers.candidates(name, *cell)
            ]
            for cell in np.ndindex(rows, columns)
        ]
    in_layers = [first[name] + cell for name, cell in zip(layers.path, data["path"], strict=True)]
    return data | {"layerPath": in_layers, "onLayers": " ".join(explained.on_layers)}
