"""The bit scores and E-values of hits, in the library and from the command."""

import io
import json
import math
import pickle
import random
import shutil
import subprocess

import pytest
from Bio import SearchIO
from commandline import invoke
from support import HAEMOGLOBINS, ROOT, fuzz_seeds, random_letters, shared

import pairalign as pa
from pairalign.aligner.significance.background import PROTEIN
from pairalign.aligner.significance.composition import Composition
from pairalign.alignment import may_be_chance
from pairalign.compiled import HAS_CORE

FAMILY = ROOT / "examples" / "family.fa"
ALPHA, BETA = pa.read(HAEMOGLOBINS)


def proteins(rng, count, length):
    return ["".join(rng.choices(PROTEIN.letters, PROTEIN.weights, k=length)) for _ in range(count)]


def hits_per_query(targets, queries, scoring, **options):
    found = pa.search(targets, queries, scoring, top=30, evalue=1, **options)
    return sum(map(len, found)) / len(queries)


def shuffled(rng, letters):
    return "".join(rng.sample(letters, len(letters)))


def test_a_hit():
    [[hit]] = pa.search([BETA], [ALPHA], "protein")
    assert hit.bit_score == pytest.approx((0.267 * hit.score - math.log(0.041)) / math.log(2))
    assert 0.1 < hit.evalue / (len(ALPHA.sequence) * len(BETA.sequence) * 2**-hit.bit_score) < 3
    assert hit.biased is False
    for same in (
        pickle.loads(pickle.dumps(hit)),
        pa.Aligner("protein", mode="local", engine="numpy").search([BETA], ALPHA)[0],
    ):
        assert (same, same.evalue, same.bit_score, same.biased) == (
            hit,
            hit.evalue,
            hit.bit_score,
            False,
        )


def test_an_evalue_follows_the_size_of_the_search_but_not_its_blocks(request):
    rng = random.Random(1)
    targets = [random_letters(rng, 500) for _ in range(20)]

    def evalue(database, **options):
        return pa.search(database, [targets[0][:60]], top=1, **options)[0][0].evalue

    once = evalue(targets)
    assert evalue(targets * 10) / once == pytest.approx(10, rel=0.2)
    assert evalue(targets, strand="both") / once == pytest.approx(2, rel=0.1)
    request.getfixturevalue("tiny_blocks")
    assert evalue(iter(targets), threads=2) == once


@pytest.mark.parametrize(
    "options", [{"mode": "global"}, {"scoring": "edit"}, {"scoring": pa.Scoring(1, -1, gap=1)}]
)
def test_none_where_no_statistics_apply(options):
    [[hit]] = pa.search(["GATTACA"], ["GATTACA"], **options)
    assert (hit.evalue, hit.bit_score, hit.biased) == (None, None, None)
    with pytest.raises(pa.InputError, match=r"evalue cannot be used: .*; (use|make) "):
        pa.search(["GATTACA"], ["GATTACA"], evalue=1, **options)
    with pytest.raises(pa.InputError, match="blast6 needs E-values"):
        pa.write([hit], io.StringIO(), "blast6")


@pytest.mark.parametrize("evalue", [0, -1, float("nan"), "1e-3", True])
def test_a_bad_threshold(evalue):
    with pytest.raises(pa.InputError, match="evalue must be a number above 0"):
        pa.search(["GATTACA"], ["GATTACA"], evalue=evalue)


@pytest.mark.parametrize("seed", fuzz_seeds(1))
@pytest.mark.parametrize(
    "scoring",
    ["protein", pa.Scoring(matrix="VTML80", gap_open=9), pa.Scoring(3, -1, 6, 1)],
    ids=str,
)
def test_calibration_on_random_proteins(scoring, seed):
    rng = random.Random(seed)
    assert 1 / 3 < hits_per_query(proteins(rng, 150, 200), proteins(rng, 80, 150), scoring) < 2


@pytest.mark.parametrize(
    "scoring", ["protein", pa.Scoring(matrix="BLOSUM80", gap_open=16, gap_extend=2)], ids=str
)
def test_calibration_on_shuffled_proteins_against_a_proteome(scoring):
    rng, proteome = random.Random(0), list(pa.read(shared("data/proteins/proteome2100.faa.gz")))
    real = list(pa.read(shared("data/proteins/uniprot500.fa")))[::5]
    queries = [shuffled(rng, record.sequence[:200]) for record in real]
    assert 1 / 3 < hits_per_query(proteome[::10], queries, scoring) < 3


