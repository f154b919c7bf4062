"""Alignments across a circle's origin, for the formats that can only hold a stretch of a line."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from pairalign.alignment.batch import AlignmentBatch
from pairalign.alignment.cigar import operations
from pairalign.alignment.paths import Path, Paths


def crosses_origin(batch: AlignmentBatch) -> NDArray[np.bool_]:
    """Which rows run on past their target's end."""
    return np.greater(batch.paths.spans[:, 1], batch.side("target").lengths)


def cut_at_origins(batch: AlignmentBatch) -> AlignmentBatch:
    """Each such alignment as two rows, which both keep the score of the whole."""
    sizes, crosses = batch.side("target").lengths, crosses_origin(batch)
    if not crosses.any():
        return batch
    cut = batch.take(np.repeat(np.arange(len(batch)), 1 + crosses))
    whole = zip(filter(None, batch.paths.take(crosses)), sizes[crosses].tolist(), strict=True)
    halves = [half for path, size in whole for half in _halves(path, size)]
    is_half = np.repeat(crosses, 1 + crosses)
    cut.paths = cut.paths.replaced(is_half, Paths.of(halves, cut.paths.reverse[is_half].tolist()))
    return cut


def _halves(path: Path, size: int) -> Iterator[Path]:
    before = after = ""
    room, middle = size - path.target_start, path.query_start
    for length, operation in operations(path.cigar):
        taken = length if operation == "I" and room else min(length, room)
        room -= taken * (operation != "I")
        middle += taken * (operation != "D")
        before += f"{taken}{operation}" * (taken > 0)
        after += f"{length - taken}{operation}" * (taken < length)
    yield path._replace(cigar=before, target_end=size, query_end=middle)
    yield Path(path.score, after, 0, path.target_end - size, middle, path.query_end)
