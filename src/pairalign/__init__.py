"""Exact pairwise alignment of DNA, RNA and protein sequences.

>>> import pairalign as pa
>>> pa.align("GATTACA", "GATCA").aligned_query
'GAT--CA'
"""

from pairalign.aligner import Aligner, align, score
from pairalign.alignment import Alignment, Hit
from pairalign.errors import InputError, PairalignWarning
from pairalign.modes import FreeEnds
from pairalign.monitor import Monitor
from pairalign.scoring import Scoring
from pairalign.sequences import Record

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
    "score",
]
