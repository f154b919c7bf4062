"""The NumPy engine against brute force and against Biopython."""

import random
from functools import cache

import pytest
from Bio.Align import PairwiseAligner, substitution_matrices
from exhaustive import VALUES, scoring_of
from support import ALL_MODES, TIE_RULES, mutated, random_letters

import pairalign as pa


@cache
def every_path(rows, columns):
    """Every way to use up that many target and query letters, as runs of (move, length)."""
    if rows == columns == 0:
        return [()]
    paths = []
    if rows and columns:
        paths += [(*path, ("M", 1)) for path in every_path(rows - 1, columns - 1)]
    for k in range(1, rows + 1):
        paths += [(*path, ("D", k)) for path in every_path(rows - k, columns)]
    for k in range(1, columns + 1):
        paths += [(*path, ("I", k)) for path in every_path(rows, columns - k)]
    return paths


def permitted(n, m, mode, keep):
    """The cells at which an alignment may start, and those at which it may end."""
    if mode == "local":
        cells = [(i, j) for i in range(n + 1) for j in range(m + 1)]
        return cells, cells
    starts = {(i * mode.target_start, 0) for i in range(n - keep + 1)}
    starts |= {(0, j * mode.query_start) for j in range(m - keep + 1)}
    ends = {(n - i * mode.target_end, m) for i in range(n - keep + 1)}
    ends |= {(n, m - j * mode.query_end) for j in range(m - keep + 1)}
    return starts, ends


def brute_force(target, query, values, mode, ties, keep=0):
    """Score every alignment there is. The tie rule is an order on them, read from the end."""
    n, m = len(target), len(query)
    match, mismatch, *gaps = values
    starts, ends = permitted(n, m, mode, keep)
    if ties != "left":
        target, query = target[::-1], query[::-1]
        starts, ends = ([(n - i, m - j) for i, j in cells] for cells in (ends, starts))
    rank = "DIM" if ties == "gap-first" else "MDI"
    candidates = []
    for i0, j0 in starts:
        for i1, j1 in ends:
            for path in every_path(i1 - i0, j1 - j0) if i1 >= i0 and j1 >= j0 else ():
                score, i, j, columns = 0, i0, j0, ""
                for move, k in path:
                    if move == "M":
                        score += match if target[i] == query[j] else mismatch
                    else:
                        score -= min(o + k * e for o, e in zip(gaps[::2], gaps[1::2], strict=True))
                    columns += move * k if move != "M" else "X="[target[i] == query[j]]
                    i, j = i + k * (move != "I"), j + k * (move != "D")
                order = [(rank.index(move), k) for move, k in reversed(path)]
                candidates.append((-score, i1, j1, order, i0, j0, columns))
    loss, i1, j1, _, i0, j0, columns = min(candidates)
    if ties != "left":
        return -loss, columns[::-1], n - i1, n - i0, m - j1, m - j0
    return -loss, columns, i0, i1, j0, j1


def spelt_out(found):
    columns = "".join(operation * length for length, operation in found.operations)
    ends = found.target_start, found.target_end, found.query_start, found.query_end
    return found.score, columns, *ends


@pytest.mark.parametrize("mode", ALL_MODES, ids=range(len(ALL_MODES)))
@pytest.mark.parametrize("ties", TIE_RULES)
def test_same_alignment_as_brute_force(mode, ties):
    rng = random.Random(f"{mode}{ties}")
    for values in VALUES * 4:
        target, query = (random_letters(rng, rng.randint(0, 4), "AC") for _ in "tq")
        budget = rng.choice([1, 2000, 10**6])
        found = pa.align(
            target,
            query,
            scoring_of(values),
            mode=mode,
            ties=ties,
            engine="numpy",
            max_memory=budget,
        )
        assert spelt_out(found) == brute_force(target, query, values, mode, ties), (target, query)


@pytest.mark.parametrize("ties", TIE_RULES)
@pytest.mark.parametrize("first", [True, False])
def test_min_overlap_as_brute_force(ties, first):
    mode = pa.FreeEnds(
        target_start=first, query_end=first, query_start=not first, target_end=not first
    )
    rng = random.Random(ties)
    for values in VALUES * 6:
        target, query = (random_letters(rng, rng.randint(1, 4), "AC") for _ in "tq")
        keep = rng.randint(1, min(len(target), len(query)))
        found = pa.align(
            target,
            query,
            scoring_of(values),
            mode=mode,
            ties=ties,
            engine="numpy",
            min_overlap=keep,
        )
        assert spelt_out(found) == brute_force(target, query, values, mode, ties, keep)


@pytest.mark.parametrize("mode", ALL_MODES, ids=range(len(ALL_MODES)))
@pytest.mark.parametrize("protein", [False, True])
def test_same_score_as_biopython(mode, protein):
    rng = random.Random(f"{mode}{protein}")
    alphabet = "ARNDCQEGHILKMFPSTWYV" if protein else "ACGT"
    for _ in range(10):
        start, extend = rng.choice([0, 1.5, 4, 11]), rng.choice([0.5, 1, 2])
        peer = PairwiseAligner(mode="local" if mode == "local" else "global")
        peer.open_gap_score, peer.extend_gap_score = -start - extend, -extend
        if protein:
            peer.substitution_matrix = substitution_matrices.load("BLOSUM62")
            scoring = pa.Scoring(matrix="BLOSUM62", gap_open=start, gap_extend=extend)
        else:
            peer.match_score, peer.mismatch_score = rng.randint(0, 5), -rng.randint(1, 9)
            scoring = pa.Scoring(peer.match_score, peer.mismatch_score, start, extend)
        for end, theirs in [
            ("target_start", "left_deletion_score"),
            ("target_end", "right_deletion_score"),
            ("query_start", "left_insertion_score"),
            ("query_end", "right_insertion_score"),
        ]:
            if getattr(mode, end, False):
                setattr(peer, theirs, 0)
        target = random_letters(rng, rng.randint(20, 90), alphabet)
        query = mutated(rng, target[rng.randint(0, 10) :], 0.3, alphabet) + alphabet[:4]
        # With linear gaps, Biopython's `score` mixes up left and right end gaps; `align` does not.
        expected = peer.align(target, query).score
        assert pa.score(target, query, scoring, mode=mode, engine="numpy") == expected


def test_any_budget_gives_the_same_alignment():
    rng = random.Random(1)
    target = random_letters(rng, 200, "AC")
    query = mutated(rng, target[:60] + target[110:], 0.2, "AC")
    for mode in "global", "local", "semiglobal":
        found = {
            pa.align(target, query, mode=mode, engine="numpy", max_memory=budget)
            for budget in (1, 20_000, 100_000, "1G")
        }
        assert len(found) == 1
