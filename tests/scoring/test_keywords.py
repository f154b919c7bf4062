"""Gap costs by kind, `Scoring.replace`, and the types of keywords."""

import inspect
import pickle
import re
from dataclasses import fields
from typing import get_args

import numpy as np
import pytest

import pairalign as pa
from pairalign.modes import MODES, STRANDS, TIES, ModeName
from pairalign.options import OptionKeywords, Options
from pairalign.scoring import PRESETS, PresetName, ScoringKeywords

UNEVEN = pa.Scoring(0, -3, insertion=(0, 1), deletion=(2, 4))
SCORINGS = [
    *map(pa.Scoring.preset, get_args(PresetName)),
    UNEVEN,
    pa.Scoring(
        2, -4, 4, 2, gap_open2=24, gap_extend2=1, wildcard="N", end_gap_open=(1, None, 0, 2)
    ),
    pa.Scoring.costs(3, insertion=(-1, 2), end_deletion=(-0.5, 1)),
    pa.Scoring(iupac=True, u_is_t=False),
    pa.Scoring.costs(matrix=[[0, np.inf], [2, 0]], alphabet=["cat", "dog"]),
]


@pytest.mark.parametrize("scoring", SCORINGS, ids=str)
def test_copies_are_equal(scoring):
    assert scoring.replace() == scoring == pickle.loads(pickle.dumps(scoring))
    assert hash(scoring.replace()) == hash(scoring)
    if scoring.matrix is None:
        assert eval(repr(scoring), {"Scoring": pa.Scoring}) == scoring


@pytest.mark.parametrize(
    ("scoring", "changes", "expected"),
    [
        ("dna", {"gap_open": 10}, "match 2, mismatch -3, gaps 10 + 2k"),
        ("dna", {"gap_extend": 1}, "match 2, mismatch -3, gaps 5 + k"),
        ("dna", {"gap": 4}, "match 2, mismatch -3, gaps 4k"),
        ("dna", {"matrix": "BLOSUM62"}, "BLOSUM62, gaps 5 + 2k"),
        ("protein", {"match": 1}, "match 1, mismatch -3, gaps 11 + k, U is not T"),
        ("edit", {"mismatch": 2}, "costs: mismatch 2, gaps k"),
        ("edit", {"deletion": 3}, "costs: mismatch 1, gaps k for insertions and 3k for deletions"),
        ("text", {"end_insertion": 0}, "gaps k, query start 0k, query end 0k"),
        (UNEVEN, {"gap_open": 9}, "9 + k for insertions and 9 + 4k for deletions, U is not T"),
        (UNEVEN, {"deletion": 1}, "mismatch -3, gaps k, U is not T"),
        (UNEVEN, {"gap": 7}, "mismatch -3, gaps 7k, U is not T"),
    ],
)
def test_replace(scoring, changes, expected):
    assert str(pa.Aligner(scoring).scoring.replace(**changes)).endswith(expected)


def test_a_profiles_scoring_keeps_its_profile():
    profile = pa.Profile([[2, -1], [-1, 2]], "AC")
    scoring = pa.align("AC", profile).scoring.replace(gap=1)
    assert (scoring.profile, scoring.gap_cost(3)) == (profile, 3)


def test_each_kind_has_its_cost():
    assert [UNEVEN.gap_cost(2, kind) for kind in ("insertion", "deletion")] == [2, 10]
    assert [pa.score(*pair, UNEVEN) for pair in [("A", "AA"), ("AA", "A")]] == [-1, -6]
    assert pa.Scoring(insertion=(4, 1), deletion=[4, 1]) == pa.Scoring(gap_open=4, gap_extend=1)
    assert UNEVEN.replace(end_gap_open=7).end_gap_extend == (4, 4, 1, 1)


def profile(**gaps):
    return pa.Profile([[1], [1]], "A", **gaps)


def test_a_profiles_costs_are_part_of_it():
    assert profile(gap_open=3) == profile(gap_open=[3.0, 3]) != profile(gap_extend=3)
    assert pickle.loads(pickle.dumps(profile(gap_open=[1, 2]))) == profile(gap_open=[1, 2])
    assert pa.score("A", profile(gap_open=[9, 0.5], gap_extend=0.25)) == 0.25


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: pa.Scoring(insertion=(-7, -2)), r"insertion is \(-7, -2\), so a gap would earn"),
        (lambda: pa.Scoring(end_deletion=(1, 2, 3)), "end_deletion has 3 values"),
        (lambda: pa.Scoring(deletion="1"), "deletion must be a number"),
        (lambda: pa.Scoring(deletion=(-1, 2), gap_open2=9, gap_extend2=1), "zero or more"),
        (lambda: pa.Scoring(matrix="BLOSUM62", text=True), "leave out matrix"),
        (lambda: UNEVEN.gap_cost(1), "give the kind"),
        (lambda: pa.Scoring.preset("edit").replace(match=1), "a match is free"),
        (lambda: profile(gap_open=[1, 2, 3]), r"2 positions, but has shape \(3,\)"),
        (lambda: profile(gap_open=[1, np.nan]), "gap_open at position 2 is nan"),
        (lambda: profile(gap_extend=[-1, 1]), "gap_extend at position 1 is -1"),
        (lambda: pa.align("A", profile(gap_open=1), SCORINGS[7]), "no second gap piece"),
    ],
)
def test_refusals(make, message):
    with pytest.raises(pa.InputError, match=message):
        make()


def test_a_misspelt_keyword_gets_help():
    with pytest.raises(TypeError, match="gap_open"):
        UNEVEN.replace(gap_opne=1)
    with pytest.raises(TypeError, match="gap_open"):
        pa.align_scores([[1]], gap_opne=1)


def test_the_flags_reach_the_scoring(command):
    given = "align", "--seq", "GATTACA", "GATCA", "-f", "json", "--preset", "edit"
    for flags, score in [
        (["--deletion", "3,2"], -7),
        (["--insertion", "9", "--deletion", "2"], -4),
    ]:
        assert re.search(rf'"score": {score}\b', command(*given, *flags))
    assert "--deletion" in command(*given, "--deletion", "1,2,3", status=2)


def test_the_types_list_every_keyword_and_name():
    options = OptionKeywords.__annotations__
    assert set(options) == {each.name for each in fields(Options)}
    assert set(ScoringKeywords.__annotations__) == set(inspect.signature(pa.Scoring).parameters)
    names = [get_args(kind) for kind in (ModeName, options["ties"], options["strand"], PresetName)]
    assert names == [tuple(MODES), TIES, tuple(STRANDS), (*PRESETS, "text")]


def test_mypy_sees_a_wrong_keyword(tmp_path):
    api = pytest.importorskip("mypy.api")
    calls = [
        'pa.align("A", "A", "dna", mode="local", ties="right").to_query([0])',
        "pa.align_scores([[1.0]], gap_open=1, mode=pa.FreeEnds())",
        'pa.align("A", "A", mode="lokal")',
        "pa.Aligner(min_scor=3)",
        'pa.Scoring().replace(gap_open="10")',
        'list(pa.search(["A"], ["A"], threads="2"))',
    ]
    program = tmp_path / "program.py"
    program.write_text("\n".join(["import pairalign as pa", *calls]), encoding="utf-8")
    report = api.run([str(program)])[0]
    assert set(re.findall(r"program.py:(\d+): error", report)) == {"4", "5", "6", "7"}, report
