"""`Texts`: a column of strings with no Python object for each.

The core runs the loops where it was built. Each has its twin here, which defines it.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache, reduce
from itertools import accumulate
from operator import or_
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pairalign.compiled import HAS_CORE, core
from pairalign.released import stored
from pairalign.sequences import Record

Indices: TypeAlias = NDArray[np.int64]

_ERRORS = "surrogatepass"


@stored
class Texts:
    """String k is `data[starts[k]:ends[k]]`, in UTF-8. The spans may have gaps, and may repeat.

    >>> Texts.of(["one", "two", "three"]).take(slice(1, None)).tolist()
    ['two', 'three']
    """

    __slots__ = ("data", "ends", "starts")

    def __init__(self, data: bytes, starts: Indices, ends: Indices) -> None:
        self.data, self.starts, self.ends = data, starts, ends

    @classmethod
    def end_to_end(cls, data: bytes, sizes: NDArray[Any]) -> "Texts":
        """Strings of these sizes in bytes, which follow one another."""
        ends = np.cumsum(sizes, dtype=np.int64)
        return cls(data, ends - sizes, ends)

    @classmethod
    def between(cls, data: bytes, bounds: bytes) -> "Texts":
        """Strings as the core gives them: each ends where the next starts."""
        edges = np.frombuffer(bounds, np.int64)
        return cls(data, edges[:-1], edges[1:])

    @classmethod
    def of(cls, strings: Sequence[str | Record]) -> "Texts":
        """Pack strings, or the letters of records."""
        if HAS_CORE and type(strings) is list and (found := core.survey(strings, Record)):
            sizes = np.frombuffer(found[1], np.int64)
            data, places, _ = core.encode_items(found[0], 0, sizes, Record, b"", False)
            return cls(data, starts := np.frombuffer(places, np.int64), starts + sizes)
        return cls.of_bytes(
            [(s if isinstance(s, str) else s.sequence).encode("utf-8", _ERRORS) for s in strings]
        )

    @classmethod
    def of_bytes(cls, parts: Sequence[bytes]) -> "Texts":
        """Pack strings that are encoded already."""
        return cls.end_to_end(b"".join(parts), np.fromiter(map(len, parts), np.int64, len(parts)))

    @classmethod
    def repeated(cls, string: str, count: int) -> "Texts":
        """One string, many times."""
        data = string.encode("utf-8", _ERRORS)
        return cls(data, np.zeros(count, np.int64), np.full(count, len(data), np.int64))

    @classmethod
    def spelt(cls, values: NDArray[Any], spell: Callable[[Any], str]) -> "Texts":
        """The text of each value. `spell` is called far less often than once a row."""
        if values.dtype.kind == "i" and 0 < len(values) > 8 * (
            int(values.max()) - int(values.min())
        ):
            distinct, places = np.arange(values.min(), values.max() + 1), values - values.min()
        else:
            distinct, places = np.unique(values, return_inverse=True)
        return cls.of(list(map(spell, distinct.tolist()))).take(places)

    @classmethod
    def joined(cls, parts: Sequence["Texts"]) -> "Texts":
        """The strings of each part in turn."""
        parts = [part.compact() for part in parts]
        firsts = accumulate((len(part.data) for part in parts), initial=0)
        bounds = np.concatenate([[0], *(p.ends + n for p, n in zip(parts, firsts, strict=False))])
        return cls(b"".join([part.data for part in parts]), bounds[:-1], bounds[1:])

    @property
    def sizes(self) -> Indices:
        """The bytes in each string."""
        return self.ends - self.starts

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, index: int) -> str:
        return self.raw(index).decode("utf-8", _ERRORS)

    def raw(self, index: int) -> bytes:
        """One string's bytes."""
        return self.data[self.starts[index] : self.ends[index]]

    def tolist(self) -> list[str]:
        """The strings as objects."""
        return core.unpack(self) if HAS_CORE else [self[k] for k in range(len(self))]

    def take(self, which: slice | NDArray[Any]) -> "Texts":
        """Some of the strings, by slice, indices or mask, in the same buffer."""
        return Texts(self.data, self.starts[which], self.ends[which])

    def stretches(self, starts: NDArray[Any] | int, ends: NDArray[Any]) -> "Texts":
        """A part of each string, given in bytes from its start."""
        return Texts(self.data, self.starts + starts, self.starts + ends)

    def compact(self) -> "Texts":
        """The same strings end to end, in a buffer that holds nothing else."""
        whole = len(self) and self.starts[0] == 0 and self.ends[-1] == len(self.data)
        return self if whole and (self.starts[1:] == self.ends[:-1]).all() else self.translated(b"")

    def translated(
        self, table: bytes, rows: NDArray[np.bool_] | None = None, *, reverse: bool = False
    ) -> "Texts":
        """A compact copy with each byte looked up in a table, unless that is empty.

        With `rows` only those change, and if there are none there is no copy.
        """
        if rows is not None and not rows.any():
            return self
        rows, step = np.ones(len(self), bool) if rows is None else rows, -1 if reverse else 1
        if HAS_CORE:
            return Texts.end_to_end(core.gather(self, table, reverse, rows), self.sizes)
        each = zip(self._raws(), rows.tolist(), strict=True)
        return Texts.of_bytes([s.translate(table or None)[::step] if on else s for s, on in each])

    def replaced(self, rows: NDArray[Any], others: "Texts") -> "Texts":
        """A copy with other strings in some rows, given by indices or mask."""
        if not len(others):
            return self
        order = np.arange(len(self))
        order[rows] = np.arange(len(self), len(self) + len(others))
        return Texts.joined([self, others]).take(order)

    def mended(self, suspects: NDArray[np.bool_], mend: Callable[[str], str]) -> "Texts":
        """A copy in which `mend` has seen each of the suspects."""
        if not suspects.any():
            return self
        return self.replaced(suspects, Texts.of(list(map(mend, self.take(suspects).tolist()))))

    def classes(self, table: bytes) -> NDArray[np.uint8]:
        """For each string, the bitwise or of what the table has for its bytes."""
        if HAS_CORE:
            return np.frombuffer(core.classes(self, table), np.uint8)
        found = (reduce(or_, set(raw.translate(table)), 0) for raw in self._raws())
        return np.fromiter(found, np.uint8, len(self))

    def equals(self, other: "Texts") -> NDArray[np.bool_]:
        """Which strings equal the one in the same row of another column."""
        if HAS_CORE:
            return np.frombuffer(core.equal(self, other), np.bool_)
        return np.array([a == b for a, b in zip(self._raws(), other._raws(), strict=True)], bool)

    def hashes(self, seed: int = 0) -> NDArray[np.uint64]:
        """A number for each string, which within one process is the same for equal ones."""
        if HAS_CORE:
            return np.frombuffer(core.hashes(self, seed), np.uint64)
        found = (hash(bytes([seed]) + raw) for raw in self._raws())
        return np.fromiter(found, np.int64, len(self)).view(np.uint64)

    def _raws(self) -> list[bytes]:
        return [
            self.data[a:b] for a, b in zip(self.starts.tolist(), self.ends.tolist(), strict=True)
        ]

    def __reduce__(self) -> tuple[Any, ...]:
        # Stored batches call this, so its name and arguments are fixed.
        return Texts.end_to_end, (self.compact().data, narrowed(self.sizes))