@pytest.mark.parametrize("scoring", ["dna", pa.Scoring(2, -4, 4, 2)], ids=str)
def test_calibration_on_a_genome_of_two_thirds_a_and_t(scoring):
    rng, genome = random.Random(0), next(pa.read(shared("data/genomes/mpox-clade1.fa.gz"))).sequence
    pieces = [genome[at : at + 400] for at in range(0, 40_000, 400)]
    queries = [shuffled(rng, piece[:150]) for piece in pieces]
    assert 1 / 3 < hits_per_query(pieces, queries, scoring, strand="both") < 3


@pytest.mark.parametrize(
    ("run", "scoring"),
    [("QQQQQPQQQH" * 4, "protein"), ("ATTTATAATA" * 6, "dna"), ("N" * 60, pa.Scoring(iupac=True))],
)
def test_biased_composition_is_marked(run, scoring):
    rng = random.Random(2)
    gene, *others = (
        proteins(rng, 30, 300)
        if scoring == "protein"
        else [random_letters(rng, 300) for _ in range(30)]
    )
    targets = [others[0] + run[3:] + others[1], *others[2:], gene[100:160]]
    [hits] = pa.search(targets, [gene + run], scoring, top=30, evalue=1e-4)
    marks = {hit.target_index: hit.biased for hit in hits}
    assert marks[0] is True
    assert marks[len(targets) - 1] is False


def test_a_hits_own_letters_raise_its_evalue_but_leave_its_scores():
    rng = random.Random(3)
    gene, flank, *others = proteins(rng, 200, 600)
    runs = ["".join(rng.choices("KKEEDS", k=60)) for _ in "12"]
    targets = [flank + runs[0], gene[100:118], *others]
    [[biased, plain]] = pa.search(targets, [gene + runs[1]], "protein", top=2)
    assert (biased.target_index, biased.biased, plain.biased) == (0, True, False)
    assert biased.bit_score == pytest.approx((0.267 * biased.score - math.log(0.041)) / math.log(2))
    assert plain.evalue < 0.001 < biased.evalue
    assert pa.search(targets, [gene + runs[1]], "protein", evalue=0.001) == [[plain]]


def test_a_discount_is_the_worth_of_the_letters():
    rng, composition = random.Random(0), Composition(pa.Scoring.preset("protein"), PROTEIN)
    for share in range(0, 100, 5):
        pair = [
            "".join(rng.choices("KE", k=share)) + rest for rest in proteins(rng, 2, 100 - share)
        ]
        worth = composition.worth(*map(composition.mix, pair))
        expected = pytest.approx(max(worth, 0.5), abs=0.001) if worth < 0.875 else None
        assert composition.discount(*pair, 0.5, 0.875) == expected


def test_a_long_true_hit_of_low_complexity_still_stands():
    collagen = "".join("GP" + random.Random(k).choice("PAPS") for k in range(100))
    [[hit]] = pa.search([collagen], [collagen], "protein", evalue=1e-30)
    assert hit.biased


@pytest.mark.skipif(not HAS_CORE, reason="needs the compiled core")
def test_reversed_proteins_seldom_have_a_significant_hit():
    proteome = pa.read(shared("data/proteins/proteome2100.faa.gz"))
    queries = [record.sequence[::-1] for record in pa.read(shared("data/proteins/uniprot500.fa"))]
    assert sum(map(bool, pa.search(proteome, queries, "protein", evalue=0.001))) <= 5


@pytest.mark.skipif(not shutil.which("blastp"), reason="needs BLAST")
@pytest.mark.parametrize(("matrix", "start", "extend"), [("BLOSUM62", 11, 1), ("PAM70", 10, 1)])
def test_bit_scores_are_those_of_blastp(matrix, start, extend):
    theirs = f"-comp_based_stats 0 -seg no -matrix {matrix} -gapopen {start} -gapextend {extend}"
    command = ["blastp", "-subject", FAMILY, "-query", HAEMOGLOBINS, *theirs.split()]
    report = subprocess.check_output([*command, "-outfmt", "6", "-evalue", "1e-5"], text=True)
    ours = f"--matrix {matrix} --gap-open {start} --gap-extend {extend} --evalue 1e-5 -f blast6"
    tables = report, invoke("search", FAMILY, HAEMOGLOBINS, *ours.split()).stdout
    rows = [[line.split("\t") for line in table.splitlines()] for table in tables]
    expected, found = ({(*row[:2], row[11]) for row in table} for table in rows)
    assert found >= expected  # BLAST's heuristic may miss a hit.
    assert len(expected) >= 7


