"""Exact pairwise alignment of DNA, RNA and protein sequences.

>>> import pairalign as pa
>>> pa.align("GATTACA", "GATCA").aligned_query
'GAT--CA'
"""

from importlib import import_module
from typing import TYPE_CHECKING

from pairalign import released  # noqa: F401  Makes released paths importable.

if TYPE_CHECKING:
    from pairalign.aligner import Aligner, align, score
    from pairalign.aligner.arrays import align_scores
    from pairalign.aligner.columns import Column, ScoredRows, score_rows
    from pairalign.aligner.optima import count_optimal, optimal_alignments
    from pairalign.aligner.tables import Candidate, ScoreTable, table
    from pairalign.aligner.top_local import top_local
    from pairalign.alignment import Alignment, Hit
    from pairalign.alignment.batch import AlignmentBatch
    from pairalign.alignment.product import Product
    from pairalign.comparison import compare
    from pairalign.comparison.changes import Change
    from pairalign.comparison.result import Comparison
    from pairalign.errors import InputError, PairalignWarning
    from pairalign.formats.reader import read
    from pairalign.formats.writers import write
    from pairalign.jobs.identities import SimilarPair, similar_pairs
    from pairalign.jobs.locate import locate, products
    from pairalign.jobs.matrix import matrix
    from pairalign.jobs.overlaps import overlap
    from pairalign.jobs.search import search
    from pairalign.jobs.stream import align_stream
    from pairalign.matrices.profile import Profile
    from pairalign.modes import FreeEnds
    from pairalign.monitor import Monitor
    from pairalign.scoring import Scoring
    from pairalign.sequences import Record

__version__ = "0.3.0"
__all__ = [
    "Aligner",
    "Alignment",
    "AlignmentBatch",
    "Candidate",
    "Change",
    "Column",
    "Comparison",
    "FreeEnds",
    "Hit",
    "InputError",
    "Monitor",
    "PairalignWarning",
    "Product",
    "Profile",
    "Record",
    "ScoreTable",
    "ScoredRows",
    "Scoring",
    "SimilarPair",
    "align",
    "align_scores",
    "align_stream",
    "compare",
    "count_optimal",
    "locate",
    "matrix",
    "optimal_alignments",
    "overlap",
    "products",
    "read",
    "score",
    "score_rows",
    "search",
    "similar_pairs",
    "table",
    "top_local",
    "write",
]

_HOMES = {
    "AlignmentBatch": "alignment.batch",
    "ScoredRows": "aligner.columns",
    "Column": "aligner.columns",
    "ScoreTable": "aligner.tables",
    "Candidate": "aligner.tables",
    "Aligner": "aligner",
    "Alignment": "alignment",
    "FreeEnds": "modes",
    "Hit": "alignment",
    "InputError": "errors",
    "Monitor": "monitor",
    "PairalignWarning": "errors",
    "Product": "alignment.product",
    "Profile": "matrices.profile",
    "Record": "sequences",
    "Scoring": "scoring",
    "align": "aligner",
    "align_scores": "aligner.arrays",
    "align_stream": "jobs.stream",
    "Change": "comparison.changes",
    "Comparison": "comparison.result",
    "compare": "comparison",
    "count_optimal": "aligner.optima",
    "locate": "jobs.locate",
    "matrix": "jobs.matrix",
    "optimal_alignments": "aligner.optima",
    "overlap": "jobs.overlaps",
    "products": "jobs.locate",
    "read": "formats.reader",
    "score": "aligner",
    "score_rows": "aligner.columns",
    "search": "jobs.search",
    "SimilarPair": "jobs.identities",
    "similar_pairs": "jobs.identities",
    "table": "aligner.tables",
    "top_local": "aligner.top_local",
    "write": "formats.writers",
    # Not public, but named by pickles, and so here for good.
    "ArrayScoring": "scoring.cells",
    "Breakpoint": "comparison.events",
    "Read": "comparison.samples",
    "Boundary": "modes",
    "Difference": "differences",
    "Feature": "formats.annotation.features",
    "Gap": "comparison.placement",
    "ItemAlignment": "alignment.items",
    "ItemMatrix": "matrices.array",
    "Listed": "packed.listed",
    "Matrix": "matrices",
    "Options": "options",
    "Packed": "packed",
    "Part": "formats.annotation.features",
    "Placement": "comparison.placement",
    "ProfileScoring": "scoring.profile",
    "Reading": "comparison.peaks",
    "Reference": "comparison.reference",
    "ScaledScoring": "scoring.scaled",
    "Table": "engines.reference.table",
    "Texts": "packed.texts",
    "Trace": "packed.trace",
    "TranslatedHit": "alignment.translated",
    "_restored": "alignment.paths",
}
"""The module of each name, imported on first use: the command starts sooner, and is ready for
Ctrl-C before NumPy loads."""

if not TYPE_CHECKING:  # Or type checkers would accept any misspelt name.

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        globals()[name] = getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
