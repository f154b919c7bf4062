"""Extension, clipped ends, end gaps and wildcards in NumPy, against brute force and the peers."""

import random
import re
import shutil
import subprocess
from itertools import groupby

import numpy as np
import pytest
from Bio.Align import PairwiseAligner, substitution_matrices
from exhaustive import VALUES, walk_of, walks
from support import ALL_FREE_ENDS, TIE_RULES, fuzz_seeds, mutated, random_letters

import pairalign as pa
from pairalign.modes import ENDS, Clipped


def every_alignment(target, query, values, mode, own):
    """(score, start, end, walk) of each. `own` has each end's (open, extend), or None."""
    n, m = len(target), len(query)
    match, mismatch, *gaps = values
    usual = list(zip(gaps[::2], gaps[1::2], strict=True))
    if not isinstance(mode, Clipped):
        mode = Clipped(end=0) if mode == "extend" else Clipped(free=mode)
    free = [getattr(mode.free, end) for end in ENDS]
    free = [a or b == 0 for a, b in zip(free, [mode.start, mode.end] * 2, strict=True)]
    every = [(i, j) for i in range(n + 1) for j in range(m + 1)]
    starts = dict.fromkeys(every * (mode.start is not None), mode.start)
    starts |= {(i * free[0], 0): 0 for i, _ in every} | {(0, j * free[2]): 0 for _, j in every}
    ends = dict.fromkeys(every * (mode.end is not None), mode.end)
    ends |= {(n - i * free[1], m): 0 for i, _ in every}
    ends |= {(n, m - j * free[3]): 0 for _, j in every}

    def score(walk, i, j):
        total = 0
        for move, run in groupby(walk):
            k = len(list(run))
            if move == "M":
                pairs = zip(target[i : i + k], query[j : j + k], strict=True)
                total += sum(0 if "N" in (a, b) else [mismatch, match][a == b] for a, b in pairs)
            else:
                at = [j == 0, j == m, 0, 0] if move == "D" else [0, 0, i == 0, i == n]
                penalties = [
                    [own[e]] if own[e] and not free[e] else usual for e in range(4) if at[e]
                ]
                total -= min(o + k * e for pieces in penalties or [usual] for o, e in pieces)
            i, j = i + k * (move != "I"), j + k * (move != "D")
        return total

    for start, paid in starts.items():
        for end, owed in ends.items():
            for walk in walks(end[0] - start[0], end[1] - start[1]):
                yield score(walk, *start) - paid - owed, start, end, walk


def random_model(rng):
    values = rng.choice(VALUES)
    own = [rng.choice([None, (rng.randint(0, 5), rng.randint(0, 3))]) for _ in ENDS]
    mode = rng.choice([pa.FreeEnds(), pa.FreeEnds(), "extend", rng.choice(ALL_FREE_ENDS), None])
    if mode is None:
        start, end = (rng.choice([None, 0, 1, 3]) for _ in "se")
        mode, own = Clipped(free=rng.choice(ALL_FREE_ENDS), start=start, end=end), [None] * 4
    scoring = pa.Scoring(
        *values[:4],
        **dict(zip(["gap_open2", "gap_extend2"], values[4:], strict=False)),
        end_gap_open=[gap and gap[0] for gap in own],
        end_gap_extend=[gap and gap[1] for gap in own],
        wildcard="N",
    )
    pair = [random_letters(rng, rng.randint(0, 4), "AACCN") for _ in "tq"]
    return pair, scoring, mode, list(every_alignment(*pair, values, mode, own))


@pytest.mark.parametrize("ties", TIE_RULES)
def test_same_alignment_as_brute_force(ties):
    for seed in fuzz_seeds(250):
        pair, scoring, mode, every = random_model(random.Random(f"{seed}{ties}"))
        found = pa.align(*pair, scoring, mode=mode, ties=ties, engine="numpy", max_memory=1 + seed)
        best = max(score for score, *_ in every)
        optima = [(start, end, walk) for score, start, end, walk in every if score == best]
        rank = "DIM" if ties == "gap-first" else "MDI"
        if ties == "left":
            _, end, _ = min(optima, key=lambda each: each[1])
            assert (found.target_end, found.query_end) == end
        else:
            assert (found.target_start, found.query_start) == max(optima)[0]
        assert found.score == best, (pair, scoring, mode)
        assert walk_of(found) in [(start, walk) for start, _, walk in optima]
        if found.mode == "global" and ties != "gap-first":
            # The rule takes a pair wherever an optimum that ends alike has one.
            step = -1 if ties == "left" else 1
            firsts = [walk[::step][:1] for *_, walk in optima]
            assert walk_of(found)[1][::step][:1] == min(firsts, key=rank.find)


