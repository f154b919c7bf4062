"""What the reads show round one change: their letters under the reference's, and their peaks."""

import os
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np

from pairalign.comparison.changes import Change
from pairalign.comparison.placement import Placement
from pairalign.comparison.reference import Reference
from pairalign.comparison.result import Comparison
from pairalign.comparison.samples import Read
from pairalign.files.escape import clipped
from pairalign.packed.trace import BASES
from pairalign.sequences import reverse_complement

_FLANK, _LONGEST, _MOST_READS = 20, 24, 6
"""Letters on each side; the most that are shown of a long change; and the most reads."""
_CALLS, _CALL_WIDTH, _HEIGHT = 10, 16, 64
"""On each side of a change; and in pixels."""


class Chromatogram(NamedTuple):
    """A stretch of a trace on the reference's strand, in pixels from its top left."""

    caption: str
    width: int
    height: int
    curves: list[tuple[str, str]]
    """Each base, and the points of its channel."""
    calls: list[tuple[int, str]]
    band: tuple[int, int]
    """Where the change starts, and its width."""


class Evidence(NamedTuple):
    """The first row is the reference's. Each has a name, and runs of letters that differ or not."""

    rows: list[tuple[str, list[tuple[str, bool]]]]
    chromatograms: list[Chromatogram]


def evidence(comparison: Comparison, reference: Reference, change: Change) -> Evidence | None:
    """None if no read reaches the change."""
    start, end = change.span
    stretches = [(start - _FLANK, end + _FLANK)]
    if end - start > _LONGEST:
        stretches = [(start - _FLANK, start + _LONGEST // 2), (end - _LONGEST // 2, end + _FLANK)]
    places = [
        place for a, b in stretches for span in reference.within(a, b) for place in range(*span)
    ]
    reaching = list(_reaching(comparison, reference, start))
    # Spread over them all, as a file may be sorted.
    reaching = reaching[:: -(-len(reaching) // _MOST_READS) or 1]
    if not reaching:
        return None
    names = [f"reference {places[0] + 1}", *(clipped(read.record.id, 24) for read, _ in reaching)]
    cells = [[("", reference.sequence[place]) for place in places]]
    cells += [list(_cells(reference, read, part, places)) for read, part in reaching]
    rooms = [max(len(before) for before, _ in column) for column in zip(*cells, strict=True)]
    texts = []
    for row in cells:
        pieces = [
            a.ljust(room, " " if b == " " else "-") + b
            for (a, b), room in zip(row, rooms, strict=True)
        ]
        if stretches[1:]:
            pieces.insert(sum(b - a for a, b in reference.within(*stretches[0])), " … ")
        texts.append("".join(pieces))
    rows = [
        (name.ljust(max(map(len, names))), list(_runs(text, texts[0])))
        for name, text in zip(names, texts, strict=True)
    ]
    traces = (
        _chromatogram(read, part, start, end, len(reference))
        for read, part in reaching
        if read.trace
    )
    return Evidence(rows, list(traces))


def _reaching(
    comparison: Comparison, reference: Reference, place: int
) -> Iterator[tuple[Read, Placement]]:
    for read in comparison.reads:
        for part in read.parts:
            is_own = comparison.references[part.record] is reference
            if is_own and _row(part, place, len(reference)) <= part.target_end:
                yield read, part


def _row(part: Placement, place: int, length: int) -> int:
    """As the part counts it. A place that it does not reach comes after its end."""
    return place if place >= part.target_start else place + length + (part.target_end <= length)


def _cells(
    reference: Reference, read: Read, part: Placement, places: list[int]
) -> Iterator[tuple[str, str]]:
    """For each place the letters that the read has before it, and its own."""
    letters = part.oriented(read.record.sequence)
    for call, code in read.trace.mixed.items() if read.trace else ():
        at = call if part.strand == "+" else len(letters) - 1 - call
        letters = letters[:at] + part.oriented(code) + letters[at + 1 :]
    for place in places:
        row = _row(part, place, len(reference))
        if row >= part.target_end:
            is_clip = row == part.target_end and part is read.parts[-1 if part.strand == "+" else 0]
            yield letters[part.query_end :][: _LONGEST // 2 * is_clip].lower(), " "
            continue
        own = letters[part.column_at(row) : part.column_at(row + 1)]
        is_deleted = any(gap.target <= row < gap.target + gap.deleted for gap in part.gaps)
        before, letter = (own, "-") if is_deleted else (own[:-1], own[-1])
        if len(before) > _LONGEST:
            before = f"{before[: _LONGEST // 2]}…{before[-_LONGEST // 2 :]}"
        yield before, letter


def _runs(text: str, reference: str) -> Iterator[tuple[str, bool]]:
    pairs = zip(text, reference, strict=True)
    for differs, run in groupby(pairs, lambda pair: pair[0] not in (pair[1], " ", "N")):
        yield "".join(letter for letter, _ in run), differs


def _chromatogram(read: Read, part: Placement, start: int, end: int, length: int) -> Chromatogram:
    assert read.trace
    channels, peaks, letters = read.trace.channels, read.trace.peaks, list(read.record.sequence)
    for call, code in read.trace.mixed.items():
        letters[call] = code
    calls = "".join(letters)
    if part.strand == "-":
        channels, peaks = channels[::-1, ::-1], channels.shape[1] - 1 - peaks[::-1]
        calls = reverse_complement(calls)
    row = _row(part, start, length)
    first = part.column_at(row)
    last = part.column_at(min(row + max(end - start, 1), part.target_end)) - (start == end)
    last = min(max(last, first), first + _LONGEST)
    shown = range(max(first - _CALLS, 0), min(last + _CALLS, len(calls)))
    # The calls are spaced evenly, and the scans between them in proportion.
    xs = (np.arange(len(shown)) + 0.5) * _CALL_WIDTH
    scans = np.arange(peaks[shown[0]], max(peaks[shown[-1]], peaks[shown[0]]) + 1)
    scans = scans[:: max(len(scans) // (8 * len(shown)), 1)]
    signal = channels[:, scans].clip(0)
    heights = np.rint(_HEIGHT - _HEIGHT * signal / max(signal.max(), 1)).astype(int).tolist()
    places = np.interp(scans, peaks[shown], xs).tolist()
    curves = [
        (base, " ".join(f"{x:.0f},{y}" for x, y in zip(places, own, strict=True)))
        for base, own in zip(BASES, heights, strict=True)
    ]
    name = clipped(os.path.basename(read.file) or read.record.id, 50)
    return Chromatogram(
        name + ", reversed" * (part.strand == "-"),
        len(shown) * _CALL_WIDTH,
        _HEIGHT,
        curves,
        [(int(x), calls[call]) for x, call in zip(xs, shown, strict=True)],
        (
            (first - shown[0]) * _CALL_WIDTH - 2 * (first == last),
            max((last - first) * _CALL_WIDTH, 4),
        ),
    )
