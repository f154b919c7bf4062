"""Many sequences as columns: what readers give, engines take and writers print."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pairalign.compiled import core
from pairalign.packed.texts import Indices, Texts, byte_classes
from pairalign.released import stored
from pairalign.sequences import NUCLEOTIDES, Record, first_non_nucleotide, letters_of

__all__ = ["Indices", "Packed", "Sequences", "Texts"]

Which: TypeAlias = slice | NDArray[Any]
"""A slice, indices or a mask."""

Label: TypeAlias = Literal["ids", "descriptions", "qualities"]

_WORTH_SHARING = 10_000
_NOT_ASCII = byte_classes(bytes(range(128, 256)))
_NOT_NUCLEOTIDE = bytes(byte not in NUCLEOTIDES.encode() for byte in bytes(range(256)).upper())


class Sequences(ABC):
    """A numbered collection of sequences. Indexing makes a `str`, or a `Record` if it is named."""

    missing: NDArray[np.bool_] | None
    """Which entries were missing values in the user's column. Their letters are empty."""

    @property
    @abstractmethod
    def lengths(self) -> Indices:
        """The letters in each sequence."""

    @abstractmethod
    def texts(self) -> Texts:
        """The letters, packed."""

    @abstractmethod
    def looked_up(self, table: bytes, reverse: bool) -> tuple[bytes, bytes, int]:
        """The core's encoding loop, run on the letters where they lie."""

    @abstractmethod
    def labels(self, name: Label) -> Texts | None:
        """A column that records have beside their letters, or None if none has it."""

    @abstractmethod
    def stretches(self, starts: NDArray[Any], ends: NDArray[Any]) -> Texts:
        """A part of each sequence."""

    @abstractmethod
    def take(self, which: Which) -> "Sequences":
        """Some of the sequences."""

    @abstractmethod
    def tolist(self) -> list[str | Record]:
        """The sequences as objects, in a list that must not be changed."""

    @abstractmethod
    def __getitem__(self, index: int) -> str | Record: ...

    @abstractmethod
    def objects(self, which: slice | Indices) -> list[str | Record]:
        """Some of the sequences, as `tolist` gives them."""

    def place(self, index: int) -> str:
        """The file and line of a sequence, if it has them."""
        return ""

    def first_non_nucleotide(self) -> tuple[int, int] | None:
        """The index and position of the first letter that is no nucleotide code, if any."""
        for index in np.flatnonzero(self.texts().classes(_NOT_NUCLEOTIDE))[:1].tolist():
            return index, first_non_nucleotide(letters_of(self[index])) or 0
        return None

    def __len__(self) -> int:
        return len(self.lengths)

    def __iter__(self) -> Iterator[str | Record]:
        return iter(self.tolist())


