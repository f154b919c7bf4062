"""The scoring's flags, and how they meet the guess at the alphabet."""

import json
import random

import numpy as np
import pytest
from commandline import invoke
from support import fuzz_seeds, random_letters

import pairalign as pa
from pairalign.cli.alphabet import Alphabet
from pairalign.cli.scoring import ScoringChoices
from pairalign.packed import Packed, Texts

pytestmark = pytest.mark.filterwarnings("default::pairalign.PairalignWarning")

TEMPLATE = "CCGTAGGTCAACGAATCATAAGGACATTGGCAT"
PRIMER = "GGTCIACIAAYCAYAARGAIATIGG"
PROTEIN = "MKVLEAGIFPQELLSDW"


def aligned(*arguments):
    result = invoke("align", *arguments, "-f", "json")
    return json.loads(result.stdout.splitlines()[-1]), result.stderr


def fasta(path, *sequences):
    path.write_text("".join(f">s{k}\n{letters}\n" for k, letters in enumerate(sequences, 1)))
    return path


@pytest.mark.parametrize(
    ("options", "score", "hinted"),
    [
        ("--gap 1", 8, False),
        ("--gap-extend 1", 3, True),
        ("--gap-extend 1 --gap-open 5", 3, False),
        ("--gap-extend 3 --preset edit", -6, False),
        ("--gap 3 --preset transitions", -6, False),
    ],
)
def test_linear_gaps(options, score, hinted):
    found, said = aligned("--seq", "GATTACA", "GATCA", *options.split())
    assert found["score"] == score
    assert ("gaps cost 5 + k; for linear gaps use --gap 1." in said) == ("Hint" in said) == hinted


@pytest.mark.parametrize(
    ("flags", "gaps"),
    [
        ({"match": 1}, "min(4 + 2k, 24 + k)"),
        ({"gap_open2": 30}, "min(4 + 2k, 30 + k)"),
        ({"gap_open": 6}, "6 + 2k"),
        ({"gap": 3}, "3k"),
        ({"preset": "dna"}, "5 + 2k"),
    ],
)
def test_flags_adjust_a_commands_own_scoring(flags, gaps):
    usual = pa.Scoring(2, -4, 4, 2, gap_open2=24, gap_extend2=1, wildcard="N")
    scoring = ScoringChoices(**flags, usual=usual).scoring(Alphabet("dna", ""))
    assert (scoring.gap_formula, scoring.wildcard) == (gaps, "N")


def test_gap_excludes_the_other_two():
    said = invoke("align", "--seq", "GA", "G", "--gap", 1, "--gap-open", 2, status=2).stderr
    assert "leave out --gap-open and --gap-extend" in said


@pytest.mark.parametrize(
    ("options", "score"), [("", -280), ("--gap-open 0", 120), ("--gap 1", 178)]
)
def test_gap_costs_of_a_matrix_file(options, score, tmp_path):
    (path := tmp_path / "m.q").write_text("O = 400, E = 30\nA C\nA 90 -110\nC -110 90\n")
    found, said = aligned("--seq", "AACC", "AC", "--matrix", path, *options.split())
    assert found["score"] == score
    assert ("Gaps cost 400 + 30k, as m.q says." in said) == (not options)


@pytest.mark.parametrize("options", ["--iupac", "--iupac --preset dna --strand both"])
def test_a_primer_with_inosine(options):
    found, _ = aligned("--seq", TEMPLATE, PRIMER, "--mode", "infix", *options.split())
    assert (found["cigar"], found["score"]) == ("25=", 50)


@pytest.mark.parametrize(
    ("pair", "said"),
    [
        ((TEMPLATE, PRIMER), "Detected DNA"),
        (("MKVIH", "MKVIW"), "Detected protein"),
        (("MKVH", "MKWH"), "Assuming protein"),
        (("NNNN", "NNKNNK"), "Assuming DNA"),
        (("", ""), "Assuming DNA"),
    ],
)
def test_the_guess(pair, said):
    assert aligned("--seq", *pair)[1].startswith(said)


@pytest.mark.parametrize(
    ("query", "options"),
    [
        ("GGTCEACPAATCZTAAGG", "--preset dna"),
        ("IIRYIIKMIIWSII", "--iupac"),
        ("HELLO", "--preset edit"),
        ("HELLO", "--match 1"),
    ],
)
def test_a_stated_scoring_wins_over_doubt(query, options):
    assert "protein" not in aligned("--seq", TEMPLATE, query, *options.split())[1]


def test_a_short_word_under_the_dna_preset_gets_only_a_warning():
    found, said = aligned("--seq", "HELLO", "HELLO", "--preset", "dna")
    assert (found["score"], said[:8]) == (10, "Warning:")


def test_a_protein_after_records_that_could_be_either(tmp_path):
    files = fasta(tmp_path / "t", "GAMK"), fasta(tmp_path / "q", *["GAHW"] * 30, PROTEIN)
    assert "say --preset protein" in invoke("align", *files, status=1).stderr
    assert "the scoring is for DNA" in invoke("align", *files, "--iupac", status=1).stderr
    for preset in "protein", "edit":
        assert aligned(*files, "--preset", preset)[0]["query_id"] == "s31"


@pytest.mark.parametrize("seed", fuzz_seeds(3))
def test_the_bulk_check_reads_only_the_spans(seed):
    rng = random.Random(seed)
    data, spans, kinds = b"", [], []
    for _ in range(300):
        kinds.append(rng.choice(["ACGT", "EFLPQ"]))
        data += random_letters(rng, rng.randrange(3), "ACEF>").encode()
        start = len(data)
        data += random_letters(rng, rng.randrange(30), kinds[-1]).encode()
        spans.append((start, len(data)))
    chunk = Packed(Texts(data, *np.array(spans).T))
    proteins = [k for k, letters in enumerate(chunk) if letters and kinds[k] != "ACGT"]
    dna = [k for k, s in enumerate(chunk) if kinds[k] == "ACGT" and s[11:] and len(set(s)) > 2]
    assert Alphabet("dna", "x").suspects(chunk) == proteins
    assert Alphabet("protein", "x").suspects(chunk) == dna


@pytest.mark.parametrize("sequences", [[], [""], ["A", "", "E"], ["ACGTACGT", "E"]])
def test_the_bulk_check_at_the_end_of_a_buffer(sequences):
    found = Alphabet("dna", "x").suspects(Packed(Texts.of(sequences)))
    assert [sequences[k] for k in found] == [s for s in sequences if s == "E"]
