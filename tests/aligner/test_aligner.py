"""The library's front door: options, strands, batches and refusals."""

import pickle
import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import ALL_MODES, TIE_RULES, Tally, mutated, random_letters, rescored

import pairalign as pa
from pairalign.engines.native import current_level, levels
from pairalign.sequences import reverse_complement

both_engines = pytest.mark.parametrize("engine", ["native", "numpy"])
dna = st.text("ACGTacgtN", max_size=90)


@settings(derandomize=True, max_examples=300, deadline=None, database=None)
@given(
    dna,
    dna,
    st.tuples(st.integers(0, 9), st.integers(-9, 0), st.integers(0, 9), st.integers(0, 9)),
    st.sampled_from(ALL_MODES),
    st.sampled_from(TIE_RULES),
    st.sampled_from(["forward", "reverse", "both"]),
)
def test_every_route_gives_one_consistent_alignment(target, query, values, mode, ties, strand):
    options = {"mode": mode, "ties": ties, "strand": strand}
    aligner = pa.Aligner(pa.Scoring(*values), **options)
    found = aligner.align(target, query)
    assert found == pa.align(target, query, pa.Scoring(*values), engine="numpy", **options)
    assert found == aligner.align(target.encode(), query, pa.Monitor())
    assert [found] * 40 == aligner.align_many([target] * 40, [query] * 40)
    assert found.score == aligner.score(target, query)

    targets = target[found.target_start : found.target_end]
    queries = query[found.query_start : found.query_end]
    queries = queries if found.strand == "+" else reverse_complement(queries)
    assert found.aligned_target.replace("-", "") == targets
    assert found.aligned_query.replace("-", "") == queries
    assert found.score == rescored(
        targets, queries, found.cigar, lambda a, b: values[a != b], aligner.scoring.gap_cost
    )


@both_engines
@pytest.mark.parametrize(
    ("ties", "row"), [("left", "CATGAGAG--GTAGAATAAG"), ("right", "CATGAGAGGT--AGAATAAG")]
)
def test_where_a_gap_sits_in_a_repeat(engine, ties, row):
    pair = "CATGAGAGGTAGAATAAG", "CATGAGAGGTGTAGAATAAG"
    assert pa.align(*pair, pa.Scoring(2, -4, 4, 2), ties=ties, engine=engine).aligned_target == row


def test_fields():
    found = pa.align("ggGATTACAGATTACAgg", "GATCACAGTTACA", pa.Scoring(2, -1, 0, 2), mode="infix")
    assert (found.score, found.cigar) == (21, "3=1X4=1D5=")
    assert (found.target_start, found.target_end, found.query_start, found.query_end) == (
        2,
        16,
        0,
        13,
    )
    assert (found.matches, found.mismatches, found.gaps, found.identity) == (12, 1, 1, 12 / 14)
    assert pickle.loads(pickle.dumps(found)) == found
    with pytest.raises(AttributeError):
        found.score = 0


@both_engines
def test_the_reverse_strand_keeps_the_querys_own_positions(engine):
    found = pa.align("TTGATTACATT", "gTGTAATCggg", mode="local", strand="both", engine=engine)
    assert (found.strand, found.aligned_query) == ("-", "GATTACA")
    assert (found.query_start, found.query_end) == (1, 8)
    assert pa.align("ACGT", "ACGT", strand="both", engine=engine).strand == "+"


@both_engines
@pytest.mark.parametrize("mode", ["local", "semiglobal"])
def test_nothing_to_gain(engine, mode):
    found = pa.align("AAAA", "CCC", mode=mode, engine=engine)
    assert (found.score, found.cigar, found.identity) == (0, "", 0)


