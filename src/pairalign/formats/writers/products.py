"""The products of primers. Each writer takes `Products`, or single `Product`s."""

from collections.abc import Iterable, Iterator
from itertools import groupby, islice
from json import dumps
from typing import Any, TypeAlias

from pairalign.alignment.product import Product, Products
from pairalign.files.escape import word
from pairalign.formats.writers import Context
from pairalign.formats.writers.fasta import wrapped
from pairalign.formats.writers.fields import cells, either
from pairalign.formats.writers.sites import bed_rows
from pairalign.packed.texts import join_rows, table_rows

Results: TypeAlias = Iterable[Products | Product]

COLUMNS = "target forward reverse strand start end length forward_edits reverse_edits"

_PACKED_AT_ONCE = 1024


def table(results: Results, context: Context) -> Iterator[bytes]:
    """Positions count from 1 and include the end. The length includes the tails."""
    yield COLUMNS.replace(" ", "\t").encode() + b"\n"
    for products in _as_columns(results):
        forward, reverse, starts, ends = products
        yield table_rows(
            cells(forward.ids("target")),
            cells(forward.ids("query")),
            cells(reverse.ids("query")),
            either(forward.paths.reverse, "-", "+"),
            starts + 1,
            (ends - 1) % forward.side("target").lengths + 1,
            products.lengths,
            -forward.paths.scores,
            -reverse.paths.scores,
        ).data


def bed(results: Results, context: Context) -> Iterator[bytes]:
    """The name is both primers', and the score their edits."""
    for forward, reverse, starts, ends in _as_columns(results):
        names = join_rows(len(starts), forward.ids("query"), "+", reverse.ids("query"))
        yield bed_rows(forward, starts, ends, names, -forward.paths.scores - reverse.paths.scores)


def fasta(results: Results, context: Context) -> Iterator[str]:
    """Each is named for its place, as the table gives that."""
    for product in _as_objects(results):
        first, second = product.forward, product.reverse
        place = f"{product.target_start + 1}-{(product.target_end - 1) % len(first.target) + 1}"
        header = (
            f">{word(product.target_id)}:{place}({product.strand}) forward={word(first.query_id)} "
            f"reverse={word(second.query_id)} length={product.length}"
        )
        yield wrapped(header, product.sequence)


def json(results: Results, context: Context) -> Iterator[str]:
    """A line for each, with the fields of `Product`."""
    for product in _as_objects(results):
        fields = _fields(product, "target_id strand target_start target_end length sequence")
        for name in "forward", "reverse":
            site = getattr(product, name)
            fields[name] = _fields(site, "query_id strand target_start target_end distance cigar")
        yield dumps(fields) + "\n"


def _fields(result: object, names: str) -> dict[str, Any]:
    return {name: getattr(result, name) for name in names.split()}


def _as_objects(results: Results) -> Iterator[Product]:
    for result in results:
        yield from result.objects() if isinstance(result, Products) else [result]


def _as_columns(results: Iterable[Any]) -> Iterator[Products]:
    for kind, run in groupby(results, type):
        if kind is Products:
            yield from run
        while some := list(islice(run, _PACKED_AT_ONCE)):
            yield Products.of(some)
