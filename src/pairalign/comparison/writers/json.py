"""JSON Lines: one object for each sample, keyed by the names of `Comparison` and `Change`."""

import json
from collections.abc import Iterable, Iterator

from pairalign.comparison.result import Comparison
from pairalign.comparison.writers import with_reference
from pairalign.comparison.writers.text import verdict
from pairalign.formats.writers import Context


def render(comparisons: Iterable[Comparison], context: Context) -> Iterator[str]:
    """An identical sample has its line too."""
    reference, comparisons = with_reference(comparisons)
    for comparison in comparisons:
        fields = {
            "sample": comparison.name,
            "file": comparison.file or None,
            "reference": reference.name,
            "verdict": verdict(comparison),
            "related": comparison.related,
            "strand": comparison.strand,
            "covered": comparison.covered,
            "called": comparison.called,
            "trimmed": comparison.trimmed,
            **({"refusal": comparison.refusal} if comparison.refusal else {}),
            "changes": [c._asdict() | {"consequences": c.consequences} for c in comparison.changes],
        }
        yield json.dumps(fields) + "\n"