@both_engines
def test_cut_offs(engine):
    pair = "kitten", "sitting"
    assert pa.align(*pair, "edit", max_distance=3, engine=engine).distance == 3
    assert pa.align(*pair, "edit", max_distance=2.9, engine=engine) is None
    assert pa.score(*pair, "edit", min_score=-2, engine=engine) is None
    aligner = pa.Aligner("edit", max_distance=0, engine=engine)
    assert aligner.score("A", "A") == 0
    np.testing.assert_equal(aligner.score_many(["A", "C"], ["A", "A"]), [0, np.nan])
    assert aligner.align_many(["C"], ["A"]) == [None]
    assert [hit.target_index for hit in aligner.search(["C", "A"], "A")] == [1]


def mixed_pairs(alphabet, count=700):
    """Mostly reads, with empty ones, a few long ones and some that overflow narrow lanes."""
    rng = random.Random(5)
    lengths = [rng.choice([0, 1, 30, 100, 150, 150, 150, 400]) for _ in range(count)]
    lengths[17], lengths[-3] = 18_000, 3000
    targets = [random_letters(rng, length, alphabet) for length in lengths]
    return targets, [mutated(rng, t, rng.choice([0, 0.05, 0.5]), alphabet) for t in targets]


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("mode", ["global", "local", "semiglobal"])
@pytest.mark.parametrize("preset", ["dna", "protein"])
def test_batches_equal_single_calls(threads, mode, preset):
    targets, queries = mixed_pairs("ACGT" if preset == "dna" else "ARNDCQEGHILKMFPSTWYV")
    aligner = pa.Aligner(preset, mode=mode, threads=threads)
    singles = list(map(aligner.align, targets, queries))
    assert aligner.align_many(targets, iter(queries)) == singles
    assert aligner.align_many(map(str.encode, targets), queries) == singles
    assert aligner.score_many(targets, queries).tolist() == [found.score for found in singles]

    few = [*queries[:2], next(query for query in queries if 100 < len(query) < 200)]
    grid = [[aligner.score(target, query) for query in few] for target in targets]
    assert aligner.score_matrix(targets, few).tolist() == grid
    assert aligner.score_matrix(few, targets).T.tolist() == grid
    ranked = sorted(range(len(targets)), key=lambda k: -grid[k][2])[:7]
    hits = aligner.search(iter(targets), few[2], top=7)
    assert [hit.target_index for hit in hits] == ranked
    assert hits == [aligner.align(targets[k], few[2]) for k in ranked]


@pytest.mark.parametrize("mode", ["global", "local"])
def test_batches_of_similar_reads_run_in_banded_lanes(mode):
    rng = random.Random(2)
    targets = [random_letters(rng, 150) for _ in range(2000)]
    queries = [mutated(rng, target, 0.04) for target in targets]
    aligner, tally = pa.Aligner(mode=mode, threads=1), Tally()
    found = aligner.align_many(targets, queries, monitor=tally)
    assert found == list(map(aligner.align, targets, queries))
    assert tally.cells.most_common(1)[0][0] == "banded lanes"
    assert tally.cells.total() < 0.7 * 2000 * 150 * 150
    assert tally.updates[-1] == (2000, 2000)


def test_empty_batches():
    aligner = pa.Aligner()
    assert aligner.align_many([], []) == aligner.search([], "ACGT") == []
    assert aligner.score_many([], []).shape == (0,)
    assert aligner.score_matrix([], ["A", "C"]).shape == (0, 2)


def test_chosen_pairs_and_records():
    reads = [pa.Record("a", "", "ACGT"), pa.Record("b", "", "AGT")]
    found = pa.Aligner().align_many(reads, reads, pairs=[(1, 0), (0, 0)])
    assert [(f.target_id, f.query_id, f.cigar) for f in found] == [
        ("b", "a", "1=1I2="),
        ("a", "a", "4="),
    ]


