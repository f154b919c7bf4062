"""A scoring as the engines see it: small codes for letters, and integers for scores."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import repeat
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from pairalign.matrices import FORBIDDEN, Matrix
from pairalign.matrices.array import ItemMatrix
from pairalign.modes import NO_END_GAPS, EndGaps, Gap
from pairalign.released import stored
from pairalign.sequences import BASES_OF

NO_CODE = 255
"""In `ScaledScoring.codes`: a character that cannot be scored."""

_COMMON = "ACGTNRYSWKMBDHVXUEFIJLOPQZ*"
_OTHERS = sorted({chr(byte).upper() for byte in range(33, 127)} - set(_COMMON + "-"))
SYMBOLS = _COMMON + "".join(_OTHERS)
"""The symbol of each code. Common ones come first, because small codes make kernels faster."""

SPARE_CODES = range(len(SYMBOLS), 250)
"""Codes lent to letters outside ASCII."""

_ASCII = SYMBOLS + "".join(chr(byte) for byte in range(128) if chr(byte) not in SYMBOLS)
"""The symbol of each code in text."""


class Cells(Protocol):
    """A score for each cell of one table."""

    def rows(self, first: int, past: int) -> NDArray[Any]: ...
    def mirrored(self) -> "Cells": ...


@stored
@dataclass(frozen=True, eq=False)
class ScaledScoring:
    """Every score here is the user's score times `scale`."""

    scale: int
    codes: bytes
    """For each byte, its code or `NO_CODE`."""
    match: int
    mismatch: int
    matrix: NDArray[np.int64] | None
    """[target code, query code]; None where `match` and `mismatch` say it all."""
    same: NDArray[np.bool_] | None
    """Which pairs of codes print as `=`; None where equal codes do."""
    gaps: tuple[tuple[int, int], ...]
    """One or two (open, extend) pieces. A gap costs the cheapest. If uneven, a deletion does."""
    end_gaps: EndGaps = NO_END_GAPS
    wild: NDArray[np.bool_] | None = None
    """Which codes are wildcards, if any is. `matrix` and `same` already allow for them."""
    by_position: NDArray[np.int64] | None = None
    """A profile's scores, [query position, target code]. They take the place of `matrix`."""
    insertion_gaps: tuple[Gap, ...] | None = None
    """As many pieces again, if and only if gaps are uneven."""
    gaps_by_position: NDArray[np.int64] | None = None
    """A profile's costs: for each position, the open and extend of a deletion and an insertion."""
    is_mirrored: bool = False
    """Whether the table meets `gaps_by_position` last first."""
    by_cell: Cells | None = None
    """If set, `match` and `mismatch` are only the most and the least of these."""
    by_item: NDArray[np.int64] | None = None
    """A matrix with more items than there are codes. Each pair picks its `by_cell` from it."""
    forbidden: int | None = None
    """The score that stands for minus infinity: below any other, and than two gaps in its place."""
    is_utf8: bool = False
    """Whether any character can be scored. Those outside ASCII are encoded as their UTF-8."""

    @property
    def is_uneven(self) -> bool:
        """Whether a gap's cost depends on its kind or position, or opening one can be negative."""
        return self.insertion_gaps is not None

    @property
    def has_own_matches(self) -> bool:
        """Whether `=` can mean something else than the same letter in either case."""
        return self.same is not None or self.codes[65:91] != self.codes[97:123]

    def pair_scores(
        self, target: int | NDArray[np.uint8], query: int | NDArray[np.uint8]
    ) -> NDArray[np.int64]:
        """The scores of codes against codes, broadcast."""
        if self.matrix is None:
            return np.where(target == query, np.int64(self.match), np.int64(self.mismatch))
        return np.asarray(self.matrix[target, query])

    def is_match(self, target: int, query: int) -> bool:
        """Whether a pair of codes prints as `=`."""
        return bool(target == query if self.same is None else self.same[target, query])

    def gap_cost(self, length: int) -> int:
        """The cost of one gap, if gaps are even."""
        return gap_cost(self.gaps, length)

    def mirrored(self) -> "ScaledScoring":
        """The scores of pairs for a reversed query. End gaps are turned round by `Boundary`."""
        if self.by_cell is not None:
            return replace(self, by_cell=self.by_cell.mirrored())
        if self.by_position is None:
            return self
        return replace(self, by_position=self.by_position[::-1], is_mirrored=not self.is_mirrored)

    def finer(self, scale: int) -> "ScaledScoring":
        """The gap costs on a scale that is a multiple of this one too. Pairs are the caller's."""
        times = math.lcm(self.scale, scale) // self.scale

        def each(gaps: Any) -> Any:
            return gaps and tuple(gap and (gap[0] * times, gap[1] * times) for gap in gaps)

        return replace(
            self,
            scale=self.scale * times,
            gaps=each(self.gaps),
            end_gaps=each(self.end_gaps),
            insertion_gaps=each(self.insertion_gaps),
        )

    @cached_property
    def dearest_gap_letter(self) -> int:
        """The most that one letter of a gap can cost."""
        gaps = [*self.gaps, *(self.insertion_gaps or ()), *filter(None, self.end_gaps)]
        if self.gaps_by_position is not None:
            gaps.append(tuple(self.gaps_by_position.reshape(-1, 2).max(axis=0).tolist()))
        return max(max(start, 0) + extend for start, extend in gaps)

    def below(self, lowest: int) -> int:
        """What can stand for minus infinity among pairs that score `lowest` or more."""
        return min(lowest, -2 * self.dearest_gap_letter) - 1

    @cached_property
    def largest_step(self) -> int:
        """The most that one column can change a score by."""
        scores = self.matrix if self.by_position is None else self.by_position
        pairs = (self.match, self.mismatch) if scores is None else (abs(scores).max(),)
        return int(max(*map(abs, pairs), self.dearest_gap_letter))


