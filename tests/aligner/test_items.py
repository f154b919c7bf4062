"""Lists of words, lines and other items."""

import io
import pickle
import random

import pytest
from support import ALL_MODES, TIE_RULES, fuzz_seeds, mutated, random_letters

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
    if seed % 2:
        monkeypatch.setattr("pairalign.engines.items.SPARE_CODES", range(0))
    expected, found = aligner.align(target, query), aligner.align(list(target), tuple(query))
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
        ((["A"], ["A"], "protein"), "by match and mismatch alone"),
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
