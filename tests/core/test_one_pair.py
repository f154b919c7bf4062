"""Myers's words and blocks, and stripes, at their thresholds; the memory of wavefronts."""

import random
import subprocess
import sys
from itertools import product

import pytest
from kernel_cases import AMINO_ACIDS, QUIET
from support import TIE_RULES, Tally, fuzz_seeds, mutated, random_letters

import pairalign as pa
from pairalign.engines.encoding import Encoder
from pairalign.engines.native import NativeEngine, levels
from pairalign.engines.reference import NumpyEngine
from pairalign.options import Options

EDIT = pa.Scoring.preset("edit")


def kernels_run(target, query, scoring, kernel, reference=None, **options):
    """Check the path and the score at every level, and tell which kernels found the path."""
    task = Options(threads=1, **options).task(scoring)
    codes = [Encoder(scoring).encode(letters, "sequence") for letters in (target, query)]
    other = NativeEngine(task, kernel=reference) if reference else NumpyEngine(task)
    expected, tally = other.align(*codes, QUIET), Tally()
    for level in levels():
        engine = NativeEngine(task, level, kernel)
        assert engine.align(*codes, tally) == expected, level
        assert engine.score(*codes, QUIET) == expected[0], level
    return set(tally.cells)


@pytest.mark.parametrize("mode", ["global", "semiglobal", "infix", "overlap"])
@pytest.mark.parametrize("length", [1, 63, 64, 65, 128, 129, 192, 193, 256, 257])
def test_myers_words_hold_either_sequence(mode, length):
    rng = random.Random(length)
    short = random_letters(rng, length, "AC")
    long = random_letters(rng, 150, "AC") + mutated(rng, short, 0.1) + random_letters(rng, 150)
    for pair in (short, long), (long, short):
        ran = kernels_run(*pair, EDIT, "myers-words", mode=mode, ties=rng.choice(TIE_RULES))
        assert ran == {"myers words" if length <= 256 else "myers tiles"}


