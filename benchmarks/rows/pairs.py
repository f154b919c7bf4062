"""One pair that needs most of its table."""

from collections.abc import Iterator
from functools import partial

from benchmarks import ours, peers
from benchmarks.inputs import SCORING_A, random_dna, real_pair
from benchmarks.rows import Row


def rows(quick: bool) -> Iterator[Row]:
    mitochondria = partial(real_pair, "genomes/MT-human.fa", "genomes/MT-orang.fa")
    single = partial(ours.one_by_one, SCORING_A)
    wfa = peers.each_pywfa(SCORING_A, "high", "biwfa")
    yield Row("MT-human, MT-orang; global, A", 8, mitochondria, single, wfa)
    local = peers.each_parasail(SCORING_A, "sw_trace_scan_16", "sw_trace_striped_16")
    yield Row("MT-human, MT-orang; local, A", 4, mitochondria, partial(single, mode="local"), local)
    yield Row(
        "unrelated 10 kb; global score, A",
        2,
        lambda: ([random_dna(10_000, 1)], [random_dna(10_000, 2)]),
        partial(ours.scores_one_by_one, SCORING_A),
        peers.each_parasail(SCORING_A, "nw_striped_16", "nw_scan_16"),
    )
