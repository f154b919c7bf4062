"""The fuzzer must reach everything and be able to fail, and the mutants must fit the core."""

import re
from collections import Counter

import fuzz
import mutants
import pytest
from kernel_cases import COUNTED, KERNELS
from support import ROOT
from trials import CORE_CALLS, LIBRARY_CALLS

from pairalign.engines.native import NativeEngine, levels


def test_rounds_agree_and_reach_every_kernel():
    assert len(COUNTED) > 20
    wanted = {"kernel": COUNTED, "forced": KERNELS, "call": CORE_CALLS + LIBRARY_CALLS}
    wanted |= {"level": levels(), "threads": [1, 2, 3, 5]}
    tally, unreached = Counter(), [(group, name) for group in wanted for name in wanted[group]]
    for seed in range(20 * len(fuzz.ROUNDS)):
        fuzz.run_round(seed, tally)
        if not (unreached := [key for key in unreached if not tally[key]]):
            break
    assert unreached == []


def test_a_wrong_score_is_told_with_its_seed(monkeypatch):
    right = NativeEngine.score_pairs
    monkeypatch.setattr(NativeEngine, "score_pairs", lambda *given: right(*given) | 1)
    _, faults = fuzz.run_until(10**6, 0)
    seed = int(re.search(r"SEED=(\d+)", faults[0])[1])
    with pytest.raises(AssertionError, match="call='score_pairs'"):
        fuzz.run_round(seed, Counter())


def test_every_mutant_still_fits_its_file_and_names_tests_that_exist():
    tests = "".join(f"{path.name} {path.read_text()}" for path in ROOT.glob("tests/*/test_*.py"))
    table = list(mutants.read_table())
    assert len(table) > 50
    for mutant in table:
        assert mutant.applied() != (ROOT / "core" / mutant.file).read_text()
        assert all(word in tests for word in re.findall(r"\w+", mutant.tests)), mutant.tests


def test_a_stretch_with_no_letters_at_a_cut_pairs_end_is_not_sampled():
    """This round once divided by the length of an empty sample."""
    fuzz.run_round(77000271, tally := Counter())
    assert tally
