"""A command's sequence files: a look at the first records, and then all of them as chunks."""

from collections.abc import Iterator
from itertools import chain

import click

from pairalign.cli.alphabet import Alphabet
from pairalign.cli.columns import next_file
from pairalign.errors import InputError
from pairalign.formats.reader import SequenceFile
from pairalign.packed import Packed, Sequences
from pairalign.packed.intake import Stream, as_sequences
from pairalign.sequences import Record, named

_SAMPLE_RECORDS = 20
_SAMPLE_LETTERS = 100_000


class Input:
    """One file, which is read once, as it may be a pipe.

    Its chunks know their lines, so the aligner itself names the place of a record that it refuses.
    """

    def __init__(self, path: str | SequenceFile, *, pair: bool = False) -> None:
        self.file = next_file(path, pair=pair) if isinstance(path, str) else path
        self._batches = self.file.batches()
        self._seen: list[Packed] = []
        self.name = self.file.name
        self.count = 0
        """How many records have been read so far."""
        self._places: list[str] = []
        self.sample: list[Record] = []
        """The first records: enough to tell one from several, or with `pair` two from more."""
        self._look(least=3 if pair else 2)
        if not self.sample:
            raise InputError(f"{self.name} has no sequences in it")

    @property
    def expected(self) -> float:
        """About how many records there are in all, or 0 if there is no telling."""
        return self.count / self.file.share_read if self.file.share_read else 0

    def places(self) -> Iterator[tuple[str, Record]]:
        """The sample, each record with its file and line."""
        return zip(self._places, self.sample, strict=True)

    def chunks(self, kind: Alphabet | None = None) -> Iterator[Packed]:
        """All the records. One that is plainly not of the alphabet `kind` is refused."""
        count, seen, self._seen = 0, self._seen, []
        for chunk in chain((seen.pop(0) for _ in range(len(seen))), self._batches):
            count += len(chunk)
            self.count = max(self.count, count)
            if kind is not None:
                for index in kind.suspects(chunk):
                    kind.check(chunk.place(index), named(chunk[index], "sequence"))
            yield chunk

    def records(self, kind: Alphabet | None = None) -> Stream:
        """The chunks, as any job takes them."""
        return Stream(self.chunks(kind))

    def held(self, kind: Alphabet | None = None) -> Sequences:
        """All the records at once."""
        return as_sequences(self.records(kind), "sequence")

    def _look(self, least: int) -> None:
        for chunk in self._batches:
            self._seen.append(chunk)
            self.count += len(chunk)
            for index in range(min(len(chunk), _SAMPLE_RECORDS - len(self.sample))):
                self.sample.append(named(chunk[index], "sequence"))
                self._places.append(chunk.place(index))
            letters = sum(len(record.sequence) for record in self.sample)
            if len(self.sample) >= (least if letters > _SAMPLE_LETTERS else _SAMPLE_RECORDS):
                break


def check_one_pipe(first: str | None, second: str | None) -> None:
    """Refuse `-` for both of a command's files."""
    if first == second == "-":
        raise click.UsageError("standard input can be only one of the two files")
