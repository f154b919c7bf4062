"""Searching a database: score every pair, keep the best of each query, and trace only those."""

from collections.abc import Iterator
from contextlib import closing
from functools import partial
from itertools import chain, islice
from operator import length_hint
from typing import NamedTuple, Self

import numpy as np

from pairalign.aligner import references
from pairalign.aligner.disjoint import DisjointHits, check_hits_per_target
from pairalign.aligner.setup import Setup
from pairalign.aligner.significance import Statistics, background_for, parameters_for
from pairalign.aligner.significance.background import PROTEIN, Background
from pairalign.aligner.translating import Translation
from pairalign.aligner.work import HELD, Block, Work
from pairalign.alignment.hits import Hits, Origins
from pairalign.alignment.paths import Paths
from pairalign.engines.parallel import blocks
from pairalign.engines.parallel.scheduler import Executor
from pairalign.errors import InputError, whole_number
from pairalign.limits import REJECTED
from pairalign.monitor import Monitor
from pairalign.packed import Indices, Sequences
from pairalign.packed.intake import Chunks, as_chunks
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
    def of(
        cls, targets: Indices, queries: Indices, scores: Indices, paths: Paths | None = None
    ) -> Self:
        """With no ties left out yet."""
        zeros = np.zeros(len(scores), np.int64)
        return cls(queries, targets, scores, zeros, paths or Paths.absent(len(scores)))

    @classmethod
    def joined(cls, parts: list[Self]) -> Self:
        if len(parts) == 1:
            return parts[0]
        *columns, paths = zip(*parts, strict=True)
        return cls._make([*map(np.concatenate, columns), Paths.joined(paths)])

    def best(self, top: int) -> Self:
        """The `top` best of each query, sorted by query and then by rank."""
        order = np.lexsort((self.targets, -self.scores, self.queries))
        queries, targets, scores, ties = (column[order] for column in self[:4])
        firsts = queries.searchsorted(queries)
        is_kept = np.arange(len(order)) - firsts < top
        ties = np.bincount(firsts, (scores == scores[firsts]) * (ties + ~is_kept), len(order))
        kept = (column[is_kept] for column in (queries, targets, scores, ties.astype(np.int64)))
        return type(self)._make((*kept, self.paths.take(order[is_kept])))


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
) -> Hits:
    """The hits in each query's `top` best targets. An empty alignment is no hit."""
    top = whole_number("top", top, 1)
    hits_per_target = check_hits_per_target(hits_per_target, setup)
    chunks, statistics = as_chunks(database, "target"), None
    if not len(queries):
        chunks, evalue = iter(()), None
    elif evalue is not None and (reason := why_no_statistics(setup, queries, translation)):
        raise InputError(f"evalue cannot be used: {reason}", option="evalue")
    elif setup.mode == "local":
        tries = len(FRAMES) if translation and translation.side else len(setup.strands)
        background = _background(setup, queries, translation)
        statistics = Statistics(setup.scoring, background, tries, translation is not None)
    if translation and translation.side:
        translation.check(queries, 0)
    executor.total = length_hint(database) * len(queries)
    chunks = _noted(chunks, statistics, translation)
    best, kept = _score_all(executor, setup, chunks, queries, min(top, 2**62), translation)
    executor.total, executor.tells_proofs = executor.done + len(best.queries), False

    given = Listed(list(kept.values()), "target"), queries
    rows = np.array([np.array(list(kept), np.int64).searchsorted(best.targets), best.queries]).T
    sides = translation.sides(*given) if translation else given
    ties = np.bincount(best.queries, best.ties, len(queries)).astype(np.int64)[best.queries]
    if hits_per_target > 1:
        least = np.full(len(rows), REJECTED + 1)
        if statistics and evalue is not None:
            lengths = queries.lengths[best.queries].tolist()
            least[:] = [statistics.least_score(evalue, length) for length in lengths]
        sizes = given[0].lengths[rows[:, 0]]
        disjoint = DisjointHits(setup, executor, sides, rows, sizes, translation)
        which, rows, paths = disjoint.find(hits_per_target, least, best.paths.unproven)
        indices, ties = best.targets[which], ties[which] * (paths.scores == best.scores[which])
    else:
        indices = best.targets
        rows, paths = _traced(executor, Work(setup.exact(), *sides), rows, best.paths, translation)

    hits = Hits(*sides, rows, paths, setup.scoring, setup.mode)
    hits.origins = Origins(indices, ties, np.empty(len(rows), object))
    hits.chance = statistics or (None, None, None)
    hits.dna = translation and (translation.side, given[translation.side])
    if not (sizes := paths.runs.sizes).all():
        hits = hits.take(sizes > 0)
    return hits if evalue is None else hits.within(evalue)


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


