"""Gap costs by kind and by position, against brute force and RapidFuzz, in every job."""

import io
import itertools
import pickle
import random
from functools import cache
from typing import NamedTuple

import numpy as np
import pytest
from Bio import Align
from exhaustive import cells, gapped, permitted, walk_of, walks
from support import ALL_MODES, TIE_RULES, Tally, fuzz_seeds, mutated, random_letters

import pairalign as pa
from pairalign.modes import ENDS

ENGINES = ["numpy", "native"]


class Model(NamedTuple):
    """A tiny problem, scored without the library. Its costs are (open, extend)."""

    target: str
    scores: list
    """For each position of the query, against A and C."""
    deletions: list
    insertions: list
    ends: list
    mode: object

    def gain(self, move, length, i, j):
        """Of one pair or one whole gap, from cell (i, j)."""
        if move == "M":
            return self.scores[j]["AC".index(self.target[i])]
        if move == "D":
            start, each = self.deletions[max(j - 1, 0)]
            usual, at = start + length * each, [j == 0, j == len(self.scores), 0, 0]
        else:
            usual = self.insertions[j][0] + sum(e for _, e in self.insertions[j : j + length])
            at = [0, 0, i == 0, i == len(self.target)]
        free = [self.mode == "local" or getattr(self.mode, end) for end in ENDS]
        own = [None if free[e] else self.ends[e] for e in range(4) if at[e]]
        return -min((gap[0] + length * gap[1] if gap else usual for gap in own), default=usual)

    def score(self, start, walk):
        path, total, at = cells(walk, *start), 0, 0
        for move, run in itertools.groupby(walk):
            length = len(list(run))
            for size in [1] * length if move == "M" else [length]:
                total, at = total + self.gain(move, size, *path[at]), at + size
        return total

    def best(self, starts, ends):
        """The best score from any of these cells to any of those, and each way to get it."""
        scored = {
            (start, walk): self.score(start, walk)
            for start in starts
            for end in ends
            for walk in walks(end[0] - start[0], end[1] - start[1])
        }
        most = max(scored.values())
        return most, {way for way, score in scored.items() if score == most}

    def corners(self):
        return permitted(len(self.target), len(self.scores), self.mode)

    def by_tie_rule(self, ties):
        """The rule as the manual words it, over best scores that are found by brute force."""
        starts, ends = self.corners()
        way, (first, last) = (-1, (ends, starts)) if ties == "left" else (1, (starts, ends))

        @cache
        def value(cell):
            return (self.best(starts, [cell]) if ties == "left" else self.best([cell], ends))[0]

        here = origin = max(sorted(first, reverse=ties != "left"), key=value)
        walk, sizes = "", range(1, 6)
        gaps = [("D", k, k, 0) for k in sizes] + [("I", k, 0, k) for k in sizes]
        moves = [*gaps, ("M", 1, 1, 1)] if ties == "gap-first" else [("M", 1, 1, 1), *gaps]
        while not (here in last and value(here) == 0):
            for move, length, down, across in moves:
                other = here[0] + way * down, here[1] + way * across
                if not (0 <= other[0] <= len(self.target) and 0 <= other[1] <= len(self.scores)):
                    continue
                if value(other) + self.gain(move, length, *min(here, other)) == value(here):
                    here, walk = other, walk + move * length
                    break
        return (here, walk[::-1]) if ties == "left" else (origin, walk)


