"""`align_scores`, and a matrix from an array."""

import pickle
import random
import re
import subprocess
import sys

import numpy as np
import pytest
from exhaustive import cells, permitted, walk_of, walks
from support import ALL_MODES, TIE_RULES, UNDER_ASAN, fuzz_seeds, mutated, random_letters

import pairalign as pa

ENGINES = ["numpy", "native"]


def test_floats_and_forbidden_cells_by_brute_force():
    for seed in fuzz_seeds(200):
        rng = random.Random(seed)
        shape, mode = (rng.randint(0, 4), rng.randint(0, 4)), rng.choice(ALL_MODES)
        scores = np.random.default_rng(seed).normal(size=shape)
        scores[scores < -0.5] = rng.choice([-np.inf, -1])
        decimals, start, each = rng.choice([0, 2, 6]), rng.choice([0, 0.5, 40]), rng.random() // 0.3
        rounded = scores.round(decimals)

        def total(origin, walk):
            steps = zip(walk, cells(walk, *origin), strict=False)
            gaps = sum(start + each * len(gap) for gap in re.findall("D+|I+", walk))  # noqa: B023
            return sum(rounded[cell] for move, cell in steps if move == "M") - gaps  # noqa: B023

        starts, ends = permitted(*shape, mode)
        best = max(
            total(a, w) for a in starts for b in ends for w in walks(b[0] - a[0], b[1] - a[1])
        )
        given = {"gap_open": start, "gap_extend": each, "mode": mode, "ties": rng.choice(TIE_RULES)}
        found, twin = (
            pa.align_scores(scores, decimals=decimals, engine=e, **given) for e in ENGINES
        )
        assert found == twin
        assert found.score == pytest.approx(best) == total(*walk_of(found))


@pytest.mark.parametrize("dtype", ["i1", "i8", "f2", "f4", ">f8"])
def test_an_array_of_a_matrixs_scores_aligns_as_its_letters(dtype):
    rng, scoring = random.Random(dtype), pa.Scoring(2, -3, 4.5, 1)
    target = random_letters(rng, 400)
    query = mutated(rng, target[50:], 0.2)
    scores = np.where(np.equal.outer(list(target), list(query)), 2, -3).astype(dtype)
    for mode, ties in [("local", "left"), ("infix", "right"), ("global", "least")]:
        expected = pa.align(target, query, scoring, mode=mode, ties=ties)
        for laid in scores, np.asfortranarray(scores):
            found = pa.align_scores(laid, gap_open=4.5, gap_extend=1, mode=mode, ties=ties)
            assert (found.score, found.cigar) == (expected.score, expected.cigar)
            assert found.to_query(range(400)).tolist() == expected.to_query(range(400)).tolist()
    assert pickle.loads(pickle.dumps(found)) == found
    assert pa.align_scores(scores, min_score=10_000) is None


def changed(value, shape=(300, 600)):
    scores = np.zeros(shape)
    scores[0, 0], scores[-1, -2] = -np.inf, value
    return scores


@pytest.mark.parametrize(
    ("scores", "keywords", "message"),
    [
        (changed(np.nan), {}, r"scores\[299, 598\] is nan"),
        (changed(np.inf), {}, r"scores\[299, 598\] is inf"),
        (changed(-1e9), {}, r"scores\[299, 598\] is -1000000000.0.*lower decimals"),
        (np.array([[0, 2**62]]), {}, r"scores\[0, 1\] is 4611686018427387904"),
        (np.zeros(3), {}, r"shape \(3,\)"),
        ([[1, 2], [3]], {}, "rows of equal length"),
        ([["a"]], {}, "not values of type"),
        (np.ma.masked_equal([[1, 2]], 2), {}, "masked"),
        ([[0.5]], {"gap": 10**9}, "gap costs are too large"),
        ([[1]], {"strand": "both"}, "no reverse strand"),
        ([[1]], {"mode": "overlap", "min_overlap": 2}, r"shape \(1, 1\)"),
    ],
)
def test_a_bad_array_of_scores_is_refused_with_the_place(scores, keywords, message):
    with pytest.raises(pa.InputError, match=message):
        pa.align_scores(scores, **keywords)


