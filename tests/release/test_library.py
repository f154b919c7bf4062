"""The released names, signatures and values. Names and optional parameters may be added."""

import re

import pytest
from release import cases

import pairalign as pa


def test_names():
    for name in cases.recorded("names")["pairalign"]:
        assert name in pa.__all__
        assert getattr(pa, name).__name__ == name


def test_kinds():
    assert issubclass(pa.InputError, ValueError)
    assert issubclass(pa.PairalignWarning, UserWarning)
    assert issubclass(pa.Hit, pa.Alignment)
    assert type(pa.table("GA", "G")) is cases.ScoreTable
    assert type(pa.table("GA", "G").candidates(1, 1)[0]) is cases.Candidate
    assert type(pa.score_rows("GA", "G-")) is cases.ScoredRows
    assert type(pa.score_rows("GA", "G-").columns[0]) is cases.Column


@pytest.mark.parametrize("name", cases.recorded("signatures"))
def test_signatures(name):
    released = cases.recorded("signatures")[name]
    now = cases.parameters(cases.evaluated(name))
    assert [each for each in released if each not in now] == []
    positional = [each for each in released if each[1].startswith("POSITIONAL")]
    assert now[: len(positional)] == positional
    added = [each for each in now if each not in released and not each[1].startswith("VAR")]
    assert [each for each in added if each[2] == "required"] == []


@pytest.mark.parametrize("call", cases.CALLS)
def test_values(call):
    assert cases.described(cases.evaluated(call)) == cases.recorded("values")[call]


@pytest.mark.parametrize("call", cases.SCORINGS)
def test_printed_scorings(call):
    remark = "" if call == "pa.Scoring.preset('dna')" else cases.REMARK_ON_U
    assert re.fullmatch(
        re.escape(cases.recorded("scorings")[call]) + remark, str(cases.evaluated(call))
    )


def test_write(tmp_path):
    pa.write([pa.align("GATTACA", "GATCA")], tmp_path / "rows.fa")
    assert (tmp_path / "rows.fa").read_text() == ">target\nGATTACA\n>query\nGAT--CA\n"
