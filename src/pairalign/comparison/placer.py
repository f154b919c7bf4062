"""Where each read lies on the reference, and in how many parts.

Most reads are one part, whose optimum over both strands and all rotations the engine soon proves.
For any other, chains of seeds tell how it is arranged. If that is one part after all, it gets its
optimum, whatever that costs. Otherwise it is aligned along the chains.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from operator import itemgetter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pairalign.aligner import Aligner
from pairalign.alignment.paths import OPERATIONS, Paths
from pairalign.comparison.aligners import LONGEST_PROVEN, Aligners, engine_of
from pairalign.comparison.chance import Relatedness
from pairalign.comparison.circles import best_turn
from pairalign.comparison.columns import Columns
from pairalign.comparison.letters import as_array
from pairalign.comparison.parts import aligned_parts, has_unlike_stretch
from pairalign.comparison.placement import Placement, Placements
from pairalign.comparison.records import Choice, chosen_records
from pairalign.comparison.reference import References
from pairalign.comparison.structure import SLACK, parts_of
from pairalign.comparison.tiling import (
    END,
    JUNCTION_PENALTY,
    LONGEST_STEP,
    START,
    Seeds,
    Segment,
    shifts_of,
)
from pairalign.engines.encoding import Encoded
from pairalign.limits import REJECTED
from pairalign.monitor import Monitor
from pairalign.packed import Indices

_DENSE_RUNS, _DENSE_COLUMNS = 8, 40
"""So many runs of a CIGAR in so few columns are what the least inversion that counts leaves."""


class PlacedRead(NamedTuple):
    """The parts of a read, in its order. It has none if it is unrelated."""

    parts: tuple[Placement, ...] = ()
    proven: bool = True
    ties: tuple[int, ...] = ()
    """Other records that fit as well as one of its own."""


class PlacedParts(NamedTuple):
    """The same for many reads, which own the parts."""

    parts: Placements
    proven: NDArray[np.bool_]
    ties: list[tuple[int, ...]]


class _Optimum(NamedTuple):
    """The best single part that was found, which on a circle may be too long."""

    found: Placement
    proven: bool
    is_plain: bool
    """Whether it has no long gap or clip and no dense region, where another part might lie."""


class PartPlacer:
    """Aligns reads of upper-case IUPAC letters with one reference. Safe to share among threads."""

    def __init__(self, references: References, aligner: Aligner) -> None:
        self.aligners = Aligners(references, aligner)
        self._references, self._chance = references, Relatedness(references, aligner.scoring)
        self._is_small = self.aligners.is_small

    def place(
        self, reads: list[str], samples: Indices, whole: Sequence[bool], monitor: Monitor
    ) -> PlacedParts:
        """Sample k has the reads from `samples[k]` up to the next. Those prefer the same records.

        A read that is `whole` has no end that the reference goes on from.
        """
        queries = self.aligners.encoded(reads)
        choices = [Choice(0, is_compared=not self._references[1:])] * len(reads)
        if self._references[1:] and self._is_small:
            choices = chosen_records(self.aligners, queries, samples, monitor)
        final, optima = self._first_look(queries, choices, monitor)
        rest = np.flatnonzero(np.bincount(final.owner, minlength=len(reads)) == 0).tolist()
        others = [k for k in rest if k not in optima or not optima[k].is_plain]
        plans: dict[int, list[Segment]] = {}
        for k, seeds in zip(others, self._seeds(reads, queries, others, monitor), strict=True):
            plans[k], choices[k] = self._plan(seeds, choices[k], whole[k])
        is_alone = np.repeat(np.diff(samples) == 1, np.diff(samples))
        wanted: dict[Aligner, list[tuple[int, int]]] = defaultdict(list)
        for k, parts in plans.items():
            is_exact = self._is_small and is_alone[k] and len(reads[k]) <= LONGEST_PROVEN
            if parts and not self._may_be_one(parts, len(reads[k]), is_exact):
                optima.pop(k, None)
            elif k not in optima or (is_exact and not optima[k].proven):
                aligner = self.aligners.whole if is_exact else self.aligners.within_budget
                wanted[aligner].append((choices[k].record, k))
        for aligner, rows in wanted.items():
            optima |= self._optima(aligner, queries, np.array(rows), False, monitor)[1]
        proven, ties = np.ones(len(reads), bool), [choice.ties for choice in choices]
        found = {}
        for k in rest:
            known = plans.get(k), optima.get(k), choices[k], whole[k]
            found[k], proven[k], ties[k] = self._settled(reads[k], *known, monitor)
        return PlacedParts(final.joined(Columns.of(Placement, found)), proven, ties)

    def scored(self, paths: list[Placement], letters: str) -> tuple[Placement, ...]:
        """Parts of at most one turn, with their scores."""
        turns = (turn for path in paths for turn in self._turns(path))
        return tuple(self.aligners.rescored(turn, letters) for turn in turns)

    def _first_look(
        self, queries: Encoded, choices: list[Choice], monitor: Monitor
    ) -> tuple[Placements, dict[int, _Optimum]]:
        """A quick try, for each read whose record is known and about long enough to hold it."""
        records = np.array([each.record if each.is_compared else -1 for each in choices])
        longest = np.minimum(3 * self._references.lengths[records] // 2, LONGEST_PROVEN)
        reads = np.flatnonzero((records >= 0) & (queries.strands[0].sizes <= longest))
        pairs = np.column_stack((records[reads], reads))
        return self._optima(self.aligners.within_budget, queries, pairs, True, monitor)

    def _seeds(
        self, reads: list[str], queries: Encoded, which: list[int], monitor: Monitor
    ) -> Iterator[Seeds]:
        """The chains of each of some reads."""
        if not which:
            return
        chains = self.aligners.chains(queries.take(np.array(which)), monitor)
        bounds = np.searchsorted(chains.queries, np.arange(len(which) + 1)).tolist()
        for k, (first, last) in zip(which, pairwise(bounds), strict=True):
            penalty = max(JUNCTION_PENALTY, self._chance.threshold(len(reads[k])))
            yield Seeds(chains, first, last, reads[k], penalty)

    def _plan(self, seeds: Seeds, choice: Choice, is_whole: bool) -> tuple[list[Segment], Choice]:
        """The parts that the chains suggest, and the record and ties that go with them."""
        homes = choice.homes
        score, segments = seeds.tiled(homes or [choice.record] if choice.is_compared else None)
        if choice.is_compared and not homes and segments[1:]:
            # The best record for one part need not be the best for them all.
            for record in set(seeds.records.tolist()) - {choice.record}:
                score, segments = max((score, segments), seeds.tiled([record]), key=itemgetter(0))
        parts = parts_of(segments, seeds, self._references, is_whole)
        records = {part.record for part in parts}
        is_as_chosen = choice.is_compared and not parts[1:] and records == {choice.record}
        if is_as_chosen or not parts or not self._references[1:]:
            return parts, choice
        if homes and records <= set(homes):
            return parts, choice._replace(record=parts[0].record)
        ties = {
            rival
            for record in records
            for rival in seeds.rivals(record, [p.columns for p in parts if p.record == record])
        }
        return parts, Choice(parts[0].record, tuple(sorted(ties - records)), is_compared=False)

    def _optima(
        self, aligner: Aligner, queries: Encoded, pairs: Indices, may_end: bool, monitor: Monitor
    ) -> tuple[Placements, dict[int, _Optimum]]:
        """For pairs of a record and a read: those that need no more, if it `may_end`, and the rest.

        Those are plain and related, lie within one turn, and end in no insertion.
        """
        if not len(pairs):
            return Columns.of(Placement, {}), {}
        paths = engine_of(aligner).align_pairs(self.aligners.targets, queries, pairs, monitor)
        (top, bottom, left, right), lengths = paths.spans.T, queries.strands[0].sizes[pairs[:, 1]]
        circles = self._references.circles[pairs[:, 0]]
        doubled = (bottom - top - circles) * (circles > 0)
        is_uneven, ends_inserted = _shapes(paths)
        is_plain = ~paths.unproven & paths.found & ~is_uneven
        is_plain &= np.max([left, lengths - right, doubled], axis=0) <= SLACK
        found = self.aligners.placements(paths, pairs, lengths)
        is_final = is_plain & (doubled <= 0) & ~ends_inserted & may_end
        is_final &= self._chance.is_beaten(found.score, lengths.max())
        rest = found.take(~is_final), ~paths.unproven[~is_final], is_plain[~is_final]
        optima = map(_Optimum, *(each.tolist() for each in rest))
        return found.take(is_final), dict(zip(rest[0].owner.tolist(), optima, strict=True))

    def _may_be_one(self, parts: list[Segment], length: int, is_small: bool) -> bool:
        """Not if the optimum would plainly clip some of the read, or fill a genome with chance."""
        [part, *others], aligners = parts, self.aligners
        circle = self._references.circles[part.record]
        if others or 0 < circle < part.rows[1] - part.rows[0] - SLACK:
            return False
        starts, ends = part.matches[1:, START], part.matches[:-1, END]
        shifts = shifts_of(part.matches)
        beyond = aligners.match * np.minimum(ends, length - starts) + aligners.clip
        if any(aligners.gap_cost(shifts[k]) > beyond[k] for k in np.flatnonzero(shifts > SLACK)):
            return False
        return is_small or not has_unlike_stretch(part)

    def _settled(
        self,
        letters: str,
        parts: list[Segment] | None,
        optimum: _Optimum | None,
        choice: Choice,
        is_whole: bool,
        monitor: Monitor,
    ) -> PlacedRead:
        """The optimum, unless it leaves out letters that the chains have a place for."""
        if optimum and optimum.found.score != REJECTED:
            found, proven, _ = optimum
            proven &= choice.is_compared
            reference = self._references[found.record]
            if reference.circular and found.target_end - found.target_start > len(reference):
                found = best_turn(self.aligners, found, letters, monitor)
            if not parts or _reaches(found, parts[0], len(letters), is_whole):
                found = self._with_paired_end(found, letters)
                is_related = self._chance.is_related(found, letters)
                return (
                    PlacedRead((found,), proven, choice.ties)
                    if is_related
                    else PlacedRead((), proven)
                )
        turns = (
            self.scored(aligned_parts(self.aligners, parts, letters, monitor), letters)
            if parts
            else ()
        )
        if not any(self._chance.is_related(turn, letters) for turn in turns):
            return PlacedRead(proven=False)
        return PlacedRead(turns, False, choice.ties)

    def _turns(self, found: Placement) -> list[Placement]:
        """A part for each turn of a circle, in the read's order."""
        turns, circle = [], int(self._references.circles[found.record])
        while 0 < circle < found.target_end - found.target_start:
            row = found.target_start + circle
            for gap in found.gaps:  # A deletion is not cut in two.
                row = (
                    gap.target
                    if found.target_start < gap.target < row < gap.target + gap.deleted
                    else row
                )
            first, found = found.split(row, found.column_at(row))
            turns.append(first)
        return [*turns, found][:: 1 if found.strand == "+" else -1]

    def _with_paired_end(self, found: Placement, letters: str) -> Placement:
        """Last letters that score as well paired as inserted are paired, as first letters are."""
        if not found.gaps or found.gaps[-1].query + found.gaps[-1].inserted < len(letters):
            return found
        row, column, _, length = found.gaps[-1]
        reference = self._references[found.record]
        if not length or row + length > len(reference) + found.target_start * reference.circular:
            return found
        pairs = (
            as_array(reference.letters(row, row + length)),
            as_array(found.oriented(letters))[column:],
        )
        if self.aligners.table[pairs].sum() < -self.aligners.gap_cost(length):
            return found
        return found._replace(target_end=row + length, gaps=found.gaps[:-1])