def byte_classes(*classes: bytes, others: int = 0) -> bytes:
    """A table for `Texts.classes`: 1 for the first class, 2 for the second, 4 for the third."""
    bits = (sum(1 << k for k, members in enumerate(classes) if b in members) for b in range(256))
    return bytes(found or others for found in bits)


Field: TypeAlias = "str | Texts | NDArray[np.integer] | tuple[Field, ...]"
"""A part of each row of text: the same in all, a column, or several such parts in turn."""


def join_rows(count: int, *fields: Field) -> Texts:
    """For each row, its part of each field in turn.

    >>> join_rows(2, Texts.of(["a", "b"]), " = ", np.array([1, -20])).tolist()
    ['a = 1', 'b = -20']
    """
    parts = _flattened(fields, [])
    if HAS_CORE:
        return Texts.between(
            *core.join_rows([p.encode() if isinstance(p, str) else p for p in parts], count)
        )
    columns = [[p] * count if isinstance(p, str) else list(map(str, p.tolist())) for p in parts]
    return Texts.of(list(map("".join, zip(*columns, strict=True))))


def table_rows(*fields: Field) -> Texts:
    """Lines of these fields, with tabs between. At least one must be a column."""
    count = next(len(part) for part in _flattened(fields, []) if not isinstance(part, str))
    return join_rows(count, fields[0], *(("\t", field) for field in fields[1:]), "\n")


def _flattened(field: Field, parts: list[str | Texts | Indices]) -> list[str | Texts | Indices]:
    if isinstance(field, tuple):
        for part in field:
            _flattened(part, parts)
    elif isinstance(field, np.ndarray):
        parts.append(field.astype(np.int64, copy=False, casting="same_kind"))
    elif isinstance(field, str) and parts and isinstance(parts[-1], str):
        parts[-1] += field
    else:
        parts.append(field)
    return parts


@cache
def keep_freed_memory() -> None:
    """Once glibc has freed a large block, it keeps as much for reuse.

    Otherwise each batch would get fresh pages from the system, which takes as long as all the rest.
    """
    with suppress(MemoryError):
        np.empty(30 << 20, np.uint8)


def narrowed(numbers: NDArray[Any]) -> NDArray[Any]:
    """Whole numbers in the smallest signed type that holds them, for a pickle."""
    largest = max(int(numbers.max(initial=0)), -int(numbers.min(initial=0)))
    return numbers.astype(np.min_scalar_type(-largest - 1))
