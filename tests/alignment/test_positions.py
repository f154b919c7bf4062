"""`to_query` and `to_target`."""

import random

import numpy as np
import pytest
from support import ALL_MODES, fuzz_seeds, mutated, random_letters

import pairalign as pa
from pairalign.sequences import reverse_complement


@pytest.mark.parametrize("seed", fuzz_seeds(30))
def test_positions_are_biopythons(seed):
    rng = random.Random(seed)
    target = random_letters(rng, 60)
    query = "TTT" + mutated(rng, target[9:50], 0.3)
    query = reverse_complement(query) if seed % 2 else query
    found = pa.align(target, query, mode=rng.choice(ALL_MODES), strand="both")
    pairs = [pair for pair in found.to_biopython().indices.T.tolist() if min(pair) >= 0]
    positions = range(-2, 70)
    assert found.to_query(positions).tolist() == [dict(pairs).get(k, -1) for k in positions]
    back = {j: i for i, j in pairs}
    assert found.to_target(positions).tolist() == [back.get(k, -1) for k in positions]


def test_the_shape_is_kept():
    found = pa.align("GATTACA", "GATCA")
    assert found.to_query(5) == 3
    assert found.to_target(np.array([[0], [4]], np.uint8)).tolist() == [[0], [6]]
    assert found.to_query([]).shape == (0,)
    assert pa.align("A", "C", mode="local").to_query([0]).tolist() == [-1]
    for wrong in [1.5], [True], ["1"]:
        with pytest.raises(pa.InputError, match="whole numbers"):
            found.to_query(wrong)


def test_across_a_circles_origin():
    (site,) = pa.locate(["ACACCCCCCGATT"], ["GATTACA"], max_distance=0, circular=True)
    assert site.to_target(range(7)).tolist() == [9, 10, 11, 12, 0, 1, 2]
    assert site.to_query([12, 0, 3, 13]).tolist() == [3, 4, -1, -1]


@pytest.mark.parametrize("reverse", [False, True])
def test_a_codon_stands_opposite_its_amino_acid(reverse):
    dna = "CC" + "ATGTGGTGTCATTGGATG" + "C"
    dna = reverse_complement(dna) if reverse else dna
    ((hit,),) = pa.search([dna], ["MWCHWM"], top=1, translate="target")
    way = -1 if reverse else 1
    assert hit.to_query(range(21)).tolist()[::way] == [-1, -1, *np.arange(18) // 3, -1]
    assert hit.to_target([0, 1]).tolist() == ([18, 15] if reverse else [2, 5])