def _shapes(paths: Paths) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Which have a long gap or a dense region, and which end in an insertion."""
    kinds, lengths, bounds = paths.flat_runs()
    owners, passed = np.repeat(np.arange(len(paths)), np.diff(bounds)), np.cumsum(lengths)
    is_dense = passed[_DENSE_RUNS:] - passed[:-_DENSE_RUNS] < _DENSE_COLUMNS
    is_dense &= owners[_DENSE_RUNS:] == owners[:-_DENSE_RUNS]
    is_uneven = np.zeros(len(paths), bool)
    is_uneven[owners[_DENSE_RUNS:][is_dense]] = True
    is_uneven[owners[(kinds >= OPERATIONS.index("I")) & (lengths > LONGEST_STEP)]] = True
    return is_uneven, np.append(0, kinds)[bounds[1:]] == OPERATIONS.index("I")


def _reaches(found: Placement, part: Segment, length: int, is_whole: bool) -> bool:
    """Whether an alignment has all but a few letters of a part, and in the same rows."""
    shifts = shifts_of(part.matches)
    if not is_whole and shifts.max(initial=0) <= LONGEST_STEP:
        return True  # With no jump to gain by, the optimum is the better judge of the ends.
    start, end = found.query_start, found.query_end
    if found.strand == "-":
        start, end = length - end, length - start
    slack = 0 if is_whole else SLACK
    rows = found.target_end - found.target_start
    is_as_long = rows >= part.rows[1] - part.rows[0] - SLACK
    return is_as_long and start <= part.columns[0] + slack and end >= part.columns[1] - slack
