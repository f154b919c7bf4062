"""Pairs that leave a bound nothing to spare. tests/mutants.txt says which break each test sees."""

import itertools
import random

import pytest
from kernel_cases import DNA, EDIT, QUIET, Cases, all_pairs, changed_scoring
from support import ALL_FREE_ENDS, TIE_RULES, random_letters
from trials import Trial, Usage, by_full_table, by_numpy, check

import pairalign as pa
from pairalign.alignment import Path
from pairalign.engines.native import levels
from pairalign.engines.top_local import core_paths, numpy_paths
from pairalign.limits import REJECTED
from pairalign.modes import Clipped
from pairalign.scoring.scaled import SYMBOLS

LETTERS = random_letters(random.Random(0), 33_000)
LINEAR = pa.Scoring(1, -1, gap=1)


def check_tightly(scoring, pairs, kernel, calls=("align_pairs",), by=by_full_table, **options):
    """Each pair alone and either way round: with no min_score, and with its own score as that."""
    for pair in pairs:
        for target, query in pair, pair[::-1]:
            cases = Cases(scoring, options, [target], [query], all_pairs([target], [query]))
            expected = by(cases)
            for *choice, min_score in itertools.product(
                calls, levels(), [REJECTED, expected[0][0].score]
            ):
                check(cases, expected, Trial(*choice, kernel, min_score))


def with_one_gap(length, places, sizes):
    """Perfect but for one gap, which is all that the band's bound allows for."""
    for at, size in itertools.product(places, sizes):
        yield LETTERS[:length], LETTERS[:at] + "W" * size + LETTERS[at:length]


def with_a_detour(length, sizes):
    """The best path leaves the diagonal at once, and comes back at the very end."""
    for size, excess in itertools.product(sizes, [0, 1]):
        yield "X" * size + LETTERS[:length], LETTERS[:length] + "W" * (size + excess)


@pytest.mark.parametrize(
    "mode", ["global", "overlap", "infix", "local", "extend", Clipped(end=3)], ids=str
)
@pytest.mark.parametrize("scoring", [LINEAR, DNA, changed_scoring(DNA, wildcard="W")], ids=str)
def test_the_band_round_one_gap(scoring, mode):
    pairs = [*with_one_gap(800, [0, 128, 300, 800], [0, 1, 33, 200])]
    pairs += [(target + "X" * 9, query + "Y" * 9) for target, query in pairs[::3]]
    check_tightly(scoring, pairs, "band", mode=mode)


def test_seeds_count_each_edit_once():
    for length in range(1200, 1217):
        pairs = with_one_gap(length, [0, 300, 512], [1, 40])
        check_tightly(EDIT, pairs, "myers-tiles")


@pytest.mark.parametrize(("opening", "extend"), [(0, 0), (1, 0), (0, 1), (3, 2)])
def test_the_border_after_any_overhang(opening, extend):
    for scoring in LINEAR, pa.Scoring(2, -3, 1, 2):
        penalised = changed_scoring(scoring, end_gap_open=opening, end_gap_extend=extend)
        pairs = [(LETTERS[:n], LETTERS[:n] + "W" * 70) for n in (1, 2, 31, 32, 33, 34, 65)]
        pairs += [(target + "X", query) for target, query in pairs]
        for ties in "left", "gap-first":
            check_tightly(penalised, pairs, "band", by=by_numpy, ties=ties)


def test_the_border_where_a_tie_begins_a_block():
    """The first copy steps on by a gap, and the second, which the tie rule picks, by a match."""
    target = LETTERS[:33]
    query = "W" * 32 + target[:32] + "W" * 32 + target[:9] + "W" + target[10:] + "W" * 40
    scoring = pa.Scoring(1, -1, 0, 1, end_gap_open=1, end_gap_extend=0)
    check_tightly(scoring, [(target, query)], "full", by=by_numpy)


