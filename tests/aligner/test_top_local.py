"""The top local alignments: NumPy against brute force, and the core against NumPy."""

import random
from itertools import islice, pairwise

import exhaustive
import pytest
from exhaustive import VALUES, scoring_of, walk_of
from support import TIE_RULES, Tally, mutated, random_letters, shared

import pairalign as pa
from pairalign.aligner.pair import Pair
from pairalign.engines import has_core
from pairalign.engines.top_local import core_paths, numpy_paths

needs_core = pytest.mark.skipif(not has_core(), reason="needs the compiled core")


def pairs_of(start, walk):
    cells = exhaustive.cells(walk, *start)
    return {cell for cell, move in zip(cells, walk, strict=False) if move == "M"}


def with_repeats(rng, length, alphabet="ACGT"):
    unit = random_letters(rng, length // 3 + 1, alphabet)
    return ["".join(mutated(rng, unit, 0.25, alphabet) for _ in range(k)) for k in (3, 2)]


@pytest.mark.parametrize("values", VALUES, ids=str)
def test_each_hit_is_the_best_that_shares_no_pair(values):
    rng = random.Random(str(values))
    for ties in TIE_RULES * 2:
        target, query = random_letters(rng, 5, "AC"), random_letters(rng, rng.randint(0, 4), "AC")
        ends = exhaustive.permitted(len(target), len(query), "local")
        left = exhaustive.scored(target, query, values, *ends)
        for hit in pa.top_local(
            target, query, scoring_of(values), top=99, ties=ties, engine="numpy"
        ):
            assert hit.score == left[walk_of(hit)] == max(left.values()) > 0
            taken = pairs_of(*walk_of(hit))
            left = {key: score for key, score in left.items() if not taken & pairs_of(*key)}
        assert max(left.values()) == 0


@needs_core
@pytest.mark.parametrize(
    "scoring",
    [
        *map(scoring_of, VALUES),
        pa.Scoring.preset("protein"),
        pa.Scoring(matrix="EDNAFULL", gap_open=9.5, gap_extend=0.5),
        pa.Scoring(matrix={("A", "A"): 2, ("A", "C"): 1, ("C", "A"): -4, ("C", "C"): 3}),
        pa.Scoring(1500, -2000, 1000, 700),  # Outgrows 16 bits on the way.
        pa.Scoring(10**8, -(10**8), 3, 10**8),  # Outgrows 32 bits on the way.
        pa.Scoring(2, -16_383, 16_382, 1),
        pa.Scoring(10**9, -(10**9), 10**9, 10**9, gap_open2=0, gap_extend2=10**9),
    ],
    ids=str,
)
def test_the_core_gives_numpy_s_very_hits(scoring):
    rng = random.Random(str(scoring))
    alphabet = scoring.matrix.letters[:8] if scoring.matrix else "ACGT"
    for ties in TIE_RULES:
        aligner = pa.Aligner(scoring, mode="local", ties=ties)
        pair = Pair(aligner, *with_repeats(rng, rng.randint(20, 70), alphabet), None)
        problem = pair.target, pair.queries["+"], pair.task, pair.monitor
        expected = list(islice(numpy_paths(*problem), 12))
        for side in 0, 1, 2, 7, 16:
            assert list(islice(core_paths(*problem, side), 12)) == expected


@pytest.mark.parametrize("ties", TIE_RULES)
def test_the_first_hit_is_align_s(ties):
    target, query = with_repeats(random.Random(ties), 900)
    first, *rest = pa.top_local(target, query, top=3, ties=ties)
    assert first == pa.align(target, query, mode="local", ties=ties)
    assert [first, *rest] == pa.top_local(target, query, top=3, ties=ties, engine="numpy")


@pytest.mark.parametrize("engine", ["auto", "numpy"])
def test_strands_thresholds_and_nothing_to_gain(engine):
    target = "GATTACAG" + "CCCCC" + "TGTAATC" + "CCCCC" + "GATTA"
    hits = pa.top_local(target, "GATTACAG", strand="both", min_score=10, engine=engine)
    assert [(hit.score, hit.strand, hit.target_start) for hit in hits] == [
        (16, "+", 0),
        (16, "-", 12),
        (10, "+", 25),
    ]
    for pair in ("AAA", "CC"), ("", "CC"), ("AAA", ""), ("", ""):
        assert pa.top_local(*pair, top=10**30, engine=engine) == []


@needs_core
def test_any_budget_gives_the_same_hits_or_says_what_it_needs():
    target, query = with_repeats(random.Random(1), 1500)
    assert pa.top_local(target, query, max_memory="300K") == pa.top_local(target, query)
    with pytest.raises(pa.InputError, match=r"need at least \d+K") as refusal:
        pa.top_local(target, query, max_memory="10K")
    enough = str(refusal.value).split("at least ")[1].split()[0]
    assert pa.top_local(target, query, max_memory=enough) == pa.top_local(target, query)


@needs_core
def test_two_genomes_with_little_filled_again():
    human, orang = (next(pa.read(shared(f"data/genomes/MT-{n}.fa"))) for n in ("human", "orang"))
    tally = Tally()
    hits = pa.top_local(human, orang, top=30, monitor=tally)
    assert hits[0] == pa.align(human, orang, mode="local")
    assert all(a.score >= b.score for a, b in pairwise(hits))
    pairs = [pairs_of(*walk_of(hit)) for hit in hits]
    assert len(set().union(*pairs)) == sum(map(len, pairs))
    for hit in hits:
        assert pa.score_rows(hit.aligned_target, hit.aligned_query).score == hit.score
    assert 0 < tally.cells.total() < 3 * len(human.sequence) * len(orang.sequence)


@needs_core
def test_a_monitor_can_cancel():
    class Impatient(pa.Monitor):
        def update(self, done, total):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        pa.top_local("AC" * 40_000, "GT" * 40_000, monitor=Impatient())


def test_refusals():
    with pytest.raises(pa.InputError, match="top must be a whole number"):
        pa.top_local("A", "A", top=0)
    with pytest.raises(pa.InputError, match="the mode cannot be 'global'"):
        pa.top_local("A", "A", mode="global")
