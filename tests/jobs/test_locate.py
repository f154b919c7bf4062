"""`pa.locate`: what it takes, what it gives, and in which order."""

import io
import pickle
import random
import subprocess
import sys

import pytest
from commandline import invoke
from site_cases import brute_sites, planted
from support import fuzz_seeds, random_letters, shared

import pairalign as pa
from pairalign.engines.sites import Sites
from pairalign.jobs.locate import scan
from pairalign.limits import MAX_PATTERN_LENGTH, MAX_SITE_DISTANCE
from pairalign.sequences import reverse_complement


def sites(*arguments, **options):
    return [(s.target_start, s.strand, s.cigar) for s in pa.locate(*arguments, **options)]


@pytest.mark.parametrize("seed", fuzz_seeds(4))
def test_order_and_sites_do_not_depend_on_cuts_or_threads(seed, monkeypatch):
    rng = random.Random(seed)
    queries = [random_letters(rng, 5, "AAAC"), random_letters(rng, 8, "ACGTR"), "AAAAC"]
    limit, indels, circular = rng.randrange(3), seed % 4 > 0, seed % 3 == 0
    letters = [
        planted(rng, rng.choice(queries), limit, size) + "A" * rng.choice([0, size // 2])
        for size in (4, 250, 0, 30, 200)
    ]
    expected = sorted(
        (str(number), start, index, strand, end, distance, cigar)
        for number, target in enumerate(letters)
        for index, query in enumerate(queries)
        for strand, pattern in (("+", query), ("-", reverse_complement(query)))
        for start, end, distance, cigar in brute_sites(target, pattern, limit, indels, circular)
    )
    targets = [pa.Record(str(number), "", target) for number, target in enumerate(letters)]
    named = [pa.Record(str(index), "", query) for index, query in enumerate(queries)]
    monkeypatch.setattr(scan, "_FEWEST_LETTERS", 1)
    for size, threads in (10**6, 1), (1, 1), (97, 3):
        monkeypatch.setattr(scan, "_MOST_LETTERS", size)
        options = {"indels": indels, "circular": circular, "threads": threads}
        assert expected == [
            (
                s.target_id,
                s.target_start,
                int(s.query_id),
                s.strand,
                s.target_end,
                s.distance,
                s.cigar,
            )
            for s in pa.locate(iter(targets), named, limit, **options)
        ]


def test_the_16s_primers_in_the_chloroplast():
    genome = pa.read(shared("data/genomes/NC_000932.gb.gz"))
    found = sites(genome, ["GTGYCAGCMGCCGCGGTAA", "GGACTACNVGGGTWTCTAAT"])
    assert [f"{start + 1}{strand}" for start, strand, _ in found] == [
        *("101474+", "101746-", "136884+", "137157-")
    ]


def test_the_rules_of_a_site():
    assert sites("AAAA", "AA", strand="forward") == [(k, "+", "2=") for k in range(3)]
    assert sites("CCGATTACTCC", "GATTACA", 1) == [(2, "+", "6=1X")]
    assert sites("TTGAATTCTT", "GAATTC") == [(2, "+", "6="), (2, "-", "6=")]
    assert sites("TTGAATTCTT", "GAATTC", strand="reverse") == [(2, "-", "6=")]
    assert sites("NNNNNNNNNN", "GAATRC", 2) == []
    assert [sites("CAuRNC", q, strand="forward") for q in ("ATRI", "aUDN", "ATAN", "ATRV")] == [
        *([(1, "+", "4=")], [(1, "+", "4=")], [], [])
    ]


def test_a_site_across_the_origin_is_a_whole_alignment():
    assert sites("ACACCCCCGATT", "GATTACA") == []
    (site,) = pa.locate("ACACCCCCGATT", "GATTCCA", 1, circular=True)
    assert (site.target_start, site.target_end, site.target) == (8, 15, "ACACCCCCGATT")
    assert (site.aligned_target, site.to_biopython()[0]) == ("GATTACA", "GATTACA")
    assert pickle.loads(pickle.dumps(site)) == site


def test_a_file_says_which_records_are_circles():
    text = (
        "LOCUS       p   12 bp    DNA   {} SYN 01-JAN-2000\nORIGIN\n        1 acacccccga tt\n//\n"
    )
    for topology, circular, count in (
        ("circular", None, 1),
        ("circular", False, 0),
        ("linear", None, 0),
    ):
        targets = pa.read(io.StringIO(text.format(topology)))
        assert len(sites(targets, "GATTACA", circular=circular)) == count


def test_proteins_and_text_have_one_strand_and_no_codes():
    assert sites("MNAGTCX*", ["NAG", "GAC", "NNN", "cx*"], alphabet="protein") == [
        *((1, "+", "3="), (5, "+", "3="))
    ]
    found = pa.locate("Größe – die GRÖSSE, 大きい", ["größe", "e, 大", "é"], alphabet="text")  # noqa: RUF001
    assert [(s.target_start, s.aligned_target) for s in found] == [(0, "Größe"), (17, "E, 大")]


def test_targets_stream_and_nothing_gives_nothing():
    endless = iter(lambda: "CCGATTACACC" * 100, None)
    assert next(pa.locate(endless, b"GATTACA")).target_start == 2
    assert sites([], "ACGT") == sites("", "ACGT", circular=True) == sites("ACGT", []) == []


def test_a_monitor_can_stop_the_work():
    class Stop(pa.Monitor):
        def update(self, done, total):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        sites("A" * 10**7, "A" * 50_000 + "C", 2000, monitor=Stop())


@pytest.mark.parametrize(
    ("queries", "options", "message"),
    [
        ("", {}, "is empty"),
        ("ACG", {"max_distance": 3}, "would match everywhere; lower it to 2 or less"),
        ("ACG", {"max_distance": -1}, "at least 0"),
        ("ACG", {"max_distance": 0.5}, "whole number"),
        ("ACEG", {}, "'E' at position 3, which is not a nucleotide.*alphabet to protein"),
        ("AC-G", {}, "marks a gap"),
        ("N[ST]", {"alphabet": "protein"}, "'\\[' at position 2, which is not an amino acid"),
        ("AéG", {"alphabet": "protein"}, "'é' at position 2"),
        ("ACG", {"alphabet": "protien"}, "Did you mean 'protein'"),
        ("ACG", {"strand": "minus"}, "unknown strand"),
        ("ACG", {"strand": "reverse", "alphabet": "text"}, "no reverse strand"),
        ("ACG", {"threads": 0}, "at least 1"),
        ("A" * (MAX_PATTERN_LENGTH + 1), {}, "past the limit of 100,000"),
        ("A" * 6000, {"max_distance": MAX_SITE_DISTANCE + 1}, "past the limit of 5,000"),
        ("".join(map(chr, range(0x4E00, 0x4E79))), {"alphabet": "text"}, "more than 120"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_bad_arguments_are_refused_at_the_call(queries, options, message):
    with pytest.raises(pa.InputError, match=message):
        pa.locate("ACGT", queries, **options)


def test_a_bad_letter_of_a_target_is_placed():
    with pytest.raises(pa.InputError, match="target at index 1 has 'é' at position 81") as caught:
        sites(["ACGT", "ACGT" * 20 + "é"], "ACG")
    assert (caught.value.role, caught.value.index, caught.value.position) == ("target", 1, 80)


def test_a_local_minimum_round_the_origin_gives_its_site_in_order(monkeypatch):
    # The minimum starts at the circle's last letter, and is free of gaps only after the origin.
    circle = "AGGCCGCA" + "ATGTCC" * 40 + "GCGGAG"
    whole = sites([circle] * 2, "ATGT", 2, strand="forward", circular=True)
    assert whole[:2] == [(0, "+", "1=1X1=1X"), (8, "+", "4=")]
    monkeypatch.setattr(scan, "_FEWEST_LETTERS", 1)
    monkeypatch.setattr(scan, "_MOST_LETTERS", 50)
    assert sites((circle,) * 2, "ATGT", 2, strand="forward", circular=True) == whole


@pytest.mark.parametrize("options", [["--circular"], ["--best"]])
def test_a_long_record_does_not_hold_its_sites(options, tmp_path, monkeypatch):
    (tmp_path / "long.fa").write_text(f">long\n{'GATTACAC' * 5000}\n")
    arguments = "locate", tmp_path / "long.fa", "GATTACA", "GATTCCA", "-k1", *options
    whole, joined, sizes = invoke(*arguments), Sites.joined, []

    def counted(parts):
        sizes.append(sum(len(part.starts) for part in parts))
        return joined(parts)

    monkeypatch.setattr(scan, "_MOST_LETTERS", 1)
    monkeypatch.setattr(Sites, "joined", counted)
    assert invoke(*arguments) == whole
    assert 1000 < max(sizes) < 2000


def test_a_stream_that_was_begun_still_knows_its_circles():
    entry = "LOCUS       p   12 bp    DNA   circular\nORIGIN\n        1 acacccccga tt\n//\n"
    targets = pa.read(io.StringIO(entry * 3))
    next(targets)
    assert sites(targets, "GATTACA") == [(8, "+", "7=")] * 2


@pytest.mark.parametrize("circular", [False, True])
def test_a_few_short_targets_give_what_a_stream_of_them_does(circular):
    rng = random.Random(0)
    queries = ["AAGTR", pa.Record("second", "", "GAATTC")]
    targets = [planted(rng, "GAATTC", 1, 90), "", pa.Record("t", "", planted(rng, "AAGTA", 1, 70))]
    found = list(pa.locate(targets, queries, 1, circular=circular))
    assert len(found) > 10
    assert found == list(pa.locate(iter(targets), queries, 1, circular=circular))


def test_without_the_core():
    script = """
import sys
sys.modules["pairalign._core"] = None
import pairalign as pa
print([site.cigar for site in pa.locate("CCGATTACATGGCC", "GATTACA", 1, pam="NGG")])
print([product.length for product in pa.products("GATTACATTCGGACT", ["GATTAC", "AGTCCG"])])
"""
    output = subprocess.check_output([sys.executable, "-Wignore", "-c", script], text=True)
    assert output.split() == ["['7=']", "[15]"]
