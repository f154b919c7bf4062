"""From whatever holds the user's sequences to `Sequences`, all at once or chunk by chunk."""

import math
from collections.abc import Generator, Iterable, Iterator
from typing import Any, TypeAlias, cast

import numpy as np

from pairalign.errors import InputError
from pairalign.packed import Packed, Sequences
from pairalign.packed.containers import from_container
from pairalign.packed.listed import Listed, joined
from pairalign.sequences import Record, as_sequence, class_names, is_missing, letters_of

Chunks: TypeAlias = Iterator[tuple[int, Sequences]]
"""Bounded pieces of a collection, each with the index of its first sequence."""

CHUNK_LETTERS = 1 << 20
CHUNK_SEQUENCES = 16_384
"""The size of a chunk of objects."""

_PACKED_TIMES_MORE = 4
"""A packed chunk may be larger, which spreads the cost of each step in Python over more pairs."""

_ONE_SEQUENCE = {"Bio.SeqRecord", "skbio.Sequence", "biotite.Sequence", "biotite.AnnotatedSequence"}


class Stream(Iterator[Record]):
    """Records one at a time. A job takes what is left of them as chunks, and makes no objects."""

    def __init__(self, chunks: Iterable[Packed]) -> None:
        self._chunks = iter(chunks)
        self._opened: Iterator[Any] = iter(())
        self._last: Packed | None = None

    def __next__(self) -> Record:
        while (record := next(self._opened, None)) is None:
            self._last = next(self._chunks)
            self._opened = iter(self._last)
        return cast(Record, record)

    def chunks(self) -> Iterator[Sequences]:
        """The records that have not been given yet."""
        if (left := len(list(self._opened))) and self._last is not None:
            yield self._last.take(slice(-left, None))
        yield from self._chunks

    def close(self) -> None:
        """Stop early, and close the file."""
        if isinstance(self._chunks, Generator):
            self._chunks.close()
        self._chunks, self._opened, self._last = iter(()), iter(()), None


def is_single(value: object) -> bool:
    """Whether a value is one sequence, which must not be taken for a collection of letters."""
    if type(value) is list:
        return False
    if isinstance(value, str | bytes | bytearray | memoryview | Record):
        return True
    return hasattr(type(value), "upper") or not class_names(value).isdisjoint(_ONE_SEQUENCE)


def as_sequences(values: object, role: str, *, allow_missing: bool = False) -> Sequences:
    """Take in a whole collection."""
    source = _source(values, role)
    if isinstance(source, Stream):
        return joined(list(source.chunks()), role)
    if not isinstance(source, Sequences):
        return _listed(source if type(source) is list else list(source), role, allow_missing)
    if source.missing is not None and source.missing.any() and not allow_missing:
        _checked(None, role, int(source.missing.argmax()))
    return source


def as_chunks(values: object, role: str, most_letters: float | None = None) -> Chunks:
    """Take in a collection of any size."""
    source = _source(values, role)
    times = _PACKED_TIMES_MORE if isinstance(source, Stream | Packed) else 1
    most = min(most_letters or math.inf, times * CHUNK_LETTERS)
    pieces: Iterable[Sequences]
    if isinstance(source, Stream):
        pieces = source.chunks()
    elif isinstance(source, Sequences | list | tuple):
        pieces = (as_sequences(whole, role) for whole in [source])  # Its faults come in turn.
    else:
        pieces = _gathered(source, role, most)
    return _bounded(pieces, most, times * CHUNK_SEQUENCES)


def _source(values: object, role: str) -> Iterable[Any]:
    if isinstance(values, Sequences | Stream):
        return values
    if not is_single(values) and (column := from_container(values, role)) is not None:
        return column
    if is_single(values) or not isinstance(values, Iterable):
        raise InputError(
            f"expected a list of {role} sequences, not a {type(values).__name__}; "
            "put a single sequence in a list, and read files with pairalign.read",
            role=role,
        )
    return values


def _listed(items: list[Any], role: str, allow_missing: bool) -> Listed:
    if (plain := Listed.if_plain(items, role)) is not None:
        return plain
    items = items.copy()
    missing = np.fromiter(map(is_missing, items), bool) if allow_missing else np.zeros(0, bool)
    for index in np.flatnonzero(missing).tolist():
        items[index] = ""
    items = [_checked(item, role, index) for index, item in enumerate(items)]
    return Listed(items, role, missing=missing if missing.any() else None)


def _checked(value: object, role: str, index: int) -> str | Record:
    if type(value) is str or (type(value) is Record and type(value.sequence) is str):
        return value
    try:
        sequence = as_sequence(value, f"{role} at index {index}")
    except InputError as error:
        raise InputError(str(error), role=role, index=index) from None
    return sequence


def _gathered(values: Iterable[object], role: str, most_letters: float) -> Iterator[Listed]:
    chunk: list[str | Record] = []
    letters = 0
    for index, value in enumerate(values):
        chunk.append(sequence := _checked(value, role, index))
        letters += len(letters_of(sequence))
        if letters >= most_letters or len(chunk) >= CHUNK_SEQUENCES:
            yield Listed(chunk, role)
            chunk, letters = [], 0
    if chunk:
        yield Listed(chunk, role)


def _bounded(pieces: Iterable[Sequences], most_letters: float, most: int) -> Chunks:
    """A chunk ends with the sequence that takes it to `most_letters`."""
    first = 0
    for piece in pieces:
        before, start = np.concatenate(([0], np.cumsum(piece.lengths))), 0
        while start < len(piece):
            stop = int(np.searchsorted(before, before[start] + most_letters))
            stop = min(max(stop, start + 1), start + most, len(piece))
            yield first + start, piece.take(slice(start, stop))
            start = stop
        first += len(piece)
