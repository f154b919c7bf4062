"""Samples on their way in: checked, trimmed, and each under a name of its own."""

import os
import re
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from pairalign.comparison.letters import masked, phred, tidied
from pairalign.errors import PairalignWarning
from pairalign.files.escape import word
from pairalign.packed import Sequences
from pairalign.sequences import Record, named

_PLACEHOLDER = re.compile(r"(?i)|\.|exported(_file)?|untitled|unnamed")
"""What editors call a record that has no name."""

_LOOK_AHEAD_SAMPLES, _LOOK_AHEAD_LETTERS = 2_000, 1 << 22
"""How much is read before the first sample is named, so that it too is renamed if need be."""


class Sample(NamedTuple):
    """A record as it is aligned, and the file that it came from, if any."""

    record: Record
    file: str
    number: int  # Within its file, or among all the samples that have none. From 1.
    trimmed: tuple[int, int] = (0, 0)


def samples_of(chunks: Iterable[Sequences], min_quality: int) -> Iterator[Sample]:
    """Each sample in turn. One that cannot be compared is refused here, where its line is known."""
    return (_trimmed(sample, min_quality) for sample in _told_apart(_checked(chunks)))


def _trimmed(sample: Sample, min_quality: int) -> Sample:
    """Keep the stretch whose qualities exceed the threshold by most, and mask what is below it."""
    record = sample.record
    if record.quality is None:
        return sample
    # A letter just at the threshold counts for a little, so that it is kept.
    totals = np.concatenate([[0], np.cumsum(phred(record.quality) - (min_quality - 0.5))])
    end = int((totals - np.minimum.accumulate(totals)).argmax())
    start = int(totals[: end + 1].argmin())
    letters, quality = masked(record, min_quality)[start:end], record.quality[start:end]
    kept = record._replace(sequence=letters, quality=quality)
    return sample._replace(record=kept, trimmed=(start, len(record.sequence) - end))


def _checked(chunks: Iterable[Sequences]) -> Iterator[Sample]:
    counts: Counter[str] = Counter()
    for chunk in chunks:
        file, lines = getattr(chunk, "file", ""), getattr(chunk, "lines", None)
        for index, sequence in enumerate(chunk):
            counts[file] += 1
            place = f"{file}, line {lines[index]}: " if file and lines is not None else ""
            name = f"sample{counts[file]}"
            yield Sample(tidied(named(sequence, name), "sample", place), file, counts[file])


def _told_apart(samples: Iterator[Sample]) -> Iterator[Sample]:
    first: list[Sample] = []
    letters = 0
    for sample in samples:
        first.append(sample)
        letters += len(sample.record.sequence)
        if len(first) >= _LOOK_AHEAD_SAMPLES or (letters >= _LOOK_AHEAD_LETTERS and first[1:]):
            break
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
