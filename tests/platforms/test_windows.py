"""`make windows`: the wheel for Windows, under Wine."""

import pytest
from support import ROOT
from targets import Target

TARGET = Target("windows", "3.13")
"""Under older Pythons, Dask waits for Windows's coarse clock to stand still. Wine's never does."""


@pytest.fixture(scope="module")
def python():
    """Without Polars, which needs bcryptprimitives.dll. Wine 8 has none."""
    return TARGET.for_tests("dask[distributed]", "pandas", "parasail", "pyarrow", "rapidfuzz")


def test_the_tests(python):
    # For the tests' own files. Those of encodings start their commands without it.
    python.pytest(PYTHONUTF8="1")


def test_the_fuzzer(python):
    python.fuzz()


def test_an_install_from_source_outlives_a_compiler_that_fails(tmp_path):
    """Zig itself cannot run under Wine 8, so this gets as far as starting it."""
    python = TARGET.python.venv(tmp_path / "env")
    said = python.run("-m", "pip", "install", "--verbose", "--no-deps", "--no-compile", ROOT)
    assert "zig.exe" in said
    assert (tmp_path / "env/Scripts/pairalign.exe").exists()
