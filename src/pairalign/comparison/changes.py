"""`Change`, and the naming of a sample's events as changes."""

from collections import defaultdict
from functools import cache
from typing import NamedTuple

from pairalign.comparison.layout import AT_END, Event, Layout
from pairalign.comparison.proteins import Protein
from pairalign.comparison.reference import Reference

MUTATIONS = ("substitution", "insertion", "deletion")
"""The kinds that say the sample differs. The others say where there is no telling."""

_TRANSLATED = (*MUTATIONS, "mixed")


class Change(NamedTuple):
    """One row of a comparison. Positions count from 1 along the reference, and include the end.

    Letters are on the reference's strand. Those that it lacks follow `position`.
    """

    kind: str
    """`substitution`, `insertion`, `deletion`, `mixed`, `missing`, `uncovered`, `unaligned` or
    `unrelated`."""
    position: int | None = None
    end: int | None = None
    reference: str = ""
    observed: str = ""
    change: str | None = None
    """In HGVS's form, such as `23403A>G` or `12_14dup`."""
    features: tuple[str, ...] = ()
    protein_changes: tuple[str | None, ...] = ()
    """One for each feature, such as `D614G` or `frameshift`; None where it has no effect."""
    quality: int | None = None
    """The lowest Phred quality of the letters, or of those on either side of a deletion."""
    doubt: str | None = None
    """Why a gap should not be trusted."""

    @property
    def feature(self) -> str | None:
        """The features joined by commas, as in the table. A comma in a name becomes a semicolon."""
        return ",".join(name.replace(",", ";") for name in self.features) or None

    @property
    def protein_change(self) -> str | None:
        """The protein changes joined by commas, with `.` for none."""
        if not any(self.protein_changes):
            return None
        return ",".join(effect or "." for effect in self.protein_changes)

    @property
    def span(self) -> tuple[int, int]:
        """The reference letters that it concerns, as the bounds of a slice."""
        start, end = self.position or 0, self.end or 0
        return (start, end) if self.observed and not self.reference else (max(start - 1, 0), end)


class Namer:
    """Gives events their names, features and effects, for one reference."""

    def __init__(self, reference: Reference) -> None:
        self._reference = reference
        self._protein = cache(lambda index: Protein(reference, reference.features[index]))

    def changes(self, layout: Layout) -> list[Change]:
        """The rows for one sample, in the reference's order."""
        reference, events = self._reference, layout.events
        rows = [
            (index, start, end, self._features(start, end))
            for index, event in enumerate(events)
            for start, end in (
                reference.spans(*event[:2]) if event.end > len(reference) else [event[:2]]
            )
        ]
        touching: dict[int, dict[int, None]] = defaultdict(dict)
        for index, _, _, features in rows:
            if events[index].kind in _TRANSLATED and events[index].doubt != AT_END:
                for feature in features:
                    if reference.features[feature].code:
                        touching[feature][index] = None
        columns = layout.columns.tobytes().decode()
        effects = {
            feature: self._protein(feature).effects(events, list(which), columns)
            for feature, which in touching.items()
        }
        changes = []
        for index, start, end, features in sorted(rows, key=lambda row: row[1:3]):
            event = events[index]
            found = [
                (reference.features[k].name, effects[k].get(index) if k in effects else None)
                for k in features
            ]
            if found[1:]:  # A gene and its CDS often share a name.
                coding = {name for name, effect in found if effect}
                found = [pair for pair in dict.fromkeys(found) if pair[1] or pair[0] not in coding]
            names, protein_changes = zip(*found, strict=True) if found else ((), ())
            is_named = event.kind in _TRANSLATED
            changes.append(
                Change(
                    event.kind,
                    start + (start < end),
                    end,
                    reference.sequence[start:end] if is_named or event.observed else "",
                    event.observed,
                    self._hgvs(event) if is_named else None,
                    names,
                    protein_changes,
                    event.quality,
                    event.doubt,
                )
            )
        return changes

    def _features(self, start: int, end: int) -> list[int]:
        """Letters that the reference lacks are in a feature that has both their neighbours."""
        reference = self._reference
        if start < end:
            return reference.features_in(start, end)
        after = start % len(reference) if reference.circular else start
        following = reference.features_in(after, after + 1)
        return [index for index in reference.features_in(start - 1, start) if index in following]

    def _hgvs(self, event: Event) -> str:
        start, end, letters = event.start + event.slide, event.end + event.slide, event.observed
        if event.kind == "deletion":
            return f"{self._range(start, end)}del"
        if event.kind != "insertion":
            return f"{end}{self._reference.sequence[start]}>{letters}"
        turn, size = event.slide % len(letters), len(letters)
        letters = letters[turn:] + letters[:turn]
        room = len(self._reference) if self._reference.circular else start
        if size <= room and self._reference.letters(start - size, start) == letters:
            return f"{self._range(start - size, start)}dup"
        return f"{self._range(start - 1, start + 1)}ins{letters}"

    def _range(self, start: int, end: int) -> str:
        first, last = start + 1, end
        if self._reference.circular:
            first, last = ((place - 1) % len(self._reference) + 1 for place in (first, last))
        return f"{first}_{last}" if end - start > 1 else f"{first}"
