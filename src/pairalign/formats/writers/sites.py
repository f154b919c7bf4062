"""The two formats that only sites have: a table with a heading, and BED."""

from collections.abc import Iterable, Iterator

import numpy as np

from pairalign.alignment.batch import AlignmentBatch
from pairalign.files.escape import ACTIVE_STARTS, printable
from pairalign.formats.writers import Context
from pairalign.formats.writers.fields import cells, either, suspects
from pairalign.packed import Indices, Texts
from pairalign.packed.texts import byte_classes, join_rows, table_rows
from pairalign.sequences import COMPLEMENT_BYTES

COLUMNS = ("target", "pattern", "strand", "start", "end", "edits", "matched")

_UNPRINTABLE = bytes(not 32 <= byte <= 126 for byte in range(256))
_T_AND_U, _U = byte_classes(b"Tt", b"Uu"), 2
_TO_RNA = bytes.maketrans(b"Tt", b"Uu")
_WITHOUT_COMMAS = bytes.maketrans(b",", b";")
_BED_KEYWORDS = "track", "browser"


def table(sites: Iterable[tuple[AlignmentBatch, list[Texts]]], context: Context) -> Iterator[bytes]:
    """Each batch comes with the further columns that the context names."""
    yield "\t".join([*COLUMNS, *context.names]).encode() + b"\n"
    for batch, more in sites:
        yield _table_rows(batch, *more)


def bed(sites: Iterable[AlignmentBatch], context: Context) -> Iterator[bytes]:
    """Six columns, with the edits for a score. A site across an origin is two rows."""
    yield from map(_bed_rows, sites)


def _table_rows(sites: AlignmentBatch, *more: Texts) -> bytes:
    """Positions count from 1 and include the end, which across an origin is before the start."""
    sizes = sites.side("target").lengths
    return table_rows(
        cells(sites.ids("target")),
        cells(sites.ids("query")),
        either(sites.paths.reverse, "-", "+"),
        sites.target_start + 1,
        (sites.target_end - 1) % sizes + 1,
        -sites.paths.scores,
        _matched(sites),
        *more,
    ).data


def names_by_row(count: int, rows: Indices, names: Texts) -> Texts:
    """A column in which each row lists its names, or has a dot. `rows` is sorted."""
    listed = join_rows(len(rows), cells(names).translated(_WITHOUT_COMMAS), ",")
    bounds = np.append(0, listed.ends)[np.searchsorted(rows, np.arange(count + 1))]
    is_empty = bounds[:-1] == bounds[1:]
    column = Texts(listed.data, bounds[:-1], bounds[1:] - ~is_empty)
    return column.replaced(is_empty, Texts.repeated(".", int(is_empty.sum())))


def _bed_rows(sites: AlignmentBatch) -> bytes:
    sizes = sites.side("target").lengths
    rows = np.repeat(np.arange(len(sites)), 1 + (sites.target_end > sizes))
    is_rest = np.diff(rows, prepend=-1) == 0
    ends, sizes = sites.target_end[rows], sizes[rows]
    names = cells(sites.ids("target"))
    for keyword in _BED_KEYWORDS:
        names = names.mended(names.equals(Texts.repeated(keyword, len(names))), "'{}".format)
    return table_rows(
        names.take(rows),
        np.where(is_rest, 0, sites.target_start[rows]),
        np.where(is_rest, ends - sizes, np.minimum(ends, sizes)),
        cells(sites.ids("query")).take(rows),
        -sites.paths.scores[rows],
        either(sites.paths.reverse[rows], "-", "+"),
    ).data


def _matched(sites: AlignmentBatch) -> Texts:
    """The target's letters, read along the query's strand."""
    letters, reverse = sites.target_letters().compact(), sites.paths.reverse
    forward = letters.take(reverse)
    flipped, is_rna = (
        forward.translated(COMPLEMENT_BYTES, reverse=True),
        forward.classes(_T_AND_U) == _U,
    )
    flipped = flipped.replaced(is_rna, flipped.take(is_rna).translated(_TO_RNA))
    letters = letters.replaced(reverse, flipped)
    return letters.mended(suspects(letters, _UNPRINTABLE, ACTIVE_STARTS), _as_text)


def _as_text(letters: str) -> str:
    return "'" * (letters[0] in ACTIVE_STARTS) + printable(letters)
