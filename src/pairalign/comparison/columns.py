"""`Columns`: many named tuples as an array for each field."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, pairwise, repeat
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import numpy as np

from pairalign.packed import Indices, Which

Row = TypeVar("Row", bound=tuple[Any, ...])


class Columns(Generic[Row]):
    """Each field of `row` is an attribute, and so is the number of each row's `owner`."""

    def __init__(self, row: Any, owner: Indices | list[int], *given: Any, **named: Any) -> None:
        """A field is an array, a list or one value for all, which may be left to its default."""
        self.row, self.owner = row, np.asarray(owner, np.int64)
        fields = row._field_defaults | dict(zip(row._fields, given, strict=False)) | named
        for name in row._fields:
            if not isinstance(column := fields[name], np.ndarray):
                kind, is_list = row.__annotations__.get(name), isinstance(column, list)
                values = column if is_list else [column]
                column = np.fromiter(values, kind if kind in (int, bool) else object, len(values))
                column = column if is_list else column.repeat(len(owner))
            setattr(self, name, column)

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any: ...

        def __setattr__(self, name: str, column: Any) -> None: ...

    @staticmethod
    def of(row: type[Row], groups: Mapping[int, Sequence[Row]]) -> "Columns[Row]":
        """Pack the rows of each owner."""
        owners = [owner for owner, rows in groups.items() for _ in rows]
        rows = list(chain.from_iterable(groups.values()))
        columns = zip(*rows, strict=True) if rows else [()] * len(row._fields)  # type: ignore[attr-defined]
        return Columns(row, owners, *map(list, columns))

    def joined(self, *others: "Columns[Row]") -> "Columns[Row]":
        """These rows, and those of the others, in the order of their owners."""
        columns = zip(*(each._all() for each in (self, *others)), strict=True)
        every: Columns[Row] = Columns(self.row, *map(np.concatenate, columns))
        return every.take(np.argsort(every.owner, kind="stable"))

    def take(self, which: Which) -> "Columns[Row]":
        """Some of the rows."""
        return Columns(self.row, *(column[which] for column in self._all()))

    def tolist(self) -> list[Row]:
        """The rows, without their owners."""
        return rows_of(self.row, *(column.tolist() for column in self._all()[1:]))

    def bounds(self, owners: int) -> list[int]:
        """Where the rows of each owner start, if they are in that order, and where they end."""
        return list(np.searchsorted(self.owner, np.arange(owners + 1)).tolist())

    def grouped(self, owners: int) -> list[tuple[Row, ...]]:
        """The rows of each owner."""
        rows = tuple(self.tolist())
        return [rows[first:last] for first, last in pairwise(self.bounds(owners))]

    def __getitem__(self, index: int) -> Row:
        return self.take(slice(index, index + 1)).tolist()[0]

    def __setitem__(self, index: int, row: Row) -> None:
        for column, value in zip(self._all()[1:], row, strict=True):
            column[index] = value

    def _all(self) -> list[Any]:
        return [self.owner, *(getattr(self, name) for name in self.row._fields)]


def rows_of(row: type[Row], *columns: Iterable[Any]) -> list[Row]:
    """Named tuples from their columns, with no call into Python for each."""
    return list(map(tuple.__new__, repeat(row), zip(*columns, strict=False)))
