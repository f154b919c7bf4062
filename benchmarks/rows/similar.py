"""Pairs that are much alike, a call each."""

from collections.abc import Iterator
from functools import partial

import pairalign as pa
from benchmarks import ours, peers
from benchmarks.inputs import EDIT, SCORING_B, real_pair, similar_pairs
from benchmarks.rows import Row


def rows(quick: bool) -> Iterator[Row]:
    count = 4000 if quick else 20_000
    reads = partial(similar_pairs, count, 150, 0.05)
    mpox = partial(real_pair, "genomes/mpox-clade1.fa.gz", "genomes/mpox-clade2.fa.gz")
    single, wfa = partial(ours.one_by_one, SCORING_B), peers.each_pywfa(SCORING_B, "high", "biwfa")
    yield Row(f"{count:,} x 150 bp at 5%, a call each; B", 1.5, reads, single, wfa)
    yield Row("20 x 10 kb at 1%; B", 1.2, partial(similar_pairs, 20, 10_000, 0.01), single, wfa)
    yield Row("5 x 10 kb at 10%; B", 5, partial(similar_pairs, 5, 10_000, 0.1), single, wfa)
    yield Row("two mpox genomes; B", 1.5, mpox, single, wfa)

    distance = pa.Scoring.preset("distance")
    single, wfa = partial(ours.one_by_one, distance), peers.each_pywfa(distance, "high", "biwfa")
    yield Row("ecoli50000; distance", 6, partial(real_pair, "course/ecoli50000.txt"), single, wfa)

    single = partial(ours.one_by_one, EDIT)
    yield Row("two mpox genomes; edit", 2, mpox, single, peers.each_unit(7000, "high", "biwfa"))
    length = 100_000 if quick else 500_000
    yield Row(
        f"{length // 1000} kb at 6%; edit",
        3,
        partial(similar_pairs, 1, length, 0.06),
        single,
        peers.each_unit(round(0.06 * length), "biwfa"),
    )
