"""A matrix from an array, over letters or over any items; and the checks of an array of scores."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pairalign.errors import InputError
from pairalign.limits import MAX_SCORE_TERM
from pairalign.matrices import FORBIDDEN, Matrix
from pairalign.released import stored
from pairalign.sequences import is_symbol


@stored
@dataclass(frozen=True, eq=False, kw_only=True)
class ItemMatrix(Matrix):
    """A matrix over words, codons or characters whose case counts. It has no `letters`."""

    items: tuple[Hashable, ...] = field(repr=False)
    values: NDArray[np.int64] = field(repr=False)
    """[target item, query item], in thousandths."""

    @property
    def is_nucleotide(self) -> bool:
        return False

    def as_array(self) -> NDArray[np.int64]:
        return self.values

    def negated(self) -> "ItemMatrix":
        return replace(self, values=-self.values)

    @cached_property
    def code_of(self) -> dict[Hashable, int]:
        """The row of each item."""
        return {item: code for code, item in enumerate(self.items)}

    @cached_property
    def _digest(self) -> bytes:
        import hashlib

        return hashlib.blake2b(self.values.data).digest()

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, ItemMatrix):
            return False
        return self._digest == other._digest and self.items == other.items

    def __hash__(self) -> int:
        return hash(self._digest)


def from_array(given: Any, alphabet: Iterable[Hashable], never: float) -> Matrix:
    """Rows are the target's items. `never` is the infinity that forbids a pair."""
    items = _items(alphabet)
    need = f"the matrix needs a row and a column of numbers for each of its {len(items):,} items"
    values = as_numbers(given, need)
    if values.shape != (len(items), len(items)):
        raise InputError(f"{need}, but has shape {values.shape}", option="matrix")
    forbidden = values == never
    exact = in_thousandths(
        np.where(forbidden, 0, values),
        lambda row, column: (
            f"the matrix value at [{row}, {column}], for {items[row]!r} against {items[column]!r},"
        ),
    )
    exact[forbidden] = FORBIDDEN if never < 0 else -FORBIDDEN
    letters = [item.upper() for item in items if isinstance(item, str) and is_symbol(item)]
    if len(set(letters)) == len(items):
        return Matrix("custom", "".join(letters), tuple(map(tuple, exact.tolist())))
    return ItemMatrix("custom", "", (), items=items, values=exact)


def as_numbers(given: Any, need: str) -> NDArray[Any]:
    """An array of real numbers, which is no copy if it can help it."""
    if np.ma.is_masked(given):
        raise InputError(f"{need}, but some are masked; fill those in, as with .filled(-np.inf)")
    try:
        values = np.asarray(given)
        if values.dtype == object:
            values = values.astype(np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{need}, in rows of equal length") from None
    if values.dtype.kind not in "biuf":
        raise InputError(f"{need}, not values of type {values.dtype}")
    return values


def in_thousandths(given: NDArray[Any], name: Callable[..., str]) -> NDArray[np.int64]:
    """Refuse a value that is not exact in three decimal places. `name` takes its indices."""
    values = given.astype(np.float64)

    def refuse(wrong: NDArray[np.bool_], remedy: str) -> None:
        if wrong.any():
            place = tuple(map(int, np.unravel_index(wrong.argmax(), wrong.shape)))
            raise InputError(f"{name(*place)} is {values[place]}; {remedy}")

    refuse(~(abs(values) <= MAX_SCORE_TERM), f"give a finite number within ±{MAX_SCORE_TERM:,}")
    # Forgive the noise of single precision, but no real fourth place.
    noise = np.minimum(2e-7 * abs(values) + 1e-9, 4e-5)
    refuse(
        abs(values - values.round(3)) > noise,
        "round the scores to three decimal places, which are exact",
    )
    return np.ascontiguousarray(np.rint(values * 1000), np.int64)


def _items(alphabet: Iterable[Hashable]) -> tuple[Hashable, ...]:
    def refusal(problem: str) -> InputError:
        return InputError(f"the alphabet {problem}", option="alphabet")

    if isinstance(alphabet, set | frozenset):
        raise refusal("is a set, which has no order; give a list in the order of the rows")
    if isinstance(alphabet, bytes):
        alphabet = alphabet.decode("latin-1")
    try:
        items = tuple(alphabet.tolist() if isinstance(alphabet, np.ndarray) else alphabet)
        last = {item: place for place, item in enumerate(items)}
    except TypeError:
        raise refusal("must be a str of letters, or a list of hashable items") from None
    if not items:
        raise refusal("is empty")
    for place, item in enumerate(items):
        if last[item] != place:
            raise refusal(f"has {item!r} twice, at {place} and {last[item]}")
    return items
