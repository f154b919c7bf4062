"""What primers amplify: `pa.products` and `locate --products`."""

import gzip
import io
import json
import pickle
import random
import shutil
import subprocess
import tracemalloc
from collections import deque

import pytest
from commandline import invoke
from site_cases import planted
from support import fuzz_seeds, random_letters, shared

import pairalign as pa
from pairalign.compiled import HAS_CORE
from pairalign.engines.parallel import blocks
from pairalign.jobs.locate import pairing, scan
from pairalign.sequences import reverse_complement

M13 = "GTAAAACGACGGCCAGT", "CAGGAAACAGCTATGAC"
INSERT = random_letters(random.Random(0), 66)
AMPLICON = M13[0] + INSERT + reverse_complement(M13[1])


def every_pair(target, primers, most, circular, **options):
    """Walk from the end of each plus site to each minus site."""
    size = len(target.sequence)
    found = list(pa.locate(target, primers, circular=circular, **options))
    for plus in (site for site in found if site.strand == "+"):
        for minus in (site for site in found if site.strand == "-"):
            between = minus.target_start - plus.target_end
            between = between % size if circular else between
            end = plus.target_end + between + minus.target_end - minus.target_start
            if between >= 0 and end - plus.target_start <= most:
                first, second = sorted((plus, minus), key=lambda site: site.query_id)
                yield pa.Product(first, second, plus.target_start, end)


@pytest.mark.parametrize("seed", fuzz_seeds(6))
def test_against_every_pair_whatever_the_cuts(seed, monkeypatch):
    rng = random.Random(seed)
    primers = [pa.Record(str(k), "", random_letters(rng, 6, "AATTCGR")) for k in range(3)]
    targets = [
        pa.Record(str(k), "", planted(rng, primers[0].sequence, 1, size, "AATTCG"))
        for k, size in enumerate([5, 400, 0, 30, 12, 300])
    ]
    most, circular = rng.choice([14, 60, 10**30]), seed % 2 == 0
    options = {"max_distance": 1, "anneal": rng.choice([None, 5]), "exact_end": seed % 3}
    expected = [p for t in targets for p in every_pair(t, primers, most, circular, **options)]
    assert expected
    monkeypatch.setattr(scan, "_FEWEST_LETTERS", 1)
    monkeypatch.setattr(pairing, "_FEWEST_PAIRED", 1 + 20 * (seed % 3 == 2))
    monkeypatch.setattr(blocks, "MOST_SCORED", 500)
    options |= {"max_product": most, "circular": circular}
    whole = list(pa.products(targets, primers, **options))
    assert (set(whole), len(whole)) == (set(expected), len(expected))
    places = [(product.target_id, product.target_start) for product in whole]
    assert places == sorted(places)
    assert all(product.length == len(product.sequence) for product in whole[:200])
    monkeypatch.setattr(scan, "_MOST_LETTERS", 1)
    assert list(pa.products(iter(targets), primers, threads=2, **options)) == whole
    minus = [product for product in whole if product.strand == "-"]
    assert list(pa.products(targets, primers, strand="reverse", **options)) == minus


@pytest.mark.parametrize("flip", [str, reverse_complement])
def test_tails_and_every_rotation_of_a_circle(flip):
    circle = flip(AMPLICON + "ACCA" * 5)
    primers = "ttGAATTC" + M13[0], "aGGATCC" + M13[1]
    turned = [circle[at:] + circle[:at] for at in range(len(circle))]
    found = list(pa.products(turned, primers, anneal=17, circular=True))
    assert [product.sequence for product in found] == [f"ttGAATTC{AMPLICON}GGATCCt"] * len(circle)
    assert pickle.loads(pickle.dumps(found[40])) == found[40]


def test_overlapping_primers_go_round_a_circle_and_give_nothing_on_a_line():
    primers = AMPLICON[30:55], reverse_complement(AMPLICON[20:45])
    assert list(pa.products(AMPLICON, primers)) == []
    [product] = pa.products(AMPLICON, primers, circular=True)
    assert product.sequence == AMPLICON[30:] + AMPLICON[:45]


@pytest.mark.skipif(not HAS_CORE, reason="needs the compiled core")
def test_the_m13_primers_at_every_rotation_of_puc19():
    plasmid = next(pa.read(shared("data/plasmids/pUC19.gb"))).sequence
    turned = (plasmid[at:] + plasmid[:at] for at in range(len(plasmid)))
    found = [(p.target_start, p.sequence) for p in pa.products(turned, M13, circular=True)]
    assert found == [((378 - at) % 2686, plasmid[378:481]) for at in range(2686)]


@pytest.mark.skipif(not shutil.which("seqkit"), reason="needs seqkit")
@pytest.mark.parametrize(
    ("name", "primers"),
    [
        ("example_train_set.fa.gz", ("GTGYCAGCMGCCGCGGTAA", "GGACTACNVGGGTWTCTAAT")),
        ("example_train_set.fa.gz", ("CCTACGGGNGGCWGCAG", "GACTACHVGGGTATCTAATCC")),
        ("samPBprimers.fastq.gz", ("AGRGTTYGATYMTGGCTCAG", "RGYTACCTTGTTACGACTT")),
    ],
)
def test_16s_genes_give_the_products_of_seqkit(name, primers):
    path = shared(f"data/rrna/{name}")
    command = ["seqkit", "amplicon", "--bed", "-F", primers[0], "-R", primers[1]]
    output = subprocess.check_output(command, input=gzip.decompress(path.read_bytes()))
    rows = [line.split("\t") for line in output.decode().splitlines()]
    assert len(rows) > 40
    assert sorted(
        (p.target_id, p.strand, p.sequence) for p in pa.products(pa.read(path), primers)
    ) == (sorted((row[0], row[5], row[6]) for row in rows))


