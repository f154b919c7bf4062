"""The optimal alignment of a sample with its reference, over both strands and all rotations.

The reference's ends are free, and either end of the query may be clipped at a fixed price. Where
`anchors` proves some exact matches, the engine aligns only what lies between them; otherwise it
fills the whole table. On a circle both ways search for the best place to cut it.
"""

import heapq
import warnings
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from functools import cache, partial
from itertools import count
from typing import NamedTuple, TypeAlias

import numpy as np

from pairalign.aligner import Aligner
from pairalign.comparison.anchors import Anchors, Integers, Words, proven
from pairalign.comparison.letters import LETTERS, as_array, pair_table
from pairalign.errors import PairalignWarning
from pairalign.matrices import Matrix
from pairalign.modes import Clipped, FreeEnds
from pairalign.monitor import Monitor
from pairalign.released import stored
from pairalign.scoring import Scoring
from pairalign.scoring.scaled import gap_cost
from pairalign.sequences import reverse_complement

CLIP_PRICE = 20
"""An end is clipped where that gains more than this."""

_LEAST_ANCHORED = 0.125
"""The share of the pieces that count which must be anchors, or a proof is not worth trying."""

_LEAST_MONITORED = 2_000_000
"""Cells below which a stretch takes the engine's quicker entrance, which reports nothing."""

_LEAST_SLOW = 2e10
"""Cells in a stretch that takes some seconds."""

_BLANK = "X"
"""A target letter that scores 0 against any."""


@stored
class Gap(NamedTuple):
    """Letters of one sequence that have no partner, and the cell at which they start."""

    target: int
    query: int
    deleted: int
    inserted: int


@stored
class Placement(NamedTuple):
    """An alignment, or a stretch of one. The query is on the strand that was aligned.

    On a circle, target positions count on past its end.
    """

    score: int
    target_start: int
    target_end: int
    query_start: int
    query_end: int
    gaps: tuple[Gap, ...] = ()
    strand: str = "+"


class _Relaxed(NamedTuple):
    """The best alignment when a circle's cut may differ between its two ends."""

    placement: Placement
    least: int
    most: int
    """The cuts that allow it, of which there are none if `least` is above `most`."""


_Solver: TypeAlias = Callable[[int, int, int], _Relaxed]
"""Takes the least and most cut, and how many target letters at each far end are to score 0."""

_Stretch: TypeAlias = Callable[..., Placement]


