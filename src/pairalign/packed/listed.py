"""`Listed`: the caller's own strings and records."""

from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pairalign.compiled import HAS_CORE, core
from pairalign.packed import Indices, Label, Packed, Sequences, Texts, Which
from pairalign.released import stored
from pairalign.sequences import Record, letters_of

_FIELDS = {"ids": 0, "descriptions": 1, "qualities": 3}


@stored
class Listed(Sequences):
    """They are encoded where they lie, and results share them. Nothing may change the list."""

    def __init__(
        self,
        items: list[str | Record],
        role: str,
        lengths: Indices | None = None,
        missing: NDArray[np.bool_] | None = None,
    ) -> None:
        """`role` is the id of a bare sequence among records."""
        self._items, self._role, self._lengths, self.missing = items, role, lengths, missing
        self._used = range(len(items))
        """A slice shares the list, as a copy would have to visit every object."""

    @classmethod
    def if_plain(cls, items: list[Any], role: str) -> "Listed | None":
        """A copy of a list, if each item is sure to be a `str` or a `Record` of one."""
        if not HAS_CORE:
            return cls(items.copy(), role) if set(map(type, items)) <= {str} else None
        found = core.survey(items, Record)
        return cls(found[0], role, np.frombuffer(found[1], np.int64)) if found else None

    @property
    def lengths(self) -> Indices:
        if self._lengths is None:
            self._lengths = np.fromiter(map(len, map(letters_of, self._items)), np.int64)
        return self._lengths

    def texts(self) -> Texts:
        return Texts.of(self.tolist())

    def looked_up(self, table: bytes, reverse: bool) -> tuple[bytes, bytes, int]:
        return core.encode_items(
            self._items, self._used.start, self.lengths, Record, table, reverse
        )

    def labels(self, name: Label) -> Texts | None:
        items = self.tolist()
        if set(map(type, items)) <= {str}:
            return None
        field, blank = _FIELDS[name], self._role if name == "ids" else ""
        return Texts.of([blank if isinstance(s, str) else s[field] or "" for s in items])

    def stretches(self, starts: NDArray[Any], ends: NDArray[Any]) -> Texts:
        spans = zip(self.tolist(), starts.tolist(), ends.tolist(), strict=True)
        return Texts.of([letters_of(sequence)[start:end] for sequence, start, end in spans])

    def take(self, which: Which) -> "Listed":
        missing = None if self.missing is None else self.missing[which]
        taken = Listed(self._items, self._role, self.lengths[which], missing)
        if isinstance(which, slice) and which.step in (None, 1):
            taken._used = self._used[which]
            return taken
        if isinstance(which, slice) or which.dtype == bool:
            which = np.arange(len(self))[which]
        return Listed(self.objects(which), self._role, taken.lengths, missing)

    def objects(self, which: slice | Indices) -> list[str | Record]:
        if isinstance(which, slice):
            return self.take(which).tolist()
        if len(self._used) < len(self._items):
            which = np.where(which < 0, self._used.stop, self._used.start) + which
        return list(map(self._items.__getitem__, which.tolist()))

    def tolist(self) -> list[str | Record]:
        used = self._used
        return self._items if len(used) == len(self._items) else self._items[used.start : used.stop]

    def __getitem__(self, index: int) -> str | Record:
        return self._items[self._used[index]]

    def __len__(self) -> int:
        return len(self._used)

    def __reduce__(self) -> tuple[Any, ...]:
        # Stored batches call the constructor with these arguments, so their order is fixed.
        return Listed, (self.tolist(), self._role, None, self.missing)


def joined(parts: Sequence[Sequences], role: str) -> Sequences:
    """The sequences of each part in turn."""
    packed = [part for part in parts if isinstance(part, Packed)]
    sources = {(part.file, part.ids is None, part.qualities is None) for part in packed}
    if len(packed) == len(parts) and len(sources) == 1:
        return Packed.joined(packed)
    return Listed(list(chain.from_iterable(parts)), role)
