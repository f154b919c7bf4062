"""Local scores of proteins, one pair to a call."""

from collections.abc import Iterator
from functools import partial

import pairalign as pa
from benchmarks import ours, peers
from benchmarks.inputs import Pairs, real
from benchmarks.rows import Row

PROTEIN = pa.Scoring.preset("protein")


def _neighbours() -> Pairs:
    proteins = real("proteins/uniprot500.fa")
    return proteins[:-1], proteins[1:]


def _two_long() -> Pairs:
    return real("proteins/queries/Q9UKN1.fa"), real("proteins/queries/P04775.fa")


def rows(quick: bool) -> Iterator[Row]:
    scores = partial(ours.scores_one_by_one, PROTEIN, "local")
    parasail = peers.each_parasail(PROTEIN, "sw_striped_sat")
    yield Row(
        "neighbours in uniprot500, a call each; local score", 1.5, _neighbours, scores, parasail
    )
    yield Row("Q9UKN1 against P04775; local score", 1.5, _two_long, scores, parasail)