@pytest.mark.skipif(
    sys.platform != "linux" or UNDER_ASAN,
    reason="reads Linux's peak of resident memory, in which AddressSanitizer keeps what is freed",
)
@pytest.mark.parametrize("dtype", ["int8", "float32"])
def test_at_most_the_inputs_memory_again(dtype):
    program = f"""
import numpy as np, pairalign as pa, re
peak = lambda: int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) * 1024
pa.align_scores([[1.0]])
scores = np.full((2500, 2500), -1, "{dtype}")
np.fill_diagonal(scores, 3)
before = peak()
assert pa.align_scores(scores, gap_open=2, gap_extend=1).cigar == "2500="
print((peak() - before) / scores.nbytes)
"""
    assert float(subprocess.check_output([sys.executable, "-c", program])) < 1


@pytest.mark.parametrize("size", [3, 40, 250, 251, 900])
def test_a_matrix_over_items_aligns_as_the_scores_that_it_picks(size):
    rng, numbers = random.Random(size), np.random.default_rng(size)
    matrix = numbers.integers(-9, 3, (size, size)) + 8 * np.eye(size)
    matrix[numbers.random(matrix.shape) < 0.1] = -np.inf
    words = [f"w{k}" for k in range(size)]
    scoring = pa.Scoring(matrix=matrix, alphabet=words, gap_open=3, gap_extend=0.5)
    assert pickle.loads(pickle.dumps(scoring)) == scoring != scoring.replace(gap_open=2)
    for _ in range(6):
        target = rng.choices(range(size), k=rng.choice([9, 200]))
        query = [k if rng.random() < 0.7 else size - 1 for k in target if rng.random() < 0.9]
        options = {"mode": rng.choice(ALL_MODES), "ties": rng.choice(TIE_RULES)}
        picked = matrix[np.ix_(target, query)]
        expected = pa.align_scores(picked, gap_open=3, gap_extend=0.5, **options)
        for engine in ENGINES:
            lists = ([words[k] for k in side] for side in (target, query))
            found = pa.align(*lists, scoring, engine=engine, **options)
            assert (found.score, walk_of(found)) == (expected.score, walk_of(expected))


def test_an_array_over_letters_is_the_mapping():
    scoring = pa.Scoring(matrix=np.array([[2, -1.5], [-3, 1]], np.float32), alphabet="ac")
    assert scoring == pa.Scoring(matrix={"AA": 2, "AC": -1.5, "CA": -3, "CC": 1})
    assert pa.score("AA", "Ca", scoring) == pa.score(["A", "A"], ["C", "a"], scoring) == 0.5
    cased = pa.Scoring(matrix=np.eye(3), alphabet="aAé", gap=5)
    assert str(pa.align("aAé", "AAé", cased)).splitlines()[1].split() == [".||"]


def test_infinity_forbids_a_pair_however_dear_the_gaps():
    costs = pa.Scoring.costs(matrix=[[0, np.inf], [1, 0]], alphabet="AC", gap=10**6)
    assert [pa.align(*pair, costs).cigar for pair in ("AC", "CA")] == ["1I1D", "1X"]
    assert [way.move for way in pa.table("A", "C", costs).candidates(1, 1)] == [
        "deletion",
        "insertion",
    ]
    with pytest.raises(pa.InputError, match="column 2 is a pair that the matrix forbids"):
        pa.score_rows("AA", "AC", costs)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        (
            {"matrix": [[1, np.nan], [0, 1]], "alphabet": "AC"},
            r"\[0, 1\], for 'A' against 'C', is nan",
        ),
        (
            {"matrix": [[1, 0], [np.inf, 1]], "alphabet": [7, 8]},
            r"\[1, 0\], for 8 against 7, is inf",
        ),
        ({"matrix": [[1e12]], "alphabet": "A"}, r"\[0, 0\].*within ±1,000,000,000"),
        ({"matrix": [[0.12345]], "alphabet": "A"}, "three decimal places"),
        ({"matrix": np.eye(3), "alphabet": "AC"}, r"2 items, but has shape \(3, 3\)"),
        ({"matrix": np.eye(2)}, "needs an alphabet"),
        ({"matrix": np.eye(2), "alphabet": "AA"}, "'A' twice, at 0 and 1"),
        ({"matrix": np.eye(2), "alphabet": {"A", "C"}}, "no order"),
        ({"matrix": "BLOSUM62", "alphabet": "AC"}, "its own letters"),
        ({"alphabet": "AC"}, "give one too"),
    ],
)
def test_a_bad_matrix_is_refused_with_the_place(keywords, message):
    with pytest.raises(pa.InputError, match=message):
        pa.Scoring(**keywords)