def test_counts_least_and_rows_follow_the_model():
    for seed in fuzz_seeds(250):
        pair, scoring, mode, every = random_model(random.Random(seed))
        if isinstance(mode, Clipped):
            continue
        best = max(score for score, *_ in every)
        optima = {(start, walk) for score, start, _, walk in every if score == best}
        listed = [walk_of(each) for each in pa.optimal_alignments(*pair, scoring, mode=mode)]
        assert len(set(listed)) == len(listed) == pa.count_optimal(*pair, scoring, mode=mode)
        assert set(listed) <= optima
        for by in "prefixes", "suffixes":
            table = pa.table(*pair, scoring, mode=mode, by=by)
            assert sum(table.gains) == best
            for i, j in np.ndindex(table.scores.shape):
                assert max(way.score for way in table.candidates(i, j)) == table.scores[i, j]
        if mode != pa.FreeEnds():
            continue
        assert set(listed) == optima
        rows = [(a.aligned_query, a.aligned_target) for a in pa.optimal_alignments(*pair, scoring)]
        least = pa.align(*pair, scoring, ties="least")
        assert (least.aligned_query, least.aligned_target) == min(rows)
        assert all(pa.score_rows(top, bottom, scoring).score == best for bottom, top in rows)


def test_end_gaps_and_wildcards_as_biopython():
    sides = ["left_deletion", "right_deletion", "left_insertion", "right_insertion"]
    for seed in fuzz_seeds(60):
        rng = random.Random(seed)
        opening, extend = ([rng.choice([0, 0.5, 1, 4, 15]) for _ in ENDS] for _ in "oe")
        peer = PairwiseAligner(match_score=2, mismatch_score=-4, wildcard="N")
        peer.open_gap_score, peer.extend_gap_score = -8, -2
        for side, o, e in zip(sides, opening, extend, strict=True):
            setattr(peer, f"open_{side}_score", -o - e)
            setattr(peer, f"extend_{side}_score", -e)
        scoring = pa.Scoring(2, -4, 6, 2, end_gap_open=opening, end_gap_extend=extend, wildcard="n")
        source = random_letters(rng, 70, "ACGT" * 3 + "N")
        pair = [mutated(rng, source[rng.randint(0, 15) : rng.randint(55, 70)], 0.1) for _ in "tq"]
        for engine in "numpy", "auto":
            assert pa.score(*pair, scoring, engine=engine) == peer.align(*pair).score


def test_a_wildcard_overrules_a_matrix():
    matrix = substitution_matrices.load("BLOSUM62")
    scoring = pa.Scoring(matrix="BLOSUM62", wildcard="X?")
    assert pa.score("WXWK?", "WCWXX", scoring) == 2 * matrix["W", "W"]
    assert pa.align("WXWK?", "WXWXX", scoring).cigar == "1=1X1=2X"


@pytest.mark.skipif(not shutil.which("needle"), reason="needs EMBOSS's needle")
@pytest.mark.parametrize(("first", "each"), [(10, 0.5), (2, 0.5), (5, 2), (14, 1)])
def test_end_gaps_as_needle(first, each):
    rng = random.Random(first)
    source = random_letters(rng, 120)
    target, query = source[:105], mutated(rng, source[12:], 0.1)
    scoring = pa.Scoring(
        matrix="EDNAFULL",
        gap_open=9.5,
        gap_extend=0.5,
        end_gap_open=first - each,
        end_gap_extend=each,
    )
    flags = f"-auto -stdout -endweight -endopen {first} -endextend {each}".split()
    command = ["needle", f"asis:{target}", f"asis:{query}", *flags]
    report = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert pa.score(target, query, scoring) == float(re.search(r"Score: (\S+)", report)[1])
