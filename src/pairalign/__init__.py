"""Exact pairwise alignment of DNA, RNA and protein sequences.

>>> import pairalign as pa
>>> pa.align("GATTACA", "GATCA").aligned_query
'GAT--CA'
"""

from importlib import import_module
from typing import TYPE_CHECKING

from pairalign.aligner import Aligner, align, score
from pairalign.alignment import Alignment, Hit
from pairalign.errors import InputError, PairalignWarning
from pairalign.formats.reader import read
from pairalign.formats.writers import write
from pairalign.modes import FreeEnds
from pairalign.monitor import Monitor
from pairalign.scoring import Scoring
from pairalign.sequences import Record

if TYPE_CHECKING:
    from pairalign.jobs.matrix import matrix
    from pairalign.jobs.overlap import overlap
    from pairalign.jobs.search import search
    from pairalign.jobs.stream import align_stream
    from pairalign.study.columns import score_rows
    from pairalign.study.optima import count_optimal, optimal_alignments
    from pairalign.study.repeats import top_local
    from pairalign.study.tables import table

__version__ = "0.1.0"
__all__ = [
    "Aligner",
    "Alignment",
    "FreeEnds",
    "Hit",
    "InputError",
    "Monitor",
    "PairalignWarning",
    "Record",
    "Scoring",
    "align",
    "align_stream",
    "count_optimal",
    "matrix",
    "optimal_alignments",
    "overlap",
    "read",
    "score",
    "score_rows",
    "search",
    "table",
    "top_local",
    "write",
]

_LAZY = {
    "align_stream": "jobs.stream",
    "count_optimal": "study.optima",
    "matrix": "jobs.matrix",
    "optimal_alignments": "study.optima",
    "overlap": "jobs.overlap",
    "score_rows": "study.columns",
    "search": "jobs.search",
    "table": "study.tables",
    "top_local": "study.repeats",
}
"""The module of each name that is imported on first use, to keep start-up short."""

if not TYPE_CHECKING:  # Or type checkers would accept any misspelt name.

    def __getattr__(name: str) -> object:
        if name not in _LAZY:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_LAZY[name]}"), name)

    def __dir__() -> list[str]:
        return [*globals(), *_LAZY]
