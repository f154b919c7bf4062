"""Gotoh's three layers, and tables in a notebook."""

import pickle
import random
import re
from pathlib import Path

import numpy as np
import pytest
from exhaustive import VALUES, permitted, score_of, scoring_of, walks
from support import ALL_MODES, fuzz_seeds, random_letters

import pairalign as pa

LAYERS = {"pair": ("M", ""), "deletion": ("D",), "insertion": ("I",)}


@pytest.mark.parametrize("by", ["prefixes", "suffixes"])
def test_layers_by_brute_force(by):
    for seed in fuzz_seeds(60):
        rng = random.Random(seed)
        target, query = (random_letters(rng, rng.randint(0, 3), "AC") for _ in "tq")
        values, mode = rng.choice([v for v in VALUES if len(v) == 4]), rng.choice(ALL_MODES)
        table = pa.table(target, query, scoring_of(values), mode=mode, by=by)
        starts, ends = permitted(len(target), len(query), mode)
        layers, column = table.layers, slice(-1, None) if by == "prefixes" else slice(1)
        for cell in np.ndindex(table.scores.shape):
            spans = [(a, cell) for a in starts] if by == "prefixes" else [(cell, b) for b in ends]
            scored = [
                (walk[column], score_of(target[i:], query[j:], walk, values))
                for (i, j), (last_i, last_j) in spans
                for walk in walks(last_i - i, last_j - j)
            ]
            for name, moves in LAYERS.items():
                best = max((score for move, score in scored if move in moves), default=-np.inf)
                steps = layers.candidates(name, *cell)
                assert layers[name][cell] == best == max((s.score for s in steps), default=-np.inf)
        along = [layers[name][i, j] for name, (i, j) in zip(layers.path, table.path, strict=True)]
        # By suffixes, it is a gap's last column that opens it.
        assert sorted(np.diff(along[:: 1 if by == "prefixes" else -1])) == sorted(table.gains)


def test_layers_hold_each_kinds_costs_and_no_second_piece():
    table = pa.table("AA", "A", pa.Scoring(2, -3, insertion=(-1, 2), deletion=(3, 0.5)))
    assert (table.layers.deletion[:, 0].tolist(), table.layers.insertion[0, 1]) == (
        [-np.inf, -3.5, -4],
        -1,
    )
    assert pickle.loads(pickle.dumps(table)).layers.path == ["pair", "deletion", "pair"]
    with pytest.raises(pa.InputError, match="two would need five"):
        _ = pa.table("A", "A", pa.Scoring(gap_open2=20, gap_extend2=1)).layers


def test_the_command_prints_and_draws_them(command):
    text = command("explain", "GAAT", "GT", "--layers")
    deletions = text.partition("D: ends with a deletion")[2].partition("I: ends")[0]
    assert re.findall(r"\[(-?\d+)\]", deletions) == ["-5", "-7"]
    assert re.search(r"^layer +M +D +D +M$", text, re.MULTILINE)
    command("explain", "GAAT", "GT", "--layers", "-o", "layers.svg")
    assert "ends with an insertion" in Path("layers.svg").read_text("utf-8")
    refusal = command("explain", "A" * 40, "A", "--layers", "-o", "large.png", status=1)
    assert "up to 31 letters" in refusal
    assert not Path("large.png").exists()


def cells_in(html):
    return re.findall(r'<td style="([^"]*)">(?:<small[^>]*>(\S*) </small>)?([^<]*)</td>', html)


def test_a_table_shows_itself_in_a_notebook():
    html = pa.table("<b", "<&b", "text")._repr_html_()
    cells = cells_in(html)
    assert "".join(value for *_, value in cells) == "0123" + "1012" + "2111"
    assert [arrows for style, arrows, _ in cells if "bold" in style] == ["", "↖", "←", "↖"]
    assert "&lt;</th>" in html
    assert "&amp;</th>" in html
    assert len(cells_in(pa.table("GAT", "GT").layers._repr_html_())) == 3 * 12


def test_of_a_large_table_only_a_corner_is_shown():
    html = pa.table("C" * 100 + "GATTACA", "GATTACA", mode="local")._repr_html_()
    assert len(cells_in(html)) == 40 * 8
    assert "from [68, 0] of 108 by 8 cells" in html
