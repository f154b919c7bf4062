"""Cutting streams of sequences and lists of pairs into blocks of work.

Results never depend on where the cuts fall; only speed and memory do.
"""

from collections.abc import Iterable, Iterator
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from pairalign.engines.encoding import refuse_single
from pairalign.parallel.scheduler import Executor
from pairalign.sequences import Record, as_sequence

Indices: TypeAlias = NDArray[np.int64]
Sequences: TypeAlias = list[str | Record]

SMALLEST_BLOCK = 1e8
LARGEST_BLOCK = 4e9
"""In cells: from about a hundredth of a second to a few tenths."""

PAIR_OVERHEAD = 2_000
"""What handling a pair costs, in cells."""

MOST_TRACED = 8_192
MOST_SCORED = 262_144
"""Pairs in a block, which bounds the size of its result."""

CHUNK_LETTERS = 1 << 20
CHUNK_SEQUENCES = 8_192


class Cutter:
    """Cuts one job's work into blocks that grow as it goes on.

    A stream's length is unknown. Keeping each block a small share of the work so far spreads a
    short job over all the slots, and still gives a long one large, efficient blocks.
    """

    def __init__(self, executor: Executor) -> None:
        self._executor = executor
        self._spent = 0.0

    def cut(self, cells: NDArray[np.int64] | NDArray[np.float64], most: int) -> Iterator[slice]:
        """Runs of at most `most` consecutive items, given the cells of each."""
        work = np.concatenate(([0], np.cumsum(cells + float(PAIR_OVERHEAD))))
        start = 0
        while start < len(cells):
            share = self._spent / (4 * self._executor.slots)
            budget = min(max(share, SMALLEST_BLOCK), LARGEST_BLOCK)
            stop = int(np.searchsorted(work, work[start] + budget, side="right")) - 1
            stop = min(max(stop, start + 1), start + most)
            self._spent += work[stop] - work[start]
            yield slice(start, stop)
            start = stop


def as_stream(values: Iterable[object], role: str) -> Iterator[str | Record]:
    """Take in sequences one at a time, as `as_sequences` does all at once."""
    refuse_single(values, role)
    return (
        value
        if type(value) is str or (type(value) is Record and type(value.sequence) is str)
        else as_sequence(value, f"{role} at index {index}")
        for index, value in enumerate(values)
    )


def chunks(
    stream: Iterable[str | Record], most_letters: float = CHUNK_LETTERS, step: int = 1
) -> Iterator[tuple[int, Sequences]]:
    """Consecutive lists of bounded size, each with the number of its first sequence.

    They are cut only after a multiple of `step` sequences.
    """
    chunk: Sequences = []
    first = letters = 0
    for sequence in stream:
        chunk.append(sequence)
        letters += len(sequence if isinstance(sequence, str) else sequence.sequence)
        if (letters >= most_letters or len(chunk) >= CHUNK_SEQUENCES) and not len(chunk) % step:
            yield first, chunk
            first, chunk, letters = first + len(chunk), [], 0
    if chunk:
        yield first, chunk


def grid(starts: Indices | int, stops: Indices) -> Iterator[Indices]:
    """Batches of (row, column) pairs, row by row. Row k has the columns `starts[k]:stops[k]`."""
    ends = np.cumsum(stops - starts)
    total = int(ends[-1]) if len(ends) else 0
    for first in range(0, total, MOST_SCORED):
        numbers = np.arange(first, min(first + MOST_SCORED, total))
        rows = np.searchsorted(ends, numbers, side="right")
        yield np.column_stack((rows, numbers - ends[rows] + stops[rows]))
