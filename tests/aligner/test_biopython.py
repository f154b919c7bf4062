"""`Aligner.from_biopython`, against Biopython."""

import itertools
import math
import random

import pytest
from Bio.Align import PairwiseAligner, substitution_matrices
from support import fuzz_seeds, mutated, random_letters

import pairalign as pa

GAP_SCORES = [
    "_".join((*words, "score"))
    for words in itertools.product(
        ["open", "extend"], ["internal", "left", "right"], ["insertion", "deletion"]
    )
]


def random_aligner(rng):
    theirs = PairwiseAligner(mode=rng.choice(["global", "global", "local"]))
    step, kind, letters = rng.choice([1, 0.25, 0.1]), rng.random(), "ACGT"
    if kind < 0.2:
        name, letters = rng.choice([("BLOSUM62", "ARNDWX*"), ("NUC.4.4", "ACGTN")])
        theirs.substitution_matrix = substitution_matrices.load(name)
    elif kind < 0.35:
        letters = rng.choice(["ACG", "aAb", "αβ -"])
        theirs.substitution_matrix = matrix = substitution_matrices.Array(letters, 2)
        for pair in itertools.product(letters, repeat=2):
            matrix[pair] = rng.randint(-6, 5) * step
    else:
        theirs.match_score = rng.randint(0, 6) * step
        theirs.mismatch_score = rng.randint(-6, 1) * step
        theirs.wildcard, letters = rng.choice([None, None, "N", "n", "?"]), "ACGTacNn?U -"
    for name in GAP_SCORES:
        setattr(theirs, name, -rng.randint(0, 8) * step)
    return theirs, letters


@pytest.mark.parametrize("engine", ["native", "numpy"])
def test_all_twelve_gap_scores_drawn_at_random(engine):
    assert len(GAP_SCORES) == 12
    for seed in fuzz_seeds(250):
        rng = random.Random(f"{seed}{engine}")
        theirs, letters = random_aligner(rng)
        ours = pa.Aligner.from_biopython(theirs, engine=engine)
        target = random_letters(rng, rng.randint(1, rng.choice([4, 60])), letters)
        query = mutated(rng, target[rng.randrange(4) :], rng.random(), letters) or letters[0]
        found, expected = ours.align(target, query), theirs.score(target, query)
        assert found.score == ours.score(target, query) == pytest.approx(expected), theirs
        assert ours.score_many([target], [query])[0] == found.score
        if theirs.mode == "global" and len(target) < 5 and letters.isascii():
            optima = [each.coordinates.tolist() for each in theirs.align(target, query)]
            assert found.to_biopython().coordinates.tolist() in optima


def test_ordinary_scores_become_an_ordinary_scoring():
    ours = pa.Aligner.from_biopython(PairwiseAligner(scoring="blastp", mode="local"), ties="right")
    assert repr(ours.scoring) == "Scoring(matrix='custom', gap_open=11, gap_extend=1)"
    assert (ours.options.mode, ours.options.ties) == ("local", "right")


def test_codons():
    theirs = PairwiseAligner(gap_score=-9)
    theirs.substitution_matrix = substitution_matrices.load("SCHNEIDER")
    pair = ["AAG", "CTG", "TTT", "GGC"], ["AAA", "TTC", "GGA"]
    assert pa.Aligner.from_biopython(theirs).score(*pair) == pytest.approx(theirs.score(*pair))


def test_what_is_not_exact_is_said():
    with pytest.warns(pa.PairalignWarning, match="match_score is rounded"):
        pa.Aligner.from_biopython(PairwiseAligner(match_score=1 / 3))
    with pytest.warns(pa.PairalignWarning, match="mismatch_score is -inf"):
        ours = pa.Aligner.from_biopython(PairwiseAligner(mismatch_score=-math.inf))
    assert ours.score("GAT", "GCT") == 0


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (PairwiseAligner(deletion_score=lambda i, k: -k), "gap function as its deletion_score"),
        (PairwiseAligner(open_left_insertion_score=1), "open_left_insertion_score is 1.0"),
        ("blastp", "give a Bio.Align.PairwiseAligner, not str"),
    ],
)
def test_refusals(given, message):
    with pytest.raises(pa.InputError, match=message):
        pa.Aligner.from_biopython(given)


@pytest.mark.parametrize("call", ["align", "score"])
def test_a_strand_in_the_place_of_a_monitor(call):
    with pytest.raises(pa.InputError, match=r"Aligner\(strand="):
        getattr(pa.Aligner("dna"), call)("ACGT", "ACGT", "+")