def test_the_formats_agree_and_biopython_reads_blast6(tmp_path):
    def output(format):
        return invoke("search", FAMILY, HAEMOGLOBINS, "-f", format).stdout

    invoke("search", FAMILY, HAEMOGLOBINS, "-o", tmp_path / "hits.b6")
    read = [
        hsp for result in SearchIO.parse(tmp_path / "hits.b6", "blast-tab") for hsp in result.hsps
    ]
    objects, text = list(map(json.loads, output("json").splitlines())), output("text")
    assert len(read) == 10
    for hsp, found in zip(read, objects, strict=True):
        assert (hsp.hit_id, hsp.hit_range) == (
            found["target_id"],
            (found["target_start"], found["target_end"]),
        )
        assert hsp.evalue == pytest.approx(found["evalue"], rel=0.01, abs=0)
        assert hsp.bitscore == pytest.approx(found["bit_score"], rel=0.01)
        assert f"E-value:  {found['evalue']:.2g} ({found['bit_score']:.1f} bits)\n" in text
    ten = [[line.split("\t")[:10] for line in output(f).splitlines()] for f in ("tsv", "blast6")]
    assert ten[0] == ten[1]


def test_what_the_command_says_beside_its_table(tmp_path):
    def said(targets, query, *options):
        (tmp_path / "t").write_text("".join(f">t{k}\n{s}\n" for k, s in enumerate(targets)))
        (tmp_path / "q").write_text(f">q\n{query}\n")
        result = invoke("search", tmp_path / "t", tmp_path / "q", *options)
        return result.stderr + result.stdout

    noise = proteins(random.Random(4), 50, 300)
    assert "even the best hit of query 'q' may be chance" in said(noise, ALPHA.sequence)
    assert "No hit for 1 of 1" in said(noise, ALPHA.sequence, "--evalue", 0.001)
    assert "Hint" not in said([*noise, BETA.sequence], ALPHA.sequence)
    assert "score and strand" in said(noise, ALPHA.sequence, "-o", tmp_path / "hits.m8.gz")
    assert "No E-values: under this scoring" in said(
        noise, ALPHA.sequence, "--preset", "water", "-f", "text"
    )
    runs = [*noise, BETA.sequence[:30] + "Q" * 40], ALPHA.sequence[60:] + "Q" * 40
    assert "on target 't50' owes its score to biased composition" in said(*runs, "-f", "blast6")
    assert "; biased composition, so it may be chance)" in said(*runs, "-f", "text")
    assert '"biased": true' in said(*runs, "-f", "json")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("search --evalue 1 --mode global", "--evalue cannot be used: only local alignments"),
        ("search --evalue 1 --preset edit", "use a scoring that rewards matches"),
        ("search --evalue 0", "--evalue must be a number above 0"),
        ("search -f blast6 --preset water", "--format blast6 cannot be used: under this scoring"),
        ("align -f blast6", "blast6 needs the E-values of `pairalign search`"),
    ],
)
def test_one_message_with_the_remedy(words, message, tmp_path):
    result = invoke(*words.split(), FAMILY, HAEMOGLOBINS, "-o", tmp_path / "out", status=2)
    assert message in result.stderr
    assert list(tmp_path.iterdir()) == []


def test_calibration_of_translated_genes_against_shuffled_proteins():
    rng, genome = random.Random(0), next(pa.read(shared("data/genomes/mpox-clade1.fa.gz"))).sequence
    proteome = list(pa.read(shared("data/proteins/proteome2100.faa.gz")))[::20]
    targets = [shuffled(rng, record.sequence) for record in proteome]
    pieces = [genome[at : at + 2000] for at in range(0, 190_000, 2000)]
    assert 1 / 3 < hits_per_query(targets, pieces, "protein", translate="query") < 3


def test_a_hit_that_is_beyond_chance_has_a_tiny_evalue_whatever_its_letters():
    rng = random.Random(0)
    queries = [random_letters(rng, size, "A" * 12 + "CGT") for size in range(20, 140, 2)]
    hits = [hits[0] for hits in pa.search(queries * 20, queries, top=1)]
    sure = [hit for hit in hits if not may_be_chance(hit)]
    assert 0 < len(sure) < len(hits)
    assert 1e-6 < max(hit.evalue for hit in sure) < 1e-3
