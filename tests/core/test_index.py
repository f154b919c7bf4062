"""The index and the anchors give the full table's very alignment, most densely at their bounds."""

import dataclasses
import itertools
import random

import numpy as np
import pytest
from kernel_cases import (
    DNA,
    EDIT,
    IUPAC,
    QUIET,
    SCORINGS,
    SEEDED,
    Cases,
    changed,
    clipped,
    similar_pair,
)
from support import ALL_MODES, TIE_RULES, Tally, fuzz_seeds, mutated, random_letters
from trials import Trial, check

import pairalign as pa
from pairalign.engines.encoding import Encoder
from pairalign.engines.native import NativeEngine, levels
from pairalign.engines.reference import NumpyEngine
from pairalign.limits import REJECTED
from pairalign.modes import MODES, Clipped
from pairalign.monitor import PROVEN, UNPROVEN
from pairalign.options import Options


def task_of(scoring, mode, ties="left", least=REJECTED):
    task = Options(mode=mode, ties=ties, threads=1).task(scoring)
    return dataclasses.replace(task, min_score=least)


def encoded(scoring, targets, queries, strands="+"):
    encoder = Encoder(scoring)
    return encoder.pack(targets, "target"), encoder.pack(queries, "query", strands)


def placed(engine, targets, queries, monitor=QUIET):
    """The path and the strand of each query in each target."""
    rows = np.indices((len(targets), len(queries))).reshape(2, -1).T
    paths = engine.align_pairs(targets, queries, rows, monitor)
    return list(zip(paths, paths.reverse.tolist(), strict=True))


def random_case(seed):
    cases = Cases.reads(random.Random(seed), 48, 0)
    return cases.task(), *cases.encoded


