"""Regions, PAMs, exact ends and tails, in the library and from the command."""

import random

import pytest
from commandline import invoke
from site_cases import brute_anchored, brute_sites, planted
from support import fuzz_seeds, random_letters

import pairalign as pa
from pairalign.jobs.locate import scan
from pairalign.sequences import reverse_complement

GUIDE = "GACGCATAAAGATGAGACGC"


def sites(*arguments, **options):
    found = pa.locate(*arguments, **options)
    return [(s.target_start, s.target_end, s.strand, s.distance) for s in found]


@pytest.fixture
def short_stretches(monkeypatch):
    monkeypatch.setattr(scan, "_FEWEST_LETTERS", 1)
    monkeypatch.setattr(scan, "_MOST_LETTERS", 1)


@pytest.mark.usefixtures("short_stretches")
@pytest.mark.parametrize("seed", fuzz_seeds(2))
@pytest.mark.parametrize(
    "ends",
    [
        {"pam": "NGG"},
        {"pam_before": "TTV"},
        {"exact_end": 2},
        {"pam": "RG", "exact_end": 3},
        {"pam": "G", "pam_before": "T"},
    ],
    ids=str,
)
def test_guides_and_primers_against_brute_force(ends, seed):
    rng, count = random.Random(f"{ends} {seed}"), 0
    for _ in range(10):
        query = random_letters(rng, rng.randint(4, 9), rng.choice(["AG", "ACGT", "ACGTR"]))
        limit, indels, circular = rng.randint(0, 3), rng.random() < 0.7, rng.random() < 0.3
        whole = "TTC" * ("pam_before" in ends) + query + "GGG"
        target = planted(rng, whole, limit, 60) + planted(rng, reverse_complement(whole), limit, 60)
        size, how = len(target), (query, limit, indels, circular)
        expected = [(a, b, "+", edits) for a, b, edits in brute_anchored(target, *how, **ends)]
        for a, b, edits in brute_anchored(reverse_complement(target), *how, **ends):
            expected.append((-b % size, -b % size + b - a, "-", edits))
        options = {"indels": indels, "circular": circular, **ends}
        for given in target, iter([target]):
            assert sorted(sites(given, query, limit, **options)) == sorted(expected)
        for site in pa.locate(target, query, limit, **options):
            assert site.aligned_query.replace("-", "") in (query, reverse_complement(query))
            assert site.mismatches + site.gaps == site.distance
        count += len(expected)
    assert count > 10


def test_a_pam_has_no_edits_and_is_no_part_of_the_site():
    target = f"CC{GUIDE}TGGCC{GUIDE}TGACC{reverse_complement('T' + GUIDE[1:] + 'AGG')}"
    assert sites(target, GUIDE, 1, pam="ngg") == [(2, 22, "+", 0), (55, 75, "-", 1)]
    assert sites(f"TTTA{GUIDE}TTTT{GUIDE}", GUIDE, pam_before="TTTV") == [(4, 24, "+", 0)]
    assert sites(f"CC{GUIDE}TG", GUIDE, 1, pam="NGG") == []


def test_a_site_is_not_listed_again_at_each_pam_nearby():
    assert sites(f"CC{GUIDE}GGGGGGG", GUIDE, 3, pam="NGG") == [(2, 22, "+", 0)]
    # Its own end has no PAM, so the site is the one with a bulge.
    assert sites(f"CC{GUIDE}ATGGCC", GUIDE, 1, pam="NGG") == [(2, 23, "+", 1)]


def test_an_exact_end_is_the_3_prime_end_on_both_strands():
    early, late = "T" + GUIDE[1:], GUIDE[:-2] + "AC"
    target = "CCC".join([early, late, reverse_complement(early), reverse_complement(late)])
    assert len(sites(target, GUIDE, 1)) == 4
    assert sites(target, GUIDE, 1, exact_end=3) == [(0, 20, "+", 1), (46, 66, "-", 1)]


def test_a_tail_is_left_unaligned():
    target = f"CC{GUIDE}CC{reverse_complement(GUIDE)}"
    found = list(pa.locate(target, ["TTTTT" + GUIDE, GUIDE[5:]], anneal=20))
    assert [(s.target_start, s.strand, s.query_start, s.query_end) for s in found] == [
        *((2, "+", 5, 25), (7, "+", 0, 15), (24, "-", 5, 25), (24, "-", 0, 15))
    ]
    assert all(site.aligned_query == site.aligned_target for site in found)


@pytest.mark.usefixtures("short_stretches")
@pytest.mark.parametrize("seed", fuzz_seeds(3))
def test_regions_against_brute_force(seed):
    rng = random.Random(seed)
    for first, last in (1, 10), (-30, -1), (5, -5), (20, 150), (-200, -40), (300, 400):
        query, limit, indels = random_letters(rng, 6), rng.randrange(3), rng.random() < 0.7
        targets = [planted(rng, query, limit, size) for size in (0, 7, 30, 200, 15)]
        expected = []
        for target in targets:
            places = range(len(target))[first - (first > 0) : (last + (last < 0)) or None]
            letters = target[places.start : places.stop]
            expected += sorted(
                (places.start + a, strand, places.start + b, edits)
                for strand, pattern in (("+", query), ("-", reverse_complement(query)))
                for a, b, edits, _ in brute_sites(letters, pattern, limit, indels)
            )
        for region in (first, last), f"{first}:{last}":
            found = sites(targets, query, limit, indels=indels, region=region)
            assert found == [(a, b, strand, edits) for a, strand, b, edits in expected]


