"""Searching a database: score every pair, keep the best of each query, and trace only those."""

from collections.abc import Generator, Iterator
from contextlib import closing
from functools import partial
from itertools import chain, islice, repeat
from operator import length_hint
from typing import Any, NamedTuple, Self

import numpy as np

from pairalign.aligner import references
from pairalign.aligner.disjoint import DisjointHits
from pairalign.aligner.setup import Setup
from pairalign.aligner.significance import Statistics, background_for, parameters_for
from pairalign.aligner.significance.background import PROTEIN, Background
from pairalign.aligner.translating import TranslatingWork, Translation
from pairalign.aligner.work import HELD, Block, Work
from pairalign.alignment import Alignment, Hit, path_of
from pairalign.alignment.paths import Paths
from pairalign.alignment.translated import TranslatedHit
from pairalign.engines.parallel import blocks
from pairalign.engines.parallel.scheduler import Executor
from pairalign.errors import InputError
from pairalign.limits import REJECTED
from pairalign.monitor import Monitor
from pairalign.packed import Indices, Sequences
from pairalign.packed.intake import as_chunks
from pairalign.packed.listed import Listed, joined
from pairalign.scoring.translation import FRAMES
from pairalign.sequences import Record, letters_of


class _Leaders(NamedTuple):
    """Scored pairs, as parallel vectors."""

    queries: Indices
    targets: Indices
    scores: Indices
    ties: Indices
    """For a query's first pair, how many more with its score were left out; for the rest 0."""
    paths: Paths
    """For those that seeds have placed. The others are traced last, if they still lead."""

    @classmethod
    def of(cls, rows: Indices, scores: Indices, paths: Paths | None = None) -> Self:
        """From the (target index, query index) of each pair."""
        zeros = np.zeros(len(scores), np.int64)
        return cls(rows[:, 1], rows[:, 0], scores, zeros, paths or _NO_PATH.take(zeros))

    @classmethod
    def best_of(cls, parts: list[Self], top: int) -> Self:
        """The `top` best of each query, sorted by query and then by rank."""
        *columns, paths = zip(*parts, strict=True)
        pooled = list(map(np.concatenate, columns))
        order = np.lexsort((pooled[1], -pooled[2], pooled[0]))
        queries, targets, scores, ties = (column[order] for column in pooled)
        firsts = np.searchsorted(queries, queries)
        is_kept = np.arange(len(order)) - firsts < top
        ties = np.bincount(firsts, (scores == scores[firsts]) * (ties + ~is_kept), len(order))
        kept = (column[is_kept] for column in (queries, targets, scores, ties.astype(np.int64)))
        return cls._make((*kept, Paths.joined(paths).take(order[is_kept])))


_NO_PATH = Paths.of([None])


def search(
    setup: Setup,
    executor: Executor,
    database: object,
    queries: Sequences,
    top: int,
    *,
    evalue: float | None = None,
    translation: Translation | None = None,
    hits_per_target: int = 1,
) -> list[list[Hit]]:
    """For each query, the hits in its `top` best targets. An empty alignment is no hit."""
    top = min(top, 2**62)
    chunks = as_chunks(database, "target")
    hits: list[list[Hit]] = [[] for _ in range(len(queries))]
    if not hits:
        return hits
    if evalue is not None and (reason := why_no_statistics(setup, queries, translation)):
        raise InputError(f"evalue cannot be used: {reason}", option="evalue")
    statistics = None
    if setup.mode == "local":
        tries = len(FRAMES) if translation and translation.side else len(setup.strands)
        background = _background(setup, queries, translation)
        statistics = Statistics(setup.scoring, background, tries, translation is not None)
    if translation and translation.side:
        translation.check(queries, 0)
    executor.total = length_hint(database) * len(queries)
    work = _work(setup, None, queries, translation)
    best, kept = _score_all(executor, work, _noted(chunks, statistics, translation), queries, top)
    executor.total, executor.tells_proofs = executor.done + len(best.queries), False

    indices, places = np.unique(best.targets, return_inverse=True)
    targets = Listed([kept[index] for index in indices.tolist()], "target")
    rows = np.column_stack((places, best.queries))
    work = _work(setup.exact(), targets, queries, translation)
    ranked = list(zip(best.queries.tolist(), best.targets.tolist(), strict=True))
    ties = np.bincount(best.queries, best.ties, len(queries)).astype(np.int64).tolist()
    chance = statistics or (None, None, None)
    traced = _traced(executor, work, rows, best.paths)
    if hits_per_target > 1:
        least = np.full(len(queries), REJECTED + 1)
        if statistics and evalue is not None:
            least[:] = [statistics.least_score(evalue, letters_of(query)) for query in queries]
        disjoint = DisjointHits(setup, executor, (targets, queries), rows, translation)
        several = disjoint.find(hits_per_target, least[best.queries], best.paths.unproven)
        traced = _wrapped(executor, work, rows, several)
    with closing(traced):
        for row, found, frame in traced:
            query, index = ranked[row]
            if translation is None:
                hit = Hit(found, index, chance)
            else:
                dna = queries[query] if translation.side else kept[index]
                hit = TranslatedHit(found, index, chance, translation.role, dna, frame)
            hit._ties_left_out = ties[query] if path_of(found).score == best.scores[row] else 0
            if found.cigar and (evalue is None or (hit.evalue or 0) <= evalue):
                hits[query].append(hit)
    return hits


