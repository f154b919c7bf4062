"""GenBank, EMBL and UniProt entries. Biopython reads each; cutting them here keeps line numbers.

Programs lay out first lines, dates, references and features in many ways that Biopython refuses.
So it is given a tidy first line, and only the fields that make a `Record`.
"""

import io
import re
from collections.abc import Iterable, Iterator

from pairalign import limits
from pairalign.files.textfile import TextFile
from pairalign.formats.parsers.cleaner import Cleaner
from pairalign.formats.parsers.common import (
    COMMENT_MARKS,
    FLAT_FILE_START,
    Parsed,
    by_biopython,
    damage_as,
    shortened,
)
from pairalign.sequences import Record

_FIRST_LINE = re.compile(FLAT_FILE_START)
_STATED_LENGTH = re.compile(r"\s([0-9]{1,18}) +(?:bp|aa)\b", re.IGNORECASE)
_SOURCE_LENGTH = re.compile(r"(?:FT)?\s+source\s+1\.\.([0-9]{1,18})$")
_POSITION = re.compile(r"\s*([0-9]{1,18})\s|.*\s([0-9]{1,18})$")
_FIELDS = ("DEFINITION", "ACCESSION", "VERSION", "AC", "SV", "DE")
_SEQUENCE_HEADINGS = {
    "genbank": "ORIGIN",
    "embl": "SQ   Sequence 0 BP;",
    "swiss": "SQ   SEQUENCE   0 AA;  0 MW;  0 CRC64;",
}
_FULL_LINE = 60


def format_of(first: str) -> str:
    """Biopython's name for the format of an entry with this first line."""
    if first.startswith("LOCUS"):
        return "genbank"
    is_uniprot = re.search(r"(Unr|R)eviewed;|(STANDARD|PRELIMINARY);\s+PRT;", first)
    return "swiss" if is_uniprot else "embl"


def parse(file: TextFile) -> Iterator[Parsed]:
    """The records of a file whose next line starts an entry."""
    return (entry.finish() for entry in entries(file, file.numbered_lines()))


def entries(
    file: TextFile, lines: Iterable[tuple[int, str]], keeps_features: bool = False
) -> Iterator["Entry"]:
    """Each entry among some numbered lines, of which the first starts one."""
    cleaner = Cleaner(file)
    entry: Entry | None = None
    for number, raw in lines:
        line = raw.replace("\u00a0", " ").rstrip()
        if not line or line.startswith(COMMENT_MARKS):
            continue
        if _FIRST_LINE.match(line):
            if entry:
                raise cleaner.error(number, entry.name, "has no '//' line before the next entry")
            entry = Entry(line, number, cleaner, keeps_features)
        elif entry and line == "//":
            entry.is_whole = True
            yield entry
            entry = None
        elif entry:
            entry.add(line)
        elif not keeps_features:
            raise file.error(number, f"expected a LOCUS or ID line but found {shortened(line)}")
    if entry:
        yield entry


def _tidy_first_line(first: str, format: str, name: str) -> str:
    if format == "genbank":
        return f"LOCUS       unnamed          {0:>11} bp    DNA     linear   UNK 01-JAN-1980"
    if format == "swiss":
        return "ID   unnamed   Reviewed;   0 AA."
    version = re.search(r"; *SV [0-9]+;", first)
    if version or first.count(";") == 6:
        return f"ID   {name}{version[0] if version else '; ;'} linear; DNA; STD; UNC; 0 BP."
    return "ID   unnamed standard; DNA; UNC; 0 BP."


