"""Counting and listing the optimal alignments."""

import math
import random
from itertools import islice

import exhaustive
import pytest
from Bio.Align import PairwiseAligner, substitution_matrices
from exhaustive import VALUES, scoring_of, walk_of
from support import ALL_MODES, TIE_RULES, mutated, random_letters

import pairalign as pa


def optima(target, query, values, mode, keep=0):
    """The optimal alignments that hold no shorter optimal one."""
    ends = exhaustive.permitted(len(target), len(query), mode, keep)
    scores = exhaustive.scored(target, query, values, *ends)
    top = max(scores.values())
    best = {found for found, score in scores.items() if score == top}
    return {
        (start, walk)
        for start, walk in best
        if not any(
            (cell, walk[a:b]) in best
            for a, cell in enumerate(exhaustive.cells(walk, *start))
            for b in range(a, len(walk) + 1)
            if b - a < len(walk)
        )
    }


def check(target, query, values, mode, ties, keep=0):
    expected = optima(target, query, values, mode, keep)
    with_columns = {found for found in expected if found[1]}
    arguments = target, query, scoring_of(values)
    options = {"mode": mode, "ties": ties, "min_overlap": keep}
    found = list(pa.optimal_alignments(*arguments, **options))
    count = len(with_columns) + (expected != with_columns)
    assert pa.count_optimal(*arguments, **options) == len(found) == count, arguments
    assert with_columns <= set(map(walk_of, found)) <= expected, arguments
    assert found[0] == pa.align(*arguments, **options)
    assert {alignment.score for alignment in found} == {found[0].score}


@pytest.mark.parametrize("mode", ALL_MODES, ids=range(len(ALL_MODES)))
def test_same_alignments_as_brute_force(mode):
    rng = random.Random(str(mode))
    for values in VALUES * (12 if mode in ("local", pa.FreeEnds()) else 2):
        target, query = (random_letters(rng, rng.randint(0, 4), "AC") for _ in "tq")
        check(target, query, values, mode, rng.choice(TIE_RULES))


def test_min_overlap_as_brute_force():
    rng = random.Random(1)
    mode = pa.FreeEnds(target_start=True, query_end=True)
    for values in VALUES * 6:
        target, query = (random_letters(rng, rng.randint(1, 4), "AC") for _ in "tq")
        keep = rng.randint(1, min(len(target), len(query)))
        check(target, query, values, mode, rng.choice(TIE_RULES), keep)


@pytest.mark.parametrize("mode", ["global", "local"])
def test_same_count_as_biopython_with_a_matrix(mode):
    rng = random.Random(mode)
    peer = PairwiseAligner(mode=mode, open_gap_score=-4, extend_gap_score=-1)
    peer.substitution_matrix = substitution_matrices.load("BLOSUM62")
    scoring = pa.Scoring(matrix="BLOSUM62", gap_open=3, gap_extend=1)
    counts = set()
    for _ in range(25):
        target = random_letters(rng, 40, "ARNDS")
        query = mutated(rng, target, 0.5, "ARNDS")
        counts.add(count := pa.count_optimal(target, query, scoring, mode=mode))
        assert count == len(peer.align(target, query))
    assert max(counts) > 5


def test_the_count_is_exact_past_64_bits():
    assert pa.count_optimal("A" * 140, "A" * 70, "edit") == math.comb(140, 70) > 2**63


@pytest.mark.parametrize(
    ("target", "query", "count"),
    [("AGTACG", "ACATAG", 6), ("ATGACT", "ATTGAG", 10), ("AACAGTTACC", "TAAGGTCA", 218)],
)
def test_textbook_counts(target, query, count):
    assert pa.count_optimal(target, query, pa.Scoring.costs(mismatch=2, gap=1)) == count


def test_alignments_come_lazily_and_without_recursion():
    found = list(islice(pa.optimal_alignments("A" * 1400, "A" * 70, "edit"), 30))
    assert len({alignment.cigar for alignment in found}) == 30


def test_a_padded_end_is_abandoned_without_trying_every_way_to_it():
    # Free gaps tie every later cell with the end of GG, along more paths than could be tried.
    scoring = pa.Scoring(match=1, mismatch=-99, gap_open=0, gap_extend=0)
    found = pa.optimal_alignments("GG" + "A" * 40, "GG" + "C" * 40, scoring, mode="local")
    assert [alignment.cigar for alignment in found] == ["2="]


def test_both_strands_count_when_they_tie():
    found = list(pa.optimal_alignments("AACCTGGTT", "AAC", mode="infix", strand="both"))
    assert [(a.strand, a.target_start) for a in found] == [("+", 0), ("-", 6)]
    assert pa.count_optimal("AACCTGGTT", "AAC", mode="infix", strand="both") == 2
    assert pa.count_optimal("AACCTGGAA", "AAC", mode="infix", strand="both") == 1
    assert pa.count_optimal("AAAA", "CC", mode="local", strand="both") == 1


def test_a_pair_below_the_threshold_has_none():
    assert pa.count_optimal("AAAA", "CCCC", "edit", max_distance=3) == 0
    assert list(pa.optimal_alignments("AAAA", "CCCC", "edit", max_distance=3)) == []


@pytest.mark.parametrize("function", [pa.count_optimal, pa.optimal_alignments, pa.table])
def test_refusals_come_at_the_call(function):
    with pytest.raises(pa.InputError, match="30,001 by 30,001 cells is past the limit"):
        function("A" * 30_000, "C" * 30_000)
    with pytest.raises(pa.InputError, match="max_memory is 1,024; raise it"):
        function("A" * 30, "C" * 30, max_memory="1K")
    with pytest.raises(pa.InputError, match="not a nucleotide"):
        function("PEPTIDE", "ACGT")
