"""`Profile`: a query with scores of its own at each position."""

import os
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pairalign.errors import InputError
from pairalign.limits import MAX_SCORE_TERM
from pairalign.released import stored
from pairalign.sequences import is_symbol


@stored
@dataclass(frozen=True, init=False, repr=False, eq=False)
class Profile:
    """A position-specific query, for `align`, `score` and `search`.

    `scores` has a row for each position and a column for each of `letters`. Gaps cost what the
    scoring says. Alignments show `consensus` as the query: by default each row's best letter.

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

    def __init__(
        self, scores: ArrayLike, letters: str, *, consensus: str | None = None, id: str = "profile"
    ) -> None:
        letters = _letters(letters)
        rows = _scores(scores, letters)
        if consensus is None:
            consensus = "".join(letters[k] for k in rows.argmax(axis=1))
        if not isinstance(consensus, str) or len(consensus) != len(rows):
            raise InputError(f"consensus must be a str with a letter for each of {len(rows)} rows")
        vars(self).update(scores=rows, letters=letters, consensus=consensus, id=str(id))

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
        return self.letters, self.consensus, self.id, self.scores.tobytes()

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

    def refuse(wrong: NDArray[np.bool_], remedy: str) -> None:
        for row, column in np.argwhere(wrong)[:1]:
            place = f"{letters[column]} at position {row + 1}"
            raise InputError(f"the profile's score for {place} is {scores[row, column]}; {remedy}")

    refuse(~(abs(scores) <= MAX_SCORE_TERM), f"give a finite number within ±{MAX_SCORE_TERM:,}")
    rounded = scores.round(3) + 0.0  # No minus zero, so that equal profiles have equal bytes.
    # Forgive the noise of single precision, but no real fourth place.
    noise = np.minimum(2e-7 * abs(scores) + 1e-9, 4e-5)
    refuse(
        abs(scores - rounded) > noise, "round the scores to three decimal places, which are exact"
    )
    exact = rounded if (rounded % 1).any() else rounded.astype(np.int64)
    exact.flags.writeable = False
    return exact
