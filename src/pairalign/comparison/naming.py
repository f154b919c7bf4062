"""From the events of a block of samples to their rows, with HGVS's names."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from pairalign.comparison.changes import GAPS, NAMED, REARRANGEMENTS, Change, ChangeRow, Changes
from pairalign.comparison.columns import Columns
from pairalign.comparison.events import Breakpoint, Event, Events
from pairalign.comparison.reference import Reference, References
from pairalign.packed import Indices, Texts
from pairalign.packed.texts import join_rows

_WORDS = Texts.of([">", "del", "inv", "ins", "dup"])
_LETTER, _DELETION, _INVERSION, _INSERTION, _DUPLICATION = range(len(_WORDS))


def changes_of(references: References, events: Events) -> Changes:
    """Samples own the rows. The owners of events count the records of each sample."""
    events = events.take(np.lexsort((events.start << 32 | events.end, events.owner)))
    records = events.owner % len(references)
    lengths, is_inversion = references.lengths[records], events.kind == "inversion"
    names = _names(references, records, events)
    # A deletion across the origin is two rows.
    source = np.repeat(np.arange(len(names)), 1 + ((events.end > lengths) & ~is_inversion))
    is_second = np.diff(source, prepend=-1) == 0
    starts, ends = events.start[source] * ~is_second, np.minimum(events.end, lengths)[source]
    wraps = is_second | is_inversion[source]
    ends[wraps] = references.numbered(records[source[wraps]], events.end[source[wraps]])
    own = events
    if wraps.any():
        order = np.lexsort((ends, starts, events.owner[source]))
        source, starts, ends = source[order], starts[order], ends[order]
        own, names, records = events.take(source), names[source], records[source]

    is_spelt = (names.astype(bool) | own.observed.astype(bool)) & ~is_inversion[source]
    rows: Changes = Columns(
        ChangeRow,
        own.owner // len(references),
        kind=own.kind.copy(),
        position=starts + (own.start < own.end),
        end=ends,
        reference=references.stretches(records, starts, np.where(is_spelt, ends, starts)).tolist(),
        observed=own.observed,
        change=names,
        quality=own.quality,
        doubt=own.doubt,
        breakpoints=own.breakpoints,
    )
    rows.kind[own.is_mixed], rows.mixed_kind[own.is_mixed] = "mixed", own.kind[own.is_mixed]
    if references[1:]:
        rows.target = references.names[records]
    if any(each.features for each in references):
        _annotate(references, events, rows, np.array([source, starts, ends]))
    for k in np.flatnonzero(own.kind == "junction").tolist():
        rows.position[k], rows.end[k], rows.change[k] = _junction(references, *own.breakpoints[k])
    return rows


def _annotate(references: References, events: Events, rows: Changes, places: Indices) -> None:
    """Give the rows their features. `places` has the event, the start and the end of each."""
    from pairalign.comparison.features import Annotator

    listed, found = _slid(events, references), list[Any]()
    edges = np.flatnonzero(np.diff(events.owner, prepend=-1, append=-1)).tolist()
    bounds = np.flatnonzero(np.diff(events.owner[places[0]], prepend=-1, append=-1)).tolist()
    for (first, last), (a, b) in zip(pairwise(edges), pairwise(bounds), strict=True):
        annotator = Annotator.of(references[events.owner[first] % len(references)])
        own = (places[:, a:b].T - [first, 0, 0]).tolist()
        found += annotator.annotated(own, listed[first:last], references)
    columns = (np.fromiter(each, object) for each in zip(*found, strict=True))
    if found:
        rows.features, rows.protein_changes, rows.consequences, rows.cancelling = columns


def _slid(events: Events, references: References) -> list[Event]:
    """As an `Annotator` takes them."""
    own = events.take(slice(None))
    own.slide, _ = _slides(own, references.circles[own.owner % len(references)], past_gaps=False)
    return own.tolist()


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
    own, records = events.take(which), records[which]
    slides, reached = _slides(own, references.circles[records], past_gaps=True)
    is_inversion, new = own.kind == "inversion", Texts.of(own.observed.tolist())
    slides, sizes = slides * ~is_inversion, new.sizes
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


def _junction(
    references: References, leaves: Breakpoint, returns: Breakpoint
) -> tuple[int, int, str]:
    """Its two positions, and its name."""
    places = leaves.place + (leaves.side > 0), returns.place + (returns.side > 0)
    elsewhere = f"{references[returns.record].name}:" * (leaves.record != returns.record)
    strands = "+-"[leaves.side > 0], "+-"[returns.side < 0]
    return *places, f"{places[0]}{strands[0]}::{elsewhere}{places[1]}{strands[1]}"


def _is_among(kinds: Any, some: Sequence[str]) -> Any:
    return np.fromiter(map(frozenset(some).__contains__, kinds.tolist()), bool, len(kinds))


def events_of(reference: Reference, changes: Sequence[Change]) -> list[Event]:
    """The events that some rows of one record were made from, as its `Annotator` takes them."""
    rows = [row for row in changes if row.shape == row.kind not in REARRANGEMENTS]
    listed = [Event(*row.span, row.kind, row.observed, doubt=row.doubt) for row in rows]
    if rows[1:] and rows[0].kind == "deletion" and rows[0].change == rows[-1].change:
        listed[-1] = listed[-1]._replace(end=len(reference) + listed[0].end)
        del listed[0]
    events = Columns.of(Event, {0: listed})
    events.slide[:] = [reference.slide(*e[:2], e.observed) if e.kind in GAPS else 0 for e in listed]
    return _slid(events, References([reference]))
