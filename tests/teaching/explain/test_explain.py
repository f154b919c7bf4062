"""`pairalign explain` as text and as figures."""

import math
import random
from pathlib import Path

import click
import numpy as np
import pytest
from support import HAEMOGLOBINS, fuzz_seeds, mutated, random_letters

import pairalign as pa
from pairalign.teaching.explain import text
from pairalign.teaching.explain.explanation import Explanation
from pairalign.teaching.explain.figure import draw_table

HAM = """\
Global; costs: mismatch 1, gaps 2k
Cell [i, j] is the least cost of target[:i] against query[:j].
The target runs down, the query across, and the path is in brackets.

      S  P  A  M
  [0][2] 4  6  8
H  2  1 [3] 5  7
A  4  3  2 [3] 5
M  6  5  4  3 [3]

Cost 3, one of 2 optimal alignments: target[0:3], query[0:4]

target  - H A M
query   S P A M
cost    2 1 0 0

Optimum 2: target[0:3], query[0:4]
H-AM
  ||
SPAM
"""


def test_the_printed_view(command):
    assert command("explain", "HAM", "SPAM", "--preset", "distance") == HAM


def test_sequences_may_come_from_files(command):
    Path("both").write_text("HAM SPAM")
    Path("x.fa").write_text(">x\nHAM\n")
    assert command("explain", "both", "--preset", "distance") == HAM
    assert command("explain", "x.fa", "SPAM", "--preset", "distance") == HAM


@pytest.mark.parametrize(
    ("arguments", "verdict"),
    [
        ("--rows HAM- SPAM --preset distance", "cost 5, 2 more than the optimum"),
        ("HAM SPAM --rows _HAM SPAM --preset distance", "cost 3, which is optimal"),
        ("--rows GATTACA GA-T-CA", "score -4, 5 less than the optimum"),
        ("--rows GATTACA --TTA-- --mode infix", "score 6, which is optimal"),
        ("GATTACA CTTAG --rows TT TT --mode local", "score 4, 2 less than the optimum"),
    ],
)
def test_one_s_own_alignment(command, arguments, verdict):
    assert f"Your alignment: {verdict}\n" in command("explain", *arguments.split())


def test_a_large_table_shows_a_corner_and_the_exact_count(command):
    arguments = "explain", "A" * 140, "A" * 70, "--preset", "edit"
    out = command(*arguments)
    assert "of 141 by 71 cells" in out
    assert f"The exact count is {math.comb(140, 70)}." in out
    assert command(*arguments, "--whole").split("\n\n")[1].count("[") == 141


def test_a_narrow_screen_gets_the_table_in_blocks():
    table = pa.table("ACGT", "ACGTACGTACGT")
    lines = list(text.grid_lines(table, table.scores, width=30))
    plain = [click.unstyle(line) for line in lines]
    assert max(map(len, plain)) <= 30
    last_row = " ".join(line[1:] for line in plain if line.startswith("T"))
    assert [int(cell.strip("[]")) for cell in last_row.split()] == table.scores[-1].tolist()


@pytest.mark.parametrize("by", ["prefixes", "suffixes"])
def test_a_small_figure_has_every_number_and_arrow(by):
    table = pa.table("HAM", "SPAM", "distance", by=by)
    (axes,) = draw_table(Explanation(table, 2)).axes
    written = {label.get_position(): label.get_text() for label in axes.texts}
    for (i, j), cost in np.ndenumerate(table.distances):
        assert written[j, i] == str(cost)
    *_, faint, strong, _ = axes.collections
    assert len(strong.U) == len(table.path) - 1
    assert len(faint.U) + len(strong.U) == np.unpackbits(table.moves).sum()
    assert (np.sign(strong.U) == (-1 if by == "prefixes" else 1)).all()


def test_a_large_figure_is_a_heat_map_that_keeps_the_peak():
    table = pa.table("C" * 1001 + "GATTACA" + "C" * 1500, "GATTACA", mode="local")
    axes = draw_table(Explanation(table, 1)).axes[0]
    assert axes.images[0].get_array().shape == (1000, 8)
    assert axes.images[0].get_array().max() == 14
    assert np.array_equal(axes.lines[0].get_xydata(), table.path[:, ::-1])


@pytest.mark.parametrize(
    ("name", "start"), [("t.png", b"\x89PNG"), ("t.SVG", b"<?xml"), ("t.pdf", b"%PDF")]
)
def test_each_format_with_names_that_look_like_formulas(command, name, start):
    length = 40 if name == "t.png" else 2
    Path("pair.fa").write_text(f">$\\bad{{$\n{'A' * length}\n><b>\n\n")
    assert command("explain", "pair.fa", "-o", name) == ""
    assert Path(name).read_bytes().startswith(start)


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["ACGT"], 2, "give a second sequence"),
        (["A", "C", "G"], 2, "unexpected extra argument"),
        (["A", "C", "-o", "t.jpg"], 2, "must end in .png, .svg, .pdf or .html"),
        (["A", "C", "--whole", "-o", "t.html"], 2, "shape the printed view"),
        (["missing.fa", "C", "-o", "t.html"], 1, "no such file"),
        (["AC", "AG", "--rows", "AC", "AT"], 1, "the query row of --rows is not the query"),
        (["--rows", "AC-", "AT"], 1, "3 columns"),
        (["A" * 300, "C" * 300, "-o", "t.html"], 1, "for a heat map"),
        (["A" * 30_000, "C" * 30_000, "-o", "t.png"], 1, "pairalign align"),
        ([HAEMOGLOBINS, "--max-memory", "1K"], 1, "pairalign align"),
    ],
    ids=range(10),
)
def test_a_refusal_writes_nothing(command, arguments, status, message):
    assert message in command("explain", *arguments, status=status)
    assert list(Path().iterdir()) == []


@pytest.mark.parametrize("by", ["prefixes", "suffixes"])
def test_the_only_optimum_has_no_fork_outside_the_cells_that_it_crosses(by):
    crossings = 0
    for seed in fuzz_seeds(60):
        rng = random.Random(seed)
        target = random_letters(rng, 12)
        pair = target, mutated(rng, target[:4] + target[rng.randint(4, 8) :], 0.1)
        table = pa.table(*pair, by=by)
        crossings += len(table.crossed)
        if pa.count_optimal(*pair) == 1:
            cells = set(map(tuple, table.path.tolist())) - set(table.crossed)
            assert {int(table.moves[cell]) for cell in cells} <= {0, 1, 2, 4}
        assert pa.table(*pair, "edit", by=by).crossed == []
    assert crossings > 30
