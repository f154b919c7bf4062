"""`read`: tell a sequence file's format from its content, and stream its records."""

import re
from collections.abc import Iterable, Iterator
from importlib import import_module
from typing import cast

from pairalign.files.bytestream import source_name
from pairalign.files.textfile import Block, Source, TextFile, open_text
from pairalign.formats.parsers.common import FLAT_FILE_START, Batch, is_content
from pairalign.packed import Packed
from pairalign.sequences import Record

_PARSERS = {"fasta": ">", "fastq": "@", "flatfile": FLAT_FILE_START}
"""Each module in `parsers`, with the pattern of the first line of its records."""

_OTHER_FORMATS = {
    r"@(HD\tVN|SQ\tSN):": "SAM",
    r"\x1b\[[0-9;]*m": "terminal output with colour codes",
    r">(P1|F1|D[1LC]|R[LC]|N[13]|XX);": "PIR",
    r"CLUSTAL ": "Clustal",
    r"# STOCKHOLM ": "Stockholm",
    r"(?i:#NEXUS)": "NEXUS",
    r"##fileformat=VCF": "VCF",
}
"""Formats that would be misread, or refused for a puzzling reason."""

_MOST_TITLE_LINES = 100
_LIKE_SEQUENCE = (
    r"[A-Za-z*]{25}"  # longer than any word
    r"|^[A-Z*]{12,}$"
    r"|^[\d\s]*(?:[A-Z]{10} ){2}"  # groups of ten
    r"|^[\d\s]*(?i:[ACGTUN][ACGTUN\d\s-]{3,}$)"  # bases only
)


def read(source: Source) -> Iterator[Record]:
    """The records of a FASTA, FASTQ, GenBank, EMBL or header-less file, one at a time.

    `source` is a path, `-` for standard input, or an open file. Format, compression and encoding
    are told from the content. A broken or ambiguous file raises `InputError` with the line.

    >>> import io
    >>> list(read(io.StringIO(">one the first\\nGATT\\nACA\\n")))
    [Record(id='one', description='the first', sequence='GATTACA', quality=None)]
    """
    for batch in SequenceFile(source).batches():
        yield from cast(Iterable[Record], batch)


class SequenceFile:
    """What `read` does, for callers that also want line numbers and progress."""

    def __init__(self, source: Source, *, pair: bool = False) -> None:
        """`pair` says that two sequences are expected, so two bare lines are not one wrapped."""
        self.name = source_name(source)
        self.share_read: float | None = None
        """How much of the file the batches so far cover, from 0 to 1; None for a pipe."""
        self._source, self._pair = source, pair

    def batches(self) -> Iterator[Packed]:
        """The records, a few at a time. No batch is empty."""
        with open_text(self._source) as file:
            try:
                for batch in _parse(file, self._pair):
                    self.share_read = file.share_read
                    yield Packed.of_records(batch.records, self.name, batch.lines)
            except MemoryError as error:
                error.add_note(f"{self.name}, line {file.line}: the record is too large to hold")
                raise


def _parse(file: TextFile, pair: bool) -> Iterator[Batch]:
    parser, title = _find_start(file)
    if parser is None:
        from pairalign.formats.parsers import bare

        return bare.parse(file, title, pair=pair)
    batches: Iterator[Batch] = import_module(f"{__package__}.parsers.{parser}").parse(file)
    return batches


def _find_start(file: TextFile) -> tuple[str | None, list[tuple[int, str]]]:
    """Skip to the first record. Give its parser, if it has a header, and the lines skipped."""
    title: list[tuple[int, str]] = []
    while block := file.next_block(header_marks=(">", "@")):
        lines = [] if block.text.isspace() else block.text.split("\n")
        for index, line in enumerate(map(str.strip, lines)):
            number = block.first_line + index
            if line:
                _refuse_other_formats(file, number, line)
            if not is_content(line):
                continue
            parser = next((k for k, start in _PARSERS.items() if re.match(start, line)), None)
            if parser or re.search(_LIKE_SEQUENCE, line[:200]) or len(title) == _MOST_TITLE_LINES:
                file.put_back(Block(number, "\n".join([line, *lines[index + 1 :]])))
                return parser, title
            title.append((number, line))
    return None, title


def _refuse_other_formats(file: TextFile, number: int, line: str) -> None:
    for start, name in _OTHER_FORMATS.items():
        if re.match(start, line):
            raise file.error(number, f"this is {name}; convert it to plain FASTA or FASTQ")
