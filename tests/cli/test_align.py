"""`pairalign align`, run inside this process."""

import gzip
import json
import os
import random
import re
from pathlib import Path

import pytest
from commandline import invoke
from support import HAEMOGLOBINS, mutated, random_letters, shared

import pairalign as pa
from pairalign.engines import has_core
from pairalign.formats.writers.register import ALIGNMENTS
from pairalign.sequences import reverse_complement

PROTEIN = "MKVLEAGIFPQELLSDW"
DNA = "GATTACAGGCTTAACCGT"


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def fasta(name, *sequences):
    Path(name).write_text("".join(f">{name[0]}{k}\n{s}\n" for k, s in enumerate(sequences, 1)))
    return name


def objects(*arguments, **options):
    output = invoke("align", *arguments, "--format", "json", **options).stdout
    return list(map(json.loads, output.splitlines()))


class TestOnePair:
    def test_the_readable_view(self):
        result = invoke("align", "--seq", "GATTACA", "gat ca")
        assert result.stdout == (
            "Target:   target, 7 letters\n"
            "Query:    query, 5 letters\n"
            "Score:    1 (global; match 2, mismatch -3, gaps 5 + 2k)\n"
            "Identity: 5/7 (71.4%), gaps 2/7 (28.6%)\n"
            "\n"
            "target 1 GATTACA 7\n"
            "         |||  ||\n"
            "query  1 gat--ca 5\n"
        )
        assert "Detected DNA; scoring with match 2" in result.stderr

    def test_colour_changes_nothing_else(self):
        plain = invoke("align", HAEMOGLOBINS).stdout
        coloured = invoke("align", HAEMOGLOBINS, env={"FORCE_COLOR": "1"}).stdout
        assert coloured != plain == re.sub(r"\x1b\[[\d;]+m", "", coloured)
        assert (
            invoke("align", HAEMOGLOBINS, env={"FORCE_COLOR": "1", "NO_COLOR": "1"}).stdout == plain
        )
        invoke("align", HAEMOGLOBINS, "-o", "out", env={"FORCE_COLOR": "1"})
        assert Path("out").read_text() == plain

    @pytest.mark.parametrize(("preset", "score"), [("needle", 292.5), ("water", 293.5)])
    def test_emboss_scores_for_the_haemoglobins(self, preset, score):
        (found,) = objects(HAEMOGLOBINS, "--preset", preset)
        assert (found["score"], found["target_id"]) == (score, "HBA_HUMAN")

    @pytest.mark.skipif(not has_core(), reason="too slow without the core")
    def test_needles_score_for_the_mitochondria(self):
        genomes = shared("data/genomes/MT-human.fa"), shared("data/genomes/MT-orang.fa")
        assert objects(*genomes, "--preset", "needle")[0]["score"] == 59247.5

    def test_every_way_of_giving_a_pair(self):
        target, query = "GATTACA" * 8 + "GATC", "GATCA"  # The width of a wrapped line.
        Path("bare").write_text(f"{target}\n{query}\n")
        packed = gzip.compress(Path(fasta("both", target, query)).read_bytes())
        results = [
            objects("--seq", target, query),
            objects("bare"),
            objects("both"),
            objects("-", stdin=packed),
            objects(fasta("t", target), "-", stdin=query),
            objects("t", fasta("q", query), "--paired"),
        ]
        assert [found["cigar"] for (found,) in results] == [pa.align(target, query).cigar] * 6

    @pytest.mark.parametrize(
        ("arguments", "scoring", "options"),
        [
            (
                "--match 1 --mismatch -1.5 --gap-open 0 --gap-extend 1",
                pa.Scoring(1, -1.5, 0, 1),
                {},
            ),
            ("--preset edit --ties right", "edit", {"ties": "right"}),
            ("--preset distance --gap-extend 3", pa.Scoring.costs(1, 3), {}),
            (
                "--matrix ednafull --mode LOCAL",
                pa.Scoring(matrix="EDNAFULL", gap_open=5, gap_extend=2),
                {"mode": "local"},
            ),
            ("--free-ends query-end", None, {"mode": pa.FreeEnds(query_end=True)}),
            ("--strand reverse --engine numpy", None, {"strand": "reverse"}),
        ],
    )
    def test_options_reach_the_aligner(self, arguments, scoring, options):
        pair = "CATGAGAGGTAGAATAAG", "CATGAGAGGTGTAGAATCAGTTTT"
        (found,) = objects("--seq", *pair, *arguments.split())
        expected = pa.align(*pair, scoring, **options)
        assert found == {name: getattr(expected, name) for name in found}

    @pytest.mark.parametrize("format", [name for name in ALIGNMENTS.formats if name != "blast6"])
    def test_each_format_by_option_and_by_name(self, format):
        pair = "--seq", "GATTACA", "GATCA"
        name = "out" + ALIGNMENTS.formats[format].suffixes.split()[0]
        assert invoke("align", *pair, "-o", name).stdout == ""
        pa.write(pa.align(*pair[1:]), "expected", format)
        assert invoke("align", *pair, "-f", format).stdout == Path("expected").read_text()
        assert Path(name).read_text() == Path("expected").read_text()

    def test_a_pair_that_falls_short_says_so(self):
        result = invoke("align", "--seq", "AAAA", "CCCC", "--min-score", "3", "-f", "sam")
        assert "does not meet --min-score 3" in result.stderr
        assert result.stdout.splitlines()[-1].split("\t")[:3] == ["query", "4", "*"]

    def test_top_finds_repeats_and_plots_them(self):
        found = objects("--seq", "GATTACACCCGATTA", "GATTACA", "--top", "2", "--plot", "top.svg")
        assert [(hit["score"], hit["target_start"]) for hit in found] == [(14, 0), (10, 10)]
        assert "2: score 10" in Path("top.svg").read_text()

    def test_plot(self):
        assert "Identity" in invoke("align", HAEMOGLOBINS, "--plot", "a.PNG").stdout
        assert Path("a.PNG").read_bytes().startswith(b"\x89PNG")

    def test_verbose_counts_cells(self):
        assert re.search(r": [\d,]+ cells\n", invoke("align", HAEMOGLOBINS, "--verbose").stderr)


