"""A table with a row for each change."""

from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import Any

from numpy.typing import NDArray

from pairalign.comparison.batch import Comparisons
from pairalign.comparison.changes import Changes, joined_effects, joined_features, packed
from pairalign.comparison.result import Comparison
from pairalign.comparison.writers import DOUBTS, with_references, with_warnings
from pairalign.files.escape import cell, spaced_cell
from pairalign.formats.writers import Context
from pairalign.packed import Texts
from pairalign.packed.texts import Field, table_rows

_HEADING = "sample kind position reference observed change feature protein_change quality end"
_AT_ONCE = 64
"""Comparisons that come one by one are packed so many at a time."""


def render(results: Iterable[Comparison | Comparisons], context: Context) -> Iterator[str | bytes]:
    """`.` stands for none. With several records, a last column names the row's."""
    references, results = with_references(results)
    has_targets = len(references) > 1
    yield _HEADING.replace(" ", "\t") + "\ttarget" * has_targets + "\n"
    for result in (rest := with_warnings(results, DOUBTS)):
        if isinstance(result, Comparisons):
            yield _lines([sample.name for sample in result.samples], result.changes, has_targets)
        else:
            some: list[Any] = [result, *islice(rest, _AT_ONCE - 1)]
            rows = packed({k: each.changes for k, each in enumerate(some)})
            yield _lines([each.name for each in some], rows, has_targets)


def _lines(samples: list[str], rows: Changes, has_targets: bool) -> bytes:
    names, is_refused = rows.change.copy(), rows.kind == "refused"
    names[is_refused] = rows.doubt[is_refused]
    for k, name in enumerate(names.tolist() if has_targets or is_refused.any() else ()):
        names[k] = name and spaced_cell(name)  # It may quote the user's text.
    texts = [
        [each or "." for each in own.tolist()] for own in (rows.reference, rows.observed, names)
    ]
    fields = [
        Texts.of(list(map(cell, samples))).take(rows.owner),
        Texts.of(rows.kind.tolist()),
        _spelt(rows.position, str),
        *map(Texts.of, texts),
        _spelt(rows.features, lambda each: spaced_cell(joined_features(each) or ".")),
        _spelt(rows.protein_changes, lambda each: joined_effects(each) or "."),
        _spelt(rows.quality, str),
        _spelt(rows.end, str),
    ]
    return table_rows(*fields, *[_spelt(rows.target, cell)] * has_targets).data


def _spelt(column: NDArray[Any], spell: Callable[[Any], str]) -> Field:
    """Each distinct value is spelt once."""
    if column.dtype != object:
        return column
    values = column.tolist()
    texts = {each: "." if each is None else spell(each) for each in set(values)}
    return Texts.of(list(map(texts.__getitem__, values))) if len(texts) != 1 else texts[values[0]]
