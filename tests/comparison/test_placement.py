"""The alignment of a comparison, against its definition over every rotation, strand and clip."""

import random

import numpy as np
import pytest
from support import Tally, fuzz_seeds, mutated, random_letters, shared

import pairalign as pa
from pairalign.comparison.circles import least_rotation
from pairalign.comparison.letters import USUAL_SCORING
from pairalign.comparison.placement import Gap
from pairalign.comparison.placer import PartPlacer, PlacedRead
from pairalign.comparison.reference import Reference, References
from pairalign.monitor import Monitor
from pairalign.sequences import reverse_complement

SCORINGS = [
    (2, -4, [(4, 2), (24, 1)]),
    (2, -4, [(4, 2), (24, 1)]),
    (1, -1, [(0, 2)]),
    (5, -4, [(9, 1)]),
    (2, -9, [(1, 1)]),
    (3, -5, [(12, 0)]),
]


def scoring_of(match, mismatch, gaps):
    second = dict(zip(("gap_open2", "gap_extend2"), gaps[1], strict=True)) if gaps[1:] else {}
    return pa.Scoring(match, mismatch, *gaps[0], wildcard="N", **second)


def pair(target, query, match, mismatch):
    return np.where((target == "N") | (query == "N"), 0, np.where(target == query, match, mismatch))


def optimum(target, query, circular, match, mismatch, gaps):
    """The textbook table, a column at a time, for all the rotations at once."""
    rotations = [target[k:] + target[:k] for k in range(len(target) if circular else 1)]
    rows, best = np.array([list(rotation) for rotation in rotations]), -20
    steps = np.arange(len(target) + 1)
    scores = {letter: pair(rows, letter, match, mismatch) for letter in "ACGTNRY"}
    for letters in query, reverse_complement(query):
        cells = np.zeros((len(rows), len(steps)), int)
        inserting = [cells - 999 for _ in gaps]
        for letter in letters:
            best = max(best, cells.max() - 20)
            inserting = [
                np.maximum(before, cells - start) - extend
                for before, (start, extend) in zip(inserting, gaps, strict=True)
            ]
            paired = cells[:, :-1] + scores[letter]
            cells = np.maximum(np.maximum(inserting[0], inserting[-1]), -20)
            cells[:, 1:] = np.maximum(cells[:, 1:], paired)
            for start, extend in gaps:
                running = np.maximum.accumulate(cells + extend * steps, axis=1)
                cells = np.maximum(cells, running - extend * steps - start)
        best = max(best, cells.max())
    return best


def rescored(found, target, query, match, mismatch, gaps):
    query = query if found.strand == "+" else reverse_complement(query)
    target, query = np.array(list(target * 2)), np.array(list(query))
    total = -20 * ((found.query_start > 0) + (found.query_end < len(query)))
    i, j = found.target_start, found.query_start
    for row, column, deleted, inserted in *found.gaps, (found.target_end, found.query_end, 0, 0):
        assert row - i == column - j >= 0
        total += pair(target[i:row], query[j:column], match, mismatch).sum()
        if length := deleted + inserted:
            total -= min(start + length * extend for start, extend in gaps)
        i, j = row + deleted, column + inserted
    return total


