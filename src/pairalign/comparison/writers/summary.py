"""A table with a row for each sample."""

from collections import Counter
from collections.abc import Iterable, Iterator

from pairalign.comparison.changes import MUTATIONS, REARRANGEMENTS
from pairalign.comparison.result import Comparison
from pairalign.comparison.verdicts import Verdict, outcome
from pairalign.files.escape import cell, spaced_cell
from pairalign.formats.writers import Context

_KINDS = (*MUTATIONS, *REARRANGEMENTS, "mixed", "missing", "uncovered", "unaligned")
_HEADING = (
    "sample",
    "verdict",
    "reference",
    "covered",
    *_KINDS,
    "depth",
    "copies",
    "proven",
    "details",
)


def render(comparisons: Iterable[Comparison], context: Context) -> Iterator[str]:
    """`covered` is the share of the records that it touches. It is never rounded up to 1."""
    yield "\t".join(_HEADING) + "\n"
    for comparison in comparisons:
        verdict = Verdict(comparison)
        names = ",".join(each.reference.name.replace(",", ";") for each, _ in verdict.records)
        covered = sum(b - a + 1 for each, _ in verdict.records for a, b in each.covered)
        # A deletion across the origin has two rows of one name.
        rows = {(c.kind, c.target, c.change or k) for k, c in enumerate(comparison.changes)}
        counts = Counter(kind for kind, *_ in rows)
        fields = (
            *(cell(comparison.name), outcome(comparison), cell(names or ".")),
            f"{10_000 * covered // max(verdict.length, 1) / 10_000:g}",
            *(counts[kind] for kind in _KINDS),
            *(f"{comparison.depth:.1f}", comparison.copies),
            "yes" if comparison.proven and not comparison.refusal else "no",
            spaced_cell(comparison.refusal or str(verdict)),
        )
        yield "\t".join(map(str, fields)) + "\n"
