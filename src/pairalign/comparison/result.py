"""`Comparison`: all that was found about one sample."""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

import numpy as np

from pairalign.alignment import Alignment
from pairalign.comparison.changes import Change
from pairalign.comparison.letters import as_array
from pairalign.comparison.naming import Namer
from pairalign.comparison.peaks import Reading
from pairalign.comparison.placement import CLIP_PRICE, Placement
from pairalign.comparison.reference import Reference
from pairalign.modes import Clipped, FreeEnds
from pairalign.released import stored
from pairalign.scoring import Scoring
from pairalign.sequences import Record, reverse_complement

_MODE = Clipped(free=FreeEnds(target_start=True, target_end=True), start=CLIP_PRICE, end=CLIP_PRICE)


@stored
@dataclass(frozen=True, repr=False)
class Comparison:
    """One sample against the reference. `print()` gives a verdict, and then the changes."""

    reference: Reference
    sample: Record
    """As it was aligned: trimmed, in upper case, and with N for each letter of low quality."""
    changes: list[Change]
    """In the reference's order. It is empty only if the sample is identical."""
    trimmed: tuple[int, int]
    """How many letters of low quality were taken off the start and the end of the read."""
    file: str
    """The file that the sample came from, or an empty string."""
    _placement: Placement | None
    _scoring: Scoring
    trace: Reading | None = field(default=None, compare=False, kw_only=True)
    """The channels of a Sanger trace, and the peak of each call of `sample`."""

    @property
    def refusal(self) -> str | None:
        """Why the sample could not be compared, or None if it was."""
        return next((row.doubt for row in self.changes[:1] if row.kind == "refused"), None)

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
        """The first and last position, from 1, of each stretch that the sample reaches."""
        if not self.related:
            return []
        left_out = (edge for row in self.changes if row.kind == "uncovered" for edge in row.span)
        edges = [0, *left_out, len(self.reference)]
        return [(a + 1, b) for a, b in zip(edges[::2], edges[1::2], strict=True) if a < b]

    @property
    def called(self) -> int:
        """How many of the reference's letters the sample reaches, and is not missing."""
        missing = (change.span for change in self.changes if change.kind == "missing")
        reached = sum(last - first + 1 for first, last in self.covered)
        return reached - sum(end - start for start, end in missing)

    @property
    def in_columns(self) -> str:
        """The sample's letter for each of the reference's: `-` if deleted, N if unknown."""
        if not self.related:
            return "N" * len(self.reference)
        columns = bytearray(self.reference.sequence.encode())
        for change in self.changes:
            start, end = change.span
            blank = "-" if change.kind == "deletion" else "N"
            columns[start:end] = change.observed[: end - start].ljust(end - start, blank).encode()
        return columns.decode()

    @property
    def proteins(self) -> list[tuple[str, str]]:
        """The name of each coding feature, and the sample's translation of it. X is unknown."""
        return list(Namer.of(self.reference).proteins(self.changes, self.in_columns))

    @cached_property
    def alignment(self) -> Alignment | None:
        """The optimal alignment, whose score includes the price of any clip; None if unrelated.

        If it crosses the origin, `target_end` counts on past the reference's length.
        """
        if (found := self._placement) is None:
            return None
        target = self.reference.sequence
        query = self.sample.sequence
        cigar = self._cigar(
            found, target * 2, query if found.strand == "+" else reverse_complement(query)
        )
        path = found.score, cigar, *found[1:5]
        record = Record(self.reference.name, "", target)
        return Alignment(record, self.sample, path, self._scoring, _MODE, found.strand)

    def _cigar(self, found: Placement, target: str, query: str) -> str:
        scaled = self._scoring.scaled
        codes = np.frombuffer(scaled.codes, np.uint8)
        rows, columns = codes[as_array(target)], codes[as_array(query)]
        row, column, runs = found.target_start, found.query_start, []
        for *corner, deleted, inserted in *found.gaps, (found.target_end, found.query_end, 0, 0):
            pairs = rows[row : corner[0]], columns[column : corner[1]]
            same = pairs[0] == pairs[1] if scaled.same is None else scaled.same[pairs]
            edges = [0, *(np.flatnonzero(np.diff(same)) + 1).tolist(), len(same)]
            runs += [f"{b - a}{'=' if same[a] else 'X'}" for a, b in pairwise(edges) if a < b]
            runs += [f"{deleted}D"] * bool(deleted) + [f"{inserted}I"] * bool(inserted)
            row, column = corner[0] + deleted, corner[1] + inserted
        return "".join(runs)

    def __str__(self) -> str:
        from pairalign.comparison.writers.text import report

        return report(self)

    def __repr__(self) -> str:
        from pairalign.comparison.writers.text import verdict

        return f"<Comparison {self.name!r}: {verdict(self)}>"