def _noted(
    chunks: Chunks, statistics: Statistics | None, translation: Translation | None
) -> Chunks:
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
    executor: Executor, work: Work, rows: Indices, placed: Paths, translation: Translation | None
) -> tuple[Indices, Paths]:
    """The rows, each in its best frame if it has several, and their paths. Some are placed."""
    if translation:
        frames = np.tile(np.arange(len(FRAMES)), len(rows))
        tried = translation.rows(rows.repeat(len(FRAMES), axis=0), frames)
        scores = np.concatenate(
            [frames[:0], *work.on_rows(executor, work.score, tried, lambda _: 0)]
        )
        rows = translation.rows(rows, scores.reshape(-1, len(FRAMES)).argmax(axis=1))
    left = np.flatnonzero(~placed.found)
    executor.done += len(rows) - len(left)
    return rows, placed.replaced(left, Paths.joined(work.on_rows(executor, work.align, rows[left])))


def _score_all(
    executor: Executor,
    setup: Setup,
    chunks: Chunks,
    queries: Sequences,
    top: int,
    translation: Translation | None,
) -> tuple[_Leaders, dict[int, str | Record]]:
    """The leaders, and their targets by index, as the database cannot be read again."""
    parts, kept, none = list[_Leaders](), dict[int, str | Record](), np.empty(0, np.int64)
    for own, grids in _stages(executor, setup, chunks, queries, top, may_hold=not translation):
        with closing(
            executor.map(partial(_best_of_block, own, top, translation), grids)
        ) as results:
            for block, leaders in results:
                parts.append(leaders)
                (targets, run), first = own.sides(block), block.first[0]
                executor.done += len(targets) * len(run)
                if block.first[1] + len(run) == len(queries):
                    leaders = _Leaders.joined(parts)
                    parts = [leaders.best(top) if first else leaders]
                    indices = sorted(set(parts[0].targets.tolist()))
                    kept = {index: kept[index] for index in indices if index < first}
                    new = indices[len(kept) :]
                    objects = targets.objects(np.array(new, np.int64) - first)
                    kept.update(zip(new, objects, strict=True))
    return parts[0] if parts else _Leaders.of(none, none, none), kept


def _stages(
    executor: Executor, setup: Setup, chunks: Chunks, queries: Sequences, top: int, may_hold: bool
) -> Iterator[tuple[Work, Iterator[Block]]]:
    """References are held, so that all blocks share their indexes. The rest streams past."""
    # Blocks of held targets differ only in their queries, so those must be enough to share out.
    is_heuristic = setup.task.heuristic
    if may_hold and (is_heuristic or len(queries) >= 4 * executor.slots):
        while group := references.next_group(setup, chunks, queries.lengths):
            lengths = np.concatenate([chunk.lengths for _, chunk in group])
            if not is_heuristic and not references.are_shared(setup, lengths, queries.lengths):
                chunks = chain(group, chunks)
                break
            held = joined([chunk for _, chunk in group], "target")
            runs = references.cut_queries(executor, lengths, queries.lengths, top)
            grids = (Block(HELD, run, None, (group[0][0], run.start), True) for run in runs)
            yield Work(setup, held, queries), grids
    if head := list(islice(chunks, 1)):
        yield Work(setup, None, queries), _blocks(executor, chain(head, chunks), queries.lengths)


def _blocks(executor: Executor, chunks: Chunks, query_lengths: Indices) -> Iterator[Block]:
    """Each chunk of the database, against each run of the queries in turn."""
    cutter = blocks.Cutter(executor)
    for first, chunk in chunks:
        for targets, runs in cutter.strips(chunk.lengths, query_lengths):
            some = chunk.take(targets)
            for run in runs:
                yield Block(some, run, first=(first + targets.start, run.start))


def _best_of_block(
    work: Work, top: int, translation: Translation | None, block: Block, monitor: Monitor
) -> _Leaders:
    """By one index of all the targets where that pays, and otherwise from a grid of scores."""
    some, run = work.sides(block)
    parts, left, first = [], np.arange(len(run)), block.first
    if not translation and (
        block.shared
        or references.are_shared(work.setup, some.lengths, run.lengths, references.LEAST_TO_ASK)
    ):
        rows, paths, left = work.place(block, top, monitor)
        parts.append(_Leaders.of(rows[:, 0] + first[0], rows[:, 1] + first[1], paths.scores, paths))
        if 0 < len(left) < len(run):
            block = block._replace(queries=run.take(left))
    if len(left):
        scores = (translation.score_grid if translation else Work.score_grid)(work, block, monitor)
        least = REJECTED + 1
        if len(scores) > top:
            least = np.maximum(np.partition(scores, -top, axis=0)[-top], least)
        [cells] = (scores >= least).ravel().nonzero()
        targets, queries = np.divmod(cells, len(left))
        parts.append(_Leaders.of(targets + first[0], left[queries] + first[1], scores.take(cells)))
    return _Leaders.joined(parts).best(top)
