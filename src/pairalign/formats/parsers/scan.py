"""The quick way through FASTA and FASTQ: the core finds plain records, with no object for each."""

import re
from collections.abc import Iterator
from itertools import islice

from pairalign import limits
from pairalign.compiled import HAS_CORE, core
from pairalign.files.textfile import TextFile
from pairalign.formats.oligos import read_oligo
from pairalign.formats.parsers.cleaner import STAND_INS
from pairalign.packed import Indices, Packed, Texts
from pairalign.packed.texts import keep_freed_memory

_FEW = 100
_BODY = re.compile(r">[^\r\n]*([^>]*)")
_SAMPLE_BYTES, _SAMPLE_RECORDS = 1 << 15, 200


def plain_records(file: TextFile, *, fastq: bool) -> Iterator[Packed]:
    """The records from here to the end, or to the first that needs the format's own parser."""
    longest = min(limits.MAX_SEQUENCE_LENGTH, limits.MAX_LINE_LENGTH)
    rules = fastq, limits.MAX_HEADER_LENGTH, longest, STAND_INS
    keep_freed_memory()
    last_sampled = -1 if fastq else file.line + 2 * _SAMPLE_RECORDS
    while HAS_CORE and not (file.line <= last_sampled and _has_oligos_next(file)):
        columns, letters, file.offset, file.line, wants_more = core.scan(
            file.data, file.offset, file.line, file.is_all_read, *rules
        )
        if len(columns):
            yield _packed(file, columns.reshape(9 if fastq else 7, -1), letters)
        if not wants_more or file.held > longest:
            return
        # The rest of a long record is read in one go, so as not to scan its start many times.
        if fastq:
            has_more = file.read_more(2 * file.held, until=lambda piece: b"\n@" in piece)
        else:
            has_more = file.read_more(longest, until=lambda piece: b">" in piece)
        if not has_more and not file.is_all_read:
            return


def _has_oligos_next(file: TextFile) -> bool:
    """To the core, an order sheet's rA and A*C are plain letters."""
    start = file.data[file.offset : file.offset + _SAMPLE_BYTES].decode("utf-8", "replace")
    return any(read_oligo(body[1]) for body in islice(_BODY.finditer(start), _SAMPLE_RECORDS))


def _packed(file: TextFile, columns: Indices, letters: bytes) -> Packed:
    """`columns` has the lines, and then the starts and the ends of each field."""
    ids, descriptions = Texts(file.data, *columns[1:3]), Texts(file.data, *columns[3:5])
    if letters is not file.data and len(ids) <= _FEW:
        # A chromosome's name should not keep a second copy of its letters in memory.
        ids, descriptions = ids.compact(), descriptions.compact()
    records = Packed(
        Texts(letters, *columns[5:7]),
        ids=ids,
        descriptions=descriptions,
        qualities=Texts(file.data, *columns[7:]) if len(columns) > 7 else None,
        file=file.name,
        lines=columns[0],
    )
    return records.in_ascii()
