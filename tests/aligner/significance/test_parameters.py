"""Published and fitted parameters, and where there are none."""

import math
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from Bio.Align import substitution_matrices

import pairalign as pa
from pairalign.aligner.significance import parameters_for
from pairalign.aligner.significance.background import DNA, PROTEIN, ungapped_lambda
from pairalign.aligner.significance.fitted import fitted
from pairalign.aligner.significance.published import PUBLISHED, published


def ungapped(scoring, background):
    chances = np.outer(background.frequencies, background.frequencies)
    return ungapped_lambda(background.pair_scores(scoring), chances)


def test_lambda_without_gaps():
    assert ungapped(pa.Scoring(1, -1), DNA) == pytest.approx(math.log(3))
    assert ungapped(pa.Scoring(1000, -1000), DNA) == pytest.approx(math.log(3) / 1000)
    assert ungapped(pa.Scoring(1, -(10**9)), DNA) == pytest.approx(math.log(4))
    assert ungapped(pa.Scoring.preset("protein"), PROTEIN) == pytest.approx(0.3176, abs=5e-5)


@pytest.mark.parametrize("name", PUBLISHED)
def test_the_table_is_what_blast_prints(name, tmp_path):
    if not shutil.which("blastp"):
        pytest.skip("needs BLAST")
    start, extend = map(int, PUBLISHED[name].split(";")[-2].split()[:2])
    if "/" in name:
        match, mismatch = map(int, name.split("/"))
        ours = published(pa.Scoring(match, mismatch, start, extend), DNA)
        command = f"blastn -task blastn -reward {match} -penalty {mismatch}"
    else:
        matrix = Path("/usr/share/ncbi/data/BLOSUM80") if name == "BLOSUM80" else name
        if name == "BLOSUM80" and not matrix.exists():
            pytest.skip("needs BLAST's own BLOSUM80, from ncbi-data")
        ours = published(pa.Scoring(matrix=matrix, gap_open=start, gap_extend=extend), PROTEIN)
        command = f"blastp -comp_based_stats 0 -matrix {name}"
    (tmp_path / "s").write_text(">s\nGATTACAGGCTTAACCGTGGATCCATG\n")
    command += f" -gapopen {start} -gapextend {extend} -subject s -query s"
    report = subprocess.check_output(command.split(), text=True, cwd=tmp_path)
    lambda_, k, entropy = map(float, re.search(r"Gapped\n.*\n(.*)", report)[1].split()[:3])
    assert ours[:3] == (lambda_, k, lambda_ / entropy)


def test_published_parameters_go_by_the_scores_and_not_the_name(tmp_path):
    blosum62 = substitution_matrices.load("BLOSUM62")
    assert published(pa.Scoring(matrix=blosum62), PROTEIN)[:2] == (0.267, 0.041)
    assert published(pa.Scoring(iupac=True), DNA)[:2] == (0.625, 0.41)
    blosum62["W", "W"] = 10
    (tmp_path / "BLOSUM62").write_text(str(blosum62))
    for scoring in [
        pa.Scoring(matrix=tmp_path / "BLOSUM62"),
        pa.Scoring(matrix="BLOSUM80", gap_open=10, gap_extend=1),
        pa.Scoring(matrix="BLOSUM62", gap_open=11.5, gap_extend=1),
        pa.Scoring(matrix="BLOSUM62", gap_open2=30, gap_extend2=0.5),
        pa.Scoring(2, -3, 5, 2),
    ]:
        assert published(scoring, PROTEIN) is None
    assert published(pa.Scoring(2.2, -3, 5, 2), DNA) is None


@pytest.mark.parametrize(
    ("scoring", "background", "score"),
    [
        (pa.Scoring.preset("protein"), PROTEIN, 65),
        (pa.Scoring(matrix="PAM30", gap_open=9), PROTEIN, 60),
        (pa.Scoring.preset("dna"), DNA, 30),
        (pa.Scoring(1, -3, 5, 2), DNA, 14),
    ],
)
def test_a_fit_agrees_with_published_parameters(scoring, background, score):
    ours, theirs = fitted(scoring, background), published(scoring, background)
    assert ours.lambda_ == pytest.approx(theirs.lambda_, rel=0.05)
    assert ours.bits(score) == pytest.approx(theirs.bits(score), abs=0.7)


def test_a_fit_is_seeded_and_has_no_units():
    whole, tenths = (fitted(pa.Scoring(2 / n, -4 / n, 4 / n, 2 / n), DNA) for n in (1, 10))
    assert whole.bits(50) == pytest.approx(tenths.bits(5))


@pytest.mark.parametrize(
    ("scoring", "background", "reason"),
    [
        (pa.Scoring(1, -1, gap=1), DNA, "the longer they are; make gaps or mismatches cost more"),
        (pa.Scoring(matrix="BLOSUM62", gap_open=9.5, gap_extend=0.5), PROTEIN, "the longer"),
        (pa.Scoring(3, -1, 50, 50), DNA, "the longer they are; make mismatches cost more"),
        (pa.Scoring.preset("edit"), DNA, "no pair of letters gains"),
        (pa.Scoring(matrix={"AA": 1, "CC": 1, "AC": -9}), DNA, "neither the four bases"),
        (pa.Scoring(matrix="3DI"), PROTEIN, "not amino acids"),
    ],
)
def test_no_statistics(scoring, background, reason):
    assert reason in parameters_for(scoring, background)
