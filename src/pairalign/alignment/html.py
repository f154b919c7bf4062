"""An alignment in a notebook."""

from html import escape
from itertools import islice
from typing import TYPE_CHECKING

from pairalign.alignment.rows import GAP, MATCH, MISMATCH, SIMILAR, WILD, Rows
from pairalign.alignment.text import LABEL, WIDTH, summary, view

if TYPE_CHECKING:
    from pairalign.alignment import Alignment

_MOST_BLOCKS = 50
# Translucent, so that they suit light and dark themes.
_STYLES = {
    SIMILAR: "background:#56b4e955",
    MISMATCH: "background:#d55e0066",
    GAP: "background:#88888844",
    WILD: "opacity:.5",
    LABEL: "opacity:.65",
}
_FRAME = "margin:0;line-height:1.25;white-space:pre;max-height:32em;overflow:auto"


def as_html(alignment: "Alignment") -> str:
    """The summary and the coloured view. All of it is in <pre>, where MathJax leaves `$` alone."""
    rows = Rows.of(alignment)
    facts = (f"<b>{label + ':':<10}</b>{escape(text)}" for label, text in summary(alignment, rows))
    parts = ["\n".join(facts), *islice(view(alignment, rows, _paint), _MOST_BLOCKS)]
    if (more := len(rows.marks) - _MOST_BLOCKS * WIDTH) > 0:
        parts.append(f"<i>and {more:,} more columns: see print(), differences() or plot()</i>")
    return f'<pre style="{_FRAME}">' + "\n\n".join(parts) + "</pre>"


def _paint(text: str, role: str) -> str:
    return escape(text) if role == MATCH else f'<span style="{_STYLES[role]}">{escape(text)}</span>'
