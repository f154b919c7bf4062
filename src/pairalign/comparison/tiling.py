"""Which chain of seeds each stretch of a sample follows.

Matches are laid along the sample as it was given. So that rows rise along it on either strand, a
match on the minus strand has negative rows. Scores are those of the usual scoring.
"""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from pairalign.comparison.letters import USUAL_SCORING
from pairalign.engines.chains import Chains
from pairalign.packed import Indices

JUNCTION_PENALTY = 40
"""What a further part must gain, or more if chance could give that much."""

LONGEST_STEP = 16
"""A longer gap costs more than a junction."""

_MATCH, _MISMATCH = USUAL_SCORING.scaled.match, -USUAL_SCORING.scaled.mismatch
_STEP_COSTS = [_MISMATCH, *(int(USUAL_SCORING.gap_cost(k)) for k in range(1, LONGEST_STEP + 1))]
_FEWEST_KMERS, _KMER = 12, 6
"""With fewer different k-mers, as in a poly(A) tail, letters could come from anywhere."""

START, END, ROW, CHAIN = range(4)


def shifts_of(matches: Indices) -> Indices:
    """The length of the gap that leads from each match's diagonal to the next's."""
    return abs(np.diff(matches[:, ROW] - matches[:, START]))


class Segment(NamedTuple):
    """Matches that follow one another on one strand of one record."""

    record: int
    strand: int
    """1 or -1."""
    matches: Indices
    """Rows of `START` and `END` in the sample, the `ROW` at the start, and the `CHAIN`."""

    @property
    def columns(self) -> tuple[int, int]:
        return int(self.matches[0, START]), int(self.matches[-1, END])

    @property
    def rows(self) -> tuple[int, int]:
        start, end, row, _ = self.matches[-1].tolist()
        return int(self.matches[0, ROW]), row + end - start

    @property
    def matched(self) -> int:
        return int((self.matches[:, END] - self.matches[:, START]).sum())