class Placer:
    """Aligns queries of upper-case IUPAC letters with one target.

    Inside, scores are tripled and a clip costs 1 more. Two such 1s cannot outweigh a real
    difference, so they only settle ties, against the clip.
    """

    def __init__(
        self,
        target: str,
        circular: bool,
        aligner: Aligner,
        waiting: Callable[[], AbstractContextManager[None]] = nullcontext,
    ) -> None:
        """Each long call of the engine is made inside `waiting()`."""
        self._waiting, self._has_warned = waiting, False
        scaled, options = aligner.scoring.scaled, aligner.options
        self._table = table = 3 * pair_table(aligner.scoring)
        self._price = price = 3 * CLIP_PRICE * scaled.scale + 1
        self._gaps = gaps = [(3 * start, 3 * extend) for start, extend in scaled.gaps]
        letters = as_array(LETTERS + _BLANK)
        rows = tuple(map(tuple, (1000 * table[np.ix_(letters, letters)]).tolist()))
        scoring = Scoring(
            matrix=Matrix("tripled", LETTERS + _BLANK, rows),
            gap_open=gaps[0][0],
            gap_extend=gaps[0][1],
            gap_open2=gaps[-1][0] if gaps[1:] else None,
            gap_extend2=gaps[-1][1] if gaps[1:] else None,
            wildcard=aligner.scoring.wildcard,
        )
        self._between = Aligner(
            scoring, threads=1, engine=options.engine, max_memory=options.max_memory
        )
        free_start, free_end = FreeEnds(target_start=True), FreeEnds(target_end=True)
        free_both = FreeEnds(target_start=True, target_end=True)
        self._start = self._between.replace(mode=Clipped(free=free_start, start=price))
        self._end = self._between.replace(mode=Clipped(free=free_end, end=price))
        self._whole = self._between.replace(mode=Clipped(free=free_both, start=price, end=price))

        self._length, self._circular = len(target), circular
        self._text = target * 3 if circular else target
        self._letters = as_array(self._text)
        self._words = Words(target, circular)
        present = as_array("".join(letter for letter in LETTERS if letter in target))
        self._match = int(table.max())
        self._n_earns_nothing = table[present, ord("N")].max() <= 0
        self._pair_losses = self._match - table
        self._pair_losses[:, ord("N")] -= self._match * self._n_earns_nothing
        self.unit = self._least_loss(present.tolist())
        """The least that a spoiled piece loses. With 0 nothing can be proven."""

    def place(self, query: str, monitor: Monitor | None = None) -> Placement:
        """The optimal alignment, with the scaled score of the user's scoring, less any clips."""
        strand, places = "+", self._words.find(query)
        if Words.favour_other_strand(places):
            strand, places = "-", self._words.find(reverse_complement(query))
        anchors = self._words.chain(places, lambda length: self._gap_cost(length) / self._match)
        found = self._through(anchors, _on(strand, query), monitor)
        found = found._replace(strand=strand) if found else self._anywhere(query, monitor)
        found = self._with_paired_end(found, _on(found.strand, query))
        clips = (found.query_start > 0) + (found.query_end < len(query))
        turns = found.target_start // self._length if self._circular else 0
        return _moved(found, -turns * self._length)._replace(score=(found.score + clips) // 3)

    def _least_loss(self, present: list[int]) -> int:
        match, table = self._match, self._table
        if any(table[base, base] != match for base in b"ACGT"):
            return 0
        wrong = [table[other, base] for base in b"ACGT" for other in present if other != base]
        return min(
            match - int(max(wrong)),
            self._gap_cost(1),
            # An insertion may spoil two pieces with a letter of each, and a clip one with one.
            self._gap_cost(2) // 2 + match,
            self._price + match,
            # Either may cover further pieces whole.
            match * self._words.length,
        )

    def _gap_cost(self, length: int) -> int:
        return gap_cost(self._gaps, length)

    def _ceiling(self, query: str, start: int, end: int) -> int:
        """The most that some of the query's letters could earn."""
        blank = query.count("N", start, end) if self._n_earns_nothing else 0
        return self._match * (end - start - blank)

    def _reach(self, letters: int) -> int:
        """The most of the target that so many letters span, if they beat being clipped."""
        extend = min(extend for _, extend in self._gaps)
        if not extend:
            return self._length
        return min(letters + (self._match * letters + 2 * self._price) // extend, self._length)

    def _through(self, anchors: Anchors, query: str, monitor: Monitor | None) -> Placement | None:
        """The optimal alignment, if any of the anchors can be proven."""
        if not self.unit or len(anchors.pieces) <= _LEAST_ANCHORED * anchors.counted.sum():
            return None
        # Most stretches are the same in the guess and in the answer.
        stretch = cache(partial(self._stretch, query, monitor))
        rows, columns = anchors.copies, anchors.pieces * self._words.length
        losses, _ = self._middle(stretch, query, rows, columns)
        before, after = self._room(rows)
        head = self._head(stretch, rows, columns, before)
        if self._circular:
            after -= head.target_end - head.target_start
        tail = self._tail(stretch, rows, columns, after, len(query))
        first = self._ceiling(query, 0, head.query_end) - head.score
        last = self._ceiling(query, tail.query_start, len(query)) - tail.score

        kept = proven(anchors, np.concatenate([[first], losses, [last]]), self.unit)
        if not kept.any():
            return None
        rows, columns = rows[kept], columns[kept]
        losses, gaps = self._middle(stretch, query, rows, columns)
        before, after = self._room(rows)
        inner = self._ceiling(query, int(columns[0]), int(columns[-1]) + self._words.length)
        inner -= int(losses.sum())

        def solve(low: int, high: int, blank: int) -> _Relaxed:
            """A cut is the number of target letters that the head may use, and the tail not."""
            head = self._head(stretch, rows, columns, high, blank)
            tail = self._tail(stretch, rows, columns, after - low, len(query), blank)
            whole = Placement(
                head.score + inner + tail.score,
                *(head.target_start, tail.target_end, head.query_start, tail.query_end),
                (*head.gaps, *gaps, *tail.gaps),
            )
            least = head.target_end - head.target_start
            return _Relaxed(whole, least, after - (tail.target_end - tail.target_start))

        return self._best_cut([solve], before) if self._circular else solve(0, before, 0).placement

    def _room(self, rows: Integers) -> tuple[int, int]:
        """The target letters before the first anchor and after the last. A circle shares them."""
        start, end = int(rows[0]), int(rows[-1]) + self._words.length
        if self._circular:
            return self._length - (end - start), self._length - (end - start)
        return start, self._length - end

    def _middle(
        self, stretch: _Stretch, query: str, rows: Integers, columns: Integers
    ) -> tuple[Integers, list[Gap]]:
        """The loss of the best alignment between each anchor and the next, and all their gaps."""
        tops, lefts = rows[:-1] + self._words.length, columns[:-1] + self._words.length
        heights, widths = rows[1:] - tops, columns[1:] - lefts
        losses = np.zeros(len(tops), np.int64)
        square = np.flatnonzero((heights == widths) & (widths > 0))
        if len(square):
            starts = np.cumsum(sizes := widths[square]) - sizes
            steps = np.arange(starts[-1] + sizes[-1])
            target = self._letters[np.repeat(tops[square] - starts, sizes) + steps]
            letters = as_array(query)[np.repeat(lefts[square] - starts, sizes) + steps]
            losses[square] = np.add.reduceat(self._pair_losses[target, letters], starts)
        # Any other path through a square has two gaps, so most squares need no engine.
        unsure = np.flatnonzero((heights != widths) | (losses >= 2 * self._gap_cost(1)))
        corners = np.array([tops[unsure], rows[unsure + 1], lefts[unsure], columns[unsure + 1]])
        found = [stretch(self._between, *each) for each in corners.T.tolist()]
        losses[unsure] = [self._ceiling(query, f.query_start, f.query_end) - f.score for f in found]
        return losses, [gap for each in found for gap in each.gaps]

    def _head(
        self, stretch: _Stretch, rows: Integers, columns: Integers, room: int, blank: int = 0
    ) -> Placement:
        row, column = int(rows[0]), int(columns[0])
        used = min(room, self._reach(column))
        return stretch(self._start, row - used, row, 0, column, max(blank - (room - used), 0), 0)

    def _tail(
        self,
        stretch: _Stretch,
        rows: Integers,
        columns: Integers,
        room: int,
        end: int,
        blank: int = 0,
    ) -> Placement:
        row, column = (int(each[-1]) + self._words.length for each in (rows, columns))
        used = min(room, self._reach(end - column))
        return stretch(self._end, row, row + used, column, end, 0, max(blank - (room - used), 0))

    def _anywhere(self, query: str, monitor: Monitor | None) -> Placement:
        """The optimal alignment, from whole tables. A cut is where the circle's turn starts."""
        # Where the reach is less than a turn, no alignment is too long and none is blanked.
        span = self._reach(len(query)) if self._circular else self._length

        def solve(strand: str, low: int, high: int, blank: int) -> _Relaxed:
            corners = low, high + span, 0, len(query)
            found = self._stretch(_on(strand, query), monitor, self._whole, *corners, blank, blank)
            least = found.target_end - self._length
            return _Relaxed(found._replace(strand=strand), least, found.target_start)

        solvers = [partial(solve, "+"), partial(solve, "-")]
        return self._best_cut(solvers, self._length - 1 if self._circular else 0)

    def _best_cut(self, solvers: Sequence[_Solver], last: int) -> Placement:
        """The best alignment that any one cut from 0 to `last` allows, by branch and bound.

        A range of cuts offers some letters twice, once at each end. The best alignment there is
        one bound for all its cuts. For another, let both copies score 0, and add a match for one.
        Among equals the first solver's alignment is taken.
        """
        waiting: list[tuple[int, int, int, int, int, _Relaxed]] = []
        serial = count(0, -1)

        def add(solver: int, low: int, high: int) -> None:
            found = solvers[solver](low, high, 0)
            bound, twice = found.placement.score, high - low
            if found.least > found.most and twice < last:
                blanked = solvers[solver](low, high, twice).placement.score
                bound = min(bound, blanked + self._match * twice)
            heapq.heappush(waiting, (-bound, solver, next(serial), low, high, found))

        for solver in range(len(solvers)):
            add(solver, 0, last)
        while True:
            _, solver, _, low, high, found = heapq.heappop(waiting)
            if found.least <= found.most:
                return found.placement
            middle = (found.most + found.least - 1) // 2  # Neither half allows this alignment.
            add(solver, middle + 1, high)
            add(solver, low, middle)

    def _stretch(
        self,
        query: str,
        monitor: Monitor | None,
        aligner: Aligner,
        top: int,
        bottom: int,
        left: int,
        right: int,
        blank_top: int = 0,
        blank_bottom: int = 0,
    ) -> Placement:
        """The best alignment in a part of the table, of which some first and last rows score 0."""
        target = self._text[top + blank_top : bottom - blank_bottom]
        target, letters = _BLANK * blank_top + target + _BLANK * blank_bottom, query[left:right]
        if len(target) * len(letters) < _LEAST_MONITORED:
            found = aligner.align(target, letters)
        else:
            self._warn_if_slow(len(target), len(letters))
            with self._waiting():
                found = aligner.align(target, letters, monitor)
        assert found is not None
        start = row, column = top + found.target_start, left + found.query_start
        gaps = []
        if "I" in (cigar := found.cigar) or "D" in cigar:
            for length, operation in found.operations:
                if operation in "ID":
                    deleted = length if operation == "D" else 0
                    gaps.append(Gap(row, column, deleted, length - deleted))
                row += length * (operation != "I")
                column += length * (operation != "D")
        rows, columns = (start[0], top + found.target_end), (start[1], left + found.query_end)
        return Placement(int(found.score), *rows, *columns, tuple(gaps))

    def _warn_if_slow(self, rows: int, columns: int) -> None:
        if rows * columns >= _LEAST_SLOW and not self._has_warned:
            self._has_warned = True
            message = (
                f"a sample is rearranged, distant or unrelated, and needs tables of {rows:,} by "
                f"{columns:,} letters, which is slow; `pairalign dotplot` shows in seconds how two "
                "sequences are arranged"
            )
            warnings.warn(message, PairalignWarning, stacklevel=2)

    def _with_paired_end(self, found: Placement, query: str) -> Placement:
        """Last letters that score as well paired as inserted are paired, as first letters are."""
        if not found.gaps or found.gaps[-1].query + found.gaps[-1].inserted < len(query):
            return found
        row, column, _, length = found.gaps[-1]
        last = self._length + found.target_start * self._circular
        if not length or row + length > last:
            return found
        paired = self._table[self._letters[row : row + length], as_array(query[column:])].sum()
        if paired < -self._gap_cost(length):
            return found
        return found._replace(target_end=row + length, gaps=found.gaps[:-1])


def _on(strand: str, query: str) -> str:
    return query if strand == "+" else reverse_complement(query)


def _moved(found: Placement, rows: int) -> Placement:
    return found._replace(
        target_start=found.target_start + rows,
        target_end=found.target_end + rows,
        gaps=tuple(gap._replace(target=gap.target + rows) for gap in found.gaps),
    )
