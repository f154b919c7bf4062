"""`read`: tell a sequence file's format from its content, and stream its records."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pairalign.errors import InputError
from pairalign.files import bytestream
from pairalign.files.textfile import Source, TextFile, open_text
from pairalign.formats.detect import detect, first_lines
from pairalign.formats.parsers.common import Parsed
from pairalign.packed import Packed
from pairalign.packed.intake import Stream
from pairalign.sequences import Record

_RECORD_SIZE = 100
"""About the bytes that a record takes besides its letters, in filling a batch."""


def read(
    source: Source,
    *,
    name_column: str | int | None = None,
    sequence_column: str | int | None = None,
) -> Iterator[Record]:
    """The records of a sequence file, one at a time.

    `source` is a path, `-` for standard input, or an open file: FASTA, FASTQ, GenBank, EMBL,
    SnapGene, an ABI or SCF trace, CSV, TSV or bare sequences. Format, compression and encoding are
    told from the content. A broken or ambiguous file raises `InputError` with the line.

    A table's columns are found from its headings and content, unless they are given by heading
    or by number, from 1. Other formats ignore those two arguments.

    >>> import io
    >>> list(read(io.StringIO(">one the first\\nGATT\\nACA\\n")))
    [Record(id='one', description='the first', sequence='GATTACA', quality=None)]
    """
    file = SequenceFile(source, name_column=name_column, sequence_column=sequence_column)
    return Stream(file.batches())


class SequenceFile:
    """What `read` does, for callers that want batches, line numbers and progress."""

    def __init__(
        self,
        source: Source,
        *,
        pair: bool = False,
        primer_pairs: bool = False,
        name_column: str | int | None = None,
        sequence_column: str | int | None = None,
    ) -> None:
        """`pair` says that two sequences are expected, so two bare lines are not one wrapped.

        `primer_pairs` lets a table have a forward and a reverse primer in each row.
        """
        self.name = bytestream.source_name(source)
        self.format: str | None = None
        """After a batch: what `formats.detect` calls it, such as fasta, genbank or abi."""
        self.share_read: float | None = None
        """How much of the file the batches so far cover, from 0 to 1; None for a pipe."""
        self._source, self._pair, self._primer_pairs = source, pair, primer_pairs
        self._columns = name_column, sequence_column

    def batches(self) -> Iterator[Packed]:
        """The records, a few megabytes at a time. No batch is empty."""
        with open_text(self._source, held="the record") as file:
            for batch in _batches(self._parse(file), self.name):
                self.share_read = file.share_read
                yield batch

    def _parse(self, file: TextFile) -> Iterator[Packed | Parsed]:
        """Each parser is imported only for its own files, to keep start-up short."""
        self.format = detect(file)
        match self.format:
            case "fasta" | "gff":
                from pairalign.formats.parsers import fasta

                return fasta.parse(file)
            case "fastq":
                from pairalign.formats.parsers import fastq

                return fastq.parse(file)
            case "genbank" | "embl" | "swiss":
                from pairalign.formats.parsers import flatfile

                return flatfile.parse(file)
            case "abi" | "scf" | "snapgene":
                from pairalign.formats.parsers import binary

                return binary.parse(file, self.format)
        from pairalign.formats.parsers import bare, table

        sample = first_lines(file)
        if separator := table.find_separator(sample, self._columns[1]):
            self.format = "table"
            return table.parse(file, sample, separator, *self._columns, self._primer_pairs)
        return bare.parse(file, pair=self._pair)


def _batches(parsed: Iterator[Packed | Parsed], name: str) -> Iterator[Packed]:
    """Pack single records, and pass batches on. Records before a fault are given before it."""
    found: list[Parsed] = []
    size = 0
    try:
        for item in parsed:
            if isinstance(item, Parsed):
                found.append(item)
                size += len(item.record.sequence) + len(item.record.description) + _RECORD_SIZE
            if found and (size >= bytestream.PIECE or isinstance(item, Packed)):
                yield _packed(found, name)
                found, size = [], 0
            if isinstance(item, Packed):
                yield item
    except InputError:
        if found:
            yield _packed(found, name)
        raise
    if found:
        yield _packed(found, name)


def _packed(found: list[Parsed], name: str) -> Packed:
    records, lines, circular, traces = zip(*found, strict=True)
    batch = Packed.of_records(records, name, lines)
    if any(traces):
        batch = replace(batch, traces=np.array(traces, object))
    if circular.count(None) == len(found):
        return batch
    return replace(batch, circular=np.array(circular, np.bool_))
