"""Every equivalence that docs/migrating.md states, against the tool itself."""

import json
import random
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from Bio.Align import PairwiseAligner, substitution_matrices
from commandline import invoke
from support import HAEMOGLOBINS, mutated, random_letters

import pairalign as pa
from pairalign.sequences import reverse_complement

SCORING = pa.Scoring(match=2, mismatch=-3, gap_open=5, gap_extend=2)
PROTEINS = [record.sequence for record in pa.read(HAEMOGLOBINS)]


@pytest.fixture(scope="module")
def pairs():
    """Related in the middle, with junk at random ends so that the modes differ."""
    rng = random.Random(5)

    def padded(letters):
        head, tail = (random_letters(rng, rng.choice([0, 12])) for _ in range(2))
        return head + letters + tail

    cores = [random_letters(rng, 40) for _ in range(20)]
    return [(padded(core), padded(mutated(rng, core, 0.15))) for core in cores]


@pytest.mark.parametrize(
    ("mode", "settings"),
    [
        ("global", {}),
        ("local", {"mode": "local"}),
        ("semiglobal", {"end_gap_score": 0}),
        ("infix", {"end_deletion_score": 0}),
        ("overlap", {"left_deletion_score": 0, "right_insertion_score": 0}),
    ],
)
def test_biopython(pairs, mode, settings):
    theirs = PairwiseAligner(
        match_score=2, mismatch_score=-3, open_gap_score=-7, extend_gap_score=-2, **settings
    )
    for target, query in pairs:
        assert pa.score(target, query, SCORING, mode=mode) == theirs.score(target, query)


def test_biopython_matrices():
    ours = pa.score(*PROTEINS, "protein")
    assert ours == PairwiseAligner(scoring="blastp").score(*PROTEINS)
    matrix = substitution_matrices.load("BLOSUM62")
    assert ours == pa.score(*PROTEINS, pa.Scoring(matrix=matrix, gap_open=11, gap_extend=1))


@pytest.mark.parametrize(
    ("mode", "name"),
    [
        ("global", "nw"),
        ("local", "sw"),
        ("semiglobal", "sg"),
        ("infix", "sg_dx"),
        ("overlap", "sg_qe_db"),
        (pa.FreeEnds(query_start=True), "sg_qb"),
        (pa.FreeEnds(target_end=True), "sg_de"),
    ],
)
def test_parasail(pairs, mode, name):
    parasail = pytest.importorskip("parasail")
    matrix = parasail.matrix_create("ACGT", 2, -3)
    for target, query in pairs:
        theirs = getattr(parasail, name)(query, target, 7, 2, matrix)
        assert pa.score(target, query, SCORING, mode=mode) == theirs.score


def test_parasail_includes_the_end():
    parasail = pytest.importorskip("parasail")
    theirs = parasail.sw(PROTEINS[1], PROTEINS[0], 12, 1, parasail.blosum62)
    ours = pa.align(*PROTEINS, "protein", mode="local")
    assert (ours.target_end, ours.query_end) == (theirs.end_ref + 1, theirs.end_query + 1)


@pytest.mark.parametrize(
    ("mode", "name"), [("global", "NW"), ("infix", "HW"), (pa.FreeEnds(target_end=True), "SHW")]
)
def test_edlib(pairs, mode, name):
    edlib = pytest.importorskip("edlib")
    for target, query in pairs:
        ours, theirs = pa.align(target, query, "edit", mode=mode), edlib.align(query, target, name)
        assert ours.distance == theirs["editDistance"]
        assert ours.target_end == theirs["locations"][0][1] + 1
        within = pa.align(target, query, "edit", mode=mode, max_distance=18)
        assert (within is None) == (edlib.align(query, target, name, k=18)["editDistance"] < 0)


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ({}, {}),
        (
            {"gap_open2": 12, "gap_extend2": 1},
            {"distance": "affine2p", "gap_opening2": 12, "gap_extension2": 1},
        ),
    ],
    ids=["affine", "two-piece"],
)
def test_pywfa(pairs, ours, theirs):
    pywfa = pytest.importorskip("pywfa")
    scoring = pa.Scoring.costs(mismatch=4, gap_open=6, gap_extend=2, **ours)
    for target, query in pairs:
        aligner = pywfa.WavefrontAligner(
            target, mismatch=4, gap_opening=6, gap_extension=2, span="end-to-end", **theirs
        )
        assert pa.score(target, query, scoring) == aligner.wavefront_align(query)
        result = aligner(query)
        tail = re.search(r"(\d+[XID])*$", result.cigarstring)[0]
        assert result.pattern_end == len(target) - sum(map(int, re.findall(r"(\d+)[XD]", tail)))


@pytest.mark.parametrize(
    ("theirs", "ours"),
    [
        ("needle", "--preset needle"),
        ("water", "--preset water"),
        ("needle -gapopen 12 -gapextend 2", "--preset needle --gap-open 10 --gap-extend 2"),
        ("needle -endweight", "--preset needle --mode global"),
        ("water -datafile EPAM250", "--preset water --matrix PAM250"),
        ("stretcher", "--matrix BLOSUM62 --gap-open 10 --gap-extend 2"),
        ("matcher", "--matrix BLOSUM62 --gap-open 10 --gap-extend 4 --mode local"),
    ],
)
def test_emboss(theirs, ours):
    program, *options = theirs.split()
    if not shutil.which(program):
        pytest.skip("needs EMBOSS")
    pair = PROTEINS[0], PROTEINS[1][12:]
    command = [program, *(f"asis:{letters}" for letters in pair), "-auto", "-stdout", *options]
    report = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    found = json.loads(invoke("align", "--seq", *pair, *ours.split(), "-f", "json").stdout)
    assert found["score"] == float(re.search(r"# Score: (\S+)", report)[1])


