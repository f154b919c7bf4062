"""Sequences typed as arguments."""

import io

from pairalign.errors import InputError, tell
from pairalign.files.escape import clipped
from pairalign.formats.oligos import as_bases
from pairalign.formats.reader import read
from pairalign.sequences import Record

_NUMBERS_SHOWN = 3


def typed(text: str, role: str) -> Record:
    """A sequence that may bring its header, blanks and positions along. Says what it leaves out."""
    if text.lstrip().startswith(">"):
        return _with_header(text, role)
    name = f"the {role}" if role.islower() else role
    text = as_bases(text, name)
    words = text.split()
    kept = [word for word in words if not word.isdigit()] or words
    numbers = [word for word in words if word.isdigit()] if kept != words else []
    dropped = [_positions(numbers)] if numbers else []
    if any(len(line.split()) > 1 for line in text.splitlines()):
        dropped.append("its blanks")
    if dropped:
        tell(f"Left out of {name}: {' and '.join(dropped)}.")
    return Record(role, "", "".join(kept))


def _positions(numbers: list[str]) -> str:
    shown = ", ".join(clipped(number, 20) for number in numbers[:_NUMBERS_SHOWN])
    more = ", ..." if numbers[_NUMBERS_SHOWN:] else ""
    return f"{shown}{more} (taken for {'positions' if numbers[1:] else 'a position'})"


def _with_header(text: str, role: str) -> Record:
    file = io.StringIO(text)
    file.name = f"the {role}"
    record, *more = read(file)
    if more or not record.sequence:
        raise InputError(f"the {role} must be one sequence, on the lines below its '>' header")
    return record
