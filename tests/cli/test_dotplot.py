"""`pairalign dotplot`, and what its pictures show."""

import random

import numpy as np
import pytest
from commandline import invoke
from support import HAEMOGLOBINS, random_letters, shared

from pairalign.jobs.plots import saving
from pairalign.sequences import reverse_complement


@pytest.fixture
def drawn(monkeypatch, tmp_path):
    """Runs the command, and gives the axes that it would have saved."""
    figures = []
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(saving, "save", lambda figure, *_: figures.append(figure))

    def run(*arguments, **options):
        invoke("dotplot", *arguments, **options)
        return figures.pop().axes[0]

    return run


def strong_dots(axes):
    """The positions (target, query) of the full dots of each strand."""
    image = axes.images[0]
    picture, (_, right, _, top) = np.asarray(image.get_array()), image.get_extent()
    scale = (right - 0.5) / picture.shape[1], (top - 0.5) / picture.shape[0]
    colours = (0x00, 0x72, 0xB2), (0xE8, 0x59, 0x0C)
    return [(np.argwhere((picture == c).all(axis=2))[:, ::-1] + 0.5) * scale + 0.5 for c in colours]


def test_an_inversion_is_drawn_letter_for_letter_in_the_other_colour(drawn):
    start, middle = (random_letters(random.Random(seed), 30) for seed in (1, 2))
    pair = start + "NN" + middle, start + "NN" + reverse_complement(middle)
    same, opposite = strong_dots(drawn("--seq", *pair, "-w", 10))
    assert {(k, k) for k in range(4, 28)} <= set(map(tuple, same)) <= {(k, k) for k in range(31)}
    assert len(opposite) >= 24
    assert (opposite.sum(axis=1) == 33 + 62).all()


def test_the_chloroplast_shows_its_inverted_repeat(drawn):
    _, opposite = strong_dots(drawn(shared("data/genomes/NC_000932.gb.gz")))
    on_line = opposite[abs(opposite.sum(axis=1) - 238_649) < 500, 0]
    assert len(on_line) > 0.95 * len(opposite)
    assert (on_line.min(), on_line.max()) == pytest.approx((84_171, 154_478), abs=400)


def test_a_file_of_two_is_a_pair_and_any_other_is_drawn_against_itself(drawn):
    axes = drawn(HAEMOGLOBINS)
    assert axes.get_xlabel() == "HBA_HUMAN (142 letters)"
    assert axes.get_ylabel() == "HBB_HUMAN (147 letters)"
    assert axes.get_legend() is None
    axes = drawn("-", stdin=">a\nGATTACA\n>b\nGATCA\n>c\nTTACA\n")
    assert axes.get_xlabel() == axes.get_ylabel() == "standard input (3 records, 17 letters)"
    assert [label.get_text() for label in axes.get_yticklabels()] == ["a", "b", "c"]


def test_no_dot_is_smaller_than_a_pixel(drawn):
    axes = drawn("--seq", *(random_letters(random.Random(0), size) for size in (690, 20_000)))
    rows, columns, _ = axes.images[0].get_array().shape
    assert rows < axes.bbox.height
    assert columns < axes.bbox.width


@pytest.mark.parametrize(("ending", "start"), [("png", b"\x89PNG"), ("pdf", b"%PDF")])
def test_formats(tmp_path, ending, start):
    result = invoke("dotplot", "--seq", "AAAAAA", "CCCCCC", "-o", tmp_path / f"a.{ending}")
    assert (tmp_path / f"a.{ending}").read_bytes().startswith(start)
    assert "share no 2-mers" in result.stderr


@pytest.mark.parametrize("count", [1, 3])
def test_names_stay_text(tmp_path, count):
    records = ">$\\frac{$<b>\x1b\nGATTACA\n" * count
    invoke("dotplot", "-", "-o", tmp_path / "a.svg", stdin=records)
    picture = (tmp_path / "a.svg").read_text()
    assert "$\\frac{$&lt;b&gt;\\x1b" in picture
    assert "<b>" not in picture


@pytest.mark.parametrize(
    ("arguments", "stdin", "status", "message"),
    [
        (["-", "-o", "a.jpg"], "", 2, "must end in .png, .svg or .pdf"),
        (["-", "-w", "0"], "", 2, "at least 1"),
        (["-", "-w", "201"], "", 2, "at most 200"),
        (["-", "-"], "", 2, "only one of the two"),
        (["-"], "", 1, "no sequences"),
        (["-"], ">a\nACGT\n>b\n", 1, "'b' has no letters"),
        (["-", HAEMOGLOBINS], ">a\n" + "GATTACA" * 9, 1, "looks like"),
        (["-", "-o", "no/a.png"], ">a\nACGT", 1, "folder does not exist"),
    ],
)
def test_bad_input_leaves_no_picture(tmp_path, monkeypatch, arguments, stdin, status, message):
    monkeypatch.chdir(tmp_path)
    assert message in invoke("dotplot", *arguments, stdin=stdin, status=status).stderr
    assert not list(tmp_path.iterdir())
