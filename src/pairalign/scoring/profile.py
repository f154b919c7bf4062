"""A scoring for one profile. With it, the profile's consensus is a query like any other."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Unpack

import numpy as np

from pairalign.errors import InputError
from pairalign.matrices import Matrix
from pairalign.matrices.profile import Profile
from pairalign.released import stored
from pairalign.scoring import Scoring, ScoringKeywords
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
            insertion=gaps.insertion,
            deletion=gaps.deletion,
        )
        vars(self)["profile"] = profile
        if self._has_own_gaps() and self.gap_open2 is not None:
            raise InputError(
                "a profile with gap costs of its own takes no second gap piece; "
                "leave out gap_open2 and gap_extend2",
                option="gap_open2",
                others=("gap_extend2",),
            )

    def _has_own_gaps(self) -> bool:
        return self.profile.gap_open is not None or self.profile.gap_extend is not None

    def replace(self, **changes: Unpack[ScoringKeywords]) -> "ProfileScoring":
        if pairs := sorted(changes.keys() & {"match", "mismatch", "matrix", "alphabet", "iupac"}):
            raise InputError(f"a profile scores every pair: leave out {', '.join(pairs)}")
        return ProfileScoring(self.profile, super().replace(**changes))

    @property
    def gap_formula(self) -> str:
        return "by position" if self._has_own_gaps() else super().gap_formula

    @cached_property
    def scaled(self) -> ScaledScoring:
        assert self.matrix is not None
        given = self.profile.scores, self.profile.gap_open, self.profile.gap_extend
        pairs, *costs = (None if a is None else np.rint(a * 1000).astype(np.int64) for a in given)
        assert pairs is not None
        common = math.gcd(*(np.gcd.reduce(a, None) for a in (pairs, *costs) if a is not None), 1000)
        base = self._scaled_without_profile().finer(1000 // common)
        columns = matrix_rows(self.matrix, self.u_is_t)
        order = [columns.get(symbol, 0) for symbol in SYMBOLS[: len(np.asarray(base.matrix))]]
        scores = np.ascontiguousarray(pairs[:, order] * base.scale // 1000)
        if base.wild is not None:
            scores[:, base.wild] = 0
            scores[base.wild[list(self.query.sequence.encode().translate(base.codes))]] = 0
        if not self._has_own_gaps():
            return replace(base, by_position=scores)
        insertion = base.insertion_gaps or base.gaps
        gaps = np.tile(np.array([*base.gaps[0], *insertion[0]], np.int64), (len(scores), 1))
        for column, own in enumerate(costs):
            if own is not None:
                gaps[:, column::2] = own[:, None] * base.scale // 1000
        gaps[:, ::2] = np.maximum(gaps[:, ::2], -gaps[:, 1::2])  # No gap may earn.
        # An end gap keeps its own cost, even if that is the scoring's for any other.
        ends = tuple(
            gap and (round(gap[0] * base.scale), round(gap[1] * base.scale))
            for gap in self._end_gaps()
        )
        return replace(
            base, by_position=scores, insertion_gaps=insertion, gaps_by_position=gaps, end_gaps=ends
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
