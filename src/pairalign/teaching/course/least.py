"""The least optimal alignment, from a problem given as lengths, costs and sequences."""

import re
from itertools import islice

from pairalign.aligner import align
from pairalign.errors import InputError
from pairalign.files.textfile import Source, TextFile, open_text
from pairalign.formats.parsers.cleaner import Cleaner
from pairalign.formats.parsers.common import shortened
from pairalign.scoring import Scoring
from pairalign.teaching.course.inputs import about, count_in, words
from pairalign.teaching.course.limits import MAX_CELLS, check_cells

_EXPECTED = "expected the lengths of X and Y, the gap and mismatch costs, and then X and Y"


def solve(source: Source) -> str:
    """Three lines: the cost, gapped X and gapped Y."""
    with open_text(source) as file:
        x, y, gap, mismatch = _read(file)
    with about(file.name):
        check_cells(x, y, MAX_CELLS, "use `pairalign align`, whose tie rules need no table")
        found = align(x, y, Scoring.costs(mismatch=mismatch, gap=gap), ties="least")
    rows = f"{found.aligned_target}\n{found.aligned_query}\n"
    return f"{found.distance}\n{rows.replace('-', '_')}"


def _read(file: TextFile) -> tuple[str, str, float, float]:
    rest = words(file)
    if len(head := list(islice(rest, 4))) < 4:
        raise InputError(f"{file.name} {'ends too early' if head else 'is empty'}; {_EXPECTED}")
    lengths = {
        "X": count_in(file, *head[0], "the length of X"),
        "Y": count_in(file, *head[1], "the length of Y"),
    }
    gap, mismatch = _cost(file, *head[2], "gap"), _cost(file, *head[3], "mismatch")
    cleaner, sequences = Cleaner(file), []
    for name, length in lengths.items():
        line, word = next(rest, (0, "")) if length else (0, "")
        if length and not word:
            raise InputError(f"{file.name} ends before {name}; {_EXPECTED}")
        sequences.append(letters := cleaner.strict(word, line, name))
        if len(letters) != length:
            raise file.error(
                line, f"{name} has {len(letters):,} letters, but its length is given as {length:,}"
            )
    for line, word in rest:
        raise file.error(
            line,
            f"{shortened(word)} is left over after sequences of {lengths['X']:,} and "
            f"{lengths['Y']:,} letters; {_EXPECTED}",
        )
    return sequences[0], sequences[1], gap, mismatch


def _cost(file: TextFile, line: int, word: str, name: str) -> float:
    if not re.fullmatch(r"[0-9]+(\.[0-9]+)?", word):
        raise file.error(line, f"the {name} cost must be a number from 0, not {shortened(word)}")
    return float(word)
