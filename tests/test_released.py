"""Released import paths still work, and new pickles leave the tree free to change."""

import importlib
import io
import pickle

import pytest
from release import cases as first
from release.v0_2 import cases as second
from support import ROOT

import pairalign as pa
from pairalign import released


def modules_named(value):
    class Noting(pickle.Unpickler):
        def find_class(self, module, name):
            named.add(module)
            return super().find_class(module, name)

    named = set()
    Noting(io.BytesIO(pickle.dumps(value))).load()
    return {module for module in named if module.startswith("pairalign")}


@pytest.mark.parametrize("cases", [first, second], ids=["0.1", "0.2"])
def test_new_pickles_name_only_the_package(cases):
    named = {call: modules_named(cases.evaluated(call)) for call in cases.PICKLED}
    assert {call: modules for call, modules in named.items() if modules - {"pairalign"}} == {}
    assert {"pairalign"} in named.values()


def test_a_comparison_names_only_the_package():
    found = list(pa.compare(ROOT / "examples/plasmid.gb", ROOT / "examples/colonies.fa"))
    assert modules_named(found) == {"pairalign"}


@pytest.mark.parametrize("old", released._MOVED)
def test_each_released_path_imports(old):
    new = importlib.import_module(f"pairalign.{released._MOVED[old]}")
    assert dir(importlib.import_module(f"pairalign.{old}")) == dir(new)


def test_the_modules_of_a_moved_package_are_found():
    from pairalign.analysis.tables import ScoreTable

    assert ScoreTable is pa.ScoreTable
    with pytest.raises(ModuleNotFoundError):
        importlib.import_module("pairalign.analysis.nothing")
