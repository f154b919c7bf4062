"""Telling a sequence file's format from its first bytes and lines."""

import re
from collections.abc import Iterator

from pairalign.errors import InputError
from pairalign.files.textfile import LineBlock, TextFile
from pairalign.formats.parsers.common import FLAT_FILE_START, Line, first_few, is_content

BINARY_STARTS = {"abi": b"ABIF\x00", "scf": b".scf\x00", "snapgene": b"\t\x00\x00\x00\x0eSnapGene"}
_OTHER_FORMATS = {
    r"@(HD\tVN|SQ\tSN):": "SAM",
    r"\x1b\[[0-9;]*m": "terminal output with colour codes",
    r">(P1|F1|D[1LC]|R[LC]|N[13]|XX);": "PIR",
    r"CLUSTAL ": "Clustal",
    r"# STOCKHOLM ": "Stockholm",
    r"(?i:#NEXUS)": "NEXUS",
    r"##fileformat=VCF": "VCF",
    r"!![AN]A_(SEQUENCE|MULTIPLE_ALIGNMENT)": "GCG",
    r"[^\t]+\t[0-9]+\t[^\t]+\t[0-9]+\t[0-9]+\t(\*|[0-9][0-9MIDNSHP=X]+)\t": "SAM",
}
"""Formats that would be misread, or refused for a puzzling reason."""

_LIKE_SEQUENCE = (
    r"[A-Za-z*]{25}"  # longer than any word
    r"|^[A-Z*]{12,}$"
    r"|^[\d\s]*(?:[A-Z]{10} ){2}"  # groups of ten
    r"|^[\d\s]*(?i:[ACGTUN][ACGTUN\d\s-]{3,}$)"  # bases only
)
_MARKED_ROW = r'[>@].*[,;\t]\s*"?(?:[A-Z]{12,}|[acgtn]{12,})"?\s*(?:[,;\t]|$)'
"""A row of a table whose names were copied from FASTA, marks and all."""

_GFF_LINE = r"##gff-version|(?:[^\t]++\t){3}[0-9]++\t[0-9]++\t[^\t]++\t[-+.?]\t[012.]\t"

_MOST_TITLE_LINES = 100
_MOST_COMMENT_SIZE = 1 << 24
"""Comments above a table are kept, since its rows may start with `;` or `#` too."""
_SAMPLE_LINES = 200


def detect(file: TextFile) -> str:
    """The format, with the file left at its first record. Tables are still called `bare`."""
    file.read_more()
    for format, start in BINARY_STARTS.items():
        if file.data.startswith(start):
            return format
    seen: list[LineBlock] = []
    titles = size = 0
    while block := file.next_block(header_marks=(">", "@")):
        seen.append(block)
        lines = [] if block.text.isspace() else block.text.split("\n")
        for index, line in enumerate(map(str.strip, lines)):
            if line:
                _refuse_other_formats(file, block.first_line + index, line)
            if re.match(_GFF_LINE, line[:1000]):
                file.put_back(LineBlock(block.first_line + index, "\n".join(lines[index:])))
                return _skip_to_fasta(file)
            if not is_content(line):
                continue
            if format_found := _format_of(line):
                rest = LineBlock(block.first_line + index, "\n".join([line, *lines[index + 1 :]]))
                file.put_back(rest)
                if not (re.match(_MARKED_ROW, line[:1000]) and _has_only_marked_rows(file)):
                    return format_found
                seen[-1:] = [LineBlock(block.first_line, "\n".join(lines[:index]))] if index else []
            titles += 1
            if format_found or re.search(_LIKE_SEQUENCE, line[:200]) or titles > _MOST_TITLE_LINES:
                _put_back(file, seen)
                return "bare"
        size += len(block.text) + 1
        if size > _MOST_COMMENT_SIZE:
            if titles:
                break
            seen, size = [], 0
    _put_back(file, seen)
    return "bare"


def _skip_to_fasta(file: TextFile) -> str:
    """A GFF3 file may end with its sequences."""
    while block := file.next_block():
        if header := re.search(r"(?m)^>", block.text):
            number = block.first_line + block.text.count("\n", 0, header.start())
            file.put_back(LineBlock(number, block.text[header.start() :]))
            return "gff"
    raise InputError(
        f"{file.name} is GFF with no ##FASTA section, so it has features but no sequences; "
        "`compare` takes it as --annotation"
    )


def first_lines(file: TextFile) -> list[Line]:
    """Enough of the next lines that are not blank to judge a layout by. They stay in the file."""
    blocks: list[LineBlock] = []

    def lines() -> Iterator[Line]:
        size = 0
        while size <= _MOST_COMMENT_SIZE and (block := file.next_block()):
            blocks.append(block)
            size += len(block.text) + 1
            yield from enumerate(block.text.split("\n"), block.first_line)

    sample = first_few((line for line in lines() if line[1].strip()), _SAMPLE_LINES)
    _put_back(file, blocks)
    return sample


def _put_back(file: TextFile, blocks: list[LineBlock]) -> None:
    if blocks:
        file.put_back(LineBlock(blocks[0].first_line, "\n".join(block.text for block in blocks)))


def _format_of(line: str) -> str | None:
    if line.startswith((">", "@")):
        return "fasta" if line[0] == ">" else "fastq"
    if not re.match(FLAT_FILE_START, line):
        return None
    from pairalign.formats.parsers.flatfile import format_of

    return format_of(line)


def _has_only_marked_rows(file: TextFile) -> bool:
    return all(line.lstrip().startswith((">", "@")) for _, line in first_lines(file))


def _refuse_other_formats(file: TextFile, number: int, line: str) -> None:
    for start, name in _OTHER_FORMATS.items():
        if re.match(start, line[:1000]):
            raise file.error(number, f"this is {name}; convert it to plain FASTA or FASTQ")
