"""Profiles: reading them, refusing them, and aligning with them."""

import pickle
import random
import shutil
import subprocess

import numpy as np
import pytest
from support import HAEMOGLOBINS, TIE_RULES, Tally, fuzz_seeds, mutated, random_letters

import pairalign as pa

AMINO_ACIDS = "ARNDCQEGHILKMFPSTWYV"
TATA = pa.Profile([[-3, -3, -3, 2], [2, -3, -3, -3], [-3, -3, -3, 2], [1, -3, -3, 0.5]], "ACGT")


def random_profile(rng, length):
    consensus = random_letters(rng, length, AMINO_ACIDS)
    scores = [
        [rng.randint(2, 9) if a == b else rng.randint(-12, 2) for a in AMINO_ACIDS]
        for b in consensus
    ]
    return pa.Profile(scores, AMINO_ACIDS, consensus=consensus)


def as_psi_blast(profile):
    """The layout of `-out_ascii_pssm`, in its older, narrow columns."""
    lines = ["", "Last position-specific scoring matrix computed, weighted observed percentages"]
    lines.append(" " * 9 + "".join(f"{letter:>3}" for letter in 2 * profile.letters))
    for k, (letter, row) in enumerate(zip(profile.consensus, profile.scores, strict=True), 1):
        lines.append(
            f"{k:5} {letter}  " + "".join(f"{v:3}" for v in row) + "   5" * 20 + " 0.1 inf"
        )
    return "\n".join([*lines, "", "        K   Lambda", "Standard Ungapped 0.13 0.31", ""])


@pytest.mark.parametrize(
    ("mode", "function"), [("local", "sw"), ("global", "nw"), ("infix", "sg_dx")]
)
def test_same_scores_as_parasail(mode, function, tmp_path):
    parasail = pytest.importorskip("parasail")
    for seed in fuzz_seeds(4):
        rng = random.Random(seed)
        profile = random_profile(rng, rng.randint(21, 300))
        rows = [" ".join(map(str, row)) for row in [profile.letters, *profile.scores]]
        (tmp_path / "rows").write_text("\n".join(rows) + "\n")
        matrix = parasail.Matrix(str(tmp_path / "rows"))
        targets = [
            mutated(rng, profile.consensus[rng.randrange(20) :], rate, AMINO_ACIDS)
            for rate in [0.1, 0.4, 1] * 14
        ]
        peer = getattr(parasail, function)
        expected = [peer(profile.consensus, target, 12, 1, matrix).score for target in targets]
        assert [pa.score(target, profile, mode=mode) for target in targets] == expected
        hits = pa.Aligner(mode=mode).search(targets, profile, top=len(targets))
        assert {hit.target_index: hit.score for hit in hits} == dict(enumerate(expected))
        ties = rng.choice(TIE_RULES)
        assert pa.align(targets[1], profile, mode=mode, ties=ties) == pa.align(
            targets[1], profile, mode=mode, ties=ties, engine="numpy"
        )


@pytest.mark.parametrize("ties", ["left", "right"])
def test_a_search_in_lanes(ties):
    rng = random.Random(ties)
    profile = random_profile(rng, 60)
    targets = [mutated(rng, profile.consensus[k % 60 :], k / 300, AMINO_ACIDS) for k in range(300)]
    aligner, tally = pa.Aligner(mode="local", ties=ties), Tally()
    hits = aligner.search(targets, profile, top=300, monitor=tally)
    assert "8-bit search lanes" in tally.cells
    scores = [aligner.score(target, profile) for target in targets]
    assert min(scores) < 100 < 127 < max(scores)
    assert {hit.target_index: hit.score for hit in hits} == {
        k: s for k, s in enumerate(scores) if s
    }
    assert [hit.score for hit in aligner.search(targets, profile, 150)] == sorted(scores)[:149:-1]


def test_a_matrix_is_a_profile_with_equal_rows_for_equal_letters():
    scoring = pa.Scoring(matrix="BLOSUM62", gap_open=9.5, gap_extend=0.5, end_gap_open=1)
    target, query = (record.sequence for record in pa.read(HAEMOGLOBINS))
    matrix = scoring.matrix
    rows = [np.array(matrix.rows[matrix.letters.index(letter)]) / 1000 for letter in query]
    profile = pa.Profile(rows, matrix.letters, consensus=query)
    for ties in (*TIE_RULES, "least"):
        plain, found = (pa.align(target, each, scoring, ties=ties) for each in (query, profile))
        assert (found.score, found.cigar) == (plain.score, plain.cigar)
    assert str(found).count(":") == str(plain).count(":") > 10
    assert pickle.loads(pickle.dumps(found)) == found
    assert pa.count_optimal(target, profile, scoring) == pa.count_optimal(target, query, scoring)
    tables = [pa.table(target, each, scoring, by="suffixes").scores for each in (query, profile)]
    assert np.array_equal(*tables)


