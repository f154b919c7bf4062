"""The tie rule `least`."""

import pickle
import random

import exhaustive
import pytest
from exhaustive import VALUES, gapped, scoring_of
from support import mutated, random_letters

import pairalign as pa


@pytest.mark.parametrize("values", VALUES, ids=str)
def test_least_of_all_optimal_alignments(values):
    rng = random.Random(str(values))
    aligner = pa.Aligner(scoring_of(values), ties="least")
    for _ in range(30):
        target, query = (random_letters(rng, rng.randint(0, 5), "ACG") for _ in "tq")
        expected = min(
            (
                -exhaustive.score_of(target, query, walk, values),
                gapped(query, walk, "D"),
                gapped(target, walk, "I"),
            )
            for walk in exhaustive.walks(len(target), len(query))
        )
        found = aligner.align(target, query)
        assert (-found.score, found.aligned_query, found.aligned_target) == expected


@pytest.mark.parametrize(
    "scoring",
    [
        pa.Scoring.costs(mismatch=1, gap=1),
        pa.Scoring(2, -3, 1, 1),
        pa.Scoring(2, -3, 0, 2, gap_open2=2, gap_extend2=1),
        pa.Scoring(matrix="BLOSUM62", gap_open=2, gap_extend=1),
    ],
    ids=str,
)
def test_least_of_the_listed_optima_of_longer_pairs(scoring):
    rng = random.Random(str(scoring))
    for _ in range(20):
        target = random_letters(rng, 16, "AC")
        query = mutated(rng, target, 0.6, "ACG")
        expected = min(
            pa.optimal_alignments(target, query, scoring),
            key=lambda found: (found.aligned_query, found.aligned_target),
        )
        assert pa.align(target, query, scoring, ties="least") == expected


def test_a_wide_front_of_walks():
    found = pa.align("A" * 300, "a" * 600, "edit", ties="least")
    assert found.cigar == "300I300="


def test_batches_thresholds_and_pickles():
    aligner = pickle.loads(pickle.dumps(pa.Aligner("edit", ties="least", max_distance=3)))
    first, second = aligner.align_many(["ACC", "AAAA"], ["GAT", "CCCC"])
    assert (first.aligned_target, first.aligned_query, second) == ("-ACC", "GA-T", None)
    assert aligner.score_matrix(["ACC"], ["GAT", "AC"]).tolist() == [[-3, -1]]


def test_only_the_path_needs_the_table():
    aligner = pa.Aligner("edit", ties="least", max_memory=1000)
    assert aligner.score("A" * 50, "A" * 40) == -10
    with pytest.raises(pa.InputError, match="other than 'least'"):
        aligner.align("A" * 50, "A" * 40)
