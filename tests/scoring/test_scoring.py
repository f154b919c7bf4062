"""Scorings, and how they read letters."""

import pickle
from decimal import Decimal

import numpy as np
import pytest

import pairalign as pa

both_engines = pytest.mark.parametrize("engine", ["native", "numpy"])


@pytest.mark.parametrize(
    ("name", "target", "query", "score"),
    [
        ("dna", "ACGT", "acgu", 8),
        ("dna", "ACGTT", "AGGT", 2 * 3 - 3 - 7),
        ("protein", "WWCW", "WWW", 3 * 11 - 12),
        ("edit", "kitten", "sitting", -3),
        ("distance", "AACAGTTACC", "TAAGGTCA", -7),
        ("transitions", "ACGTN", "GTGAA", -(2 + 2 + 4 + 4)),
        ("transitions", "ACGT", "ACT", -8),
    ],
)
@both_engines
def test_presets(name, target, query, score, engine):
    assert pa.score(target, query, pa.Scoring.preset(name), engine=engine) == score


@both_engines
def test_decimals_are_exact(engine):
    scoring = pa.Scoring(0.1, -0.001, Decimal("0.25"), np.float32(0.5))
    assert pa.score("A" * 3, "A" * 3, scoring, engine=engine) == 0.3
    assert pa.score("AAC", "AAGT", scoring, engine=engine) == -0.551
    assert pa.Scoring(match=0.1 + 0.2) == pa.Scoring(match=0.3)


def test_whole_numbers_give_an_int():
    assert type(pa.score("AC", "AC", pa.Scoring(2.0, -3.0, 5.0, 2.0))) is int


def test_values_left_out():
    assert pa.Scoring(u_is_t=True) == pa.Scoring.preset("dna")
    assert str(pa.Scoring(matrix="blosum62")) == "BLOSUM62, gaps 11 + k"
    assert pa.Scoring(1, -1, gap_extend=1) == pa.Scoring(1, -1, gap=1) == pa.Scoring(1, -1, 0, 1)
    assert str(pa.Scoring(matrix="BLOSUM62", gap=4)) == "BLOSUM62, gaps 4k"
    assert pa.Scoring.costs() == pa.Scoring.preset("edit")


@pytest.mark.parametrize("make", [pa.Scoring, pa.Scoring.costs])
@pytest.mark.parametrize("pairs", [{}, {"iupac": True}, {"matrix": {"AA": 0, "TT": 0, "AT": 0}}])
def test_scorings_that_treat_u_differently_print_differently(make, pairs):
    apart, alike = (make(**pairs, u_is_t=value) for value in (False, True))
    assert str(apart) == f"{alike}, U is not T" or str(alike) == f"{apart}, U is T"
    assert "u_is_t=True" in repr(alike)
    if "matrix" not in pairs:
        assert [eval(repr(each), vars(pa)) for each in (apart, alike)] == [apart, alike]


def test_the_dna_preset_prints_without_a_remark():
    assert str(pa.Scoring.preset("dna")) == "match 2, mismatch -3, gaps 5 + 2k"
    assert str(pa.Scoring()) == "match 2, mismatch -3, gaps 5 + 2k, U is not T"


@both_engines
@pytest.mark.parametrize("strand", ["forward", "reverse"])
def test_inosine_pairs_with_anything(engine, strand):
    found = pa.align("ACGTNAT", "IIIIIII", pa.Scoring(iupac=True), strand=strand, engine=engine)
    assert (found.cigar, found.score) == ("7=", 14)
    assert pa.score("A", "I", pa.Scoring(matrix="EDNAFULL"), engine=engine) == -2
    assert pa.align("AI", "II", "dna", engine=engine).cigar == "1X1="


def test_a_gap_costs_the_cheaper_piece():
    scoring = pa.Scoring(gap_open=4, gap_extend=2, gap_open2=24, gap_extend2=1)
    assert [scoring.gap_cost(k) for k in (0, 1, 20, 30)] == [0, 6, 44, 54]


@pytest.mark.parametrize(
    "matrix",
    [
        {("A", "A"): 3, ("A", "C"): -1, ("C", "C"): 5},
        {"aa": 3, "ca": -1, "cc": 5},
        {"A": {"A": 3, "C": -1}, "C": {"A": -1, "C": 5}},
    ],
)
def test_mappings(matrix):
    assert pa.score("AACC", "ACAC", pa.Scoring(matrix=matrix)) == 3 - 1 - 1 + 5


def test_biopython_matrix():
    from Bio.Align import substitution_matrices

    theirs = pa.Scoring(matrix=substitution_matrices.load("BLOSUM62"))
    assert theirs == pa.Scoring.preset("protein")


