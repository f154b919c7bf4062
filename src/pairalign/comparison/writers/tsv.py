"""A table with a row for each change."""

from collections.abc import Iterable, Iterator

from pairalign.comparison.result import Comparison
from pairalign.files.escape import cell, spaced_cell
from pairalign.formats.writers import Context

_HEADING = "sample kind position reference observed change feature protein_change quality end"


def render(comparisons: Iterable[Comparison], context: Context) -> Iterator[str]:
    """`.` stands for none."""
    yield _HEADING.replace(" ", "\t") + "\n"
    for comparison in comparisons:
        name = cell(comparison.name)
        if comparison.refusal:
            yield f"{name}\trefused\t.\t.\t.\t{spaced_cell(comparison.refusal)}\t.\t.\t.\t.\n"
            continue
        yield "".join(
            f"{name}\t{c.kind}\t{_number(c.position)}\t{c.reference or '.'}\t{c.observed or '.'}\t"
            f"{c.change or '.'}\t{spaced_cell(c.feature or '.')}\t{c.protein_change or '.'}\t"
            f"{_number(c.quality)}\t{_number(c.end)}\n"
            for c in comparison.changes
        )


def _number(value: int | None) -> int | str:
    return "." if value is None else value
