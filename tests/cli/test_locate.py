"""`pairalign locate`, also against seqkit and Sassy."""

import json
import os
import random
import shutil
import subprocess

import pytest
from commandline import invoke
from site_cases import edited
from support import HAEMOGLOBINS, random_letters, shared

import pairalign as pa
from pairalign.formats.writers.register import ALIGNMENTS
from pairalign.jobs.locate import scan
from pairalign.jobs.locate.patterns import Patterns
from pairalign.packed.listed import Listed

CIRCLE = ">ring\nACACCTGTAATGCCGATT\n"


def rows(*arguments, **options):
    return [
        line.split("\t") for line in invoke("locate", *arguments, **options).stdout.splitlines()
    ]


@pytest.fixture
def small_stretches(monkeypatch):
    monkeypatch.setattr(scan, "_FEWEST_LETTERS", 1)
    monkeypatch.setattr(scan, "_MOST_LETTERS", 1)


def test_the_table():
    result = invoke("locate", "-", "GATTACA", "GGGGGGG", "-k", 1, "--circular", stdin=CIRCLE)
    assert result.stdout == (
        "target\tpattern\tstrand\tstart\tend\tedits\tmatched\n"
        "ring\tGATTACA\t-\t6\t12\t1\tCATTACA\n"
        "ring\tGATTACA\t+\t15\t3\t0\tGATTACA\n"
    )
    assert result.stderr == "No site for GGGGGGG.\n"
    assert rows("-", "GATTACA", stdin=">rna\nUGUAAUC")[1][-1] == "GAUUACA"


def test_bed_cuts_a_site_at_the_origin(tmp_path):
    invoke("locate", "-", "GATTACA", "-k", 1, "--circular", "-o", tmp_path / "a.bed", stdin=CIRCLE)
    assert (tmp_path / "a.bed").read_text() == (
        "ring\t5\t12\tGATTACA\t1\t-\nring\t14\t18\tGATTACA\t0\t+\nring\t0\t3\tGATTACA\t0\t+\n"
    )


@pytest.mark.parametrize(
    "format", ["table", "bed", *sorted(ALIGNMENTS.formats.keys() - {"blast6"})]
)
def test_every_format(format):
    arguments = "locate", "-", "-k", 1, "--circular", "-f", format
    shown = invoke(*arguments, "GATTACA", stdin=CIRCLE).stdout
    assert "ring" in shown
    assert "ring" not in invoke(*arguments, "GGGGGGG", stdin=CIRCLE).stdout
    if format == "json":
        assert json.loads(shown.splitlines()[1])["target_end"] == 21
    if format in ("text", "fasta", "pair"):
        assert "GATTACA" in shown.split("ring")[-1].split("\n", 2)[1 if format == "fasta" else 0]


