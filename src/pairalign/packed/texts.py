"""`Texts`: a column of strings with no Python object for each."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Indices: TypeAlias = NDArray[np.int64]

_ERRORS = "surrogatepass"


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
    def of(cls, strings: list[str]) -> "Texts":
        """Pack a list."""
        parts = [string.encode("utf-8", _ERRORS) for string in strings]
        return cls.end_to_end(b"".join(parts), np.fromiter(map(len, parts), np.int64, len(parts)))

    @classmethod
    def joined(cls, parts: Sequence["Texts"]) -> "Texts":
        """The strings of each part in turn."""
        parts = [part.compact() for part in parts]
        sizes = np.concatenate([np.empty(0, np.int64), *(part.sizes for part in parts)])
        return cls.end_to_end(b"".join(part.data for part in parts), sizes)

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

    def take(self, which: slice | NDArray[Any]) -> "Texts":
        """Some of the strings, by slice, indices or mask, in the same buffer."""
        return Texts(self.data, self.starts[which], self.ends[which])

    def compact(self) -> "Texts":
        """The same strings end to end, in a buffer that holds nothing else."""
        return Texts.end_to_end(b"".join(map(self.raw, range(len(self)))), self.sizes)

    def tolist(self) -> list[str]:
        """The strings as objects."""
        return [self[index] for index in range(len(self))]

    def __reduce__(self) -> tuple[Any, ...]:
        return Texts.end_to_end, (self.compact().data, narrowed(self.sizes))


def narrowed(numbers: NDArray[Any]) -> NDArray[Any]:
    """Whole numbers in the smallest signed type that holds them, for a pickle."""
    largest = max(int(numbers.max(initial=0)), -int(numbers.min(initial=0)))
    return numbers.astype(np.min_scalar_type(-largest - 1))
