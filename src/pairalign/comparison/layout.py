"""The parts of a block of reads laid along their records, and the events that tell them apart."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pairalign.comparison.columns import Columns
from pairalign.comparison.ends import anchored, unsure_ends
from pairalign.comparison.events import AT_END, BESIDE_MISSING, NEAR_END, RUNS_ON, Event, Events
from pairalign.comparison.intervals import Span
from pairalign.comparison.letters import DELETED, UNKNOWN, phred, shared_start
from pairalign.comparison.pileup import NO_QUALITY, Pileup
from pairalign.comparison.placement import Gap, Outline, Placement, Placements
from pairalign.comparison.reference import Reference, References
from pairalign.comparison.samples import Read
from pairalign.packed import Indices, Texts
from pairalign.sequences import BASES_OF, COMPLEMENT_BYTES, Record

_MOST_MISCALLED = 2
"""The longest gap that is put down to the letters of low quality beside it."""

_USUAL_QUALITY = 30
"""The weight of a letter that has none."""

_KINDS = np.array(["substitution" if chr(k) in "ACGT" else "mixed" for k in range(128)], object)


class Layouts:
    """Parts are numbered through the block, and own their `events`."""

    def __init__(
        self, references: References, parts: Placements, reads: list[Read], is_whole: list[bool]
    ) -> None:
        """Reads own the parts. One that is whole has no end where a change is a guess."""
        self._references, self._reads, read = references, reads, parts.owner
        self.parts = parts.take(np.arange(len(read)))
        """A copy, without the ends that are guesses."""
        outer = np.array([np.diff(read, prepend=-1), np.diff(read, append=-1)]) != 0
        self._is_end = np.where(parts.strand == "-", outer[::-1], outer)
        """Whether the first and the last end of each, along the reference, is its read's."""
        self._is_sure = np.array(is_whole, bool)[read]
        self._has_trace = np.array([each.trace is not None for each in reads], bool)[read]
        self._queries = self._oriented([each.record.sequence for each in reads], COMPLEMENT_BYTES)
        self._qualities = self._oriented([each.record.quality or "" for each in reads], b"")
        self._outline = Outline(parts)
        doubted = self._anchor()
        self.pileup = Pileup(references, self.parts, self._outline, self._queries, self._qualities)
        gaps, peaks = self._gaps(), self._second_peaks()
        self.events = self._unaligned().joined(gaps, *self._letters(doubted), peaks)

    def left_out(self) -> Events:
        """What each part does not reach of its record."""
        parts, lengths = self.parts, self._references.lengths[self.parts.record]
        starts = np.array([np.maximum(parts.target_end - lengths, 0), parts.target_end])
        ends = np.array([parts.target_start, lengths])
        has = starts < ends
        return Columns(Event, has.nonzero()[1], starts[has], ends[has], "uncovered")

    def _oriented(self, given: list[str], table: bytes) -> Texts:
        """For each part its read's text, on the strand that was aligned."""
        texts, read, is_reverse = Texts.of(given), self.parts.owner, self.parts.strand == "-"
        if not texts.data or not is_reverse.any():
            return texts.take(read)
        is_turned = np.bincount(read, is_reverse, len(texts)) > 0
        turned = texts.stretches(0, texts.sizes * is_turned).translated(table, reverse=True)
        return Texts.joined([texts, turned]).take(read + len(texts) * is_reverse)

    def _anchor(self) -> list[tuple[int, int]]:
        """Clip the ends that are guesses. Gives the part and place of substitutions in doubt."""
        references, parts, doubted = self._references, self.parts, []
        is_unsure = unsure_ends(references, parts, self._outline.outer_sizes, self._queries)
        is_unsure &= self._is_end & ~self._is_sure
        which = np.flatnonzero(is_unsure.any(axis=0))
        columns = which, parts.take(which), self._queries.take(which), is_unsure.T[which]
        for k, given, query, ends in zip(*(each.tolist() for each in columns), strict=True):
            found, places = anchored(references[given.record], given, query, ends)
            doubted += [(k, place) for place in places]
            if found is not given:
                parts[k] = found
        if len(which):
            self._outline = Outline(parts)
        return doubted

    def _after(self, part: Any, row: Any) -> Any:
        """On a circle, what lies at the origin follows the last letter."""
        return self._references.numbered(self.parts.record[part], row)

    def _least_quality(self, part: Indices, start: Indices, end: Indices) -> Any:
        """Of some letters of the queries."""
        own = self._qualities.take(part)
        return _least(own.stretches(start.clip(0, own.sizes), end.clip(0, own.sizes)))

    def _unaligned(self) -> Events:
        parts, lengths = self.parts, self._queries.sizes
        starts, ends = (
            np.array([parts.query_end, 0 * lengths]),
            np.array([lengths, parts.query_start]),
        )
        is_clip = self._is_end[::-1] & (starts < ends)
        part, starts, ends = is_clip.nonzero()[1], starts[is_clip], ends[is_clip]
        place = self._after(part, np.array([parts.target_end, parts.target_start])[is_clip])
        letters = self._queries.take(part).stretches(starts, ends).tolist()
        quality = self._least_quality(part, starts, ends)
        return Columns(Event, part, place, place, "unaligned", letters, quality)

    def _gaps(self) -> Events:
        parts, references = self.parts, self._references
        part, (row, column, deleted, inserted) = self._outline.gap_owners, self._outline.gaps
        is_deletion = deleted > 0
        start = self._after(part, row + is_deletion) - is_deletion
        letters = self._queries.take(part).stretches(column, column + inserted).tolist()
        quality = self._least_quality(part, column - is_deletion, column + inserted + is_deletion)
        kinds = np.array(["insertion", "deletion"], object)[is_deletion.astype(int)]
        gaps: Events = Columns(Event, part, start, start + deleted, kinds, letters, quality)

        ends = np.array([parts.target_start, parts.target_end])[:, part]
        is_at_end = (self._is_end[:, part] & (row == ends)).any(axis=0) & ~is_deletion
        is_closed = parts.target_end - parts.target_start == references.circles[parts.record]
        is_closed &= parts.query_end - parts.query_start == self._queries.sizes
        gaps.doubt[is_at_end & ~(is_closed | self._is_sure)[part]] = AT_END
        if is_closed.any():
            gaps = self._round_ends(gaps, is_closed, is_at_end)
        own = map(references.__getitem__, parts.record[gaps.owner].tolist())
        sides = gaps.start.tolist(), gaps.end.tolist(), gaps.observed.tolist()
        gaps.slide = np.fromiter(map(Reference.slide, own, *sides), int)
        self._off_origin(gaps)
        self._overhangs(gaps)
        has_unknowns = UNKNOWN in self._queries.data or len(self.pileup.blanks)
        return self._beside_missing(gaps) if has_unknowns and len(part) else gaps

    def _overhangs(self, gaps: Events) -> None:
        """A few letters past an end of a line align as an insertion, which may have moved left.

        A trace always runs on into whatever lies there, so for one they are no change.
        """
        part, records = gaps.owner, self.parts.record[gaps.owner]
        places = self._references.lengths[records] * (gaps.start > 0)
        is_past = self._is_end[np.sign(places), part] & (gaps.start + gaps.slide >= places)
        is_past &= (gaps.start == gaps.end) & ~self._is_sure[part]
        for k in np.flatnonzero(is_past & (self._references.circles[records] == 0)).tolist():
            gap, passed = gaps[k], self._references[records[k]].sequence[gaps.start[k] : places[k]]
            if self.pileup.has(part[k], gap.start, passed):
                gaps.doubt[k] = AT_END
                if self._has_trace[part[k]]:
                    letters = (gap.observed + passed)[len(passed) :]
                    gaps[k] = Event(places[k], places[k], "unaligned", letters, gap.quality)

    def _round_ends(self, gaps: Events, is_closed: Any, is_at_end: Any) -> Events:
        """Where a read's two ends meet, an insertion may go on, or move, from one to the other."""
        bounds, is_kept = gaps.bounds(len(is_closed)), np.ones(len(is_at_end), bool)

        def put(k: int, row: int, letters: str, stops: tuple[Gap, ...]) -> None:
            row, gaps.observed[k] = self._leftmost(gaps.owner[k], row, letters, stops)
            gaps.start[k] = gaps.end[k] = self._after(gaps.owner[k], row)

        for part in np.flatnonzero(is_closed & (np.diff(bounds) > 0)).tolist():
            own, (first, last) = self.parts[part].gaps, bounds[part : part + 2]
            if joined := self._insertion_across_ends(part):
                put(last - 1, *joined, own[1:-1])
                is_kept[first] = False
                if gaps.quality[first] is not None:
                    qualities = phred(self._qualities[part]).tolist()
                    stop = own[0].query + own[0].inserted
                    gaps.quality[last - 1] = min(qualities[own[-1].query :] + qualities[:stop])
                continue
            for k in np.flatnonzero(is_at_end[first:last]).tolist():
                put(first + k, own[k].target, gaps.observed[first + k], own)
        return gaps.take(is_kept)

    def _insertion_across_ends(self, part: int) -> tuple[int, str] | None:
        """The first and last gaps as one row and its letters, if the read was cut inside one."""
        gaps, reference = self.parts[part].gaps, self._references[self.parts[part].record]
        if len(gaps) < 2 or gaps[0].deleted or gaps[-1].deleted:
            return None
        row, query = gaps[-1].target, self._queries[part]
        between = reference.letters(row, gaps[0].target + len(reference))
        letters = query[gaps[-1].query :] + query[: gaps[0].query + gaps[0].inserted]
        before = len(between) - shared_start(between[::-1], letters[::-1])
        if letters[:before] != between[:before] or not self.pileup.has(part, row, between):
            return None
        return row + before, letters[before : before + len(letters) - len(between)]

    def _leftmost(self, part: int, row: int, letters: str, gaps: Sequence[Gap]) -> tuple[int, str]:
        """Move an insertion left round a circle, up to a gap or a letter that differs."""
        reference = self._references[self.parts[part].record]
        length = len(reference)
        stops = {(gap.target + gap.deleted) % length for gap in gaps} - {row % length}
        for _ in range(length):
            own = reference.letters(row - 1, row)
            is_shared = own == letters[-1] and self.pileup.has(part, row - 1, own)
            if row % length in stops or not is_shared:
                break
            row, letters = row - 1, letters[-1] + letters[:-1]
        return row, letters

    def _off_origin(self, gaps: Events) -> None:
        """A deletion need not cross it, if the read shares the letters that it moves over."""
        records, pileup = self.parts.record[gaps.owner], self.pileup
        lengths = self._references.lengths[records]
        for k in np.flatnonzero((gaps.end > lengths) & (gaps.start + gaps.slide >= lengths)):
            part, start, length = gaps.owner[k], gaps.start[k], lengths[k]
            letters, size = self._references[records[k]].sequence, gaps.end[k] - start
            if pileup.has(part, gaps.end[k] - length, letters[gaps.end[k] - length : size]):
                pileup.put(part, start, letters[start:])
                pileup.put(part, 0, "-" * size)
                gaps.start[k], gaps.end[k], gaps.slide[k] = 0, size, gaps.slide[k] + start - length

    def _beside_missing(self, gaps: Events) -> Events:
        """Doubt those gaps. Where letters have qualities, a short one is missing letters too."""
        part, letters, deleted = gaps.owner, gaps.observed.tolist(), gaps.end - gaps.start
        inserted = np.array([len(each) for each in letters], int)
        unknown = np.array([each.count("N") for each in letters], int)
        is_blind = self.pileup.is_blind(part, gaps.start - 1, gaps.end + gaps.slide + 1)
        is_blind |= unknown > 0
        gaps.doubt[is_blind] = BESIDE_MISSING
        has_qualities = (self._qualities.sizes > 0) | self._has_trace
        has_qualities |= self._references.have_qualities[self.parts.record]
        is_miscalled = is_blind & has_qualities[part] & (deleted + inserted <= _MOST_MISCALLED)
        is_missing = (deleted == 0) & (is_miscalled | (unknown == inserted))
        gaps.kind[is_missing], gaps.doubt[is_missing], gaps.slide[is_missing] = "missing", None, 0
        is_filled = is_miscalled & (deleted > 0)
        for k in np.flatnonzero(is_filled):
            self.pileup.put(part[k], gaps.start[k], "N" * deleted[k])
        return gaps.take(~is_filled)

    def _second_peaks(self) -> Events:
        """A trace's mixed calls were aligned as N, so that they force no gap or clip."""
        events = {k: list(self._mixed_calls(k)) for k in np.flatnonzero(self._has_trace).tolist()}
        for part, own in events.items():
            for event in own:
                self.pileup.put(part, event.start, "-")  # So that it is not missing too.
        return Columns.of(Event, events)

    def _mixed_calls(self, part: int) -> Iterator[Event]:
        found, given = self.parts[part], self._reads[self.parts.owner[part]]
        read, trace = given.record, given.trace
        assert trace
        last = len(read.sequence) - 1
        for call, code in trace.mixed.items():
            column = call if found.strand == "+" else last - call
            if any(left <= column < left + size for _, left, size in found.diagonals()):
                place = (found.row_at(column + 1) - 1) % len(self._references[found.record])
                *bases, final = list(BASES_OF[code := found.oriented(code)])
                doubt = f"peaks of {', '.join(bases)} and {final}"
                doubt = RUNS_ON if trace.ends_mixed and call == last else doubt
                quality = None if read.quality is None else int(phred(read.quality[call])[0])
                yield Event(place, place + 1, "mixed", code, quality, doubt)

    def _letters(self, doubted: list[tuple[int, int]]) -> Iterator[Events]:
        """Runs that the read does not know, runs that the reference does not, and other letters."""
        pileup = self.pileup
        is_odd = pileup.letters != pileup.targets
        is_odd[pileup.blanks] = True
        cells = np.flatnonzero(is_odd)
        letters, is_blank = pileup.letters[cells], pileup.targets[cells] == UNKNOWN
        is_known = (letters != UNKNOWN) & (letters != DELETED)
        for is_missing, is_shown in (letters == UNKNOWN, False), (is_known & is_blank, True):
            if is_missing.any():
                first, last = pileup.runs(cells[is_missing])
                part, place = pileup.places(first)
                shown, qualities = pileup.texts(first, last)
                end, observed = place + last - first, shown.tolist() if is_shown else ""
                yield Columns(Event, part, place, end, "missing", observed, _least(qualities))
        cells = cells[is_known & ~is_blank]
        (part, place), (shown, qualities) = pileup.places(cells), pileup.texts(cells, cells + 1)
        kinds, quality = _KINDS[pileup.letters[cells]], _least(qualities)
        events: Events = Columns(Event, part, place, place + 1, kinds, shown.tolist(), quality)
        if doubted:
            events.doubt[np.searchsorted(cells, pileup.cells(*np.transpose(doubted)))] = NEAR_END
        yield events