def random_model(rng, negative=False):
    """With the query and the scoring that say the same to the library."""

    def gap():
        each = rng.randint(0, 3)
        return rng.randint(-each * negative, rng.choice([0, 3])), each

    size, mode = rng.randint(1, 4), rng.choice([ALL_MODES[0], "local", rng.choice(ALL_MODES)])
    ends = [gap() if mode != "local" and rng.random() < 0.25 else None for _ in ENDS]
    kinds = {"deletion": gap(), "insertion": gap()}
    scoring = pa.Scoring(
        2,
        -2,
        **kinds,
        end_gap_open=[end and end[0] for end in ends],
        end_gap_extend=[end and end[1] for end in ends],
    )
    query, costs = random_letters(rng, size, "AC"), [[kind] * size for kind in kinds.values()]
    scores = [[2 if letter == own else -2 for letter in "AC"] for own in query]
    if rng.random() < 0.6:
        scores = [[rng.randint(-4, 4) for _ in "AC"] for _ in query]
        names = rng.choice(
            [["gap_open", "gap_extend"], ["gap_open"]] + [["gap_extend"]] * (1 - negative)
        )
        own = {name: [rng.randint(0, 3) for _ in query] for name in names}
        query = pa.Profile(scores, "AC", **own)
        costs = [
            list(
                zip(own.get("gap_open", [a] * size), own.get("gap_extend", [b] * size), strict=True)
            )
            for a, b in kinds.values()
        ]
    target = random_letters(rng, rng.randint(0, 4), "AC")
    return Model(target, scores, *costs, ends, mode), query, scoring


@pytest.mark.parametrize("ties", TIE_RULES)
def test_the_tie_rules_alignment_by_brute_force(ties):
    for seed in fuzz_seeds(150):
        model, query, scoring = random_model(random.Random(f"{seed}{ties}"))
        expected = model.by_tie_rule(ties)
        for engine in ENGINES:
            options = {
                "mode": model.mode,
                "ties": ties,
                "engine": engine,
                "max_memory": 1 + seed**2,
            }
            found = pa.align(model.target, query, scoring, **options)
            assert walk_of(found) == expected, (model, engine)
            assert found.score == model.score(*expected) == model.best(*model.corners())[0]
            assert pa.score(model.target, query, scoring, **options) == found.score


def test_a_gap_whose_first_letter_is_cheap_is_not_split():
    for seed in fuzz_seeds(300):
        rng = random.Random(seed)
        model, query, scoring = random_model(rng, negative=True)
        options = {"mode": model.mode, "ties": rng.choice(TIE_RULES)}
        found, twin = (pa.align(model.target, query, scoring, engine=e, **options) for e in ENGINES)
        score, optima = model.best(*model.corners())
        assert found == twin
        assert found.score == score, model
        assert walk_of(found) in optima
    with pytest.raises(pa.InputError, match="needs gap openings of zero or more"):
        pa.count_optimal("AC", "A", pa.Scoring(deletion=(-1, 2)))


def test_tables_optima_and_rows_by_brute_force():
    for seed in fuzz_seeds(80):
        model, query, scoring = random_model(random.Random(seed))
        problem, (starts, ends) = (model.target, query, scoring), model.corners()
        score, optima = model.best(starts, ends)
        listed = list(pa.optimal_alignments(*problem, mode=model.mode))
        assert len(set(listed)) == len(listed) == pa.count_optimal(*problem, mode=model.mode)
        assert set(map(walk_of, listed)) <= optima
        tables = [pa.table(*problem, mode=model.mode, by=by) for by in ("prefixes", "suffixes")]
        assert tables[0].gains == tables[1].gains
        assert sum(tables[0].gains) == score
        # Against nothing, the cheaper end's cost is chosen once, for the whole gap.
        for cell in np.ndindex(tables[0].scores.shape) if model.target else ():
            expected = [model.best(starts, [cell])[0], model.best([cell], ends)[0]]
            assert [table.scores[cell] for table in tables] == expected
            assert [max(way.score for way in t.candidates(*cell)) for t in tables] == expected
        if model.mode != pa.FreeEnds():
            continue
        assert set(map(walk_of, listed)) == optima
        least = pa.align(*problem, ties="least")
        assert least == min(listed, key=lambda each: (each.aligned_query, each.aligned_target))
        for walk in walks(len(model.target), len(query))[::7]:
            rows = gapped(model.target, walk, "I"), gapped(least.query, walk, "D")
            assert pa.score_rows(*rows, least.scoring).score == model.score((0, 0), walk)


