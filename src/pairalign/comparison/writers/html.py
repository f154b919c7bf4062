"""A report in one file that needs no network and runs no script.

It says first which samples are right, then why the others are not. However many changes there are,
it shows a bounded number, the gravest among them.
"""

import base64
import io
from collections import Counter
from collections.abc import Iterable, Iterator
from importlib.resources import files
from itertools import islice
from typing import Any, NamedTuple

from jinja2 import Environment, StrictUndefined

from pairalign import __version__
from pairalign.comparison.changes import REARRANGEMENTS, Change
from pairalign.comparison.consequences import severity
from pairalign.comparison.evidence import Evidence, evidence
from pairalign.comparison.plot import Track, draw
from pairalign.comparison.reference import Reference
from pairalign.comparison.result import Comparison
from pairalign.comparison.verdicts import CHANGES, OUTCOMES, Verdict, outcome
from pairalign.comparison.writers import with_references
from pairalign.comparison.writers.json import parts_of
from pairalign.comparison.writers.text import described, line_of, totals
from pairalign.files.escape import printable
from pairalign.formats.writers import Context
from pairalign.jobs.plots.saving import save

_MOST_LINES, _MOST_SHOWN, _MOST_PARTS = 400, 24, 40
"""For one sample: lines of changes, those of them with their evidence, and parts."""
_ALL_LINES, _ALL_SHOWN = 8_000, 800
"""For the whole report."""


class _Line(NamedTuple):
    record: str
    where: str
    what: str
    notes: str
    weight: str
    evidence: Evidence | None


class _Section(NamedTuple):
    name: str
    outcome: str
    verdict: str
    basis: list[str]
    parts: list[dict[str, Any]]
    lines: list[_Line]
    left_out: int


def render(comparisons: Iterable[Comparison], context: Context) -> Iterator[str]:
    """The page comes once all the samples have."""
    references, comparisons = with_references(comparisons)
    sections, tracks, lines, shown = [], list[Track](), _ALL_LINES, _ALL_SHOWN
    for comparison in comparisons:
        section = _section(comparison, min(lines, _MOST_LINES), min(shown, _MOST_SHOWN))
        lines -= len(section.lines)
        shown -= sum(line.evidence is not None for line in section.lines)
        sections.append(section)
        tracks += Track.all_of(comparison)
    picture = io.BytesIO()
    save(draw(references, tracks), picture, "svg")
    numbered = list(enumerate(sections, 1))
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    page = environment.from_string((files(__package__) / "report.html").read_text("utf-8"))
    yield from page.generate(
        version=__version__,
        title=printable(references[0].name)
        + f" and {len(references) - 1:,} more" * (len(references) > 1),
        references=described(references),
        totals=totals(Counter(section.outcome for section in sections)),
        outcomes=[
            (each, [pair for pair in numbered if pair[1].outcome == each]) for each in OUTCOMES
        ],
        map=base64.b64encode(picture.getvalue()).decode(),
    )


def _section(comparison: Comparison, most_lines: int, most_shown: int) -> _Section:
    verdict = Verdict(comparison)
    rows = [(each.reference, change) for each, some in verdict.records for change in some]
    gravest = sorted(range(len(rows)), key=lambda k: _rank(rows[k][1]))[:most_lines]
    shown = set(islice((k for k in gravest if _has_evidence(rows[k][1])), most_shown))

    def line(reference: Reference, change: Change, is_shown: bool) -> _Line:
        weight = ("mild", "altering", "grave")[severity(change.consequences)]
        weight = (
            weight if change.kind in CHANGES else "mixed" if change.kind == "mixed" else "unread"
        )
        record = printable(reference.name) if verdict.records[1:] else ""
        seen = evidence(comparison, reference, change) if is_shown else None
        return _Line(record, *line_of(change, reference), weight, seen)

    is_rearranged = not comparison.is_group and comparison.reads[0].parts[1:]
    return _Section(
        printable(comparison.name),
        outcome(comparison),
        str(verdict),
        list(verdict.basis()),
        list(islice(parts_of(comparison), _MOST_PARTS)) if is_rearranged else [],
        [line(*rows[k], k in shown) for k in sorted(gravest)],
        len(rows) - len(gravest),
    )


def _has_evidence(change: Change) -> bool:
    return change.shape not in (*REARRANGEMENTS, "missing", "uncovered")


def _rank(change: Change) -> tuple[bool, bool, int, int]:
    size = max(len(change.reference), len(change.observed))
    is_unread = change.kind in ("missing", "uncovered")
    return change.shape not in REARRANGEMENTS, is_unread, -severity(change.consequences), -size
