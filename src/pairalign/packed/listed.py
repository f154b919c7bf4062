"""`Listed`: the caller's own strings and records, packed only when a block needs them."""

from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pairalign.compiled import HAS_CORE, core
from pairalign.packed import Indices, Label, Packed, Sequences, Texts, Which
from pairalign.sequences import Record, letters_of

_FIELDS = {"ids": 0, "descriptions": 1, "qualities": 3}


class Listed(Sequences):
    """Packing a block at a time keeps the copy in the cache, and results share these objects."""

    def __init__(
        self,
        items: list[str | Record],
        role: str,
        lengths: Indices | None = None,
        missing: NDArray[np.bool_] | None = None,
    ) -> None:
        """`role` is the id of a bare sequence among records."""
        self._items, self._role, self._lengths, self.missing = items, role, lengths, missing

    @property
    def lengths(self) -> Indices:
        if self._lengths is None:
            self._lengths = plain_lengths(self._items)
        if self._lengths is None:
            self._lengths = np.fromiter(map(len, map(letters_of, self._items)), np.int64)
        return self._lengths

    def texts(self) -> Texts:
        return Texts.of(self._items)

    def labels(self, name: Label) -> Texts | None:
        if set(map(type, self._items)) <= {str}:
            return None
        field, blank = _FIELDS[name], self._role if name == "ids" else ""
        return Texts.of([blank if isinstance(s, str) else s[field] or "" for s in self._items])

    def stretches(self, starts: NDArray[Any], ends: NDArray[Any]) -> Texts:
        spans = zip(self._items, starts.tolist(), ends.tolist(), strict=True)
        return Texts.of([letters_of(sequence)[start:end] for sequence, start, end in spans])

    def take(self, which: Which) -> "Listed":
        if isinstance(which, slice):
            items = self._items[which]
        else:
            indices = np.flatnonzero(which) if which.dtype == bool else which
            items = list(map(self._items.__getitem__, indices.tolist()))
        missing = None if self.missing is None else self.missing[which]
        return Listed(items, self._role, self.lengths[which], missing)

    def tolist(self) -> list[str | Record]:
        return self._items

    def __getitem__(self, index: int) -> str | Record:
        return self._items[index]

    def __len__(self) -> int:
        return len(self._items)

    def __reduce__(self) -> tuple[Any, ...]:
        # Stored batches call the constructor with these arguments, so their order is fixed.
        return Listed, (self._items, self._role, None, self.missing)


def plain_lengths(items: list[Any]) -> Indices | None:
    """The length of each item, if all are sure to be a `str` or a `Record` of one."""
    if not HAS_CORE:
        return np.fromiter(map(len, items), np.int64) if set(map(type, items)) <= {str} else None
    lengths = core.lengths(items, Record)
    return None if lengths is None else np.frombuffer(lengths, np.int64)


def joined(parts: Sequence[Sequences], role: str) -> Sequences:
    """The sequences of each part in turn."""
    packed = [part for part in parts if isinstance(part, Packed)]
    sources = {(part.file, part.ids is None, part.qualities is None) for part in packed}
    if len(packed) == len(parts) and len(sources) == 1:
        return Packed.joined(packed)
    return Listed(list(chain.from_iterable(parts)), role)