class TestManyPairs:
    def test_every_query_against_every_target_or_paired(self):
        files = fasta("t", "GATTACA", "GATT"), fasta("q", "GATCA", "")

        def pairs(*more):
            found = objects(*files, "--preset", "edit", *more)
            return [(f["query_id"], f["target_id"], f["distance"]) for f in found]

        assert pairs() == [("q1", "t1", 2), ("q1", "t2", 2), ("q2", "t1", 7), ("q2", "t2", 4)]
        assert pairs("--paired") == [("q1", "t1", 2), ("q2", "t2", 4)]
        assert pairs("--max-distance", "4") == [("q1", "t1", 2), ("q1", "t2", 2), ("q2", "t2", 4)]

    def test_reads_to_sam(self):
        rng = random.Random(2)
        genomes = random_letters(rng, 200), random_letters(rng, 200)
        reads = [mutated(rng, genomes[k % 2][9 * k :][:50], 0.04) for k in range(12)]
        reads = [reverse_complement(read) if k % 3 else read for k, read in enumerate(reads)]
        reads[5:5] = ["N" * 40]
        options = ["--mode", "infix", "--strand", "both", "--min-score", "50", "-o", "out.sam"]
        result = invoke("align", fasta("t", *genomes), fasta("q", *reads), *options)
        assert "14 of 26 pairs did not meet --min-score 50" in result.stderr
        with pytest.importorskip("pysam").AlignmentFile("out.sam") as file:
            lines = list(file)
        assert [line.query_name for line in lines] == [f"q{k}" for k in range(1, 14)]
        assert lines.pop(5).is_unmapped
        for k, line in enumerate(lines):
            assert (line.reference_id, line.is_reverse) == (k % 2, k % 3 > 0)
            assert abs(line.reference_start - 9 * k) < 3

    def test_paired_sam_lists_the_targets(self):
        files = fasta("t", "GATTACA", "GATT"), fasta("q", "GATCA", "GAT")
        invoke("align", *files, "--paired", "-o", "out.sam")
        with pytest.importorskip("pysam").AlignmentFile("out.sam") as file:
            assert [(r.query_name, r.reference_name) for r in file] == [("q1", "t1"), ("q2", "t2")]

    @pytest.mark.parametrize(("targets", "queries", "left"), [(3, 2, "t3"), (1, 2, "q2")])
    def test_unequal_counts(self, targets, queries, left):
        files = fasta("t", *["ACGT"] * targets), fasta("q", *["ACGT"] * queries)
        result = invoke("align", *files, "--paired", "-o", "out", status=1)
        assert re.search(f"as many targets as queries.*'{left}'", result.stderr)
        assert sorted(os.listdir()) == ["q", "t"]

    @pytest.mark.parametrize(
        ("bad", "options", "message"),
        [
            ("AC?T", "", r"q, line 202: record 'q101' has '\?'"),
            (PROTEIN, "", r"'q101' \(q, line 201\) looks like protein, but 't1' \(t, line 1\)"),
            (DNA + "*", "--strand both", r"q, line 201: query 'q101' has '\*' .*no reverse strand"),
            (
                "AC",
                "--mode overlap --min-overlap 3",
                "q, line 201: --min-overlap is 3, but query 'q101' has only 2",
            ),
            (DNA + "N", "--matrix m", "q, line 201: query 'q101' has 'N' .*the matrix m lacks"),
        ],
    )
    def test_a_bad_record_deep_in_a_file(self, bad, options, message, monkeypatch):
        monkeypatch.setattr("pairalign.files.bytestream.PIECE", 64)
        Path("m").write_text("A C G T\n1\n0 1\n0 0 1\n0 0 0 1\n")
        Path("out").write_text("old")
        files = fasta("t", DNA), fasta("q", *["ACGT"] * 100, bad, "ACGT")
        result = invoke("align", *files, *options.split(), "-o", "out", status=1)
        assert re.search(message, result.stderr)
        assert Path("out").read_text() == "old"
        assert sorted(os.listdir()) == ["m", "out", "q", "t"]

    def test_the_scheduler_option_reaches_the_job(self):
        files = fasta("t", DNA), fasta("q", DNA, DNA)
        result = invoke("align", *files, "--scheduler", "nonsense://", status=1)
        assert "nonsense://" in result.stderr


