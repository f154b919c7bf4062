"""`Comparison`: all that was found about one sample."""

from dataclasses import dataclass, field
from functools import cached_property
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from pairalign.alignment import Alignment
from pairalign.comparison.changes import REARRANGEMENTS, Change
from pairalign.comparison.intervals import between
from pairalign.comparison.naming import events_of
from pairalign.comparison.peaks import Reading
from pairalign.comparison.placement import CLIP_PENALTY, Placement
from pairalign.comparison.reference import Reference
from pairalign.comparison.samples import Read
from pairalign.modes import Clipped, FreeEnds
from pairalign.released import stored
from pairalign.scoring import Scoring
from pairalign.sequences import Record

_MODE = Clipped(
    free=FreeEnds(target_start=True, target_end=True), start=CLIP_PENALTY, end=CLIP_PENALTY
)


class Coverage(NamedTuple):
    """What a sample has of one record of the reference."""

    reference: Reference
    changes: list[Change]
    is_touched: bool = True

    @property
    def covered(self) -> list[tuple[int, int]]:
        """The first and last position, from 1, of each stretch that the sample reaches."""
        left_out = (row.span for row in self.changes if row.kind == "uncovered")
        reached = between(left_out, len(self.reference)) if self.is_touched else []
        return [(start + 1, end) for start, end in reached]

    @property
    def called(self) -> int:
        """How many of the record's letters the sample reaches, and is not missing."""
        unknown = (row.span for row in self.changes if row.kind in ("missing", "uncovered"))
        return (len(self.reference) - sum(end - start for start, end in unknown)) * self.is_touched

    @property
    def in_columns(self) -> str:
        """The sample's letter for each of the record's: `-` if deleted, N if unknown."""
        if not self.is_touched:
            return "N" * len(self.reference)
        columns = bytearray(self.reference.sequence.encode())
        for change in self.changes:
            if change.shape not in REARRANGEMENTS:
                start, end = change.span
                blank = "-" if change.kind == "deletion" else "N"
                letters = change.observed[: end - start].ljust(end - start, blank)
                columns[start:end] = letters.encode()
        return columns.decode()

    @property
    def proteins(self) -> list[tuple[str, str]]:
        """The name of each coding feature, and the sample's translation of it. X is unknown."""
        from pairalign.comparison.features import Annotator

        rows = self.changes if self.is_touched else [Change("uncovered", 1, len(self.reference))]
        return list(Annotator.of(self.reference).proteins(events_of(self.reference, rows), rows))


