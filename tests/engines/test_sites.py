"""The NumPy definition of sites against brute force, and the core against the definition."""

import itertools
import random

import numpy as np
import pytest
from site_cases import brute_sites, edited, found_sites, plans, planted, site_task
from support import Tally, fuzz_seeds, random_letters

import pairalign as pa
from pairalign.compiled import HAS_CORE, core
from pairalign.engines.sites import TargetStretch
from pairalign.engines.sites.native import NativeSiteEngine
from pairalign.engines.sites.reference import NumpySiteEngine
from pairalign.packed import Texts
from pairalign.sequences import reverse_complement

LEVELS = core.levels() if HAS_CORE else []
needs_core = pytest.mark.skipif(not HAS_CORE, reason="needs the compiled core")


def engines(task):
    return [NumpySiteEngine(task), *(NativeSiteEngine(task, level) for level in LEVELS)]


@pytest.mark.parametrize("circular", [False, True])
@pytest.mark.parametrize("indels", [True, False])
def test_all_tiny_inputs_against_brute_force(indels, circular):
    targets = ["".join(t) for size in range(6) for t in itertools.product("AC", repeat=size)]
    for query, limit in ("A", 0), ("AC", 1), ("AAC", 1), ("ACA", 2), ("CAAC", 2):
        expected = [
            (index, 0, *site)
            for index, target in enumerate(targets)
            for site in brute_sites(target, query, limit, indels, circular)
        ]
        for engine in engines(site_task([query], limit, indels)):
            assert found_sites(engine, targets, circular) == expected


@pytest.mark.parametrize("seed", fuzz_seeds(2))
def test_random_inputs_against_brute_force(seed):
    rng = random.Random(seed)
    for _ in range(40):
        letters = rng.choice(["AC", "ACGT", "ACGTacguNRYSWKMBDHVIX"])
        query = random_letters(rng, rng.randint(1, 10), letters)
        limit, indels, circular = rng.randrange(len(query)), rng.random() < 0.8, rng.random() < 0.3
        target = planted(rng, query, limit, rng.randint(1, 40), letters)
        expected = [(0, 0, *s) for s in brute_sites(target, query, limit, indels, circular)]
        for engine in engines(site_task([query], limit, indels)):
            assert found_sites(engine, [target], circular) == expected, (target, query, limit)


