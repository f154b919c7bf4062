"""From the events of a block of samples to their rows, with HGVS's names."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise, repeat
from typing import Any

import numpy as np

from pairalign.comparison.changes import GAPS, NAMED, REARRANGEMENTS, Change
from pairalign.comparison.events import Event, Events
from pairalign.comparison.features import Annotator
from pairalign.comparison.placement import rows_of
from pairalign.comparison.reference import Reference, References
from pairalign.packed import Indices, Texts
from pairalign.packed.texts import join_rows

_WORDS = Texts.of([">", "del", "inv", "ins", "dup"])
_LETTER, _DELETION, _INVERSION, _INSERTION, _DUPLICATION = range(len(_WORDS))


def changes_of(references: References, events: Events, samples: int) -> list[list[Change]]:
    """Those of each sample. Owners count records within samples, and the events are in order."""
    records = events.owner % len(references)
    lengths, is_inversion = references.lengths[records], events.kind == "inversion"
    names = _names(references, records, events)
    # A deletion across the origin is two rows.
    source = np.repeat(np.arange(len(names)), 1 + ((events.end > lengths) & ~is_inversion))
    is_second = np.diff(source, prepend=-1) == 0
    starts, ends = events.start[source] * ~is_second, events.end[source]
    ends -= np.where(is_second | is_inversion[source], lengths[source], ends - lengths[source]) * (
        ends > lengths[source]
    )
    order = np.lexsort((ends, starts, events.owner[source]))
    source, starts, ends = source[order], starts[order], ends[order]

    own, names = events.take(source), names[source]
    is_spelt = (names.astype(bool) | own.observed.astype(bool)) & ~is_inversion[source]
    letters = references.stretches(records[source], starts, np.where(is_spelt, ends, starts))
    kinds, positions = np.where(own.is_mixed, "mixed", own.kind), starts + (own.start < own.end)
    columns = [each.tolist() for each in (kinds, positions, ends, letters, own.observed, names)]
    rows = rows_of(Change, *columns, repeat(()), repeat(()), own.quality, own.doubt)

    _annotate(references, events, rows, source)
    for k in np.flatnonzero(is_inversion[source] | own.breakpoints.astype(bool)).tolist():
        [event], reference = own.take(slice(k, k + 1)).tolist(), references[records[source[k]]]
        row = _junction(rows[k], event, references) if event.breakpoints else rows[k]
        rows[k] = Annotator.of(reference).rearranged(row, event, references)
        rows[k].breakpoints = event.breakpoints
    for k in np.flatnonzero(own.is_mixed).tolist():
        rows[k].mixed_kind = own.kind[k]
    if references[1:]:
        for row, record in zip(rows, records[source].tolist(), strict=True):
            row.target = references[record].name
    bounds = np.searchsorted(own.owner, np.arange(samples + 1) * len(references)).tolist()
    return [rows[first:last] for first, last in pairwise(bounds)]


def _annotate(references: References, events: Events, rows: list[Change], source: Indices) -> None:
    """Give features to the rows, each of which has its event at `source`."""
    if not any(each.features for each in references):
        return
    circles = references.circles[events.owner % len(references)]
    listed = replace(events, slide=_slides(events, circles, past_gaps=False)[0]).tolist()
    edges = np.flatnonzero(np.diff(events.owner, prepend=-1, append=-1))
    bounds = np.searchsorted(events.owner[source], np.append(events.owner[edges[:-1]], 1 << 62))
    for (first, last), (a, b) in zip(
        pairwise(edges.tolist()), pairwise(bounds.tolist()), strict=True
    ):
        if (reference := references[events.owner[first] % len(references)]).features:
            own = zip((source[a:b] - first).tolist(), rows[a:b], strict=True)
            rows[a:b] = Annotator.of(reference).annotated(own, listed[first:last])


def _slides(events: Events, circles: Indices, past_gaps: bool) -> tuple[Indices, Indices]:
    """How far each may slide, and where the one before it then ends.

    No gap may slide onto the next change, or else their names would contradict each other. With
    `past_gaps` that one is taken to have slid too.
    """
    which = np.flatnonzero(_is_among(events.kind, NAMED) & ~events.is_mixed)
    owner, start, end, slide = (
        each[which] for each in (events.owner, events.start, events.end, events.slide)
    )
    is_first, is_last = np.diff(owner, prepend=-1) != 0, np.diff(owner, append=-1) != 0
    following, turn = np.arange(1, len(which) + 1), circles[which] * is_last
    following[is_last] = np.flatnonzero(is_first)
    # Two insertions in one place would have no order.
    room = start[following] + turn - end - ((start == end) & (start == end)[following])
    room = np.where(is_last & (is_first | (turn == 0)), slide, room)
    while (slide > (most := np.maximum(room + slide[following] * (past_gaps & ~is_last), 0))).any():
        slide = np.minimum(slide, most)
    slides, reached = events.slide.copy(), np.zeros_like(events.slide)
    slides[which], reached[which[following]] = slide, (end + slide - turn) * (~is_last | (turn > 0))
    return slides, reached


def _names(references: References, records: Indices, events: Events) -> Any:
    """None for an event that has none, and for a junction."""
    names = np.full(len(records), None)
    which = np.flatnonzero(_is_among(events.kind, (*NAMED, "inversion")))
    slides, reached = _slides(events, references.circles[records], past_gaps=True)
    own, records, reached = events.take(which), records[which], reached[which]
    is_inversion, new = own.kind == "inversion", Texts.of(own.observed.tolist())
    slides, sizes = slides[which] * ~is_inversion, new.sizes
    start, end, turn = own.start + slides, own.end + slides, slides % np.maximum(sizes, 1)
    new = join_rows(len(new), new, new).stretches(turn, turn + sizes)
    words = np.select([start == end, is_inversion, sizes == 0], [_INSERTION, _INVERSION, _DELETION])

    has_room = (words == _INSERTION) & (start - sizes >= reached)
    first = (start - sizes) % references.lengths[records] * has_room
    before = references.stretches(records, first, first + sizes * has_room)
    words[has_room & before.equals(new)] = _DUPLICATION
    start -= (words == _INSERTION) + sizes * (words == _DUPLICATION)
    end += words == _INSERTION
    last = join_rows(len(new), "_", references.numbered(records, end))
    fields = (
        references.numbered(records, start + 1),
        last.stretches(0, last.sizes * (end - start > 1)),
        references.stretches(records, own.start, own.start + (words == _LETTER)),
        _WORDS.take(words),
        new.stretches(0, sizes * (words != _DUPLICATION)),
    )
    names[which] = join_rows(len(new), *fields).tolist()
    return names


def _junction(row: Change, event: Event, references: References) -> Change:
    leaves, returns = event.breakpoints
    places = leaves.place + (leaves.side > 0), returns.place + (returns.side > 0)
    elsewhere = f"{references[returns.record].name}:" * (leaves.record != returns.record)
    strands = "+-"[leaves.side > 0], "+-"[returns.side < 0]
    name = f"{places[0]}{strands[0]}::{elsewhere}{places[1]}{strands[1]}"
    return row._replace(position=places[0], end=places[1], change=name)


def _is_among(kinds: Any, some: Sequence[str]) -> Any:
    return np.fromiter(map(frozenset(some).__contains__, kinds.tolist()), bool, len(kinds))


def events_of(reference: Reference, changes: Sequence[Change]) -> list[Event]:
    """The events that some rows of one record were made from, as its `Annotator` takes them."""
    rows = [row for row in changes if row.shape == row.kind not in REARRANGEMENTS]
    listed = [Event(*row.span, row.kind, row.observed, doubt=row.doubt) for row in rows]
    if rows[1:] and rows[0].kind == "deletion" and rows[0].change == rows[-1].change:
        listed[-1] = listed[-1]._replace(end=len(reference) + listed[0].end)
        del listed[0]
    events = Events.of([0] * len(listed), listed)
    events.slide[:] = [reference.slide(*e[:2], e.observed) if e.kind in GAPS else 0 for e in listed]
    circles = np.full(len(listed), len(reference) * reference.circular)
    return replace(events, slide=_slides(events, circles, past_gaps=False)[0]).tolist()
