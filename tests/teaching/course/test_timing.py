"""`course plot`. Nothing here depends on how long anything takes."""

from pathlib import Path

import pytest

from pairalign.engines import has_core
from pairalign.teaching.course import timing
from pairalign.teaching.course.timing_plot import draw_timings


def test_each_method_runs_on_the_files_that_it_can(command):
    Path("long.txt").write_text("ACGT" * 10 + " " + "CA" * 10)
    Path("short.txt").write_text("ACG TG")
    out = command("course", "plot", "long.txt", "short.txt", "-o", "t.svg", "--max-seconds", 1000)
    expected = [
        [method, size] for method in timing.METHODS[: 3 + has_core()] for size in ("5", "60")
    ]
    expected.remove(["recursion", "60"])
    assert [line.split("\t")[:2] for line in out.splitlines()[1:]] == expected
    assert "<svg" in Path("t.svg").read_text()


def test_made_up_inputs_stop_where_a_method_would_take_too_long(monkeypatch):
    monkeypatch.setattr(timing, "_best_time", lambda run: 0.001)
    reach = {found.method: found.letters for found in timing.measure(timing.made_up_pairs(), 2)}
    assert reach["recursion"] == 18 < reach["memoised"] < reach["NumPy table"]


def test_the_axes_are_labelled_and_logarithmic():
    timings = [(name, n, n * n * 1e-6) for name in timing.METHODS for n in (4, 8, 400)]
    close_up, whole = draw_timings(timings, timing.METHODS).axes
    assert (close_up.get_xscale(), close_up.get_yscale()) == ("linear", "log")
    assert (whole.get_xscale(), whole.get_yscale()) == ("log", "log")
    assert "seconds" in close_up.get_ylabel()
    assert "M + N" in whole.get_xlabel()
    assert [line.get_label() for line in whole.lines[:4]] == list(timing.METHODS)
    assert list(whole.lines[0].get_xdata()) == [4, 8, 400]


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ("pair.txt -o t.jpg", 2, "must end in .png, .svg or .pdf"),
        ("pair.txt -o t.png --max-seconds nan", 2, "must be a number"),
        ("pair.txt missing.txt -o t.png", 1, "no such file"),
        ("pair.txt -o t.png --max-seconds 1e-15", 1, "no method would finish"),
    ],
)
def test_a_refusal_writes_nothing(command, arguments, status, message):
    Path("pair.txt").write_text("ACG TG")
    assert message in command("course", "plot", *arguments.split(), status=status)
    assert [path.name for path in Path().iterdir()] == ["pair.txt"]