@pytest.mark.parametrize(("mode", "name"), [("semiglobal", "sg"), ("overlap", "sg_qe_db")])
def test_parasail_never_gives_the_empty_alignment(mode, name):
    parasail = pytest.importorskip("parasail")
    theirs = getattr(parasail, name)("CCCC", "AAAA", 7, 2, parasail.matrix_create("ACGT", 2, -3))
    ours = pa.align("AAAA", "CCCC", SCORING, mode=mode)
    assert (theirs.score, ours.score, ours.length) == (-3, 0, 0)


@pytest.mark.skipif(not shutil.which("needle"), reason="needs EMBOSS")
def test_needle_scores_lower_when_both_tails_are_junk():
    pair = ["GATTACAGGCTTAACCGT" + letter * 12 for letter in "AC"]
    command = ["needle", *(f"asis:{letters}" for letters in pair), "-auto", "-stdout"]
    assert "# Score: 71.0" in subprocess.check_output(command, text=True)
    found = json.loads(invoke("align", "--seq", *pair, "--preset", "needle", "-f", "json").stdout)
    assert (found["score"], found["cigar"]) == (74.5, "18=12I")


def blastp(target, query, folder, matrix):
    if not shutil.which("blastp"):
        pytest.skip("needs BLAST")
    (folder / "t").write_text(f">t\n{target}\n")
    command = f"blastp -subject t -matrix {matrix} -comp_based_stats 0 -seg no -outfmt".split()
    report = subprocess.check_output(
        [*command, "6 score"], input=f">q\n{query}\n", text=True, cwd=folder
    )
    return int(report.split()[0])


def test_blasts_blosum80_is_in_other_units(tmp_path):
    def ours(matrix):
        return pa.score(*PROTEINS, pa.Scoring(matrix=matrix, gap_open=10), mode="local")

    assert (blastp(*PROTEINS, tmp_path, "BLOSUM80"), ours("BLOSUM80")) == (283, 468)
    if (path := Path("/usr/share/ncbi/data/BLOSUM80")).exists():
        assert ours(path) == 283


@pytest.mark.parametrize(
    ("pair", "theirs", "ours"), [("XA", -1, 0), ("BN", 4, 3), ("ZQ", 4, 3), ("JL", 3, -1)]
)
def test_blasts_blosum62_differs_for_codes(pair, theirs, ours, tmp_path):
    flank = "WCWHCWYW"
    padded = [flank + letter + flank for letter in pair]
    flanks = 2 * pa.score(flank, flank, "protein")
    assert blastp(*padded, tmp_path, "BLOSUM62") - flanks == theirs
    assert pa.score(*padded, "protein", mode="local") - flanks == ours


def test_parasail_scores_a_letter_outside_its_alphabet_as_0():
    parasail = pytest.importorskip("parasail")
    matrix = parasail.matrix_create("ACGT", 2, -3)
    for pair, ours in [(("GANTA", "GATTA"), 5), (("GANTA", "GANTA"), 10)]:
        assert parasail.nw(*pair, 7, 2, matrix).score == 8
        assert [pa.score(*pair, s) for s in (SCORING, SCORING.replace(wildcard="N"))] == [ours, 8]


def test_edlib_minds_case():
    theirs = pytest.importorskip("edlib").align("gat", "GAT")["editDistance"]
    assert [pa.align("gat", "GAT", name).distance for name in ("edit", "text")] == [0, theirs]
    assert theirs == 3


def test_biopythons_left_is_our_end_on_the_minus_strand(pairs):
    theirs = PairwiseAligner(match_score=2, mismatch_score=-3, gap_score=-2)
    theirs.left_insertion_score, theirs.left_deletion_score = 0, -1
    ours = pa.Aligner.from_biopython(theirs, strand="reverse")
    costs = ours.scoring.end_gap_open, ours.scoring.end_gap_extend
    start, each = ((b, a, d, c) for a, b, c, d in costs)
    swapped = ours.scoring.replace(end_gap_open=start, end_gap_extend=each)
    for target, query in pairs:
        query = reverse_complement(query)
        expected = theirs.score(target, query, strand="-")
        assert pa.score(target, query, swapped, strand="reverse") == expected
    example = "GATTACA", "TGTAATCGGG"
    assert (theirs.score(*example, strand="-"), ours.score(*example)) == (8, 14)


@pytest.mark.parametrize("name", ["mode", "open_gap_score", "substitution_matrix", "gap_open"])
def test_a_setting_made_as_in_biopython_is_not_silently_ignored(name):
    aligner = pa.Aligner.from_biopython(PairwiseAligner())
    with pytest.warns(pa.PairalignWarning, match=f"setting {name} on an Aligner") as told:
        setattr(aligner, name, -11)
    assert told[0].filename == __file__
    aligner.label = "anything else may be kept on it"


@pytest.mark.parametrize("name", ["match_score", "open_gap_score", "substitution_matrix", "gap"])
def test_a_score_given_as_an_option_is_told_where_it_goes(name):
    for call in pa.Aligner, lambda **given: pa.align("A", "A", **given):
        with pytest.raises(TypeError, match=r"Scores go in a Scoring.*from_biopython"):
            call(**{name: 1})


def test_biopythons_aligner_as_a_scoring_is_told_of_the_conversion():
    with pytest.raises(pa.InputError, match="from_biopython"):
        pa.align("A", "A", PairwiseAligner())
