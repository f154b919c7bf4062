"""An aligner's batches: sequences that are all in memory, on this machine's threads."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pairalign.aligner import references
from pairalign.aligner.setup import Setup
from pairalign.aligner.work import Block, Result, Work
from pairalign.alignment.batch import AlignmentBatch, side_by_side
from pairalign.alignment.paths import Paths
from pairalign.engines.parallel import blocks
from pairalign.engines.parallel.threads import Threads
from pairalign.errors import InputError
from pairalign.limits import REJECTED
from pairalign.monitor import Monitor
from pairalign.packed import Indices, Sequences
from pairalign.packed.intake import as_sequences, is_single
from pairalign.packed.listed import Listed
from pairalign.packed.texts import keep_freed_memory
from pairalign.sequences import as_sequence


def align_batch(
    setup: Setup,
    targets: object,
    queries: object,
    pairs: ArrayLike | None,
    monitor: Monitor | None,
    *,
    lenient: bool,
) -> AlignmentBatch:
    """With `lenient`, a side may be one sequence, and may have missing values."""
    keep_freed_memory()
    if pairs is None and monitor is None and (found := setup.fast.align_many(targets, queries)):
        sides = Listed(found[0], "target"), Listed(found[1], "query")
        return AlignmentBatch(*sides, None, Paths.from_core(*found[2]), setup.scoring, setup.mode)
    first, second, rows = _paired(targets, queries, pairs, lenient)
    every_row = side_by_side(len(first)) if rows is None else rows
    if first.missing is None and second.missing is None:
        paths = Paths.joined(_run(Work.align, setup, first, second, rows, monitor))
    else:
        present = np.ones(len(every_row), bool)
        for side, indices in zip((first, second), every_row.T, strict=True):
            present &= True if side.missing is None else ~side.missing[indices]
        parts = _run(Work.align, setup, first, second, every_row[present], monitor)
        paths = Paths.absent(len(present)).replaced(present, Paths.joined(parts))
    return AlignmentBatch(first, second, every_row, paths, setup.scoring, setup.mode)


def score_many(
    setup: Setup, targets: object, queries: object, pairs: ArrayLike | None, monitor: Monitor | None
) -> NDArray[Any]:
    """The score of each pair."""
    keep_freed_memory()
    if pairs is None and monitor is None and (found := setup.fast.score_many(targets, queries)):
        return unscaled(np.frombuffer(found, np.int64), setup)
    parts = _run(Work.score, setup, *_paired(targets, queries, pairs, False), monitor)
    return unscaled(np.concatenate([np.empty(0, np.int64), *parts]), setup)


def score_matrix(
    setup: Setup, targets: object, queries: object, monitor: Monitor | None
) -> NDArray[Any]:
    """The scores of all against all."""
    first, second = as_sequences(targets, "target"), as_sequences(queries, "query")
    work, scores = Work(setup, first, second), np.empty((len(first), len(second)), np.int64)
    executor = Threads(setup.task.threads, monitor)
    executor.total = scores.size
    shared = references.are_shared(setup, first.lengths, second.lengths)
    cutter = blocks.Cutter(
        executor, blocks.total_cells(first.lengths, second.lengths, crossed=True)
    )

    def fill(place: tuple[slice, slice], relay: Monitor) -> Indices:
        block = Block(*place, first=(place[0].start, place[1].start), shared=shared)
        return work.score_grid(block, relay, scores[place])

    executor.results(fill, cutter.rectangles(first.lengths, second.lengths), np.size)
    return unscaled(scores, setup)


def unscaled(scores: Indices, setup: Setup) -> NDArray[Any]:
    """Scores as the user gave them. Under a threshold they are floats, with NaN for none."""
    scale = setup.task.scaled.scale
    if setup.task.min_score != REJECTED:
        return np.where(scores == REJECTED, np.nan, scores / scale)
    return scores if scale == 1 else scores / scale


def _paired(
    targets: object, queries: object, pairs: ArrayLike | None, lenient: bool
) -> tuple[Sequences, Sequences, Indices | None]:
    """Both sides, and the rows that pair them unless they lie side by side."""
    single = [lenient and is_single(side) for side in (targets, queries)]
    first, second = (
        Listed([as_sequence(side, role)], role)
        if alone
        else as_sequences(side, role, allow_missing=lenient)
        for side, role, alone in zip((targets, queries), ("target", "query"), single, strict=True)
    )
    if pairs is not None:
        return first, second, _as_rows(pairs, len(first), len(second))
    if any(single):
        return first, second, np.indices((len(first), len(second))).reshape(2, -1).T
    if len(first) != len(second):
        raise InputError(
            f"there are {len(first)} targets but {len(second)} queries; pairs need equal "
            "numbers, while score_matrix and search take any"
        )
    return first, second, None


def _as_rows(pairs: ArrayLike, targets: int, queries: int) -> Indices:
    try:
        rows = np.asarray(pairs)
    except ValueError:
        rows = np.zeros(1)
    if not rows.size:
        return np.empty((0, 2), np.int64)
    if rows.dtype.kind not in "iu" or rows.shape[1:] != (2,):
        raise InputError("pairs must be rows of two whole numbers: target index and query index")
    if rows.min() < 0 or (rows.max(axis=0) >= (targets, queries)).any():
        raise InputError(f"pairs has an index outside the {targets} targets and {queries} queries")
    return rows.astype(np.int64)


def _with_references(
    setup: Setup, targets: Sequences, queries: Sequences, rows: Indices | None
) -> tuple[Sequences, Indices | None]:
    """The same pairs, with a repeated reference held once."""
    if references.may_have_windows(setup, targets.lengths) and (
        once := references.without_repeats(targets)
    ):
        given = side_by_side(len(targets)) if rows is None else rows
        merged = np.column_stack((once[1][given[:, 0]], given[:, 1]))
        if references.are_shared_in(setup, once[0], queries, merged):
            return once[0], merged
    return targets, rows


def _run(
    step: Callable[[Work, Block, Monitor], Result],
    setup: Setup,
    targets: Sequences,
    queries: Sequences,
    rows: Indices | None,
    monitor: Monitor | None,
) -> list[Result]:
    """The results of `step` for consecutive blocks of the pairs."""
    executor = Threads(setup.task.threads, monitor)
    targets, rows = _with_references(setup, targets, queries, rows)
    executor.total = len(targets if rows is None else rows)
    if rows is not None:
        work = Work(setup, targets, queries)
        return work.on_rows(executor, partial(step, work), rows)
    work, lengths = Work(setup), (targets.lengths, queries.lengths)

    def run(part: slice, relay: Monitor) -> Result:
        own = targets.take(part), queries.take(part)
        return step(work, Block(*own, side_by_side(len(own[0])), (part.start, part.start)), relay)

    parts = blocks.Cutter(executor, blocks.total_cells(*lengths)).pairs(*lengths)
    return executor.results(run, parts, len)