def why_no_statistics(setup: Setup, queries: Sequences, translation: Translation | None) -> str:
    """Why the hits of such a search would have no E-values, with the remedy; else empty."""
    if setup.scoring.is_costs:
        return "costs have no statistics; use a scoring that rewards matches"
    if setup.mode != "local":
        return "only local alignments have statistics; use local mode"
    found = parameters_for(setup.scoring, _background(setup, queries, translation))
    return found if isinstance(found, str) else ""


def _background(setup: Setup, queries: Sequences, translation: Translation | None) -> Background:
    longest = letters_of(queries[int(queries.lengths.argmax())])
    return PROTEIN if translation else background_for(setup.scoring, longest)


def _work(
    setup: Setup, targets: Sequences | None, queries: Sequences, translation: Translation | None
) -> Work:
    if translation is None:
        return Work(setup, targets, queries)
    return TranslatingWork(setup, targets, queries, translation)


def _noted(
    chunks: Iterator[tuple[int, Sequences]],
    statistics: Statistics | None,
    translation: Translation | None,
) -> Iterator[tuple[int, Sequences]]:
    """The chunks, each checked and counted as it passes."""
    for first, chunk in chunks:
        searched = chunk
        if translation and not translation.side:
            translation.check(chunk, first)
            searched = translation.frames(chunk)
        if statistics:
            statistics.database.add(searched)
        yield first, chunk


def _traced(
    executor: Executor, work: Work, rows: Indices, placed: Paths
) -> Generator[tuple[int, Alignment, int], None, None]:
    """The number of each row, its alignment, and its frame or 0. Some have their paths already."""
    left = rows[~placed.found]
    targets, queries = work.sides(Block(HELD, HELD))
    lengths = targets.lengths[left[:, 0]], queries.lengths[left[:, 1]]
    trace: Any = work.trace if isinstance(work, TranslatingWork) else work.align
    shared = type(work) is Work and references.are_shared_in(work.setup, targets, queries, left)
    runs = references.cut(blocks.Cutter(executor, blocks.total_cells(*lengths)), *lengths, shared)
    executor.done += len(rows) - len(left)

    def trace_left() -> Generator[tuple[Alignment, int], None, None]:
        parts = (Block(HELD, HELD, left[run], shared=shared) for run in runs)
        with closing(executor.map(trace, parts)) as results:
            for block, found in results:
                paths, frames = found if isinstance(work, TranslatingWork) else (found, None)
                executor.done += len(paths)
                yield from _alignments(work, block, paths, frames)

    with closing(trace_left()) as traced:
        for number, found in enumerate(work.batch(Block(HELD, HELD, rows), placed)):
            yield (number, found, 0) if found is not None else (number, *next(traced))
        next(traced, None)  # For its last report.


def _wrapped(
    executor: Executor, work: Work, rows: Indices, hits: Iterator[tuple[Indices, Paths, Indices]]
) -> Generator[tuple[int, Alignment, int], None, None]:
    """The same, for the several hits of each row."""
    before = executor.done
    for numbers, paths, frames in hits:
        found = _alignments(work, Block(HELD, HELD, rows[numbers]), paths, frames)
        for number, (alignment, frame) in zip(numbers.tolist(), found, strict=True):
            executor.done = before + number + 1
            yield number, alignment, frame