@both_engines
@pytest.mark.parametrize(
    ("target", "options", "message"),
    [
        ("ACGT", {"mode": "globl"}, "Did you mean 'global'"),
        ("ACGT", {"mode": None}, "unknown mode"),
        ("ACGT", {"ties": "lft"}, "Did you mean 'left'"),
        ("ACGT", {"ties": "least", "mode": "local"}, "global mode only"),
        ("ACGT", {"strand": "bothe"}, "Did you mean 'both'"),
        ("ACGT", {"min_overlap": 2}, "needs mode 'overlap'"),
        ("ACGT", {"mode": "overlap", "min_overlap": 5}, "target has only 4 letters; lower it to 4"),
        ("ACGT", {"mode": "overlap", "min_overlap": -1}, "at least 0"),
        ("ACGT", {"threads": 0}, "at least 1"),
        ("ACGT", {"max_memory": "lots"}, "such as 500M"),
        ("ACGT", {"max_distance": 2}, "use min_score"),
        ("ACGT", {"min_score": float("nan")}, "finite"),
        ("ACGT", {"scoring": "protein", "strand": "both"}, "no reverse strand"),
        ("ACGT", {"scoring": 5}, "a Scoring or a preset's name"),
        ("MVLSPADK", {}, r"'L' at position 3.*Scoring.preset\(\"protein\"\)"),
        ("AC-GT", {}, "'-' at position 3, which marks a gap"),
        ("ACGT\n", {"scoring": "edit"}, r"'\\n' at position 5"),
        ("A" * 100 + "\0", {"scoring": "edit"}, "position 101"),
        ("AC\ud800", {"scoring": "edit"}, "position 3"),
        ("ACG", {"scoring": pa.Scoring(matrix={"AA": 1, "CC": 1, "AC": 0})}, "'G' at position 3"),
        (b"AC\xff", {}, "0xff at position 3"),
        (None, {}, "target is missing"),
        (5, {}, "not int"),
        ("A" * 2000, {"scoring": pa.Scoring(1e9, -0.001)}, "too large to stay exact"),
    ],
)
def test_bad_input(engine, target, options, message):
    for call in pa.align, pa.score:
        with pytest.raises(pa.InputError, match=message):
            call(target, "ACCAAC", engine=engine, **options)


def test_a_misspelt_keyword():
    with pytest.raises(TypeError, match=r"unknown option 'mod'\. Did you mean 'mode'"):
        pa.align("A", "A", mod="local")


def test_a_protein_query_has_no_reverse_strand():
    with pytest.raises(pa.InputError, match=r"'L' at position 3.*no reverse strand"):
        pa.align("ACGT", "MVLS", "edit", strand="both")


@pytest.mark.parametrize("threads", [1, 2])
def test_a_bad_sequence_deep_in_a_batch_is_named(threads):
    aligner = pa.Aligner(threads=threads)
    reads = ["ACGT" * 30] * 9000
    reads[8000] = reads[8900] = "ACGT!"
    with pytest.raises(pa.InputError, match="query at index 8000 has '!' at position 5"):
        aligner.align_many(["ACGT" * 30] * 9000, reads)
    with pytest.raises(pa.InputError, match="target 'odd' has '!'"):
        aligner.score_matrix([pa.Record("odd", "", "A!")], ["A"])


def test_bad_batches():
    aligner = pa.Aligner()
    with pytest.raises(pa.InputError, match="2 targets but 1 queries"):
        aligner.align_many(["A", "C"], ["A"])
    with pytest.raises(pa.InputError, match="put a single sequence in a list"):
        aligner.score_many("ACGT", "ACGT")
    with pytest.raises(pa.InputError, match="outside the 1 targets"):
        aligner.score_many(["A"], ["A"], pairs=[(0, 1)])


def test_forcing_a_level(monkeypatch):
    for level in levels():
        monkeypatch.setenv("PAIRALIGN_ISA", level)
        assert current_level() == level
    monkeypatch.setenv("PAIRALIGN_ISA", "avx2" if "neon" in levels() else "neon")
    with pytest.raises(pa.InputError, match="this CPU cannot run"):
        pa.align("A", "A")
