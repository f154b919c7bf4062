"""Answers from elsewhere: traps that other aligners fell into, real distances, and pywfa."""

import csv
import json
import random

import pytest
from Bio.Align import substitution_matrices
from support import SHARED, mutated, random_letters, rescored, shared

import pairalign as pa


def each(name, parse, key):
    """The entries of a public file as test parameters, or one that skips."""
    if not (SHARED / name).exists():
        reason = f"needs the public test data in ../shared/{name}"
        return [pytest.param(None, marks=pytest.mark.skip(reason=reason))]
    return [pytest.param(e, id=e[key]) for e in parse((SHARED / name).read_text().splitlines())]


def table(lines):
    return csv.DictReader(lines, delimiter="\t")


def rescore(found, pair_score, gap_cost):
    target = found.target[found.target_start : found.target_end]
    query = found.query[found.query_start : found.query_end]
    return rescored(target, query, found.cigar, pair_score, gap_cost)


@pytest.mark.parametrize("case", each("cases.jsonl", lambda lines: map(json.loads, lines), "id"))
def test_trap(case):
    target, query = (
        letters if isinstance(letters, str) else letters["repeat"] * letters["times"]
        for letters in (case["target"], case["query"])
    )
    names = "match", "mismatch", "matrix", "gap_open", "gap_extend"
    scoring = pa.Scoring(**{name: case[name] for name in names if name in case})
    matrix = substitution_matrices.load(case["matrix"]) if "matrix" in case else None

    def pair_score(a, b):
        return matrix[a][b] if matrix is not None else case["match" if a == b else "mismatch"]

    found = pa.align(target, query, scoring, mode=case["mode"])
    assert found.score == pa.score(target, query, scoring, mode=case["mode"]) == case["score"]
    gap_open, gap_extend = case["gap_open"], case["gap_extend"]
    assert rescore(found, pair_score, lambda k: gap_open + k * gap_extend) == case["score"]
    if "expect " in case["trap"] and case["trap"].endswith("="):
        assert found.cigar == case["trap"].rpartition(" ")[2]
    if len(target) * len(query) < 10**8:
        assert found == pa.align(target, query, scoring, mode=case["mode"], engine="numpy")


def check_distance(target, query, preset, gap, distance):
    found = pa.align(target, query, preset)
    assert found.distance == distance
    assert (found.target_end, found.query_end) == (len(target), len(query))
    assert rescore(found, lambda a, b: -(a != b), lambda k: gap * k) == -distance


@pytest.mark.parametrize("row", each("data/course/expected.tsv", table, "file"))
def test_course_distance(row):
    target, query = shared(f"data/course/{row['file']}").read_text().split()
    check_distance(target, query, "distance", 2, int(row["distance"]))


@pytest.mark.parametrize("row", each("data/genomes/expected.tsv", table, "file_x"))
def test_genome_distance(row):
    files = dict.fromkeys([row["file_x"], row["file_y"]])
    target, query = (r.sequence for name in files for r in pa.read(shared(f"data/genomes/{name}")))
    check_distance(target, query, "edit", 1, int(row["levenshtein_uppercased"]))


@pytest.mark.parametrize("engine", ["native", "numpy"])
@pytest.mark.parametrize("costs", [(4, 4, 2, 24, 1), (3, 0, 3, 7, 1), (5, 2, 4, 10, 2)])
def test_two_piece_gaps_score_as_in_pywfa(engine, costs):
    pywfa = pytest.importorskip("pywfa")
    names = "mismatch", "gap_open", "gap_extend", "gap_open2", "gap_extend2"
    scoring = pa.Scoring.costs(**dict(zip(names, costs, strict=True)))
    theirs = "mismatch", "gap_opening", "gap_extension", "gap_opening2", "gap_extension2"
    peer = pywfa.WavefrontAligner(
        distance="affine2p", span="end-to-end", **dict(zip(theirs, costs, strict=True))
    )
    rng = random.Random(str(costs))
    for _ in range(25):
        target = random_letters(rng, rng.randint(150, 400))
        cut = rng.randint(0, 100)
        query = mutated(rng, target[:cut] + target[cut + rng.randint(0, 45) :], 0.08)
        found = pa.align(target, query, scoring, engine=engine)
        assert found.score == peer.wavefront_align(query, target)
        assert found.score == rescore(
            found,
            lambda a, b: -costs[0] * (a != b),
            lambda k: min(costs[1] + k * costs[2], costs[3] + k * costs[4]),
        )
