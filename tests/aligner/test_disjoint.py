"""Several hits in one target, and the ties that `top` leaves out."""

import json
import pickle
import random
import shutil
import subprocess
from itertools import combinations

import pytest
from commandline import invoke
from support import fuzz_seeds, mutated, random_letters, shared

import pairalign as pa
from pairalign.aligner import disjoint
from pairalign.compiled import HAS_CORE
from pairalign.sequences import reverse_complement


def by_definition(aligner, target, query, most):
    """Align to each stretch that the hits so far have left, and take the best."""
    hits, stretches = [], [(0, len(target))]
    while len(hits) < most:
        found = []
        for start, stop in stretches:
            if (a := aligner.align(target[start:stop], query)) and a.target_start < a.target_end:
                span = start + a.target_start, start + a.target_end
                place = start if aligner.options.ties == "left" else -start
                found.append((-a.score, a.strand, place, *span, a.cigar, (start, stop)))
        if not found:
            break
        score, strand, _, first, last, cigar, (start, stop) = min(found)
        hits.append((-score, strand, first, last, cigar))
        stretches = [*(s for s in stretches if s != (start, stop)), (start, first), (last, stop)]
    return hits


def described(hits):
    return [(h.score, h.strand, h.target_start, h.target_end, h.cigar) for h in hits]


@pytest.mark.usefixtures("tiny_blocks")
@pytest.mark.parametrize("seed", fuzz_seeds(2))
@pytest.mark.parametrize(
    ("scoring", "options"),
    [
        ("dna", {"mode": "local", "strand": "both"}),
        ("dna", {"mode": "local", "ties": "right", "min_score": 12, "threads": 2}),
        (pa.Scoring(3, -2, gap=1), {"mode": "local", "ties": "gap-first"}),
        (pa.Scoring(2, -3, 9, 0), {"mode": "local"}),
        ("edit", {"mode": "infix", "strand": "both", "max_distance": 4}),
        ("dna", {"mode": "infix", "min_score": -5}),
    ],
)
def test_against_the_definition(scoring, options, seed, monkeypatch):
    rng, aligner = random.Random(seed), pa.Aligner(scoring, **options)
    queries = [random_letters(rng, length) for length in (9, 14)]
    copies = [*queries, *map(reverse_complement, queries)]
    targets = [
        "".join(
            mutated(rng, rng.choice(copies), 0.1) + random_letters(rng, rng.randrange(20))
            for _ in range(count)
        )
        for count in (1, 0, 25, 4)
    ]
    single = pa.search(targets, queries, aligner, top=2)
    for step in 1, 16:
        monkeypatch.setattr(disjoint, "_SPANS_IN_STEP", step)
        found = pa.search(targets, queries, aligner, top=2, hits_per_target=7)
        for query, hits, firsts in zip(queries, found, single, strict=True):
            expected = [by_definition(aligner, first.target, query, 7) for first in firsts]
            assert described(hits) == [hit for own in expected for hit in own]
            assert described(firsts) == [own[0] for own in expected]


@pytest.mark.parametrize(
    ("scoring", "mode", "copy"),
    [
        (pa.Scoring(1, -20, gap=0.25), "local", "AAAAC" + "T" * 19 + "GGGGA"),
        (pa.Scoring.costs(mismatch=20, gap=1), "infix", "AAAACTTTTGGGGA"),
    ],
)
def test_a_wide_hit_at_every_place_between_windows(scoring, mode, copy, monkeypatch):
    monkeypatch.setattr(disjoint, "_SPANS_IN_STEP", 1)
    aligner = pa.Aligner(scoring, mode=mode)
    for before in range(110):
        [hit, *_] = aligner.search(
            ["T" * before + copy + "T" * 99], "AAAACGGGGA", hits_per_target=2
        )
        assert (hit.target_start, hit.target_end) == (before, before + len(copy))


@pytest.mark.parametrize("gaps", [(0, 0, 0), (1, 2, 2), (2, 1, 40)])
def test_copies_in_other_frames_of_translated_dna(gaps, monkeypatch):
    monkeypatch.setattr(disjoint, "_SPANS_IN_STEP", 1)
    gene, protein = "ATGAAATGGGTGACCTTTTGTCAT", "MKWVTFCH"
    dna, expected = "", set()
    for gap, strand in zip(gaps, "+-+", strict=True):
        dna += "C" * gap
        expected.add((len(dna), len(dna) + len(gene), strand))
        dna += gene if strand == "+" else reverse_complement(gene)
    dna += random_letters(random.Random(0), 1000)
    [hits] = pa.search([dna], [protein], translate="target", hits_per_target=30)
    assert {(h.target_start, h.target_end, h.strand) for h in hits[:3]} == expected
    assert len(hits) == 30
    for one, other in combinations(hits, 2):
        assert one.target_end <= other.target_start or other.target_end <= one.target_start
    [hits] = pa.search([protein * 2], [f"C{gene}"], translate="query", hits_per_target=3)
    assert [(h.target_start, h.frame, h.cigar) for h in hits] == [(0, 2, "8="), (8, 2, "8=")]


