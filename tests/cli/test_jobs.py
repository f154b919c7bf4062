"""`pairalign search`, `matrix` and `overlap` as a user meets them."""

import gzip
import io
import json
import os
import random
import re
import signal
import subprocess
import sys
import time

import numpy as np
import pytest
from click.testing import CliRunner
from support import HAEMOGLOBINS, ROOT, random_letters, run, shared

import pairalign as pa
from pairalign.cli import pairalign as command
from pairalign.cli.progress import _status
from pairalign.formats.writers import Context, write_as
from pairalign.formats.writers.register import MATRIX
from pairalign.jobs.plots.heatmap import heat_map
from pairalign.sequences import reverse_complement

FAMILY, READS = ROOT / "examples" / "family.fa", ROOT / "examples" / "long-reads.fa"
GENE = random_letters(random.Random(0), 600)


def invoke(*words, status=0, stdin=None):
    result = CliRunner().invoke(command, list(map(str, words)), stdin, catch_exceptions=False)
    assert result.exit_code == status, result.stderr
    return result


def table(*words, **options):
    return [line.split("\t") for line in invoke(*words, **options).stdout.splitlines()]


def fasta(path, **sequences):
    path.write_text("".join(f">{name}\n{letters}\n" for name, letters in sequences.items()))
    return path


def test_search_lists_each_querys_best_hits_with_local_scores():
    rows = table("search", FAMILY, HAEMOGLOBINS, "--top", 2)
    assert [row[1] for row in rows] == ["alpha1", "alpha2", "beta1", "beta2"]
    records = {record.id: record for path in (FAMILY, HAEMOGLOBINS) for record in pa.read(path)}
    for row in rows:
        assert int(row[10]) == pa.score(records[row[1]], records[row[0]], "protein", mode="local")


def test_search_tries_both_strands_of_dna_unless_told_otherwise(tmp_path):
    genes = fasta(tmp_path / "genes.fa", gene=GENE)
    probes = fasta(tmp_path / "probes.fa", back=reverse_complement(GENE[100:140]), none="N" * 40)
    result = invoke("search", genes, probes, "--min-score", 60, "--format", "json")
    hit = json.loads(result.stdout)
    assert (hit["strand"], hit["target_start"], hit["cigar"]) == ("-", 100, "40=")
    assert "No hit for 1 of 2 queries" in result.stderr
    assert not table("search", genes, probes, "--min-score", 60, "--strand", "forward")
    sam = table("search", genes, probes, "--preset", "edit", "--max-distance", 2, "-f", "sam")
    assert [row[:4] for row in sam[-2:]] == [["back", "16", "gene", "101"], ["none", "4", "*", "0"]]


@pytest.mark.parametrize("format", ["sam", "paf", "tsv", "json", "blast6", "text"])
def test_search_writes_from_columns_what_its_hits_give(format, tmp_path):
    genes = fasta(tmp_path / "genes.fa", one=GENE, two=GENE[:300], three=GENE[50:])
    lost, back = "N" * 40, reverse_complement(GENE[400:460])
    probes = fasta(tmp_path / "probes.fa", a=lost, b=GENE[100:140], c=lost, d=back, e=lost)
    queries, expected = list(pa.read(probes)), io.StringIO()
    found = pa.search(pa.read(genes), queries, "dna", top=2, strand="both", min_score=60)
    assert [[hit.ties_left_out for hit in hits] for hits in found] == [[], [1, 1], [], [0, 0], []]
    pa.write(
        [x for q, hits in zip(queries, found, strict=True) for x in hits or [q]], expected, format
    )
    result = invoke("search", genes, probes, "--top", 2, "--min-score", 60, "-f", format)
    assert result.stdout == expected.getvalue()
    assert "No hit for 3 of 5 queries" in result.stderr


def test_search_takes_a_chosen_mode_and_a_piped_database():
    words = "search", "-", HAEMOGLOBINS, "--top", 5, "--mode", "global"
    rows = table(*words, stdin=gzip.compress(FAMILY.read_bytes()))
    assert {row[6] for row in rows} == {"1"}
    assert int(rows[4][10]) < 0


def test_search_of_a_real_proteome_agrees_with_parasail():
    parasail = pytest.importorskip("parasail")
    proteome = shared("data/proteins/proteome2100.faa.gz")
    [query] = pa.read(path := shared("data/proteins/queries/P18080.fa"))
    scores = [
        parasail.sw_striped_16(query.sequence, target.sequence, 12, 1, parasail.blosum62).score
        for target in pa.read(proteome)
    ]
    assert [int(row[10]) for row in table("search", proteome, path)] == sorted(scores)[:-11:-1]


