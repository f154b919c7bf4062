"""Every kernel, at every vector level of this machine, gives the NumPy engine's very alignment."""

import random

import numpy as np
import pytest
from kernel_cases import QUIET, Cases
from support import Tally, fuzz_seeds, mutated, random_letters
from trials import by_full_table, by_numpy, check_everything

import pairalign as pa
from pairalign.engines.encoding import Encoder
from pairalign.engines.native import NativeEngine, levels
from pairalign.engines.reference import NumpyEngine
from pairalign.options import Options


def in_tens(seeds):
    """Ten seeds to a test keeps pytest's own work small."""
    return pytest.mark.parametrize(
        "seeds", [seeds[k : k + 10] for k in range(0, len(seeds), 10)], ids=lambda s: s[0]
    )


@in_tens(fuzz_seeds(120))
def test_many_short_pairs(seeds):
    for seed in seeds:
        make = Cases.batch if seed % 4 else Cases.grid
        cases = make(random.Random(seed), 70, [6, 20, 40][seed % 3])
        check_everything(cases, by_numpy(cases))


@in_tens(fuzz_seeds(90))
def test_pairs_around_lane_and_tile_edges(seeds):
    for seed in seeds:
        cases = Cases.batch(random.Random(f"edges {seed}"), 3, [140, 300, 1100][seed % 3])
        check_everything(cases, by_numpy(cases))


@in_tens(fuzz_seeds(60))
def test_long_pairs_as_the_full_table(seeds):
    for seed in seeds:
        cases = Cases.batch(random.Random(f"long {seed}"), 1, [2500, 6000][seed % 2])
        check_everything(cases, by_full_table(cases), ["auto", "band", "myers-tiles"])


def both_engines(target, query, scoring, kernel="auto", level=None, **options):
    """Align on the core, check it against NumPy, and tell which kernels ran."""
    task = Options(**options).task(scoring)
    codes = [Encoder(scoring).encode(letters, "sequence") for letters in (target, query)]
    tally = Tally()
    assert NativeEngine(task, level, kernel).align(*codes, tally) == NumpyEngine(task).align(
        *codes, QUIET
    )
    return tally.cells