def _alignments(
    work: Work, block: Block, paths: Paths, frames: Any
) -> Iterator[tuple[Alignment, int]]:
    if not isinstance(work, TranslatingWork):
        return zip(work.batch(block, paths), repeat(0))
    return zip(work.alignments(block, paths, frames), np.take(FRAMES, frames).tolist(), strict=True)


def _score_all(
    executor: Executor,
    work: Work,
    chunks: Iterator[tuple[int, Sequences]],
    queries: Sequences,
    top: int,
) -> tuple[_Leaders, dict[int, str | Record]]:
    """The leaders, and their targets by index, as the database cannot be read again."""
    none = np.empty((0, 2), np.int64)
    parts, kept = [_Leaders.of(none, none[:, 0])], dict[int, str | Record]()
    for own, grids in _stages(executor, work, chunks, queries, top):
        with closing(executor.map(partial(_best_of_block, own, top), grids)) as results:
            for block, leaders in results:
                parts.append(leaders)
                targets, run = own.sides(block)
                executor.done += len(targets) * len(run)
                if block.first[1] + len(run) == len(queries):
                    parts = [_Leaders.best_of(parts, top)]
                    indices, first = _distinct(parts[0].targets), block.first[0]
                    old, new = indices[indices < first], indices[indices >= first]
                    kept = {index: kept[index] for index in old.tolist()}
                    kept.update(zip(new.tolist(), targets.objects(new - first), strict=True))
    return parts[0], kept


def _distinct(indices: Indices) -> Indices:
    """Asked for nothing more, `np.unique` imports masked arrays, which slows a short search."""
    return np.unique(indices, return_index=True)[0]


def _stages(
    executor: Executor,
    work: Work,
    chunks: Iterator[tuple[int, Sequences]],
    queries: Sequences,
    top: int,
) -> Iterator[tuple[Work, Iterator[Block]]]:
    """References are held, so that all blocks share their indexes. The rest streams past."""
    # Blocks of held targets differ only in their queries, so those must be enough to share out.
    is_heuristic = work.setup.task.heuristic
    if (is_heuristic or len(queries) >= 4 * executor.slots) and not isinstance(
        work, TranslatingWork
    ):
        while group := references.next_group(work.setup, chunks, queries.lengths):
            lengths = np.concatenate([chunk.lengths for _, chunk in group])
            if not is_heuristic and not references.are_shared(work.setup, lengths, queries.lengths):
                chunks = chain(group, chunks)
                break
            held = joined([chunk for _, chunk in group], "target")
            runs = references.cut_queries(executor, lengths, queries.lengths, top)
            grids = (Block(HELD, run, None, (group[0][0], run.start), True) for run in runs)
            yield Work(work.setup, held, queries), grids
    if head := list(islice(chunks, 1)):
        yield work, _blocks(executor, chain(head, chunks), queries.lengths)


def _blocks(
    executor: Executor, chunks: Iterator[tuple[int, Sequences]], query_lengths: Indices
) -> Iterator[Block]:
    """Each chunk of the database, against each run of the queries in turn."""
    cutter = blocks.Cutter(executor)
    for first, chunk in chunks:
        for targets, runs in cutter.strips(chunk.lengths, query_lengths):
            some = chunk.take(targets)
            for run in runs:
                yield Block(some, run, first=(first + targets.start, run.start))


def _best_of_block(work: Work, top: int, block: Block, monitor: Monitor) -> _Leaders:
    """By one index of all the targets where that pays, and otherwise from a grid of scores."""
    some, run = work.sides(block)
    parts, left = [], np.arange(len(run))
    if type(work) is Work and (
        block.shared
        or references.are_shared(work.setup, some.lengths, run.lengths, references.LEAST_TO_ASK)
    ):
        rows, paths, left = work.place(block, top, monitor)
        parts.append(_Leaders.of(rows + block.first, paths.scores, paths))
        if 0 < len(left) < len(run):
            block = block._replace(queries=run.take(left))
    if len(left):
        scores, least = work.score_grid(block, monitor), REJECTED + 1
        if len(scores) > top:
            least = np.maximum(np.partition(scores, -top, axis=0)[-top], least)
        targets, queries = np.nonzero(scores >= least)
        rows = np.column_stack((targets, left[queries]))
        parts.append(_Leaders.of(rows + block.first, scores[targets, queries]))
    return _Leaders.best_of(parts, top)
