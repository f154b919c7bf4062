"""Which targets are references: long, and met by enough queries to repay an index at once.

The core would find that out too, but only after some blocks had filled whole tables. Nothing here
can change a proven answer.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from pairalign.aligner.setup import SHORTEST_REFERENCE as SHORTEST
from pairalign.aligner.setup import Setup
from pairalign.engines.parallel import blocks
from pairalign.engines.parallel.scheduler import Executor
from pairalign.packed import Indices, Sequences
from pairalign.packed.intake import Chunks
from pairalign.packed.listed import Listed
from pairalign.sequences import Record, letters_of

_TIMES_LONGER = 3
"""How much longer than a query a target must be, for a window to be a small part of it."""

_LEAST_QUERY_LETTERS = 4_000
"""Tables for this many query letters take about ten times as long as an index."""

LEAST_TO_ASK = 500
"""From so many query letters on, the core may find that an index pays."""

_CELLS_PER_LETTER = 2_000
"""The time to place each letter of a query by a proof, in the cells of a table."""

MOST_HELD_LETTERS = 1 << 26
_MOST_HELD = 4_096
"""What a search holds at once: with its indexes, about 600 MB."""

_FEW = 64
"""A database that begins with more short sequences than this is no reference."""

_NEARLY_ALL = 0.9


def may_have_windows(setup: Setup, target_lengths: Indices) -> bool:
    """A quick test, which nearly every job without a reference fails."""
    return setup.engine.has_windows and int(target_lengths.max(initial=0)) >= SHORTEST


def are_shared(
    setup: Setup, target_lengths: Indices, query_lengths: Indices, least: int = _LEAST_QUERY_LETTERS
) -> bool:
    """Whether targets that each meet all these queries are references, by most of their letters."""
    if not may_have_windows(setup, target_lengths) or query_lengths.sum() < least:
        return False
    suited = _suit(target_lengths, query_lengths.mean())
    return bool(target_lengths[suited].sum() >= _NEARLY_ALL * target_lengths.sum())


def are_shared_in(setup: Setup, targets: Sequences, queries: Sequences, rows: Indices) -> bool:
    """The same for these rows, by most of their cells."""
    if not may_have_windows(setup, targets.lengths):
        return False
    which, lengths = rows[:, 0], queries.lengths[rows[:, 1]]
    met = np.bincount(which, lengths)[which] >= _LEAST_QUERY_LETTERS
    cells = np.multiply(targets.lengths[which], lengths, dtype=float)
    suited = met & _suit(targets.lengths[which], lengths)
    return bool(suited.any() and cells[suited].sum() >= _NEARLY_ALL * cells.sum())


def cut(
    cutter: blocks.Cutter, target_lengths: Indices, query_lengths: Indices, shared: bool
) -> Iterator[slice]:
    """Runs of pairs to trace, whose targets the work holds."""
    cells = target_lengths * query_lengths
    if not shared:
        return cutter.cut(cells, blocks.MOST_TRACED)
    proven = np.where(
        _suit(target_lengths, query_lengths), _CELLS_PER_LETTER * query_lengths, cells
    )
    return cutter.cut_proofs(proven, cells, blocks.MOST_TRACED)


def next_group(setup: Setup, chunks: Chunks, query_lengths: Indices) -> list[tuple[int, Sequences]]:
    """As many chunks of a database as a search may hold, if these queries could repay that.

    A query's best target can dismiss only those that are held with it.
    """
    group, letters, count = [], 0, 0
    is_heuristic = setup.task.heuristic
    if is_heuristic or (setup.engine.has_windows and query_lengths.sum() >= _LEAST_QUERY_LETTERS):
        for first, chunk in chunks:
            group.append((first, chunk))
            letters, count = letters + int(chunk.lengths.sum()), count + len(chunk)
            is_no_reference = count >= _MOST_HELD or letters < SHORTEST * (count - _FEW)
            if letters >= MOST_HELD_LETTERS or (is_no_reference and not is_heuristic):
                break
    return group


def cut_queries(
    executor: Executor, target_lengths: Indices, query_lengths: Indices, top: int
) -> Iterator[slice]:
    """Runs of queries to score against all of some references."""
    whole = query_lengths * float(target_lengths.sum())
    proven = np.minimum(query_lengths * _CELLS_PER_LETTER * min(top, len(target_lengths)), whole)
    most = min(max(blocks.MOST_SCORED // len(target_lengths), 1), blocks.MOST_TRACED)
    return blocks.Cutter(executor, float(whole.sum())).cut_proofs(proven, whole, most)


def without_repeats(targets: Sequences) -> tuple[Sequences, Indices] | None:
    """If long targets come again: the targets with those left empty, and where each came first."""
    items: list[str | Record] = list(targets.tolist())
    firsts, seen = np.arange(len(items)), dict[str, int]()
    long = np.flatnonzero(targets.lengths >= SHORTEST).tolist()
    firsts[long] = [seen.setdefault(letters_of(items[index]), index) for index in long]
    if len(seen) == len(long):
        return None
    again = firsts != np.arange(len(items))
    for index in np.flatnonzero(again).tolist():
        items[index] = ""
    return Listed(items, "target", np.where(again, 0, targets.lengths)), firsts


def _suit(target_lengths: Indices, query_lengths: Indices | float) -> NDArray[np.bool_]:
    return np.asarray(target_lengths >= np.maximum(_TIMES_LONGER * query_lengths, SHORTEST))
