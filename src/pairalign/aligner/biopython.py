"""The scoring and mode of one of Biopython's `PairwiseAligner`s."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from pairalign.errors import InputError, warn
from pairalign.scoring import Scoring
from pairalign.sequences import class_names

_ENDS = ("left_deletion", "right_deletion", "left_insertion", "right_insertion")
"""Their names for the four ends, in our order."""

_INFINITE = 1_000_000
"""The cost that stands for an infinite one."""


def scoring_and_mode(theirs: Any) -> tuple[Scoring, str]:
    """What gives the same scores."""
    if not any(name.endswith(".PairwiseAligner") for name in class_names(theirs)):
        raise InputError(f"give a Bio.Align.PairwiseAligner, not {type(theirs).__name__}")
    if theirs.algorithm.startswith("Waterman-Smith-Beyer"):
        names = [
            name for name in ("insertion_score", "deletion_score") if _is_function(theirs, name)
        ]
        raise InputError(
            f"the aligner has a gap function as its {' and '.join(names)}; only costs of the form "
            "open + k * extend can be taken, or with gap_open2 the cheaper of two such"
        )
    keywords: dict[str, Any] = _pairs(theirs)
    keywords["insertion"] = _gap(theirs, "internal_insertion")
    keywords["deletion"] = _gap(theirs, "internal_deletion")
    if theirs.mode == "local":
        return Scoring(**keywords), "local"
    usual = [keywords["deletion"]] * 2 + [keywords["insertion"]] * 2
    given = [_gap(theirs, end) for end in _ENDS]
    ends = [(None, None) if own == other else own for own, other in zip(given, usual, strict=True)]
    keywords["end_gap_open"], keywords["end_gap_extend"] = zip(*ends, strict=True)
    return Scoring(**keywords), "global"


def _is_function(theirs: Any, name: str) -> bool:
    try:
        return callable(getattr(theirs, name))
    except ValueError:  # It stands for several numbers, which differ.
        return False


def _pairs(theirs: Any) -> dict[str, Any]:
    if (matrix := theirs.substitution_matrix) is not None:
        scores = _rounded(np.array(matrix), "substitution_matrix")
        alphabet = getattr(matrix, "alphabet", range(len(scores)))
        return {"matrix": scores, "alphabet": alphabet, "u_is_t": False}
    match, mismatch = (_number(theirs, f"{kind}_score") for kind in ("match", "mismatch"))
    wildcard = theirs.wildcard or ""
    if mismatch <= min(match, 0) and wildcard.isascii() and wildcard != "-":
        return {"match": match, "mismatch": mismatch, "wildcard": wildcard or None, "text": True}
    # Only a matrix can say the rest.
    letters = list(dict.fromkeys([*map(chr, range(128)), *wildcard]))
    known = np.array([letter != wildcard for letter in letters])
    scores = np.where(np.eye(len(letters)), match, mismatch) * np.outer(known, known)
    return {"matrix": scores, "alphabet": letters}


def _gap(theirs: Any, kind: str) -> tuple[float, float]:
    """Their opening is a gap's first letter, which for us is an opening and an extension."""
    names = f"open_{kind}_score", f"extend_{kind}_score"
    first, each = (_number(theirs, name) for name in names)
    for name, score in zip(names, (first, each), strict=True):
        if score > 0:
            raise InputError(
                f"the aligner's {name} is {score}, so a gap would earn; give 0 or less"
            )
    return round(each - first, 3), -each


def _number(theirs: Any, name: str) -> float:
    score = getattr(theirs, name)
    if score < -_INFINITE:
        warn(f"the aligner's {name} is {score}, which is taken as {-_INFINITE:,}")
        return -_INFINITE
    return float(_rounded(np.array(score), name))


def _rounded(scores: NDArray[Any], name: str) -> NDArray[Any]:
    rounded = scores.round(3)
    if not np.allclose(scores, rounded, rtol=0, atol=1e-6, equal_nan=True):
        warn(f"the aligner's {name} is rounded to three decimal places")
    return rounded