def awkward_pair(rng, length, circular):
    """A target with repeats and codes, and a copy with long gaps, runs of N and stray ends."""
    target = random_letters(rng, length)
    for _ in range(rng.choice([0, 0, 1, 2])):
        a, b, size = rng.randrange(length), rng.randrange(length), rng.randrange(1, length // 3)
        copy = target[a : a + size]
        patch = rng.choice([copy, reverse_complement(copy), copy[:2] * 8, "N", "R"])
        target = (target[:b] + patch + target[b:])[:length]
    start = rng.randrange(length if circular else length // 4)
    span = rng.choice(
        [
            length,
            length,
            length + rng.choice([1, 5, 9, 24, length]),
            rng.randrange(length // 2, length),
        ]
    )
    query = (target * (3 if circular else 1))[start : start + span]
    query = mutated(rng, query, rng.choice([0, 0.01, 0.02, 0.06]))
    for _ in range(rng.randrange(4)):
        at = rng.choice([0, 2, len(query) - 2, len(query), *rng.choices(range(len(query)), k=4)])
        size = rng.choice([1, 2, 3, 8, 9, 22])
        patch = rng.choice(
            ["", "N" * size, random_letters(rng, size), query[max(at - size, 0) : at]]
        )
        query = query[:at] + patch + query[at + rng.choice([0, size]) :]
    return target, query if rng.random() < 0.5 else reverse_complement(query)


def placed(target, query, circular=False, scoring=USUAL_SCORING, monitor=None, **options):
    placer = PartPlacer(
        References([Reference("r", target, circular)]), pa.Aligner(scoring, **options)
    )
    parts, [proven], [ties] = placer.place([query], np.array([0, 1]), [False], monitor or Monitor())
    return PlacedRead(tuple(parts.tolist()), proven, ties)


@pytest.mark.parametrize("circular", [False, True])
def test_a_proven_alignment_is_optimal_and_any_other_has_the_scores_that_it_states(circular):
    seeds, proofs = fuzz_seeds(40 if circular else 80), 0
    for seed in seeds:
        rng = random.Random(seed)
        terms = rng.choice(SCORINGS)
        target, query = awkward_pair(rng, rng.randrange(60, 110 if circular else 300), circular)
        parts, proven, _ = placed(target, query, circular, scoring_of(*terms))
        for found in parts:
            assert found.score == rescored(found, target, query, *terms), seed
            assert found.target_end <= len(target) + found.target_start * circular, seed
        if proven and parts:
            proofs += 1
            assert [part.score for part in parts] == [optimum(target, query, circular, *terms)], (
                seed
            )
    assert proofs > len(seeds) / 2


@pytest.mark.parametrize("seed", fuzz_seeds(6))
def test_both_engines_give_the_same_alignment(seed):
    rng = random.Random(seed)
    target, query = awkward_pair(rng, 90, circular := bool(seed % 2))
    assert placed(target, query, circular, engine="numpy") == placed(target, query, circular)


def test_the_least_rotation():
    for seed in fuzz_seeds(300):
        rng = random.Random(seed)
        letters = random_letters(rng, rng.randrange(1, 40), rng.choice(["A", "AC", "AAAAAAAAAC"]))
        letters = letters * rng.choice([1, 2, 5]) + rng.choice(["", "", "C", "A"])
        rotations = [letters[k:] + letters[:k] for k in range(len(letters))]
        assert rotations[least_rotation(letters)] == min(rotations), seed


@pytest.mark.parametrize("flip", [False, True])
def test_an_end_is_clipped_only_if_that_gains_more_than_twenty(flip):
    core = random_letters(random.Random(1), 200)
    step = -1 if flip else 1
    for gain, spare in (20, 0), (21, 1):
        scoring = pa.Scoring(2, -gain, 30, 1)
        [found] = placed((core + "CCC")[::step], (core + "A")[::step], False, scoring).parts
        assert (found.score, found.query_end - found.query_start) == (380, 201 - spare)


@pytest.mark.parametrize(("gap_open", "gaps"), [(3, 2), (4, 0)])
def test_a_diagonal_is_kept_unless_two_gaps_round_a_run_of_n_score_more(gap_open, gaps):
    rng = random.Random(2)
    left, hidden, right = (random_letters(rng, 200) for _ in range(3))
    pair = left + "TCA" + hidden + right, left + "CA" + "N" * 201 + right
    [found] = placed(*pair, False, pa.Scoring(2, -4, gap_open, 2, wildcard="N")).parts
    assert (found.score, len(found.gaps)) == (800 - (6 if gaps else 8), gaps)


def test_last_letters_are_paired_where_inserting_them_scores_the_same():
    core = random_letters(random.Random(3), 100)
    target = "CC" + core + "CC"
    assert placed(target, "AA" + core + "AA").parts[0][1:7] == (0, 104, 0, 104, (), "+")
    assert placed(target, core + "CCAG").parts[0].gaps == (Gap(104, 102, 0, 2),)


@pytest.mark.parametrize("length", [3000, 200])
def test_no_part_uses_a_letter_of_a_circle_twice(length):
    target = random_letters(random.Random(4), length)
    [found], proven, _ = placed(target, (target * 3)[70 : 70 + length + 19], True)
    assert (found.score, found.target_end - found.target_start) == (2 * length - 20, length)
    assert proven
    parts = placed(target, (target * 3)[70 : 70 + length + 60], True).parts
    assert [part[1:5] for part in parts] == [
        (70, 70 + length, 0, length),
        (70, 130, length, length + 60),
    ]


def test_genomes_with_runs_of_n_need_only_a_sliver_of_the_table():
    [reference] = pa.read(shared("data/viruses/reference.fasta"))
    for record in pa.read(shared("data/viruses/sequences.fasta.gz")):
        parts, proven, _ = placed(reference.sequence, record.sequence, monitor=(tally := Tally()))
        # One starts with a hairpin: 90 letters of the other strand.
        assert (len(parts), proven) == ((2, False) if record.id == "OU077920" else (1, True))
        assert tally.cells.total() < len(reference.sequence) ** 2 / 50, record.id


def test_a_sample_that_fits_both_strands_alike_is_on_the_plus_strand():
    half = random_letters(random.Random(5), 40)
    target = half + reverse_complement(half)
    assert placed(target, target[5:60]).parts[0].strand == "+"