class TestKinds:
    def test_protein_is_detected(self):
        assert "Detected protein; scoring with BLOSUM62" in invoke("align", HAEMOGLOBINS).stderr

    @pytest.mark.parametrize(
        "options", ["", "--preset needle", "--preset edit", "--preset protein"]
    )
    def test_dna_against_protein_is_refused(self, options):
        result = invoke("align", fasta("both", DNA * 4, PROTEIN), *options.split(), status=1)
        assert "'b1' (both, line 1) looks like DNA, but 'b2' (both, line 3)" in result.stderr

    def test_dna_deep_among_proteins(self):
        files = fasta("t", PROTEIN), fasta("q", *["MKEL"] * 30, DNA)
        assert "'q31' (q, line 61) looks like DNA" in invoke("align", *files, status=1).stderr
        assert len(objects(*files, "--preset", "protein")) == 31

    def test_a_short_run_of_bases_may_be_a_peptide(self):
        assert "Detected protein" in invoke("align", "--seq", PROTEIN, "GAT").stderr

    @pytest.mark.parametrize("option", ["--preset dna", "--matrix EDNAFULL"])
    def test_a_nucleotide_scoring_refuses_protein(self, option):
        result = invoke("align", HAEMOGLOBINS, *option.split(), status=1)
        assert f"looks like protein, but {option} is for nucleotides" in result.stderr

    @pytest.mark.filterwarnings("default::pairalign.PairalignWarning")
    def test_a_protein_scoring_warns_of_dna(self):
        result = invoke("align", "--seq", DNA, DNA, "--matrix", "PAM250")
        assert "Warning: the sequences look like DNA" in result.stderr


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ("twoo.fa", 1, "twoo.fa: no such file. Did you mean two.fa?"),
        ("GATTACA GATCA", 1, "add --seq"),
        ("one.fa", 1, "one.fa has only one sequence"),
        ("three.fa", 1, "three.fa has more than two"),
        ("one.fa empty", 1, "empty has no sequences"),
        ("two.fa -o two.fa", 1, "would overwrite the input two.fa"),
        ("one.fa two.fa -o ./two.fa", 1, "would overwrite the input two.fa"),
        ("two.fa --matrix good -o good", 1, "would overwrite the input good"),
        ("two.fa -o nowhere/out", 1, "its folder does not exist"),
        ("two.fa --plot nowhere/a.png -o out", 1, "its folder does not exist"),
        ("two.fa --plot a.png --min-score 99", 1, "nothing to plot"),
        ("two.fa --matrix bad", 1, "bad, line 2: the value for A against C is 'x'"),
        ("--seq AC-T ACGT", 1, "'-' at position 3"),
        ("--seq MKEL MKEL -f sam -o out", 1, "SAM holds only nucleotides"),
        ("two.fa --mode overlap --min-overlap 99", 1, "lower it to 7 or less"),
        ("two.fa --mode locl", 2, "unknown mode 'locl'. Did you mean 'local'?"),
        ("two.fa --preset nedle", 2, "Did you mean 'needle'?"),
        ("two.fa --matrix BLOSSUM62", 2, "Did you mean 'BLOSUM62'?"),
        ("two.fa --format bam", 2, "Did you mean 'sam'?"),
        ("two.fa -o out.bam", 2, "samtools"),
        ("two.fa --mismatch 3", 2, "give -3 for a penalty"),
        ("two.fa --gap-open -5", 2, "--gap-open is -5, but it is a cost"),
        ("two.fa --match nan", 2, "give a finite number"),
        ("two.fa --match 1e30", 2, "too large"),
        ("two.fa --max-distance 3", 2, "--max-distance needs a scoring made of costs"),
        ("two.fa --max-memory lots", 2, "--max-memory is 'lots'"),
        ("--seq MKEL MKEL --strand both", 2, "proteins have no reverse strand"),
        ("--seq ACGT", 2, "--seq needs two sequences"),
        ("--seq one.fa two.fa", 2, "leave out --seq"),
        ("two.fa --paired", 2, "--paired needs"),
        ("- -", 2, "only one of the two files"),
        ("two.fa --plot a.doc", 2, ".png, .svg or .pdf"),
        ("two.fa --plot a.svg -o a.svg -f tsv", 2, "name the same file"),
        ("one.fa two.fa --plot a.png", 2, "--plot is for one pair"),
        ("one.fa two.fa --top 2", 2, "pairalign search"),
        ("two.fa --top 2 --mode global", 2, "--top finds local alignments"),
        ("two.fa --top 0", 2, "at least 1"),
        ("two.fa --threads 0", 2, "--threads must be"),
        ("two.fa --mismatch 1", 2, "--mismatch is 1"),
        ("two.fa -o out.html", 2, "pairalign explain"),
        ("two.fa -o out.fq.gz", 2, "not written as .fq"),
        ("--seq MKEL MKEL --iupac", 1, "--iupac is for nucleotides"),
        ("--seq >a ACGT", 1, "the target must be one sequence"),
        (
            "--seq ACGT AC --mode overlap --min-overlap 3",
            1,
            "--min-overlap is 3, but the query has",
        ),
    ],
)
def test_one_clear_message_and_nothing_written(arguments, status, message):
    for count, name in enumerate(["empty", "one.fa", "two.fa", "three.fa"]):
        fasta(name, *["ACCACCA"] * count)
    Path("good").write_text("A C\nA 1 0\nC 0 1")
    Path("bad").write_text("A C\nA 1 x\nC 0 1")
    before = {path: path.read_text() for path in Path().iterdir()}
    result = invoke("align", *arguments.split(), status=status)
    assert message in result.stderr
    assert (result.stderr.count("Error:"), result.stdout) == (1, "")
    assert {path: path.read_text() for path in Path().iterdir()} == before


