"""JSON Lines: one object for each sample, keyed by the names of `Comparison` and `Change`."""

import json
from collections.abc import Iterable, Iterator
from typing import Any

from pairalign.comparison.changes import Change
from pairalign.comparison.result import Comparison
from pairalign.comparison.verdicts import verdict
from pairalign.formats.writers import Context


def render(comparisons: Iterable[Comparison], context: Context) -> Iterator[str]:
    """An identical sample has its line too."""
    for comparison in comparisons:
        fields: dict[str, Any] = {
            "sample": comparison.name,
            "file": comparison.file or None,
            "reference": comparison.reference.name,
            "verdict": verdict(comparison),
            "related": comparison.related,
            "strand": comparison.strand,
            "covered": comparison.covered,
            "called": comparison.called,
            "trimmed": comparison.trimmed,
            "proven": comparison.proven,
            "copies": comparison.copies,
        }
        if comparison.refusal:
            fields["refusal"] = comparison.refusal
        if comparison.is_group:
            fields["depth"] = round(comparison.depth, 2)
        if comparison.references[1:]:
            fields["reference"] = fields["reference"] if comparison.related else None
            fields["tied_with"] = comparison.tied_with
            fields["untouched"] = [e.reference.name for e in comparison.records if not e.is_touched]
        fields["parts"] = list(parts_of(comparison))
        fields["changes"] = list(map(_change, comparison.changes))
        yield json.dumps(fields) + "\n"


def parts_of(comparison: Comparison) -> Iterator[dict[str, Any]]:
    """Positions count from 1 and include the end, which across an origin is before the start."""
    for read in comparison.reads:
        for part in read.parts:
            reference, columns = comparison.references[part.record], part[3:5]
            if part.strand == "-":
                length = len(read.record.sequence)
                columns = length - columns[1], length - columns[0]
            yield {
                "read": read.record.id,
                "start": columns[0] + 1,
                "end": columns[1],
                "strand": part.strand,
                "target": reference.name,
                "target_start": part.target_start + 1,
                "target_end": (part.target_end - 1) % len(reference) + 1,
            }


def _change(change: Change) -> dict[str, Any]:
    more = {"target": change.target, "mixed_kind": change.mixed_kind}
    fields = change._asdict() | {"consequences": change.consequences}
    return fields | {key: value for key, value in more.items() if value}
