"""A scoring as the engines see it: small codes for letters, and integers for scores."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from pairalign.matrices import Matrix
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
    """One or two (open, extend) pieces. A gap costs the cheapest."""
    end_gaps: EndGaps = NO_END_GAPS
    wild: NDArray[np.bool_] | None = None
    """Which codes are wildcards, if any is. `matrix` and `same` already allow for them."""
    by_position: NDArray[np.int64] | None = None
    """A profile's scores, [query position, target code]. They take the place of `matrix`."""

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
        """The cost of one gap."""
        return gap_cost(self.gaps, length)

    def mirrored(self) -> "ScaledScoring":
        """The scores of pairs for a reversed query. End gaps are turned round by `Boundary`."""
        if self.by_position is None:
            return self
        return replace(self, by_position=self.by_position[::-1])

    @cached_property
    def largest_step(self) -> int:
        """The most that one column can change a score by."""
        scores = self.matrix if self.by_position is None else self.by_position
        pairs = (self.match, self.mismatch) if scores is None else (abs(scores).max(),)
        return int(max(*map(abs, pairs), *map(sum, (*self.gaps, *filter(None, self.end_gaps)))))


def gap_cost(pieces: Sequence[Gap], length: int) -> int:
    """The cost of one gap under the cheapest of the pieces."""
    return min(start + length * extend for start, extend in pieces) if length else 0


def build_scaled(
    pairs: tuple[int, int] | Matrix,
    gaps: Sequence[Gap],
    iupac: bool,
    u_is_t: bool,
    end_gaps: EndGaps = NO_END_GAPS,
    wildcard: str = "",
) -> ScaledScoring:
    """Encode (match, mismatch) or a matrix, and gap pieces. Numbers are given in thousandths."""
    unit = pairs.unit if isinstance(pairs, Matrix) else 1000
    costs = [cost * unit // 1000 for gap in (*gaps, *end_gaps) for cost in gap or ()]
    values = [v for row in pairs.rows for v in row] if isinstance(pairs, Matrix) else list(pairs)
    common = math.gcd(*values, *costs, unit)

    def scaled(gap: Gap) -> Gap:
        return gap[0] * unit // 1000 // common, gap[1] * unit // 1000 // common

    code_of = {symbol: code for code, symbol in enumerate(SYMBOLS)}
    match = mismatch = 0
    matrix = same = None
    if isinstance(pairs, Matrix):
        rows = dict.fromkeys(wildcard, 0) | matrix_rows(pairs, u_is_t)
        code_of = {symbol: code_of[symbol] for symbol in rows}
        order = [rows.get(symbol, 0) for symbol in SYMBOLS[: max(code_of.values()) + 1]]
        matrix = np.array(pairs.rows, dtype=np.int64)[np.ix_(order, order)] // common
    else:
        match, mismatch = pairs[0] // common, pairs[1] // common
        if iupac:
            bases = [set(BASES_OF.get(symbol, symbol)) for symbol in SYMBOLS]
            same = np.array([[not a.isdisjoint(b) for b in bases] for a in bases])
            matrix = np.where(same, np.int64(match), np.int64(mismatch))
    if u_is_t and "T" in code_of:
        code_of["U"] = code_of["T"]
    wild = None
    if wildcard:
        size = len(SYMBOLS if matrix is None else matrix)
        wild = np.isin(np.arange(size), [code_of[letter] for letter in wildcard])
        known = ~(wild[:, None] | wild)
        same = known & (np.eye(size, dtype=bool) if same is None else same)
        matrix = known * (np.where(same, match, mismatch) if matrix is None else matrix)
    codes = bytes(code_of.get(chr(byte).upper(), NO_CODE) for byte in range(128))
    table = codes + bytes([NO_CODE] * 128)
    pieces = tuple(map(scaled, gaps))
    # An end gap that costs what any other does leaves every kernel open to the pair.
    ends = tuple(None if gap is None or [gap] == list(gaps) else scaled(gap) for gap in end_gaps)
    return ScaledScoring(unit // common, table, match, mismatch, matrix, same, pieces, ends, wild)


def matrix_rows(matrix: Matrix, u_is_t: bool) -> dict[str, int]:
    """The matrix row that scores each symbol. A letter that it lacks takes X's, or N's."""
    rows = {letter: index for index, letter in enumerate(matrix.letters)}
    if u_is_t and "U" in rows:
        rows.setdefault("T", rows["U"])
    # In a protein matrix N is asparagine, not "any letter".
    wildcard = rows.get("X", rows.get("N") if matrix.is_nucleotide else None)
    return rows if wildcard is None else dict.fromkeys(_COMMON, wildcard) | rows
