"""A sample laid along its reference, and the events that tell the two apart."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pairalign.comparison.ends import anchored
from pairalign.comparison.letters import DELETED, UNKNOWN, as_array, shared_start
from pairalign.comparison.peaks import Reading, bases_of
from pairalign.comparison.placement import Gap, Placement
from pairalign.comparison.reference import Reference
from pairalign.sequences import reverse_complement

_MOST_MISCALLED = 2
"""The longest gap that is put down to the letters of low quality beside it."""

_NO_QUALITY = 999

BESIDE_MISSING = "beside missing letters, so it may be an error of reading"
AT_END = "at the sample's very end, so it may be an error of reading"
NEAR_END = "uncertain: so near the sample's end that a gap would fit as well"
RUNS_ON = "second peaks run on from here"


class Event(NamedTuple):
    """Reference letters from `start` to `end`, which count from 0, and what the sample has there.

    Only a deletion ends past the origin.
    """

    start: int
    end: int
    kind: str
    observed: str = ""
    quality: int | None = None
    doubt: str | None = None
    slide: int = 0
    """How many letters further right a gap could lie, going by the reference."""


def in_columns(
    reference: Reference, found: Placement, values: NDArray[Any], *blanks: int
) -> NDArray[Any]:
    """A value for each query letter, moved to the reference letter that it is paired with.

    The blanks are for uncovered and for deleted letters.
    """
    turn = np.full(len(reference), blanks[0], values.dtype)
    shift = found.target_start * reference.circular
    row, column = found.target_start - shift, found.query_start
    for _, end, deleted, inserted in *found.gaps, (0, found.query_end, 0, 0):
        paired = row + end - column
        turn[row:paired], turn[paired : paired + deleted] = values[column:end], blanks[1]
        row, column = paired + deleted, end + inserted
    return np.roll(turn, shift) if shift else turn


def _runs(marked: NDArray[np.bool_]) -> Iterator[tuple[int, int]]:
    edges = np.flatnonzero(np.diff(marked, prepend=False, append=False)).tolist()
    return zip(edges[::2], edges[1::2], strict=True)


class Layout:
    """`columns` has the sample's letter under each of the reference's, N or `-`."""

    def __init__(
        self,
        reference: Reference,
        found: Placement,
        query: str,
        qualities: NDArray[Any] | None,
        trace: Reading | None = None,
    ) -> None:
        found, self._doubted = anchored(reference, found, query)
        self._trace = trace
        self._reference, self._found = reference, found
        self._query, self._qualities = query, qualities
        self._target = as_array(reference.sequence)
        self.columns = in_columns(reference, found, as_array(query), UNKNOWN, DELETED)
        self._column_qualities = None
        if qualities is not None:
            self._column_qualities = in_columns(
                reference, found, qualities, _NO_QUALITY, _NO_QUALITY
            )
        self._blind = (self.columns == UNKNOWN) | (self._target == UNKNOWN)
        """Where the sample reaches, but one of the two letters is unknown."""
        spans = found.target_end - found.target_start, found.query_end - found.query_start
        self._is_closed = reference.circular and spans == (len(reference), len(query))
        """Whether the sample's two ends meet, so that its start goes on from its end."""
        self.events = self._ends()
        self.events += self._gaps()
        mixed = self._second_peaks()
        self.events += self._letters() + mixed
        for event in mixed:
            self.columns[event.start] = ord(event.observed)
        self.events.sort(key=lambda event: event[:2])

    def _ends(self) -> list[Event]:
        """What the sample does not reach, and what of it fits nowhere."""
        found, length, circular = self._found, len(self._reference), self._reference.circular
        start, end = found.target_start, found.target_end
        if circular:
            left_out = self._reference.spans(end, start + length)
            start, end = start or length, (end - 1) % length + 1
        else:
            left_out = [(0, start), (end, length)]
        events = [Event(a, b, "uncovered") for a, b in left_out if a < b]
        for event in events:
            self._blind[event.start : event.end] = False
        for place, a, b in (end, found.query_end, len(self._query)), (start, 0, found.query_start):
            if a < b:
                quality = self._least(self._qualities, a, b)
                events.append(Event(place, place, "unaligned", self._query[a:b], quality))
        return events

    def _gaps(self) -> list[Event]:
        events = []
        has_qualities = self._qualities is not None or self._reference.has_qualities
        has_qualities |= self._trace is not None
        joined = self._insertion_across_ends()
        gaps = self._found.gaps[1:-1] if joined else self._found.gaps
        found = [self._deletion(gap) if gap.deleted else self._insertion(gap) for gap in gaps]
        for event in found + joined:
            start, end, _, letters = event[:4]
            if "N" in letters or self._is_blind(start - 1, end + event.slide + 1):
                event = event._replace(doubt=BESIDE_MISSING)
            is_short = end - start + len(letters) <= _MOST_MISCALLED
            is_miscalled = has_qualities and is_short and event.doubt == BESIDE_MISSING
            if is_miscalled and start < end:
                for a, b in self._reference.spans(start, end):
                    self.columns[a:b], self._blind[a:b] = UNKNOWN, True
            elif is_miscalled or set(letters) == {"N"}:
                events.append(Event(start, end, "missing", letters, event.quality))
            else:
                events.append(event)
        return events

    def _deletion(self, gap: Gap) -> Event:
        reference, size = self._reference, gap.deleted
        row = gap.target % len(reference)
        slide = reference.slide(row + size, reference.letters(row, row + size))
        steps = len(reference) - row
        if steps < size and steps <= slide:
            # It need not cross the origin, if the sample shares the letters that it moves over.
            crossed = np.arange(size - steps, size)
            if (self.columns[crossed] == self._target[crossed]).all():
                self.columns[row:], self.columns[:size] = self._target[row:], DELETED
                row, slide = 0, slide - steps
        quality = self._least(self._qualities, gap.query - 1, gap.query + 1)
        return Event(row, row + size, "deletion", "", quality, None, slide)

    def _insertion(self, gap: Gap) -> Event:
        found, reference, row = self._found, self._reference, gap.target
        letters = self._query[gap.query : gap.query + gap.inserted]
        is_at_end = row in (found.target_start, found.target_end)
        if is_at_end and self._is_closed:
            is_at_end = False
            row, letters = self._leftmost(row, letters, found.gaps)
        if reference.circular:
            row = (row - 1) % len(reference) + 1
        quality = self._least(self._qualities, gap.query, gap.query + gap.inserted)
        doubt = AT_END if is_at_end else None
        return Event(row, row, "insertion", letters, quality, doubt, reference.slide(row, letters))

    def _insertion_across_ends(self) -> list[Event]:
        """The first and last gaps as one insertion, if the sample was cut open inside one."""
        gaps, reference = self._found.gaps, self._reference
        if not self._is_closed or len(gaps) < 2 or gaps[0].deleted or gaps[-1].deleted:
            return []
        row, stop = gaps[-1].target, gaps[0].query + gaps[0].inserted
        between = reference.letters(row, gaps[0].target + len(reference))
        letters = self._query[gaps[-1].query :] + self._query[:stop]
        before = len(between) - shared_start(between[::-1], letters[::-1])
        spans = reference.spans(row, row + len(between))
        if letters[:before] != between[:before] or any(
            (self.columns[a:b] != self._target[a:b]).any() for a, b in spans
        ):
            return []
        letters = letters[before : before + len(letters) - len(between)]
        row, letters = self._leftmost(row + before, letters, gaps[1:-1])
        row = (row - 1) % len(reference) + 1
        quality = None
        if self._qualities is not None:
            quality = int(min(*self._qualities[gaps[-1].query :], *self._qualities[:stop]))
        return [Event(row, row, "insertion", letters, quality, None, reference.slide(row, letters))]

    def _leftmost(self, row: int, letters: str, gaps: tuple[Gap, ...]) -> tuple[int, str]:
        """Move an insertion left round a circle, up to a gap or a letter that differs."""
        length = len(self._reference)
        stops = {(gap.target + gap.deleted) % length for gap in gaps} - {row % length}
        for _ in range(length):
            before = (row - 1) % length
            is_shared = self.columns[before] == self._target[before] == ord(letters[-1])
            if row % length in stops or not is_shared:
                break
            row, letters = row - 1, letters[-1] + letters[:-1]
        return row, letters

    def _is_blind(self, start: int, end: int) -> bool:
        return any(self._blind[a:b].any() for a, b in self._reference.within(start, end))

    def _second_peaks(self) -> list[Event]:
        """A trace's mixed calls were aligned as N, so that they force no gap and no clip."""
        trace, found, last = self._trace, self._found, len(self._query) - 1
        if trace is None or not trace.mixed:
            return []
        calls = np.arange(last + 1)[:: 1 if found.strand == "+" else -1]
        calls = in_columns(self._reference, found, calls, -1, -1)
        events = []
        for place in np.flatnonzero(np.isin(calls, list(trace.mixed))).tolist():
            code = trace.mixed[call := int(calls[place])]
            code = code if found.strand == "+" else reverse_complement(code)
            quality = self._least(self._column_qualities, place, place + 1)
            *bases, final = bases_of(code)
            doubt = f"peaks of {', '.join(bases)} and {final}"
            if trace.ends_mixed and call == last:
                doubt = RUNS_ON
            events.append(Event(place, place + 1, "mixed", code, quality, doubt))
            self._blind[place] = False  # So that `_letters` passes it over.
        return events

    def _letters(self) -> list[Event]:
        """Runs of missing letters, and single letters that differ."""
        columns, qualities = self.columns, self._column_qualities
        paired = columns != DELETED
        events = [
            Event(start, end, "missing", "", self._least(qualities, start, end))
            for start, end in _runs(self._blind & (columns == UNKNOWN))
        ]
        if "N" in self._reference.sequence:
            for start, end in _runs((self._target == UNKNOWN) & (columns != UNKNOWN) & paired):
                letters, quality = columns[start:end].tobytes(), self._least(qualities, start, end)
                events.append(Event(start, end, "missing", letters.decode(), quality))
        differ = np.flatnonzero(
            (columns != self._target) & (columns != UNKNOWN) & paired & ~self._blind
        )
        for place, letter in zip(differ.tolist(), columns[differ].tobytes().decode(), strict=True):
            kind = "substitution" if letter in "ACGT" else "mixed"
            quality = None if qualities is None else int(qualities[place])
            doubt = NEAR_END if place in self._doubted else None
            events.append(Event(place, place + 1, kind, letter, quality, doubt))
        return events

    @staticmethod
    def _least(qualities: NDArray[Any] | None, start: int, end: int) -> int | None:
        if qualities is None:
            return None
        least = int(qualities[max(start, 0) : end].min(initial=_NO_QUALITY))
        return None if least == _NO_QUALITY else least