def test_decimals_u_and_wildcards():
    assert pa.score("ggUAUUgg", TATA, mode="infix") == 6.5
    assert pa.score("ggTNTAgg", TATA, pa.Scoring(wildcard="N"), mode="infix") == 5
    assert pa.align("TA", pa.Profile([[1, 2], [2, 1]], "AT", consensus="XA")).aligned_query == "tA"


def test_files(tmp_path):
    profile, path = random_profile(random.Random(1), 30), tmp_path / "profile.pssm"
    text = as_psi_blast(profile)
    for blank in " ", "\xa0":
        path.write_text(text.replace(" ", blank), "utf-8")
        assert pa.Profile.read(path) == profile
    for cut in range(0, text.index("Lambda"), 37):
        path.write_text(text[:cut])
        with pytest.raises(pa.InputError, match=r"profile\.pssm"):
            pa.Profile.read(path)
    path.write_text("# a box\nA,C,G,T\n-3,-3,-3,2\n2,-3,-3,-3\n-3,-3,-3,2\n1,-3,-3,.5\n")
    assert pa.Profile.read(path) == TATA


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("A C\nA 1 0\nC 0 1\n", "line 2.*is a substitution matrix"),
        ("A C\n1 0\n0\n", "line 3.*may be cut off"),
        ("A C\n1 A 1 0\n3 C 0 1\n", "expected position 2, not 3"),
        ("A C\n1 0\n1 zero\n", "'zero' is no score"),
        ("A C\n1 0.12345\n", "C at position 1.*three decimal places"),
        ("PssmWithParameters ::= {\n", "checkpoint.*-out_ascii_pssm"),
        (">a\nACGT\n", "starts with a line of letters"),
    ],
)
def test_bad_files(text, message, tmp_path):
    (tmp_path / "bad").write_text(text)
    with pytest.raises(pa.InputError, match=message):
        pa.Profile.read(tmp_path / "bad")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: pa.Scoring(matrix=TATA), "no matrix: give it as the query"),
        (lambda: pa.align("TATA", "TATA", TATA), "give it as the query"),
        (lambda: pa.align("TANA", TATA), "'N' at position 3, which the profile.*wildcard"),
        (lambda: pa.align(TATA, "TATA"), "the target is a profile"),
        (lambda: pa.align("TATA", TATA, strand="both"), "profile has only"),
        (lambda: pa.score_rows("TATA", TATA), "is a profile"),
        (lambda: pa.Aligner().align_batch(["TATA"], [TATA]), "is a profile"),
        (lambda: pa.align("TATA", "TATAT", pa.align("TATA", TATA).scoring), "belongs to"),
        (lambda: pa.Profile(np.zeros((4, 7)), "ACGT"), "transpose"),
        (lambda: pa.Profile([[1, -np.inf]], "AC"), "C at position 1 is -inf"),
        (lambda: pa.Profile([[1, 2]], "Aa"), "A twice"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(pa.InputError, match=message):
        call()


def test_commands(tmp_path, command):
    target = next(pa.read(HAEMOGLOBINS))
    profile, path = random_profile(random.Random(2), 40), tmp_path / "family.pssm"
    path.write_text(as_psi_blast(profile))
    for name in "align", "search":
        lines = command(name, HAEMOGLOBINS, "--pssm", path, "--mode=local", "-f", "tsv")
        scores = {row[1]: int(row[10]) for row in map(str.split, lines.splitlines())}
        assert scores[target.id] == pa.score(target, profile, mode="local")
    assert "--pssm" in command("align", HAEMOGLOBINS, "--matrix", path, status=1)
    assert "give it as --pssm" in command("search", HAEMOGLOBINS, path, status=1)
    assert "only one other file" in command("search", "a", "b", "--pssm", path, status=2)
    assert "--pssm" in command("search", HAEMOGLOBINS, status=2)


@pytest.mark.skipif(not shutil.which("psiblast"), reason="needs NCBI's psiblast")
def test_what_psi_blast_writes(tmp_path):
    first = next(pa.read(HAEMOGLOBINS))
    (tmp_path / "query.fa").write_text(f">query\n{first.sequence}\n")
    files = ["-query", "query.fa", "-subject", HAEMOGLOBINS, "-out_ascii_pssm", "made.pssm"]
    command = ["psiblast", *files, "-save_pssm_after_last_round"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    profile = pa.Profile.read(tmp_path / "made.pssm")
    assert (profile.consensus, profile.letters, profile.id) == (first.sequence, AMINO_ACIDS, "made")
    assert pa.align(first, profile, mode="local").identity == 1


def test_a_profiles_scoring_refuses_another_query_in_a_batch():
    profile = pa.Profile([[3, -1, -1, -1], [-2, 1, 2, -2]], "ACGT")
    aligner = pa.Aligner(pa.align("ACGT", profile).scoring)
    for call in aligner.align_batch, aligner.score_many, aligner.score_matrix:
        with pytest.raises(pa.InputError, match="belongs to a profile of 2 positions"):
            call(["ACGT"], ["ACGT" * 50])
