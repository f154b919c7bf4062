"""The two formats that only sites have: a table with a heading, and BED."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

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
    for batch in sites:
        span = batch.target_start, batch.target_end
        yield bed_rows(batch, *span, batch.ids("query"), -batch.paths.scores)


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


def bed_rows(
    sites: AlignmentBatch, starts: Indices, ends: Indices, labels: Texts, edits: Indices
) -> bytes:
    """Stretches of these sites' targets, on their strands, in a row for each turn of a circle."""
    sizes = sites.side("target").lengths
    rows = np.repeat(np.arange(len(sites)), -(-ends // sizes))
    passed = (np.arange(len(rows)) - np.searchsorted(rows, rows)) * sizes[rows]
    names = cells(sites.ids("target"))
    for keyword in _BED_KEYWORDS:
        names = names.mended(names.equals(Texts.repeated(keyword, len(names))), "'{}".format)
    return table_rows(
        names.take(rows),
        np.maximum(starts[rows] - passed, 0),
        np.minimum(ends[rows] - passed, sizes[rows]),
        cells(labels).take(rows),
        edits[rows],
        either(sites.paths.reverse[rows], "-", "+"),
    ).data


def beside(sites: AlignmentBatch, count: int) -> Texts:
    """The letters that follow each site along its strand, or if `count` is negative precede it."""
    spans, is_after = sites.paths.spans.copy(), sites.paths.reverse != (count > 0)
    starts = (
        np.where(is_after, spans[:, 1], spans[:, 0] - abs(count)) % sites.side("target").lengths
    )
    spans[:, 0], spans[:, 1] = starts, starts + abs(count)
    flanks = sites.take(slice(None))
    flanks.paths = replace(sites.paths, spans=spans)
    return _matched(flanks)


def _matched(sites: AlignmentBatch) -> Texts:
    """The target's letters, read along the query's strand."""
    letters, reverse = sites.target_letters(), sites.paths.reverse
    is_rna = reverse & (letters.classes(_T_AND_U) == _U)
    letters = letters.translated(COMPLEMENT_BYTES, reverse, reverse=True).translated(
        _TO_RNA, is_rna
    )
    return letters.mended(suspects(letters, _UNPRINTABLE, ACTIVE_STARTS), _as_text)


def _as_text(letters: str) -> str:
    return "'" * (letters[0] in ACTIVE_STARTS) + printable(letters)
