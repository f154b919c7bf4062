"""Many sequences as columns: what readers give, engines take and writers print."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pairalign.packed.texts import Indices, Texts
from pairalign.sequences import Record

__all__ = ["Indices", "Packed", "Sequences", "Texts"]


class Sequences(ABC):
    """A numbered collection of sequences. Indexing makes a `str`, or a `Record` if it is named."""

    @property
    @abstractmethod
    def lengths(self) -> Indices:
        """The letters in each sequence."""

    @abstractmethod
    def packed(self) -> "Packed":
        """The sequences as columns."""

    @abstractmethod
    def take(self, which: slice | NDArray[Any]) -> "Sequences":
        """Some of the sequences, by slice, indices or mask."""

    @abstractmethod
    def __getitem__(self, index: int) -> str | Record: ...

    def __len__(self) -> int:
        return len(self.lengths)

    def __iter__(self) -> Iterator[str | Record]:
        return iter(self.packed())


@dataclass(frozen=True, eq=False)
class Packed(Sequences):
    """Sequences as columns. Each column that is not None has an entry for every sequence."""

    letters: Texts
    ids: Texts | None = None
    """None if the sequences have no names."""
    descriptions: Texts | None = None
    """None if all are empty."""
    qualities: Texts | None = None
    """None if there are none."""
    missing: NDArray[np.bool_] | None = None
    """Which entries were missing values in the user's column. Their letters are empty."""
    file: str = ""
    """The name of the file that they came from, for messages."""
    lines: Indices | None = None
    """The line on which each record starts."""
    circular: NDArray[np.bool_] | None = None
    """Which records their file calls circular. None if its format has no way to say."""

    @classmethod
    def of_records(cls, records: Sequence[Record], file: str, lines: Sequence[int]) -> "Packed":
        """Pack the records of one file."""
        ids, descriptions, letters, qualities = ([r[k] for r in records] for k in range(4))
        columns: Any = letters, ids, descriptions
        known: Any = None if None in qualities or not records else qualities
        return cls(
            *map(Texts.of, columns),  # type: ignore[arg-type]
            qualities=known and Texts.of(known),
            file=file,
            lines=np.array(lines, np.int64),
        )

    @cached_property
    def lengths(self) -> Indices:
        if self.letters.data.isascii():
            return self.letters.sizes
        return np.fromiter(map(len, self.letters.tolist()), np.int64, len(self.letters))

    def packed(self) -> "Packed":
        return self

    def take(self, which: slice | NDArray[Any]) -> "Packed":
        columns: dict[str, Any] = {
            name: column.take(which) if isinstance(column, Texts) else column[which]
            for name, column in vars(self).items()
            if isinstance(column, Texts | np.ndarray) and name != "lengths"
        }
        return replace(self, **columns)

    def __getitem__(self, index: int) -> str | Record:
        if self.ids is None:
            return self.letters[index]
        description = "" if self.descriptions is None else self.descriptions[index]
        quality = None if self.qualities is None else self.qualities[index]
        return Record(self.ids[index], description, self.letters[index], quality)

    def __iter__(self) -> Iterator[str | Record]:
        letters = self.letters.tolist()
        if self.ids is None:
            return iter(letters)
        descriptions = [""] * len(self) if self.descriptions is None else self.descriptions.tolist()
        qualities = [None] * len(self) if self.qualities is None else self.qualities.tolist()
        return map(Record, self.ids.tolist(), descriptions, letters, qualities)