@pytest.mark.parametrize(
    "bases", [DNA, DNA * 3 + "RYKM" * 4, "X" * 90 + DNA, DNA * 600 + "E" * 9000]
)
def test_the_bulk_check_misses_no_dna_among_proteins(bases):
    files = fasta("t", PROTEIN), fasta("q", *[PROTEIN, ""] * 15, bases, PROTEIN)
    assert "'q31' (q, line 61) looks like DNA" in invoke("align", *files, status=1).stderr


@pytest.mark.parametrize(
    ("text", "name"), [("  1 GATT ACA\n  8 GG", "target"), (">gene one\nGATTA\nCAGG\n", "gene")]
)
def test_a_pasted_sequence_loses_its_header_and_positions(text, name):
    (found,) = objects("--seq", text, "GATTACAGG")
    assert (found["target_id"], found["cigar"]) == (name, "9=")


def test_digits_alone_are_still_letters():
    assert objects("--seq", "12 34", "1334", "--preset", "edit")[0]["cigar"] == "1=1X2="


@pytest.mark.filterwarnings("default::pairalign.PairalignWarning")
def test_local_mode_under_costs_says_why_it_is_empty():
    result = invoke("align", "--seq", DNA, DNA, "--preset", "edit", "--mode", "local")
    assert "Warning: under costs nothing is gained" in result.stderr


@pytest.mark.skipif(not has_core(), reason="the NumPy engine words this refusal differently")
def test_too_little_memory_names_the_option():
    result = invoke("align", "--seq", DNA * 99, DNA * 99, "--top", 2, "--max-memory", 1, status=1)
    assert "raise --max-memory" in result.stderr


def test_the_flag_for_m_in_cigars():
    pair = "align", "--seq", "GATTACA", "GATCACA"
    assert "\t7M\t" in invoke(*pair, "-f", "sam", "--cigar-m").stdout
    assert "\tcg:Z:7M" in invoke(*pair, "-f", "paf", "--cigar-m").stdout
    assert "for SAM and PAF" in invoke(*pair, "--cigar-m", status=2).stderr
