"""A table with a row for each change."""

from collections.abc import Iterable, Iterator
from functools import lru_cache

from pairalign.comparison.batch import Comparisons
from pairalign.comparison.changes import Change
from pairalign.comparison.result import Comparison
from pairalign.comparison.writers import DOUBTS, with_references, with_warnings
from pairalign.files.escape import cell, spaced_cell
from pairalign.formats.writers import Context

_HEADING = "sample kind position reference observed change feature protein_change quality end"


def render(results: Iterable[Comparison | Comparisons], context: Context) -> Iterator[str]:
    """`.` stands for none. With several records, a last column names the row's."""
    references, results = with_references(results)
    yield _HEADING.replace(" ", "\t") + "\ttarget" * (len(references) > 1) + "\n"
    ends: dict[str | None, str] = {None: "\n"}
    if references[1:]:
        ends = {None: "\t.\n", **{each.name: f"\t{cell(each.name)}\n" for each in references}}
    for result in with_warnings(results, DOUBTS):
        if isinstance(result, Comparison):
            names = [cell(result.name)] * len(result.changes)
        else:
            cells = [cell(sample.name) for sample in result.samples]
            names = [cells[owner] for owner in result.owners.tolist()]
        yield "".join(_lines(names, result.changes, ends))


@lru_cache(maxsize=1 << 12)
def _effects(features: tuple[str, ...], proteins: tuple[str | None, ...]) -> str:
    row = Change("", features=features, protein_changes=proteins)
    return f"{spaced_cell(row.feature or '.')}\t{row.protein_change or '.'}"


def _lines(
    samples: Iterable[str], rows: list[Change], ends: dict[str | None, str]
) -> Iterator[str]:
    for sample, row in zip(samples, rows, strict=True):
        kind, position, end, reference, observed, name, features, proteins, quality, doubt = row
        if kind == "refused" or row.breakpoints:
            name = spaced_cell(name or doubt or "")
        effects = _effects(features, proteins) if features else ".\t."
        yield (
            f"{sample}\t{kind}\t{'.' if position is None else position}\t{reference or '.'}\t"
            f"{observed or '.'}\t{name or '.'}\t{effects}\t{'.' if quality is None else quality}\t"
            f"{'.' if end is None else end}{ends[row.target]}"
        )
