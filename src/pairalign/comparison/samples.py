"""Samples on their way in: checked, trimmed, and each under a name of its own."""

import os
import re
from collections import Counter, deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, repeat
from typing import NamedTuple

import numpy as np

from pairalign import limits
from pairalign.comparison.columns import rows_of
from pairalign.comparison.letters import LETTERS, best_stretches, masked, phred, tidied
from pairalign.comparison.peaks import Reading, fits, read_peaks
from pairalign.comparison.placement import Placement
from pairalign.comparison.references import check_size, is_file
from pairalign.errors import InputError, warn
from pairalign.files.escape import clipped, word
from pairalign.packed import Packed, Sequences, Texts
from pairalign.packed.trace import Trace
from pairalign.released import stored
from pairalign.sequences import Record, named

_PLACEHOLDERS = {"", ".", "exported", "exported_file", "untitled", "unnamed"}
"""What editors call a record that has no name."""

_LOOK_AHEAD_SAMPLES, _LOOK_AHEAD_LETTERS = 2_000, 1 << 22
"""How much is read before the first sample is named, so that it too is renamed if need be."""

_LETTERS_AT_ONCE = 1 << 18
"""So many become objects, while the rest of their chunk stays packed."""
_NOT_PLAIN = bytes(byte not in LETTERS.encode() for byte in range(256))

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

    @property
    def letters(self) -> int:
        if not self.is_group:
            return len(self.reads[0].record.sequence)
        return sum(len(read.record.sequence) for read in self.reads)


def reads_of(
    chunks: Iterable[Sequences], min_quality: int, are_grouped: bool
) -> Iterator[list[Read]]:
    """Some records at a time. Reads in a group keep their poor letters, which may vote together."""
    counts: Counter[str] = Counter()
    for chunk in chunks:
        file = getattr(chunk, "file", "")
        step = max(len(chunk) * _LETTERS_AT_ONCE // (int(chunk.lengths.sum()) + 1), 1)
        for start in range(0, len(chunk), step):
            some = chunk.take(slice(start, start + step))
            yield _reads(some, counts[file] + start + 1, min_quality, are_grouped)
        counts[file] += len(chunk)


def ungrouped(reads: list[Read]) -> list[Sample]:
    """A sample for each."""
    return rows_of(Sample, [read.record.id for read in reads], zip(reads), repeat(False))


def _reads(chunk: Sequences, first: int, min_quality: int, are_grouped: bool) -> list[Read]:
    """Most need nothing done to them."""
    file, numbers = getattr(chunk, "file", ""), range(first, first + len(chunk))
    circular, traces = getattr(chunk, "circular", None), getattr(chunk, "traces", None)
    given = chunk.tolist()
    pairs = zip(numbers, given, strict=True)
    records = [named(each, f"sample{k}") if isinstance(each, str) else each for k, each in pairs]
    circles = repeat(False) if circular is None else circular.tolist()
    rest = map(repeat, list(Read._field_defaults.values())[1:])
    reads = rows_of(Read, records, repeat(file), numbers, circles, *rest)
    is_odd = (chunk.texts().classes(_NOT_PLAIN) > 0) | (chunk.lengths == 0)
    is_odd |= (chunk.lengths > limits.MAX_COMPARED_LENGTH) | (not file)
    for k in np.flatnonzero(is_odd).tolist():
        reads[k] = _checked(reads[k], chunk, k, given[k])
    if traces is not None:
        reads = [_by_peaks(*pair, min_quality) for pair in zip(reads, traces, strict=True)]
    elif are_grouped:
        return reads
    poor = [k for k, read in enumerate(reads) if read.record.quality and not read.trace]
    for k, read in zip(poor, _by_qualities([reads[k] for k in poor], min_quality), strict=True):
        reads[k] = read
    return reads


def _checked(read: Read, chunk: Sequences, index: int, given: str | Record) -> Read:
    """With tidy letters, or else refused."""
    record, lines = read.record, getattr(chunk, "lines", None)
    place = f"{read.file}, line {lines[index]}: " if read.file and lines is not None else ""
    try:
        if isinstance(chunk, Unreadable) and chunk.error:
            raise chunk.error
        if isinstance(given, str) and is_file(given):
            raise InputError(
                f"{clipped(given, 60)!r} looks like a file's name, but stands among sequences; "
                "give either files or sequences"
            )
        check_size(len(record.sequence), f"{place}sample {record.id!r}")
        tidy = tidied(record, "sample", place)
    except InputError as error:
        return Read(record._replace(sequence="", quality=None), *read[1:3], refusal=error)
    return read if tidy is record else Read(tidy, *read[1:])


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


def _by_peaks(read: Read, trace: Trace | None, min_quality: int) -> Read:
    """Keep the best stretch of a trace, and mask what is poor in it."""
    letters, quality = read.record[2:]
    if not trace or read.refusal:
        return read
    if fits(trace, letters):
        low = None if quality is None else phred(quality) < min_quality
        return _trimmed(read, *read_peaks(trace, letters, low, trims=min_quality > 0))
    so = "so second peaks cannot be seen"
    if quality is None:
        so = "and no qualities, so nothing could be trimmed; changes near its ends may be noise"
    warn(f"{read.file} has no peaks that go with its calls, {so}")
    return read


def _by_qualities(reads: list[Read], min_quality: int) -> Iterator[Read]:
    """The same for reads that have only qualities."""
    if not reads:
        return
    letters = Texts.of([read.record for read in reads])
    qualities = "".join([read.record.quality or "" for read in reads])
    # A letter just at the threshold counts for a little, so that it is kept.
    starts, ends = best_stretches(2 * (phred(qualities) - min_quality) + 1, letters.sizes)
    known = masked(letters.compact().data.decode(), qualities, min_quality).encode()
    kept = Texts.end_to_end(known, letters.sizes).stretches(starts, ends)
    yield from map(_trimmed, reads, starts.tolist(), kept.tolist())


def _trimmed(read: Read, start: int, letters: str, trace: Reading | None = None) -> Read:
    (name, description, given, quality), end = read.record, start + len(letters)
    kept = Record(name, description, letters, quality and quality[start:end])
    return Read(kept, read.file, read.number, read.is_circular, (start, len(given) - end), trace)


def _told_apart(samples: Iterator[Sample]) -> Iterator[Sample]:
    first: deque[Sample] = deque()
    letters = 0
    for sample in samples:
        first.append(sample)
        letters += sample.letters
        if len(first) >= _LOOK_AHEAD_SAMPLES or (letters >= _LOOK_AHEAD_LETTERS and len(first) > 1):
            break
    else:
        refusals = [sample.reads[0].refusal for sample in first]
        if refusals and refusals[0] and all(refusals):
            raise refusals[0]  # There are no others to go on with.
    names = [word(sample.name) for sample in first]
    doubled = {name for name, count in Counter(names).items() if count > 1}
    in_file = Counter(zip([sample.reads[0].file for sample in first], names, strict=True))
    used: set[str] = set()
    told: set[str] = set()
    for sample in chain((first.popleft() for _ in names), samples):
        name = given = word(sample.name)
        is_alike = given in used or given in doubled
        if is_alike or (sample.name.lower() in _PLACEHOLDERS and sample.reads[0].file):
            file, number = sample.reads[0][1:3]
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
