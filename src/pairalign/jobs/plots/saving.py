"""Writing a figure as PNG, SVG or PDF."""

import warnings
from typing import IO

import matplotlib
from matplotlib.figure import Figure


def save(figure: Figure, file: IO[bytes], format: str) -> None:
    """Write a figure without a date or random names, so that equal figures give equal files."""
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(format)
    with matplotlib.rc_context({"svg.hashsalt": "pairalign"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # It would warn of each letter.
        figure.savefig(file, format=format, dpi=150, metadata=undated, bbox_inches="tight")
