"""From a sample's events to its changes: HGVS names, features, and effects on proteins."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Container, Iterator, Sequence
from itertools import pairwise
from typing import Any

from pairalign.comparison.changes import MUTATIONS, REARRANGEMENTS, Change
from pairalign.comparison.consequences import TRUNCATION
from pairalign.comparison.effects import Effect, Reading
from pairalign.comparison.events import AT_END, Event
from pairalign.comparison.genes import FLANK, Genes
from pairalign.comparison.reference import Reference
from pairalign.formats.annotation import Feature

BROKEN = "broken"
"""What a junction or an end of an inversion does to the gene that it lies in."""

_NAMED = (*MUTATIONS, "mixed")
_CODON, _MOST_KNOWN = 3, 20_000
_OF_LETTERS = ("substitution", "mixed", "missing", "uncovered")
_NO_EFFECT, _BROKEN = Effect("", ()), Effect(BROKEN, (TRUNCATION,))


class Namer:
    """For one reference."""

    def __init__(self, reference: Reference) -> None:
        self._reference, self.genes = reference, Genes(reference)
        self._known: dict[tuple[int, str], tuple[Change, list[int]]] = {}
        """The rows of lone substitutions, and the genes near them. Many samples share most."""

    @staticmethod
    def of(reference: Reference) -> "Namer":
        """The one that a reference keeps, so that each of its genes is translated once."""
        if "namer" not in vars(reference):
            vars(reference)["namer"] = Namer(reference)
        namer: Namer = vars(reference)["namer"]
        return namer

    def changes(self, events: Sequence[Event], references: Sequence[Reference]) -> list[Change]:
        """The rows for one sample's events, which are in order. This record is among the others."""
        reference, length = self._reference, len(self._reference.sequence)
        effects: dict[int, dict[int, Effect]] = defaultdict(dict)
        lone, shifted = self._lone(events) if self.genes.indices else ([], set())
        known = {
            k: stored[0]
            for k in lone
            if (stored := self._known.get((events[k].start, events[k].observed)))
            and shifted.isdisjoint(stored[1])
        }
        for feature, reading in self._readings(events, known).items():
            for index, effect in reading.effects().items():
                effects[index][feature] = effect
        names, changes, unknown = self._names(events, known), [], set(lone)
        for index, event in enumerate(events):
            start, end, kind, observed, quality, doubt, _, is_mixed, _ = event
            if row := known.get(index):
                changes.append(change := tuple.__new__(Change, (*row[:8], quality, doubt)))
                change.consequences = row.consequences
                continue
            if kind in REARRANGEMENTS:
                changes.append(self._rearrangement(event, references))
                continue
            name = names.get(index)
            spans = reference.spans(start, end) if end > length else [(start, end)]
            for span in spans:
                letters = reference.sequence[span[0] : span[1]] if name or observed else ""
                first = span[0] + (span[0] < span[1])
                fields = "mixed" if is_mixed else kind, first, span[1], letters, observed, name
                if reference.features:
                    own = effects.get(index, {})
                    found = self._effects(own, span, spans)
                    change = _with_effects(fields, found, quality, doubt)
                    if linked := [k for effect in own.values() for k in effect.cancelling]:
                        change.cancelling = self._unbroken(events, linked)
                else:
                    change = tuple.__new__(Change, (*fields, (), (), quality, doubt))
                if is_mixed:
                    change.mixed_kind = kind
                changes.append(change)
            if index in unknown:
                self._remember(event, change, shifted)
        if references[1:]:
            for change in changes:
                change.target = reference.name
        return sorted(changes, key=lambda change: change.span) if reference.circular else changes

    def proteins(self, changes: Sequence[Change]) -> Iterator[tuple[str, str]]:
        """The name of each gene, and the sample's translation of it, up to any break in it."""
        events = self._events(changes)
        readings, letters = self._readings(events), self._letters(events)
        breaks = [
            (place, [name for name, effect, _ in row.effects() if effect])
            for row in changes
            if row.kind in REARRANGEMENTS
            for place in _breaks(row)
        ]
        for index in self.genes.indices:
            gene = self.genes[index]
            acids = (readings.get(index) or Reading(gene, letters, ())).protein()
            cuts = [
                o.start
                for place, names in breaks
                if gene.name in names
                if index in self._broken(place)
                for o in gene.offsets(place, place + 1)
            ]
            yield gene.name, acids[: max(min(cuts), 0) // 3] + "X" if cuts else acids

    def _lone(self, events: Sequence[Event]) -> tuple[list[int], set[int]]:
        """The substitutions that nothing near them bears on, and the genes that gaps may shift."""
        is_near, shifted, spliced = [False] * len(events), set[int](), self.genes.spliced
        named = [k for k, event in enumerate(events) if event.kind in _NAMED]
        for k, (start, end, kind, letters, _, _, slide, *_) in enumerate(events):
            reach = _CODON
            if kind in ("insertion", "deletion"):
                reach, at = FLANK + _CODON + slide, bisect_left(named, k)
                for neighbour in named[max(at - 1, 0) : at + 2]:
                    is_near[neighbour] = True  # It may stop the gap's amino acids from sliding.
                is_odd = (end - start + len(letters)) % 3 or len(self._reference) < end + reach
                genes = self.genes.near(start, end + slide)
                shifted.update(gene for gene in genes if is_odd or start < reach or gene in spliced)
            for step in -1, 1:
                other = k + step
                while (
                    0 <= other < len(events)
                    and events[other].start < end + reach
                    and start - reach < events[other].end
                ):
                    is_near[other], other = True, other + step
        return [k for k in named if not is_near[k] and events[k].kind == "substitution"], shifted

    def _remember(self, event: Event, change: Change, shifted: set[int]) -> None:
        """Not where its codon may go on elsewhere: in another exon, or across the origin."""
        genes = self.genes.near(*event[:2])
        is_inner = self.genes.edges.isdisjoint(range(event.start - _CODON, event.end + _CODON))
        if is_inner and shifted.isdisjoint(genes) and len(self._known) < _MOST_KNOWN:
            self._known[event.start, event.observed] = change, genes

    def _effects(
        self, own: dict[int, Effect], span: tuple[int, int], spans: list[tuple[int, int]]
    ) -> list[tuple[str, Effect]]:
        """The features of one row of an event. Those that it only reaches go with its first."""
        some = self._features(*span)
        if own and span == spans[0]:
            later = self._features(*spans[1]) if spans[1:] else some
            some = sorted({*some, *own.keys() - set(later)})
        return [(self._reference.features[k].name, own.get(k, _NO_EFFECT)) for k in some]

    def _rearrangement(self, event: Event, references: Sequence[Reference]) -> Change:
        """Its features are those that it breaks, and those that an inversion holds."""
        reference, (start, end, kind) = self._reference, event[:3]
        held: list[int] = []
        if kind == "inversion":
            places = start + 1, (end - 1) % len(reference) + 1
            name, broken = f"{self._range(start, end)}inv", [(self, start, -1), (self, end, 1)]
            held = [k for span in reference.spans(start, end) for k in reference.features_in(*span)]
        else:
            leaves, returns = event.breakpoints
            places = leaves.place + (leaves.side > 0), returns.place + (returns.side > 0)
            other = references[returns.record]
            elsewhere = f"{other.name}:" * (leaves.record != returns.record)
            strands = "+-"[leaves.side > 0], "+-"[returns.side < 0]
            name = f"{places[0]}{strands[0]}::{elsewhere}{places[1]}{strands[1]}"
            broken = [(self, *leaves[1:]), (Namer.of(other), returns.place, -returns.side)]
        found = dict.fromkeys((reference.features[k].name, _NO_EFFECT) for k in sorted(held))
        for namer, place, side in broken:
            # Within a repeat, the cut may as well lie outside the feature.
            further = namer._broken(place + side * event.slide)
            for k in (each for each in namer._broken(place) if each in further):
                feature = namer._reference.features[k]
                found[
                    feature.name, _BROKEN if feature.code and not event.is_mixed else _NO_EFFECT
                ] = None
        fields = "mixed" if event.is_mixed else kind, *places, "", event.observed, name
        change = _with_effects(fields, list(found), None, event.doubt)
        return change.having(
            breakpoints=event.breakpoints, mixed_kind=kind if event.is_mixed else None
        )

    def _broken(self, place: int) -> list[int]:
        """The features that go on past a place on both sides, in an exon or an intron."""
        reference = self._reference
        place = (place - 1) % len(reference) + 1 if reference.circular else place
        spliced = self.genes.spliced
        introns = (k for k in spliced if _has_intron_at(reference.features[k], place, reference))
        return sorted({*self._features(place, place), *introns})

    def _events(self, changes: Sequence[Change]) -> list[Event]:
        """The events that some rows were made from."""
        reference, events = self._reference, []
        changes = [row for row in changes if row.shape == row.kind not in REARRANGEMENTS]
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

    def _readings(self, events: Sequence[Event], known: Container[int] = ()) -> dict[int, Reading]:
        """The sample's copy of each gene that has an event near it."""
        if not self.genes.indices:
            return {}
        near: dict[int, dict[int, Event]] = defaultdict(dict)
        for index, event in self._slid(events, past_gaps=False):
            if event.doubt != AT_END and index not in known:
                for feature in self.genes.near(*event[:2]):
                    near[feature][index] = event
        for index, event in enumerate(events if near else ()):
            if event.kind == "missing":
                for feature in near.keys() & self.genes.near(*event[:2]):
                    near[feature][index] = event
        letters = self._letters(events) if near else ""
        return {k: Reading(self.genes[k], letters, some.items()) for k, some in near.items()}

    def _letters(self, events: Sequence[Event]) -> str:
        """The reference with the sample's substitutions, and with N where that is unknown."""
        sequence, reached, pieces = self._reference.sequence, 0, list[str]()
        for start, end, kind, letters, *_ in events:
            if kind in _OF_LETTERS and reached <= start < end:
                pieces += sequence[reached:start], letters.ljust(end - start, "N")
                reached = end
        return "".join(pieces) + sequence[reached:]

    def _slid(self, events: Sequence[Event], past_gaps: bool) -> list[tuple[int, Event]]:
        """The events that get names. No gap may slide onto the next one, or else the names would
        contradict each other. With `past_gaps` that one is taken to have slid too."""
        named = [(k, e) for k, e in enumerate(events) if e.kind in _NAMED and not e.is_mixed]
        if not any(event.slide for _, event in named):
            return named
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

    def _names(self, events: Sequence[Event], known: Container[int]) -> dict[int, str]:
        named, names = self._slid(events, past_gaps=True), {}
        reached = 0
        if self._reference.circular and named:
            last = named[-1][1]
            reached = last.end + last.slide - len(self._reference)
        for index, event in named:
            if index not in known:
                names[index] = self._hgvs(event, reached)
            reached = event.end + event.slide
        for index, event in enumerate(events):
            if event.is_mixed and event.kind in MUTATIONS:
                names[index] = self._hgvs(event, 0)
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


def _with_effects(
    fields: tuple[Any, ...], found: list[tuple[str, Effect]], quality: int | None, doubt: str | None
) -> Change:
    """A row, from its fields up to its name, and its features."""
    pairs = [(name, effect[:2]) for name, effect in found]
    if pairs[1:]:  # A gene and its CDS often share a name.
        coding = {name for name, (effect, _) in pairs if effect}
        pairs = [pair for pair in dict.fromkeys(pairs) if pair[1][0] or pair[0] not in coding]
    names, effects = [name for name, _ in pairs], [effect or None for _, (effect, _) in pairs]
    change = tuple.__new__(Change, (*fields, tuple(names), tuple(effects), quality, doubt))
    change.consequences = tuple([terms for _, (_, terms) in pairs])
    return change


def _breaks(change: Change) -> list[int]:
    """The places in its own record at which a rearrangement cuts."""
    if not change.breakpoints:
        return list(change.span)
    return [
        point.place for point in change.breakpoints if point.record == change.breakpoints[0].record
    ]


def _has_intron_at(feature: Feature, place: int, reference: Reference) -> bool:
    for pair in pairwise(feature.parts):
        left, right = pair[:: pair[0].strand]
        size = right.start - left.end
        if reference.circular:
            size, place = size % len(reference), left.end + (place - left.end) % len(reference)
        if (
            left.strand == right.strand
            and left.end <= place <= left.end + size
            and 2 * size < len(reference)
        ):
            return True
    return False
