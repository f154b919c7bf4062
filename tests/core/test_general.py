"""The bounds of the kernels for uneven gaps and wide codes, with nothing to spare."""

import random

import numpy as np
import pytest
from kernel_cases import QUIET, Cases, all_pairs
from support import TIE_RULES, fuzz_seeds, random_letters
from trials import Trial, by_numpy, check

import pairalign as pa
from pairalign.engines.native import NativeEngine, levels
from pairalign.options import Options


def cases_of(scoring, pairs, **options):
    targets, queries = map(list, zip(*pairs, strict=True))
    return Cases(scoring, options, targets, queries, np.arange(len(pairs)).repeat(2).reshape(-1, 2))


@pytest.mark.parametrize("seed", fuzz_seeds(40))
def test_the_scans_band(seed):
    """The band is rounded out to whole vectors, so each pair strays at every offset from one."""
    rng = random.Random(seed)
    kinds = {
        kind: (rng.choice([0, 0, -1, 1]), rng.randint(1, 2)) for kind in ("insertion", "deletion")
    }
    scoring = pa.Scoring(rng.choice([0, 1]), -rng.randint(1, 4), **kinds)
    pairs = []
    for before in range(60, 66):
        for _ in range(4):
            middles = [random_letters(rng, rng.randint(1, 5), "AC") for _ in "tq"]
            pairs.append([f"{'G' * before}{middle}GT" for middle in middles])
    cases = cases_of(scoring, pairs, ties=rng.choice(TIE_RULES))
    expected = by_numpy(cases)
    for level in levels():
        for call in "align_pairs", "score_pairs":
            check(cases, expected, Trial(call, level, "band"))


@pytest.mark.parametrize(("insertion", "deletion"), [((0, 1), (0, 2)), ((-1, 2), (-1, 2))])
def test_the_scans_band_round_a_shift_of_one(insertion, deletion):
    """The two gaps leave the first band, and cost just less than the substitutions in it."""
    pairs = [
        (f"{'G' * before}W{moved}G", f"{'G' * before}{moved}YG")[::way]
        for before in range(59, 66)
        for moved in ("AC", "ACT", "ACTA")
        for way in (1, -1)
    ]
    cases = cases_of(pa.Scoring(0, -1, insertion=insertion, deletion=deletion), pairs)
    for level in levels():
        check(cases, by_numpy(cases), Trial("score_pairs", level, "band"))


@pytest.mark.parametrize("mode", ["global", "local"])
@pytest.mark.parametrize("most", [2**15, 2**31])
def test_the_scans_lanes_at_their_limits(mode, most):
    pairs = [
        ("A" * 40, "A" * 40),
        ("A" * 40, "C" * 40),
        ("A" * 40, "C" + "A" * 39),
        ("A", "C" * 40),
    ]
    pairs.append(("A" * 35 + "GTGT", "A" * 35 + "CGTGT"))
    for share in np.geomspace(30, 200, 25):
        step = int(most / share)
        for match, extend in (step, step), (step, 1), (1, step):
            scoring = pa.Scoring(match, -extend, insertion=(1, extend), deletion=(0, extend))
            cases = cases_of(scoring, pairs, mode=mode)
            check(cases, by_numpy(cases), Trial("align_pairs", levels()[-1], "full"))


@pytest.mark.parametrize("mode", ["global", "infix", "overlap", pa.FreeEnds(query_end=True)])
@pytest.mark.parametrize("weights", [(1, 4), (3, 1), (0, 2)])
def test_restated_gaps_keep_a_pair_that_just_qualifies(mode, weights):
    rng = random.Random(0)
    targets, queries = ([random_letters(rng, rng.randint(20, 40))] for _ in "tq")
    scoring = pa.Scoring(1, -3, insertion=(2, weights[0]), deletion=(2, weights[1]))
    cases = Cases(scoring, {"mode": mode}, targets, queries, all_pairs(targets, queries))
    expected = by_numpy(cases)
    for call in "align", "score", "align_pairs", "score_grid":
        for more in 0, 1:
            check(cases, expected, Trial(call, levels()[-1], "auto", expected[0][0].score + more))


@pytest.mark.parametrize("level", levels())
def test_a_shifted_list_leaves_the_band_nothing_to_spare(level):
    """Substitutions cost one more than the two gaps, which leave every narrower band."""
    engine = NativeEngine(Options().task(pa.Scoring.preset("edit")), level)
    for shift in range(17, 24):
        for before in range(60, 130):
            moved, same = list(range(2, 3 + shift)), [0] * before
            target = np.array([*same, *[100] * shift, *moved, 1], np.uint32)
            query = np.array([*same, *moved, *[101] * shift, 1], np.uint32)
            assert engine.score(target, query, QUIET) == engine.score(query, target, QUIET)
            assert engine.score(target, query, QUIET) == -2 * shift
