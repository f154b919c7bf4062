"""`Profile`: a query with scores of its own at each position."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pairalign.errors import InputError
from pairalign.matrices.array import as_numbers, in_thousandths
from pairalign.released import stored
from pairalign.sequences import is_symbol


@stored
@dataclass(frozen=True, init=False, repr=False, eq=False)
class Profile:
    """A position-specific query, for `align`, `score` and `search`.

    `scores` has a row for each position and a column for each of `letters`. Scores may have three
    decimal places. Alignments show `consensus` as the query: PSI-BLAST's own, or by default each
    row's best letter. A letter of it with no column is replaced by the row's best, in lower case.

    Gaps cost what the scoring says, unless `gap_open` or `gap_extend` gives a cost for each
    position. Positions that are left out pay the first one's opening and each one's extension.
    Target letters between two positions pay the costs of the earlier, and at the start the first's.
    End gaps keep their own costs, and a second gap piece is then refused.

    >>> Profile([[3, -1, -1, -1], [-2, 1, 2, -2]], "ACGT").consensus
    'AG'
    """

    scores: NDArray[Any]
    """A read-only array, [position, letter]."""
    letters: str
    """The letter of each column, in upper case."""
    consensus: str
    """A letter for each position. A target letter that equals it counts as a match."""
    id: str
    """The query's name in results."""
    # Older pickles lack these, and so get the defaults.
    gap_open: NDArray[Any] | None = None
    """A read-only array with the cost at each position, or None for the scoring's."""
    gap_extend: NDArray[Any] | None = None
    """The same for extending a gap."""

    def __init__(
        self,
        scores: ArrayLike,
        letters: str,
        *,
        consensus: str | None = None,
        id: str = "profile",
        gap_open: ArrayLike | None = None,
        gap_extend: ArrayLike | None = None,
    ) -> None:
        letters = _letters(letters)
        rows = _scores(scores, letters)
        if consensus is None:
            consensus = "".join(letters[k] for k in rows.argmax(axis=1))
        if not isinstance(consensus, str) or len(consensus) != len(rows):
            raise InputError(f"consensus must be a str with a letter for each of {len(rows)} rows")
        vars(self).update(scores=rows, letters=letters, consensus=consensus, id=str(id))
        for name, costs in ("gap_open", gap_open), ("gap_extend", gap_extend):
            if costs is not None:
                vars(self)[name] = _costs(costs, name, len(rows))

    @classmethod
    def read(cls, path: str | os.PathLike[str]) -> "Profile":
        """Read what `psiblast -out_ascii_pssm` writes, or rows of scores under their letters."""
        from pairalign.files.textfile import open_text
        from pairalign.matrices.profile_file import read_profile

        with open_text(path) as file:
            scores, letters, consensus = read_profile(file)
        name = os.path.basename(file.name).partition(".")[0]
        try:
            return cls(scores, letters, consensus=consensus, id="_".join(name.split()) or "profile")
        except InputError as error:
            raise InputError(f"{file.name}: {error}") from None

    def __len__(self) -> int:
        return len(self.scores)

    def _state(self) -> tuple[Any, ...]:
        arrays = self.scores, self.gap_open, self.gap_extend
        numbers = (None if array is None else array.tobytes() for array in arrays)
        return self.letters, self.consensus, self.id, *numbers

    def __eq__(self, other: object) -> bool:
        return self._state() == other._state() if isinstance(other, Profile) else NotImplemented

    def __hash__(self) -> int:
        return hash((self.letters, self.consensus))

    def __repr__(self) -> str:
        return f"<Profile {self.id!r} of {len(self)} positions, for {self.letters}>"


def _letters(given: Any) -> str:
    try:
        letters = "".join(given).upper()
    except TypeError:
        letters = ""
    if not letters or not all(map(is_symbol, letters)):
        raise InputError(f"letters must name a profile's columns, as 'ACGT' does, not {given!r}")
    if twice := [letter for letter in letters if letters.count(letter) > 1]:
        raise InputError(f"a profile's letters have {twice[0]} twice; case is ignored")
    return letters


def _scores(given: ArrayLike, letters: str) -> NDArray[Any]:
    need = f"a row for each position, with a number for each of its {len(letters)} letters"
    try:
        scores = np.array(given, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"a profile needs {need}") from None
    if scores.ndim != 2 or scores.shape[1] != len(letters) or not len(scores):
        turned = "; transpose them" if scores.ndim == 2 and len(scores) == len(letters) else ""
        raise InputError(
            f"a profile needs {need}, but the scores have shape {scores.shape}{turned}"
        )
    return _exact(
        scores,
        lambda row, column: f"the profile's score for {letters[column]} at position {row + 1}",
    )


def _costs(given: ArrayLike, name: str, positions: int) -> NDArray[Any]:
    need = f"{name} needs one number, or one for each of the profile's {positions} positions"
    costs = as_numbers(given, need)
    if costs.shape not in ((), (positions,)):
        raise InputError(f"{need}, but has shape {costs.shape}", option=name)
    costs = _exact(np.broadcast_to(costs, positions), lambda k: f"{name} at position {k + 1}")
    for k in np.flatnonzero(costs < 0)[:1]:
        problem = f"{name} at position {k + 1} is {costs[k]}, but it is a cost and is subtracted"
        raise InputError(f"{problem}: give {-costs[k]}", option=name)
    return costs


def _exact(values: NDArray[Any], name: Callable[..., str]) -> NDArray[Any]:
    """Read-only, and such that equal values have equal bytes."""
    fine = in_thousandths(values, name)
    exact = fine / 1000 if (fine % 1000).any() else fine // 1000
    exact.flags.writeable = False
    return exact
