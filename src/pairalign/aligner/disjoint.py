"""Several hits in one target: each is the best alignment in what the earlier ones left of it.

A long target is cut into windows that overlap by the most letters that a hit can span, so every
hit lies whole in one. A hit then costs only the rest of its own windows, and not another table.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pairalign.aligner.setup import Setup
from pairalign.aligner.translating import Translation
from pairalign.aligner.work import HELD, Work
from pairalign.alignment.paths import Paths
from pairalign.engines.parallel import blocks
from pairalign.engines.parallel.scheduler import Executor
from pairalign.errors import InputError, whole_number
from pairalign.packed import Indices, Packed, Sequences, Which
from pairalign.scoring.translation import FRAMES

_SPANS_IN_STEP = 16
"""From one window to the next. Their overlap adds this share to the table."""


class _Pieces(NamedTuple):
    """Stretches of targets, each with its best alignment, placed along the whole target."""

    pairs: Indices
    frames: Indices
    starts: Indices
    stops: Indices
    paths: Paths

    def take(self, which: Which) -> "_Pieces":
        return _Pieces._make([*(column[which] for column in self[:4]), self.paths.take(which)])

    @classmethod
    def joined(cls, parts: list["_Pieces"]) -> "_Pieces":
        *columns, paths = zip(*parts, strict=True)
        return cls._make([*map(np.concatenate, columns), Paths.joined(paths)])


def check_hits_per_target(value: object, setup: Setup) -> int:
    """The option's value, if it suits the mode."""
    count = whole_number("hits_per_target", value, 1)
    if count > 1 and setup.mode not in ("local", "infix"):
        raise InputError(
            "hits_per_target needs local or infix mode, where a hit may lie anywhere in a target",
            option="hits_per_target",
        )
    return count