@both_engines
def test_matrix_rows_are_the_target(engine):
    scoring = pa.Scoring(matrix={"AA": 1, "CC": 1, "AC": 7, "CA": -2})
    assert [pa.score(*pair, scoring, engine=engine) for pair in ("AC", "CA")] == [7, -2]


def test_cost_matrix():
    scoring = pa.Scoring.costs(matrix={"AA": 0, "CC": 0, "AC": 1.5}, gap=2)
    assert pa.align("AAC", "CC", scoring).distance == 3.5
    assert pa.align("AAC", "CC").distance is None


@both_engines
def test_letters(engine):
    def cigar(target, query, scoring):
        return pa.align(target, query, scoring, engine=engine).cigar

    assert cigar("ANNT", "ANCU", pa.Scoring()) == "2=2X"
    assert cigar("ANRT", "ACCU", pa.Scoring(iupac=True)) == "2=1X1="
    assert cigar("ACGU", "ACGT", pa.Scoring(matrix="EDNAFULL")) == "4="
    assert cigar("WUUW", "WUOW", "protein") == "2=1X1="
    assert cigar("Straße1", "STRAéE1", "edit") == "4=1X2="
    assert cigar("É", "é", "edit") == "1="
    assert pa.score("U", "A", "protein", engine=engine) == pa.score("X", "A", "protein")
    assert pa.score("E", "A", pa.Scoring(matrix="NUC.4.4"), engine=engine) == -2


def test_scorings_are_values():
    scoring = pa.Scoring.costs(2, 3, gap_open=1)
    assert pickle.loads(pickle.dumps(scoring)) == scoring
    assert eval(repr(scoring), vars(pa)) == scoring
    assert len({scoring, pa.Scoring.costs(2, 3, gap_open=1), pa.Scoring(0, -2, 1, 3)}) == 2
    with pytest.raises(AttributeError):
        scoring.match = 1


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"mismatch": 4}, "give -4"),
        ({"match": -5, "mismatch": -1}, "below mismatch"),
        ({"gap_open": -5}, "gap_open is -5.*give 5"),
        ({"gap_extend": -0.5}, "gap_extend is -0.5.*give 0.5"),
        ({"match": float("nan")}, "match is nan; give a finite"),
        ({"gap_open": float("inf")}, "finite"),
        ({"match": 10**400}, "too large"),
        ({"match": 1e10}, "too large"),
        ({"match": 1 / 3}, "three decimal places"),
        ({"gap_extend": 1e-9}, "three decimal places"),
        ({"match": "2"}, "must be a number"),
        ({"matrix": "BLOSUM26"}, "Did you mean 'BLOSUM62'"),
        ({"matrix": "BLOSUM62", "match": 1}, "leave out match"),
        ({"matrix": {"AA": 1, "CC": 1}}, "no value for A against C"),
        ({"matrix": {"AA": float("nan")}}, "A against A is nan"),
        ({"matrix": 62}, "a name, a path or a mapping"),
        ({"gap": 1, "gap_open": 2}, "linear gaps: leave out gap_open"),
        ({"gap": 1, "gap_extend": 1}, "linear gaps: leave out"),
        ({"gap": -2}, "gap is -2.*give 2"),
        ({"gap_open2": 5}, "both gap_open2 and gap_extend2"),
    ],
)
def test_bad_scorings(values, message):
    with pytest.raises(pa.InputError, match=message):
        pa.Scoring(**values)


def test_bad_costs_and_presets():
    with pytest.raises(pa.InputError, match="give 1"):
        pa.Scoring.costs(mismatch=-1)
    with pytest.raises(pa.InputError, match="has negative values"):
        pa.Scoring.costs(matrix="BLOSUM62")
    with pytest.raises(pa.InputError, match="Did you mean 'protein'"):
        pa.Scoring.preset("protien")
    with pytest.raises(pa.InputError, match='mode="semiglobal"'):
        pa.Scoring.preset("needle")


@pytest.mark.parametrize("names", ["gap_{}", "gap_{}2", "end_gap_{}"])
def test_biopythons_gap_scores_are_converted(names):
    opening, extend = names.format("open"), names.format("extend")
    with pytest.raises(pa.InputError, match=f"Biopython.* give 9.5, and {extend} 0.5$"):
        pa.Scoring(**{opening: -10, extend: -0.5})
    with pytest.raises(pa.InputError, match=f"give 10 less the value of {extend}$"):
        pa.Scoring.costs(**{opening: -10})
    with pytest.raises(pa.InputError, match="no value is equal"):
        pa.Scoring(**{opening: -1, extend: -2})