@pytest.mark.usefixtures("small_stretches")
@pytest.mark.parametrize("format", ["sam", "paf"])
def test_each_pattern_has_one_primary_line_which_is_its_best(format):
    parts = "GATTCCA", "CCAGGTC", "GATTGCA", "GATTACA", "CCAGCTC", "GATTACA"
    genome = ">g\n" + ("N" * 70).join(parts)
    lines = rows("-", "GATTACA", "CCAGATC", "GGGGGGG", "-k", 1, "-f", format, stdin=genome)
    if format == "sam":
        found = [(line[0], int(line[3]) // 77, line[1] == "0") for line in lines[3:-1]]
        assert lines[-1][:2] == ["GGGGGGG", "4"]
    else:
        found = [(line[0], int(line[7]) // 77, "tp:A:P" in line) for line in lines]
    assert sorted(place for _, place, _ in found) == list(range(6))
    assert {site[:2] for site in found if site[2]} == {("GATTACA", 3), ("CCAGATC", 1)}


@pytest.mark.usefixtures("small_stretches")
def test_best_assigns_barcodes_and_names_ties(tmp_path):
    (tmp_path / "codes.csv").write_text("name,sequence\na,AACCGGAT\nb,AACCGGCT\nc,AACCGGGT\n")
    reads = "AACCGGAT" + "T" * 200 + "AACCGGCA", "AACCGGTTT", "TTTTTTTT", "AACCGGGT" * 2
    fasta = "".join(f">r{number}\n{read}\n" for number, read in enumerate(reads))
    options = "--patterns", tmp_path / "codes.csv", "-k", 1, "--best", "--strand", "forward"
    result = invoke("locate", "-", *options, stdin=fasta)
    assert [(r[0], r[1], r[3], r[5], r[7]) for r in map(str.split, result.stdout.splitlines())] == [
        ("target", "pattern", "start", "edits", "tied_with"),
        ("r0", "a", "1", "0", "."),
        ("r1", "a", "1", "1", "b,c"),
        ("r3", "c", "1", "0", "."),
    ]
    assert [note.split(" 1 of 4 records")[0] for note in result.stderr.splitlines()] == [
        *("No site in", "Patterns tie in", "Sites of the best pattern tie in")
    ]


def test_the_alphabet_is_told_from_the_file():
    assert rows(HAEMOGLOBINS, "HGKKV")[1:] == [
        ["HBA_HUMAN", "HGKKV", "+", "59", "63", "0", "HGKKV"],
        ["HBB_HUMAN", "HGKKV", "+", "64", "68", "0", "HGKKV"],
    ]
    prose = "The quick brown fox\n\njumps over the lazy dog,\xa0sen\u0303or.\n"
    assert rows("-", "dog, senor", "-k", 1, stdin=prose)[1][2:] == [
        "+",
        "21",
        "30",
        "1",
        "dog, señor",
    ]
    assert rows("-", "2,3", "--alphabet", "text", stdin="0\n1,2,3\n")[1][:4] == [
        "line2",
        "2,3",
        "+",
        "3",
    ]
    assert len(rows("-", "GAATTC", stdin="the name,the sequence\nmy first one,ttgaattctt\n")) == 3


def test_a_hyphen_in_text_is_a_letter_and_no_gap():
    line = "x " + "well-to-do " * 7
    arguments = "-", line[2:].replace("-", "--", 1), "-k", 1, "--alphabet", "text", "-f", "text"
    lines = invoke("locate", *arguments, stdin=line).stdout.rstrip().splitlines()
    target, query = ([row.split()[k] for k in (1, -1)] for row in (lines[-3], lines[-1]))
    assert (target, query) == (["62", "79"], ["61", "78"])


def test_a_pattern_that_overlaps_itself_gets_short_stretches():
    plain, run = (Patterns(Listed([p], "query")) for p in ("GATTACAGGCTTAACG", "A" * 16))
    assert scan._stretch_size(run) <= 2 * scan._USUAL_SITES < scan._stretch_size(plain) / 8


def test_names_and_letters_stay_text():
    names = "=1+1", "#x", "track", "a\x1b[2J"
    fasta = "".join(f">{name}\nGATTACA\n" for name in names)
    lines = rows("-", ">@p\nGATTACA", "-f", "bed", stdin=fasta)
    assert [line[0] for line in lines] == ["'=1+1", "'#x", "'track", "a\\x1b[2J"]
    assert {line[3] for line in lines} == {"'@p"}
    _, line = rows("-", "=a b", "-k", 1, "--alphabet", "text", stdin="x=a\tb")
    assert (line[1], line[6]) == ("'=a_b", "'=a b")


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["g.fa"], 2, "give a pattern"),
        (["g.fa", ""], 2, "a pattern is empty"),
        (["g.fa", "ACGT", "-k", 4], 2, "--max-distance is 4, so the pattern 'ACGT'"),
        (["g.fa", "p.fa"], 2, "say --patterns p.fa"),
        (["GATTACA", "g.fa"], 2, "the file to search comes first"),
        (["g.fa", "primers.csv"], 2, "no pattern, and no file"),
        (["g.fa", "MEFL"], 2, "set --alphabet to protein"),
        (["g.fa", "--patterns", "p.fa"], 1, "p.fa, line 3: the pattern 'none' is empty"),
        (["-", "--patterns", "-"], 2, "only one of the two"),
        (["g.fa", "ACGT", "-o", "g.fa"], 1, "would overwrite"),
        (["g.fa", "ACGT", "-o", "a.bed"], 1, "g.fa, line 3: target 'b' has 'E' at position 3"),
        ([HAEMOGLOBINS, "HGK", "-f", "sam"], 1, "only nucleotides"),
        (["g.fa", "ACGT", "-f", "blast6"], 2, "needs the E-values"),
    ],
)
def test_bad_input_leaves_no_file(tmp_path, monkeypatch, arguments, status, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "g.fa").write_text(">a\nGATTACAGATTACA\n>b\nACEGT\n")
    (tmp_path / "p.fa").write_text(">p\nGATT\n>none\n")
    assert message in invoke("locate", *arguments, status=status).stderr
    assert sorted(os.listdir()) == ["g.fa", "p.fa"]


@pytest.mark.skipif(not shutil.which("seqkit"), reason="needs seqkit")
@pytest.mark.parametrize(
    ("pattern", "ours", "theirs"),
    [("GGNCCW", [], ["-d"]), ("GATCACAGGTCT", ["-k", 3, "--no-indels"], ["-m", "3"])],
)
def test_against_seqkit(pattern, ours, theirs):
    path = shared("data/genomes/MT-human.fa")
    command = ["seqkit", "locate", "-i", "-p", pattern, *theirs, path]
    listed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    expected = {(*line[3:6], line[6].upper()) for line in map(str.split, listed.splitlines()[1:])}
    assert len(expected) > 10
    assert {(*line[2:5], line[6].upper()) for line in rows(path, pattern, *ours)[1:]} == expected


@pytest.mark.parametrize(("length", "limit"), [(12, 2), (23, 4), (100, 20)])
def test_against_sassy(length, limit):
    """Sassy gives the last end of a local minimum, where we give the one with the fewest gaps."""
    sassy = pytest.importorskip("sassy")
    rng = random.Random(length)
    query = random_letters(rng, length)
    target = "".join(edited(rng, query, k % 7) + random_letters(rng, 150) for k in range(100))
    found = sassy.Searcher("dna", rc=False).search(query.encode(), target.encode(), limit)
    ours = sorted(
        (s.target_end, s.distance) for s in pa.locate(target, query, limit, strand="forward")
    )
    theirs = sorted((match.text_end, match.cost) for match in found)
    assert [distance for _, distance in ours] == [cost for _, cost in theirs]
    assert all(0 <= b[0] - a[0] <= 2 * limit for a, b in zip(ours, theirs, strict=True))


RING = "CCTGAGTCAGTTTTTTTTTTTTTTTTTTTTAGGATTACAG"


def across(pattern, format):
    return rows("-", pattern, "-k", 2, "--circular", "-f", format, stdin=f">ring\n{RING}\n")


def test_positions_across_the_origin_stay_within_the_record():
    forward, reverse = "GGATTACAGCCTGTGTCAG", "CTGACACAGGCTGTAATCC"
    assert [row[2:5] + row[7:9] + row[-2:] for row in across(forward, "paf")] == [
        ["0", "9", "+", "31", "40", "tp:A:P", "cg:Z:9="],
        ["9", "19", "+", "0", "10", "tp:A:P", "cg:Z:4=1X5="],
    ]
    assert [row[6:10] for row in across(reverse, "tsv")] == [
        ["11", "19", "40", "32"],
        ["1", "10", "10", "1"],
    ]
    assert across(forward, "differences")[1][3:] == ["5", "14", "A", "T", "5A>T"]
    assert across(forward, "sam")[1] == ["@SQ", "SN:ring", "LN:40", "TP:circular"]
    assert across(forward, "fasta")[0] == [">ring [32-10]"]
    assert "32-10 of 40 letters" in across(forward, "text")[0][0]
    for format in "text", "pair":
        (line,) = (row[0] for row in across(forward, format) if row[0].startswith("ring"))
        assert line.split()[1::2] == ["32", "10"]


def test_gaps_at_the_origin():
    assert [row[-1] for row in across("GGATTACAGTCCTGAGTCAG", "differences")[1:]] == ["40_1insT"]
    assert [row[-1] for row in across("GGATTACAGTCCTGAGTCAG", "paf")] == ["cg:Z:9=", "cg:Z:1I10="]
    lacking = "TAGGATTACACTGAGTCAGT"
    assert [row[-1] for row in across(lacking, "differences")[1:]] == ["40delG", "1delC"]
    assert [row[-1] for row in across(lacking, "paf")] == ["cg:Z:10=1D", "cg:Z:1D10="]


def test_a_comma_does_not_split_a_tied_name(tmp_path):
    (path := tmp_path / "p.fa").write_text(">x\nGATTACA\n>a,b\nGATTACA\n>c\nGATTACA\n")
    assert rows("-", "--patterns", path, "--best", stdin=">r\nGATTACA\n")[1][-1] == "a;b,c"
