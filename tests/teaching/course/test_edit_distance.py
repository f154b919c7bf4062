"""Edit distance three ways, and the two-stage pipe."""

import csv
import math
import random
import sys
from pathlib import Path

import pytest
from support import mutated, random_letters, run, shared

import pairalign as pa
from pairalign.teaching.course import edit_distance, effort

METHODS = [["dynamic"], ["recursive"], ["recursive", "--memo"]]
LISTING = (
    "Edit Distance = 7\nA T 1\nA A 0\nC - 2\nA A 0\nG G 0\nT G 1\nT T 0\nA - 2\nC C 0\nC A 1\n"
)
HAM_TABLE = """\
HAM
SPAM
4 5
  3   1   2   4   6
  4   2   0   2   4
  6   4   2   0   2
  8   6   4   2   0
"""
HAM_LISTING = "Edit distance = 3\n- S 2\nH P 1\nA A 0\nM M 0\n"


def rows_of(listing):
    columns = [line.split() for line in listing.splitlines()[1:]]
    return tuple("".join(column[k] for column in columns) for k in (0, 1))


def piped(command, text):
    table = command("course", "edit-distance", stdin=text)
    return command("course", "alignment", stdin=table)


@pytest.mark.parametrize("method", METHODS, ids=" ".join)
def test_the_worked_example(command, method):
    Path("in.txt").write_text("AACAGTTACC\nTAAGGTCA")
    assert command("course", *method, "in.txt", "out.txt") == ""
    assert Path("out.txt").read_bytes() == LISTING.encode()


@pytest.mark.parametrize("method", [edit_distance.dynamic, edit_distance.memoised])
def test_the_worked_example_s_table(method):
    opt = method("AACAGTTACC", "TAAGGTCA")
    assert [opt(0, j) for j in range(9)] == [7, 8, 10, 12, 13, 15, 16, 18, 20]
    assert [opt(5, j) for j in range(9)] == [8, 8, 6, 4, 4, 5, 7, 8, 10]


def test_each_method_gives_the_library_s_alignment(command):
    rng = random.Random(1)
    for _ in range(30):
        x, y = (random_letters(rng, rng.randint(0, 6), "ACac") for _ in "xy")
        text = f">x\n{x}\n>y\n{y}\n"
        right, gap_first = (pa.align(x, y, "distance", ties=t) for t in ("right", "gap-first"))
        for method in METHODS:
            listing = command("course", *method, "-", stdin=text)
            assert listing.startswith(f"Edit Distance = {right.distance}\n")
            assert rows_of(listing) == (right.aligned_target, right.aligned_query)
        assert rows_of(piped(command, text)) == (gap_first.aligned_target, gap_first.aligned_query)


def test_the_published_distances(command):
    table = shared("data/course/expected.tsv")
    for row in csv.DictReader(table.read_text().splitlines(), delimiter="\t"):
        path, length = table.with_name(row["file"]), int(row["len_x"])
        if length <= 5000:
            listing = command("course", "dynamic", path)
            assert listing.startswith(f"Edit Distance = {row['distance']}\n")
        if length <= 1300:
            listing = piped(command, path.read_bytes())
            assert listing.startswith(f"Edit distance = {row['distance']}\n")


def test_memoising_goes_deeper_than_python_s_limit(command):
    rng = random.Random(2)
    x = random_letters(rng, 3000)
    text, limit = f"{x} {mutated(rng, x[:40], 0.2)}", sys.getrecursionlimit()
    memoised = command("course", "recursive", "--memo", "-", stdin=text)
    assert memoised == command("course", "dynamic", "-", stdin=text)
    assert sys.getrecursionlimit() == limit


def test_the_forecast_is_the_number_of_calls_made():
    calls = 0

    def count(frame, event, _):
        nonlocal calls
        calls += event == "call"

    opt = edit_distance.recursive("ACGTA", "CATG")
    sys.setprofile(count)
    opt(0, 0)
    sys.setprofile(None)
    assert calls == effort.recursive_calls(5, 4)
    for m, n in (300, 300), (40, 5000), (0, 9):
        assert 0 <= math.log10(effort.recursive_calls(m, n)) - effort.digits_of_calls(m, n) < 2