@pytest.mark.parametrize("level", levels())
@pytest.mark.parametrize("bits", [8, 16, 32])
@pytest.mark.parametrize("mode", ["global", "semiglobal"])
def test_differences_at_the_limit_of_their_integers(level, bits, mode):
    rng = random.Random(bits)
    largest = 2 ** (bits - 1) - 1
    core = random_letters(rng, 900)
    target, query = core[:300] + core[420:], mutated(rng, core[:700] + core[760:], 0.03)
    third = largest // 3
    for past in 0, 1:
        # The highest difference is match + 2 * (extend + open), and the lowest -3 * open - 1.
        fifth = largest // 5
        highest = pa.Scoring(largest - 4 * fifth + past, -third, fifth, fifth)
        lowest = pa.Scoring(1, -min(largest, 10**9), (largest - 1) // 3 + past, 1)
        for scoring in highest, lowest:
            for kernel in "full", "band":
                ran = both_engines(target, query, scoring, kernel, level, mode=mode)
                assert set(ran) - {"guide"} == {f"{bits * (1 + past)}-bit tiles"}


@pytest.mark.parametrize("level", levels())
@pytest.mark.parametrize(("match", "bits"), [(100, 16), (2**23, 32)])
def test_local_scores_widen_just_in_time(level, match, bits):
    fitting = (2 ** (bits - 1) - 1) // match - 1
    for length in fitting, fitting + 1, fitting + 2:
        letters = random_letters(random.Random(length), length)
        ran = both_engines(
            letters, letters, pa.Scoring(match, -50, 7, 3), "full", level, mode="local"
        )
        assert (f"{2 * bits}-bit local tiles" in ran) == (length > fitting)


@pytest.mark.parametrize("level", levels())
@pytest.mark.parametrize("match", [1, 7, 300])
def test_lanes_widen_just_in_time(level, match):
    scoring = pa.Scoring(match, -3, 2, 1)
    letters = random_letters(random.Random(0), 270)
    packed = Encoder(scoring).pack([letters[:length] for length in range(270)], "sequence")
    engine = NativeEngine(Options(mode="local").task(scoring), level, "lanes")
    scores = engine.score_pairs(packed, packed, np.arange(270).repeat(2).reshape(-1, 2), QUIET)
    assert scores.tolist() == [match * length for length in range(270)]


def similar(rate, length=3000):
    rng = random.Random(7)
    target = random_letters(rng, length)
    return target, mutated(rng, target, rate)


@pytest.mark.parametrize(
    ("kernel", "preset", "rate", "names"),
    [
        ("auto", "dna", 0.002, {"wavefronts"}),
        ("auto", "dna", 0.3, {"wavefronts", "guide", "8-bit tiles"}),
        ("auto", "edit", 0.3, {"wavefronts", "myers band", "myers blocks"}),
        ("wavefronts", "dna", 0.3, {"wavefronts"}),
        ("hand-over", "dna", 0.3, {"wavefronts", "guide", "8-bit tiles"}),
        ("myers-tiles", "edit", 0.002, {"guide", "myers tiles"}),
        ("band", "edit", 0.002, {"guide", "8-bit linear tiles"}),
        ("full", "dna", 0.002, {"8-bit tiles"}),
    ],
)
def test_the_named_kernel_is_the_one_that_runs(kernel, preset, rate, names):
    assert set(both_engines(*similar(rate), pa.Scoring.preset(preset), kernel)) == names


@pytest.mark.parametrize("mode", ["global", "semiglobal", "infix", "overlap"])
@pytest.mark.parametrize("preset", ["dna", "edit", "distance", "transitions"])
def test_the_band_skips_most_of_the_table(mode, preset):
    target, query = similar(0.03, 40_000)
    tally = Tally()
    pa.Aligner(preset, mode=mode).align(target, query, tally)
    assert sum(tally.cells.values()) < 0.25 * len(target) * len(query)


@pytest.mark.parametrize("ties", ["left", "gap-first"])
def test_the_band_skips_most_of_a_local_table(ties):
    target, query = similar(0.03, 40_000)
    pair = target, "ACGT" * 100 + query[700:]
    scoring, tally = pa.Scoring.preset("dna"), Tally()
    task = Options(mode="local", ties=ties).task(scoring)
    codes = [Encoder(scoring).encode(letters, "sequence") for letters in pair]
    found = NativeEngine(task).align(*codes, tally)
    assert found == NativeEngine(task, kernel="full").align(*codes, QUIET)
    assert tally.cells.total() < 0.25 * len(target) * len(query)


@pytest.mark.parametrize("level", levels())
@pytest.mark.parametrize("gap", [0, 12, 150, -150])
@pytest.mark.parametrize(
    ("scoring", "rate"),
    [
        (pa.Scoring.costs(1, 1), 0.008),
        (pa.Scoring(0, -2, 3, 1), 0.003),
        (pa.Scoring(0, -2, 2, 2, gap_open2=8, gap_extend2=1), 0.0023),
    ],
)
def test_wavefronts_under_a_probed_ceiling(level, gap, scoring, rate):
    """The probe follows the short gap, and loses its way at the long ones."""
    target, query = similar(rate, 60_000)
    query = query[:30_000] + "T" * gap + query[30_000 - min(gap, 0) :]
    task, tally = Options().task(scoring), Tally()
    codes = [Encoder(scoring).encode(letters, "sequence") for letters in (target, query)]
    found = NativeEngine(task, level).align(*codes, tally)
    assert found == NativeEngine(task, kernel="band").align(*codes, QUIET)
    # Under unit costs a sliding word may be the probe, if the level makes that quicker.
    assert set(tally.cells) in ({"wavefronts"}, {"wavefronts", *["myers band"] * scoring.is_costs})
    if abs(gap) < 100:
        unpruned = found[0] ** 2
        assert tally.cells["wavefronts"] < 0.65 * unpruned


def test_nearly_identical_pairs_in_a_batch_go_to_wavefronts():
    rng = random.Random(4)
    targets = [random_letters(rng, 600) for _ in range(300)]
    queries = [mutated(rng, target, 0.002) for target in targets]
    aligner, tally = pa.Aligner(threads=1), Tally()
    found = aligner.align_many(targets, queries, monitor=tally)
    assert found == list(map(aligner.align, targets, queries))
    assert tally.cells.total() < 0.1 * 300 * 600 * 600


def test_a_cut_off_saves_work():
    target, query = similar(0.3, 40_000)
    tally = Tally()
    assert pa.Aligner("edit", max_distance=100, mode="infix").align(target, query, tally) is None
    assert sum(tally.cells.values()) < 0.1 * len(target) * len(query)


@pytest.mark.parametrize("level", levels())
@pytest.mark.parametrize("mode", ["global", "semiglobal", "local"])
@pytest.mark.parametrize("preset", ["dna", "edit", "protein"])
def test_threads_share_one_pair(level, mode, preset):
    rng = random.Random(3)
    query = random_letters(rng, 30_000)
    target = mutated(rng, query[2000:4000] + query[26_000:27_100], 0.2)
    scoring = pa.Scoring.preset(preset)
    codes = [Encoder(scoring).encode(letters, "sequence") for letters in (target, query)]
    paths = {
        NativeEngine(Options(mode=mode, threads=n).task(scoring), level, kernel).align(
            *codes, QUIET
        )
        for n, kernel in [(1, "full"), (2, "full"), (2, "band"), (5, "myers-tiles")]
    }
    assert len(paths) == 1
