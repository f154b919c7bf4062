"""The features that a sample's changes touch, and what they do to the proteins."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Any, TypeAlias

from pairalign.comparison.changes import GAPS, NAMED, REARRANGEMENTS, Change
from pairalign.comparison.consequences import TRUNCATION
from pairalign.comparison.effects import Effect, GeneCopy
from pairalign.comparison.events import AT_END, Event
from pairalign.comparison.genes import FLANK, Genes
from pairalign.comparison.intervals import Span
from pairalign.comparison.proteins import substitution
from pairalign.comparison.reference import Reference, References
from pairalign.formats.annotation import Feature

BROKEN = "broken"
"""What a junction or an end of an inversion does to the gene that it lies in."""

_CODON = 3
_MOST_REMEMBERED = 1 << 15
"""Rows of lone substitutions, which related samples mostly share."""
_OF_LETTERS = ("substitution", "mixed", "missing", "uncovered")
_NO_EFFECT, _BROKEN = Effect("", ()), Effect(BROKEN, (TRUNCATION,))
_Row: TypeAlias = tuple[Any, ...]


class Annotator:
    """For one record. A sample's events are in order, and no gap slides onto the next."""

    def __init__(self, reference: Reference) -> None:
        self._reference, self.genes = reference, Genes(reference)
        self._lone_row = lru_cache(_MOST_REMEMBERED)(self._read_lone_row)

    @staticmethod
    def of(reference: Reference) -> "Annotator":
        """The one that a reference keeps, so that each of its genes is translated once."""
        if "annotator" not in vars(reference):
            vars(reference)["annotator"] = Annotator(reference)
        annotator: Annotator = vars(reference)["annotator"]
        return annotator

    def annotated(
        self, rows: Iterable[list[int]], events: list[Event], references: References
    ) -> Iterator[_Row]:
        """For one sample's rows, each given as the index of its event, its start and its end:
        the features, protein changes and consequences, and the span of any gaps that cancel."""
        lone_rows, effects = self._effects(events)
        for index, start, end in rows:
            if index in lone_rows:
                yield lone_rows[index]
                continue
            event, own, cancelling = events[index], effects.get(index, {}), None
            if event.kind in REARRANGEMENTS:
                yield *_by_feature(self._rearranged(event, references)), None
                continue
            some = self._features(start, end)
            if own and start == event.start and list(own) != some:
                # Features that an event only reaches go with its first row.
                later = self._features(0, event.end - end) if end < event.end else ()
                some = sorted({*some, *own.keys() - later})
            if linked := [k for effect in own.values() for k in effect.cancelling]:
                cancelling = self._unbroken(events, linked)
            yield self._row(some, own, cancelling)

    def _row(self, some: list[int], effects: dict[int, Effect], cancelling: Span | None) -> _Row:
        features = self._reference.features
        found = [(features[k].name, effects.get(k, _NO_EFFECT)) for k in some]
        return *_by_feature(found), cancelling

    def _rearranged(self, event: Event, references: References) -> list[tuple[str, Effect]]:
        """Its features are those that it breaks, and those that an inversion holds."""
        reference, (start, end, kind) = self._reference, event[:3]
        held: list[int] = []
        if kind == "inversion":
            broken = [(self, start, -1), (self, end, 1)]
            held = [k for span in reference.spans(start, end) for k in reference.features_in(*span)]
        else:
            leaves, returns = event.breakpoints
            other = Annotator.of(references[returns.record])
            broken = [(self, *leaves[1:]), (other, returns.place, -returns.side)]
        found = dict.fromkeys((reference.features[k].name, _NO_EFFECT) for k in sorted(held))
        for annotator, place, side in broken:
            # Within a repeat, the cut may as well lie outside the feature.
            further = annotator._broken(place + side * event.slide)
            for k in (each for each in annotator._broken(place) if each in further):
                name, _, _, code = annotator._reference.features[k][:4]
                found[name, _BROKEN if code and not event.is_mixed else _NO_EFFECT] = None
        return list(found)

    def proteins(self, events: list[Event], changes: Sequence[Change]) -> Iterator[tuple[str, str]]:
        """The name of each gene, and the sample's translation of it, up to any break in it."""
        letters = self._letters(events)
        readings = self._readings(events, letters, self._near(events, _named(events)))
        breaks = [
            (place, [name for name, effect, _ in row.effects() if effect])
            for row in changes
            if row.kind in REARRANGEMENTS
            for place in _breaks(row)
        ]
        for index in self.genes.indices:
            gene = self.genes[index]
            acids = (readings.get(index) or GeneCopy(gene, letters, ())).protein()
            cuts = [
                o.start
                for place, names in breaks
                if gene.name in names
                if index in self._broken(place)
                for o in gene.offsets(place, place + 1)
            ]
            yield gene.name, acids[: max(min(cuts), 0) // 3] + "X" if cuts else acids

    def _effects(self, events: list[Event]) -> tuple[dict[int, _Row], dict[int, dict[int, Effect]]]:
        """The row of each letter that no gap bears on, and by gene the effects of other events."""
        lone_rows, effects = dict[int, _Row](), defaultdict[int, dict[int, Effect]](dict)
        if not self.genes.indices or not (named := _named(events)):
            return lone_rows, effects
        letters, (beside_gaps, shifted) = self._letters(events), self._under_gaps(events, named)
        for index in set(named) - beside_gaps:
            place = events[index].start
            lone = self._lone_row(place, letters[place - 2 : place + 3])
            if lone and shifted.isdisjoint(lone[0]):
                lone_rows[index] = lone[1]
        pairs = self._near(events, [index for index in named if index not in lone_rows])
        for feature, reading in self._readings(events, letters, pairs).items():
            for index, effect in reading.effects().items():
                effects[index][feature] = effect
        return lone_rows, effects

    def _read_lone_row(self, place: int, around: str) -> tuple[list[int], _Row] | None:
        """The genes near a letter, and its row, if the five letters `around` it tell that."""
        near, effects = self.genes.near(place, place + 1), {}
        for index in near:
            if not (codon := self.genes[index].lone_codon(place, around)):
                return None
            if codon[1]:
                effects[index] = Effect(*substitution(self.genes[index], *codon))
        return near, self._row(self._features(place, place + 1), effects, None)

    def _under_gaps(self, events: list[Event], named: list[int]) -> tuple[set[int], set[int]]:
        """The events that must be read with a gap, and the genes that gaps may shift."""
        beside, shifted, length = set[int](), set[int](), len(self._reference)
        starts = [events[k].start for k in named]
        for at in [at for at, k in enumerate(named) if events[k].kind in GAPS]:
            start, end, _, letters, _, _, slide, *_ = events[named[at]]
            reach = FLANK + _CODON + slide
            first, last = bisect_left(starts, start - reach), bisect_left(starts, end + reach)
            # Its neighbours, however far, may stop its amino acids from sliding, or being a copy.
            beside.update(named[min(first, max(at - bool(letters), 0)) : max(last, at + 2)])
            is_odd = (end - start + len(letters)) % 3 or not reach <= start <= end <= length - reach
            genes = self.genes.near(start, end + slide)
            shifted.update(gene for gene in genes if is_odd or gene in self.genes.spliced)
        return beside, shifted

    def _near(self, events: list[Event], named: list[int]) -> list[tuple[int, int]]:
        """Each of some events, with each gene near it."""
        near = self.genes.near
        return [(k, gene) for k in named for gene in near(events[k].start, events[k].end)]

    def _readings(
        self, events: list[Event], letters: str, pairs: list[tuple[int, int]]
    ) -> dict[int, GeneCopy]:
        """The sample's copy of some genes, each with its own events and what is missing of it."""
        own = defaultdict(list)
        for index, gene in pairs:
            own[gene].append((index, events[index]))
        missing = [k for k, event in enumerate(events if own else ()) if event.kind == "missing"]
        for index, gene in self._near(events, missing):
            if gene in own:
                own[gene].append((index, events[index]))
        return {gene: GeneCopy(self.genes[gene], letters, some) for gene, some in own.items()}

    def _letters(self, events: Sequence[Event]) -> str:
        """The reference with the sample's substitutions, and with N where that is unknown."""
        sequence, reached, pieces = self._reference.sequence, 0, list[str]()
        for start, end, kind, letters, *_ in events:
            if kind in _OF_LETTERS and reached <= start < end:
                pieces += sequence[reached:start], letters.ljust(end - start, "N")
                reached = end
        return "".join(pieces) + sequence[reached:]

    def _broken(self, place: int) -> list[int]:
        """The features that go on past a place on both sides, in an exon or an intron."""
        reference = self._reference
        place = (place - 1) % len(reference) + 1 if reference.circular else place
        spliced = self.genes.spliced
        introns = (k for k in spliced if _has_intron_at(reference.features[k], place, reference))
        return sorted({*self._features(place, place), *introns})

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


def _named(events: list[Event]) -> list[int]:
    """Those that may alter a protein."""
    pairs = enumerate(events)
    return [k for k, e in pairs if e.kind in NAMED and not e.is_mixed and e.doubt != AT_END]


def _by_feature(found: list[tuple[str, Effect]]) -> Iterable[tuple[Any, ...]]:
    """The names, the protein changes and the consequences."""
    if len(found) == 1:
        [(name, effect)] = found
        return (name,), (effect.name or None,), (effect.consequences,)
    # A gene and its CDS often share a name.
    coding = {name for name, effect in found if effect.name}
    rows = dict.fromkeys((name, effect.name or None, effect.consequences) for name, effect in found)
    kept = [row for row in rows if row[1] or row[0] not in coding]
    return zip(*kept, strict=True) if kept else ((), (), ())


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
