"""Long pairs and reads that leave the seed heuristic and the scan nothing to spare.

Under a forced kernel the target's length picks the seeds, so eight lengths in a row try them all.
"""

import itertools
import random

import pytest
from kernel_cases import DNA, EDIT, Cases, all_pairs, changed, changed_scoring, with_edits
from support import random_letters
from trials import Trial, Usage, by_full_table, check

import pairalign as pa
from pairalign.engines.native import levels
from pairalign.limits import REJECTED
from pairalign.modes import Clipped, FreeEnds

LETTERS = random_letters(random.Random(1), 60_000)
QUERY, OTHER = LETTERS[:200], LETTERS[1000:]
EVEN = pa.Scoring(0, -4, gap=8)
"""A gap of one letter costs just a charge and a toll."""
STEEP = pa.Scoring(2, -2, 4, 3)
"""So does a deletion of any length, since the toll is all of the extension."""
TWO_PIECES = pa.Scoring(2, -4, 4, 2, gap_open2=24, gap_extend2=1)


def check_at_own_score(scoring, target, query, kernel="filter", lengths=8, **options):
    """As a pair, and as a read that is placed. It tells the cells of each kernel."""
    usage = Usage()
    for more in range(lengths):
        targets = [target + OTHER[-20:][:more]]
        cases = Cases(scoring, options, targets, [query], all_pairs(targets, [query]))
        expected = by_full_table(cases)
        for call, min_score in itertools.product(
            ["align", "align_pairs"], [REJECTED, expected[0][0].score]
        ):
            level = levels()[more % len(levels())]
            check(cases, expected, Trial(call, level, kernel, min_score), usage)
    return usage.cells


def before_a_rival(copy, rival, at=40):
    """The tie rule picks the copy, but the rival has the better chain, and so the guide."""
    return OTHER[:at] + copy + OTHER[100:700] + rival + OTHER[700:740]


@pytest.mark.parametrize("scoring", [EVEN, EDIT], ids=str)
def test_a_tie_whose_mismatches_each_break_a_seed(scoring):
    copy, rival = changed(QUERY, range(9, 190, 20)), changed(QUERY, range(0, 20, 2))
    if scoring is EDIT:
        rival = changed(QUERY, [9, 12, 15, 18, 21, 24, 27, 30, 33, 36])
    for at in range(40, 44):
        check_at_own_score(scoring, before_a_rival(copy, rival, at), QUERY, mode="infix")


@pytest.mark.parametrize(("scoring", "sizes"), [(EVEN, [1]), (STEEP, [9, 17])], ids=str)
def test_a_tie_whose_gap_pays_just_its_toll(scoring, sizes):
    for size, at, cut in itertools.product(sizes, range(40, 48), [94, 100]):
        extra = OTHER[800 : 800 + size]
        for copy, rival in (
            (QUERY[:cut] + extra + QUERY[cut:], QUERY[:185] + extra + QUERY[185:]),
            (QUERY[:cut] + QUERY[cut + size :], QUERY[:165] + QUERY[165 + size :]),
        ):
            for kernel in "filter", "band":
                target = before_a_rival(copy, rival, at)
                check_at_own_score(scoring, target, QUERY, kernel, 2, mode="infix")


@pytest.mark.parametrize(
    "mode",
    ["local", Clipped(free=FreeEnds(target_start=True, target_end=True), start=60, end=2)],
    ids=str,
)
def test_a_clip_that_breaks_a_seed_for_less_than_its_charge(mode):
    for length, size in itertools.product([72, 144], [1, 2, 30]):
        query = QUERY[:length]
        start, end = range(size), range(length - size, length)
        for places in start, end, [*start, *end]:
            target = OTHER[:300] + changed(query, places) + OTHER[300:400]
            check_at_own_score(pa.Scoring(1, -9, gap=20), target, query, "band", mode=mode)