@needs_core
@pytest.mark.parametrize("seed", fuzz_seeds(1))
@pytest.mark.parametrize("length", [7, 15, 16, 17, 31, 32, 33, 63, 64, 65, 128, 129, 260])
def test_every_filter_gives_the_definitions_sites(length, seed):
    rng = random.Random(f"{length} {seed}")
    for indels in True, True, False:
        alphabet, letters = rng.choice(
            [("dna", "ACGT"), ("dna", "ACGT" * 5 + "NRYKMD"), ("protein", "ACDEFGHIKLMNPQRSTVWY")]
        )
        query = random_letters(rng, length, letters)
        limit, circular = rng.randint(0, length // rng.choice([3, 8])), rng.random() < 0.3
        targets = [planted(rng, query, limit, rng.randint(0, 4 * length), letters) for _ in "123"]
        task = site_task([query, query[1:]], limit, indels, "both", alphabet)
        expected = found_sites(NumpySiteEngine(task), targets, circular)
        for level, plan in itertools.product(LEVELS, [None, *plans(task)]):
            assert (
                found_sites(NativeSiteEngine(task, level, plan), targets, circular) == expected
            ), plan


@needs_core
@pytest.mark.parametrize(("length", "limit"), [(13, 3), (16, 1), (32, 9), (32, 16), (70, 10)])
def test_the_widest_and_narrowest_sites_at_every_place_in_a_lane(length, limit):
    """They reach back furthest, and move the end furthest from where a seed would put it."""
    query = random_letters(random.Random(length), length, "ABCDEFG")
    sites = [
        query[:at] + text + query[at + drop :]
        for at in (length // 3, length // 2, length - limit - 2)
        for text, drop in (("H" * limit, 0), ("", limit))
    ]
    task = site_task([query], limit, alphabet="protein")
    plain = NativeSiteEngine(task, plans=[[]])
    others = [NativeSiteEngine(task, *choice) for choice in itertools.product(LEVELS, plans(task))]
    for site, before in itertools.product(sites, range(40, 56)):
        targets = ["P" * before + site + "P" * 9]
        expected = found_sites(plain, targets)
        assert expected
        assert all(found_sites(engine, targets) == expected for engine in others)


@needs_core
@pytest.mark.parametrize("seed", fuzz_seeds(1))
def test_sites_do_not_depend_on_cuts(seed):
    rng = random.Random(seed)
    for _ in range(25):
        query = random_letters(rng, rng.choice([3, 6, 20, 70]), rng.choice(["AAAAC", "ACGT"]))
        limit, circular = rng.randint(0, len(query) // 3), rng.random() < 0.3
        targets = [planted(rng, query, limit, 150) + "A" * rng.choice([0, 90])]
        task = site_task([query], limit, rng.random() < 0.8)
        expected = found_sites(NumpySiteEngine(task), targets, circular)
        for plan in plans(task):
            cuts = range(rng.randint(1, 3), len(targets[0]), rng.choice([1, 17]))
            assert (
                found_sites(NativeSiteEngine(task, plans=plan), targets, circular, cuts) == expected
            )


@needs_core
@pytest.mark.parametrize("level", LEVELS)
@pytest.mark.parametrize(("length", "limit"), [(23, 3), (150, 12)])
def test_sites_packed_across_many_tiles(length, limit, level):
    rng = random.Random(length)
    query = random_letters(rng, length)
    copies = [edited(rng, query, limit) + "T" * rng.randrange(9) for _ in range(140_000 // length)]
    task = site_task([query], limit)
    for targets in ["".join(copies)], copies:
        expected = found_sites(NativeSiteEngine(task, level, [[]]), targets)
        assert len(expected) >= 0.99 * len(copies)
        assert found_sites(NativeSiteEngine(task, level), targets) == expected


def test_a_local_minimum_longer_than_a_tile_is_one_site():
    for engine in engines(site_task(["AAAAAAAAAC"], 1))[HAS_CORE:]:
        target = "G" + "A" * (140_000 if HAS_CORE else 140)
        assert found_sites(engine, [target]) == [(0, 0, 1, 11, 1, "9=1X")]


def test_a_limit_of_more_than_a_word():
    rng = random.Random(1)
    query = random_letters(rng, 300)
    targets = [planted(rng, query, 70, 900) + edited(rng, query, 70)]
    expected, *others = (found_sites(engine, targets) for engine in engines(site_task([query], 70)))
    assert expected
    assert all(other == expected for other in others)


@pytest.mark.parametrize("limit", [0, 5])
def test_a_site_that_has_used_up_its_edits_before_the_next_word(limit):
    query = random_letters(random.Random(2), 192, "ACG")
    target = "T" * (70 + limit) + query[limit:]
    for engine in engines(site_task([query], limit)):
        assert [site[2:5] for site in found_sites(engine, [target])] == [(70, 262, limit)]


ENDS = [
    {"pam": "NGG"},
    {"pam_before": "TV"},
    {"exact_end": 1},
    {"pam": "AGGNNNNNNNN", "pam_before": "A"},
    {"pam": "N", "pam_before": "R", "exact_end": 2},
    {"pam_before": "N", "exact_end": 99},
]


@needs_core
@pytest.mark.parametrize("seed", fuzz_seeds(1))
@pytest.mark.parametrize("ends", ENDS, ids=str)
def test_anchored_sites_under_every_filter_and_cut(ends, seed):
    rng = random.Random(f"{ends} {seed}")
    for _ in range(12):
        query = random_letters(rng, rng.choice([2, 5, 8, 20, 70]), rng.choice(["AAG", "ACGT"]))
        limit, circular = rng.randint(1, min(len(query) - 1, 4)), rng.random() < 0.3
        whole = "TA" + query + "AGG"
        copies = [whole, reverse_complement(whole)]
        targets = ["".join(planted(rng, copy, limit, rng.choice([3, 60])) for copy in copies)]
        task = site_task([query], limit, rng.random() < 0.8, "both", **ends)
        expected = found_sites(NumpySiteEngine(task), targets, circular)
        for plan in [None, *plans(task)]:
            engine = NativeSiteEngine(task, rng.choice(LEVELS), plan)
            cuts = range(rng.randint(1, 3), len(targets[0]), rng.choice([1, 17, 999]))
            assert found_sites(engine, targets, circular, cuts) == expected, (query, targets)
        for level in LEVELS * any(name.startswith("pam") for name in ends):
            engine = NativeSiteEngine(task, level, by_pam=True)
            assert found_sites(engine, targets, circular, cuts) == expected, (query, targets)


@needs_core
@pytest.mark.parametrize("indels", [True, False])
@pytest.mark.parametrize("limit", range(7))
def test_anchored_sites_by_their_pams_across_many_tiles(limit, indels):
    rng = random.Random(limit)
    guides = [random_letters(rng, length, "ACGT" * 9 + "RN") for length in (20, 17, 40)]
    parts = [
        "TTA" + edited(rng, rng.choice(guides), limit) + "TGG" + "G" * rng.randrange(40)
        for _ in range(1400)
    ]
    parts = [rng.choice([part, reverse_complement(part)]) for part in parts]
    for ends, targets in ({"pam": "NGG"}, ["".join(parts)]), ({"pam_before": "TTV"}, parts):
        task = site_task(guides, limit, indels, "both", **ends)
        expected = found_sites(NativeSiteEngine(task, plans=[[]] * 6), targets)
        assert expected
        for level in LEVELS:
            assert found_sites(NativeSiteEngine(task, level, by_pam=True), targets) == expected


@needs_core
@pytest.mark.parametrize("circular", [False, True])
@pytest.mark.parametrize("length", [20, 70])
def test_the_widest_and_narrowest_anchored_sites(length, circular):
    guide = random_letters(random.Random(length), length, "AG")
    task = site_task([guide], 2, strand="both", pam="CC")
    for text, drop in ("TT", 0), ("", 2):
        line = f"TTTT{guide[:9]}{text}{guide[9 + drop :]}CCTTTT"
        for targets in [line], [reverse_complement(line)]:
            expected = found_sites(NumpySiteEngine(task), targets, circular)
            assert [site[4] for site in expected] == [2]
            for by_pam, cut in itertools.product([False, True], range(1, len(line))):
                engine = NativeSiteEngine(task, by_pam=by_pam)
                assert found_sites(engine, targets, circular, [cut]) == expected


@needs_core
def test_many_guides_look_only_beside_their_pam():
    rng, tally = random.Random(0), Tally()
    stretch = TargetStretch(Texts.of([random_letters(rng, 200_000)]), np.array([False]), 0, 200_000)
    guides = [random_letters(rng, 20) for _ in range(10)]
    NativeSiteEngine(site_task(guides, 3, pam="NGG")).find(stretch, tally)
    assert set(+tally.cells) == {"PAM filter"}


def test_a_byte_with_no_code_is_reported():
    stretch = TargetStretch(Texts.of(["ACGT" * 50 + "E" + "ACGT" * 50]), np.array([False]), 0, 401)
    for engine in engines(site_task(["ACGT"], 1)):
        assert engine.find(stretch, pa.Monitor()) is None


@needs_core
@pytest.mark.parametrize(("length", "limit"), [(12, 0), (23, 3), (23, 5), (100, 15), (1000, 100)])
def test_the_filter_spares_nearly_all_of_a_random_target(length, limit):
    rng, tally = random.Random(0), Tally()
    stretch = TargetStretch(Texts.of([random_letters(rng, 200_000)]), np.array([False]), 0, 200_000)
    NativeSiteEngine(site_task([random_letters(rng, length)], limit)).find(stretch, tally)
    assert tally.cells["site filter"] > 0
    assert tally.cells["sites"] <= 200_000 * length // 20


@needs_core
@pytest.mark.parametrize(("length", "limit"), [(13, 3), (32, 9)])
def test_the_widest_sites_across_an_origin_and_a_cut(length, limit):
    query = random_letters(random.Random(length), length, "ABCDEFG")
    site = query[: length // 2] + "H" * limit + query[length // 2 :]
    task = site_task([query], limit, alphabet="protein")
    for plan in plans(task):
        engine = NativeSiteEngine(task, plans=plan)
        for at in range(1, len(site)):
            circle = site[at:] + "P" * 99 + site[:at]
            assert [s[2:5] for s in found_sites(engine, [circle], True)] == [
                (len(circle) - at, len(circle) - at + len(site), limit)
            ]
            line = "P" * 99 + site + "P" * 9
            found = found_sites(engine, [line], cuts=[99 + at])
            assert [s[2:5] for s in found] == [(99, 99 + len(site), limit)]
