"""Identity without end gaps, and the list of alike pairs."""

import random
import re
import shutil
import subprocess

import numpy as np
import pytest
from commandline import invoke
from support import ROOT, mutated, random_letters, shared

import pairalign as pa
from pairalign.jobs import matrix as job

VSEARCH = pa.Scoring(2, -4, 18, 2, end_gap_open=1, end_gap_extend=1)
FAMILY = ROOT / "examples" / "family.fa"


def fragments(count):
    rng = random.Random(count)
    gene = random_letters(rng, 90, "ACGT" * 5 + "N")
    return [
        mutated(rng, gene[rng.randrange(15) : 90 - rng.randrange(15)], k / 60) for k in range(count)
    ]


def inner(found):
    cigar = re.sub(r"^\d+[ID]|\d+[ID]$", "", found.cigar)
    columns = sum(map(int, re.findall(r"\d+", cigar))) - found.wildcards
    return found.matches / columns, columns


@pytest.mark.parametrize(
    ("scoring", "options", "symmetric"),
    [
        (VSEARCH, {}, True),
        (pa.Scoring(wildcard="N"), {"strand": "both", "min_score": 60}, True),
        (pa.Scoring(wildcard="R"), {"strand": "both"}, False),
        (pa.Scoring(end_gap_open=(0, 1, 0, 1)), {}, True),
        (pa.Scoring(end_gap_open=(0, 1, 0, 1)), {"strand": "both"}, False),
        (pa.Scoring(end_gap_extend=(0.5, 0.5, 1, 1)), {}, False),
    ],
)
def test_as_single_alignments(scoring, options, symmetric, tiny_blocks):
    sequences, aligner = fragments(9), pa.Aligner(scoring, **options)
    square = pa.matrix(sequences, aligner, measure="inner-identity")
    expected = []
    for t, q in np.ndindex(9, 9):
        found = aligner.align(sequences[t], sequences[q])
        if t <= q or not symmetric:
            assert square[t, q] == inner(found)[0] if found else np.isnan(square[t, q])
            if found and t != q:
                expected.append((t, q, *inner(found), found.score))
    least = sorted(pair[2] for pair in expected)[len(expected) // 2]
    listed = pa.similar_pairs(sequences, aligner, min_identity=least)
    assert list(listed) == [pair for pair in expected if pair[2] >= least]
    for mode in "global", "extend":
        other = pa.Aligner(scoring, **options | {"mode": mode, "min_score": None})
        assert np.array_equal(pa.matrix(sequences, other), other.score_matrix(sequences, sequences))


def test_a_short_overlap_gets_a_warning():
    sequences = ["A" * 30 + "GTGT", "GTGT" + "C" * 30, ""]
    with pytest.warns(pa.PairalignWarning, match="for 1 of the pairs.*less than half"):
        assert list(pa.similar_pairs(sequences, VSEARCH, min_identity=0.9)) == [(0, 1, 1, 4, -54)]


def test_a_list_has_no_limit_and_checks_its_arguments_at_once(monkeypatch):
    monkeypatch.setattr(job, "MAX_MATRIX_SEQUENCES", 2)
    assert len(list(pa.similar_pairs(["ACGT"] * 3, min_identity=1))) == 3
    assert list(pa.similar_pairs(["ACGT"], min_identity=0)) == []
    assert list(pa.similar_pairs([], min_identity=0)) == []
    with pytest.raises(pa.InputError, match="share from 0 to 1"):
        pa.similar_pairs(["ACGT"], min_identity=97)


def test_the_command(command):
    rows = [
        line.split("\t") for line in command("matrix", FAMILY, "--min-identity=.6").splitlines()
    ]
    assert [row[:2] + row[5:] for row in rows[1:]] == [
        ["alpha1", "alpha2", "1", "2"],
        ["beta1", "beta2", "3", "4"],
    ]
    assert command("matrix", FAMILY, "--min-identity=1").count("\n") == 1
    for flags, message in [
        (["--min-identity=97"], "share from 0 to 1"),
        (["--min-identity=1", "--measure=score"], "needs --measure"),
        (["--min-identity=1", "-o", "m.npy"], "needs the square table"),
        (["--order=likeness"], "add --plot"),
    ]:
        assert message in command("matrix", FAMILY, *flags, status=2)
    uneven = ">a\nACGTACGTAC\n>b\nACGTACG\n"
    assert "inner-identity" in invoke("matrix", "-", "--measure=identity", stdin=uneven).stderr


@pytest.mark.skipif(not shutil.which("vsearch"), reason="needs vsearch")
def test_as_vsearch(tmp_path):
    records = pa.read(shared("data/rrna/example_train_set.fa.gz"))
    genes = [r.sequence for r in records if set(r.sequence) <= set("ACGT")][::6]
    (tmp_path / "in.fa").write_text("".join(f">{k}\n{gene}\n" for k, gene in enumerate(genes)))
    flags = "--acceptall --threads 1 --userout - --userfields query+target+raw+id"
    command = ["vsearch", "--allpairs_global", tmp_path / "in.fa", *flags.split()]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    theirs = np.array(sorted(list(map(float, line.split())) for line in lines))
    ours = np.array(list(pa.similar_pairs(genes, VSEARCH, min_identity=0)))
    assert np.array_equal(ours[:, [0, 1, 4]], theirs[:, :3])
    assert abs(100 * ours[:, 2] - theirs[:, 3]).max() < 0.5