def test_a_gap_that_is_open_where_a_strip_ends():
    scoring = pa.Scoring(0, -20, 40, 4)
    for at in range(250, 260):
        target = OTHER[:600]
        check_at_own_score(scoring, target, target[:at] + QUERY[:21] + target[at:], "band")


def test_wildcards_break_seeds_for_less():
    """The index reads N as one of the bases, so each is hidden in turn."""
    for base in "ACGT":
        places = [QUERY.index(base, at) for at in range(5, 180, 20)]
        target = OTHER[:300] + changed(QUERY, places, "N") + OTHER[300:400]
        check_at_own_score(changed_scoring(DNA, wildcard="N"), target, QUERY, "band", mode="infix")


def test_an_optimum_that_falls_behind_its_guide_for_a_while():
    """The chain has its gap at the end of a repeat, and the tie rule puts it at the start."""
    for unit, at in itertools.product(["A", "AC"], range(232, 256, 4)):
        before, after = OTHER[:at] + "G", "T" + OTHER[at : at + 100]
        pair = [before + (unit * 14)[:size] + after for size in (14, 12)]
        for target, query in pair, pair[::-1]:
            check_at_own_score(pa.Scoring(0, -9, gap=9), target, query, "band")


@pytest.mark.parametrize("mode", ["local", "infix"])
@pytest.mark.parametrize("scoring", [DNA, TWO_PIECES], ids=str)
def test_a_window_has_room_for_a_long_deletion(scoring, mode):
    """It comes before the scan would see the alignment, or after the last seed that counts."""
    for start, size in itertools.product([30, 150, 370], [20, 110]):
        query = OTHER[3000 : 3000 + start] + OTHER[3000 + start + size : 3400 + size]
        for noisy in query, changed(query, range(0, 400, 7)), changed(query, range(0, 150, 4)):
            check_at_own_score(scoring, OTHER[:5000], noisy, lengths=2, mode=mode)


def test_a_local_alignment_may_start_late_in_the_query():
    for junk, step in itertools.product([100, 400, 1500], [9, 1000]):
        query = LETTERS[-junk:] + changed(OTHER[1500:1900], range(4, 400, step))
        for kernel in "filter", "band":
            check_at_own_score(DNA, OTHER[:3000], query, kernel, 2, mode="local")


def test_a_window_has_room_for_a_long_gap_between_seeds():
    scoring, letters = pa.Scoring(0, -6, 12, 2), OTHER[500:2500]
    for size in 100, 300:
        for query in (
            letters[:700] + letters[700 + size :],
            letters[:700] + LETTERS[-size - 100 :] + letters[700:],
        ):
            check_at_own_score(scoring, OTHER[:3500], query, mode="infix")


def test_a_window_has_room_for_what_the_scan_does_not_see():
    late_gap = OTHER[1000:4300] + OTHER[4900:5600]
    poor_start = changed(OTHER[2000:3500], {*range(0, 300, 2), *range(300, 1500, 5)})
    stairs = "".join(OTHER[at : at + 45] for at in range(2000, 2890, 89)) + OTHER[2890:3290]
    for query in *(changed(late_gap, range(5, 4000, n)) for n in (10, 13)), poor_start, stairs:
        check_at_own_score(DNA, OTHER[:7000], query, mode="infix")


@pytest.mark.parametrize(("scoring", "even"), [(DNA, "==X=X"), (TWO_PIECES, "==X")], ids=str)
def test_the_scan_follows_an_alignment_out_of_its_lane(scoring, even):
    """Neither makes a lane high. The longer stays barely above 0 for most of its length."""
    places = [k for k, column in enumerate("=" * 7 + even * 60) if column == "X"]
    for at in range(2000, 2130, 13):
        for query in OTHER[at : at + 45], changed(OTHER[at : at + places[-1] + 26], places):
            ran = check_at_own_score(scoring, OTHER[:4000], query, lengths=3, mode="local")
            assert ran["8-bit scan"]
            # A long query needs a higher score to be high.
            check_at_own_score(scoring, OTHER[:4000], query + "N" * 500, lengths=1, mode="local")


