import random
import weakref

import pytest
from support import mutated, random_letters

import pairalign as pa

pytestmark = pytest.mark.usefixtures("tiny_blocks")

rng = random.Random(1)
QUERIES = [random_letters(rng, length) for length in (20, 0, 12, 25)]
DATABASE = [mutated(rng, rng.choice(QUERIES), 0.2) for _ in range(12)] * 2


@pytest.mark.parametrize(
    ("scoring", "options", "top"),
    [
        (None, {"mode": "local", "threads": 1}, 3),
        (None, {"mode": "local", "strand": "both", "min_score": 14, "threads": 2}, 100),
        ("edit", {"mode": "infix", "max_distance": 3}, 2),
        (pa.Scoring(1.5, -1, 0.5, 1), {"mode": "global"}, 1),
    ],
)
def test_hits_are_the_best_single_alignments_with_ties_in_database_order(scoring, options, top):
    results = pa.search(iter(DATABASE), QUERIES, scoring, top=top, **options)
    aligner = pa.Aligner(scoring, **options)
    assert any(results)
    for query, hits in zip(QUERIES, results, strict=True):
        singles = [(k, aligner.align(target, query)) for k, target in enumerate(DATABASE)]
        ranked = sorted((s for s in singles if s[1] is not None), key=lambda s: -s[1].score)
        assert [(hit.target_index, hit) for hit in hits] == [s for s in ranked[:top] if s[1].length]


def test_the_default_mode_is_local():
    [[hit]] = pa.search(["TTTTGATTACATTTT"], ["CCGATTACACC"])
    assert (hit.cigar, hit.target_start, hit.query_start) == ("7=", 4, 2)


def test_the_default_mode_for_costs_is_infix():
    [[hit]] = pa.search(["TTTTGATTACATTTT"], ["GATCACA"], "edit")
    assert (hit.cigar, hit.target_start, hit.distance) == ("3=1X3=", 4, 1)


def test_empty_input():
    assert pa.search([], ["ACGT", "AC"]) == [[], []]
    assert pa.search(["ACGT"], []) == []


def test_targets_that_cannot_be_hits_are_let_go():
    class Name(str):
        pass

    alive, most = weakref.WeakSet(), 0

    def database():
        nonlocal most
        for k in range(500):
            alive.add(name := Name(k))
            most = max(most, len(alive))
            yield pa.Record(name, "", "ACGT"[k % 4] * 3)

    [hits] = pa.search(database(), ["GGG"], top=2, threads=1)
    assert [hit.target_id for hit in hits] == ["2", "6"]
    assert most < 50


def test_a_bad_sequence_deep_in_the_database_is_named():
    with pytest.raises(pa.InputError, match=r"target at index 24 has '-' at position 2"):
        pa.search([*DATABASE, "A-C"], QUERIES)
    with pytest.raises(pa.InputError, match="target 'odd' has '-' at position 2"):
        pa.search([*DATABASE, pa.Record("odd", "", "A-C")], QUERIES)
    with pytest.raises(pa.InputError, match=r"query at index 4 .*\"protein\""):
        pa.search(DATABASE, [*QUERIES, "MEEPQ"])
    with pytest.raises(pa.InputError, match="top must be a whole number of at least 1"):
        pa.search(DATABASE, QUERIES, top=0)
