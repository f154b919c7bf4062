"""One long pair, cut at pairs of letters on its chain: at proven anchors, or at long matches.

This is the twin of `core/placing/anchors.cpp` and `cut_pair.cpp`, whose headers give the proof.
"""

import math
from collections.abc import Callable
from itertools import accumulate, groupby, pairwise
from typing import TypeAlias

import numpy as np

from pairalign.alignment.cigar import operations
from pairalign.alignment.paths import Path, UnprovenPath
from pairalign.engines.chains import KmerIndex, Sampling, find_chains
from pairalign.engines.reference.penalties import Penalties, Stretch
from pairalign.engines.reference.traceback import cigar_of, mirrored
from pairalign.modes import Boundary
from pairalign.scoring.scaled import ScaledScoring

Solve: TypeAlias = Callable[[bytes, bytes, Boundary], Path]
Cut: TypeAlias = tuple[int, int]
"""Target letter i with query letter j."""

_RARITY, _MOST_OCCURRENCES, _LARGEST_BUCKET = 8, 6, 128
_TRIAL_SHARE, _TRIAL_CELLS, _LARGEST_SHARE = 1 / 256, 4096, 0.7
_LETTERS_PER_CUT, _BEYOND_CHANCE, _FAR, _REACH = 256, 4, 1000, 2000
_START = -1, -1
_EXTENSION = Boundary(ends_anywhere=True, free_ends=(False, True, False, True))
_NOTHING = Path(0, "", 0, 0, 0, 0)


