"""Samples on their way in: checked, trimmed, and each under a name of its own."""

import os
import re
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

from pairalign.comparison.letters import best_stretch, masked, phred, tidied
from pairalign.comparison.peaks import Reading, fits, read_peaks
from pairalign.comparison.reference import is_file
from pairalign.errors import InputError, PairalignWarning
from pairalign.files.escape import clipped, word
from pairalign.packed import Packed, Sequences
from pairalign.packed.trace import Trace
from pairalign.sequences import Record, named

_PLACEHOLDER = re.compile(r"(?i)|\.|exported(_file)?|untitled|unnamed")
"""What editors call a record that has no name."""

_LOOK_AHEAD_SAMPLES, _LOOK_AHEAD_LETTERS = 2_000, 1 << 22
"""How much is read before the first sample is named, so that it too is renamed if need be."""

_MOST_NAMED = 10
"""Refused samples that get a warning each."""


@dataclass(frozen=True, eq=False)
class Unreadable(Packed):
    """One empty record, which stands for whatever could not be read of a file."""

    error: InputError | None = None

    @classmethod
    def of(cls, file: str, error: InputError) -> "Unreadable":
        """It is named after the file."""
        empty = Packed.of_records([Record(_stem(file), "", "")], file, [0])
        return cls(empty.letters, empty.ids, file=file, error=error)


class Sample(NamedTuple):
    """A record as it is aligned, and the file that it came from, if any."""

    record: Record
    file: str
    number: int  # Within its file, or among all the samples that have none. From 1.
    trimmed: tuple[int, int] = (0, 0)
    trace: Reading | None = None
    refusal: InputError | None = None
    """Why it cannot be compared. It then has no letters."""


def samples_of(chunks: Iterable[Sequences], min_quality: int) -> Iterator[Sample]:
    """Each sample in turn. One that cannot be compared is refused here, where its line is known."""
    refused = 0
    for sample in _told_apart(_checked(chunks, min_quality)):
        refused += sample.refusal is not None
        if sample.refusal and refused <= _MOST_NAMED:
            last = "; any more such are named only in the results" * (refused == _MOST_NAMED)
            message = f"{sample.record.id!r} is not compared: {sample.refusal}{last}"
            warnings.warn(message, PairalignWarning, stacklevel=2)
        yield sample


def _checked(chunks: Iterable[Sequences], min_quality: int) -> Iterator[Sample]:
    counts: Counter[str] = Counter()
    for chunk in chunks:
        file, lines = getattr(chunk, "file", ""), getattr(chunk, "lines", None)
        traces = getattr(chunk, "traces", None)
        for index, sequence in enumerate(chunk):
            counts[file] += 1
            place = f"{file}, line {lines[index]}: " if file and lines is not None else ""
            record = named(sequence, f"sample{counts[file]}")
            try:
                if isinstance(chunk, Unreadable) and chunk.error:
                    raise chunk.error
                _check_is_no_path(sequence)
                sample = Sample(tidied(record, "sample", place), file, counts[file])
            except InputError as error:
                empty = record._replace(sequence="", quality=None)
                yield Sample(empty, file, counts[file], refusal=error)
            else:
                yield _trimmed(sample, None if traces is None else traces[index], min_quality)


def _check_is_no_path(sequence: str | Record) -> None:
    if isinstance(sequence, str) and is_file(sequence):
        raise InputError(
            f"{clipped(sequence, 60)!r} looks like a file's name, but stands among sequences; "
            "give either files or sequences"
        )


def _trimmed(sample: Sample, trace: Trace | None, min_quality: int) -> Sample:
    """Keep the best stretch, by its peaks or else by its qualities, and mask what is poor in it."""
    record, reading = sample.record, None
    if trace and fits(trace, record.sequence):
        low = None if record.quality is None else phred(record.quality) < min_quality
        start, letters, reading = read_peaks(trace, record.sequence, low, trims=min_quality > 0)
    else:
        if trace:
            _warn_of_no_peaks(sample)
        if record.quality is None:
            return sample
        # A letter just at the threshold counts for a little, so that it is kept.
        start, end = best_stretch(phred(record.quality) - (min_quality - 0.5))
        letters = masked(record, min_quality)[start:end]
    end = start + len(letters)
    kept = record._replace(sequence=letters, quality=record.quality and record.quality[start:end])
    return sample._replace(record=kept, trimmed=(start, len(record.sequence) - end), trace=reading)


def _warn_of_no_peaks(sample: Sample) -> None:
    message = f"{sample.file} has no peaks that go with its calls, "
    if sample.record.quality is None:
        message += (
            "and no qualities, so nothing could be trimmed; changes near its ends may be noise"
        )
    else:
        message += "so second peaks cannot be seen"
    warnings.warn(message, PairalignWarning, stacklevel=2)


def _told_apart(samples: Iterator[Sample]) -> Iterator[Sample]:
    first: list[Sample] = []
    letters = 0
    for sample in samples:
        first.append(sample)
        letters += len(sample.record.sequence)
        if len(first) >= _LOOK_AHEAD_SAMPLES or (letters >= _LOOK_AHEAD_LETTERS and first[1:]):
            break
    else:
        if first and first[0].refusal and all(sample.refusal for sample in first):
            raise first[0].refusal  # There are no others to go on with.
    counts = Counter(word(sample.record.id) for sample in first)
    in_file = Counter((sample.file, word(sample.record.id)) for sample in first)
    used: set[str] = set()
    told: set[str] = set()
    stream = chain(iter(first), samples)
    del first
    for sample in stream:
        name = given = word(sample.record.id)
        is_alike = counts[given] > 1 or given in used
        if is_alike or (sample.file and _PLACEHOLDER.fullmatch(sample.record.id)):
            if sample.file and max(in_file[sample.file, given], sample.number) == 1:
                name, how = word(_stem(sample.file)), "its file's name"
            else:
                name, how = f"{given}_{sample.number}", "its number"
                how += " in the file" * bool(sample.file)
            if name in used and sample.file:
                name = word(sample.file) + f"_{sample.number}" * (sample.number > 1)
            while name in used:
                name += "_again"
            if how not in told and name != given:
                told.add(how)
                problem = "more than one sample is" if is_alike else "a sample is only"
                message = f"{problem} called {given!r}, so it goes by {how}, as in {name!r}"
                warnings.warn(message, PairalignWarning, stacklevel=2)
            sample = sample._replace(record=sample.record._replace(id=name))
        used.add(name)
        yield sample


def _stem(file: str) -> str:
    return os.path.splitext(re.sub(r"(?i)\.(b?gz|bz2|xz|zst)$", "", os.path.basename(file)))[0]
