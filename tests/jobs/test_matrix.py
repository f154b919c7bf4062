import itertools
import random

import numpy as np
import pytest
from support import ALL_MODES, mutated, random_letters

import pairalign as pa
from pairalign.jobs.identities import is_symmetric
from pairalign.packed.intake import as_sequences

pytestmark = pytest.mark.usefixtures("tiny_blocks")

rng = random.Random(2)
PARENT = random_letters(rng, 16)
FAMILY = [mutated(rng, PARENT[rng.randrange(6) : rng.randrange(9, 17)], 0.2) for _ in range(7)]
LOPSIDED = {a: {b: 3 if a == b else -1 - 3 * (a < b) for b in "ACGT"} for a in "ACGT"}


@pytest.mark.parametrize("strand", ["forward", "reverse"])
@pytest.mark.parametrize("mode", ALL_MODES)
def test_every_cell_is_the_score_of_its_pair(mode, strand):
    aligner = pa.Aligner(mode=mode, strand=strand)
    found = pa.matrix(FAMILY[:4], aligner)
    assert found.dtype == np.int64
    assert found.tolist() == [[aligner.score(t, q) for q in FAMILY[:4]] for t in FAMILY[:4]]


def test_a_lopsided_matrix_gets_both_halves():
    aligner = pa.Aligner(pa.Scoring(matrix=LOPSIDED))
    found = pa.matrix(FAMILY, aligner)
    assert not is_symmetric(aligner, as_sequences(FAMILY, "target"))
    assert (found != found.T).any()
    assert (found == aligner.score_matrix(FAMILY, FAMILY)).all()


@pytest.mark.parametrize(("mode", "pairs"), [("global", 28), ("local", 28), ("infix", 49)])
def test_symmetric_pairs_are_aligned_once(mode, pairs):
    class Last(pa.Monitor):
        def update(self, done, total):
            self.seen = done, total

    pa.matrix(FAMILY, mode=mode, monitor=(last := Last()))
    assert last.seen == (pairs, pairs)


def test_rna_against_dna_on_the_other_strand_gets_both_halves():
    aligner = pa.Aligner("edit", strand="reverse")
    assert pa.matrix(["AAAA", "TTUU"], aligner).tolist() == [[-4, 0], [-2, -4]]
    assert is_symmetric(aligner, as_sequences(FAMILY, "target"))


def test_identity_has_the_earlier_sequence_as_target_and_distance_is_the_rest():
    identity = pa.matrix(FAMILY, measure="identity", threads=2)
    for i, j in itertools.combinations_with_replacement(range(7), 2):
        assert identity[i, j] == identity[j, i] == pa.align(FAMILY[i], FAMILY[j]).identity
    assert (pa.matrix(FAMILY, measure="distance") == 1 - identity).all()


@pytest.mark.parametrize(("measure", "near"), [("score", -1), ("distance", 1), ("identity", 0.75)])
def test_rejected_pairs_are_nan(measure, near):
    found = pa.matrix(["ACGT", "TTTTTT", "ACGA"], "edit", measure=measure, max_distance=1)
    assert np.isnan(found).tolist() == [[0, 1, 0], [1, 0, 1], [0, 1, 0]]
    assert found[0, 2] == found[2, 0] == near


def test_decimal_costs_give_no_negative_zero():
    found = pa.matrix(["AC", "AG"], pa.Scoring.costs(0.5, 2), measure="distance")
    assert str(found.tolist()) == "[[0.0, 0.5], [0.5, 0.0]]"


def test_edges_and_refusals():
    assert pa.matrix([]).shape == (0, 0)
    with pytest.raises(pa.InputError, match="Did you mean 'identity'"):
        pa.matrix(FAMILY, measure="identiy")
    with pytest.raises(pa.InputError, match="limit is 50,000 sequences"):
        pa.matrix(["A"] * 50_001)
