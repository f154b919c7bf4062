import itertools
import random

import pytest
from support import mutated, random_letters, rescored, shared

import pairalign as pa
from pairalign.aligner import setup_of
from pairalign.alignment.paths import Paths
from pairalign.engines.chains import Sampling
from pairalign.engines.parallel.threads import Threads
from pairalign.jobs.overlaps import NOISY_READS
from pairalign.jobs.overlaps.candidates import choose_sampling, find_candidates
from pairalign.jobs.overlaps.ends import poor_ends
from pairalign.packed.listed import Listed
from pairalign.sequences import reverse_complement


def letters(length, seed):
    return random_letters(random.Random(seed), length)


def simulate(genome, count, lengths, error, seed=0):
    """Reads from both strands, and where each lies."""
    rng, reads, places = random.Random(seed), [], []
    for _ in range(count):
        length = rng.randrange(*lengths)
        start = rng.randrange(len(genome) - length)
        read = mutated(rng, genome[start : start + length], error)
        reads.append(rng.choice([str, reverse_complement])(read))
        places.append((start, start + length))
    return reads, places


def true_pairs(places, least):
    pairs = itertools.combinations(enumerate(places), 2)
    return {(i, j) for (i, a), (j, b) in pairs if min(a[1], b[1]) - max(a[0], b[0]) >= least}


def pairs_of(overlaps):
    return {(int(found.target_id), int(found.query_id)) for found in overlaps}


def candidates(reads, k=13):
    found = find_candidates(
        Threads(1),
        setup_of(pa.Aligner()).engine,
        Listed(reads, "read"),
        Sampling(k, 1),
        100,
        [0, 1],
    )
    return set(zip(found.targets.tolist(), found.queries.tolist(), strict=True))


GENOME = letters(12_000, seed=0)


@pytest.mark.parametrize("exhaustive", [False, True])
@pytest.mark.parametrize("strand", "+-")
@pytest.mark.parametrize(
    ("first", "second", "in_first", "in_second"),
    [
        ((0, 2000), (1200, 2900), (1200, 2000), (0, 800)),
        ((1200, 2900), (0, 2000), (0, 800), (1200, 2000)),
        ((0, 3000), (1000, 1700), (1000, 1700), (0, 700)),
        ((1000, 1700), (0, 3000), (0, 700), (1000, 1700)),
        ((0, 500), (0, 500), (0, 500), (0, 500)),
    ],
)
def test_dovetails_and_containments(first, second, in_first, in_second, strand, exhaustive):
    target, query = GENOME[slice(*first)], GENOME[slice(*second)]
    if strand == "-":
        query = reverse_complement(query)
        in_second = len(query) - in_second[1], len(query) - in_second[0]
    [found] = pa.overlap([target, query], exhaustive=exhaustive)
    assert (found.target_start, found.target_end) == in_first
    assert (found.query_start, found.query_end) == in_second
    assert (found.strand, found.cigar) == (strand, f"{in_first[1] - in_first[0]}=")


def test_noisy_reads_give_the_true_pairs_and_the_exhaustive_alignments(tiny_blocks):
    reads, places = simulate(GENOME, 24, (1000, 3000), 0.12)
    found = list(pa.overlap(reads, threads=2))
    assert len(true_pairs(places, 600)) > 40
    assert true_pairs(places, 600) <= pairs_of(found) <= true_pairs(places, 400)
    assert found == list(pa.overlap(reads, exhaustive=True))
    for a in found:
        assert a == pa.align(
            a.target_record, a.query_record, NOISY_READS, mode="semiglobal", strand="both"
        )
        rows = a.aligned_target.replace("-", ""), a.aligned_query.replace("-", "")
        assert a.score == rescored(
            *rows, a.cigar, lambda x, y: 2 if x == y else -3, lambda k: 3 * k
        )


def test_the_settings_for_short_accurate_reads():
    reads, places = simulate(GENOME[:4000], 200, (150, 151), 0.002)
    found = pairs_of(pa.overlap(reads, "dna", min_length=40, min_identity=0.95))
    assert true_pairs(places, 45) <= found <= true_pairs(places, 38)


