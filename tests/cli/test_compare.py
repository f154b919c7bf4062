"""`pairalign compare`: its formats, its plot, and what happens when things go wrong."""

import gzip
import json
import os
import random
import shutil
import subprocess
from xml.etree import ElementTree

import numpy as np
import pytest
from commandline import invoke
from support import ROOT, fuzz_seeds, mutated, random_letters, shared

import pairalign as pa
from pairalign import limits
from pairalign.sequences import reverse_complement

PLASMID, COLONIES = ROOT / "examples/plasmid.gb", ROOT / "examples/colonies.fa"
LETTERS = next(pa.read(PLASMID)).sequence.upper()
INVERTED = LETTERS[:250] + reverse_complement(LETTERS[250:550]) + LETTERS[550:]
SWAPPED = LETTERS[:250] + random_letters(random.Random(1), 300) + LETTERS[550:]

pytestmark = pytest.mark.filterwarnings("default::pairalign.PairalignWarning")


def compare(*arguments, **options):
    return invoke("compare", *arguments, **options)


def fasta(path, **sequences):
    path.write_text("".join(f">{name}\n{letters}\n" for name, letters in sequences.items()))
    return path


def test_text():
    text = compare(PLASMID, COLONIES).stdout
    assert "colony1: identical\n  1,500 letters, on the opposite strand.\n" in text
    assert "colony3: 2 changes in the 56% of the reference that was read; 2 alter a protein" in text
    assert "259C>T      substitution   reporter Q27* (stop gained)\n" in text
    assert text.endswith("\n3 samples: 1 identical, 2 changed\n")
    assert str(next(pa.compare(PLASMID, COLONIES))) in text


@pytest.mark.parametrize(
    ("sample", "flags", "advice"),
    [
        (LETTERS[500:] + LETTERS[:500], ["--linear"], "use --circular"),
        (LETTERS + LETTERS[:40], [], "a second turn of the circle"),
        (LETTERS[:900] + reverse_complement(LETTERS[900:]), [], "junction, turning round"),
        (mutated(random.Random(1), LETTERS, 0.1), [], "a noisy read"),
        ("@r\nACGT\n+\n####", [], "lower --min-quality"),
        ("ACGTTGCATGCA" * 3, [], "no better than chance"),
        (LETTERS[:12], [], "too few to tell"),
        (LETTERS + "ACGTTGCATGCA" * 3, ["--linear"], "runs on past an end"),
        (LETTERS[:700] + "ACGTTGCATGCA" * 3, [], "may be an insert"),
        (INVERTED, [], "251_550inv  inversion of 300  reporter broken"),
        (LETTERS[700:1400] + LETTERS[50:700], [], "1402_51del  deletion of 150"),
    ],
)
def test_the_text_says_what_an_odd_sample_may_be(sample, flags, advice):
    assert advice in compare(PLASMID, "-", *flags, stdin=sample + "\n").stdout


def test_tsv_json_and_fasta(tmp_path):
    stranger = fasta(tmp_path / "stranger.fa", stranger="ACGTTGCATGCA")
    for name in "out.tsv", "out.json", "out.fa.gz":
        done = compare(PLASMID, COLONIES, stranger, "-o", tmp_path / name)
    assert "1 sample unrelated to the reference, and so all N ('stranger')" in done.stderr
    rows = [line.replace("\t", " ") for line in (tmp_path / "out.tsv").read_text().splitlines()]
    assert rows[0] == (
        "sample kind position reference observed change feature protein_change quality end"
    )
    assert rows[3] == "colony2 deletion 1001 C . 1002del marker frameshift . 1001"
    assert rows[-2:] == [
        "colony3 uncovered 907 . . . marker,ori . . 1500",
        "stranger unrelated . . . . . . . .",
    ]
    objects = list(map(json.loads, (tmp_path / "out.json").read_text().splitlines()))
    assert [len(each["changes"]) for each in objects] == [0, 3, 5, 1]
    assert (objects[2]["covered"], objects[2]["strand"]) == ([[21, 906]], "-")
    assert objects[1]["changes"][0]["protein_changes"] == ["Y64C"]
    entries = gzip.decompress((tmp_path / "out.fa.gz").read_bytes()).decode().split(">")[1:]
    columns = ["".join(entry.split()[1:]) for entry in entries]
    assert (columns[0], columns[3]) == (LETTERS, "N" * 1500)
    assert columns[2][539:547] == f"{LETTERS[539]}------{LETTERS[546]}"


