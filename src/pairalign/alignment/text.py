"""The three-line view, and the summary above it."""

import re
from collections.abc import Callable, Iterator
from typing import TypeAlias

from pairalign.alignment import Alignment, Hit
from pairalign.alignment.rows import (
    GAP,
    MATCH,
    MISMATCH,
    SIMILAR,
    WILD,
    GappedRow,
    Rows,
    similarity,
)
from pairalign.alignment.translated import TranslatedHit
from pairalign.files.escape import clipped, word
from pairalign.sequences import Record

Paint: TypeAlias = Callable[[str, str], str]
"""Given some text and its role, the text to show. The role is a mark, or `LABEL`."""

LABEL = "label"
WIDTH = 60
_LONGEST_NAME = 20
_RUN = re.compile(r"(.)\1*")
_ANSI = {SIMILAR: "36", MISMATCH: "1;31", GAP: "33", WILD: "2", LABEL: "2"}


def ansi(text: str, role: str) -> str:
    """Colour for a terminal. Matches stay plain, so that the differences stand out."""
    return text if role == MATCH else f"\x1b[{_ANSI[role]}m{text}\x1b[0m"


def as_text(alignment: Alignment) -> str:
    """What `print` shows."""
    return "\n\n".join(view(alignment, Rows.of(alignment))) or "(empty alignment)"


def view(alignment: Alignment, rows: Rows, paint: Paint | None = None) -> Iterator[str]:
    """Blocks of three lines. Positions count from 1 and include the end, as in BLAST."""
    names = [clipped(word(n), _LONGEST_NAME) for n in (alignment.target_id, alignment.query_id)]
    name_width = max(map(len, names))
    digits = len(str(max(alignment.target_end, alignment.query_end)))
    indent = " " * (name_width + digits + 2)

    def line(name: str, row: GappedRow, marks: str) -> str:
        first, last = row.span
        label = f"{name:<{name_width}} {first:>{digits}}"
        if paint is None:
            return f"{label} {row.letters} {last}"
        runs = (paint(row.letters[run.start() : run.end()], run[1]) for run in _RUN.finditer(marks))
        return f"{paint(label, LABEL)} {''.join(runs)} {paint(str(last), LABEL)}"

    for target, marks, query in rows.blocks(WIDTH):
        middle = indent + marks.rstrip()  # Never empty, as an empty line separates blocks.
        yield f"{line(names[0], target, marks)}\n{middle}\n{line(names[1], query, marks)}"


def summary(alignment: Alignment, rows: Rows) -> list[tuple[str, str]]:
    """The facts that a reader wants first, as (label, text)."""
    length, scoring = len(rows.marks), alignment.scoring

    known = length - rows.marks.count(WILD)

    def share(count: int, total: int = known) -> str:
        return f"{count}/{total} ({percent(count, total)})"

    columns = [share(rows.marks.count(MATCH))]
    if scoring.matrix is not None and not (scoring.is_costs or scoring.matrix.is_nucleotide):
        columns.append(f"similarity {share(similarity(scoring, rows))}")
    columns.append(f"gaps {share(rows.marks.count(GAP), length)}")
    if known < length:
        columns.append(f"wildcards {share(length - known, length)}")
    mode = alignment.mode if isinstance(alignment.mode, str) else "chosen free ends"
    proof = "" if alignment.proven else ", not proven optimal"
    label, value = (
        ("Distance", alignment.distance) if scoring.is_costs else ("Score", alignment.score)
    )
    return [
        ("Target", _describe(alignment.target_record, rows.target)),
        ("Query", _describe(alignment.query_record, rows.query)),
        (label, f"{value} ({mode}{proof}; {clipped(str(scoring), 100)})"),
        ("Identity", ", ".join(columns) if length else "none, as the alignment is empty"),
        *_significance(alignment),
    ]


def _significance(found: Alignment) -> Iterator[tuple[str, str]]:
    if isinstance(found, Hit) and found.evalue is not None:
        remark = "; biased composition, so it may be chance" * bool(found.biased)
        yield "E-value", f"{found.evalue:.2g} ({found.bit_score:.1f} bits{remark})"
    if isinstance(found, TranslatedHit):
        yield "Frame", f"{found.frame:+} of the {found.translated}"


def percent(count: int, total: int) -> str:
    """A share to one decimal place, which is 100.0% or 0.0% only if it is exactly that."""
    value = 100 * count / (total or 1)
    return f"{min(max(value, 0.1), 99.9) if 0 < count < total else value:.1f}%"


def _describe(record: Record, row: GappedRow) -> str:
    name = f"{clipped(word(record.id), 200)} {clipped(record.description, 60)}".rstrip()
    length = len(record.sequence)
    part = f"{length} letter{'s' * (length != 1)}"
    if row.circle:
        part = "{}-{} of ".format(*row.span) + part + ", across the origin"
    elif 0 < abs(row.far_edge - row.edge) < length:
        part = "{}-{} of ".format(*sorted(row.span)) + part
    return f"{name}, {part}{', reverse strand' * (row.step < 0)}"