class DisjointHits:
    """The hits of some pairs. `sides` are translated; `rows` and the targets' `sizes` are not."""

    def __init__(
        self,
        setup: Setup,
        executor: Executor,
        sides: tuple[Sequences, Sequences],
        rows: Indices,
        sizes: Indices,
        translation: Translation | None,
    ) -> None:
        self._setup, self._executor, self._rows = setup, executor, rows
        self._translation, self._sizes = translation, sizes
        self._frames = len(FRAMES) if translation else 1
        self._targets, self._queries = sides

    def find(
        self, most: int, least_scores: Indices, unproven: NDArray[np.bool_]
    ) -> tuple[Indices, Indices, Paths]:
        """The pair, the row among `sides` and the path of each hit, by pair and then best first.

        One stretch that may hold a better alignment leaves all of its pair's later hits unproven.
        """
        unproven, taken, done = unproven.copy(), [], self._executor.done
        for pieces in self._windows():
            self._executor.done = done + int(pieces.pairs.max(initial=-1)) + 1
            for left in reversed(range(most)):
                unproven[pieces.pairs[pieces.paths.unproven]] = True
                spans = pieces.paths.spans
                is_hit = pieces.paths.scores >= least_scores[pieces.pairs]
                pieces = pieces.take(is_hit & (spans[:, 0] < spans[:, 1]))
                best = self._best(pieces)
                taken.append(
                    best._replace(paths=replace(best.paths, unproven=unproven[best.pairs]))
                )
                if not left or not len(pieces.pairs):
                    break
                pieces = self._without(pieces, best)
        hits = _Pieces.joined(taken)
        hits = hits.take(np.argsort(hits.pairs, kind="stable"))
        return hits.pairs, self._sides(hits.pairs, hits.frames).T, hits.paths

    def _windows(self) -> Iterator[_Pieces]:
        """Every window of some pairs at a time. A target's queries share its windows' index."""
        pairs, frames = np.divmod(np.arange(len(self._rows) * self._frames), self._frames)
        targets, queries = self._sides(pairs, frames)
        lengths = self._targets.lengths
        longest = np.zeros_like(lengths)
        np.maximum.at(longest, targets, self._queries.lengths[queries])
        spans = np.clip(self._most_span(longest), 1, np.maximum(lengths, 1)).astype(np.int64)
        steps = _SPANS_IN_STEP * spans
        counts = np.maximum(-((spans - lengths) // steps), 1)
        owners = np.repeat(np.arange(len(lengths)), counts)
        starts = _counting(counts) * steps[owners]
        stops = np.minimum(starts + (steps + spans)[owners], lengths[owners])
        work = self._work(owners, starts, stops)
        firsts = np.cumsum(counts) - counts
        shares = np.cumsum(np.bincount(pairs, counts[targets])) // blocks.MOST_SCORED
        cuts = self._frames * (np.flatnonzero(np.diff(shares)) + 1)
        for some in np.split(np.arange(len(pairs)), cuts):
            own = counts[targets[some]]
            each = np.repeat(some, own)
            windows = firsts[targets[each]] + _counting(own)
            paths = self._align(work, np.column_stack((windows, queries[each])), starts[windows])
            yield _Pieces(pairs[each], frames[each], starts[windows], stops[windows], paths)

    def _most_span(self, query_lengths: Indices) -> Indices:
        """The target letters in a best alignment. Its pairs must pay for its deletions."""
        scaled = self._setup.task.scaled
        extend = min(extend for _, extend in scaled.gaps)
        if not extend or any(scaled.end_gaps) or scaled.is_uneven:
            return self._targets.lengths
        scores = scaled.matrix if scaled.by_position is None else scaled.by_position
        best = max(scaled.match, scaled.mismatch) if scores is None else int(scores.max())
        gains = query_lengths * float(max(best, 0))
        if self._setup.mode == "infix":  # It need only beat one gap as long as the query.
            gains += scaled.gaps[0][0] + query_lengths * float(scaled.gaps[0][1])
        return np.asarray(query_lengths + gains // extend)

    def _best(self, pieces: _Pieces) -> _Pieces:
        """Of each pair. Ties go as in one table: by frame, strand and then the tie rule's end."""
        paths = pieces.paths
        # Only the window that is first to hold an end is sure to hold every path to it.
        windows, ends = pieces.starts, paths.spans[:, 1]
        if self._setup.task.ties != "left":
            windows, ends = -pieces.stops, -paths.spans[:, 0]
        order = np.lexsort(
            (windows, ends, paths.reverse, pieces.frames, -paths.scores, pieces.pairs)
        )
        return pieces.take(order[np.diff(pieces.pairs[order], prepend=-1) > 0])

    def _without(self, pieces: _Pieces, hits: _Pieces) -> _Pieces:
        """The pieces less the letters of their pair's hit."""
        own = np.searchsorted(hits.pairs, pieces.pairs)
        start, end = hits.paths.spans[own, :2].astype(np.int64).T
        if self._translation and not self._translation.side:
            sizes = self._sizes[pieces.pairs]
            start, end = _in_other_frame(start, end, hits.frames[own], pieces.frames, sizes)
        is_cut = (pieces.starts < end) & (start < pieces.stops)
        each = np.tile(np.flatnonzero(is_cut), 2)
        starts = np.concatenate((pieces.starts[is_cut], end[is_cut]))
        stops = np.concatenate((start[is_cut], pieces.stops[is_cut]))
        each, starts, stops = (column[starts < stops] for column in (each, starts, stops))
        pairs, frames = pieces.pairs[each], pieces.frames[each]
        targets, queries = self._sides(pairs, frames)
        used, places = np.unique(queries, return_inverse=True)
        rows = np.column_stack((np.arange(len(each)), places))
        paths = self._align(self._work(targets, starts, stops, used), rows, starts)
        return _Pieces.joined([pieces.take(~is_cut), _Pieces(pairs, frames, starts, stops, paths)])

    def _sides(self, pairs: Indices, frames: Indices) -> Indices:
        """The indices of the target and of the query, one of which may be a frame."""
        rows = self._rows[pairs]
        return (self._translation.rows(rows, frames) if self._translation else rows).T

    def _work(
        self, targets: Indices, starts: Indices, stops: Indices, queries: Which = HELD
    ) -> Work:
        stretches = Packed(self._targets.take(targets).stretches(starts, stops))
        return Work(self._setup, stretches, self._queries.take(queries))

    def _align(self, work: Work, rows: Indices, starts: Indices) -> Paths:
        paths = Paths.joined(work.on_rows(self._executor, work.align, rows, lambda _: 0))
        return replace(paths, spans=paths.spans + np.outer(starts, (1, 1, 0, 0)).astype(np.int32))


def _counting(counts: Indices) -> Indices:
    """From 0 up to each count in turn."""
    return np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)


def _in_other_frame(
    start: Indices, end: Indices, frames: Indices, others: Indices, sizes: Indices
) -> tuple[Indices, Indices]:
    """The codons of another frame that share a nucleotide with these."""
    (strands, phases), (other_strands, other_phases) = np.divmod(frames, 3), np.divmod(others, 3)
    span = np.array([3 * start + phases, 3 * end + phases])
    start, end = np.where(strands == other_strands, span, sizes - span[::-1]) - other_phases
    return start // 3, -(-end // 3)