@pytest.mark.skipif(not HAS_CORE, reason="needs the compiled core")
def test_a_heuristic_finds_the_copies_and_passes_none_off_as_proven():
    rng = random.Random(0)
    gene = random_letters(rng, 400)
    genome = "".join(random_letters(rng, 30_000) + mutated(rng, gene, 0.02 * k) for k in range(4))
    exact, quick = (
        pa.search([genome], [gene], hits_per_target=6, heuristic=allowed)[0]
        for allowed in (False, True)
    )
    assert described(quick[:4]) == described(exact[:4])
    assert all(hit.proven for hit in exact)
    assert not any(hit.proven for hit in quick)


def test_the_command_counts_targets_and_warns_of_chance(tmp_path):
    rng = random.Random(0)
    gene = random_letters(rng, 60)
    records = [random_letters(rng, 300).join([gene[cut:]] * 3) for cut in (0, 5)]
    (tmp_path / "t").write_text(f">a\n{records[0]}\n>b\n{records[1]}\n")
    (tmp_path / "q").write_text(f">q\n{gene}\n")
    search = "search", tmp_path / "t", tmp_path / "q", "--hits-per-target", 5
    found = invoke(*search)
    assert [line.split()[1] for line in found.stdout.splitlines()] == [*"aaaaabbbbb"]
    assert "one may be chance" in found.stderr
    found = invoke(*search, "--top", 1, "--evalue", 1e-5)
    assert [line.split()[8] for line in found.stdout.splitlines()] == ["1", "361", "721"]
    assert "--top 1 cut off" in found.stderr
    refusal = invoke(*search, "--mode", "global", status=2).stderr
    assert "--hits-per-target needs local or infix mode" in refusal
    with pytest.raises(pa.InputError, match="hits_per_target must be a whole number"):
        pa.search(records, [gene], hits_per_target=0)


@pytest.mark.skipif(not (HAS_CORE and shutil.which("blastn")), reason="needs the core and BLAST")
def test_the_16s_genes_of_staphylococcus_are_those_of_blastn(tmp_path):
    genome = next(pa.read(shared("data/genomes/S_aureus_COL.fasta.gz"))).sequence
    files = tmp_path / "genome.fa", tmp_path / "16S.fa"
    files[0].write_text(f">COL\n{genome}\n")
    files[1].write_text(f">16S\n{genome[529_153:530_669]}\n")
    options = ["-task", "blastn", "-dust", "no", "-evalue", "1e-10", "-outfmt", "6"]
    theirs = subprocess.check_output(["blastn", "-subject", files[0], "-query", files[1], *options])
    ours = invoke("search", *files, "--hits-per-target", 20, "--evalue", 1e-10, "-f", "blast6")
    tables = theirs.decode(), ours.stdout
    expected, found = (
        {(*row.split()[:10], row.split()[11]) for row in t.splitlines()} for t in tables
    )
    assert found == expected
    assert len(found) == 6


@pytest.mark.parametrize("blocks", [None, "tiny_blocks"])
def test_ties_for_best_that_top_leaves_out(blocks, request):
    if blocks:
        request.getfixturevalue(blocks)
    targets = ["CCGATTACACC", "GATTTCA", "TTGGCCTTAAG"] * 20 + ["TTGGCCTTAAGG"]
    for top, expected in (1, [19, 0]), (3, [17, 0]), (20, [0, 0]), (25, [0, 0]):
        found = pa.search(targets, ["GATTACA", "TTGGCCTTAAGG"], top=top)
        assert [{hit.ties_left_out for hit in hits} for hits in found] == [{n} for n in expected]
    [[hit]] = pa.search(targets, ["GATTACA"], top=1)
    assert pickle.loads(pickle.dumps(hit)).ties_left_out == 19


@pytest.mark.skipif(not HAS_CORE, reason="needs the compiled core")
def test_ties_among_reads_in_contigs():
    rng = random.Random(0)
    repeat = random_letters(rng, 400)
    contigs = [random_letters(rng, 6000) + repeat * (k % 3 == 0) for k in range(9)]
    reads = [contigs[0][at : at + 100] for at in range(0, 6400, 100)]
    found = pa.search(contigs, reads, top=1, strand="both")
    assert [hit.ties_left_out for [hit] in found] == [0] * 60 + [2] * 4


@pytest.mark.parametrize("threshold", [[], ["--min-score", 5]])
def test_the_command_tells_of_ties(threshold, tmp_path):
    (tmp_path / "t").write_text("".join(f">t{k}\nCCGATTACACC\n" for k in range(3)) + ">u\nGATT\n")
    (tmp_path / "q").write_text(">q\nGATTACA\n")
    search = "search", tmp_path / "t", tmp_path / "q", *threshold, "--top"
    for top in 1, 2:
        said = invoke(*search, top).stderr
        assert f"3 targets tie for the best hit of query 'q'; --top {top} keeps only" in said
    assert "tie" not in invoke(*search, 3).stderr
    assert json.loads(invoke(*search, 1, "-f", "json").stdout)["ties_left_out"] == 2
