"""Every listed matrix is the library's, value for value."""

import numpy as np
import pytest
from scoring_matrices import ScoringMatrix

import pairalign as pa
from pairalign.matrices import NEVER, matrix_names


def test_no_value_is_rounded():
    for name in matrix_names():
        theirs, scaled = ScoringMatrix.from_name(name), pa.Scoring(matrix=name).scaled
        codes = list(theirs.alphabet.encode().translate(scaled.codes))
        ours = scaled.matrix[np.ix_(codes, codes)] / scaled.scale
        expected = np.maximum([list(theirs[k]) for k in range(len(theirs))], NEVER)
        assert (ours.astype(np.float32) == expected.astype(np.float32)).all(), name


@pytest.mark.parametrize("engine", ["native", "numpy"])
def test_four_decimal_places(engine):
    scoring = pa.Scoring(matrix="PFASUM60", gap_open=9.5, gap_extend=0.125)
    assert pa.score("A" * 1000, "A" * 1000, scoring, engine=engine) == 4597.6
    assert pa.align("AA", "A", scoring, engine=engine).score == -5.0274
    assert pa.align("A", "A", scoring, engine=engine, min_score=4.598) is None
    assert scoring.gap_cost(3) == 9.875


@pytest.mark.parametrize("engine", ["native", "numpy"])
def test_a_pair_that_scores_minus_infinity_is_never_aligned(engine):
    assert ScoringMatrix.from_name("PAM1")["W", "C"] == -np.inf
    found = pa.align("W", "C", pa.Scoring(matrix="PAM1", gap=499.999), engine=engine)
    assert (found.gaps, found.score) == (2, -999.998)
    with pytest.warns(pa.PairalignWarning, match="minus infinity, which is rounded to -1000"):
        pa.Scoring(matrix="PAM1", gap=500)