@pytest.mark.parametrize("name", ["search", "matrix", "overlap"])
def test_a_bad_record_deep_in_a_file_is_named_and_the_old_output_stays(name, tmp_path):
    reads, out = tmp_path / "reads.fa", tmp_path / "out"
    reads.write_text(f">fine\n{GENE}\n" * 3000 + ">broken\nACGT?ACGT\n")
    out.write_text("old")
    with pytest.raises(pa.InputError, match=r"reads\.fa, line 6002.*'broken'"):
        invoke(name, reads, *[READS] * (name == "search"), "-o", out)
    assert out.read_text() == "old"
    assert sorted(os.listdir(tmp_path)) == ["out", "reads.fa"]


@pytest.mark.parametrize("name", ["search", "matrix", "overlap"])
def test_the_input_is_never_overwritten(name, tmp_path):
    reads = fasta(tmp_path / "reads", one=GENE, two=GENE)
    with pytest.raises(pa.InputError, match="would overwrite the input"):
        invoke(name, reads, *[READS] * (name == "search"), "-o", reads)


def test_the_matrix_formats_hold_the_same_distances(tmp_path):
    expected = pa.matrix(pa.read(FAMILY), "protein", measure="distance")
    names = [record.id for record in pa.read(FAMILY)]
    rows = table("matrix", FAMILY, "--measure", "distance")
    assert rows[0] == ["id", *names] == [row[0] for row in rows]
    assert np.array([row[1:] for row in rows[1:]], float) == pytest.approx(expected, abs=1e-6)
    invoke("matrix", FAMILY, "-o", tmp_path / "d.phy")
    count, *lines = (tmp_path / "d.phy").read_text().splitlines()
    assert int(count) == 5
    assert [[line[:10].strip(), *line[10:].split()] for line in lines] == rows[1:]
    invoke("matrix", FAMILY, "--measure", "distance", "-o", tmp_path / "d.npy.gz")
    assert (
        np.load(io.BytesIO(gzip.decompress((tmp_path / "d.npy.gz").read_bytes()))) == expected
    ).all()


def test_costs_give_distances_and_odd_names_stay_text(tmp_path):
    path = fasta(tmp_path / "s.fa", **{"=1+1": "ACGT", "b": "AGT", "$\\c$": "TTTTTTTT"})
    words = "--preset", "edit", "--max-distance", 2, "--plot", tmp_path / "m.svg"
    assert table("matrix", path, *words)[:2] == [
        ["id", "'=1+1", "b", "$\\c$"],
        ["'=1+1", "0", "1", "NaN"],
    ]
    assert "$\\c$" in (tmp_path / "m.svg").read_text()


def test_large_and_decimal_scores_are_written_exactly():
    file = io.BytesIO()
    values = np.array([[123456789012.345, -0.001], [999999999999999, 2 / 3]])
    write_as(MATRIX, "tsv", values, file, Context(names=["nan", "b"]))
    assert file.getvalue().splitlines()[1:] == [
        b"nan\t123456789012.345\t-0.001",
        b"b\t999999999999999\t0.666667",
    ]


def test_phylip_warns_of_duplicate_names():
    with pytest.warns(pa.PairalignWarning, match="2 sequences are named 'a'"):
        write_as(MATRIX, "phylip", np.zeros((2, 2)), io.BytesIO(), Context(names=["a", "a"]))


@pytest.mark.parametrize(
    ("values", "limits"),
    [
        ([[7]], (6, 8)),
        ([[np.nan]], (0, 1)),
        ([[9, 1], [1, 9]], (1, 9)),
        ([[99, 0, 5], [0, 99, 10], [5, 10, 99]], (0, 12)),
    ],
)
def test_the_heat_maps_colours_follow_the_pairs_not_the_diagonal(values, limits):
    figure = heat_map(np.array(values), list("abc"[: len(values)]), "", "", low_is_alike=False)
    assert figure.axes[0].images[0].get_clim() == limits


def test_a_large_heat_map_averages_squares_of_cells():
    values = np.eye(1001)
    values[0, 1] = np.nan
    image = heat_map(values, [""] * 1001, "", "", low_is_alike=False).axes[0].images[0].get_array()
    assert image.shape == (501, 501)
    assert image.diagonal()[[0, 1, 500]].tolist() == [2 / 3, 0.5, 1]


def test_overlap_writes_paf_whose_columns_agree_with_its_cigars():
    rows = table("overlap", READS)
    assert [(row[0], row[4], row[5]) for row in rows] == [
        ("read2", "-", "read1"),
        ("read3", "-", "read2"),
        ("read4", "-", "read2"),
    ]
    for row in rows:
        runs = re.findall(r"(\d+)([=XID])", row[-1].removeprefix("cg:Z:"))
        columns = [sum(int(n) for n, op in runs if op in ops) for ops in ("=XI", "=XD", "=")]
        assert columns == [int(row[3]) - int(row[2]), int(row[8]) - int(row[7]), int(row[9])]
    assert table("overlap", READS, "--exhaustive") == rows
    assert len(table("overlap", READS, "--min-length", 400)) == 4
    assert not table("overlap", READS, "--min-identity", 0.99)


