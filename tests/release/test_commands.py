"""The released flags, and the standard output of each command and format.

Flags, choices, SAM and PAF tags, JSON keys and summary lines may be added.
"""

import json
import re

import numpy as np
import pytest
from commandline import invoke
from release import cases

OUTPUTS = cases.recorded("outputs")
SUMMARY_LINE = r"[A-Z][\w -]*: .*"
GAP_FORMULA = r"gaps (?:min\(.*?k\)|(?:[\d.]+ \+ )?[\d.]*k)"
DNA_PRESET = "match 2, mismatch -3, gaps 5 + 2k"


@pytest.mark.parametrize("words", cases.recorded("flags"))
def test_flags(words):
    options = {flag: each for each in cases.command_named(words).params for flag in each.opts}
    for flag, released in cases.recorded("flags")[words].items():
        option = options[flag]
        assert (0 if option.is_flag else option.nargs) == released["values"], flag
        for choice in released["choices"]:
            assert option.type.convert(choice, option, None) == choice


def pattern_of(line):
    """The line itself, but that a scoring other than the dna preset may say how it treats U."""
    gaps = re.search(GAP_FORMULA, line)
    if not gaps or DNA_PRESET in line:
        return re.escape(line)
    return re.escape(line[: gaps.end()]) + cases.REMARK_ON_U + re.escape(line[gaps.end() :])


def check_lines(now, released, may_add):
    """The released lines are there in their order, and any other matches `may_add`."""
    waiting = released.split("\n")
    for line in now.split("\n"):
        if waiting and re.fullmatch(pattern_of(waiting[0]), line):
            del waiting[0]
        else:
            assert re.fullmatch(may_add, line), f"{line!r} in place of {waiting[:1]}"
    assert waiting == []


def check_tagged(now, released, columns):
    for line, old in zip(now.splitlines(), released.splitlines(), strict=True):
        fields, old_fields = line.split("\t"), old.split("\t")
        if old.startswith("@HD"):
            old_fields = old_fields[:2]
        fixed = 1 if old.startswith("@") else columns
        assert fields[:fixed] == old_fields[:fixed]
        assert set(fields[fixed:]) >= set(old_fields[fixed:])


def check_json(now, released):
    for line, old in zip(now.splitlines(), released.splitlines(), strict=True):
        found, expected = json.loads(line), json.loads(old)
        assert repr({key: found[key] for key in expected}) == repr(expected)


def check_info(now, released):
    presets, matrices = released[released.index("Presets") :].split("\n\nMatrices\n")
    check_lines(now, presets, may_add=".*")
    assert set(now.split()) >= set(matrices.split())
    assert re.match(r"pairalign \d\S*\n", now)
    assert {"Vector level", "Threads"} <= {line.split(":")[0] for line in now.splitlines()}


def without_seconds(text):
    return re.sub(r"(?m)(?<=\d) +\d+\.\d+$", "", text)


@pytest.mark.parametrize("line", cases.COMMANDS)
def test_standard_output(line):
    now, released = cases.output_of(line), OUTPUTS[line]
    if line == "info":
        check_info(now, released)
    elif released.startswith("@HD"):
        check_tagged(now, released, columns=11)
    elif "\tcg:Z:" in released:
        check_tagged(now, released, columns=12)
    elif released.startswith("{"):
        check_json(now, released)
    elif released.startswith("Target:") or line.startswith("explain"):
        check_lines(now, released, may_add=SUMMARY_LINE)
    elif "--compare" in line:
        assert without_seconds(now) == without_seconds(released)
    else:
        assert now == released


def test_matrix_as_npy(tmp_path):
    invoke("matrix", cases.INPUTS / "family.fa", "-o", tmp_path / "scores.npy")
    rows = [row.split("\t")[1:] for row in OUTPUTS["matrix family.fa"].splitlines()[1:]]
    assert np.load(tmp_path / "scores.npy").tolist() == np.array(rows, float).tolist()


@pytest.mark.parametrize(
    ("arguments", "name", "start"),
    [
        ("align --seq GATTACA GATCA --plot", "path.png", b"\x89PNG"),
        ("explain GATTACA GATCA -o", "table.svg", b"<?xml"),
        ("explain GATTACA GATCA -o", "page.html", b"<!doctype html"),
        ("align --seq GATTACA GATCA -o", "found.sam", b"@HD\tVN:1.6"),
        ("align --seq GATTACA GATCA -o", "found.paf.gz", b"\x1f\x8b"),
    ],
)
def test_a_name_chooses_the_format(arguments, name, start, tmp_path):
    invoke(*arguments.split(), tmp_path / name)
    assert (tmp_path / name).read_bytes().lower().startswith(start.lower())


def test_exit_statuses(tmp_path):
    (tmp_path / "cut.fq").write_text("@read\nGATTACA\n+\nIII")
    assert invoke("matrix", tmp_path / "cut.fq", status=1).stdout == ""
    assert invoke("align", "--no-such-flag", status=2).stdout == ""
    assert re.search(r"\d+\.\d+", invoke("--version").stdout)
