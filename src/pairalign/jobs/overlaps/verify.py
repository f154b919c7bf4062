"""Aligning pairs of reads exactly, and keeping the alignments that count as overlaps."""

from collections.abc import Iterable
from operator import attrgetter, getitem, itemgetter
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pairalign.aligner import Aligner
from pairalign.alignment import Alignment, path_of
from pairalign.engines.encoding import lengths_of
from pairalign.jobs.cigars import Cigars
from pairalign.jobs.overlaps.candidates import Candidates
from pairalign.jobs.pairs import Found
from pairalign.monitor import Monitor
from pairalign.parallel.blocks import Indices, Sequences
from pairalign.sequences import letters_of

Verdict: TypeAlias = tuple[int, Indices, Found]
"""How many pairs were tried, and the rows and alignments of those that overlap."""

_Alignments: TypeAlias = NDArray[Any]
"""A vector of `Alignment` or None."""


_CHANCE_PERCENT = 57
"""Unrelated DNA aligns at up to about 55% identity."""

_OVERHANG_SHARE = 0.2
"""The most of an overlap that may look unrelated at its ends. miniasm allows as much."""


class Criteria(NamedTuple):
    """What makes an alignment an overlap; see `overlap`."""

    min_length: int
    min_identity: float
    max_overhang: int


class Verifier:
    """The work of an overlap job, with the reads that all its blocks share."""

    def __init__(self, aligner: Aligner, reads: Sequences, criteria: Criteria) -> None:
        self._aligner, self._reads, self._lengths = aligner, reads, lengths_of(reads)
        self._criteria = criteria
        self._by_strand = [aligner.replace(strand=name) for name in ("forward", "reverse")]
        self.strands = {"forward": [0], "reverse": [1], "both": [0, 1]}[aligner.options.strand]
        """The values of `Candidates.reverse` that are wanted."""

    def whole_reads(self, rows: Indices, monitor: Monitor) -> Verdict:
        """Try rows of (target, query), aligning the whole reads."""
        return _verdict(rows, self._align_whole(rows, monitor))

    def regions(self, candidates: Candidates, monitor: Monitor) -> Verdict:
        """Try candidates, aligning only their regions unless that leaves doubt."""
        rows = np.column_stack((candidates.targets, candidates.queries))
        found = np.full(len(rows), None)
        for reverse in self.strands:
            chosen = candidates.reverse == reverse
            found[chosen] = self._align_regions(candidates.part(chosen), reverse, monitor)
        passed = found.astype(bool)
        doubtful = candidates.ambiguous & ~passed
        doubtful[passed] = ~self._reach_the_ends(found[passed], rows[passed])
        found[doubtful] = self._align_whole(rows[doubtful], monitor)
        return _verdict(rows, found)

    def _align_whole(self, rows: Indices, monitor: Monitor) -> _Alignments:
        used, places = np.unique(rows, return_inverse=True)
        reads = list(map(self._reads.__getitem__, used.tolist()))
        pairs = places.reshape(-1, 2)
        return self._sift(self._aligner.align_many(reads, reads, pairs=pairs, monitor=monitor))

    def _align_regions(self, candidates: Candidates, reverse: int, monitor: Monitor) -> _Alignments:
        in_targets, in_queries = candidates.regions(self._lengths)
        as_given = self._lengths[candidates.queries, None] - in_queries[:, ::-1]
        targets = list(map(self._reads.__getitem__, candidates.targets.tolist()))
        queries = list(map(self._reads.__getitem__, candidates.queries.tolist()))
        pieces = _cut(targets, in_targets), _cut(queries, as_given if reverse else in_queries)
        found = self._sift(self._by_strand[reverse].align_many(*pieces, monitor=monitor))
        shifts = np.column_stack((in_targets[:, 0], in_queries[:, 0])).tolist()
        for n in np.flatnonzero(found).tolist():
            found[n] = _shifted(found[n], targets[n], queries[n], *shifts[n])
        return found

    def _sift(self, alignments: list[Alignment | None]) -> _Alignments:
        """The alignments, with None for those that do not meet the criteria."""
        min_length, min_identity, max_overhang = self._criteria
        found = np.fromiter(alignments, object, len(alignments))
        present = np.flatnonzero(found)
        long = present[(np.diff(_spans(found[present])) >= min_length).all(axis=(1, 2))]
        cigars = Cigars(list(map(attrgetter("cigar"), found[long])))
        overhangs = cigars.poor_ends(min(_CHANCE_PERCENT, int(100 * min_identity)))
        passed = long[
            (cigars.identities() >= min_identity)
            & (overhangs.max(axis=1) <= max_overhang)
            & (overhangs.sum(axis=1) <= _OVERHANG_SHARE * cigars.lengths())
        ]
        sifted = np.full(len(found), None)
        sifted[passed] = found[passed]
        return sifted

    def _reach_the_ends(self, found: _Alignments, rows: Indices) -> NDArray[np.bool_]:
        """Whether each runs to the end of a read on both sides, not just to that of a region."""
        spans = _spans(found)
        at_start, at_end = spans[..., 0] == 0, spans[..., 1] == self._lengths[rows]
        return np.asarray(at_start.any(axis=1) & at_end.any(axis=1))


def _spans(found: _Alignments) -> Indices:
    """Indexed [alignment, target or query, start or end], along the strand that was aligned."""
    return np.array(list(map(itemgetter(2, 3, 4, 5), map(path_of, found))), np.int64).reshape(
        -1, 2, 2
    )


def _cut(reads: Sequences, regions: Indices) -> Iterable[str]:
    return map(getitem, map(letters_of, reads), map(slice, *regions.T.tolist()))


def _shifted(found: Alignment, target: Any, query: Any, in_target: int, in_query: int) -> Alignment:
    """An alignment of two regions as one of the whole reads."""
    score, cigar, target_start, target_end, query_start, query_end = path_of(found)
    target_span = target_start + in_target, target_end + in_target
    path = score, cigar, *target_span, query_start + in_query, query_end + in_query
    return Alignment(target, query, path, found.scoring, found.mode, found.strand)


def _verdict(rows: Indices, found: _Alignments) -> Verdict:
    kept = np.flatnonzero(found)
    return len(rows), rows[kept], Found(found[kept].tolist())