@pytest.mark.skipif(not HAS_CORE, reason="needs the compiled core")
@pytest.mark.parametrize("circular", ["--linear", "--circular"])
def test_memory_does_not_grow_with_the_products(circular, tmp_path, monkeypatch):
    monkeypatch.setattr(scan, "_MOST_LETTERS", 1)
    monkeypatch.setattr(blocks, "MOST_SCORED", 4000)
    peaks = []
    for copies in 1000, 1000, 4000:
        (tmp_path / "t").write_text(f">t\n{'GATTACACCTGTAATCC' * copies}\n")
        options = "--products", "--max-product=1000", circular, "--threads=1"
        tracemalloc.start()
        invoke("locate", tmp_path / "t", "GAYTRCN", *options, "-o", tmp_path / "out.bed")
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert (tmp_path / "out.bed").stat().st_size > 6_000_000
    assert peaks[2] - peaks[1] < 1_500_000


def test_products_stream():
    endless = iter(lambda: AMPLICON * 50, None)
    assert next(pa.products(endless, M13)).sequence == AMPLICON
    assert not deque(pa.products([], M13))


@pytest.mark.filterwarnings("ignore:.*order sheet's notation")
def test_the_formats_from_an_order_sheet(tmp_path):
    sheet = f"Name,Sequence,Scale\nrev,/5Phos/AAA{M13[1]},25nm\nfwd,5'-{M13[0]}-3',25nm\n"
    (tmp_path / "order.csv").write_text(sheet)
    circle = f">c\n{AMPLICON[50:]}CCCCC{AMPLICON[:50]}\n"
    options = "--patterns", tmp_path / "order.csv", "--products", "--anneal=17", "--circular"
    outputs = {
        format: invoke("locate", "-", *options, "-f", format, stdin=circle).stdout
        for format in ("table", "bed", "fasta", "json")
    }
    assert outputs["table"].splitlines()[1] == "c\trev\tfwd\t-\t56\t50\t103\t0\t0"
    assert outputs["bed"] == "c\t55\t105\trev+fwd\t0\t-\nc\t0\t50\trev+fwd\t0\t-\n"
    [record] = pa.read(io.StringIO(outputs["fasta"]))
    assert (record.id, record.sequence) == ("c:56-50(-)", "AAA" + reverse_complement(AMPLICON))
    assert json.loads(outputs["json"])["sequence"] == record.sequence
    primers = [pa.Record("rev", "", "AAA" + M13[1]), pa.Record("fwd", "", M13[0])]
    for format, output in outputs.items():
        found = pa.products(pa.read(io.StringIO(circle)), primers, anneal=17, circular=True)
        pa.write(found, written := io.StringIO(), format)
        assert written.getvalue() == output


@pytest.mark.parametrize("heading", ["Name,Forward primer,Reverse primer\n", ""])
def test_each_row_of_a_table_of_pairs_is_its_own_reaction(heading, tmp_path):
    rows = ("whole", *M13), ("inner", INSERT[:20], M13[1]), ("wrong", M13[0], INSERT[30:50])
    (tmp_path / "pairs.csv").write_text(heading + "".join(",".join(row) + "\n" for row in rows))
    found = invoke(
        "locate", "-", "--patterns", tmp_path / "pairs.csv", "--products", stdin=AMPLICON
    )
    assert [line.split()[1:6] for line in found.stdout.splitlines()[1:]] == [
        ["whole_F", "whole_R", "+", "1", "100"],
        ["inner_F", "inner_R", "+", "18", "100"],
    ]
    assert found.stderr.startswith("No product of wrong_F and wrong_R: they point the same way")


def test_the_scale_of_an_order_is_no_name():
    sheet = io.StringIO(f"Sequence,Scale,Purification\n{M13[0]},25nm,STD\n{M13[1]},100nm,HPLC\n")
    assert [record.id for record in pa.read(sheet)] == ["seq1", "seq2"]


@pytest.mark.parametrize(
    ("targets", "options", "message"),
    [
        ([M13[0] + INSERT], [], "No site for rev.\nHint: a primer with no site gives no product"),
        ([AMPLICON[50:] + AMPLICON[:50]], [], "No product of fwd and rev: they face apart in t0"),
        ([M13[0] + INSERT + M13[1]], [], "they point the same way in t0 (fwd at 1 on +, rev at 84"),
        ([AMPLICON], ["--max-product=99"], "but span 100 letters; say --max-product 100."),
        ([AMPLICON], ["--strand=reverse"], "but on the other --strand"),
        ([AMPLICON[:50], AMPLICON[50:]], [], "no other primer has a site in the same record"),
        (
            [AMPLICON[50:] + AMPLICON[:50]],
            ["--circular", "--max-product=99"],
            "meet round the circle only after 100 letters",
        ),
        ([AMPLICON, INSERT, AMPLICON * 2], [], "No product in 1 of 3 records."),
    ],
)
def test_why_there_is_no_product(targets, options, message):
    text = "".join(f">t{k}\n{letters}\n" for k, letters in enumerate(targets))
    primers = f">fwd\n{M13[0]}", f">rev\n{M13[1]}"
    assert message in invoke("locate", "-", *primers, "--products", *options, stdin=text).stderr


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--max-product 5", "has no use without --products"),
        ("--products --best", "leave out --best"),
        ("--products --pam NGG", "leave out --pam"),
        ("--products -f sam", "choose from table, bed, fasta, json"),
        ("--products -o out.sam", "a product is not written as .sam"),
        ("--products --alphabet protein", "--products is for DNA"),
    ],
)
def test_what_does_not_go_with_products(options, message, command):
    assert message in command("locate", "-", *M13, *options.split(), stdin=AMPLICON, status=(1, 2))
