"""Samples on their way in: checked, trimmed, and each under a name of its own."""

import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

from pairalign import limits
from pairalign.comparison.letters import best_stretch, masked, phred, tidied
from pairalign.comparison.peaks import Reading, fits, read_peaks
from pairalign.comparison.placement import Placement
from pairalign.comparison.references import check_size, is_file
from pairalign.errors import InputError, warn
from pairalign.files.escape import clipped, word
from pairalign.packed import Packed, Sequences
from pairalign.packed.trace import Trace
from pairalign.released import stored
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
        empty = Packed.of_records([Record(stem(file), "", "")], file, [0])
        return cls(empty.letters, empty.ids, file=file, error=error)


@stored
class Read(NamedTuple):
    """A record as it is aligned, and the file that it came from, if any."""

    record: Record
    file: str
    number: int  # Within its file, or among all the reads that have none. From 1.
    is_circular: bool = False
    trimmed: tuple[int, int] = (0, 0)
    trace: Reading | None = None
    refusal: InputError | None = None
    """Why it cannot be compared. It then has no letters."""
    parts: tuple[Placement, ...] = ()


class Sample(NamedTuple):
    """One read, or with `is_group` all those of one clone."""

    name: str
    reads: tuple[Read, ...]
    is_group: bool = False


def reads_of(chunks: Iterable[Sequences], min_quality: int, are_grouped: bool) -> Iterator[Read]:
    """Each record in turn. Reads in a group keep their poor letters, which may vote together."""
    counts: Counter[str] = Counter()
    for chunk in chunks:
        file, lines = getattr(chunk, "file", ""), getattr(chunk, "lines", None)
        traces, circular = getattr(chunk, "traces", None), getattr(chunk, "circular", None)
        places = [""] * len(chunk)
        if file and lines is not None:
            places = [f"{file}, line {line}: " for line in lines.tolist()]
        first, counts[file] = counts[file] + 1, counts[file] + len(chunk)
        for index, sequence in enumerate(chunk):
            number = first + index
            record = named(sequence, f"sample{number}")
            try:
                if isinstance(chunk, Unreadable) and chunk.error:
                    raise chunk.error
                _check_is_no_path(sequence)
                if len(record.sequence) > limits.MAX_COMPARED_LENGTH:
                    check_size(len(record.sequence), f"{places[index]}sample {record.id!r}")
                is_circular = circular is not None and bool(circular[index])
                read = Read(tidied(record, "sample", places[index]), file, number, is_circular)
            except InputError as error:
                yield Read(record._replace(sequence="", quality=None), file, number, refusal=error)
                continue
            trace = None if traces is None else traces[index]
            if trace or (record.quality is not None and not are_grouped):
                read = _trimmed(read, trace, min_quality)
            yield read


def samples_of(samples: Iterator[Sample]) -> Iterator[Sample]:
    """Each under a name of its own, with a warning for those that are refused."""
    refused = 0
    for sample in _told_apart(samples):
        if refusal := sample.reads[0].refusal:
            refused += 1
            last = "; any more such are named only in the results" * (refused == _MOST_NAMED)
            if refused <= _MOST_NAMED:
                warn(f"{sample.name!r} is not compared: {refusal}{last}")
        yield sample


def _check_is_no_path(sequence: str | Record) -> None:
    if isinstance(sequence, str) and is_file(sequence):
        raise InputError(
            f"{clipped(sequence, 60)!r} looks like a file's name, but stands among sequences; "
            "give either files or sequences"
        )


def _trimmed(read: Read, trace: Trace | None, min_quality: int) -> Read:
    """Keep the best stretch, by its peaks or else by its qualities, and mask what is poor in it."""
    record, reading = read.record, None
    if trace and fits(trace, record.sequence):
        low = None if record.quality is None else phred(record.quality) < min_quality
        start, letters, reading = read_peaks(trace, record.sequence, low, trims=min_quality > 0)
    else:
        if trace:
            _warn_of_no_peaks(read)
        if record.quality is None:
            return read
        # A letter just at the threshold counts for a little, so that it is kept.
        start, end = best_stretch(phred(record.quality) - (min_quality - 0.5))
        letters = masked(record, min_quality)[start:end]
    end = start + len(letters)
    kept = record._replace(sequence=letters, quality=record.quality and record.quality[start:end])
    return read._replace(record=kept, trimmed=(start, len(record.sequence) - end), trace=reading)


def _warn_of_no_peaks(read: Read) -> None:
    message = f"{read.file} has no peaks that go with its calls, "
    if read.record.quality is None:
        message += (
            "and no qualities, so nothing could be trimmed; changes near its ends may be noise"
        )
    else:
        message += "so second peaks cannot be seen"
    warn(message)


def _told_apart(samples: Iterator[Sample]) -> Iterator[Sample]:
    first: list[Sample] = []
    letters = 0
    for sample in samples:
        first.append(sample)
        letters += sum([len(read.record.sequence) for read in sample.reads])
        if len(first) >= _LOOK_AHEAD_SAMPLES or (letters >= _LOOK_AHEAD_LETTERS and first[1:]):
            break
    else:
        refusals = [sample.reads[0].refusal for sample in first]
        if refusals and refusals[0] and all(refusals):
            raise refusals[0]  # There are no others to go on with.
    counts = Counter(word(sample.name) for sample in first)
    in_file = Counter((sample.reads[0].file, word(sample.name)) for sample in first)
    used: set[str] = set()
    told: set[str] = set()
    stream = chain(iter(first), samples)
    del first
    for sample in stream:
        name = given = word(sample.name)
        _, file, number, *_ = sample.reads[0]
        is_alike = given in used or counts.get(given, 0) > 1
        if is_alike or (file and _PLACEHOLDER.fullmatch(sample.name)):
            if sample.is_group and file:
                name, how = word(file), "its file's path"
            elif file and max(in_file[file, given], number) == 1:
                name, how = word(stem(file)), "its file's name"
            else:
                name, how = f"{given}_{number}", "its number" + " in the file" * bool(file)
            if name in used and file:
                name = word(file) + f"_{number}" * (number > 1)
            while name in used:
                name += "_again"
            if how not in told and name != given:
                told.add(how)
                problem = "more than one sample is" if is_alike else "a sample is only"
                warn(f"{problem} called {given!r}, so it goes by {how}, as in {name!r}")
            sample = sample._replace(name=name)
        used.add(name)
        yield sample


def stem(file: str) -> str:
    """A file's name, without its folder and its endings."""
    return os.path.splitext(re.sub(r"(?i)\.(b?gz|bz2|xz|zst)$", "", os.path.basename(file)))[0]