@pytest.mark.parametrize("mode", ["infix", "semiglobal"])
@pytest.mark.parametrize("scoring", [DNA, pa.Scoring(2, -3, 5, 2, iupac=True)], ids=str)
def test_the_scan_of_a_whole_query_meets_a_better_part(scoring, mode):
    """The copy's score passes through those that just count as high. A half outscores it."""
    for length, errors in itertools.product(range(60, 65), range(10, 24)):
        query = QUERY[:length]
        copy = changed(query, [k * length // errors + 1 for k in range(errors)])
        for others in OTHER[:400], "N".join(OTHER[k : k + 3] for k in range(0, 400, 4)):
            target = others[:100] + query[:30] + others[100:300] + copy + others[300:]
            check_at_own_score(scoring, target, query, lengths=2, mode=mode)


def test_a_tie_in_a_later_window_may_end_first():
    """A copy with mismatches lies inside the one long gap of another."""
    scoring, query = pa.Scoring(10, -10, 30, 1), OTHER[:1200]
    places = [*range(10, 860, 17), *range(905, 1185, 14)]
    inside = OTHER[2000:2085] + changed(query, places) + OTHER[3000:3085]
    target = query[:900] + inside + query[900:]
    assert pa.score(target, query, scoring, mode="infix") == 12_000 - 30 - len(inside)
    assert 20 * len(places) == 30 + len(inside)
    check_at_own_score(scoring, target, query, lengths=4, mode="infix")


def test_a_window_is_left_where_the_scan_just_reaches_a_high_score():
    """The scan's part of the alignment takes every score, as its errors are moved along."""
    for first, errors in itertools.product(range(2, 9), range(1, 9)):
        query = changed(OTHER[2000:2120], range(first, first + 4 * errors, 4))
        check_at_own_score(DNA, OTHER[:4000], query, lengths=3, mode="local")


def test_the_scan_at_the_top_of_8_bits():
    for match in 27, 28, 29, 33:
        scoring = pa.Scoring(match, -60, 30, 30)
        for query in OTHER[500:504], OTHER[500:512], changed(OTHER[500:530], [4]):
            ran = check_at_own_score(scoring, OTHER[:900], "N" * 40 + query, mode="local")
            assert ("8-bit scan" in ran) == (match == 27)


def cells_for(target, query, **options):
    usage = Usage()
    cases = Cases(DNA, options, [target], [query], all_pairs([target], [query]))
    check(cases, by_full_table(cases), Trial("align_pairs", levels()[-1]), usage)
    return usage.cells


@pytest.mark.parametrize("mode", ["global", "infix", "local", Clipped(start=20, end=20)], ids=str)
def test_a_noisy_pair_fills_a_narrow_band_in_every_mode(mode):
    query = with_edits(random.Random(2), OTHER[:20_000], 0.12, "ACGT")
    assert cells_for(OTHER[:20_000], query, mode=mode, strand="both").total() < 2000 * len(query)


@pytest.mark.parametrize("mode", ["infix", "local"])
def test_the_two_turns_of_a_circle_are_filled_apart(mode):
    query = with_edits(random.Random(4), OTHER[:20_000], 0.08, "ACGT")
    assert cells_for(OTHER[:20_000] * 2, query, mode=mode).total() < len(query) ** 2 / 4


def test_the_noisier_a_read_the_more_of_it_is_scanned():
    target, shares = OTHER[:50_000], []
    for rate in 0.1, 0.25, 0.35, 2:
        query = with_edits(random.Random(3), target[20_000:23_000], rate, "ACGT")
        cells = cells_for(target, query, mode="local")
        shares.append(cells.pop("8-bit scan", 0) / len(target) / len(query))
        assert cells.total() < len(target) * len(query) / 4
    assert 0 == shares[0] < shares[1] < shares[2] < shares[3] < 1.3
