"""GenBank, EMBL and UniProt entries. Biopython reads each; cutting them here keeps line numbers."""

import io
import re
import warnings
from collections.abc import Iterator

from pairalign import limits
from pairalign.files.textfile import TextFile
from pairalign.formats.parsers.common import (
    COMMENT_MARKS,
    FLAT_FILE_START,
    Batch,
    Cleaner,
    shortened,
)
from pairalign.sequences import Record

_FIRST_LINE = re.compile(FLAT_FILE_START)
_STATED_LENGTH = re.compile(r"\s([0-9]{1,18}) +(?:bp|aa)\b", re.IGNORECASE)
_TIDY_LOCUS = "LOCUS       unnamed          {:>11} bp    DNA     linear   UNK 01-JAN-1980"
"""Plasmid editors lay this line out in ways that Biopython refuses; only its length is needed."""


def parse(file: TextFile) -> Iterator[Batch]:
    """The records of a file whose next line starts an entry."""
    cleaner = Cleaner(file)
    entry: _Entry | None = None
    for number, raw in file.numbered_lines():
        line = raw.replace("\u00a0", " ").rstrip()
        if not line or line.startswith(COMMENT_MARKS):
            continue
        if _FIRST_LINE.match(line):
            if entry:
                raise cleaner.error(number, entry.name, "has no '//' line before the next entry")
            entry = _Entry(line, number, cleaner)
        elif not entry:
            raise file.error(number, f"expected a LOCUS or ID line but found {shortened(line)}")
        else:
            entry.add(line)
            if line == "//":
                yield Batch([entry.record()], [entry.start])
                entry = None
    if entry:
        raise entry.error("has no '//' line at its end: the file is cut off")


class _Entry:
    """The text of one entry, less its features, which are slow to parse and often irregular."""

    def __init__(self, first: str, start: int, cleaner: Cleaner) -> None:
        self.name, self.start = first.split(None, 2)[1].rstrip(";"), start
        self._cleaner = cleaner
        stated = _STATED_LENGTH.search(first)
        self._length = int(stated[1]) if stated else None
        cleaner.check_length(self._length or 0, start, self.name)
        if first.startswith("LOCUS"):
            self._format, first = "genbank", _TIDY_LOCUS.format(self._length or 0)
        else:
            self._format = "swiss" if re.search("(Unr|R)eviewed;", first) else "embl"
        self._text = io.StringIO()
        self._in_features = False
        self.add(first)

    def error(self, cause: str) -> Exception:
        return self._cleaner.error(self.start, self.name, cause)

    def add(self, line: str) -> None:
        if line.startswith("FT ") or (self._in_features and line[0].isspace()):
            return
        self._in_features = line.startswith("FEATURES")
        self._text.write(line + "\n")
        # Position numbers and blanks take less room than the letters.
        if self._text.tell() > 2 * limits.MAX_SEQUENCE_LENGTH + limits.MAX_HEADER_LENGTH:
            self._cleaner.check_length(self._text.tell(), self.start, self.name)

    def record(self) -> Record:
        from Bio import SeqIO

        self._text.seek(0)
        try:
            with warnings.catch_warnings():
                # They concern annotation, which is not used, or the length, which is checked below.
                warnings.simplefilter("ignore")
                parsed = SeqIO.read(self._text, self._format)
        except MemoryError:
            raise
        except Exception as error:  # Biopython reports damage through many kinds of exception.
            detail = " ".join(str(error).split())[:100] or type(error).__name__
            raise self.error(f"is not a valid entry ({detail})") from None
        if parsed.seq is None or not parsed.seq.defined or (not parsed.seq and self._length != 0):
            raise self.error("has no sequence letters stored; download it in full, or as FASTA")
        if self._length not in (None, len(parsed)):
            raise self.error(f"should have {self._length:,} letters but has {len(parsed):,}")
        letters = self._cleaner.strict(bytes(parsed.seq).decode("latin-1"), self.start, self.name)
        has_accession = parsed.id not in (None, "", ".", "unnamed", "unknown", "<unknown id>")
        return Record(parsed.id if has_accession else self.name, parsed.description, letters)