class Entry:
    """The lines of one entry that give its name, description and letters, and its features."""

    def __init__(self, first: str, start: int, cleaner: Cleaner, keeps_features: bool) -> None:
        _, name, *others = first.split()
        self.name, self._start, self._cleaner = name.rstrip(";"), start, cleaner
        self.circular = any(word.rstrip(";").lower() == "circular" for word in others)
        stated = _STATED_LENGTH.search(first)
        self.length = int(stated[1]) if stated else None
        self._source_length: int | None = None
        cleaner.check_length(self.length or 0, start, self.name)
        self._format = format_of(first)
        self._text = io.StringIO()
        self._text.write(_tidy_first_line(first, self._format, self.name) + "\n")
        self._is_kept = self._in_sequence = self._in_table = self.is_whole = False
        self._keeps_features = keeps_features
        self.table: list[str] = []
        """Its features as GenBank lays them out. EMBL's table is the same but for a prefix."""
        self.names = {self.name}
        """With its accessions."""

    def error(self, cause: str) -> Exception:
        return self._cleaner.error(self._start, self.name, cause)

    def add(self, line: str) -> None:
        if not self._in_sequence:
            if not line[0].isspace():
                field = line.split(None, 1)[0]
                self._in_sequence = field in ("ORIGIN", "SQ")
                self._is_kept = self._in_sequence or field in _FIELDS
                self._in_table = self._keeps_features and field in ("FEATURES", "FT")
                if field in ("ACCESSION", "VERSION", "AC"):
                    self.names.update(line.replace(";", " ").split()[1:])
            if self._in_table and not line.startswith("FEATURES"):
                self.table.append("  " + line[2:] if line.startswith("FT") else line)
            if self._in_sequence:
                line = _SEQUENCE_HEADINGS[self._format]
                if self._format == "swiss":
                    line = "AC   unnamed;\n" + line  # Biopython needs one, and takes the first.
            elif not self._is_kept:
                if "source" in line and (found := _SOURCE_LENGTH.match(line)):
                    self._source_length = int(found[1])
                return
        self._text.write(line + "\n")
        # Position numbers and blanks take less room than the letters.
        if self._text.tell() > 2 * limits.MAX_SEQUENCE_LENGTH + limits.MAX_HEADER_LENGTH:
            self._cleaner.check_length(self._text.tell(), self._start, self.name)

    def finish(self) -> Parsed:
        if not self.is_whole:
            raise self.error("has no '//' line at its end: the file is cut off")
        no_letters = "has no sequence letters stored; download it in full, or as FASTA"
        if not self._in_sequence:
            raise self.error(no_letters)
        self._text.write("//\n")
        self._text.seek(0)
        with damage_as(lambda fault: self.error(f"is not a valid entry ({fault})")):
            parsed = by_biopython(self._text, self._format)
        if parsed.seq is None or not parsed.seq.defined or (not parsed.seq and self.length != 0):
            raise self.error(no_letters)
        has_accession = parsed.id not in (None, "", ".", "unnamed", "unknown", "<unknown id>")
        self._check_count(len(parsed))
        letters = self._cleaner.strict(bytes(parsed.seq).decode("latin-1"), self._start, self.name)
        record = Record(parsed.id if has_accession else self.name, parsed.description, letters)
        return Parsed(record, self._start, None if self._format == "swiss" else self.circular)

    def _check_count(self, count: int) -> None:
        """Editors leave a stale length behind. That is forgiven where no line can be missing."""
        if self.length is None or self.length == count:
            return
        fault = f"should have {self.length:,} letters but has {count:,}"
        may_lack_end = count < self.length and count % _FULL_LINE == 0
        if count != self._source_length and (may_lack_end or not self._is_numbered_in_order()):
            raise self.error(f"{fault}: lines are missing or damaged")
        self._cleaner.file.warn(
            self._start, f"record {shortened(self.name)} {fault}; it looks whole, and is read"
        )

    def _is_numbered_in_order(self) -> bool:
        """Whether each line gives the position of its first letter, or of its last."""
        lines = self._text.getvalue().rpartition(_SEQUENCE_HEADINGS[self._format])[2]
        count = 0
        for line in lines.splitlines()[1:-1]:
            before, count = count, count + len(re.sub(r"[\s0-9]", "", line))
            found = _POSITION.match(line)
            if not found or int(found[1] or found[2]) != (before + 1 if found[1] else count):
                return False
        return True
