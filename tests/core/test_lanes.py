"""The kernels for many pairs, most densely around the bounds of their proofs."""

import dataclasses
import itertools
import random

import numpy as np
import pytest
from kernel_cases import AMINO_ACIDS, QUIET, random_pair, random_scoring, random_task
from support import Tally, fuzz_seeds, mutated, random_letters

import pairalign as pa
from pairalign.engines.encoding import Encoder
from pairalign.engines.native import NativeEngine, levels
from pairalign.engines.reference import NumpyEngine
from pairalign.limits import REJECTED
from pairalign.options import Options

EDIT = pa.Scoring.preset("edit")


def packed(scoring, *sides):
    return [Encoder(scoring).pack(side, "sequence") for side in sides]


def tiles(task):
    """The plain kernel, which test_kernels.py holds to NumPy, for more pairs than NumPy can do."""
    return NativeEngine(dataclasses.replace(task, max_memory=2**30), kernel="full")


def numpy(task):
    return NumpyEngine(dataclasses.replace(task, max_memory=2**30))


def check_pairs(scoring, task, pairs, kernels, reference=tiles):
    """With no cut-off, and with one on either side of the middle score."""
    batch = *packed(scoring, *zip(*pairs, strict=True)), np.indices((len(pairs), 2))[0], QUIET
    expected = list(reference(task).align_pairs(*batch))
    middle = sorted(path[0] for path in expected)[len(pairs) // 2]
    for min_score in REJECTED, middle, middle + 1:
        paths = [path if path[0] >= min_score else None for path in expected]
        scores = [path[0] if path else REJECTED for path in paths]
        for level, kernel in itertools.product(levels(), kernels):
            engine = NativeEngine(dataclasses.replace(task, min_score=min_score), level, kernel)
            where = scoring, task.mode, task.ties, level, kernel, min_score
            assert list(engine.align_pairs(*batch)) == paths, where
            assert engine.score_pairs(*batch).tolist() == scores, where


def grid_of(engine, targets, queries, monitor=QUIET):
    """Written into the middle of a larger array, whose border must stay as it is."""
    whole = np.full((len(targets) + 2, len(queries) + 2), 7)
    engine.score_grid(targets, queries, whole[1:-1, 1:-1], monitor)
    assert (whole[[0, -1]] == 7).all()
    assert (whole[:, [0, -1]] == 7).all()
    return whole[1:-1, 1:-1]


def check_grid(scoring, task, targets, queries, kernel, reference=tiles):
    sides = packed(scoring, targets, queries)
    expected = grid_of(reference(task), *sides)
    ranked = np.sort(expected, axis=None)
    for min_score in REJECTED, *map(int, ranked[[len(ranked) // 2, -1]]), int(ranked[-1]) + 1:
        for level, name in itertools.product(levels(), ["auto", kernel]):
            engine = NativeEngine(dataclasses.replace(task, min_score=min_score), level, name)
            wanted = np.where(expected < min_score, REJECTED, expected)
            assert (grid_of(engine, *sides) == wanted).all(), (scoring, task.mode, level, min_score)


def unit_case(rng):
    cost = rng.choice([1, 1, 3, 10**6])
    scoring = pa.Scoring.costs(cost, cost)
    alphabet = rng.choice(["AC", "ACGT", "ACGT", "ACGTN", AMINO_ACIDS, "AZ09~#"])
    while (task := random_task(rng, scoring)).mode == "local":
        pass
    return scoring, alphabet, task


def relatives(rng, alphabet, count, longest, shortest):
    """Copies of one sequence, some of them cut, unrelated or of one length."""
    ancestor = random_letters(rng, rng.randint(1, longest), alphabet)
    if rng.random() < 0.2:
        return [random_letters(rng, max(len(ancestor), shortest), alphabet) for _ in range(count)]
    found = []
    for _ in range(count):
        letters = mutated(rng, ancestor, rng.choice([0, 0.02, 0.1, 0.1, 0.6]), alphabet)
        if rng.random() < 0.2:
            letters = letters[rng.randint(0, 20) : rng.randint(0, longest)]
        found.append(letters.ljust(shortest, alphabet[0]))
    return found


def some_grid(rng, alphabet, task, reference):
    """The counts lie on either side of the numbers of lanes."""
    counts = [9, 3] if reference is numpy else [rng.choice([8, 17, 32, 33, 64, 70]), 5]
    longest = rng.choice([16, 40, 60 if reference is numpy else 200])
    both = relatives(rng, alphabet, sum(counts), longest, task.min_overlap)
    return rng.sample([both[: counts[0]], both[counts[0] :]], 2)


@pytest.mark.parametrize(("reference", "seeds"), [(numpy, 8), (tiles, 90)])
def test_unit_costs_in_a_batch(reference, seeds):
    for seed in fuzz_seeds(seeds):
        rng = random.Random(f"{seed} {seeds}")
        scoring, alphabet, task = unit_case(rng)
        longest = rng.choice([18, 50, 140])
        count = 20 if reference is numpy else 40
        pairs = [random_pair(rng, alphabet, longest, task.min_overlap) for _ in range(count)]
        check_pairs(scoring, task, pairs, ["auto", "myers-lanes"], reference)


@pytest.mark.parametrize(("reference", "seeds"), [(numpy, 8), (tiles, 150)])
def test_unit_costs_in_a_grid(reference, seeds):
    for seed in fuzz_seeds(seeds):
        rng = random.Random(f"{seed} {seeds}")
        scoring, alphabet, task = unit_case(rng)
        sides = some_grid(rng, alphabet, task, reference)
        check_grid(scoring, task, *sides, "myers-lanes", reference)


@pytest.mark.parametrize(("reference", "seeds"), [(numpy, 6), (tiles, 100)])
def test_any_scoring_in_a_grid(reference, seeds):
    for seed in fuzz_seeds(seeds):
        rng = random.Random(f"{seed} {seeds}")
        scoring, alphabet = random_scoring(rng)
        task = random_task(rng, scoring) if seed % 3 == 0 else Options(mode="local").task(scoring)
        sides = some_grid(rng, alphabet, task, reference)
        check_grid(scoring, task, *sides, "search-lanes", reference)


@pytest.mark.parametrize(
    "scoring",
    [
        EDIT,
        pa.Scoring.costs(3, 1),
        pa.Scoring(0, -4, 6, 2),
        pa.Scoring(2, -3, 0, 2),
        pa.Scoring(-1, -2, 1, 2),
        pa.Scoring(1, -1, 0, 3, gap_open2=4, gap_extend2=1),
    ],
    ids=str,
)
def test_shared_ends_on_every_short_pair(scoring):
    words = ["".join(w) for n in range(6) for w in itertools.product("AC", repeat=n)]
    pairs, task = list(itertools.product(words, repeat=2)), Options().task(scoring)
    check_pairs(scoring, task, pairs, ["shared-ends", "small-wavefronts"])
    rng = random.Random(str(scoring))
    repeats = [random_letters(rng, rng.randint(1, 3)) * rng.randint(3, 14) for _ in range(100)]
    pairs = [(letters, mutated(rng, letters, 0.08)) for letters in repeats]
    check_pairs(scoring, task, pairs, ["auto", "shared-ends"], numpy)


@pytest.mark.parametrize(
    "scoring", [EDIT, pa.Scoring(0, -4, 6, 2), pa.Scoring(2, -3, 5, 2)], ids=str
)
def test_small_wavefronts_up_to_their_limits(scoring):
    """One gap of each length on either side of their reach, then ever more edits."""
    rng, task = random.Random(2), Options().task(scoring)
    letters = random_letters(rng, 3300)
    pairs = [(letters, "N" + letters[1:900] + letters[900 + n : -1] + "N") for n in range(12, 44)]
    pairs += [(query, target) for target, query in pairs]
    pairs += [(letters[:200], mutated(rng, letters[:200], n / 500)) for n in range(100)]
    check_pairs(scoring, task, pairs, ["small-wavefronts"])


@pytest.mark.parametrize("long_opening", [8, 9, 10])
def test_small_wavefronts_leave_a_long_gap_of_the_second_piece(long_opening):
    scoring = pa.Scoring(0, -3, 2, 3, gap_open2=long_opening, gap_extend2=1)
    letters = random_letters(random.Random(2), 60)
    pairs = [(letters, "N" + letters[1:30] + letters[30 + n :]) for n in range(9)]
    pairs += [("AAAAAAAA" * 2 + "C" * n + "A" * 9, "A" * 16 + "G" * n + "A" * 9) for n in range(9)]
    check_pairs(scoring, Options().task(scoring), pairs, ["small-wavefronts"])


@pytest.mark.parametrize("ties", ["left", "gap-first"])
@pytest.mark.parametrize(
    ("scoring", "mode", "kernel"),
    [
        (EDIT, "global", "myers-lanes"),
        (EDIT, "global", "lane-band"),
        (pa.Scoring(1, -1, 1, 1), "global", "lane-band"),
        (pa.Scoring(1, -1, 0, 2, gap_open2=6, gap_extend2=1), "global", "lane-band"),
        (pa.Scoring(1, -1, 1, 1), "local", "lane-band"),
    ],
)
def test_paths_just_outside_a_band(scoring, mode, kernel, ties):
    """Shifting a sequence of long runs costs about as much as the mismatches that it saves."""
    rng = random.Random(ties)
    task = Options(mode=mode, ties=ties).task(scoring)
    for shift in 2, 3, 4:
        pairs = []
        for _ in range(150):
            runs = [rng.choice("ACG") * rng.choice([1, 2, 9, 20]) for _ in range(8)]
            letters = ("".join(runs) * 9)[: 48 + shift]
            pairs.append(rng.sample([letters[shift:], letters[:-shift]], 2))
        check_pairs(scoring, task, pairs, [kernel])


@pytest.mark.parametrize("mode", ["global", "semiglobal"])
@pytest.mark.parametrize("length", [16_000, 16_001])
def test_the_longest_in_myers_lanes(mode, length):
    task, tally = Options(mode=mode).task(EDIT), Tally()
    sides = packed(EDIT, ["A" * length], ["C" * 16_000, "AC"])
    scores = grid_of(NativeEngine(task, kernel="myers-lanes"), *sides, tally)
    assert scores.tolist() == [[-length, 1 - length] if mode == "global" else [0, 0]]
    assert ("myers lanes" in tally.cells) == (length == 16_000)


@pytest.mark.parametrize("level", levels())
@pytest.mark.parametrize("match", [1, 7, 42])
def test_a_search_widens_just_in_time(level, match):
    scoring = pa.Scoring(match, -3, 2, 1)
    letters = random_letters(random.Random(0), 140)
    engine = NativeEngine(Options(mode="local").task(scoring), level, "search-lanes")
    fitting = 127 // match - 1
    for length in fitting, fitting + 1, fitting + 2:
        tally = Tally()
        sides = packed(scoring, [letters[:length]], [letters])
        assert grid_of(engine, *sides, tally).tolist() == [[match * length]]
        assert (list(tally.cells) == ["8-bit search lanes"]) == (length == fitting)


def cells_for_matrix(targets, queries, scoring, **options):
    tally = Tally()
    pa.Aligner(scoring, threads=1, **options).score_matrix(targets, queries, monitor=tally)
    return tally.cells


def test_a_grid_of_relatives_runs_in_a_band():
    rng = random.Random(1)
    ancestor = random_letters(rng, 500)
    family = [mutated(rng, ancestor, 0.02) for _ in range(64)]
    cells = cells_for_matrix(family, family, "edit")
    assert list(cells) == ["myers lanes"]
    assert cells.total() < 0.2 * (64 * 500) ** 2


def test_strangers_are_dropped_early_under_max_distance():
    rng = random.Random(1)
    sides = [[random_letters(rng, 500) for _ in range(64)] for _ in range(2)]
    assert cells_for_matrix(*sides, "edit", max_distance=10).total() < 0.01 * (64 * 500) ** 2


def test_a_search_of_proteins_needs_no_list():
    rng = random.Random(1)
    proteins = [random_letters(rng, rng.randint(50, 300), AMINO_ACIDS) for _ in range(300)]
    cells = cells_for_matrix(proteins[3:], proteins[:3], "protein", mode="local")
    assert list(cells) == ["8-bit stripes", "8-bit search lanes"]
    assert cells["8-bit stripes"] <= 300**2  # One pair shows that they are no relatives.


def test_relatives_leave_8_bits_within_one_group():
    rng = random.Random(1)
    protein = random_letters(rng, 300, AMINO_ACIDS)
    family = [mutated(rng, protein, 0.1, AMINO_ACIDS) for _ in range(30)]
    cells = cells_for_matrix(family[:15], family[15:], "protein", mode="local")
    assert "8-bit search lanes" not in cells
    assert cells["8-bit lanes"] < 64 * 300**2 / 2  # It stops once every lane has overflowed.


def test_one_edit_needs_no_table():
    rng = random.Random(1)
    targets = [random_letters(rng, 150) for _ in range(150)]
    queries = [
        t[:k] + rng.choice(["", "A", "CC" + t[k]]) + t[k + 1 :] for k, t in enumerate(targets)
    ]
    tally = Tally()
    pa.Aligner(threads=1).align_batch(targets, queries, monitor=tally)
    assert list(tally.cells) == ["shared ends"]