class ChainedPair:
    """A stretch lies between two cuts, where the pair's own ends count as cuts too."""

    def __init__(
        self, target: bytes, query: bytes, scaled: ScaledScoring, boundary: Boundary, solve: Solve
    ) -> None:
        self._target, self._query, self._end = target, query, (len(target), len(query))
        self._scaled, self._boundary, self._solve = scaled, boundary, solve
        self._index = index = KmerIndex([target])
        self._k = k = index.k_for(_RARITY)
        self._penalties = Penalties(scaled, boundary, index)
        chains = find_chains(index, query, Sampling(k, k, _MOST_OCCURRENCES, 1), best_only=True)
        self._matches = chains[0].matches if chains else []

    def between_anchors(self, most_cells: float) -> Path | None:
        """The optimal alignment, if anchors cut the table down, and to at most so many cells."""
        anchors = self._anchors()
        cuts = [_START, *anchors, self._end]
        left = [self._cells(a, b) for a, b in pairwise(cuts) if not self._ungapped(a, b)]
        if not anchors or max(left) > _LARGEST_SHARE * self._cells(_START, self._end):
            return None
        # A step of the chain has been aligned already, unless it was too large to try.
        steps = set(pairwise([_START, *self._candidates, self._end]))
        untried = [part for part in pairwise(cuts) if part not in steps or self._is_large(*part)]
        if sum(self._cells(a, b) for a, b in untried if not self._ungapped(a, b)) > most_cells:
            return None
        return self._joined(cuts, [self._best(a, b) for a, b in pairwise(cuts)])

    def along(self) -> Path | None:
        """The best alignment through the middle of the longest match in each block of the query."""
        middles = [((i + n // 2, j + n // 2), n) for i, j, n in self._matches]
        blocks = groupby(middles, lambda middle: middle[0][1] // _LETTERS_PER_CUT)
        cuts: list[Cut] = []
        for cut, length in (max(block, key=lambda middle: middle[1]) for _, block in blocks):
            if length >= self._k + _BEYOND_CHANCE or not cuts or cut[1] - cuts[-1][1] > _FAR:
                cuts.append(cut)
        if not cuts:
            return None
        inner = [self._bounded(a, b) for a, b in pairwise(cuts)]
        # An end that may be clipped keeps only the cuts that gain, counting what lies just beyond.
        first = last = start = total = 0
        best = -math.inf
        for k, (cut, path) in enumerate(zip(cuts, [*inner, _NOTHING], strict=True)):
            total += self._at(cut).score
            is_plain = path is _NOTHING or self._ungapped(cut, cuts[k + 1])
            sums = [0, path.score] if is_plain else self._running_scores(cut, path)
            if total + max(sums) > best or not self._boundary.ends_anywhere:
                best, first, last = total + max(sums), start, k
            total += path.score
            if total < path.score - min(sums) and self._boundary.starts_anywhere:
                total, start = path.score - min(sums), k + 1
        # A chain's outermost matches are the likeliest to be chance.
        first += first < last and cuts[first + 1][1] - cuts[first][1] <= _FAR
        last -= first < last and cuts[last][1] - cuts[last - 1][1] <= _FAR
        head, tail = self._bounded(_START, cuts[first]), self._bounded(cuts[last], self._end)
        kept = [_START, *cuts[first : last + 1], self._end]
        return UnprovenPath._make(self._joined(kept, [head, *inner[first:last], tail]))

    def _anchors(self) -> list[Cut]:
        """The seeds on the chain that every optimal alignment has."""
        index, k, penalties = self._index, self._k, self._penalties
        starts, kmers = index.seeds(self._query, k, k)
        diagonals = {j + d: i - j for i, j, n in self._matches for d in range(n - k + 1)}
        is_on_chain = np.array([j in diagonals for j in starts.tolist()], bool)
        counts = np.bincount(index.occurrences(kmers, k, 2)[0], minlength=len(starts))
        is_clean = (counts == is_on_chain) & (index.bucket_sizes(kmers, k) <= _LARGEST_BUCKET)
        self._candidates = cuts = [(j + diagonals[j], j) for j in starts[is_on_chain].tolist()]
        charge, clean = penalties.charge(k), int(is_clean.sum())
        if not cuts or charge <= 0 or not index.is_dna:
            return []
        edits = len(starts) * math.log(len(starts) / len(cuts))
        if edits * ((charge + penalties.usual_edit) / 2) >= charge * clean:
            return []

        # A rival's charges from the start, less the chain's penalty and the allowances.
        through = np.cumsum(is_clean)[is_on_chain].tolist()
        before = (through - is_clean[is_on_chain].astype(int)).tolist()
        at_start, at_end = penalties.forgiven(k, self._query, starts.tolist())
        runs = [Stretch(*run) for run in index.other_runs.tolist()]
        arriving, leaving, against = [], [at_start], 0
        for x, (a, b) in enumerate(pairwise([_START, *cuts, self._end])):
            step = self._ungapped(a, b) or (self._rough if self._is_large(a, b) else self._best)(
                a, b
            )
            against += penalties.perfect(self._letters(a, b)[1]) - step.score
            against += sum(penalties.allowance(run, k) for run in runs if a[0] < run.start < b[0])
            if b != self._end:
                arriving.append(charge * before[x] - against)
                against += penalties.perfect(self._query[b[1] : b[1] + 1]) - self._at(b).score
                leaving.append(charge * through[x] - against)
        arriving.append(charge * clean - against - at_end)
        least_after = list(accumulate(reversed(arriving[1:]), min))[::-1]
        bounds = zip(cuts, least_after, accumulate(leaving[:-1], max), strict=True)
        return [cut for cut, least, most in bounds if least > most]

    def _letters(self, a: Cut, b: Cut) -> tuple[bytes, bytes]:
        return self._target[a[0] + 1 : b[0]], self._query[a[1] + 1 : b[1]]

    def _own_boundary(self, a: Cut, b: Cut) -> Boundary:
        """The pair's at its own ends, and none at a cut."""
        first, last, given = a == _START, b == self._end, self._boundary
        free = tuple(
            end and own for end, own in zip(given.free_ends, (first, last) * 2, strict=True)
        )
        anywhere = given.starts_anywhere and first, given.ends_anywhere and last
        return Boundary(*anywhere, free, 0, given.start_penalty * first, given.end_penalty * last)

    def _cells(self, a: Cut, b: Cut) -> int:
        rows, columns = b[0] - a[0] - 1, b[1] - a[1] - 1
        is_free = any(self._own_boundary(a, b).free_ends[:2])
        return (min(rows, 2 * columns) if is_free else rows) * columns

    def _is_wide(self, a: Cut, b: Cut) -> bool:
        return min(b[0] - a[0], b[1] - a[1]) - 1 > _REACH

    def _is_large(self, a: Cut, b: Cut) -> bool:
        most = max(_TRIAL_SHARE * self._cells(_START, self._end), _TRIAL_CELLS)
        return self._cells(a, b) > most or self._is_wide(a, b)

    def _pairs(self, target: bytes, query: bytes) -> Path:
        codes = np.frombuffer(target, np.uint8), np.frombuffer(query, np.uint8)
        cigar = cigar_of("X="[same] for same in map(self._scaled.is_match, target, query))
        return Path(
            int(self._scaled.pair_scores(*codes).sum()), cigar, 0, len(target), 0, len(query)
        )

    def _at(self, cut: Cut) -> Path:
        return self._pairs(*self._letters((cut[0] - 1, cut[1] - 1), (cut[0] + 1, cut[1] + 1)))

    def _gap(self, rows: int, columns: int) -> Path:
        cost = self._scaled.gap_cost(rows) + self._scaled.gap_cost(columns)
        return Path(
            -cost, f"{rows}D" * (rows > 0) + f"{columns}I" * (columns > 0), 0, rows, 0, columns
        )

    def _ungapped(self, a: Cut, b: Cut) -> Path | None:
        """A square's diagonal, if that has less penalty than a deletion and an insertion."""
        target, query = self._letters(a, b)
        if a == _START or b == self._end or len(target) != len(query):
            return None
        path = self._pairs(target, query)
        penalty = self._penalties.perfect(query) - path.score
        return path if penalty < 2 * self._scaled.gap_cost(1) else None

    def _best(self, a: Cut, b: Cut) -> Path:
        return self._ungapped(a, b) or self._solve(*self._letters(a, b), self._own_boundary(a, b))

    def _rough(self, a: Cut, b: Cut) -> Path:
        """Pairs from a cut's side and one gap or overhang; or a clip or two gaps, if better."""
        (target, query), own = self._letters(a, b), self._own_boundary(a, b)
        if a == _START:
            target, query, own = target[::-1], query[::-1], own.mirrored()
        rows, columns, pairs = len(target), len(query), min(len(target), len(query))
        path = self._pairs(target[:pairs], query[:pairs])
        if not own.free_ends[1 if rows > columns else 3]:
            path = _end_to_end([path, self._gap(rows - pairs, columns - pairs)])
        if own.ends_anywhere and -own.end_penalty > path.score:
            path = _NOTHING._replace(score=-own.end_penalty)
        elif a != _START and b != self._end and self._gap(rows, columns).score > path.score:
            path = self._gap(rows, columns)
        return mirrored(path, rows, columns) if a == _START else path

    def _bounded(self, a: Cut, b: Cut) -> Path:
        """The best alignment of a stretch; or of a wide one, extensions from each cut."""
        if not self._is_wide(a, b) or self._ungapped(a, b):
            return self._best(a, b)
        after: list[Path] = []
        before: list[Path] = []
        # An extension that gets over half way goes on from where it ended.
        goes_on = a != _START
        while goes_on and self._is_wide(a, b):
            target, query = self._letters(a, b)
            after.append(path := self._solve(target[:_REACH], query[:_REACH], _EXTENSION))
            a, goes_on = (
                (a[0] + path.target_end, a[1] + path.query_end),
                2 * path.query_end > _REACH,
            )
        goes_on = b != self._end
        while goes_on and self._is_wide(a, b):
            target, query = self._letters(a, b)
            path = self._solve(target[-_REACH:], query[-_REACH:], _EXTENSION.mirrored())
            before.insert(0, path)
            b = b[0] - _REACH + path.target_start, b[1] - _REACH + path.query_start
            goes_on = 2 * path.query_start < _REACH
        return _end_to_end([*after, self._rough(a, b), *before])

    def _running_scores(self, cut: Cut, path: Path) -> list[int]:
        """At the start of a path that follows a cut, and after each of its runs."""
        i, j, sums = cut[0] + 1, cut[1] + 1, [0]
        for length, move in operations(path.cigar):
            if move in "ID":
                sums.append(sums[-1] - self._scaled.gap_cost(length))
            else:
                letters = self._target[i : i + length], self._query[j : j + length]
                sums.append(sums[-1] + self._pairs(*letters).score)
            i, j = i + length * (move != "I"), j + length * (move != "D")
        return sums

    def _joined(self, cuts: list[Cut], stretches: list[Path]) -> Path:
        paths = [stretches[0]]
        for cut, stretch in zip(cuts[1:-1], stretches[1:], strict=True):
            paths += self._at(cut), stretch
        return _end_to_end(paths)


def _end_to_end(paths: list[Path]) -> Path:
    """One path after another, from where the first starts."""
    runs = groupby(operations("".join(path.cigar for path in paths)), lambda run: run[1])
    cigar = "".join(f"{sum(length for length, _ in same)}{move}" for move, same in runs)
    i, j = paths[0].target_start, paths[0].query_start
    rows = sum(path.target_end - path.target_start for path in paths)
    columns = sum(path.query_end - path.query_start for path in paths)
    return Path(sum(path.score for path in paths), cigar, i, i + rows, j, j + columns)
