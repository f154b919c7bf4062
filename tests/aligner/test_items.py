"""Lists of words, lines and other items."""

import io
import pickle
import random

import pytest
from support import ALL_MODES, TIE_RULES, Tally, fuzz_seeds, mutated, random_letters

import pairalign as pa


@pytest.mark.parametrize("distinct", [3, 247, 248, 249, 250, 700])
def test_distances_are_rapidfuzzs_on_both_sides_of_the_cores_alphabet(distinct):
    levenshtein = pytest.importorskip("rapidfuzz.distance").Levenshtein
    rng = random.Random(distinct)
    words = [f"w{k}" for k in range(distinct)]
    target = [*words, "only here"]
    query = [word if rng.random() < 0.8 else rng.choice([*words, "odd"]) for word in target[9:]]
    query += words
    found = pa.align(target, query, "edit")
    assert found.distance == -pa.score(target, query, "edit") == levenshtein.distance(target, query)
    rows = found.aligned_target, found.aligned_query
    assert [[word for word in row if word is not None] for row in rows] == [target, query]
    assert sum(a != b for a, b in zip(*rows, strict=True)) == found.distance


@pytest.mark.parametrize("seed", fuzz_seeds(30))
def test_a_list_of_letters_aligns_as_its_string(seed, monkeypatch):
    rng = random.Random(seed)
    target = random_letters(rng, rng.randrange(40))
    query = mutated(rng, target[3:], 0.3)
    options = {"mode": rng.choice([*ALL_MODES, "extend"]), "ties": rng.choice(TIE_RULES)}
    aligner = pa.Aligner(pa.Scoring(1.5, -2, 2, 1), **options)
    monitor = pa.Monitor() if seed % 3 else None  # With one, Python encodes the items.
    if seed % 2:
        monkeypatch.setattr("pairalign.aligner.items.SPARE_CODES", range(0))
    expected, found = (
        aligner.align(target, query),
        aligner.align(list(target), tuple(query), monitor),
    )
    assert repr(found) == repr(expected)
    assert "".join(letter or "-" for letter in found.aligned_query) == expected.aligned_query
    assert pickle.loads(pickle.dumps(found)) == found


def test_items_match_by_equality():
    nan = float("nan")
    found = pa.align([1, "a", (2, 3), nan, "u"], [1.0, "A", (2, 3), nan, "t"], "dna")
    assert found.cigar == "1=1X1=2X"


def test_long_items_print_as_a_diff_and_stay_text():
    same = "a line that is long enough to need one of its own\n"
    found = pa.align([same, "old\x1b", "gone"], [same, "<new>"], "edit", ties="right")
    assert str(found).splitlines() == [f"  {same[:-1]}", r"- old\x1b", "+ <new>", "- gone"]
    assert "&lt;new&gt;" in found._repr_html_()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((["ACGT"], ["ACGT"]), "target is a list.*align_batch"),
        (("ACGT", ["ACGT"], "edit"), "query is a list"),
        ((["a"], ["b", ["c"]], "edit"), "query has a list at position 2, which is not hashable"),
        ((["A"], ["A"], pa.Scoring(wildcard="N")), "by match and mismatch alone"),
        ((["A"], ["A", "CD"], "protein"), "query has 'CD' at position 2.*single letters"),
        ((["a"], ["z"], pa.Scoring(matrix=[[1]], alphabet=["a "])), "target has 'a' at position 1"),
        ((["A"], ["A"], pa.Aligner("edit", strand="both")), "no reverse strand"),
        ((["A"], ["A"], pa.Aligner("dna", mode="overlap", min_overlap=2)), "has only 1"),
    ],
)
def test_refusals(arguments, message):
    for call in pa.align, pa.score:
        with pytest.raises(pa.InputError, match=message):
            call(*arguments)


def test_what_is_for_letters_says_so():
    found = pa.align(["a", "b"], ["a"], "edit")
    for call in found.differences, found.to_biopython, lambda: pa.write(found, io.StringIO()):
        with pytest.raises(pa.InputError, match="alignment is of lists"):
            call()
    assert found.plot().axes
    assert pa.Aligner("edit").align_batch(["cat"], ["cut"]).cigar == ["1=1X1="]


@pytest.mark.parametrize("seed", fuzz_seeds(20))
def test_long_lists_stay_in_the_core(seed):
    levenshtein = pytest.importorskip("rapidfuzz.distance").Levenshtein
    rng = random.Random(seed)
    kind = rng.choice([str, int, lambda k: (k,), lambda k: str(k).encode()])
    target = rng.choices(range(10**6, 10**6 + rng.choice([500, 10**5])), k=rng.randint(600, 1500))
    query = [k if rng.random() < 0.9 else k + 1 for k in target if rng.random() < 0.95]
    for _ in range(rng.randrange(4)):
        at, size = rng.randrange(len(query)), rng.randrange(90)
        query[at : at + size] = rng.choice([[], [0] * 2 * size])
    lists, tally = [list(map(kind, side)) for side in (target, query)], Tally()
    aligner, expected = pa.Aligner("edit"), levenshtein.distance(target, query)
    assert -aligner.score(*lists) == -aligner.score(*lists[::-1], tally) == expected
    assert aligner.align(*lists, tally) == aligner.align(*lists)
    assert aligner.align(*lists).distance == expected
    assert set(tally.cells) == {"myers items", "prefix scan"}


def test_items_with_one_hash_differ():
    assert hash(-1) == hash(-2)
    assert pa.align([-1, "a", b"b"], [-2, b"a", b"b"], "edit").cigar == "2X1="


@pytest.mark.parametrize("engine", ["native", "numpy"])
@pytest.mark.parametrize(
    "letters", ["aA -\n\0", "aé É😀", "".join(map(chr, range(20, 900)))], ids=len
)
def test_text_is_rapidfuzzs_in_every_call(engine, letters):
    levenshtein = pytest.importorskip("rapidfuzz.distance").Levenshtein
    rng = random.Random(len(letters))
    targets = [random_letters(rng, size, letters) for size in (0, 1, 9, 70, 500)] + ["plain"]
    queries = [mutated(rng, target, 0.3, letters) for target in targets]
    aligner = pa.Aligner("text", engine=engine, ties=rng.choice(TIE_RULES))
    expected = [[levenshtein.distance(target, query) for query in queries] for target in targets]
    assert (-aligner.score_matrix(targets, queries)).tolist() == expected
    for k, found in enumerate(aligner.align_many(targets, queries)):
        pair = targets[k], queries[k]
        assert found == aligner.align(*pair) == aligner.align(*pair, pa.Monitor())
        assert found.cigar == aligner.align(*map(list, pair)).cigar
        assert found.distance == -aligner.score(*pair) == expected[k][k]
        assert found.aligned_query.replace("-", "") == pair[1].replace("-", "")
    assert aligner.search(targets, queries[3], top=1)[0].target_index == 3
    assert pa.table(targets[2], queries[2], aligner).distances[-1, -1] == expected[2][2]


def test_in_text_case_spaces_and_hyphens_count():
    found = pa.align("New-York City", "new york city", "text")
    assert (found.distance, found.cigar, found.gaps) == (4, "1X2=2X4=1X3=", 0)
    assert str(found).splitlines()[0].split()[-1] == "13"


def test_sam_counts_no_edit_for_case():
    pa.write(pa.align("GATTACA", "GAttACC", "text"), file := io.StringIO(), "sam")
    assert "NM:i:1" in file.getvalue().split()