def test_the_thresholds_are_inclusive():
    changed = "".join("N" if k % 20 == 10 else base for k, base in enumerate(GENOME[400:1400]))
    reads = [GENOME[:1000], changed]
    assert len(list(pa.overlap(reads, min_length=600, min_identity=0.95))) == 1
    assert not list(pa.overlap(reads, min_length=601, min_identity=0.95))
    assert not list(pa.overlap(reads, min_length=600, min_identity=0.951))


def test_one_strand_can_be_asked_for():
    reads = [GENOME[:1500], GENOME[600:2100], reverse_complement(GENOME[300:1800])]
    assert pairs_of(pa.overlap(reads, strand="forward")) == {(0, 1)}
    assert pairs_of(pa.overlap(reads, strand="reverse")) == {(0, 2), (1, 2)}


def test_case_and_rna_make_no_difference():
    query = reverse_complement(GENOME[600:2100]).replace("T", "U").lower()
    [found] = pa.overlap([GENOME[:1500], query])
    assert (found.cigar, found.strand) == ("900=", "-")


@pytest.mark.parametrize("exhaustive", [False, True])
def test_a_shared_repeat_is_no_overlap(exhaustive):
    def overlaps(repeat, flank, **options):
        reads = [letters(flank, n) + GENOME[:repeat] + letters(flank, n + 10) for n in (1, 2)]
        return len(list(pa.overlap(reads, exhaustive=exhaustive, **options)))

    assert (overlaps(1000, 100), overlaps(1000, 200)) == (1, 0)
    assert (overlaps(12_000, 1200), overlaps(12_000, 1200, max_overhang=1500)) == (0, 1)


def test_a_repeat_with_more_kmers_does_not_hide_the_true_overlap():
    repeat, noisy = letters(600, seed=1), mutated(random.Random(1), GENOME[:900], 0.15)
    first = letters(3000, 2) + repeat + letters(3000, 3) + GENOME[:900]
    second = noisy + letters(3000, 4) + repeat + letters(3000, 5)
    [found] = pa.overlap([first, second])
    assert (found.target_end, found.query_start) == (len(first), 0)
    assert abs(found.target_start - 6600) < 20


def test_an_overlap_that_leaves_its_region_is_aligned_whole():
    # Every tenth letter is changed before the insertion, so no k-mer sees that diagonal.
    blind = "".join("N" if k % 10 == 0 else base for k, base in enumerate(GENOME[1000:2000]))
    reads = [GENOME[:4000], blind + GENOME[2150:5000]]
    [found] = pa.overlap(reads)
    assert found.target_start in (1000, 1001)
    assert [found] == list(pa.overlap(reads, exhaustive=True))


def test_an_overlap_that_fails_within_its_region_is_aligned_whole():
    # The region starts near letter 1,450, where the reads are unrelated for a while.
    start = GENOME[1000:1450] + letters(400, seed=1) + GENOME[1850:3400]
    blind = "".join("N" if k % 10 == 0 else base for k, base in enumerate(start))
    [found] = pa.overlap([GENOME[:6000], blind + GENOME[4000:7000]], max_overhang=100)
    assert found.target_start in (1000, 1001)


def test_the_filter_misses_what_has_no_kmer_and_exhaustive_does_not():
    blind = "".join("N" if k % 10 == 0 else base for k, base in enumerate(GENOME[:800]))
    assert not list(pa.overlap([GENOME[:800], blind]))
    assert list(pa.overlap([GENOME[:800], blind], exhaustive=True))
    assert list(pa.overlap([GENOME[:800], blind], k=9))


def test_low_complexity_and_common_repeats_make_no_candidates():
    plain = [
        letters(300, n) + "A" * 200 + "N" * 99 + "CAG" * 70 + letters(300, -n - 99)
        for n in range(30)
    ]
    assert len(candidates(plain)) < 5
    reads, places = simulate(GENOME, 100, (500, 600), 0)
    adapter = letters(40, seed=7)
    assert len(candidates([adapter + read for read in reads]) - true_pairs(places, 1)) < 5