@pytest.mark.parametrize(
    "region", ["3:9", "3-9", "3..9", " 3 : -3 ", ":9", "3:", "3:1,000", [3, 9]]
)
def test_ways_to_write_a_region(region):
    assert sites("CCGATTACACC", "GATTACA", region=region) == [(2, 9, "+", 0)]


def test_a_region_of_a_circle_and_a_pam_outside_it():
    circle = "GGAAAA" + GUIDE + "T"
    assert sites(circle, GUIDE, pam="NGG", circular=True, region="7:26") == [(6, 26, "+", 0)]
    assert sites(circle + "GG", GUIDE, pam="NGG", region="7:26") == [(6, 26, "+", 0)]
    assert sites(circle + "GG", GUIDE, pam="NGG", region="8:29") == []
    for region, count in ("1:-1", 1), ("2:-1", 0):
        assert len(sites("ACACCCCCGATT", "GATTACA", circular=True, region=region)) == count


def test_a_bad_letter_is_placed_in_the_whole_record():
    with pytest.raises(pa.InputError, match="'E' at position 7"):
        sites("ACGTACEGT", "ACG", region="5:9")
    with pytest.raises(pa.InputError, match="'é' at position 1"):
        sites("éCGTACGT", "ACG", region="5:9")
    assert sites("größe grün", "grün", alphabet="text", region="-4:-1") == [(6, 10, "+", 0)]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"region": "10:1"}, "region is 10:1, which is backwards; say 1:10"),
        ({"region": "-1:-30"}, "backwards; say -30:-1"),
        ({"region": "-30:10"}, "backwards.*say -30:-1"),
        ({"region": "0:10"}, "positions count from 1"),
        ({"region": "chr1:5-9"}, "give a first and a last position"),
        ({"region": "10"}, "give a first and a last position"),
        ({"pam": "NXG"}, "pam has 'X' at position 2, which is no base"),
        ({"pam_before": "TTT5"}, "before has '5' at position 4"),
        ({"pam": ""}, "give a few bases"),
        ({"pam": "NGG", "alphabet": "protein"}, "pam is for DNA"),
        ({"anneal": 0}, "at least 1"),
        ({"anneal": 2, "max_distance": 2}, "anneal keeps 2, would match everywhere"),
        ({"anneal": 5, "pam_before": "TTTV"}, "give only one"),
        ({"exact_end": -1}, "at least 0"),
    ],
    ids=str,
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(pa.InputError, match=message):
        pa.locate("ACGT", "GATTACA", **options)
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
    said = invoke("locate", "-", "GATTACA", *flags, stdin="ACGT", status=2).stderr
    assert flags[0].partition("=")[0] in said


def test_the_table_shows_each_pam():
    circle = f">c\nGCC{reverse_complement('TTTC' + GUIDE + 'AGG')}TTTA{GUIDE}CG\n"
    options = "--pam", "NGG", "--pam-before", "TTTV", "--circular"
    heading, *rows = invoke("locate", "-", GUIDE, *options, stdin=circle).stdout.splitlines()
    assert heading.split()[6:] == ["matched", "pam_before", "pam"]
    assert [row.split()[2:] for row in rows] == [
        ["-", "7", "26", "0", GUIDE, "TTTC", "AGG"],
        ["+", "35", "54", "0", GUIDE, "TTTA", "CGG"],
    ]


def test_hints_of_a_pam_in_the_pattern():
    def said(*options):
        return invoke("locate", "-", GUIDE + "NGG", *options, stdin=GUIDE + "TGG").stderr

    assert "move it to --pam NGG" in said("-k1")
    assert "leave theirs off" in said("--pam", "NGG")
    assert said() == said("-k1", "--exact-end", 3) == ""


def test_the_hint_at_a_region_and_its_effect():
    rng = random.Random(0)
    barcodes = [random_letters(rng, 10) for _ in range(2)]
    reads = ["G" + barcodes[0] + random_letters(rng, 80, "A") for _ in range(30)]
    strays = [
        "G" + barcodes[0][:-1] + "N" + "A" * (30 + k) + barcodes[1] + "A" * 30 for k in range(9)
    ]

    def run(records, *options):
        text = "".join(f">r{k}\n{letters}\n" for k, letters in enumerate(records))
        return invoke("locate", "-", *barcodes, "-k1", "--best", *options, stdin=text)

    assert "9 of 39 do not, and may be chance; --region 1:11 searches" in run(reads + strays).stderr
    flipped = list(map(reverse_complement, reads + strays))
    assert "--region -11:-1 searches" in run(flipped).stderr
    anywhere = ["A" * k + barcodes[0] + "A" * (80 - k) for k in range(80)]
    for records in reads, anywhere, reads + flipped[:20]:
        assert "--region" not in run(records).stderr
    kept = run(reads + strays, "--region", "1:11")
    assert {row.split()[1] for row in kept.stdout.splitlines()[1:]} == {barcodes[0]}
    assert "--region" not in kept.stderr
    assert "outside every record" in run(reads, "--region", "200:300").stderr
