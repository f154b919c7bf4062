"""Which of several records a read belongs to."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pairalign.comparison.aligners import Aligners, engine_of
from pairalign.comparison.votes import REAL_SHARE
from pairalign.engines.encoding import Encoded
from pairalign.monitor import Monitor
from pairalign.packed import Indices

_NEARLY = 0.95
"""The share of a read's best chain that puts another record in the running, in a group."""
_STRAYS = REAL_SHARE / 2
"""Of a mixture that counts, only the reads that reach the difference would leave."""


class Choice(NamedTuple):
    """The record of one read."""

    record: int
    ties: tuple[int, ...] = ()
    homes: tuple[int, ...] = ()
    """The records of its group, if it is in one."""
    is_compared: bool = True
    """Whether every record was tried, and not only their chains."""


def chosen_records(
    aligners: Aligners, queries: Encoded, samples: Indices, monitor: Monitor
) -> list[Choice]:
    """Sample k has the reads from `samples[k]` up to the next."""
    alone = samples[:-1][np.diff(samples) == 1]
    best = _best_alone(aligners, queries.take(alone), monitor)
    choices = dict(zip(alone.tolist(), best, strict=True))
    for first, last in pairwise(samples.tolist()):
        if last - first > 1:
            reads = queries.take(slice(first, last))
            chains = aligners.chains(reads, monitor)
            chained = np.zeros((len(aligners.references), last - first), np.int64)
            np.maximum.at(chained, (chains.records, chains.queries), chains.scores)
            scores = _scores(aligners, reads, chained, monitor)
            choices.update(enumerate(_best_together(scores, 2 * aligners.clip), first))
    return [choices[k] for k in range(len(queries))]


def _best_alone(aligners: Aligners, queries: Encoded, monitor: Monitor) -> Iterator[Choice]:
    """The record of each optimum."""
    engine, targets = engine_of(aligners.whole), aligners.targets
    rows, _, left = engine.place(targets, queries, 1, monitor)
    scores = np.empty((len(targets), len(left)), np.int64)
    if len(left):
        engine.score_grid(targets, queries.take(left), scores, monitor)
    records, columns = np.nonzero(scores == scores.max(axis=0))
    rows = np.vstack((rows, np.column_stack((records, left[columns]))))
    rows = rows[np.lexsort(rows.T)]
    for first, last in pairwise(np.searchsorted(rows[:, 1], np.arange(len(queries) + 1))):
        record, *ties = rows[first:last, 0].tolist() or [0]
        yield Choice(record, tuple(ties))


def _scores(aligners: Aligners, reads: Encoded, chained: Indices, monitor: Monitor) -> Indices:
    """Indexed [record, read]. Chains stand in for alignments where they leave no doubt."""
    is_near = (chained >= _NEARLY * chained.max(axis=0)) & (chained > 0)
    scores: Indices = chained * aligners.match
    totals = chained.sum(axis=1)
    is_near &= (totals >= _NEARLY * totals.max())[:, None] | (chained == chained.max(axis=0))
    is_contested = is_near & (is_near.sum(axis=0) > 1)
    if (totals >= _NEARLY * totals.max()).sum() > 1 and is_contested.any():
        engine, pairs = engine_of(aligners.within_budget), np.argwhere(is_contested)
        found = np.zeros_like(scores)
        found[is_contested] = engine.score_pairs(aligners.targets, reads, pairs, monitor).clip(0)
        # The best of them keeps its chain's score, so that they stay above the rest.
        scores = np.where(is_contested, found - found.max(axis=0) + scores.max(axis=0), scores)
    return scores


def _best_together(scores: Indices, penalty: int) -> list[Choice]:
    """A group takes its best record, and then any on which a read of it gains a junction.

    But a few reads of a like construct, as from another barcode, stay and are outvoted.
    """
    homes = [int(scores.sum(axis=1).argmax())]
    while True:
        at_home = scores[homes].max(axis=0)
        gains = (scores - at_home - penalty).clip(0)
        leaving = (gains > 0) @ at_home
        is_alike = 2 * leaving > ((gains > 0) * scores).sum(axis=1)
        gains[is_alike & (leaving < _STRAYS * at_home.sum())] = 0
        if not gains.any():
            break
        homes.append(int(gains.sum(axis=1).argmax()))
    records, ties = np.array(homes)[scores[homes].argmax(axis=0)], {}
    for record in homes:
        totals = scores[:, records == record].sum(axis=1)
        alike = np.flatnonzero(totals == totals[record]).tolist() if totals[record] else []
        ties[record] = tuple(other for other in alike if other not in homes)
    return [Choice(record, ties[record], tuple(homes)) for record in records.tolist()]
