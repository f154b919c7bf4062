"""`course least`, `overlap`, `global` and `local`."""

import random
from pathlib import Path

import pytest
from support import random_letters

import pairalign as pa
from pairalign.teaching.course import overlap

INF = ["inf"]


@pytest.mark.parametrize(
    ("x", "y", "gap", "mismatch", "lines"),
    [
        ("AGTACG", "ACATAG", 1, 2, "4 AG__TACG A_CATA_G"),
        ("ATGACT", "ATTGAG", 1, 2, "4 A_TGACT_ ATTGA__G"),
        ("AACAGTTACC", "TAAGGTCA", 1, 2, "8 A_ACAGT_TACC_ _TA_AG_GT__CA"),
        ("AC", "GA", 1, 1, "2 AC GA"),
        ("ACC", "GAT", 1, 1, "3 _ACC GA_T"),
        ("", "ga", 1.5, 1, "3.0 __ ga"),
    ],
)
def test_least(command, x, y, gap, mismatch, lines):
    text = f"{len(x)} {len(y)}\n{gap} {mismatch}\n{x}\n{y}\n"
    assert command("course", "least", stdin=text) == lines.replace(" ", "\n") + "\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("2 2\n1\n", "ends too early"),
        ("2 3\n1 1\nAC\nGA\n", "line 4: Y has 2 letters, but its length is given as 3"),
        ("2 2\n1 1\nAC\n", "ends before Y"),
        ("2 2\n1 1\nAC\nGA\nTT\n", "line 5: 'TT' is left over"),
        ("-2 2\n1 1\nAC\nGA\n", "line 1: the length of X must be a whole number"),
        ("2 2\n-1 1\nAC\nGA\n", "line 2: the gap cost must be a number from 0"),
        ("2 2\n1 1\nA_\nGA\n", "line 3: record 'X' has '_'"),
        (f"2 2\n1 {10**12}\nAC\nGA\n", "standard input: mismatch is too large"),
    ],
)
def test_least_refuses(command, text, message):
    assert message in command("course", "least", stdin=text, status=1)


@pytest.mark.parametrize(
    ("x", "y", "n", "cost", "start", "rows", "last_row"),
    [
        (
            *("CTCGGCCCTAGG", "GGCTCTAGGCCC", 5, 2, 3, ("GGCCCTAGG", "GGCTCTAGG")),
            "20 22 18 10 2 10 18 26",
        ),
        ("AATATACATAC", "TACGTACTTA", 4, 2, 4, ("TACATAC", "TACGTAC"), "8 8 10 2 10 14 20"),
        ("ACACGGATT", "CGGTATT", 3, 8, 3, ("CGG-ATT", "CGGTATT"), "12 10 10 8 8"),
        (
            *("GTCAGTCAATCTACTCGGAAACTATACACCG", "AACTATTTCCGTAACACGGATT", 8, 14, 19),
            *(("AACTATACACCG", "AACTAT-TTCCG"), None),
        ),
        (
            *("ATCGGTTCGGTGAAGTAA", "CGGTGACGTTACCATATCCAG", 8, 8, 7),
            *(("CGGTGAAGTAA", "CGGTGACGTTA"), None),
        ),
    ],
)
def test_overlap(command, x, y, n, cost, start, rows, last_row):
    table, reads, summary = command("course", "overlap", x, y, "--min-length", n).split("\n\n")
    head, *cells = (line.split("\t") for line in table.splitlines())
    assert head == ["", "", *y]
    assert [row[0] for row in cells] == ["", *x]
    assert cells[0][1:] == ["0"] + INF * len(y)
    assert [row[1] for row in cells] == ["0"] * (len(x) + 2 - n) + INF * (n - 1)
    if last_row:
        assert cells[-1][1:] == INF * n + last_row.split()
    rest = y[len(rows[1].replace("-", "")) :]
    assert reads.splitlines() == [x[:start] + rows[0], " " * start + rows[1] + rest]
    assert summary.startswith(f"Cost = {cost}, X[{start}:{len(x)}]")


def test_an_overlap_s_rows_cost_the_last_row_s_rightmost_minimum():
    rng = random.Random(1)
    for _ in range(150):
        x, y = (random_letters(rng, rng.randint(1, 9)) for _ in "xy")
        costs, found = overlap.solve(x, y, rng.randint(0, min(len(x) + 1, len(y))))
        rows = pa.score_rows(found.aligned_target, found.aligned_query, "transitions")
        assert rows.distance == found.distance == costs[-1].min() == costs[-1, found.query_end]
        assert (costs[-1, found.query_end + 1 :] > found.distance).all()


def test_overlap_refuses(command):
    too_long = command("course", "overlap", "ACGT", "ACG", "--min-length", 4, status=1)
    assert "lower --min-length to 3" in too_long
    assert "-1" in command("course", "overlap", "ACGT", "ACG", "--min-length", -1, status=2)
    assert "at least one letter" in command("course", "overlap", "", "ACG", status=1)


def test_global(command):
    scores, moves, found = command("course", "global", "TATATAGG", "TAGAG").split("\n\n")
    assert scores.splitlines()[-1].split() == ["G", "-8", "-6", "-4", "-2", "-2", "[0]"]
    assert moves.splitlines()[4].split() == ["A", "[|]", "|", "\\", "-", "-\\", "-"]
    assert found.splitlines() == [
        "Score = 0, X[0:8] with Y[0:5], one of 12 optimal alignments",
        "TATATAGG",
        "  || | |",
        "--TAGA-G",
    ]


def test_local(command):
    _, _, *hits = command("course", "local", "TATATAGG", "TAGAG", "--top", 3).split("\n\n")
    assert hits[0].startswith("Score = 3, X[4:7] with Y[0:3]")
    assert [hit.split()[-1] for hit in hits] == ["TAG", "TAGAG", "TA"]
    assert command("course", "local", "TATATAGG", "TAGAG").endswith(hits[0] + "\n")
    assert "Score = 0" in command("course", "local", "AA", "CC", "--top", 2)


@pytest.mark.parametrize("name", ["global", "local", "overlap"])
def test_sequences_as_arguments(command, name):
    Path("x.fa").write_text(">x\nTATA\nTAGG\n")
    Path("two.fa").write_text(">x\nTATA\n>y\nTAGG\n")
    assert command("course", name, "x.fa", "TAG") == command("course", name, "TATATAGG", "TAG")
    assert "no such file" in command("course", name, "y.fa", "TAG", status=1)
    assert "more than one" in command("course", name, "two.fa", "TAG", status=1)
    assert "it has '3'" in command("course", name, "TA3", "TAG", status=1)
    assert "pairalign align" in command("course", name, "A" * 3000, "C" * 3000, status=1)
