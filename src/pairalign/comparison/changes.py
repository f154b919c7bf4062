"""`Change`: one row of a comparison."""

from collections import namedtuple
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import compress
from typing import Any, NamedTuple, Self, TypeAlias

from pairalign.comparison.columns import Columns, rows_of
from pairalign.comparison.events import Breakpoint
from pairalign.comparison.stored import consequences_named
from pairalign.released import stored

GAPS = ("insertion", "deletion")
MUTATIONS = ("substitution", *GAPS)
"""The kinds that say the sample's letters differ."""
NAMED = (*MUTATIONS, "mixed")
"""With these the sample has letters of its own."""
REARRANGEMENTS = ("inversion", "junction")
"""Those that say they are in another order. The other kinds say where there is no telling."""


class _Columns(NamedTuple):
    kind: str
    """`substitution`, `insertion`, `deletion`, `inversion`, `junction`, `mixed`, `missing`,
    `uncovered`, `unaligned`, `unrelated` or `refused`."""
    position: int | None = None
    """Its first letter in the reference, or for an insertion the letter before it."""
    end: int | None = None
    """Its last letter in the reference."""
    reference: str = ""
    """The reference's letters."""
    observed: str = ""
    """The sample's letters."""
    change: str | None = None
    """In HGVS's form, such as `23403A>G` or `12_14dup`."""
    features: tuple[str, ...] = ()
    """The names of the features that it touches."""
    protein_changes: tuple[str | None, ...] = ()
    """One for each feature, such as `D614G` or `frameshift`; None where it has no effect."""
    quality: int | None = None
    """The lowest Phred quality of the letters, or of those on either side of a deletion."""
    doubt: str | None = None
    """Why the row should not be trusted, or why the sample was refused."""


@stored
class Change(_Columns):
    """One row of a comparison. Positions count from 1 along the reference, and include the end.

    Letters are on the reference's strand. It unpacks to the ten fields from `kind` to `doubt`;
    the others are only attributes.
    """

    target: str | None = None
    """The name of its record, if the reference has several."""
    mixed_kind: str | None = None
    """For a `mixed` row that is no single letter: its kind in the reads or copies that have it."""
    breakpoints: tuple[Breakpoint, ...] = ()
    """The two sides of a junction."""
    cancelling: tuple[int, int] | None = None
    """If it lies among gaps that cancel in a gene, the slice of the reference that they span."""

    @cached_property
    def consequences(self) -> tuple[tuple[str, ...], ...]:
        """For each feature its terms from the Sequence Ontology, the gravest first."""
        return tuple(map(consequences_named, self.protein_changes))  # Unless they were given.

    def effects(self) -> Iterator[tuple[str, str | None, tuple[str, ...]]]:
        """Each feature with its protein change and its consequences."""
        return zip(self.features, self.protein_changes, self.consequences, strict=True)

    def having(self, **attributes: Any) -> Self:
        """Set attributes that are no fields."""
        vars(self).update(attributes)
        return self

    def _replace(self, /, **fields: Any) -> Self:
        replaced = super()._replace(**fields)
        replaced.having(**vars(self))
        if "protein_changes" in fields:
            vars(replaced).pop("consequences", None)
        return replaced

    @property
    def shape(self) -> str:
        """Its kind, whether or not it is mixed."""
        return self.mixed_kind or self.kind

    @property
    def feature(self) -> str | None:
        """The features joined by commas, as in the table. A comma in a name becomes a semicolon."""
        return joined_features(self.features)

    @property
    def protein_change(self) -> str | None:
        """The protein changes joined by commas, with `.` for none."""
        return joined_effects(self.protein_changes)

    @property
    def span(self) -> tuple[int, int]:
        """The reference letters that it concerns, as the bounds of a slice.

        An inversion across the origin ends before it starts.
        """
        start, end = self.position or 0, self.end or 0
        if self.breakpoints:
            return self.breakpoints[0].place, self.breakpoints[0].place
        return (start, end) if self.observed and not self.reference else (max(start - 1, 0), end)


def joined_features(names: tuple[str, ...]) -> str | None:
    """See `Change.feature`."""
    return ",".join([name.replace(",", ";") for name in names]) or None


def joined_effects(effects: tuple[str | None, ...]) -> str | None:
    """See `Change.protein_change`."""
    return ",".join([effect or "." for effect in effects]) if any(effects) else None


_ATTRIBUTES = ("consequences", "target", "mixed_kind", "breakpoints", "cancelling")
ChangeRow = namedtuple("ChangeRow", Change._fields + _ATTRIBUTES)  # type: ignore[misc]
"""A change with its attributes as fields too, which are None until they are set."""
ChangeRow._field_defaults.update(Change._field_defaults | dict.fromkeys(_ATTRIBUTES))
Changes: TypeAlias = Columns[Any]


def packed(groups: Mapping[int, Sequence[Change]]) -> Changes:
    """The changes of some samples as columns, of which only `target` is more than a field."""
    rows = Columns.of(Change, groups)
    targets = [change.target for some in groups.values() for change in some]
    return Columns(
        ChangeRow, rows.owner, *(getattr(rows, name) for name in Change._fields), target=targets
    )


def unpacked(rows: Changes) -> list[Change]:
    """As objects."""
    changes = rows_of(Change, *(getattr(rows, name).tolist() for name in Change._fields))
    for name in _ATTRIBUTES:
        values = getattr(rows, name).tolist()
        for change, value in compress(zip(changes, values, strict=True), values):
            setattr(change, name, value)
    return changes