@stored
@dataclass(frozen=True, repr=False)
class Comparison:
    """One sample against the reference. `print()` gives a verdict, and then the changes."""

    reference: Reference
    """The record that has the sample's best part."""
    sample: Record
    """As it was aligned: trimmed, in upper case, and with N for each letter of low quality.
    That of a group has only a name."""
    changes: list[Change]
    """In the reference's order. It is empty only if the sample is identical."""
    trimmed: tuple[int, int]
    """How many letters of low quality were taken off the start and the end of the read."""
    file: str
    """The file that the sample came from, or an empty string."""
    _placement: Placement | None
    _scoring: Scoring
    trace: Reading | None = field(default=None, compare=False)
    """Of a Sanger trace: its `channels`, the `peaks` of the calls of `sample`, the `mixed` codes,
    and `ends_mixed`. It needs the file, as a `Record` has no peaks."""
    proven: bool = True
    """Whether the alignment is proven optimal, or for a group that of every read."""
    copies: int = 1
    """How many times the sample goes over its record: 2 for a dimer."""
    tied_with: tuple[str, ...] = ()
    """Other records of the reference that fit as well."""
    is_group: bool = False
    """Whether `group` made the sample."""
    error_rate: float = 0
    """The errors for each letter that a group's reads show, by disagreeing."""
    _references: tuple[Reference, ...] = field(default=(), compare=False)
    _reads: tuple[Read, ...] = field(default=(), compare=False)
    """Empty for one read in one part."""

    @property
    def references(self) -> tuple[Reference, ...]:
        """All the records of the reference."""
        return self._references or (self.reference,)

    @property
    def reads(self) -> tuple[Read, ...]:
        """The `record`, `file`, `trimmed` and `trace` of each read that makes the sample."""
        parts = (self._placement,) if self._placement else ()
        only = Read(self.sample, self.file, 1, False, self.trimmed, self.trace, None, parts)
        return self._reads or (only,)

    @cached_property
    def records(self) -> list[Coverage]:
        """The `changes`, `covered`, `called` and `in_columns` of each record, in their order."""
        if not self._references[1:]:
            return [Coverage(self.reference, self.changes, self.related)]
        touched = {part.record for read in self.reads for part in read.parts}
        rows: dict[str | None, list[Change]] = {}
        for change in self.changes:
            rows.setdefault(change.target, []).append(change)
        numbered = enumerate(self._references)
        return [Coverage(each, rows.get(each.name, []), k in touched) for k, each in numbered]

    @property
    def depth(self) -> float:
        """How many reads, or copies, have a covered letter on average."""
        rows = sum(
            part.target_end - part.target_start for read in self.reads for part in read.parts
        )
        return rows / max(sum(b - a + 1 for each in self.records for a, b in each.covered), 1)

    @property
    def refusal(self) -> str | None:
        """Why the sample could not be compared, or None if it was."""
        return self.changes[0].doubt if self.changes and self.changes[0].kind == "refused" else None

    @property
    def name(self) -> str:
        """The sample's name, which no other sample has."""
        return self.sample.id

    @property
    def related(self) -> bool:
        """Whether the sample aligns better than chance."""
        return self._placement is not None

    @property
    def strand(self) -> str | None:
        """`+`, or `-` if the sample is the other strand. None if it is unrelated."""
        return self._placement and self._placement.strand

    @property
    def covered(self) -> list[tuple[int, int]]:
        """The first and last position, from 1, of each stretch of `reference` that it reaches."""
        return self._best.covered

    @property
    def called(self) -> int:
        """How many letters, of all the records, the sample reaches and is not missing."""
        return sum(each.called for each in self.records)

    @property
    def in_columns(self) -> str:
        """The sample's letter for each of those of `reference`: `-` if deleted, N if unknown."""
        return self._best.in_columns

    @property
    def proteins(self) -> list[tuple[str, str]]:
        """The name and the sample's translation of each gene, in the records that it touches."""
        touched = filter(attrgetter("is_touched"), self.records) if self.related else [self._best]
        return [protein for each in touched for protein in each.proteins]

    @property
    def _best(self) -> Coverage:
        return self.records[self._placement.record if self._placement else 0]

    @cached_property
    def parts(self) -> list[Alignment]:
        """Each stretch that aligns, in the sample's order. A score includes any clip's penalty.

        If one crosses the origin, its `target_end` counts on past the record's length.
        """
        return [self._alignment(read, part) for read in self.reads for part in read.parts]

    @cached_property
    def alignment(self) -> Alignment | None:
        """The best of the parts, or None if the sample is unrelated."""
        best = (
            (read, part) for read in self.reads for part in read.parts if part == self._placement
        )
        return next((self._alignment(read, part) for read, part in best), None)

    def _alignment(self, read: Read, found: Placement) -> Alignment:
        reference, scaled = self.references[found.record], self._scoring.scaled
        codes, query = np.frombuffer(scaled.codes, np.uint8), found.oriented(read.record.sequence)
        rows, columns = (codes[side] for side in found.paired(reference.unrolled, query))
        path = found.path(rows == columns if scaled.same is None else scaled.same[rows, columns])
        target = Record(reference.name, "", reference.sequence)
        return Alignment(target, read.record, path, self._scoring, _MODE, found.strand)

    def __str__(self) -> str:
        from pairalign.comparison.writers.text import report

        return report(self)

    def __repr__(self) -> str:
        from pairalign.comparison.verdicts import verdict

        return f"<Comparison {self.name!r}: {verdict(self)}>"