class Layout(NamedTuple):
    """One part, for the votes of many."""

    reference: Reference
    found: Placement
    read: Record
    events: tuple[Event, ...]
    pileup: Pileup
    number: int

    @property
    def spans(self) -> list[Span]:
        """The letters of the record that it reaches."""
        return self.reference.spans(self.found.target_start, self.found.target_end)

    def weights(self) -> NDArray[np.int16]:
        """By row. A deleted letter has the read's usual quality, and a missing one none."""
        letters, qualities = self.pileup.along(self.number)
        weights = np.full(len(letters), _USUAL_QUALITY, np.int16)
        if self.read.quality is not None:
            usual = int(phred(self.read.quality).mean())
            weights[:] = np.where(qualities == NO_QUALITY, usual, phred(qualities)).clip(1)
        weights[letters == UNKNOWN] = 0
        return weights


def laid_out(references: References, reads: list[Read], is_whole: list[bool]) -> list[list[Layout]]:
    """The parts of each of some reads that have theirs."""
    parts = Columns.of(Placement, {k: read.parts for k, read in enumerate(reads)})
    owners = parts.owner.tolist()
    block, found = Layouts(references, parts, reads, is_whole), [list[Layout]() for _ in reads]
    rows = zip(owners, block.parts.tolist(), block.events.grouped(len(owners)), strict=True)
    for number, (k, part, events) in enumerate(rows):
        own = references[part.record], part, reads[k].record, events
        found[k].append(Layout(*own, block.pileup, number))
    return found


def _least(qualities: Texts) -> Any:
    """The lowest quality in each text, or None."""
    if not qualities.sizes.any():
        return None
    qualities = qualities.compact()
    marks = np.frombuffer(qualities.data + bytes([NO_QUALITY]), np.uint8)
    least = np.minimum.reduceat(marks, qualities.starts)
    found = phred(least).astype(object)
    found[(qualities.sizes == 0) | (least == NO_QUALITY)] = None
    return found
