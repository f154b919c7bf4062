"""From a sample's events to its changes: HGVS names, features, and effects on proteins."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from pairalign.comparison.changes import MUTATIONS, Change
from pairalign.comparison.effects import Effect, Reading
from pairalign.comparison.genes import Genes
from pairalign.comparison.layout import AT_END, Event
from pairalign.comparison.reference import Reference

_NAMED = (*MUTATIONS, "mixed")
_NO_EFFECT = Effect("", ())


class Namer:
    """For one reference."""

    def __init__(self, reference: Reference) -> None:
        self._reference, self.genes = reference, Genes(reference)

    @staticmethod
    def of(reference: Reference) -> "Namer":
        """The one that a reference keeps, so that each of its genes is translated once."""
        if "namer" not in vars(reference):
            vars(reference)["namer"] = Namer(reference)
        namer: Namer = vars(reference)["namer"]
        return namer

    def changes(self, events: Sequence[Event], columns: str) -> list[Change]:
        """The rows for one sample. `columns` has its letter for each of the reference's."""
        reference = self._reference
        effects: dict[int, dict[int, Effect]] = defaultdict(dict)
        for feature, reading in self._readings(events, columns).items():
            for index, effect in reading.effects().items():
                effects[index][feature] = effect
        names, changes = self._names(events), []
        for index, event in enumerate(events):
            spans = reference.spans(*event[:2]) if event.end > len(reference) else [event[:2]]
            own = effects.get(index, {})
            features = [self._features(*span) for span in spans]
            features[0] = sorted({*features[0], *own.keys() - set(features[-1])})
            for (start, end), some in zip(spans, features, strict=True):
                found = [(reference.features[k].name, own.get(k, _NO_EFFECT)[:2]) for k in some]
                if found[1:]:  # A gene and its CDS often share a name.
                    coding = {name for name, (effect, _) in found if effect}
                    found = [f for f in dict.fromkeys(found) if f[1][0] or f[0] not in coding]
                change = Change(
                    event.kind,
                    start + (start < end),
                    end,
                    reference.sequence[start:end] if index in names or event.observed else "",
                    event.observed,
                    names.get(index),
                    tuple([name for name, _ in found]),
                    tuple([effect or None for _, (effect, _) in found]),
                    event.quality,
                    event.doubt,
                ).having(consequences=tuple([terms for _, (_, terms) in found]))
                if linked := [k for effect in own.values() for k in effect.cancelling]:
                    change.cancelling = self._unbroken(events, linked)
                changes.append(change)
        return sorted(changes, key=lambda change: change.span)

    def proteins(self, changes: Sequence[Change], columns: str) -> Iterator[tuple[str, str]]:
        """The name of each gene, and the sample's translation of it."""
        readings = self._readings(self._events(changes), columns)
        for index in self.genes.indices:
            gene = self.genes[index]
            yield gene.name, (readings.get(index) or Reading(gene, columns, ())).protein()

    def _events(self, changes: Sequence[Change]) -> list[Event]:
        """The events that some rows were made from."""
        reference, events = self._reference, []
        for change in changes:
            start, end = change.span
            events.append(Event(start, end, change.kind, change.observed, doubt=change.doubt))
        if (
            changes[1:]
            and changes[0].kind == "deletion"
            and changes[0].change == changes[-1].change
        ):
            events[-1] = events[-1]._replace(end=len(reference) + events[0].end)
            del events[0]
        for index, (start, end, kind, letters, *_) in enumerate(events):
            if kind in ("insertion", "deletion"):
                slide = reference.slide(end, letters or reference.letters(start, end))
                events[index] = events[index]._replace(slide=slide)
        return events

    def _readings(self, events: Sequence[Event], columns: str) -> dict[int, Reading]:
        """The sample's copy of each gene that has an event near it."""
        if not self.genes.indices:
            return {}
        near: dict[int, dict[int, Event]] = defaultdict(dict)
        reference, letters = self._reference, bytearray(columns, "ascii")
        missing = [pair for pair in enumerate(events) if pair[1].kind == "missing"]
        for index, event in self._slid(events, past_gaps=False) + missing:
            if event.kind == "deletion":
                for start, end in reference.spans(*event[:2]):
                    letters[start:end] = reference.sequence[start:end].encode()
            if event.doubt != AT_END:
                for feature in self.genes.near(*event[:2]):
                    near[feature][index] = event
        text = letters.decode()
        return {k: Reading(self.genes[k], text, some.items()) for k, some in near.items()}

    def _slid(self, events: Sequence[Event], past_gaps: bool) -> list[tuple[int, Event]]:
        """The events that get names. No gap may slide onto the next one, or else the names would
        contradict each other. With `past_gaps` that one is taken to have slid too."""
        named = [(index, event) for index, event in enumerate(events) if event.kind in _NAMED]
        limit = None
        if named and self._reference.circular:
            limit = len(self._reference) + named[0][1].start
        is_insertion = bool(named) and named[0][1].kind == "insertion"
        for at in reversed(range(len(named))):
            index, event = named[at]
            if event.slide and limit is not None and named[1:]:
                # Two insertions in one place would have no order.
                room = limit - event.end - (is_insertion and event.kind == "insertion")
                event = event._replace(slide=max(min(event.slide, room), 0))
                named[at] = index, event
            limit, is_insertion = event.start + event.slide * past_gaps, event.kind == "insertion"
        return named

    def _names(self, events: Sequence[Event]) -> dict[int, str]:
        named, names = self._slid(events, past_gaps=True), {}
        reached = 0
        if self._reference.circular and named:
            last = named[-1][1]
            reached = last.end + last.slide - len(self._reference)
        for index, event in named:
            names[index] = self._hgvs(event, reached)
            reached = event.end + event.slide
        return names

    def _hgvs(self, event: Event, unchanged_from: int) -> str:
        start, end, letters = event.start + event.slide, event.end + event.slide, event.observed
        if event.kind == "deletion":
            return f"{self._range(start, end)}del"
        if event.kind != "insertion":
            return f"{end}{self._reference.sequence[start]}>{letters}"
        turn, first = event.slide % len(letters), start - len(letters)
        letters = letters[turn:] + letters[:turn]
        if first >= unchanged_from and self._reference.letters(first, start) == letters:
            return f"{self._range(first, start)}dup"
        return f"{self._range(start - 1, start + 1)}ins{letters}"

    def _range(self, start: int, end: int) -> str:
        first, last = start + 1, end
        if self._reference.circular:
            first, last = ((place - 1) % len(self._reference) + 1 for place in (first, last))
        return f"{first}_{last}" if end - start > 1 else f"{first}"

    def _features(self, start: int, end: int) -> list[int]:
        """Letters that the reference lacks are in a feature that has both their neighbours."""
        reference = self._reference
        if start < end:
            return reference.features_in(start, end)
        after = start % len(reference) if reference.circular else start
        following = reference.features_in(after, after + 1)
        return [index for index in reference.features_in(start - 1, start) if index in following]

    def _unbroken(self, events: Sequence[Event], linked: list[int]) -> tuple[int, int] | None:
        """The slice that some events span, unless the origin or an intron lies in it."""
        start, end = events[min(linked)].start, events[max(linked)].end
        features = self._reference.features
        parts = [(k, part) for k in self.genes.near(start, end) for part in features[k].parts]
        met = [k for k, part in set(parts) if part.start < end and start < part.end]
        return (start, end) if len(met) == len(set(met)) and end <= len(self._reference) else None
