"""A command's sequence files: a look at the first records, then all of them, checked."""

from collections.abc import Iterator
from itertools import chain, islice
from operator import attrgetter
from typing import NamedTuple

import click

from pairalign.aligner import Aligner
from pairalign.cli.alphabet import Alphabet
from pairalign.engines.encoding import Encoder
from pairalign.errors import InputError
from pairalign.formats.reader import SequenceFile
from pairalign.packed import Packed, Texts
from pairalign.sequences import Record

_SAMPLE_RECORDS = 20
_SAMPLE_LETTERS = 100_000
_SEQUENCE = attrgetter("sequence")


class Batch(NamedTuple):
    records: list[Record]
    lines: list[int]


class Input:
    """One file, which is read once, as it may be a pipe."""

    def __init__(self, path: str, *, pair: bool = False) -> None:
        self._file = SequenceFile(path, pair=pair)
        self._batches = (Batch(list(b), b.lines.tolist()) for b in self._file.batches())
        self._seen: list[Batch] = []
        self.name = self._file.name
        self.count = 0
        """How many records have been read so far."""
        self.sample = self._look(least=3 if pair else 2)
        """The first records: enough to tell one from several, or with `pair` two from more."""
        if not self.sample:
            raise InputError(f"{self.name} has no sequences in it")

    @property
    def expected(self) -> float:
        """About how many records there are in all, or 0 if there is no telling."""
        return self.count / self._file.share_read if self._file.share_read else 0

    def places(self) -> Iterator[tuple[str, Record]]:
        """The sample, each record with its file and line."""
        located = chain.from_iterable(zip(b.lines, b.records, strict=True) for b in self._seen)
        for line, record in islice(located, len(self.sample)):
            yield f"{self.name}, line {line}", record

    def records(self, role: str, aligner: Aligner, kind: Alphabet) -> Iterator[Record]:
        """All the records. One that cannot be aligned is refused here, where its line is known."""
        return chain.from_iterable(self._checked(role, aligner, kind))

    def _look(self, least: int) -> list[Record]:
        sample: list[Record] = []
        for batch in self._batches:
            self._seen.append(batch)
            self.count += len(batch.records)
            sample += batch.records[: _SAMPLE_RECORDS - len(sample)]
            letters = sum(map(len, map(_SEQUENCE, sample)))
            if len(sample) >= (least if letters > _SAMPLE_LETTERS else _SAMPLE_RECORDS):
                break
        return sample

    def _checked(self, role: str, aligner: Aligner, kind: Alphabet) -> Iterator[list[Record]]:
        count = 0
        for batch in chain(self._seen, self._batches):
            count += len(batch.records)
            self.count = max(self.count, count)
            sequences = list(map(_SEQUENCE, batch.records))
            aligns = _surely_aligns(sequences, role, aligner)
            chunk = Packed(Texts.of(sequences))
            for index in kind.suspects(chunk) if aligns else range(len(sequences)):
                place, record = f"{self.name}, line {batch.lines[index]}", batch.records[index]
                kind.check(place, record)
                if not aligns:
                    check_record(place, record, role, aligner)
            yield batch.records


def check_one_pipe(first: str | None, second: str | None) -> None:
    """Refuse `-` for both of a command's files."""
    if first == second == "-":
        raise click.UsageError("standard input can be only one of the two files")


def _encode(sequence: str | Record, role: str, aligner: Aligner) -> None:
    reverse = role == "query" and aligner.options.strand != "forward"
    Encoder(aligner.scoring).encode(sequence, role, reverse=reverse)


def _surely_aligns(sequences: list[str], role: str, aligner: Aligner) -> bool:
    """`check_record` on a whole batch at once."""
    try:
        _encode("".join(sequences), role, aligner)
    except InputError:
        return False
    return min(map(len, sequences)) >= (aligner.options.min_overlap or 0)


def check_record(place: str, record: Record, role: str, aligner: Aligner) -> None:
    """Refuse a record that the aligner would refuse, but naming its place."""
    try:
        _encode(record, role, aligner)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    if (length := len(record.sequence)) < (least := aligner.options.min_overlap or 0):
        raise InputError(
            f"{place}: {role} {record.id!r} has only {length} letters, "
            f"but --min-overlap is {least}; lower it to {length} or less"
        )