def gap_cost(pieces: Sequence[Gap], length: int) -> int:
    """The cost of one gap under the cheapest of the pieces."""
    return min(start + length * extend for start, extend in pieces) if length else 0


def build_scaled(
    pairs: tuple[int, int] | Matrix,
    deletion: Sequence[Gap],
    insertion: Sequence[Gap],
    end_gaps: EndGaps,
    *,
    iupac: bool,
    u_is_t: bool,
    wildcard: str,
    text: bool,
) -> ScaledScoring:
    """Encode (match, mismatch) or a matrix, and gap pieces. Numbers are given in thousandths."""
    unit = pairs.unit if isinstance(pairs, Matrix) else 1000
    costs = [c * unit // 1000 for gap in (*deletion, *insertion, *end_gaps) for c in gap or ()]
    given = pairs.as_array() if isinstance(pairs, Matrix) else np.array(pairs, np.int64)
    allowed = given != FORBIDDEN
    common = math.gcd(int(np.gcd.reduce(given[allowed])), *costs, unit)
    values = given // common

    def in_units(gap: Gap) -> Gap:
        return gap[0] * unit // 1000 // common, gap[1] * unit // 1000 // common

    # An end gap that costs what any other does leaves every kernel open to the pair.
    ends = tuple(
        None if gap is None or [gap] == list(usual) else in_units(gap)
        for gap, usual in zip(end_gaps, (deletion, deletion, insertion, insertion), strict=True)
    )
    gaps, others = tuple(map(in_units, deletion)), tuple(map(in_units, insertion))
    is_even = gaps == others and all(gap[0] >= 0 for gap in (*gaps, *ends) if gap)
    scaled = ScaledScoring(
        unit // common,
        b"",
        0,
        0,
        None,
        None,
        gaps,
        ends,
        insertion_gaps=None if is_even else others,
    )
    if not allowed.all():
        values[~allowed] = forbidden = scaled.below(int(values[allowed].min(initial=0)))
        scaled = replace(scaled, forbidden=forbidden)
    if isinstance(pairs, ItemMatrix):
        return _with_items(scaled, pairs, values)

    symbols = _ASCII if text else SYMBOLS
    code_of = {symbol: code for code, symbol in enumerate(symbols)}
    match = mismatch = 0
    matrix = same = None
    if isinstance(pairs, Matrix):
        rows = dict.fromkeys(wildcard, 0) | matrix_rows(pairs, u_is_t)
        code_of = {symbol: code_of[symbol] for symbol in rows}
        order = [rows.get(symbol, 0) for symbol in SYMBOLS[: max(code_of.values()) + 1]]
        matrix = values[np.ix_(order, order)]
    else:
        match, mismatch = values.tolist()
        if iupac:
            bases = [set(BASES_OF.get(symbol, symbol)) for symbol in SYMBOLS]
            same = np.array([[not a.isdisjoint(b) for b in bases] for a in bases])
            matrix = np.where(same, np.int64(match), np.int64(mismatch))
    if u_is_t and "T" in code_of:
        code_of["U"] = code_of["T"]
    wild = None
    if wildcard:
        size = len(symbols if matrix is None else matrix)
        wild = np.isin(np.arange(size), [code_of[letter] for letter in wildcard])
        known = ~(wild[:, None] | wild)
        same = known & (np.eye(size, dtype=bool) if same is None else same)
        matrix = known * (np.where(same, match, mismatch) if matrix is None else matrix)
    return replace(
        scaled,
        codes=_code_table(code_of, ignore_case=not text),
        match=match,
        mismatch=mismatch,
        matrix=matrix,
        same=same,
        wild=wild,
        is_utf8=text and matrix is None,
    )


def _with_items(
    scaled: ScaledScoring, matrix: ItemMatrix, values: NDArray[np.int64]
) -> ScaledScoring:
    if len(values) <= SPARE_CODES.stop:
        return replace(scaled, codes=_code_table(matrix.code_of, ignore_case=False), matrix=values)
    return replace(
        scaled,
        codes=bytes([NO_CODE] * 256),
        match=int(values.max()),
        mismatch=int(values.min()),
        by_item=values,
    )


def _code_table(code_of: dict[Any, int], ignore_case: bool) -> bytes:
    letters = bytes(range(128)).decode()
    codes = map(code_of.get, letters.upper() if ignore_case else letters, repeat(NO_CODE))
    return bytes(codes).ljust(256, bytes([NO_CODE]))


def matrix_rows(matrix: Matrix, u_is_t: bool) -> dict[str, int]:
    """The matrix row that scores each symbol. A letter that it lacks takes X's, or N's."""
    rows = {letter: index for index, letter in enumerate(matrix.letters)}
    if u_is_t and "U" in rows:
        rows.setdefault("T", rows["U"])
    # In a protein matrix N is asparagine, not "any letter".
    wildcard = rows.get("X", rows.get("N") if matrix.is_nucleotide else None)
    return rows if wildcard is None else dict.fromkeys(_COMMON, wildcard) | rows