def test_reads_of_every_kind_are_placed_as_by_the_full_table():
    tally = Tally()
    for seed in fuzz_seeds(120):
        task, *sides = random_case(seed)
        expected = placed(NativeEngine(task, kernel="full"), *sides)
        for kernel in SEEDED:
            assert placed(NativeEngine(task, kernel=kernel), *sides, tally) == expected, seed
        least = sorted(path.score for path, _ in expected)[-len(sides[1]) // 2]
        task = dataclasses.replace(task, min_score=least)
        wanted = [found if found[0].score >= least else (None, False) for found in expected]
        assert placed(NativeEngine(task, kernel="index"), *sides) == wanted, seed
    assert tally.cells[PROVEN] > tally.cells[UNPROVEN] / 4 > 0


def test_reads_are_placed_as_by_numpy():
    for seed in fuzz_seeds(3):
        task, targets, queries = random_case(seed)
        sides = targets.take(slice(1)), queries.take(slice(3))
        expected = placed(NumpyEngine(task), *sides)
        assert placed(NativeEngine(task, kernel="index"), *sides) == expected, seed


def test_one_index_of_many_records_gives_the_best_of_them():
    count = 0
    for seed in fuzz_seeds(60):
        cases = Cases.reads(random.Random(seed), 48, 0)
        expected = placed(NativeEngine(cases.task(), kernel="full"), *cases.encoded)
        for top in range(1, len(cases.targets) + 1):
            tally = Tally()
            check(cases, expected, Trial("place", levels()[-1], "index", top=top), tally)
            count += tally.cells[PROVEN] * (len(cases.targets) > 1)
    assert count > 50


RNG = random.Random(0)
LEFT, READ, RIGHT = (random_letters(RNG, length) for length in (300, 60, 300))
SEED = 6
"""The first length of seed, for a target of 342 to 1,365 letters."""


def check_at_its_own_score(scoring, mode, copy, query=READ, ends=(LEFT, RIGHT), kernel="index"):
    """With the optimum as the lower bound, a bound that is too tight by one loses it."""
    sides = encoded(scoring, [copy.join(ends)], [query])
    for ties in "left", "right":
        expected = placed(NativeEngine(task_of(scoring, mode, ties), kernel="full"), *sides)
        task, tally = task_of(scoring, mode, ties, expected[0][0].score), Tally()
        assert placed(NativeEngine(task, kernel=kernel), *sides, tally) == expected, (copy, query)
    return tally.cells[PROVEN]


@pytest.mark.parametrize(("scoring", "mode"), [(DNA, "infix"), (EDIT, "infix"), (DNA, "local")])
def test_a_mismatch_in_as_many_seeds_as_the_penalty_allows(scoring, mode):
    for step, count in itertools.product([SEED, SEED - 1], range(10)):
        copy = changed(READ, range(3, 3 + count * step, step))
        assert check_at_its_own_score(scoring, mode, copy)


def test_just_enough_occurrences_among_very_many():
    query, ends = "ACACACAGAGAG" + READ[12:], ("AC" * 70 + LEFT, RIGHT + "AG" * 70)
    for count in range(8):
        copy = changed(query, range(3, 3 + count * SEED, SEED))
        assert check_at_its_own_score(EDIT, "infix", copy, query, ends)


@pytest.mark.parametrize("scoring", [DNA, EDIT, SCORINGS[4], SCORINGS[5], SCORINGS[7]], ids=str)
def test_one_gap_as_long_as_the_penalty_allows(scoring):
    proven = 0
    for at, length in itertools.product([3, 5, 11, 12, 30, 49, 55, 57], range(1, 12)):
        longer = READ[:at] + RIGHT[-length:] + READ[at:]
        proven += check_at_its_own_score(scoring, "infix", longer)
        proven += check_at_its_own_score(scoring, "infix", READ[:at] + READ[at + length :])
    assert proven > 100


def test_insertions_that_break_two_seeds_each():
    scoring = pa.Scoring(0, -9, 6, 1)
    for count in range(1, 5):
        cut = {k for pair in range(count) for k in (5 + 12 * pair, 6 + 12 * pair)}
        copy = "".join(letter for k, letter in enumerate(READ) if k not in cut)
        assert check_at_its_own_score(scoring, "infix", copy)


def test_an_overhang_that_costs_less_than_a_mismatch():
    for start, end, count in itertools.product([0, 1, 7], [0, 1, 7], range(4)):
        inner = changed(READ, range(15, 15 + count * SEED, SEED))
        cut_off = changed(inner, [*range(start), *range(60 - end, 60)])
        assert check_at_its_own_score(DNA, "local", cut_off)
        if start and not end:
            assert check_at_its_own_score(DNA, "semiglobal", inner[start:], ends=("", RIGHT))
        if end and not start:
            assert check_at_its_own_score(DNA, "semiglobal", inner[:-end], ends=(LEFT, ""))


def test_whole_seeds_that_hang_over_for_less_than_a_mismatch():
    for start, end in itertools.product([0, 1, 7, 13], repeat=2):
        cut_off = changed(READ, [*range(start), *range(60 - end, 60)])
        assert check_at_its_own_score(pa.Scoring(1, -20, 20, 1), "local", cut_off)


def test_wildcards_that_break_seeds_for_just_less_than_a_mismatch():
    scoring = pa.Scoring(2, -1, 5, 2, wildcard="N")
    for count, offset in itertools.product(range(1, 6), range(SEED)):
        copy = changed(READ, range(offset, count * SEED, SEED), "N")
        assert check_at_its_own_score(scoring, "infix", copy)


def test_ambiguous_letters_that_break_seeds_for_nothing():
    # Another letter reads as the commonest base, so try each place in the seed.
    for count, offset in itertools.product(range(1, 11), range(SEED)):
        places = range(offset, count * SEED, SEED)
        assert check_at_its_own_score(IUPAC, "infix", changed(READ, places, "N"))
    for before, after in itertools.product(range(4), repeat=2):
        copy = changed(READ, [*range(before), *range(60 - after, 60)], "N")
        broken = changed(copy, range(8, 8 + 7 * SEED, SEED))
        assert check_at_its_own_score(pa.Scoring(2, -3, 50, 2, iupac=True), "infix", broken)


def test_a_whole_table_in_windows_that_overlap_just_enough():
    """No seed is long enough to help, and the alignment has as long a gap as its penalty allows."""
    scoring, query, copy = pa.Scoring(0, -9, 1, 1), "CCCGGG", "CCCAAGGG"
    for at in range(30):
        check_at_its_own_score(scoring, "infix", copy, query, ("AT" * 20 + "A" * at, "TA" * 20))


@pytest.mark.parametrize("turn", [0, 50, 10_000])
@pytest.mark.parametrize("ties", ["left", "right"])
def test_the_two_turns_of_a_circle_are_aligned_apart(turn, ties):
    rng = random.Random(turn)
    circle, tally = random_letters(rng, 20_000), Tally()
    sides = encoded(DNA, [2 * circle], [mutated(rng, circle[turn:] + circle[:turn], 0.002)])
    found = placed(NativeEngine(task_of(DNA, "local", ties)), *sides, tally)
    assert found == placed(NativeEngine(task_of(DNA, "local", ties), kernel="full"), *sides)
    assert sum(tally.cells.values()) < 20_000**2 / 50


def test_an_alignment_that_ends_just_outside_the_guess():
    """The guess has room for a gap of one letter, and takes two mismatches for a gap of two."""
    task = task_of(DNA, "infix")
    for read in (LEFT[start : start + 60] for start in range(0, 100, 10)):
        start, end = changed(read[:2], [0, 1]), changed(read[-2:], [0, 1])
        for copy in read[:2] + start + read[2:], read[:-2] + end + read[-2:]:
            sides = encoded(DNA, [RIGHT[:150] + copy + RIGHT[150:]], [read])
            found = placed(NativeEngine(task, kernel="index"), *sides)
            assert found == placed(NativeEngine(task, kernel="full"), *sides)


def test_a_clip_that_costs_less_than_a_mismatch():
    """Seeds leave two of 64 letters to spare at each end."""
    scoring, query = pa.Scoring(1, -5, 9, 2), RIGHT[-2:] + READ + LEFT[:2]
    for penalty, start, end in itertools.product([1, 2], [0, 3], [0, 3]):
        mode = Clipped(free=MODES["infix"], start=penalty, end=penalty)
        copy = changed(query, [*range(start), *range(64 - end, 64)])
        for count in range(3):
            broken = changed(copy, range(20, 20 + count * SEED, SEED))
            assert check_at_its_own_score(scoring, mode, broken, query)


def test_runs_of_wildcards_that_break_seeds_for_little():
    for scoring in pa.Scoring(1, -9, 9, 2, wildcard="N"), IUPAC:
        for start, length in itertools.product([6, 8, 11, 17, 23, 29], [2, 7, 8, 14, 20]):
            copy = changed(READ, range(start, start + length), "N")
            assert check_at_its_own_score(scoring, "infix", copy)


def test_an_alignment_that_just_reaches_a_long_run_of_wildcards():
    for read in (LEFT[start : start + 60] for start in range(4)):
        for copy in read[:-1] + "N" * 40, "N" * 40 + read[1:]:
            assert check_at_its_own_score(IUPAC, "infix", copy, read, (RIGHT, RIGHT[::-1]))


def edited(letters, at, edit):
    """What the target has, where the query has one substitution, or a gap of so many letters."""
    if edit == 0:
        return changed(letters, [at])
    if edit < 0:
        return letters[:at] + letters[at - edit :]
    return letters[:at] + changed(letters[at], [0]) * edit + letters[at:]


@pytest.mark.parametrize(
    "scoring", [DNA, EDIT, pa.Scoring(0, -9, 6, 1), pa.Scoring(0, -2, 4, 3)], ids=str
)
def test_one_error_or_two_in_every_seed(scoring):
    """Only seeds with an error are left to find the query by."""
    proven = 0
    for edit, at, worse in itertools.product([0, 1, -1], range(SEED), [None, 0, 2, -2]):
        seeds = [READ[start : start + SEED] for start in range(0, 60, SEED)]
        copies = [edited(seed, at, edit) for seed in seeds]
        if worse is not None:
            copies[4] = edited(seeds[4], 2, worse) if worse else changed(seeds[4], [1, 3])
        proven += check_at_its_own_score(scoring, "infix", "".join(copies), kernel="inexact-seeds")
    assert proven > 5


FAR = random_letters(RNG, 11_000), random_letters(RNG, 11_000)
"""Ends that make seeds of nine letters, which seldom occur by chance even with an error."""


def test_gaps_of_two_letters_in_seeds_that_may_have_an_error():
    query, across = LEFT[:90], pa.Scoring(0, -20, 10, 1)
    for count in range(1, 5):
        seeds = [query[start : start + 9] for start in range(0, 90, 9)]
        seeds[1 : 2 * count : 2] = [edited(seed, 4, 2) for seed in seeds[1 : 2 * count : 2]]
        assert check_at_its_own_score(DNA, "infix", "".join(seeds), query, FAR, "inexact-seeds")
        for own in 1, 2:
            cut = {9 + 18 * pair + k for pair in range(count) for k in range(-own, own)}
            copy = "".join(letter for k, letter in enumerate(query) if k not in cut)
            assert check_at_its_own_score(across, "infix", copy, query, FAR, "inexact-seeds")


@pytest.mark.parametrize(
    ("scoring", "options"),
    [
        (DNA, {"mode": "global"}),
        (DNA, {"mode": "overlap"}),
        (DNA, {"mode": "extend"}),
        (EDIT, {"mode": "local"}),
        (pa.Scoring(2, -3, 5, 0), {"mode": "infix"}),
        (pa.Scoring(2, -3, 5, 2, end_gap_open=0, end_gap_extend=1), {"mode": "infix"}),
    ],
)
def test_what_has_no_windows_is_filled_whole(scoring, options):
    task, tally = Options(**options).task(scoring), Tally()
    sides = encoded(scoring, [LEFT + READ + RIGHT], [READ])
    found = placed(NativeEngine(task, kernel="index"), *sides, tally)
    assert found == placed(NativeEngine(task, kernel="full"), *sides)
    assert not NativeEngine(task).has_windows or not tally.cells[PROVEN]


def test_an_index_takes_at_most_seven_bytes_a_letter():
    for length in 21_845, 21_846:
        target = random_letters(random.Random(length), length)
        targets, queries = encoded(DNA, [target], [target[:100]])
        placed(NativeEngine(task_of(DNA, "infix"), kernel="index"), targets, queries)
        assert 4.75 * length <= targets.indexes.bytes() <= 7 * length


def test_a_pair_cut_at_anchors_aligns_as_by_the_full_table():
    anchored = 0
    for seed in fuzz_seeds(300):
        rng = random.Random(seed)
        scoring = rng.choice([*SCORINGS, EDIT, pa.Scoring(1, -1, gap=1), pa.Scoring(1, -2, 2, 0)])
        task = task_of(scoring, rng.choice(["local", rng.choice(ALL_MODES)]), rng.choice(TIE_RULES))
        if seed % 4 == 0:
            task = task_of(scoring, clipped(rng), task.ties)
        if scoring.is_costs:
            task = task_of(scoring, rng.choice(["global", "infix"]), task.ties)
        full, cutting = (NativeEngine(task, kernel=name) for name in ("full", "anchors"))
        for _ in range(30):
            codes, tally = [Encoder(scoring).encode(s, "") for s in similar_pair(rng)], Tally()
            expected = full.align(*codes, QUIET)
            assert cutting.align(*codes, tally) == expected, seed
            assert cutting.score(*codes, QUIET) == expected.score, seed
            anchored += "anchors" in tally.cells
    assert anchored > 2000


def check_anchors(scoring, mode, target, query):
    """Tells whether there were anchors."""
    codes, tally = [Encoder(scoring).encode(letters, "") for letters in (target, query)], Tally()
    for task in (task_of(scoring, mode, ties) for ties in TIE_RULES):
        expected = NativeEngine(task, kernel="full").align(*codes, QUIET)
        assert NativeEngine(task, kernel="anchors").align(*codes, tally) == expected, target
    return "anchors" in tally.cells


def test_no_anchor_lies_in_an_end_that_is_better_clipped():
    scoring = pa.Scoring(1, -8, 9, 2)
    for at in range(60):
        assert check_anchors(scoring, "local", LEFT[:70] + changed(READ, [at]) + RIGHT[:70], READ)


def test_no_anchor_lies_in_an_end_that_ties_with_its_clip():
    """Clipping some seeds and one more letter has as much penalty as the gap that saves them."""
    for start, seeds in itertools.product(range(0, 200, 20), [2, 3]):
        query, at = LEFT[start : start + 75], 5 * seeds + 1
        pair = query[:at] + changed(query[at], [0]) + query[at:], query
        for target, letters in pair, (pair[0][::-1], pair[1][::-1]):
            check_anchors(pa.Scoring(1, -20, at, 0), "local", target, letters)


def test_no_anchor_lies_in_one_of_two_copies():
    for between in range(1, 9):
        assert not check_anchors(DNA, "infix", READ + LEFT[:between] + READ, READ)


def test_no_anchor_lies_in_a_copy_that_ambiguous_letters_equal():
    for offset in range(3):
        hidden = changed(READ, range(offset, 60, 3), "N")
        check_anchors(IUPAC, "infix", LEFT + hidden + RIGHT + READ, READ)


def test_two_mismatches_that_tie_with_two_gaps():
    for at in range(15, 45):
        swapped = READ[:at] + READ[at + 1] + READ[at] + READ[at + 2 :]
        assert check_anchors(EDIT, "global", LEFT[:90] + swapped, LEFT[:90] + READ)


@pytest.mark.parametrize("mode", ["global", "infix", "local"])
def test_a_long_pair_fills_few_cells(mode):
    rng = random.Random(mode)
    target = random_letters(rng, 6000)
    query = mutated(rng, target[:2000] + target[2100:], 0.03)
    codes = [Encoder(DNA).encode(letters, "") for letters in (target, query)]
    expected, tally = NativeEngine(task_of(DNA, mode), kernel="full").align(*codes, QUIET), Tally()
    for least, wanted in (expected.score, expected), (expected.score + 1, None):
        assert NativeEngine(task_of(DNA, mode, least=least)).align(*codes, tally) == wanted
    assert tally.cells["anchors"] > 400
    assert sum(tally.cells.values()) < len(target) * len(query) / 5