@pytest.mark.parametrize("ties", TIE_RULES)
@pytest.mark.parametrize("excess", [0, 1, 2, 7, 55, 56, 57])
def test_the_myers_band_proves_no_more_than_it_covers(excess, ties):
    """A detour to either side of the band's edge, alone and against a straight way."""
    margin = (56 - excess) // 2
    shared = random_letters(random.Random(excess), 200, "ACGT")
    for detour in range(max(margin - 1, 0), margin + 3):
        pair = "X" * detour + shared, shared + "Y" * (detour + excess)
        for target, query in pair, pair[::-1], (pair[0][::-1], pair[1][::-1]):
            ran = kernels_run(target, query, EDIT, "myers-band", "full", ties=ties)
            assert (ran == {"myers band"}) == (detour <= margin)
        # Here the straight way costs as much as the detour, so the tie rule decides.
        for spare in -1, 0, 1:
            run = 2 * detour + spare
            middle = "".join("A" * 4 + letter for letter in shared[: max(run, 0) // 2])
            pair = "A" * detour + middle + "A" * 40, middle + "A" * (40 + detour + excess)
            kernels_run(*pair, EDIT, "myers-band", "full", ties=ties)
            kernels_run(*pair[::-1], EDIT, "myers-band", "full", ties=ties)


@pytest.mark.parametrize("seed", fuzz_seeds(6))
def test_the_sliding_word_gives_a_real_bound(seed):
    rng = random.Random(seed)
    for _ in range(12):
        target = random_letters(rng, rng.randint(1000, 3000), rng.choice(["AC", "ACGT"]))
        query = mutated(rng, target, rng.choice([0.02, 0.05, 0.12, 0.3]))
        at = rng.choice([0, len(query), rng.randrange(len(query))])
        pair = [target, query[:at] + random_letters(rng, rng.choice([0, 20, 70, 300])) + query[at:]]
        rng.shuffle(pair)
        for kernel in "auto", "hand-over", "myers-blocks":
            kernels_run(*pair, EDIT, kernel, "full", ties=rng.choice(TIE_RULES))


@pytest.mark.parametrize("ties", TIE_RULES)
@pytest.mark.parametrize("alphabet", ["AC", "ACGT", "ACGTN", AMINO_ACIDS, "AZ09~#"])
def test_myers_blocks_keep_every_optimal_path(ties, alphabet):
    """A bound at the very score makes the band as narrow as it can be, and gaps hug its edge."""
    rng, encoder = random.Random(ties + alphabet), Encoder(EDIT)
    for _ in range(40):
        lengths = [rng.choice([0, 0, 1, 63, 64, 65, 128, 191, 192, 700]) for _ in range(3)]
        head, middle, tail = (random_letters(rng, length, alphabet) for length in lengths)
        rate = rng.choice([0, 0, 0.02, 0.2])
        pair = [head + middle or "A", mutated(rng, middle, rate, alphabet) + tail or "C"]
        rng.shuffle(pair)
        codes = [encoder.encode(letters, "sequence") for letters in pair]
        expected = NativeEngine(Options(ties=ties).task(EDIT), kernel="full").align(*codes, QUIET)
        for min_score, level in product([None, expected.score, expected.score + 1], levels()):
            task, tally = Options(ties=ties, min_score=min_score).task(EDIT), Tally()
            found = NativeEngine(task, level, "myers-blocks").align(*codes, tally)
            assert found == (None if min_score == expected.score + 1 else expected), (
                pair,
                min_score,
            )
            assert "myers blocks" in tally.cells


@pytest.mark.parametrize(("match", "bits"), [(1, 8), (7, 8), (100, 16)])
def test_stripes_widen_just_in_time(match, bits):
    scoring = pa.Scoring(match, -3, 2, 1)
    room_below = 3 + (2 + 1) + 1
    fitting = ({8: 255, 16: 32767}[bits] - room_below) // match - 1
    for length in fitting, fitting + 1, fitting + 2:
        letters = random_letters(random.Random(length), length)
        ran = kernels_run(letters, letters, scoring, "stripes", mode="local")
        assert (ran == {f"{bits}-bit stripes"}) == (length == fitting)


@pytest.mark.parametrize("length", [64, 130])
def test_a_gap_crosses_any_number_of_lanes(length):
    """The gap only just pays, so the scan must reach exactly as far as the best score allows."""
    rng = random.Random(length)
    scoring = pa.Scoring(1, -9, 0, 1)
    for gap in range(1, length // 3):
        head, tail = (random_letters(rng, gap + 1, letters) for letters in ("AC", "GT"))
        striped = ("X" * rng.randrange(2) + head + "X" * gap + tail).ljust(length + 2, "X")
        kernels_run(striped, head + tail, scoring, "stripes", "full", mode="local")
        kernels_run(head + tail, striped, scoring, "stripes", "full", mode="local")


@pytest.mark.parametrize("max_memory", [1, 100_000, "1G"])
@pytest.mark.parametrize("mode", ["local", "global", "semiglobal"])
def test_stripes_trace_a_long_gap_through_their_blocks(mode, max_memory):
    rng = random.Random(5)
    protein = random_letters(rng, 900, AMINO_ACIDS)
    pair = protein[:300] + protein[400:], mutated(rng, protein[:600] + protein[680:], 0.2)
    for target, query in pair, pair[::-1]:
        scoring = pa.Scoring.preset("protein")
        ran = kernels_run(
            target, query, scoring, "stripes", "full", mode=mode, max_memory=max_memory
        )
        assert ran == {"16-bit stripes"} or ran == {"8-bit stripes", "16-bit stripes"}


@pytest.mark.parametrize("mode", ["global", "local"])
@pytest.mark.parametrize("long_opening", [10, 11])
def test_stripes_leave_a_gap_of_the_second_piece_to_tiles(mode, long_opening):
    scoring = pa.Scoring(2, -4, 4, 3, gap_open2=long_opening, gap_extend2=1)
    for gap in range(1, 7):
        pair = "AC" * 10 + "T" * gap + "GA" * 10, "AC" * 10 + "GA" * 10
        ran = kernels_run(*pair, scoring, "stripes", mode=mode)
        assert any("tiles" in name for name in ran) == (4 + 3 * gap >= long_opening + gap)


@pytest.mark.parametrize("ties", TIE_RULES)
@pytest.mark.parametrize(
    "scoring", [EDIT, pa.Scoring(0, -4, 6, 2), pa.Scoring(0, -4, 6, 2, gap_open2=9, gap_extend2=1)]
)
def test_wavefronts_start_and_end_anywhere_in_the_target(scoring, ties):
    """Two letters give many ties, and a query may be longer than what is left of the target."""
    rng = random.Random(ties)
    for _ in range(60):
        target = random_letters(rng, rng.choice([1, 5, 17, 40, 150]), rng.choice(["AC", "ACGT"]))
        first, last = sorted(rng.choices(range(len(target) + 1), k=2))
        before, after = (random_letters(rng, rng.choice([0, 0, 3])) for _ in range(2))
        query = before + mutated(rng, target[first:last], rng.choice([0, 0.1])) + after or "A"
        ran = kernels_run(target, query, scoring, "wavefronts", mode="infix", ties=ties)
        assert ran == {"wavefronts"}


@pytest.mark.parametrize("ties", TIE_RULES)
@pytest.mark.parametrize(
    "scoring",
    [
        EDIT,
        pa.Scoring(2, -4, 4, 2),
        pa.Scoring(0, -9, 3, 1),
        pa.Scoring(0, -4, 6, 2, gap_open2=9, gap_extend2=1),
    ],
)
def test_near_copies_are_found_by_a_scan(scoring, ties):
    """A copy with every seed broken competes with one that keeps a seed, near it or far."""
    rng, scans = random.Random(ties), 0
    for _ in range(150):
        query = random_letters(rng, rng.choice([9, 18, 27, 40]))
        copies = [mutated(rng, query, rng.choice([0, 0.05, 0.1, 0.2])) for _ in range(2)]
        flanks = [random_letters(rng, rng.choice([0, 3, 200, 500])) for _ in range(3)]
        target = "".join([flanks[0], copies[0], flanks[1], copies[1], flanks[2]])
        scans += "scanned seeds" in kernels_run(
            target, query, scoring, "auto", "full", mode="infix", ties=ties
        )
    assert scans > 50


@pytest.mark.parametrize("ties", TIE_RULES)
def test_near_copies_leave_nothing_to_spare(ties):
    """Three seeds of eight letters allow two edits."""
    query = "ACDEFGHIKLMNPQRSTVWYBJOU"
    flank = "X" * 300
    all_broken = "ACDZFGHIKLMZPQRSTVWZBJOU"
    for kept_one in (
        "ACDEFGHIKLMZPQRSTVWZBJOZ",  # It ties with the copy that has no seed.
        "ACDEFGHIKLMNZPQRSTVWYZBJOU",  # These end, or start, as far out as may be.
        "ACDEZFGHIKLMNZPQRSTVWYBJOU",
    ):
        for first, second in (all_broken, kept_one), (kept_one, all_broken):
            target = flank + first + flank + second + flank
            assert "scanned seeds" in kernels_run(
                target, query, EDIT, "auto", "full", mode="infix", ties=ties
            )


@pytest.mark.parametrize("copy", ["ACDEFGHIKLMNZPQRSTVWYZBJOU", "ACDEZFGHIKLMNZPQRSTVWYBJOU"])
def test_near_copies_leave_the_rest_of_the_table(copy):
    """The window must reach as far as two gaps can take a copy from its one seed."""
    pair, tally = ("X" * 600 + copy + "X" * 600, "ACDEFGHIKLMNPQRSTVWYBJOU"), Tally()
    assert pa.Aligner("edit", mode="infix").score(*pair, tally) == -2
    assert tally.cells.total() < len(pair[0]) * len(pair[1]) / 4


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak of memory from /proc")
def test_wavefronts_for_a_score_let_old_fronts_go():
    program = r"""
import random, re
import pairalign as pa
from pairalign.engines.native import NativeEngine
from pairalign.options import Options

def peak():
    return int(re.search(r"VmHWM:\s*(\d+)", open("/proc/self/status").read())[1])

engine = NativeEngine(Options().task(pa.Scoring.preset("edit")), kernel="wavefronts")
pair = [bytes(random.Random(seed).choices(range(4), k=8000)) for seed in (1, 2)]
before = peak()
score = engine.score(*pair, pa.Monitor())
between = peak()
assert engine.align(*pair, pa.Monitor())[0] == score
print(between - before, peak() - before)
"""
    printed = subprocess.check_output([sys.executable, "-c", program])
    for_score, for_path = map(int, printed.split())
    assert for_path > 30_000
    assert for_score < for_path / 8