def test_the_border_where_a_match_ties_in_the_last_column():
    """As in the last row, but the copies are in the target, and the tie rule picks the second."""
    query, scoring = LETTERS[:33], pa.Scoring(1, -1, 0, 1, end_gap_open=1, end_gap_extend=0)
    copies = "W" * 32 + query[:32] + "W" * 32 + query[:9] + "W" + query[10:]
    pairs = [(copies + "W" * overhang, query) for overhang in range(1, 40)]
    check_tightly(scoring, pairs, "full", by=by_numpy)


def test_a_fresh_start_never_catches_up_with_a_real_path():
    scoring = pa.Scoring(0, -9, 0, 1, end_gap_extend=2)
    check_tightly(scoring, [("AA", "CC"), ("AAAC", "GGGC"), ("AAC", "C")], "full", by=by_numpy)


@pytest.mark.parametrize("scoring", [LINEAR, DNA], ids=str)
def test_lanes_at_the_edge_of_their_band(scoring):
    check_tightly(scoring, with_a_detour(90, range(1, 6)), "lane-band")


def test_myers_lanes_at_the_edge_of_their_band():
    pairs = [*with_a_detour(150, range(1, 12)), ("XX" + LETTERS[:150], "WW" + LETTERS[:150])]
    check_tightly(EDIT, pairs, "myers-lanes", ["align_pairs", "score_grid"])


@pytest.mark.parametrize("scoring", [EDIT, DNA], ids=str)
def test_wavefronts_with_no_cost_to_spare(scoring):
    pairs = [*with_a_detour(90, [1, 5]), *with_one_gap(90, [0, 40, 90], [1, 2, 9])]
    check_tightly(scoring, pairs, "wavefronts", ["align_pairs", "score_pairs"])


def test_mismatches_that_cost_just_more_than_two_gaps():
    scoring = pa.Scoring.costs(3, 1)
    check_tightly(scoring, [("GAT", "GCT"), ("GACT", "GCAT")], "shared-ends", by=by_numpy)


@pytest.mark.parametrize("length", [30_000, 30_001, 32_767, 32_768])
def test_positions_at_the_limit_of_16_bits(length):
    long = LETTERS[: length - 2]
    plain = [(Path(-2, f"1X{length - 2}=1X", 0, length, 0, length), False)]
    check_tightly(EDIT, [(f"X{long}X", f"W{long}W")], "small-wavefronts", by=lambda _: plain)
    check_tightly(DNA, [(f"{long}XW", "XW")], "lanes", mode="local")


@pytest.mark.parametrize("free", ALL_FREE_ENDS, ids=str)
def test_clips_in_lanes(free):
    """Short pairs of two letters have many ties between a clip and an end."""
    rng = random.Random(str(free))
    targets, queries = (
        [random_letters(rng, rng.randint(1, 14), "AC") for _ in range(7)] for _ in "tq"
    )
    for start, end, ties in itertools.product([0, 1, 4], [0, 2, 3], TIE_RULES):
        options = {"mode": Clipped(free=free, start=start, end=end), "ties": ties}
        scoring = pa.Scoring(2, -2, start % 2, 1)
        cases = Cases(scoring, options, targets, queries, all_pairs(targets, queries))
        expected, usage = by_full_table(cases), Usage()
        for call, kernel in itertools.product(
            ["align_pairs", "score_pairs"], ["lanes", "lane-band"]
        ):
            check(cases, expected, Trial(call, rng.choice(levels()), kernel), usage)
        assert "16-bit lanes" in usage.cells or free.query_end or free.query_start


def test_a_clip_at_the_top_of_16_bit_lanes():
    mode = Clipped(start=0, end=900)
    pairs = [(LETTERS[:length], LETTERS[:length]) for length in range(212, 220)]
    check_tightly(pa.Scoring(300, -3, 2, 1), pairs, "lanes", mode=mode)


def test_global_scores_at_the_limit_of_16_bit_lanes():
    """Each pair adds 102 to the stored score."""
    pairs = [(LETTERS[:length],) * 2 for length in range(315, 324)]
    check_tightly(pa.Scoring(100, -3, 2, 1), pairs, "lanes")


