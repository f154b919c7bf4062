"""Scoring two gapped rows."""

import random

import exhaustive
import pytest
from exhaustive import VALUES, gapped, scoring_of
from support import ALL_MODES, random_letters

import pairalign as pa


def rows_of(target, query, walk):
    return gapped(target, walk, "I"), gapped(query, walk, "D")


@pytest.mark.parametrize("values", VALUES, ids=str)
def test_any_rows_score_as_they_do_by_hand(values):
    rng = random.Random(str(values))
    target, query = random_letters(rng, 5, "AC"), random_letters(rng, 4, "AC")
    for walk in rng.sample(exhaustive.walks(5, 4), 20):
        found = pa.score_rows(*rows_of(target, query, walk), scoring_of(values))
        assert found.score == exhaustive.score_of(target, query, walk, values)
        assert found.score == sum(column.score for column in found.columns)
        assert (found.target, found.query) == (target, query)


@pytest.mark.parametrize("mode", ALL_MODES[:-1], ids=range(16))
def test_the_best_rows_score_the_optimum(mode):
    scoring = pa.Scoring(2, -3, 1, 1)
    for target, query in ("ACC", "CA"), ("CA", "GAC"):
        scores = [
            pa.score_rows(*rows_of(target, query, walk), scoring, mode=mode).score
            for walk in exhaustive.walks(len(target), len(query))
        ]
        assert max(scores) == pa.score(target, query, scoring, mode=mode)


def test_columns_keep_their_letters_and_a_gap_pays_to_open():
    found = pa.score_rows("wK__F", "WRAA_", "protein", gap="_")
    assert found.columns == (
        ("w", "W", "=", 11),
        ("K", "R", "X", 2),
        ("_", "A", "I", -12),
        ("_", "A", "I", -1),
        ("F", "_", "D", -12),
    )
    assert (found.cigar, found.distance) == ("1=1X2I1D", None)


def test_costs_decimals_and_empty_rows():
    assert pa.score_rows("AAA", "CCC", pa.Scoring.costs(mismatch=0.1)).distance == 0.3
    assert pa.score_rows("", "").score == 0
    assert pa.score_rows("-AC-", "GACT", mode="local").score == 4
    assert pa.score_rows("-AC-", "GACT", pa.Aligner(mode="local")).score == 4
    assert pa.score_rows("-AC-", "GACT", pa.Aligner(mode="local"), mode="global").score == -10


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (("AC-", "AC"), "3 columns but the query row has 2"),
        (("A-C", "A-C"), "column 2 has a gap in both rows"),
        (("A_C", "AGC"), "'_' at position 2"),
        ((None, "A"), "target row is missing"),
    ],
)
def test_refusals(rows, message):
    with pytest.raises(pa.InputError, match=message):
        pa.score_rows(*rows)