@pytest.mark.parametrize("seed", fuzz_seeds(12))
def test_weights_are_rapidfuzzs(seed):
    levenshtein = pytest.importorskip("rapidfuzz.distance").Levenshtein
    rng = random.Random(seed)
    weights = insertion, deletion, mismatch = tuple(rng.randint(0, 6) for _ in range(3))
    aligner = pa.Aligner(pa.Scoring.costs(mismatch, insertion=insertion, deletion=deletion))
    targets = [random_letters(rng, rng.choice([0, 5, 40, 300])) for _ in range(40)]
    queries = [mutated(rng, target[rng.randrange(9) :], rng.random() / 2) for target in targets]
    expected = [[levenshtein.distance(t, q, weights=weights) for q in queries] for t in targets]
    assert (-aligner.score_matrix(targets, queries)).tolist() == expected
    assert (-pa.matrix(targets, aligner.scoring, measure="score")[3]).tolist() == [
        levenshtein.distance(targets[3], other, weights=weights) for other in targets
    ]
    for k, found in enumerate(aligner.align_many(targets, queries)):
        spent = np.dot(weights, [found.insertions, found.deletions, found.mismatches])
        assert found.distance == spent == expected[k][k]
        assert found == aligner.align(targets[k], queries[k])
        assert aligner.score(list(targets[k]), list(queries[k])) == found.score


@pytest.mark.parametrize("mode", ["global", "infix"])
def test_weights_take_the_ordinary_kernels(mode):
    rng, tally = random.Random(0), Tally()
    targets = [random_letters(rng, 200) for _ in range(100)]
    aligner = pa.Aligner(pa.Scoring.costs(3, insertion=1, deletion=4), mode=mode)
    aligner.score_many(targets, [mutated(rng, target, 0.2) for target in targets], monitor=tally)
    assert tally.cells
    assert "prefix scan" not in tally.cells


@pytest.mark.parametrize("seed", fuzz_seeds(6))
def test_search_and_top_local(seed):
    rng = random.Random(seed)
    scoring = pa.Scoring(2, -3, insertion=(rng.randint(0, 6), 2), deletion=(3, rng.randint(0, 3)))
    query = random_letters(rng, 30)
    targets = [random_letters(rng, 20) + mutated(rng, query, 0.2) * 2 for _ in range(6)]
    if seed % 2:
        scores = [[2 if letter == own else -3 for letter in "ACGT"] for own in query]
        query = pa.Profile(scores, "ACGT", gap_open=[rng.randint(0, 6) for _ in query])
    aligner = pa.Aligner(scoring, mode="local", ties=rng.choice(TIE_RULES))
    twin = aligner.replace(engine="numpy")
    expected = sorted((twin.align(target, query) for target in targets), key=lambda a: -a.score)
    assert [hit.cigar for hit in aligner.search(targets, query)] == [a.cigar for a in expected]
    hits = pa.top_local(targets[0], query, aligner, top=4)
    assert len(hits) == 4
    assert hits == pa.top_local(targets[0], query, twin, top=4)


def test_a_long_pair_fills_a_band_in_little_memory():
    rng, tally = random.Random(1), Tally()
    target = random_letters(rng, 2500)
    pair = target, mutated(rng, target, 0.03)
    aligner = pa.Aligner(pa.Scoring(2, -3, insertion=(6, 1), deletion=(4, 2)), max_memory="20K")
    assert aligner.align(*pair, tally) == aligner.replace(engine="numpy", max_memory="1G").align(
        *pair
    )
    tally = Tally()
    aligner.score(*pair, tally)
    assert tally.cells["prefix scan"] < len(target) ** 2 / 4


def test_the_pair_format_names_both_costs_and_can_be_read():
    found = pa.align("GATTACA", "GATCA", pa.Scoring(insertion=1, deletion=(3, 1)))
    pa.write(found, file := io.StringIO(), "pair")
    (read,) = Align.parse(io.StringIO(file.getvalue()), "emboss")
    assert read.annotations["Matrix"].endswith("gaps k for insertions and 3 + k for deletions")
    assert "Gap_penalty" not in read.annotations
    assert pickle.loads(pickle.dumps(found)) == found


def test_compare_refuses_by_name():
    with pytest.raises(pa.InputError, match="leave insertion, deletion"):
        pa.compare("GATTACA" * 9, "GATTACA" * 9, scoring=pa.Scoring(insertion=(1, 1)))
