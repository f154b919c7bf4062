"""Aligned FASTA: the two gapped rows of each alignment."""

from collections.abc import Iterable, Iterator

from pairalign.alignment import Alignment
from pairalign.errors import InputError
from pairalign.files.escape import printable, word
from pairalign.formats.writers import Context
from pairalign.sequences import Record

_WIDTH = 60


def render(alignments: Iterable[Alignment], context: Context) -> Iterator[str]:
    """A row that is not its whole sequence as given says so at the end of its header."""
    for a in alignments:
        down, across = a._steps()
        yield _entry(a.target_record, a.aligned_target, a.target_start, a.target_end, down < 0)
        yield _entry(a.query_record, a.aligned_query, a.query_start, a.query_end, across < 0)


def _entry(record: Record, row: str, start: int, end: int, is_reverse: bool) -> str:
    if ">" in row:
        raise InputError(f"{record.id!r} has the letter '>', which FASTA cannot hold")
    words = [word(record.id), printable(record.description)]
    if end > len(record.sequence):
        words.append(f"[{start + 1}-{end - len(record.sequence)}]")
    elif end - start < len(record.sequence):
        words.append(f"[{start + 1}-{end}]" if end > start else "[no letters aligned]")
    if is_reverse:
        words.append("[reverse strand]")
    return wrapped(">" + " ".join(filter(None, words)), row)


def wrapped(header: str, letters: str) -> str:
    """One entry's lines."""
    lines = [letters[column : column + _WIDTH] for column in range(0, len(letters), _WIDTH)]
    return "\n".join([header, *lines, ""])
