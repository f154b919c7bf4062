"""The core gives the NumPy engine's very alignment under every boundary, wildcard and profile."""

import dataclasses
import random

import numpy as np
import pytest
from kernel_cases import QUIET, changed_scoring, random_pair, random_scoring, with_end_gaps
from support import ALL_FREE_ENDS, TIE_RULES, Tally, fuzz_seeds, mutated, random_letters

import pairalign as pa
from pairalign.engines.native import NativeEngine, levels
from pairalign.engines.reference import NumpyEngine
from pairalign.modes import DOVETAILS, Clipped
from pairalign.options import REJECTED, Options


def random_case(rng, longest):
    """A task, and the codes of a pair for it."""
    scoring, alphabet = random_scoring(rng)
    mode = rng.choice(["global", "global", "extend", rng.choice(ALL_FREE_ENDS), DOVETAILS[0], None])
    if mode is None:
        penalties = [None, 0, 1, min(3 * scoring.gap_cost(2), 10**9), 20]
        free = rng.choice(ALL_FREE_ENDS)
        mode = Clipped(free=free, start=rng.choice(penalties), end=rng.choice(penalties))
    elif rng.random() < 0.8:
        scoring = with_end_gaps(rng, scoring)
    keep = rng.choice([0, 1, 5]) if mode in DOVETAILS else 0
    pair = random_pair(rng, alphabet, longest, keep)
    if rng.random() < 0.3:
        scoring = changed_scoring(scoring, wildcard="N")
        for side in rng.choices([0, 1], k=3):
            at, letters = rng.randint(0, len(pair[side])), pair[side]
            run = len(letters[at : at + rng.randint(1, longest // 3)])
            pair[side] = letters[:at] + "N" * run + letters[at + run :]
    memory = rng.choice([1, 3000, "1G", "1G"])
    options = Options(mode=mode, ties=rng.choice(TIE_RULES), min_overlap=keep, max_memory=memory)
    task = options.task(scoring)
    target, query = (letters.encode().translate(scoring.scaled.codes) for letters in pair)
    if query and scoring.scaled.matrix is not None and rng.random() < 0.4:
        scores = scoring.scaled.matrix.T[list(query)]
        noise = np.random.default_rng(rng.getrandbits(32)).integers(-2, 3, scores.shape)
        task = dataclasses.replace(
            task, scaled=dataclasses.replace(task.scaled, by_position=scores + noise)
        )
    return task, target, query


def check(task, target, query, expected, where):
    """With no cut-off, and with one at the score and just above it."""
    score = expected[0]
    for min_score in REJECTED, score, score + 1:
        wanted = (expected, score) if min_score <= score else (None, REJECTED)
        for level in levels():
            for kernel in "auto", "band":
                engine = NativeEngine(dataclasses.replace(task, min_score=min_score), level, kernel)
                found = engine.align(target, query, QUIET), engine.score(target, query, QUIET)
                assert found == wanted, (where, level, kernel, min_score, task.boundary, task.ties)


@pytest.mark.parametrize(("longest", "count"), [(4, 500), (30, 400), (300, 120), (1100, 20)])
def test_same_alignment_as_numpy(longest, count):
    for seed in fuzz_seeds(count):
        task, *pair = random_case(random.Random(f"{seed} {longest}"), longest)
        expected = NumpyEngine(dataclasses.replace(task, max_memory=2**30)).align(*pair, QUIET)
        check(task, *pair, expected, seed)


def test_long_pairs_as_the_full_table():
    for seed in fuzz_seeds(40):
        task, *pair = random_case(random.Random(seed), 3000)
        check(task, *pair, NativeEngine(task, kernel="full").align(*pair, QUIET), seed)


@pytest.mark.parametrize("mode", ["global", "infix", "local", "extend"])
@pytest.mark.parametrize("side", [1, -1])
def test_long_runs_of_wildcards_leave_the_band_narrow(mode, side):
    rng = random.Random(5)
    genome = random_letters(rng, 30_000)
    sample = mutated(rng, genome, 0.001)
    for start in 3000, 14_000, 25_000:
        sample = sample[:start] + "N" * 2000 + sample[start + 2000 :]
    tally = Tally()
    aligner = pa.Aligner(pa.Scoring(2, -4, 4, 2, wildcard="N"), mode=mode, threads=1)
    assert aligner.align(*[genome, sample][::side], tally).score > 47_000
    assert tally.cells.total() < 2500 * len(genome)


@pytest.mark.parametrize("mode", ["global", "extend", Clipped(start=9, end=9)])
def test_threads_share_one_pair(mode):
    rng = random.Random(3)
    query = random_letters(rng, 9000)
    target = mutated(rng, query[:900] + query[8000:8800], 0.2)
    scoring = pa.Scoring(end_gap_extend=1 if mode == "global" else None)
    codes = [letters.encode().translate(scoring.scaled.codes) for letters in (target, query)]
    one, several = (
        NativeEngine(Options(mode=mode, threads=n).task(scoring), kernel="full").align(
            *codes, QUIET
        )
        for n in (1, 3)
    )
    assert one == several
