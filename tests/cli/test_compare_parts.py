"""`pairalign compare` on rearranged samples and several records, in each format."""

import json
import random
import shutil
import subprocess

import pytest
from commandline import invoke
from genes import annotated
from support import ROOT, random_letters, shared

import pairalign as pa
from pairalign.formats.writers.register import COMPARISONS
from pairalign.sequences import reverse_complement

pytestmark = pytest.mark.filterwarnings("default::pairalign.PairalignWarning")

# No junction has a letter that both of its sides share.
A, B = (
    "".join("CC" + random_letters(rng, 296) + "AA" for _ in range(4))
    for rng in map(random.Random, (1, 2))
)
SAMPLES = {
    "same": A,
    "inverted": A[:300] + reverse_complement(A[300:900]) + A[900:],
    "joined": A[:600] + "GTG" + B[900:],
    "turned": A[:600] + reverse_complement(B[:300]),
    "stranger": random_letters(random.Random(3), 500),
}


def fasta(path, sequences):
    path.write_text("".join(f">{name}\n{letters}\n" for name, letters in sequences.items()))
    return path


@pytest.fixture
def files(tmp_path):
    return fasta(tmp_path / "r.fa", {"a": A, "b": B}), fasta(tmp_path / "s.fa", SAMPLES)


def table(files, format):
    lines = invoke("compare", *files, "-f", format).stdout.splitlines()
    return [line.replace("\t", " ") for line in lines]


def test_the_table_gains_a_target(files):
    rows = [row for row in table(files, "tsv") if "uncovered" not in row]
    assert rows == [
        "sample kind position reference observed change feature protein_change quality end target",
        "inverted inversion 301 . . 301_900inv . . . 900 a",
        "joined junction 600 . GTG 600+::b:901+ . . . 901 a",
        "turned junction 600 . . 600+::b:300- . . . 300 a",
        "stranger unrelated . . . . . . . . .",
    ]


def test_summary(files):
    rows = table(files, "summary")
    assert rows[1] == "same identical a 1 0 0 0 0 0 0 0 0 0 1.0 1 yes identical to a; b not touched"
    assert rows[3].startswith("joined changed a,b 0.375 0 0 0 0 1 0 0 2 0 1.0 1 no 1 change in")
    assert rows[5].startswith("stranger unrelated . 0 ")


def test_json_and_fasta(files):
    joined = json.loads(table(files, "json")[2])
    assert [list(part.values())[1:] for part in joined["parts"]] == [
        [1, 600, "+", "a", 1, 600],
        [604, 903, "+", "b", 901, 1200],
    ]
    assert (joined["proven"], joined["untouched"], joined["changes"][0]["target"]) == (
        False,
        [],
        "a",
    )
    names = [line for line in table(files, "fasta") if line[0] == ">"]
    assert names[:4] == [">same|a", ">inverted|a", ">joined|a", ">joined|b"]


def test_vcf_has_symbolic_alleles_and_breakends(files):
    assert [row for row in table(files, "vcf") if row[0] != "#"] == [
        "a 300 . A <INV> . . SVTYPE=INV;END=900;SVLEN=600 GT 0 1 0 0 .",
        "a 600 junction1a A A[b:901[ . . SVTYPE=BND;MATEID=junction1b;SVINSSEQ=GTG GT 0 0 1 0 .",
        "a 600 junction2a A A]b:300] . . SVTYPE=BND;MATEID=junction2b GT 0 0 0 1 .",
        "b 300 junction2b A A]a:600] . . SVTYPE=BND;MATEID=junction2a GT . . . 1 .",
        "b 901 junction1b C ]a:600]C . . SVTYPE=BND;MATEID=junction1a;SVINSSEQ=GTG GT . . 1 . .",
    ]


@pytest.mark.skipif(not shutil.which("bcftools"), reason="needs bcftools")
def test_bcftools_accepts_them(files, tmp_path):
    invoke("compare", *files, "-o", vcf := tmp_path / "out.vcf.gz")
    for words in ["index"], ["view", "-r", "b"], ["norm", "--check-ref", "e", "-f", files[0]]:
        done = subprocess.run(["bcftools", *words, vcf], capture_output=True, text=True)
        assert (done.returncode, "[W::" in done.stderr) == (0, False), done.stderr
    assert "<INV>" in done.stdout


@pytest.mark.parametrize("format", COMPARISONS.formats)
def test_python_writes_what_the_command_does(format, tmp_path):
    inputs = ROOT / "examples/plasmid.gb", ROOT / "examples/colonies.fa"
    pa.write(pa.compare(*inputs), path := tmp_path / "out", format)
    assert path.read_text("utf-8") == invoke("compare", *inputs, "-f", format).stdout


def test_the_plot_has_a_panel_for_each_record(files):
    from pairalign.comparison.plot import Track, draw

    found = list(pa.compare(*files))
    tracks = [track for each in found for track in Track.all_of(each)]
    names = [
        [t.get_text() for t in axes.get_yticklabels()]
        for axes in draw(found[0].references, tracks).axes
    ]
    assert names == [["same", "inverted", "joined", "turned"], ["joined", "turned", "stranger"]]


def test_a_long_stretch_does_not_flood_the_text_with_its_features(tmp_path):
    genes = [("CDS", {"gene": f"gene{k}"}, (30 * k, 30 * k + 27, 1)) for k in range(40)]
    for whole in False, True:
        [found] = pa.compare(annotated(A, *genes), [A[:100]], whole=whole)
        pa.write(found, page := tmp_path / "report.html")
        assert 1 < str(found).count("gene") < 8
        assert 1 < page.read_text("utf-8").count("gene") < 12


@pytest.mark.skipif(not shutil.which("dnadiff"), reason="needs MUMmer")
def test_two_rearranged_strains_agree_with_dnadiff(tmp_path):
    from benchmarks.strains import agreement

    pair = [shared(f"data/genomes/H_pylori{name}_Eslice.fasta.gz") for name in ("26695", "J99")]
    found = agreement(*pair, tmp_path)
    assert found.equivalent >= 0.98 * found.substitutions > 10_000
    assert found.named == found.inversions > 3