class Seeds:
    """All the chains of one sample."""

    def __init__(self, chains: Chains, first: int, last: int, letters: str, penalty: int) -> None:
        """It has those from `first` up to `last`. A junction costs `penalty`."""
        self._letters, self._penalty = letters, penalty
        self.records, self._scores = chains.records[first:last], chains.scores[first:last]
        self._strands = 1 - 2 * chains.strands[first:last]
        rows, columns, sizes = chains.matches[chains.bounds[first] : chains.bounds[last]].T
        owners = np.repeat(np.arange(last - first), np.diff(chains.bounds[first : last + 1]))
        is_reverse = self._strands[owners] < 0
        starts = np.where(is_reverse, len(letters) - columns - sizes, columns)
        rows = np.where(is_reverse, -rows - sizes, rows)
        matches = np.column_stack((starts, starts + sizes, rows, owners))
        self.matches = matches[np.argsort(matches[:, END], kind="stable")]

    def tiled(self, homes: Collection[int] | None = None) -> tuple[int, list[Segment]]:
        """The best way through the sample, and its score.

        To enter a record that is not among `homes` costs a junction more.
        """
        if not len(self.records):
            return 0, []
        is_away = np.zeros(len(self.records), bool)
        if homes is not None:
            is_away = ~np.isin(self.records, list(homes))
        best = int((self._scores - is_away * self._penalty).argmax())
        score, path = _best_path(self._beside(best), is_away.tolist(), best, self._penalty)
        shifts = shifts_of(path)
        breaks = np.flatnonzero((shifts > LONGEST_STEP) | (np.diff(path[:, CHAIN]) != 0)) + 1
        segments = [self.segment(matches) for matches in np.split(path, breaks)]
        return score, list(filter(self._is_telling, segments)) if segments[1:] else segments

    def segment(self, matches: Indices) -> Segment:
        """Some matches of one chain."""
        chain = matches[0, CHAIN]
        return Segment(int(self.records[chain]), int(self._strands[chain]), matches)

    def rivals(self, record: int, spans: Sequence[tuple[int, int]]) -> list[int]:
        """The other records on which these stretches of the sample fit at least as well."""
        inside = []
        for start, end in spans:
            cut = self.matches[(self.matches[:, START] < end) & (self.matches[:, END] > start)]
            cut[:, ROW] += np.maximum(start - cut[:, START], 0)
            cut[:, [START, END]] = cut[:, [START, END]].clip(start, end)
            inside.append(cut)
        matches = np.concatenate(inside)
        owners = self.records[matches[:, CHAIN]]
        totals = np.bincount(owners, matches[:, END] - matches[:, START])
        if np.count_nonzero(totals) < 2:
            return []
        at_home = [False] * len(self.records)

        def score(other: int) -> int:
            return _best_path(matches[owners == other], at_home, 0, self._penalty)[0]

        own = score(record)
        others = np.flatnonzero(_MATCH * totals >= own).tolist()
        return [other for other in others if other != record and score(other) >= own]

    def _beside(self, best: int) -> Indices:
        """The matches of the best chain, and of those that add enough to what it matches."""
        matches = self.matches
        own = matches[matches[:, CHAIN] == best]
        sizes = own[:, END] - own[:, START]
        so_far = np.column_stack((np.cumsum(sizes) - sizes, np.cumsum(sizes)))
        covered = np.interp(matches[:, [START, END]], own[:, [START, END]].ravel(), so_far.ravel())
        new = matches[:, END] - matches[:, START] - (covered[:, 1] - covered[:, 0])
        # Where the best chain leaps, what it matches beyond may belong to another.
        is_straight = shifts_of(own).max(initial=0) <= LONGEST_STEP
        if not is_straight:
            return matches
        adds = _MATCH * np.bincount(matches[:, CHAIN], new) > self._penalty
        adds[best] = True
        kept: Indices = matches[adds[matches[:, CHAIN]]]
        return kept

    def _is_telling(self, segment: Segment) -> bool:
        start, end = segment.columns
        letters, kmers = self._letters, set()
        for at in range(start, end - _KMER + 1):
            kmers.add(letters[at : at + _KMER])
            if len(kmers) >= _FEWEST_KMERS:
                return True
        return False


def _best_path(
    matches: Indices, is_away: Sequence[bool], preferred: int, penalty: int
) -> tuple[int, Indices]:
    """Each match follows the last of its own chain, or for a penalty the best way so far."""
    starts, ends, rows, chains = matches.T.tolist()
    scores: list[int] = []
    before: list[int] = []
    leaders: list[int] = []  # Each ends a better way than all before it.
    last_of: dict[int, int] = {}
    for index, (start, end, row, chain) in enumerate(zip(starts, ends, rows, chains, strict=True)):
        entry = penalty * is_away[chain]
        score, follows = _MATCH * (end - start) - entry, -1
        if (last := last_of.get(chain, -1)) >= 0:
            shift = abs(row - start - rows[last] + starts[last])
            step = _STEP_COSTS[shift] if shift <= LONGEST_STEP else penalty
            if scores[last] + entry > step:
                score, follows = scores[last] + _MATCH * (end - start) - step, last
        for leader in reversed(leaders):
            gain = end - max(start, ends[leader])
            if gain > 0 and (value := scores[leader] + _MATCH * gain - penalty - entry) > score:
                score, follows = value, leader
            if ends[leader] <= start:
                break
        scores.append(score)
        before.append(follows)
        last_of[chain] = index
        if not leaders or score + (chain == preferred) > scores[leaders[-1]]:
            leaders.append(index)
    order = leaders[-1:]
    while order and before[order[-1]] >= 0:
        order.append(before[order[-1]])
    path = matches[order[::-1]]
    overlaps = np.maximum(path[:-1, END] - path[1:, START], 0)
    path[1:, START] += overlaps
    path[1:, ROW] += overlaps
    return scores[order[0]] if order else 0, path
