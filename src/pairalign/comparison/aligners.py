"""The aligners that a comparison uses, and the reference as they see it."""

from dataclasses import replace
from functools import cached_property, lru_cache

import numpy as np

from pairalign.aligner import Aligner, as_aligner, setup_of
from pairalign.alignment.paths import Paths
from pairalign.comparison.letters import LETTERS, as_array, pair_table
from pairalign.comparison.placement import CLIP_PENALTY, Placement, Placements, placements
from pairalign.comparison.reference import References
from pairalign.engines.base import Engine
from pairalign.engines.chains import Chains, Sampling
from pairalign.engines.encoding import Encoded
from pairalign.matrices import Matrix
from pairalign.modes import Clipped, FreeEnds, ModeName
from pairalign.monitor import Monitor
from pairalign.packed import Indices, Packed, Texts
from pairalign.scoring import Scoring
from pairalign.scoring.scaled import gap_cost

LONGEST_PROVEN = 500_000
"""Past so many letters in the reference or a read, a proof is given only a budget."""

BLANK = "X"
"""A target letter that scores 0 against any."""

_OCCURRENCES, _MOST_OCCURRENCES = 12, 400
"""Of a seed, with one more for each small record, since constructs share their backbone."""

_USUAL, _IN_GENOMES = Sampling(), Sampling(k=14, stride=18)
"""Longer seeds spare a genome the many that occur by chance."""


class Aligners:
    """One for each kind of stretch.

    Inside, scores are tripled and a clip costs 1 more. Two such 1s cannot outweigh a real
    difference, so they only settle ties, against the clip.
    """

    def __init__(self, references: References, aligner: Aligner) -> None:
        self.references, self._options = references, aligner.options
        self.is_small = sum(map(len, references)) <= LONGEST_PROVEN
        self.table, self._scoring = 3 * pair_table(aligner.scoring), _tripled(aligner.scoring)
        self.match = int(self.table.max())
        self.clip = 3 * CLIP_PENALTY * aligner.scoring.scaled.scale + 1
        free = FreeEnds(target_start=True, target_end=True)
        self._whole = Clipped(free=free, start=self.clip, end=self.clip)
        self.whole = self._aligner(self._whole)
        """For a sample in one part."""
        self._encoder = setup_of(self.whole).encoder()
        self.targets = self._encoder.pack(Packed(references.unrolled), "target")
        if self.targets.indexes is not None:
            self.targets.indexes.expect_many_queries()

    def _aligner(self, mode: ModeName | Clipped, heuristic: bool = False) -> Aligner:
        given = {"engine": self._options.engine, "max_memory": self._options.max_memory}
        return as_aligner(self._scoring, given, mode=mode, threads=1, heuristic=heuristic)

    @cached_property
    def within_budget(self) -> Aligner:
        """As `whole`, but it gives up a proof that costs too much."""
        return self._aligner(self._whole, heuristic=True)

    @cached_property
    def between(self) -> Aligner:
        """For a stretch between two anchors."""
        return self._aligner("global")

    @cached_property
    def onwards(self) -> dict[int, Aligner]:
        """From an anchor, as far as gains most: backwards (-1) or forwards (1)."""
        return {-1: self._aligner(Clipped(start=0)), 1: self._aligner(Clipped(end=0))}

    @cached_property
    def to_end(self) -> dict[int, Aligner]:
        """The same, to an end of the sample, where a clip has its penalty."""
        return {
            -1: self._aligner(Clipped(free=FreeEnds(target_start=True), start=self.clip)),
            1: self._aligner(Clipped(free=FreeEnds(target_end=True), end=self.clip)),
        }

    def encoded(self, letters: list[str], strands: str = "+-") -> Encoded:
        """Samples as codes."""
        return self._encoder.pack(Packed(Texts.of(letters)), "query", strands)

    def chains(self, queries: Encoded, monitor: Monitor) -> Chains:
        """Those of some reads, on all the records."""
        others = len(self.references) - 1 if self.is_small else 0
        occurrences = min(_OCCURRENCES + others, _MOST_OCCURRENCES)
        sampling = _USUAL if self.is_small else _IN_GENOMES
        sampling = sampling._replace(
            most_occurrences=occurrences << bool(self.references.circles.any())
        )
        return engine_of(self.whole).chains(self.targets, queries, monitor, sampling)

    def gap_cost(self, length: int) -> int:
        """Tripled."""
        return gap_cost(self._scoring.scaled.gaps, length)

    def rectangles(
        self, aligner: Aligner, record: int, query: Encoded, corners: Indices, monitor: Monitor
    ) -> Paths:
        """Align in each row's top, bottom, left and right. A circle may be unrolled any way."""
        tops, bottoms, lefts, rights = corners.T
        if circle := self.references.circles[record]:
            tops, bottoms = tops % circle, tops % circle + bottoms - tops
        sides = (self.targets, record, tops, bottoms), (query, 0, lefts, rights)
        views = [
            Encoded((Texts(codes.data, codes.starts[k] + a, codes.starts[k] + b),), side.alphabet)
            for side, k, a, b in sides
            for codes in side.strands[:1]
        ]
        pairs = np.repeat(np.arange(len(corners)), 2).reshape(-1, 2)
        return engine_of(aligner).align_pairs(views[0], views[1], pairs, monitor)

    def placements(self, paths: Paths, pairs: Indices, lengths: Indices) -> Placements:
        """Of whole reads: with the user's scaled scores, and from the first turn of a circle."""
        clips = (paths.spans[:, 2] > 0).astype(int) + (paths.spans[:, 3] < lengths)
        scores = np.where(paths.found, (paths.scores + clips) // 3, paths.scores)
        circles = self.references.circles[pairs[:, 0]]
        spans = paths.spans - np.outer(circles * (paths.spans[:, 0] >= circles), [1, 1, 0, 0])
        return placements(replace(paths, scores=scores, spans=spans), pairs[:, 1], pairs[:, 0])

    def rescored(self, found: Placement, letters: str) -> Placement:
        """The same for a path of at most one turn that has no such score yet."""
        found = found.in_first_turn(int(self.references.circles[found.record]))
        target, query = self.references[found.record].unrolled, found.oriented(letters)
        total = (1 - self.clip) * ((found.query_start > 0) + (found.query_end < len(query)))
        total -= sum(self.gap_cost(gap.deleted + gap.inserted) for gap in found.gaps)
        rows, columns = found.paired(target, query)
        pairs = self.table.ravel().take(rows.astype(np.uint16) * len(self.table) + columns)
        return found._replace(score=(total + int(pairs.sum())) // 3)


@lru_cache(maxsize=8)
def _tripled(scoring: Scoring) -> Scoring:
    """In whole numbers, and with a letter for blanks."""
    letters = as_array(LETTERS + BLANK)
    rows = 3000 * pair_table(scoring)[np.ix_(letters, letters)]
    gaps = [(3 * start, 3 * extend) for start, extend in scoring.scaled.gaps]
    return Scoring(
        matrix=Matrix("tripled", LETTERS + BLANK, tuple(map(tuple, rows.tolist()))),
        gap_open=gaps[0][0],
        gap_extend=gaps[0][1],
        gap_open2=gaps[-1][0] if gaps[1:] else None,
        gap_extend2=gaps[-1][1] if gaps[1:] else None,
        wildcard=scoring.wildcard,
    )


def engine_of(aligner: Aligner) -> Engine:
    """Comparisons check and encode their letters once, and so go straight to the engine."""
    return setup_of(aligner).engine
