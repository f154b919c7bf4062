"""Writing an all-against-all matrix: labelled TSV, PHYLIP, NumPy's `.npy`, or a list of pairs."""

import io
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pairalign.errors import warn
from pairalign.files.escape import cell, clipped, word
from pairalign.formats.writers import Context
from pairalign.packed.texts import Texts, table_rows

_PHYLIP_NAME = 10
_TREE_MARKS = frozenset("()[]:;,'")


def _numbers(row: NDArray[Any], separator: str) -> str:
    """Scores have at most 15 digits and come out exact; identities get six decimal places."""
    rounded = np.where(abs(row) < 1, row.round(6), row).tolist()
    return ((f"{separator}%.15g" * len(row)) % tuple(rounded)).replace("nan", "NaN")


def tsv(values: NDArray[Any], context: Context) -> Iterator[bytes]:
    """With the names along the top and down the side."""
    labels = list(map(cell, context.names))
    yield ("\t".join(["id", *labels]) + "\n").encode()
    for label, row in zip(labels, values, strict=True):
        yield (label + _numbers(row, "\t") + "\n").encode()


def phylip(values: NDArray[Any], context: Context) -> Iterator[bytes]:
    """The square form. Names are never cut short, so it is strict PHYLIP if they fit ten bytes."""
    labels = list(map(word, context.names))
    for problem in _refusals(labels):
        warn(problem)
    yield f"{len(labels):5}\n".encode()
    for label, row in zip(labels, values, strict=True):
        yield label.encode().ljust(_PHYLIP_NAME) + f"{_numbers(row, ' ')}\n".encode()


def _refusals(labels: list[str]) -> Iterator[str]:
    """Why a tree builder might refuse these names: one example of each reason."""
    for label, count in Counter(labels).most_common(1):
        if count > 1:
            yield f"{count} sequences are named {label!r}, which tree builders may refuse"
    if marked := [label for label in labels if not _TREE_MARKS.isdisjoint(label)]:
        mark = next(filter(_TREE_MARKS.__contains__, marked[0]))
        yield (
            f"{_some(marked)} has {mark!r}, which is part of a tree's own notation, so tree "
            "builders refuse it; rename the sequences"
        )
    if long := [label for label in labels if len(label.encode()) > _PHYLIP_NAME]:
        yield (
            f"{_some(long)} is longer than {_PHYLIP_NAME} characters, which PHYLIP's own programs "
            "refuse; shorten the names, or use a tree builder that reads relaxed PHYLIP"
        )


def _some(labels: list[str]) -> str:
    more = f", like {len(labels) - 1:,} more," if labels[1:] else ""
    return f"the name {clipped(labels[0], 60)!r}{more}"


def npy(values: NDArray[Any], context: Context) -> Iterator[bytes]:
    """Row by row, as `np.save` would write past a compressing file, to the descriptor under it."""
    header = io.BytesIO()
    np.lib.format.write_array_header_1_0(header, np.lib.format.header_data_from_array_1_0(values))
    yield header.getvalue()
    yield from (row.tobytes() for row in values)


def pairs(parts: Iterable[Sequence[NDArray[Any]]], context: Context) -> Iterator[bytes]:
    """A list of pairs, from the columns of `SimilarPair`. Numbers tell apart ids that repeat."""
    labels = Texts.of(list(map(cell, context.names)))
    yield b"target\tquery\tidentity\tcolumns\tscore\ttarget_number\tquery_number\n"
    for targets, queries, identity, columns, score in parts:
        shares, scores = Texts.spelt(identity.round(6), "{:.15g}".format), Texts.spelt(score, str)
        ids = labels.take(targets), labels.take(queries)
        yield table_rows(*ids, shares, columns, scores, targets + 1, queries + 1).data