@pytest.mark.parametrize("engine", ["auto", "numpy"])
def test_unknown_letters_are_no_sign_of_an_overlap(engine):
    rng = random.Random(1)
    adapter, first, second = (random_letters(rng, length) for length in (12, 80, 80))
    masked = [first + adapter + "N" * 60, adapter + "N" * 60 + second]
    for reads in ["N" * 30] * 2, masked:
        assert not list(pa.overlap(reads, min_length=20, engine=engine))


def test_deep_coverage_is_not_taken_for_a_repeat():
    reads = [mutated(random.Random(n), GENOME[:300], 0.01) for n in range(200)]
    assert len(candidates(reads)) == 200 * 199 // 2


def test_indexing_the_reads_in_parts_changes_nothing(monkeypatch):
    reads, _ = simulate(GENOME, 30, (1000, 3000), 0.05)
    whole = list(pa.overlap(reads))
    monkeypatch.setattr("pairalign.jobs.overlaps.candidates._MOST_INDEXED", 9000)
    assert list(pa.overlap(reads)) == whole != []


def test_the_filters_work_grows_with_the_overlaps_not_with_the_pairs():
    for count in 100, 1600, 10**6:
        k = choose_sampling(1000 * count, 500, 0.61, None).k
        assert 1000 * count / 4**k <= 1 / 16
    reads = [letters(1000, seed) for seed in range(1600)]
    assert len(candidates(reads, choose_sampling(1_600_000, 500, 0.61, None).k)) < 50


@pytest.mark.parametrize("exhaustive", [False, True])
@pytest.mark.parametrize("reads", [[], [GENOME], ["", "A"], ["N" * 20, "A" * 20], ["AC", "GG"]])
def test_nothing_to_find(reads, exhaustive):
    assert not list(pa.overlap(reads, min_length=2, exhaustive=exhaustive))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"min_identity": 95}, "share from 0 to 1"),
        ({"min_identity": float("nan")}, "share from 0 to 1"),
        ({"min_length": 0}, "min_length must be"),
        ({"max_overhang": -1}, "max_overhang must be"),
        ({"k": 32}, "at most 31"),
        ({"mode": "local"}, "need mode 'semiglobal'"),
        ({"scoring": "edit"}, "rewards matches"),
        ({"reads": ["ACGT", "ACEGT"]}, "read '1' has 'E' at position 3"),
        ({"reads": "ACGT"}, "list of read sequences"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(pa.InputError, match=message):
        pa.overlap(**{"reads": [GENOME]} | options)


def test_real_noisy_reads_overlap_as_their_places_on_the_genome_say():
    [genome] = pa.read(shared("data/reads/lambda_reference.fasta.gz"))
    reads = list(itertools.islice(pa.read(shared("data/reads/lambda_ont.fastq.gz")), 25))
    mapper = pa.Aligner(NOISY_READS, mode="infix", strand="both")
    mapped = [a for a in mapper.align_many([genome] * 25, reads) if a.identity > 0.7]
    places = [(a.target_start, a.target_end) for a in mapped]
    found = pairs_of(pa.overlap([a.query for a in mapped]))
    assert len(true_pairs(places, 2000)) > 20
    assert true_pairs(places, 2000) <= found <= true_pairs(places, 1)


def test_poor_ends_are_found_in_bulk():
    cigars = ["5=", "1=3X90=", "90=4I3=", "40=30X40=", "9X1=5X100=3X"]
    paths = Paths.of([(0, cigar, 0, 0, 0, 0) for cigar in cigars])
    assert poor_ends(paths, 50).tolist() == [[0, 0], [4, 0], [0, 7], [0, 0], [15, 3]]
    assert poor_ends(Paths.of([]), 50).tolist() == []


def test_free_ends_that_equal_semiglobal_are_taken():
    reads = ["TTTTTTGATTACAGGCTCAACGTAGC", "GATTACAGGCTCAACGTAGCCCCC"]
    mode = pa.FreeEnds(target_start=True, target_end=True, query_start=True, query_end=True)
    assert [found.cigar for found in pa.overlap(reads, min_length=20, mode=mode)] == ["20="]
