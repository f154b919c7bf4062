"""The sequence that samples are compared with: its letters, its shape and its features."""

import io
import os
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, islice
from typing import Any

from pairalign.comparison.intervals import Intervals
from pairalign.comparison.letters import masked, tidied
from pairalign.comparison.peaks import masked_by_peaks
from pairalign.errors import InputError, PairalignWarning
from pairalign.files.bytestream import Source, open_source, source_name
from pairalign.formats.annotation import Annotation, Feature, read_annotation
from pairalign.formats.annotation.entries import from_seq_record
from pairalign.formats.reader import SequenceFile
from pairalign.released import stored
from pairalign.scoring.translation import check_genetic_code
from pairalign.sequences import Record, as_sequence, class_names, named

_ANNOTATED = ("genbank", "embl", "snapgene", "gff")
_PLAIN_LETTERS = "ACGTUNacgtun-"


@stored
@dataclass(frozen=True, repr=False)
class Reference:
    """A reference. Its letters are upper-case DNA, with N for any of low quality."""

    name: str
    sequence: str
    circular: bool = False
    features: tuple[Feature, ...] = ()
    has_qualities: bool = False

    def __len__(self) -> int:
        return len(self.sequence)

    def __repr__(self) -> str:
        return f"<Reference {self}>"

    def __str__(self) -> str:
        count = len(self.features)
        features = f"{count:,} feature{'s' * (count > 1)}" if count else "no features"
        shape = "circular" if self.circular else "linear"
        return f"{self.name}: {len(self):,} letters, {shape}, {features}"

    def __reduce__(self) -> tuple[Any, ...]:
        return Reference, (
            self.name,
            self.sequence,
            self.circular,
            self.features,
            self.has_qualities,
        )

    def spans(self, start: int, end: int) -> list[tuple[int, int]]:
        """A stretch of at most one turn, cut in two if it crosses the origin."""
        if self.circular:
            start, end = start % len(self), start % len(self) + end - start
        return [(start, end)] if end <= len(self) else [(start, len(self)), (0, end - len(self))]

    def letters(self, start: int, end: int) -> str:
        """The letters of such a stretch."""
        return "".join(self.sequence[a:b] for a, b in self.spans(start, end))

    def within(self, start: int, end: int) -> list[tuple[int, int]]:
        """As `spans`, for a stretch that may run past the ends of a line or round a circle."""
        if not self.circular:
            start, end = max(start, 0), min(end, len(self))
        return self.spans(start, min(end, start + len(self))) if start < end else []

    def slide(self, after: int, moved: str) -> int:
        """How much further right a gap of these letters, which ends at `after`, could lie."""
        letters, length = self.sequence, len(self)
        most = length - len(moved) if self.circular else length - after
        steps = 0
        while steps < most and letters[(after + steps) % length] == moved[steps % len(moved)]:
            steps += 1
        return steps

    def features_in(self, start: int, end: int) -> list[int]:
        """The indices of the features that overlap a stretch which does not cross the origin."""
        return self._parts.overlapping(start, end)

    @cached_property
    def _parts(self) -> Intervals:
        numbered = enumerate(self.features)
        return Intervals((start, end, k) for k, each in numbered for start, end, _ in each.parts)


def is_file(value: object) -> bool:
    """Whether an argument is a file rather than a sequence, which has no dot and no slash.

    Most letters are ambiguity codes, so a word such as `variants` would pass for a sequence.
    """
    if isinstance(value, str):
        if len(value) >= 4096 or not value.strip(_PLAIN_LETTERS):
            return value == "-"
        if "." in value or os.sep in value or os.path.isfile(value):
            return True
        others = sum(letter not in _PLAIN_LETTERS for letter in value)
        is_word = len(value) < 256 and not (value.isupper() and value.isalpha())
        return is_word and 4 * others >= len(value)
    return isinstance(value, os.PathLike) or hasattr(value, "readline")


def as_reference(
    given: Any,
    annotation: Source | None,
    circular: bool | None,
    min_quality: int,
    genetic_code: int | None = None,
    reader: Callable[[Source], SequenceFile] = SequenceFile,
) -> Reference:
    """The reference that a file or a sequence gives. The other arguments override it."""
    if is_file(given):
        record, notes, place = _read(given, reader, with_features=annotation is None)
    else:
        record, notes, place = named(as_sequence(given, "reference"), "reference"), Annotation(), ""
        if "Bio.SeqRecord" in class_names(given):
            notes = from_seq_record(given, "the reference", len(record.sequence))
    if "-" in record.sequence:
        raise InputError(
            f"{place}reference {record.id!r} has gaps, so its positions are unclear; "
            "take out every '-'"
        )
    record = tidied(record, "reference", place)
    letters = masked(record, min_quality)
    if not letters.strip("N"):
        quality = f" of quality {min_quality} or more" * (record.quality is not None)
        raise InputError(f"{place}reference {record.id!r} has no known letters{quality}")
    if circular is None and notes.circular:
        circular = True
    if annotation is not None:
        notes = read_annotation(annotation, record.id, letters, circular)
    features = sorted(notes.features, key=lambda feature: min(feature.parts))
    if genetic_code is not None:
        code = check_genetic_code(genetic_code)
        features = [each._replace(code=each.code and code) for each in features]
    shape = notes.circular if circular is None else bool(circular)
    return Reference(record.id, letters, shape, tuple(features), record.quality is not None)


def _read(
    source: Source, reader: Callable[[Source], SequenceFile], with_features: bool
) -> tuple[Record, Annotation, str]:
    name = source_name(source)
    again = _rereadable(source, name)
    file = reader(again())
    batches = list(islice(file.batches(), 2))
    records: Iterator[Any] = chain.from_iterable(batches)
    found = list(islice(records, 2))
    if not found:
        raise InputError(f"{name} has no sequences in it")
    if len(found) > 1:
        raise InputError(
            f"{name} has more than one sequence ({found[0].id!r}, then {found[1].id!r}), but there "
            "is only one reference; give a file with just that one first, and then the samples"
        )
    record, shapes = found[0], batches[0].circular
    if batches[0].traces is not None and record.quality is None:
        record = masked_by_peaks(tidied(record, "reference", f"{name}: "), batches[0].traces[0])
    notes = Annotation(circular=shapes is not None and bool(shapes[0]))
    if with_features and file.format in _ANNOTATED:
        try:
            own = read_annotation(again(), record.id, record.sequence.upper(), None)
            notes = Annotation(own.features, notes.circular or own.circular)
        except InputError as error:
            warnings.warn(f"{error}; going on without features", PairalignWarning, stacklevel=2)
    return record, notes, f"{name}: "


def _rereadable(source: Source, name: str) -> Callable[[], Source]:
    """Letters and features are read in turn, so a pipe's content is kept."""
    if isinstance(source, str | os.PathLike) and source != "-" and os.path.isfile(source):
        return lambda: source
    with ExitStack() as cleanup:
        data = open_source(source, cleanup).read()

    def reopened() -> Source:
        file = io.StringIO(data) if isinstance(data, str) else io.BytesIO(data)
        file.name = name
        return file

    return reopened
