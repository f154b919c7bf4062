"""GenBank, EMBL and UniProt entries. Biopython reads each; cutting them here keeps line numbers."""

import io
import re
import warnings
from collections.abc import Iterator

from pairalign import limits
from pairalign.formats.parsers.common import Batch, Cleaner, content_lines, shortened
from pairalign.sequences import Record
from pairalign.textfile import TextFile

FIRST_LINE = re.compile(r"LOCUS {2,}\S|ID {3}\S.*;")
_STATED_LENGTH = re.compile(r"\s([0-9]{1,18}) (?:bp|aa)\b", re.IGNORECASE)


def parse(file: TextFile) -> Iterator[Batch]:
    """The records of a file whose next line starts an entry."""
    cleaner = Cleaner(file)
    entry, start, name = io.StringIO(), 0, ""
    for number, line in content_lines(file):
        if FIRST_LINE.match(line):
            if start:
                raise cleaner.error(number, name, "has no '//' line before the next entry")
            start, name = number, line.split(None, 2)[1].rstrip(";")
        elif not start:
            raise file.error(number, f"expected a LOCUS or ID line but found {shortened(line)}")
        entry.write(line.replace("\u00a0", " ") + "\n")
        # Position numbers, blanks and features take about as much room as the letters.
        if entry.tell() > 2 * limits.MAX_SEQUENCE_LENGTH:
            cleaner.check_length(entry.tell(), start, name)
        if line == "//":
            yield Batch([_record(entry, start, name, cleaner)], [start])
            entry, start = io.StringIO(), 0
    if start:
        raise cleaner.error(start, name, "has no '//' line at its end: the file is cut off")


def _record(entry: io.StringIO, start: int, name: str, cleaner: Cleaner) -> Record:
    from Bio import SeqIO

    entry.seek(0)
    first = entry.readline()
    entry.seek(0)
    kind = "genbank" if first.startswith("LOCUS") else "swiss" if "eviewed;" in first else "embl"
    try:
        with warnings.catch_warnings():
            # They concern annotation, which is not used, or the length, which is checked below.
            warnings.simplefilter("ignore")
            parsed = SeqIO.read(entry, kind)
    except MemoryError:
        raise
    except Exception as error:  # Biopython reports damage through many kinds of exception.
        detail = " ".join(str(error).split())[:100] or type(error).__name__
        raise cleaner.error(start, name, f"is not a valid entry ({detail})") from None
    if parsed.seq is None or not parsed.seq.defined:
        raise cleaner.error(
            start, name, "has no sequence letters stored; download it in full, or as FASTA"
        )
    stated = _STATED_LENGTH.search(first)
    if stated and int(stated[1]) != len(parsed):
        raise cleaner.error(
            start, name, f"should have {int(stated[1]):,} letters but has {len(parsed):,}"
        )
    letters = cleaner.strict(bytes(parsed.seq).decode("latin-1"), start, name)
    return Record(parsed.id, parsed.description, letters)
