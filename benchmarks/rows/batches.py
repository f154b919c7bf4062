"""Many pairs in one call."""

from collections.abc import Iterator
from functools import partial

from benchmarks import ours, peers
from benchmarks.inputs import SCORING_A, SCORING_B, Pairs, real, similar_pairs
from benchmarks.rows import Row


def proteins() -> Pairs:
    """A proteome, and three queries."""
    queries = [real(f"proteins/queries/{name}.fa")[0] for name in ("P02232", "P01008", "P27895")]
    # pyopal refuses the stop at the end of each protein.
    return [protein.rstrip("*") for protein in real("proteins/proteome2100.faa.gz")], queries


def rows(quick: bool) -> Iterator[Row]:
    count = 4000 if quick else 20_000
    reads = partial(similar_pairs, count, 150, 0.05)
    wfa = {
        **peers.each_pywfa(SCORING_B, "high"),
        **peers.each_parasail(SCORING_B, "nw_trace_scan_16"),
    }
    yield Row(f"{count:,} x 150 bp at 5%; B", 3, reads, partial(ours.batch, SCORING_B), wfa)
    yield Row(
        f"{count:,} x 150 bp at 5%; local, A",
        5,
        reads,
        partial(ours.batch, SCORING_A, "local"),
        peers.each_parasail(SCORING_A, "sw_trace_scan_16", "sw_trace_striped_16"),
    )
    searchers = {
        f"parasail {name}": partial(peers.parasail_profiles, name)
        for name in ("sw_striped_profile_sat", "sw_striped_profile_16")
    }
    searchers["pyopal"] = lambda: peers.pyopal(proteins()[0])
    search = partial(ours.all_against_all, "protein", "local")
    yield Row("3 proteins against 2,100; local score", 3, proteins, search, searchers)
