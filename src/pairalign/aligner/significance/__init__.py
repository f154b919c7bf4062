"""Is it chance? Bit scores and E-values for the hits of a local search."""

import math
from functools import cached_property, lru_cache

import numpy as np

from pairalign.aligner.significance.background import (
    DNA,
    PROTEIN,
    Background,
    Floats,
    ungapped_lambda,
)
from pairalign.aligner.significance.composition import Composition
from pairalign.aligner.significance.database import Database
from pairalign.aligner.significance.fitted import fitted
from pairalign.aligner.significance.parameters import Parameters
from pairalign.aligner.significance.published import published
from pairalign.scoring import Scoring
from pairalign.scoring.scaled import NO_CODE
from pairalign.sequences import judge_alphabet

_GROWS = "under this scoring even unrelated sequences score more the longer they are"

_LEAST_WORTH = 0.5
"""The most that a score is discounted for its letters, so that long, true hits still stand."""

_ORDINARY_PROTEIN, _ORDINARY_FRAME, _ORDINARY_DNA = 7 / 8, 0.8, 0.7
"""A hit's own letters discount its score only if they make it worth less than this. Relatives
share their letters, which alone takes off a little, and the short hits that chance gives in DNA
are often lopsided. `benchmarks.calibration` measures the effect on false and true hits."""

_INFLATION = 1000
_DOUBTFUL = 0.01
"""A hit is biased if its letters make its score worth less than `_LEAST_WORTH`, or would raise
its E-value `_INFLATION` times and past this. `benchmarks.calibration` counts the real relatives
that this marks.
"""


def background_for(scoring: Scoring, query: str) -> Background:
    """A matrix tells what it is for. Under match and mismatch, a query does."""
    is_protein = (
        scoring.matrix.is_protein if scoring.matrix else judge_alphabet(query).name == "protein"
    )
    return PROTEIN if is_protein else DNA


@lru_cache(maxsize=64)
def parameters_for(scoring: Scoring, background: Background) -> Parameters | str:
    """Published parameters, or else fitted ones, or else the reason that there are none."""
    if scoring.scaled.by_position is not None:
        return "a profile has no statistics; give a least score instead"
    if scoring.matrix is not None and scoring.matrix.name == "3DI":
        return "the letters of 3DI are not amino acids"
    if NO_CODE in background.codes(scoring):
        return "the matrix has neither the four bases nor the twenty amino acids"
    chances = np.outer(background.frequencies, background.frequencies)
    ungapped = ungapped_lambda(background.pair_scores(scoring), chances)
    if ungapped == np.inf:
        return "under this scoring no pair of letters gains anything"
    if not ungapped:
        return f"{_GROWS}; make mismatches cost more"
    found = published(scoring, background) or fitted(scoring, background)
    return found or f"{_GROWS}; make gaps or mismatches cost more"


class Statistics:
    """The statistics of one search. Nothing is fitted or computed until a hit asks for it.

    `tries` is how many times each query meets each target: once for each strand or frame.
    """

    def __init__(
        self, scoring: Scoring, background: Background, tries: int, translated: bool = False
    ) -> None:
        self._scoring, self._background, self._tries = scoring, background, tries
        self._ordinary = _ORDINARY_FRAME if translated else _ORDINARY_PROTEIN
        if background == DNA:
            self._ordinary = _ORDINARY_DNA
        self.database = Database()
        """The search adds the targets to this as it reads them."""
        self._rooms: dict[int, float] = {}
        self._spaces: dict[str, float] = {}

    @cached_property
    def parameters(self) -> Parameters | None:
        """None where no statistics apply."""
        found = parameters_for(self._scoring, self._background)
        return None if isinstance(found, str) else found

    def bit_score(self, score: float) -> float | None:
        """A score in bits."""
        return None if self.parameters is None else self.parameters.bits(score)

    def evalue(self, score: float, query: str, aligned: tuple[str, str]) -> float | None:
        """How many hits this good chance would give, among letters such as the aligned ones."""
        if (parameters := self.parameters) is None:
            return None
        shuffled = self._if_shuffled(score, query, parameters)
        if (worth := self._composition.discount(*aligned, _LEAST_WORTH, self._ordinary)) is None:
            return shuffled
        return max(shuffled, self._room(len(query)) * 2 ** -parameters.bits(worth * score))

    def least_score(self, evalue: float, query_length: int) -> int:
        """No lower scaled score can have so small an E-value."""
        parameters = self.parameters
        assert parameters is not None
        chances = parameters.k * self._room(query_length)
        score = (math.log(chances) - math.log(evalue)) / parameters.lambda_
        return math.floor(max(score, 0) * self._scoring.scaled.scale)

    def is_beyond_chance(self, score: float, query_length: int) -> bool:
        """Whether the E-value is far from `_DOUBTFUL`, whatever the letters are."""
        if (parameters := self.parameters) is None:
            return True
        # No discount passes `_LEAST_WORTH`, and `_if_shuffled` is at most this E-value squared.
        room = max(self._room(query_length), 1 / parameters.k)
        return room * 2 ** -parameters.bits(_LEAST_WORTH * score) < 1 / _INFLATION

    def is_biased(self, score: float, query: str, aligned: tuple[str, str]) -> bool | None:
        """Whether the letters of the aligned target and query plainly inflate their score."""
        if (parameters := self.parameters) is None:
            return None
        is_sure = self.is_beyond_chance(score, len(query))
        if (evalue := 0 if is_sure else self._if_shuffled(score, query, parameters)) > 1:
            return False  # It is plainly chance as it stands.
        chances = parameters.k * self._room(len(query)) / max(_INFLATION * evalue, _DOUBTFUL)
        least = max(math.log(chances) / (parameters.lambda_ * score), _LEAST_WORTH)
        target_mix, query_mix = map(self._composition.mix, aligned)
        return self._composition.is_worth_less(target_mix, query_mix, least)

    def _if_shuffled(self, score: float, query: str, parameters: Parameters) -> float:
        """How many hits at least this good the query would have, if its letters were shuffled."""
        if query not in self._spaces:
            self._spaces[query] = self._space(query, parameters)
        return float(self._spaces[query] * 2 ** -parameters.bits(score))

    def _space(self, query: str, parameters: Parameters) -> float:
        """The room, enlarged as far as the query's and the database's letters favour chance."""
        room = self._room(len(query))
        if (score := math.log(parameters.k * room) / parameters.lambda_) <= 0:
            return room
        loss = 1 - self._composition.worth(self._mix, self._composition.mix(query))
        # Each aligned letter brings its share, and with gaps there are more letters to a point.
        loss *= max(parameters.letters(score) / score / self._composition.slope, 1)
        return math.exp(parameters.lambda_ * score / max(1 - loss, _LEAST_WORTH)) / parameters.k

    def _room(self, query_length: int) -> float:
        if query_length not in self._rooms and self.parameters is not None:
            lengths, counts = self.database.lengths()
            room = self.parameters.search_space(query_length, lengths, counts * self._tries)
            self._rooms[query_length] = room
        return self._rooms[query_length]

    @cached_property
    def _mix(self) -> Floats:
        return self._composition.mix(self.database.sample)

    @cached_property
    def _composition(self) -> Composition:
        return Composition(self._scoring, self._background)