def test_overlaps_scoring_options_adjust_the_one_for_noisy_reads(tmp_path):
    reads = fasta(tmp_path / "reads.fa", one=GENE, two=GENE[:300] + GENE[301:])
    for words, score in ((), 1195), (("--match", 1), 596), (("--preset", "dna"), 1191):
        assert table("overlap", reads, *words)[0][13] == f"AS:i:{score}"


def test_overlap_says_when_the_reads_are_too_short_for_it(tmp_path):
    result = invoke("overlap", fasta(tmp_path / "reads.fa", one=GENE[:160], two=GENE[:160]))
    assert "for short reads try --preset dna --min-length 40" in result.stderr


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("search", "-", "-"), "only one of the two"),
        (("search", FAMILY, FAMILY, "--top", 0), "--top"),
        (("search", FAMILY, FAMILY, "--strand", "both"), "no reverse strand"),
        (("matrix", FAMILY, "--measure", "identiy"), "Did you mean 'identity'"),
        (("matrix", FAMILY, "-f", "phylip", "--measure", "score"), "PHYLIP holds distances"),
        (("matrix", FAMILY, "-f", "phylip", "--min-score", 9), "needs every distance"),
        (("matrix", FAMILY, "-f", "phylip", "--mode", "infix"), "both directions"),
        (("matrix", FAMILY, "-o", "m.csv"), "not written as .csv"),
        (("matrix", FAMILY, "--plot", "m.gif"), ".png"),
        (("matrix", FAMILY, "--plot", "m.png", "-o", "m.png", "-f", "tsv"), "the same file"),
        (("overlap", READS, "--min-identity", 90), "for 90% give 0.9"),
        (("overlap", READS, "--min-identity", "nan"), "not a share"),
        (("overlap", READS, "--preset", "edit"), "rewards matches"),
        (("overlap", READS, "--exhaustive", "-k", 12), "-k is for the filter"),
    ],
)
def test_bad_usage(words, message):
    assert message in invoke(*words, status=2).stderr


def test_proteins_have_no_overlaps():
    assert "overlaps are for DNA and RNA" in run("overlap", FAMILY, status=1).stderr


@pytest.mark.parametrize(
    ("done", "total", "status"),
    [
        (0, 0, ""),
        (5_000, 0, "5.0 k pairs, 500 pairs/s"),
        (20_000, 150_000, "2.0 k pairs/s, 1:05 left"),
        (1, 401, "0.1 pairs/s, 1:06:40 left"),
    ],
)
def test_the_wording_of_progress(done, total, status):
    assert _status(done, total, 10, "pairs") == status


@pytest.mark.parametrize(
    "line", ["search {0} {0} --threads 1", "matrix {0} --threads 2", "overlap {0} --exhaustive"]
)
def test_a_terminal_shows_the_time_left_and_ctrl_c_leaves_no_file(line, tmp_path):
    pty = pytest.importorskip("pty")
    rng = np.random.default_rng(0)
    letters = np.frombuffer(b"ACGT", np.uint8)[rng.integers(4, size=(2000, 3000))]
    reads = fasta(
        tmp_path / "reads.fa", **{f"r{k}": bytes(row).decode() for k, row in enumerate(letters)}
    )
    words = [word.format(reads) for word in line.split()]
    screen, terminal = pty.openpty()
    with subprocess.Popen(
        [sys.executable, "-m", "pairalign", *words, "-o", tmp_path / "out"],
        stderr=terminal,
        env=os.environ | {"TERM": "xterm", "COLUMNS": "120"},
        # Tests that run in a shell's background would hand down an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(terminal)
        try:
            shown, deadline = b"", time.monotonic() + 60
            while not re.search(rb"pairs/s, [\d:]+ left", shown):
                assert time.monotonic() < deadline, shown[-500:]
                shown += os.read(screen, 4096)
            process.send_signal(signal.SIGINT)
            assert process.wait(60) == 130
        finally:
            process.kill()
            os.close(screen)
    assert os.listdir(tmp_path) == ["reads.fa"]


def test_a_protein_search_refuses_sam_before_it_starts(monkeypatch):
    monkeypatch.delattr("pairalign.aligner.search.search")
    with pytest.raises(pa.InputError, match="SAM holds only nucleotides"):
        invoke("search", FAMILY, FAMILY, "-f", "sam")
