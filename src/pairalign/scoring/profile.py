"""A scoring for one profile. With it, the profile's consensus is a query like any other."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from pairalign.matrices import Matrix
from pairalign.matrices.profile import Profile
from pairalign.released import stored
from pairalign.scoring import Scoring
from pairalign.scoring.scaled import SYMBOLS, ScaledScoring, matrix_rows
from pairalign.sequences import Record


@stored
@dataclass(frozen=True, init=False, repr=False)
class ProfileScoring(Scoring):
    """The gaps and wildcards of another scoring, with a profile's scores for the pairs.

    Its `matrix` holds only zeros, and says which letters a target may have.
    """

    profile: Profile = field(kw_only=True)

    def __init__(self, profile: Profile, gaps: Scoring | None = None) -> None:
        size = len(profile.letters)
        matrix = Matrix(f"profile {profile.id}", profile.letters, ((0,) * size,) * size)
        gaps = gaps or Scoring.preset("dna" if matrix.is_nucleotide else "protein")
        super().__init__(
            gap_open=gaps.gap_open,
            gap_extend=gaps.gap_extend,
            matrix=matrix,
            gap_open2=gaps.gap_open2,
            gap_extend2=gaps.gap_extend2,
            u_is_t=matrix.is_nucleotide and not {"T", "U"} <= set(profile.letters),
            end_gap_open=gaps.end_gap_open,
            end_gap_extend=gaps.end_gap_extend,
            wildcard=gaps.wildcard,
        )
        vars(self)["profile"] = profile

    @cached_property
    def scaled(self) -> ScaledScoring:
        assert self.matrix is not None
        base = self._scaled_without_profile()
        thousandths = np.rint(self.profile.scores * 1000).astype(np.int64)
        scale = math.lcm(base.scale, 1000 // math.gcd(np.gcd.reduce(thousandths, None), 1000))
        columns = matrix_rows(self.matrix, self.u_is_t)
        order = [columns.get(symbol, 0) for symbol in SYMBOLS[: len(np.asarray(base.matrix))]]
        scores = np.ascontiguousarray(thousandths[:, order] * scale // 1000)
        if base.wild is not None:
            scores[:, base.wild] = 0
            scores[base.wild[list(self.query.sequence.encode().translate(base.codes))]] = 0
        finer = scale // base.scale
        return replace(
            base,
            scale=scale,
            gaps=tuple((a * finer, b * finer) for a, b in base.gaps),
            end_gaps=tuple(gap and (gap[0] * finer, gap[1] * finer) for gap in base.end_gaps),
            by_position=scores,
        )

    @cached_property
    def query(self) -> Record:
        """The consensus, with a row's best letter in lower case for one that cannot be scored."""
        assert self.matrix is not None
        profile, known = self.profile, matrix_rows(self.matrix, self.u_is_t)
        pairs = zip(profile.consensus, profile.scores.argmax(axis=1).tolist(), strict=True)
        letters = (
            letter
            if letter.isascii() and letter.upper() in known
            else profile.letters[best].lower()
            for letter, best in pairs
        )
        return Record(profile.id, "", "".join(letters))

    def __repr__(self) -> str:
        return f"<Scoring by {self}>"