@pytest.mark.parametrize("format", ["tsv", "vcf", "fasta"])
def test_a_table_warns_of_changes_that_are_only_the_alignments(format):
    assert "whose many changes mean" in compare(PLASMID, "-", "-f", format, stdin=SWAPPED).stderr
    assert not compare(PLASMID, COLONIES, "-f", format).stderr


def test_vcf(tmp_path):
    left, right = LETTERS[:60], LETTERS[100:160]
    middles = {
        "same": "GACTG",
        "touching": "GTTTG",
        "one": "GTCTG",
        "other": "GGCTG",
        "deleted": "GTG",
        "missing": "GNCTG",
        "mixed": "GWCTG",
    }
    samples = {name: left + middle + right for name, middle in middles.items()}
    reference = fasta(tmp_path / "r.fa", r=samples["same"])
    files = reference, fasta(tmp_path / "s.fa", **samples, short=right)
    done = compare(*files, "-f", "vcf")
    assert [line.replace("\t", " ") for line in done.stdout.splitlines()[5:]] == [
        "r 61 . GAC G . . . GT 0 . . . 1 . . .",
        "r 62 . A T,G . . . GT 0 . 1 2 . . . .",
        "r 62 . AC TT . . . GT 0 1 . . . . . .",
    ]
    assert "1 sample with mixed letters" in done.stderr


@pytest.mark.skipif(not shutil.which("bcftools"), reason="needs bcftools")
@pytest.mark.parametrize("seed", fuzz_seeds(2))
def test_bcftools_realigns_nothing_and_rebuilds_each_sample(seed, tmp_path):
    rng, circular = random.Random(seed), seed % 2
    letters = random_letters(rng, 400, "AAACCGT")
    samples = {}
    for number in range(8):
        edited = mutated(rng, letters[:30], 0.1 * circular) + mutated(rng, letters[30:-30], 0.05)
        samples[f"s{number}"] = edited + mutated(rng, letters[-30:], 0.1 * circular)
    samples["ends"] = letters[4:-3] if circular else "GTG" + letters + "TGT"
    turned = {k: v[200:] + v[:200] for k, v in samples.items()} if circular else samples
    reference, vcf = fasta(tmp_path / "r.fa", r=letters), tmp_path / "out.vcf"
    compare(reference, fasta(tmp_path / "s.fa", **turned), "-o", vcf, *["--circular"] * circular)

    def bcftools(*arguments):
        done = subprocess.run(["bcftools", *arguments], capture_output=True, text=True, check=True)
        return done.stdout

    def body(text):
        return [line for line in text.splitlines() if line[0] != "#"]

    assert body(bcftools("norm", "-f", reference, vcf)) == body(vcf.read_text())
    bcftools("view", "-Oz", "-o", packed := tmp_path / "out.vcf.gz", vcf)
    bcftools("index", packed)
    for found in pa.compare(reference, tmp_path / "s.fa", circular=bool(circular)):
        if found.called == len(letters):
            text = bcftools("consensus", "-f", reference, "-s", found.name, packed)
            rebuilt, sample = "".join(text.split()[1:]), samples.pop(found.name)
            assert len(rebuilt) == len(sample)
            assert rebuilt in sample * 2
    assert len(samples) <= 3


def test_bcftools_accepts_the_genomes(tmp_path):
    if not shutil.which("bcftools"):
        pytest.skip("needs bcftools")
    folder = shared("data/viruses")
    reference = shutil.copy(folder / "reference.fasta", tmp_path)
    vcf = compare(reference, folder / "sequences.fasta.gz", "-f", "vcf").stdout
    command = ["bcftools", "norm", "-f", reference]
    done = subprocess.run(command, input=vcf, capture_output=True, text=True, check=True)
    assert done.stdout.partition("#CHROM")[2] == vcf.partition("#CHROM")[2]


def test_names_stay_text(tmp_path):
    name = "=$\\frac{a$<b>\x1b[31m,x"
    reference = fasta(tmp_path / "r.fa", **{name: LETTERS})
    samples = fasta(tmp_path / "s.fa", **{name: LETTERS[:370] + "G" + LETTERS[371:]})
    genes = tmp_path / "genes.gff"
    genes.write_text("r\t.\tCDS\t181\t660\t.\t+\t0\tName=@$\\x$<i>%09%0A%2C\n")
    files = reference, samples, "--annotation", genes
    shown = "=$\\frac{a$<b>\\x1b[31m,x"
    row = compare(*files, "-f", "tsv").stdout.splitlines()[1].split("\t")
    assert (row[0], row[6], row[7]) == (f"'{shown}", "'@$\\x$<i> \\n;", "Y64C")
    *_, contig, _, heading, record = compare(*files, "-f", "vcf").stdout.splitlines()
    assert contig == "##contig=<ID=_$_frac_a$_b___31m_x,length=1500>"
    assert (heading.split("\t")[9:], record.count("\t")) == ([f"'{shown}"], 9)
    assert "\x1b" not in compare(*files, "--plot", tmp_path / "plot.svg").stdout
    ElementTree.parse(tmp_path / "plot.svg")


