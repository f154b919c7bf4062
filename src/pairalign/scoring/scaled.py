"""A scoring as the engines see it: small codes for letters, and integers for scores."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from pairalign.matrices import Matrix
from pairalign.sequences import BASES_OF

NO_CODE = 255
"""In `ScaledScoring.codes`: a character that cannot be scored."""

_COMMON = "ACGTNRYSWKMBDHVXUEFIJLOPQZ*"
_OTHERS = sorted({chr(byte).upper() for byte in range(33, 127)} - set(_COMMON + "-"))
SYMBOLS = _COMMON + "".join(_OTHERS)
"""The symbol of each code. Common ones come first, because small codes make kernels faster."""

SPARE_CODES = range(len(SYMBOLS), 250)
"""Codes lent to letters outside ASCII."""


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
        return min(start + length * extend for start, extend in self.gaps) if length else 0

    @cached_property
    def largest_step(self) -> int:
        """The most that one column can change a score by."""
        pairs = (self.match, self.mismatch) if self.matrix is None else (abs(self.matrix).max(),)
        return int(max(*map(abs, pairs), *map(sum, self.gaps)))


def build_scaled(
    pairs: tuple[int, int] | Matrix, gaps: Sequence[tuple[int, int]], iupac: bool, u_is_t: bool
) -> ScaledScoring:
    """Encode (match, mismatch) or a matrix, and gap pieces. Numbers are given in thousandths."""
    unit = pairs.unit if isinstance(pairs, Matrix) else 1000
    gaps = [(start * unit // 1000, extend * unit // 1000) for start, extend in gaps]
    values = [v for row in pairs.rows for v in row] if isinstance(pairs, Matrix) else list(pairs)
    common = math.gcd(*values, *(value for piece in gaps for value in piece), unit)
    code_of = {symbol: code for code, symbol in enumerate(SYMBOLS)}
    match = mismatch = 0
    matrix = same = None
    if isinstance(pairs, Matrix):
        rows = _matrix_rows(pairs, u_is_t)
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
    codes = bytes(code_of.get(chr(byte).upper(), NO_CODE) for byte in range(128))
    pieces = tuple((start // common, extend // common) for start, extend in gaps)
    table = codes + bytes([NO_CODE] * 128)
    return ScaledScoring(unit // common, table, match, mismatch, matrix, same, pieces)


def _matrix_rows(matrix: Matrix, u_is_t: bool) -> dict[str, int]:
    """The matrix row that scores each symbol. A letter that it lacks takes X's, or N's."""
    rows = {letter: index for index, letter in enumerate(matrix.letters)}
    if u_is_t and "U" in rows:
        rows.setdefault("T", rows["U"])
    # In a protein matrix N is asparagine, not "any letter".
    wildcard = rows.get("X", rows.get("N") if matrix.is_nucleotide else None)
    return rows if wildcard is None else dict.fromkeys(_COMMON, wildcard) | rows