@pytest.mark.parametrize("kernel", ["lane-band", "auto"])
@pytest.mark.parametrize("mismatch", [-100, -900])
def test_a_band_that_falls_to_the_limit_of_16_bits(mismatch, kernel):
    """The whole table goes round a run of mismatches by two gaps, but a band holds no such way."""
    scoring = pa.Scoring(1, mismatch, 3000, -mismatch // 8)
    for share in 0.6, 0.9, 1, 1.1, 1.5, 2:
        length = int(share * 32_768 / -mismatch)
        targets, queries = ["A" * length] * 8, ["C" * length] * 8
        cases = Cases(scoring, {}, targets, queries, all_pairs(targets, queries))
        for call, level in itertools.product(["align_pairs", "score_pairs"], levels()):
            check(cases, by_full_table(cases), Trial(call, level, kernel))


@pytest.mark.parametrize("kernel", ["lanes", "search-lanes", "stripes"])
def test_steps_at_the_limit_of_8_bits(kernel):
    calls, pairs = ["align_pairs", "score_grid"], [("ACCAGACA", "ACAAGGACA"), ("AC", "CA")]
    for size in 42, 43, 127, 128, 129, 130:
        scorings = [
            pa.Scoring(1, -1, size - 1, 1),
            pa.Scoring(1, -1, gap=size),
            pa.Scoring(1, -size, 1, 1),
        ]
        for same, other in (size, -1), (2, -size):
            matrix = {(a, b): same if a == b else other for a in "ACG" for b in "ACG"}
            scorings.append(pa.Scoring(matrix=matrix | {("G", "G"): 1}, gap=3))
        for scoring, mode in itertools.product(scorings, ["local", "global"]):
            check_tightly(scoring, pairs, kernel, calls, by_numpy, mode=mode)


@pytest.mark.parametrize("kernel", ["lanes", "search-lanes", "stripes"])
@pytest.mark.parametrize("letters", [31, 32, 33])
def test_a_matrix_with_as_many_letters_as_a_shuffle_looks_up(letters, kernel):
    symbols = SYMBOLS[:letters]
    matrix = {(a, b): 1 + k % 3 if a == b else -1 for k, a in enumerate(symbols) for b in symbols}
    pairs = [(symbols, symbols[-5:]), (symbols[-1] * 40, symbols[-1] * 3)]
    calls = ["align_pairs", "score_grid"]
    check_tightly(pa.Scoring(matrix=matrix, gap=1), pairs, kernel, calls, by_numpy, mode="local")


@pytest.mark.parametrize("scoring", [pa.Scoring(1, -9, 2, 1), pa.Scoring(1, -1, 5, 2)], ids=str)
def test_low_scores_stay_in_8_bit_lanes(scoring):
    cases = Cases(scoring, {"mode": "local"}, ["GATTACA"], ["CATTCA"], all_pairs("A", "A"))
    check(cases, by_numpy(cases), Trial("score_pairs", levels()[-1], "lanes"), usage := Usage())
    assert list(usage.cells) == ["8-bit lanes"]


@pytest.mark.parametrize("gap", [16_383, 16_384])
def test_whole_scores_at_the_bottom_of_16_bits(gap):
    pairs = [("ACCAGACA", "CATTGGACAT")]
    for penalty in 0, 1, 2:
        mode = Clipped(start=penalty, end=0)
        check_tightly(pa.Scoring(1, -5, gap=gap), pairs, "full", by=by_numpy, mode=mode)


def test_top_local_scores_at_the_top_of_16_bits():
    cases = Cases(
        pa.Scoring(8192, -1, 1, 1), {"mode": "local"}, ["ACGT"], ["ACGT"], all_pairs("A", "A")
    )
    target, (query,) = cases.codes(0)
    problem = target, query, cases.task(), QUIET
    assert list(core_paths(*problem, 1)) == list(numpy_paths(*problem))
