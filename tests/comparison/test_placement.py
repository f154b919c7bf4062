"""The alignment of a comparison, against its definition over every rotation, strand and clip."""

import random

import numpy as np
import pytest
from support import Tally, fuzz_seeds, mutated, random_letters, shared

import pairalign as pa
from pairalign.comparison.anchors import Anchors, Words, proven
from pairalign.comparison.letters import USUAL_SCORING
from pairalign.comparison.placement import Gap, Placer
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


@pytest.mark.parametrize("circular", [False, True])
def test_the_alignment_is_optimal_with_and_without_anchors(circular, monkeypatch):
    through, proofs, seeds = Placer._through, [], fuzz_seeds(30 if circular else 80)
    monkeypatch.setattr(Placer, "_through", lambda *a: proofs.append(through(*a)) or proofs[-1])
    for seed in seeds:
        rng = random.Random(seed)
        terms = rng.choice(SCORINGS)
        target, query = awkward_pair(rng, rng.randrange(60, 110 if circular else 300), circular)
        best = optimum(target, query, circular, *terms)
        placer = Placer(target, circular, pa.Aligner(scoring_of(*terms)))
        quick = placer.place(query)
        placer.unit = 0
        whole = placer.place(query)
        for found in quick, whole:
            assert found.score == best == rescored(found, target, query, *terms), seed
            assert found.target_end <= len(target) + found.target_start * circular, seed
        assert circular or quick == whole, seed
    assert sum(map(bool, proofs)) > len(seeds) / 4


@pytest.mark.parametrize("seed", fuzz_seeds(6))
def test_both_engines_give_the_same_alignment(seed):
    rng = random.Random(seed)
    target, query = awkward_pair(rng, 90, circular := bool(seed % 2))
    numpy, auto = (
        Placer(target, circular, pa.Aligner(USUAL_SCORING, engine=engine)).place(query)
        for engine in ("numpy", "auto")
    )
    assert numpy == auto


@pytest.mark.parametrize("circular", [False, True])
def test_a_piece_has_a_place_only_if_it_has_one_copy_on_the_two_strands(circular):
    target, query = awkward_pair(random.Random(8), 120, circular)
    target = f"{target}N{target[:30]}{reverse_complement(target[50:80])}"
    words = Words(target, circular)
    text, size = target + target[: words.length - 1] * circular, words.length
    pieces = [(query + text)[k:][:size] for k in range(len(query + text) - size + 1)]
    for piece, place in zip(pieces, words.find("".join(pieces)).tolist(), strict=True):
        plus, minus = (
            [k for k in range(len(text)) if text.startswith(word, k)]
            for word in (piece, reverse_complement(piece))
        )
        if set(piece) - set("ACGT") or len(plus + minus) > 1:
            assert place == -2
        else:
            assert place == (plus[0] if plus else -3 if minus else -1)


def test_an_anchor_is_proven_just_when_every_stretch_round_it_loses_less():
    for seed in fuzz_seeds(300):
        rng = np.random.default_rng(seed)
        count, unit = int(rng.integers(1, 7)), 2
        counted, losses = rng.integers(0, 2, count + 1), rng.integers(0, 6, count + 1)
        margins = (counted * unit - losses).tolist()
        ring = [margins[0] + margins[-1], *margins[1:-1]]  # The stretch before each anchor.
        expected = [
            sum(ring) + count * unit > 0
            and all(
                sum(ring[k % count] for k in range(a + 1, b + 1)) + (b - a - 1) * unit > 0
                for a in range(-count, anchor)
                for b in range(anchor + 1, 2 * count)
            )
            for anchor in range(count)
        ]
        assert proven(Anchors(None, None, counted), losses, unit).tolist() == expected, seed


@pytest.mark.parametrize(
    ("scoring", "extra", "unit"),
    [
        (USUAL_SCORING, "", 6),
        (pa.Scoring(2, -1, 9, 2), "", 3),  # A mismatch.
        (pa.Scoring(2, -9, 1, 2), "", 3),  # A deleted letter.
        (pa.Scoring(2, -20, 10, 1), "", 8),  # Two inserted letters, in two pieces.
        (pa.Scoring(1, -50, 50, 9), "", 7),  # A piece inside a long insertion or clip.
        (USUAL_SCORING, "N", 2),
        (pa.Scoring(2, -4, 4, 2, iupac=True), "R", 0),
        (pa.Scoring(matrix="BLOSUM62"), "", 0),  # Its matches differ.
    ],
)
def test_the_least_that_a_spoiled_piece_loses(scoring, extra, unit):
    assert Placer("ACGT" * 20 + extra, False, pa.Aligner(scoring)).unit == 3 * unit


def test_a_piece_may_be_spoiled_for_the_price_of_a_clip():
    assert Placer("ACGT" * 20, False, pa.Aligner(pa.Scoring(10, -90, 90, 9))).unit == 3 * 30 + 1


@pytest.mark.parametrize("flip", [False, True])
def test_an_end_is_clipped_only_if_that_gains_more_than_twenty(flip):
    core = random_letters(random.Random(1), 200)
    step = -1 if flip else 1
    for gain, spare in (20, 0), (21, 1):
        aligner = pa.Aligner(pa.Scoring(2, -gain, 30, 1))
        found = Placer((core + "CCC")[::step], False, aligner).place((core + "A")[::step])
        assert (found.score, found.query_end - found.query_start) == (380, 201 - spare)


@pytest.mark.parametrize(("gap_open", "gaps"), [(3, 2), (4, 0)])
def test_a_diagonal_is_kept_unless_two_gaps_round_a_run_of_n_score_more(gap_open, gaps):
    rng = random.Random(2)
    left, hidden, right = (random_letters(rng, 200) for _ in range(3))
    aligner = pa.Aligner(pa.Scoring(2, -4, gap_open, 2, wildcard="N"))
    placer = Placer(left + "TCA" + hidden + right, False, aligner)
    found = placer.place(left + "CA" + "N" * 201 + right)
    assert (found.score, len(found.gaps)) == (800 - (6 if gaps else 8), gaps)


def test_last_letters_are_paired_where_inserting_them_scores_the_same():
    core = random_letters(random.Random(3), 100)
    placer = Placer("CC" + core + "CC", False, pa.Aligner(USUAL_SCORING))
    assert placer.place("AA" + core + "AA")[1:] == (0, 104, 0, 104, (), "+")
    assert placer.place(core + "CCAG").gaps == (Gap(104, 102, 0, 2),)


@pytest.mark.parametrize(("length", "extra"), [(3000, 60), (200, 200)])
def test_no_letter_of_a_circle_is_used_twice(length, extra):
    target = random_letters(random.Random(4), length)
    found = Placer(target, True, pa.Aligner(USUAL_SCORING)).place(
        (target * 3)[70 : 70 + length + extra]
    )
    assert (found.score, found.target_end - found.target_start) == (2 * length - 20, length)


def test_genomes_with_runs_of_n_need_only_a_sliver_of_the_table():
    [reference] = pa.read(shared("data/viruses/reference.fasta"))
    placer = Placer(reference.sequence, False, pa.Aligner(USUAL_SCORING))
    for record in pa.read(shared("data/viruses/sequences.fasta.gz")):
        tally = Tally()
        placer.place(record.sequence, tally)
        assert tally.cells.total() < len(reference.sequence) ** 2 / 50, record.id


def test_a_sample_that_fits_both_strands_alike_is_on_the_plus_strand():
    half = random_letters(random.Random(5), 40)
    target = half + reverse_complement(half)
    assert Placer(target, False, pa.Aligner(USUAL_SCORING)).place(target[5:60]).strand == "+"