@pytest.mark.parametrize(
    ("method", "text", "message"),
    [
        (["dynamic"], "", "in.txt holds no sequence"),
        (["dynamic"], "ACGT\n", "in.txt holds only one sequence"),
        (["dynamic"], "ACGT\nAC\nGT\n", "in.txt, line 3: a third sequence"),
        (["dynamic"], "ACGT\nAC7T\n", "in.txt, line 2: record 'seq2' has '7'"),
        (["dynamic"], "A" * 20_000 + " " + "C" * 20_000, "use `pairalign align"),
        (["recursive"], "A" * 19 + " " + "C" * 19, "68,774,144,872,414 calls"),
        (["recursive"], "A" * 5000 + " " + "C" * 5000, "10^3823 calls"),
        (["recursive", "--memo"], "A" * 5000 + " " + "C" * 5000, "use `pairalign course dynamic`"),
    ],
    ids=range(8),
)
def test_a_refusal_leaves_the_output_alone(command, method, text, message):
    Path("in.txt").write_text(text)
    Path("out.txt").write_text("kept")
    assert message in command("course", *method, "in.txt", "out.txt", status=1)
    assert Path("out.txt").read_text() == "kept"
    assert sorted(path.name for path in Path().iterdir()) == ["in.txt", "out.txt"]


def test_the_output_may_not_be_the_input(command):
    Path("in.txt").write_text("AC GT")
    assert "would overwrite" in command("course", "dynamic", "in.txt", "./in.txt", status=1)
    assert Path("in.txt").read_text() == "AC GT"


def test_the_pipe_between_real_processes():
    table = run("course", "edit-distance", stdin=b"HAM\nSPAM\n").stdout
    assert table == HAM_TABLE.encode()
    assert run("course", "alignment", stdin=table).stdout == HAM_LISTING.encode()


def test_the_pipe_puts_gaps_first(command):
    listing = piped(command, "atattat\ttattata")
    assert listing.startswith("Edit distance = 4\n")
    assert rows_of(listing) == ("atattat-", "-tattata")


def test_cells_of_four_digits_stay_apart(command):
    table = command("course", "edit-distance", stdin="A " + "C" * 501)
    assert table.splitlines()[-1].startswith("1002 1000 998 ")
    assert command("course", "alignment", stdin=table).startswith("Edit distance = 1001\n")


@pytest.mark.parametrize(
    "table",
    [
        HAM_TABLE.replace("HAM\nSPAM", "HAM SPAM").encode(),
        HAM_TABLE.replace("\n", "\r\n\r\n").encode("utf-16"),
        HAM_TABLE.replace("   ", "\t").rstrip().encode("utf-8-sig"),
        HAM_TABLE.replace("   ", "\xa0 ").encode(),
    ],
    ids=range(4),
)
def test_a_table_that_was_saved_or_retyped(command, table):
    assert command("course", "alignment", stdin=table) == HAM_LISTING


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("", "standard input is empty"),
        ("HAM\nSPAM\n", "ends before the table's size"),
        (HAM_TABLE[:-20], "cut short after 3 of its 4 rows"),
        (HAM_TABLE[:-5], "line 7: this row has 4 cells, but the table needs 5"),
        (HAM_TABLE + "0\n", "line 8: there is more after"),
        (HAM_TABLE.replace("4 5", "5 4"), "line 3: the size is given as 5 by 4"),
        (HAM_TABLE.replace("4 5", "4 5 6"), "line 3: the size must be just two numbers"),
        (HAM_TABLE.replace("HAM\n", ""), "two sequences must come before"),
        ("EGGS\n" + HAM_TABLE, "line 3: 'SPAM' follows X and Y"),
        (HAM_TABLE.replace("SPAM", "SPAN"), "line 6: the table does not belong"),
        (HAM_TABLE.replace("  3 ", "  2 "), "opt[0][0] is 2, but should be 3"),
        (HAM_TABLE.replace("  3 ", "3.5 "), "line 4: '3.5' is not a distance"),
        (HAM_TABLE.replace("  3 ", f"{2**32 + 3} "), "line 4: '4294967299' is not a distance"),
        ("A" * 20_000 + "\n" + "C" * 20_000 + "\n20001 20001\n", "use `pairalign align"),
    ],
    ids=range(14),
)
def test_a_broken_table(command, table, message):
    assert message in command("course", "alignment", stdin=table, status=1)
