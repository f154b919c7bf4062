"""One part of a read laid along its record, and the events that tell the two apart."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pairalign.comparison.ends import anchored
from pairalign.comparison.events import AT_END, BESIDE_MISSING, NEAR_END, RUNS_ON, Event, merged
from pairalign.comparison.letters import DELETED, UNKNOWN, phred, shared_start
from pairalign.comparison.peaks import Reading, bases_of
from pairalign.comparison.placement import Gap, Placement
from pairalign.comparison.reference import Reference
from pairalign.sequences import Record, reverse_complement

_MOST_MISCALLED = 2
"""The longest gap that is put down to the letters of low quality beside it."""

NO_QUALITY = 999

_UNKNOWNS, _KNOWNS = re.compile(b"N+"), re.compile(b"[^N-]+")


class Ends(NamedTuple):
    """Which ends of a part, along the reference, are those of its read."""

    first: bool = True
    last: bool = True
    are_sure: bool = False
    """Whether the molecule ends there too, so that no change there is a guess."""


BOTH_ENDS = Ends()


class Layout:
    """Rows count as in the placement. `_columns` has the read's letter under each, N or `-`."""

    def __init__(
        self,
        reference: Reference,
        found: Placement,
        read: Record,
        trace: Reading | None = None,
        ends: Ends = BOTH_ENDS,
    ) -> None:
        self.query = query = found.oriented(read.sequence)
        self._doubted: list[int] = []
        if not ends.are_sure:
            found, self._doubted = anchored(reference, found, query, ends[:2])
        self.reference, self.found, self._ends, self._trace = reference, found, ends, trace
        self._top, self._length = found.target_start, len(reference.sequence)
        self.qualities = self.column_qualities = None
        if read.quality is not None:
            self.qualities = phred(read.quality)[:: 1 if found.strand == "+" else -1]
            self.column_qualities = self.in_columns(self.qualities, NO_QUALITY)
        self._target = reference.unrolled[self._top : found.target_end].encode()
        self._columns = self._letters_in_columns()
        spans = found.target_end - self._top, found.query_end - found.query_start
        self._is_closed = reference.circular and spans == (self._length, len(query))
        """Whether the read's two ends meet, so that its start goes on from its end."""
        self.events = self._unaligned() + self._gaps() if found.gaps else self._unaligned()
        mixed = self._second_peaks() if trace and trace.mixed else {}
        self.events += self._letters(mixed)
        self.events += mixed.values()

    @property
    def spans(self) -> list[tuple[int, int]]:
        """The letters of the record that it reaches."""
        return self.reference.spans(self._top, self.found.target_end)

    def in_columns(self, values: NDArray[Any], blank: int) -> NDArray[Any]:
        """A value for each query letter, moved to the row that it is paired with."""
        moved = np.full(self.found.target_end - self._top, blank, values.dtype)
        for row, column, size in self.found.diagonals():
            moved[row - self._top : row - self._top + size] = values[column : column + size]
        return moved

    def _letters_in_columns(self) -> bytearray:
        found, query, column, pieces = self.found, self.query, self.found.query_start, list[str]()
        for _, end, deleted, inserted in found.gaps:
            pieces += query[column:end], "-" * deleted
            column = end + inserted
        return bytearray("".join(pieces) + query[column : found.query_end], "ascii")

    def _slices(self, start: int, end: int) -> list[slice]:
        """Where some letters of the record lie in the columns."""
        start, end = start - self._top, end - self._top
        if self.reference.circular:
            start, end = start % self._length, start % self._length + end - start
            if end > self._length:
                return [slice(start, None), slice(0, end - self._length)]
        return [slice(max(start, 0), max(end, 0))]

    def _agrees(self, start: int, end: int) -> bool:
        letters = b"".join(self._columns[each] for each in self._slices(start, end))
        return letters.decode() == self.reference.letters(start, end)

    def _fill(self, start: int, end: int, letter: int | None) -> None:
        """With no letter, the reference's own."""
        for each in self._slices(start, end):
            own = self._target[each]
            self._columns[each] = own if letter is None else bytes([letter]) * len(own)

    def _unaligned(self) -> list[Event]:
        found, events = self.found, []
        for is_end, place, a, b in (
            (self._ends.last, found.target_end, found.query_end, len(self.query)),
            (self._ends.first, self._top, 0, found.query_start),
        ):
            if is_end and a < b:
                place, quality = self._after(place), _least(self.qualities, a, b)
                events.append(Event(place, place, "unaligned", self.query[a:b], quality))
        return events

    def _after(self, row: int) -> int:
        """On a circle, what lies at the origin follows the last letter."""
        return (row - 1) % self._length + 1 if self.reference.circular else row

    def _gaps(self) -> list[Event]:
        events = []
        has_qualities = self.qualities is not None or self.reference.has_qualities
        has_qualities |= self._trace is not None
        joined = self._insertion_across_ends()
        gaps = self.found.gaps[1:-1] if joined else self.found.gaps
        found = [self._deletion(gap) if gap.deleted else self._insertion(gap) for gap in gaps]
        if "N" not in self.query and UNKNOWN not in self._target:
            return found + joined
        for event in found + joined:
            start, end, _, letters = event[:4]
            if "N" in letters or self._is_blind(start - 1, end + event.slide + 1):
                event = event._replace(doubt=BESIDE_MISSING)
            is_short = end - start + len(letters) <= _MOST_MISCALLED
            is_miscalled = has_qualities and is_short and event.doubt == BESIDE_MISSING
            if is_miscalled and start < end:
                self._fill(start, end, UNKNOWN)
            elif is_miscalled or set(letters) == {"N"}:
                events.append(Event(start, end, "missing", letters, event.quality))
            else:
                events.append(event)
        return events

    def _deletion(self, gap: Gap) -> Event:
        reference, size, row = self.reference, gap.deleted, gap.target % self._length
        slide = reference.slide(row + size, reference.unrolled[row : row + size])
        steps = self._length - row
        # It need not cross the origin, if the read shares the letters that it moves over.
        if steps < size and steps <= slide and self._agrees(size - steps, size):
            self._fill(row, self._length, None)
            self._fill(0, size, DELETED)
            row, slide = 0, slide - steps
        quality = _least(self.qualities, gap.query - 1, gap.query + 1)
        return Event(row, row + size, "deletion", "", quality, None, slide)

    def _insertion(self, gap: Gap) -> Event:
        found, row, ends = self.found, gap.target, self._ends
        letters = self.query[gap.query : gap.query + gap.inserted]
        is_at_end = (ends.first and row == self._top) or (ends.last and row == found.target_end)
        if is_at_end and self._is_closed:
            is_at_end = False
            row, letters = self._leftmost(row, letters, found.gaps)
        row, doubt = self._after(row), AT_END if is_at_end and not ends.are_sure else None
        quality = _least(self.qualities, gap.query, gap.query + gap.inserted)
        slide = self.reference.slide(row, letters)
        return Event(row, row, "insertion", letters, quality, doubt, slide)

    def _insertion_across_ends(self) -> list[Event]:
        """The first and last gaps as one insertion, if the read was cut open inside one."""
        gaps, reference = self.found.gaps, self.reference
        if not self._is_closed or len(gaps) < 2 or gaps[0].deleted or gaps[-1].deleted:
            return []
        row, stop = gaps[-1].target, gaps[0].query + gaps[0].inserted
        between = reference.letters(row, gaps[0].target + self._length)
        letters = self.query[gaps[-1].query :] + self.query[:stop]
        before = len(between) - shared_start(between[::-1], letters[::-1])
        if letters[:before] != between[:before] or not self._agrees(row, row + len(between)):
            return []
        letters = letters[before : before + len(letters) - len(between)]
        row, letters = self._leftmost(row + before, letters, gaps[1:-1])
        row, quality = self._after(row), None
        if self.qualities is not None:
            quality = int(min(*self.qualities[gaps[-1].query :], *self.qualities[:stop]))
        return [Event(row, row, "insertion", letters, quality, None, reference.slide(row, letters))]

    def _leftmost(self, row: int, letters: str, gaps: tuple[Gap, ...]) -> tuple[int, str]:
        """Move an insertion left round a circle, up to a gap or a letter that differs."""
        length = self._length
        stops = {(gap.target + gap.deleted) % length for gap in gaps} - {row % length}
        for _ in range(length):
            before = (row - 1 - self._top) % length
            is_shared = self._columns[before] == self._target[before] == ord(letters[-1])
            if row % length in stops or not is_shared:
                break
            row, letters = row - 1, letters[-1] + letters[:-1]
        return row, letters

    def _is_blind(self, start: int, end: int) -> bool:
        """Whether the read reaches a letter there that it, or the reference, does not know."""
        slices = self._slices(start, min(end, start + self._length))
        return any(
            UNKNOWN in self._columns[each] or UNKNOWN in self._target[each] for each in slices
        )

    def _second_peaks(self) -> dict[int, Event]:
        """By column. A trace's mixed calls were aligned as N, so that they force no gap or clip."""
        trace, found, last = self._trace, self.found, len(self.query) - 1
        assert trace
        calls = self.in_columns(np.arange(last + 1)[:: 1 if found.strand == "+" else -1], -1)
        events = {}
        for at in np.flatnonzero(np.isin(calls, list(trace.mixed))).tolist():
            code = trace.mixed[call := int(calls[at])]
            code = code if found.strand == "+" else reverse_complement(code)
            *bases, final = bases_of(code)
            doubt = f"peaks of {', '.join(bases)} and {final}"
            if trace.ends_mixed and call == last:
                doubt = RUNS_ON
            place, quality = (
                (self._top + at) % self._length,
                _least(self.column_qualities, at, at + 1),
            )
            events[at] = Event(place, place + 1, "mixed", code, quality, doubt)
        return events

    def _letters(self, mixed: Mapping[int, Event]) -> list[Event]:
        """Runs of missing letters, and single letters that differ. It uses the columns up."""
        columns, target, events = self._columns, self._target, list[Event]()
        for at in mixed:
            columns[at] = DELETED
        if UNKNOWN in columns:
            events += self._missing([found.span() for found in _runs(columns)], False)
        if UNKNOWN in target:
            unknown = [found.span() for found in _runs(target)]
            seen = (each.span() for span in unknown for each in _KNOWNS.finditer(columns, *span))
            events += self._missing(list(seen), True)
            for start, end in unknown:
                columns[start:end] = target[start:end]
        if columns == target:
            return events
        letters, qualities = np.frombuffer(columns, np.uint8), self.column_qualities
        differ = letters != self.reference.array[self._top : self.found.target_end]
        if events:
            differ &= letters != UNKNOWN
        for at in differ.nonzero()[0].tolist():
            if (letter := chr(columns[at])) != "-":
                place = (self._top + at) % self._length
                kind = "substitution" if letter in "ACGT" else "mixed"
                quality = None if qualities is None else int(qualities[at])
                doubt = NEAR_END if place in self._doubted else None
                events.append(Event(place, place + 1, kind, letter, quality, doubt))
        return events

    def _missing(self, runs: list[tuple[int, int]], with_letters: bool) -> Iterator[Event]:
        """Runs of columns, cut at the origin and joined where the read's ends meet."""
        spans = (self.reference.spans(self._top + a, self._top + b) for a, b in runs)
        for start, end in merged(span for some in spans for span in some):
            slices, qualities = self._slices(start, end), self.column_qualities
            letters = b"".join(self._columns[each] for each in slices) if with_letters else b""
            known = [_least(qualities, each.start, each.stop) for each in slices]
            quality = min((each for each in known if each is not None), default=None)
            yield Event(start, end, "missing", letters.decode(), quality)


def _runs(letters: bytes | bytearray) -> Iterator[re.Match[bytes]]:
    """Those of N. `find` passes over other letters far sooner than a pattern does."""
    end = 0
    while (start := letters.find(UNKNOWN, end)) >= 0 and (run := _UNKNOWNS.match(letters, start)):
        yield run
        end = run.end()


def _least(qualities: NDArray[Any] | None, start: int, end: int | None) -> int | None:
    if qualities is None:
        return None
    least = min(qualities[max(start, 0) : end].tolist(), default=NO_QUALITY)
    return None if least == NO_QUALITY else int(least)