@pytest.mark.parametrize("copies", [1, 5, 60])
def test_the_plot_shows_every_sample(copies):
    from pairalign.comparison.plot import Track, draw

    found = list(pa.compare(PLASMID, COLONIES))
    tracks = [track for each in found for track in Track.all_of(each)]
    samples, features = draw(found[0].references, tracks * copies).axes
    assert {text.get_text() for text in features.texts} == {"promoter", "reporter", "marker", "ori"}
    assert sum(len(line.get_xdata()) for line in samples.lines) == 5 * copies
    labels = {text.get_text() for text in samples.texts}
    assert ({"reporter Y64C", "reporter L101=", "identical"} <= labels) == (copies == 1)


def test_faults_in_the_features_of_the_reference_are_told_of():
    text = PLASMID.read_text()
    assert not compare("-", COLONIES, stdin=text).stderr
    shifted = compare("-", COLONIES, stdin=text.replace("181..660", "182..661"))
    assert "'reporter' has a stop at amino acid" in shifted.stderr
    broken = compare("-", COLONIES, stdin=text.replace('/gene="marker"', "/transl_table=99"))
    assert "going on without features" in broken.stderr
    assert "no features" in broken.stdout


def test_the_reference_may_be_a_compressed_pipe():
    packed = gzip.compress(PLASMID.read_bytes())
    assert compare("-", COLONIES, stdin=packed).stdout == compare(PLASMID, COLONIES).stdout


def test_options_change_the_scoring_and_keep_n_missing():
    flags = "--preset", "dna", "--threads", "2", "-f", "tsv"
    assert (
        compare(PLASMID, COLONIES, *flags).stdout == compare(PLASMID, COLONIES, *flags[4:]).stdout
    )


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ([PLASMID, COLONIES, "--group", "("], 2, "nor a regular expression"),
        ([PLASMID, COLONIES, "--group", "^(A..)_"], 1, "matches no name of a record or a file"),
        ([PLASMID, ROOT / "examples/haemoglobins.fa"], 1, "line 1: sample"),
        ([PLASMID, os.devnull], 1, "has no sequences"),
        ([PLASMID, COLONIES, "--annotation", COLONIES], 1, "has no features"),
        ([PLASMID, COLONIES, "-o", COLONIES], 1, "would overwrite"),
        ([PLASMID, COLONIES, "-o", "x.csv"], 2, "write .tsv"),
        ([PLASMID, COLONIES, "--preset", "edit"], 2, "a match must score above zero"),
        ([PLASMID, COLONIES, "--matrix", os.devnull], 1, "has no matrix"),
        (["-", "-"], 2, "only one of the files"),
    ],
)
def test_mistakes(arguments, status, message):
    assert message in compare(*arguments, status=status).stderr


def test_a_sample_past_the_limit_is_refused(monkeypatch, tmp_path):
    monkeypatch.setattr(limits, "MAX_SEQUENCE_LENGTH", 2000)
    samples = fasta(tmp_path / "s.fa", long=LETTERS * 2)
    assert "limit" in compare(PLASMID, samples, status=1).stderr


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_disk_leaves_no_picture(tmp_path):
    done = compare(PLASMID, COLONIES, "-o", "/dev/full", "--plot", tmp_path / "p.png", status=1)
    assert "/dev/full: No space left" in done.stderr
    assert not os.listdir(tmp_path)


@pytest.mark.parametrize("holder", [set, np.array, lambda paths: dict(enumerate(paths)).values()])
def test_any_collection_may_hold_the_files(holder):
    found = pa.compare(PLASMID, holder([str(COLONIES)]))
    assert [each.name for each in found] == ["colony1", "colony2", "colony3"]


def test_vcf_writes_a_code_of_the_reference_as_n(tmp_path):
    left, right = LETTERS[:60], "T" + LETTERS[100:160]
    reference = fasta(tmp_path / "r.fa", r=left + "R" + right)
    samples = fasta(tmp_path / "s.fa", one=left + "C" + right, longer=left + "RCCC" + right)
    rows = [line.split("\t") for line in compare(reference, samples, "-fvcf").stdout.splitlines()]
    assert [row[1:5] for row in rows[5:]] == [["61", ".", "N", "C,NCCC"]]
