"""`heuristic=True`: the same in both engines, exact where it says so, and marked where not."""

import json
import pickle
import random
from collections import Counter

import pytest
from commandline import invoke
from kernel_cases import AMINO_ACIDS, Cases
from support import fuzz_seeds, mutated, random_letters, shared
from trials import by_heuristic, check_heuristic

import pairalign as pa
from pairalign.cli import progress
from pairalign.engines.native import levels
from pairalign.engines.reference import NumpyEngine
from pairalign.sequences import reverse_complement

RNG = random.Random(0)
GENOME = random_letters(RNG, 40_000)
CLEAN, NOISY = GENOME[500:650], reverse_complement(mutated(RNG, GENOME[9000:13_000], 0.2))
FOREIGN = random_letters(RNG, 150)
READS = [CLEAN, NOISY, FOREIGN]
OPTIONS = {"mode": "local", "strand": "both"}


@pytest.mark.parametrize("length", [150, 2500])
def test_the_core_gives_what_its_twin_does(length):
    kinds = Counter()
    for seed in fuzz_seeds(10 if length < 1000 else 6):
        rng = random.Random(seed)
        cases, top = Cases.noisy(rng, 6 if length < 1000 else 2, length), rng.choice([1, 1, 3])
        found = check_heuristic(cases, rng.choice(levels()), top)
        assert found == by_heuristic(NumpyEngine(cases.task(heuristic=True)), cases, top), seed
        kinds.update((bool(path), bool(unproven)) for _, (path, _), unproven in found)
    assert min(kinds[True, True], kinds[True, False], kinds[False, True]) > 0


@pytest.mark.parametrize("mode", ["global", "infix", "local", "semiglobal"])
def test_a_stretch_with_no_seeds_is_bridged(mode):
    left, middle, right = GENOME[:2500], GENOME[2500:5000], GENOME[5000:7500]
    other = random_letters(random.Random(mode), 2400)
    queries = [left + other + right, left + "N" * 2490 + right, other + middle + other[::-1]]
    options = {"mode": mode, "ties": "left"}
    rows = [(0, q) for q in range(3)]
    cases = Cases.of(
        RNG,
        (pa.Scoring.preset("dna"), "ACGT", options | {"strand": "forward"}),
        [GENOME[:7500]],
        queries,
        rows,
    )
    found = check_heuristic(cases, levels()[-1], 1)
    assert found == by_heuristic(NumpyEngine(cases.task(heuristic=True)), cases, 1)
    assert found[2][1][0].score > 0 or mode != "local"


def test_every_call_marks_the_same_results():
    aligner = pa.Aligner(heuristic=True, **OPTIONS)
    exact = pa.Aligner(**OPTIONS).align_batch(GENOME, READS)
    batch = aligner.align_batch(GENOME, READS)
    assert exact.proven.all()
    assert batch.proven.tolist() == [True, False, False] == batch.columns()["proven"].tolist()
    assert (batch[0], batch[1].score, batch[1].proven, batch[2]) == (
        exact[0],
        exact[1].score,
        False,
        None,
    )
    assert batch[1] != exact[1]
    assert [aligner.align(GENOME, read) for read in READS] == list(batch)
    assert list(pa.align_stream([GENOME], READS, aligner, threads=2)) == list(batch)
    hits = pa.search([FOREIGN[::-1], GENOME], READS, aligner)
    assert [[(hit.target_index, hit.proven) for hit in own] for own in hits] == [
        [(1, True)],
        [(1, False)],
        [],
    ]
    for value in batch[1], hits[1][0]:
        assert not pickle.loads(pickle.dumps(value)).proven
    assert pickle.loads(pickle.dumps(batch)).proven.tolist() == [True, False, False]


def test_scores_alone_stay_exact_as_they_cannot_be_marked():
    exact, aligner = pa.Aligner(**OPTIONS), pa.Aligner(heuristic=True, **OPTIONS)
    assert aligner.score(GENOME, FOREIGN) == exact.score(GENOME, FOREIGN) > 0
    assert (
        aligner.score_matrix([GENOME], READS).tolist()
        == exact.score_matrix([GENOME], READS).tolist()
    )


@pytest.mark.parametrize("scoring", ["protein", "edit"])
def test_without_seeds_the_option_changes_nothing(scoring):
    target, query = (random_letters(RNG, length, AMINO_ACIDS) for length in (3000, 50))
    assert pa.align(target, query, scoring, heuristic=True) == pa.align(target, query, scoring)
    assert pa.search([target], [query], scoring, heuristic=True) == pa.search(
        [target], [query], scoring
    )


def test_the_option_is_true_or_false():
    with pytest.raises(pa.InputError, match="heuristic must be True or False, not 'yes'"):
        pa.Aligner(heuristic="yes")


@pytest.fixture
def files(tmp_path):
    (tmp_path / "genome.fa").write_text(f">genome\n{GENOME}\n")
    (tmp_path / "reads.fa").write_text("".join(f">{k}\n{read}\n" for k, read in enumerate(READS)))
    return str(tmp_path / "genome.fa"), str(tmp_path / "reads.fa"), "--mode=local", "--strand=both"


@pytest.mark.parametrize("command", ["align", "search"])
def test_the_commands_mark_and_count(command, files):
    for format in "sam", "paf":
        result = invoke(command, *files, "--heuristic", "-f", format)
        lines = [line.split("\t") for line in result.stdout.splitlines() if line[0] != "@"]
        assert [line[-1] for line in lines[:2]] == ["pv:i:1", "pv:i:0"]
        assert [line[1] for line in lines[2:]] == ["4"] * (format == "sam")
        assert "pv:i" not in invoke(command, *files, "-f", format).stdout
    assert f"1 of {2 + (command == 'align')} results are proven optimal; 1 follow" in result.stderr
    rows = invoke(command, *files, "--heuristic", "-f", "json").stdout.splitlines()
    assert [json.loads(row)["proven"] for row in rows] == [True, False]
    assert invoke(command, *files, "--heuristic", "-f", "text").stdout.count("not proven") == 1


def test_whole_tables_bring_a_hint_that_names_the_option(files, monkeypatch):
    assert "--heuristic" not in invoke("align", *files).stderr
    monkeypatch.setattr(progress, "_SLOW_CELLS", 1e6)
    assert invoke("align", *files).stderr.count("with --heuristic they") == 1
    assert "with --heuristic" not in invoke("align", *files, "--heuristic").stderr


def test_nearly_all_real_nanopore_reads_get_the_optimum():
    [genome] = pa.read(shared("data/reads/lambda_reference.fasta.gz"))
    reads = list(pa.read(shared("data/reads/lambda_ont.fastq.gz")))[:60]
    found = pa.Aligner(heuristic=True, **OPTIONS).align_batch(genome, reads)
    mapped = found[found.score > 300]
    exact = pa.Aligner(**OPTIONS).align_batch(genome, reads)[found.score > 300]
    assert len(mapped) > 45
    assert (mapped.score != exact.score).sum() <= 1
