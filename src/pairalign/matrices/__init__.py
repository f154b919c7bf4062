"""Substitution matrices: by name, from an NCBI-format file, a mapping or an array."""

import math
import os
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pairalign.decimals import plain, thousandths
from pairalign.errors import InputError, unknown
from pairalign.released import stored
from pairalign.sequences import NUCLEOTIDES, class_names, is_symbol

NEVER = -1000
"""Stands for minus infinity. It is exact while an insertion and a deletion together cost less."""

FORBIDDEN = -(2**50)
"""In a matrix from an array: minus infinity, until the gap costs tell what can stand for it."""


@stored
@dataclass(frozen=True)
class Matrix:
    """`rows[i][j]` scores target letter `letters[i]` against query letter `letters[j]`.

    Letters are upper case and values are the scores times `unit`.
    """

    name: str = field(compare=False)
    letters: str
    rows: tuple[tuple[int, ...], ...] = field(repr=False)
    unit: int = field(default=1000, repr=False)
    gaps: tuple[float, float] | None = field(default=None, compare=False, repr=False)
    """The costs of opening and extending a gap, if the matrix's file gives them."""
    forbids: bool = field(default=False, compare=False, repr=False)
    """Whether some scores are `NEVER` in place of minus infinity."""

    @property
    def is_nucleotide(self) -> bool:
        """Whether every letter is a nucleotide code."""
        return set(self.letters) <= set(NUCLEOTIDES + "*")

    @property
    def is_protein(self) -> bool:
        """Whether it has the twenty amino acids."""
        return set(self.letters) >= set("ACDEFGHIKLMNPQRSTVWY")

    def as_array(self) -> NDArray[np.int64]:
        """The `rows`."""
        return np.array(self.rows, np.int64)

    def negated(self) -> "Matrix":
        """Costs as scores."""
        rows = tuple(tuple(-value for value in row) for row in self.rows)
        return replace(self, rows=rows)


MatrixSource: TypeAlias = (
    str | os.PathLike[str] | Mapping[Any, Any] | NDArray[Any] | Sequence[Sequence[float]] | Matrix
)


def matrix_names() -> list[str]:
    """The built-in matrices, each family in numeric order."""
    from scoring_matrices import ScoringMatrix

    def order(name: str) -> tuple[str, int]:
        family = name.rstrip("0123456789")
        return family, int(name[len(family) :] or 0)

    return sorted(ScoringMatrix.BUILTIN_MATRICES, key=order)


def is_built_in(name: str) -> bool:
    """Whether a name, in any case, is that of a built-in matrix."""
    return name.upper() in matrix_names()


def looks_like_path(name: str) -> bool:
    """Whether a name that is not built in was meant as a file, rather than misspelt."""
    return name == "-" or bool(os.path.dirname(name)) or os.path.exists(name)


def load_matrix(
    source: MatrixSource, alphabet: Iterable[Hashable] | None = None, never: float = -math.inf
) -> Matrix:
    """Build a matrix from any accepted source. A built-in name wins over a file's.

    An array needs an `alphabet`, and in it the value `never` forbids a pair.
    """
    if alphabet is not None:
        from pairalign.matrices.array import from_array

        if isinstance(source, str | os.PathLike | Mapping | Matrix):
            message = "alphabet names the rows of an array; any other matrix has its own letters"
            raise InputError(message, option="alphabet")
        return from_array(source, alphabet, never)
    if isinstance(source, Matrix):
        return source
    if isinstance(source, str) and is_built_in(source):
        return _built_in(source.upper())
    if isinstance(source, str | os.PathLike):
        if isinstance(source, str) and not looks_like_path(source):
            remedy = "Give a matrix file, or a name that `pairalign info` lists."
            raise unknown("matrix", source, matrix_names(), remedy)
        return _from_file(os.fspath(source))
    if "pairalign.Profile" in class_names(source):
        raise InputError(
            "a profile is no matrix: give it as the query, as in align(target, profile), "
            "and only the gap costs in the scoring"
        )
    if hasattr(source, "items"):
        return _from_mapping(source)  # type: ignore[arg-type]
    raise InputError(
        f"matrix must be a name, a path or a mapping, not {type(source).__name__}; "
        "an array needs an alphabet, such as alphabet='ACGT'"
    )


def _built_in(name: str) -> Matrix:
    from scoring_matrices import ScoringMatrix

    matrix = ScoringMatrix.from_name(name)
    values = [[max(value, NEVER) for value in matrix[index]] for index in range(len(matrix))]
    # The library stores single-precision floats, so 0.1 arrives as 0.10000000149.
    # PFASUM has four decimal places, and the others at most one.
    fine = [[round(value * 10_000) for value in row] for row in values]
    step = 1 if any(value % 10 for row in fine for value in row) else 10
    rows = tuple(tuple(value // step for value in row) for row in fine)
    return Matrix(
        name, matrix.alphabet, rows, 10_000 // step, forbids=min(map(min, values)) == NEVER
    )


def _from_mapping(mapping: Mapping[Any, Any]) -> Matrix:
    """Accept {"A": {"C": 1}}, {("A", "C"): 1} and {"AC": 1}."""
    entries: list[tuple[object, object, object]] = []
    for key, value in mapping.items():
        if isinstance(value, Mapping):
            entries += [(key, other, score) for other, score in value.items()]
        elif isinstance(key, str | tuple) and len(key) == 2:
            entries.append((key[0], key[1], value))
        else:
            raise InputError(f"matrix key {key!r} is not a pair of letters, such as ('A', 'C')")
    scores: dict[tuple[str, str], int] = {}
    for first, second, value in entries:
        pair = _letter(first), _letter(second)
        score = thousandths(value, f"the matrix value for {pair[0]} against {pair[1]}")
        if scores.setdefault(pair, score) != score:
            raise InputError(
                f"the matrix has two values for {pair[0]} against {pair[1]}; case is ignored"
            )
    return _complete("custom", scores, "the matrix")


def _from_file(path: str) -> Matrix:
    from pairalign.files.textfile import open_text
    from pairalign.matrices.file import read_matrix

    with open_text(path) as file:
        scores, gaps = read_matrix(file)
    matrix = _complete(os.path.basename(file.name), scores, file.name)
    return replace(matrix, gaps=gaps and (plain(gaps[0]), plain(gaps[1])))


def _letter(value: object) -> str:
    if not (isinstance(value, str) and is_symbol(value)):
        raise InputError(f"matrix: {value!r} is not a single letter")
    return value.upper()


def _complete(name: str, scores: dict[tuple[str, str], int], place: str) -> Matrix:
    """Make the square matrix, taking a missing pair from its mirror image."""
    letters = "".join(dict.fromkeys(letter for pair in scores for letter in pair))
    if not letters:
        raise InputError(f"{place} has no values")
    scores = {(second, first): value for (first, second), value in scores.items()} | scores
    try:
        rows = tuple(tuple(scores[first, second] for second in letters) for first in letters)
    except KeyError as error:
        first, second = error.args[0]
        raise InputError(f"{place} has no value for {first} against {second}") from None
    return Matrix(name, letters, rows)