@stored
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
    file: str = ""
    """The name of the file that they came from, for messages."""
    lines: Indices | None = None
    """The line on which each record starts."""
    circular: NDArray[np.bool_] | None = None
    """Which records their file calls circular. None if its format has no way to say."""
    traces: NDArray[np.object_] | None = None
    """The `Trace` of each record, if they are Sanger reads."""

    @classmethod
    def of_records(cls, records: Sequence[Record], file: str, lines: Sequence[int]) -> "Packed":
        """Pack the records of one file."""
        columns: list[list[Any]] = [[record[k] for record in records] for k in range(4)]
        ids, descriptions, letters = map(Texts.of, columns[:3])
        qualities = None if None in columns[3] or not records else Texts.of(columns[3])
        return cls(
            letters, ids, descriptions, qualities, file=file, lines=np.array(lines, np.int64)
        )

    @classmethod
    def joined(cls, parts: Sequence["Packed"]) -> "Packed":
        """The sequences of each part in turn. All must come from one source."""
        if len(parts) == 1:
            return parts[0]
        columns: dict[str, Any] = {}
        for name, model in (column for part in parts for column in part._columns().items()):
            if name not in columns:
                pieces = [part._columns().get(name, _blank(model, len(part))) for part in parts]
                join: Any = Texts.joined if isinstance(model, Texts) else np.concatenate
                columns[name] = join(pieces)
        return replace(parts[0], **columns)

    @cached_property
    def lengths(self) -> Indices:
        lengths = self.letters.sizes
        # A look at a whole buffer is quicker, unless these sequences are a small part of it.
        if len(self.letters.data) > 8 * lengths.sum() or not self.letters.data.isascii():
            wide = np.flatnonzero(self.letters.classes(_NOT_ASCII))
            lengths[wide] = list(map(len, self.letters.take(wide).tolist()))
        return lengths

    def in_ascii(self) -> "Packed":
        """Note that the letters are known to be ASCII, which spares a look at them."""
        vars(self)["lengths"] = self.letters.sizes
        return self

    def texts(self) -> Texts:
        return self.letters

    def looked_up(self, table: bytes, reverse: bool) -> tuple[bytes, bytes, int]:
        return core.encode_texts(self.letters, table, reverse)

    def labels(self, name: Label) -> Texts | None:
        column: Texts | None = getattr(self, name)
        return column

    def stretches(self, starts: NDArray[Any], ends: NDArray[Any]) -> Texts:
        wide = np.flatnonzero(self.lengths != self.letters.sizes)
        parts = Texts.of([self.letters[k][starts[k] : ends[k]] for k in wide.tolist()])
        return self.letters.stretches(starts, ends).replaced(wide, parts)

    def take(self, which: Which) -> "Packed":
        if isinstance(which, slice) and which.indices(len(self)) == (0, len(self), 1):
            return self
        columns: dict[str, Any] = {
            name: column.take(which) if isinstance(column, Texts) else column[which]
            for name, column in self._columns().items()
        }
        taken = Packed(**columns, file=self.file)
        vars(taken)["lengths"] = self.lengths[which]
        return taken

    def tolist(self) -> list[str | Record]:
        letters: list[Any] = self.letters.tolist()
        if self.ids is None:
            return letters
        descriptions = [""] * len(self) if self.descriptions is None else self.descriptions.tolist()
        qualities = [None] * len(self) if self.qualities is None else self.qualities.tolist()
        return list(map(Record, self.ids.tolist(), descriptions, letters, qualities))

    def objects(self, which: slice | Indices) -> list[str | Record]:
        """A long sequence becomes an object only once, as any number of results may share it."""
        indices = np.arange(*which.indices(len(self))) if isinstance(which, slice) else which
        distinct, places = np.unique(indices, return_inverse=True)
        long = self.lengths[distinct] >= _WORTH_SHARING
        made = self.take(distinct[~long]).tolist()
        for index in distinct[long].tolist():
            if index not in self._shared:
                self._shared[index] = self[index]
            made.append(self._shared[index])
        order = np.argsort(np.argsort(long, kind="stable"))
        return list(map(made.__getitem__, order[places].tolist()))

    @cached_property
    def _shared(self) -> dict[int, str | Record]:
        return {}

    def __getitem__(self, index: int) -> str | Record:
        if self.ids is None:
            return self.letters[index]
        description = "" if self.descriptions is None else self.descriptions[index]
        quality = None if self.qualities is None else self.qualities[index]
        return Record(self.ids[index], description, self.letters[index], quality)

    def __len__(self) -> int:
        return len(self.letters)

    def place(self, index: int) -> str:
        if self.lines is None or self.lines[index] < 1:
            return self.file
        return f"{self.file}, line {self.lines[index]}"

    def __getstate__(self) -> dict[str, Any]:
        return {"file": self.file, **self._columns()}

    def _columns(self) -> dict[str, Any]:
        return {name: column for name in _COLUMNS if (column := getattr(self, name)) is not None}


_COLUMNS = [field.name for field in fields(Packed) if field.name != "file"]


def _blank(model: Any, count: int) -> Any:
    return Texts.repeated("", count) if isinstance(model, Texts) else np.zeros(count, model.dtype)
