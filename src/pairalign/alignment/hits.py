"""`Hits`: what a search finds, as columns. A `Hit` is the view of one row."""

from typing import Any, NamedTuple, Self, cast

import numpy as np
from numpy.typing import NDArray

from pairalign.alignment import Alignment, Chance, Hit, Significance
from pairalign.alignment.batch import AlignmentBatch
from pairalign.alignment.paths import Paths
from pairalign.alignment.translated import TranslatedHit
from pairalign.packed import Indices, Sequences, Which
from pairalign.scoring.translation import FRAMES
from pairalign.sequences import Record


class Origins(NamedTuple):
    """What each hit has beside its alignment."""

    target_index: Indices
    ties_left_out: Indices
    evalue: NDArray[np.object_]
    """None until it has been worked out."""


class Hits(AlignmentBatch):
    """The rows come by query, and then in the order of `search`."""

    origins: Origins
    chance: Chance | Significance
    dna: tuple[int, Sequences] | None = None
    """In a translated search: the side that holds frames, and the DNA that they are of."""

    def take(self, which: Which) -> Self:
        taken = super().take(which)
        taken.origins = Origins._make(column[which] for column in self.origins)
        taken.chance, taken.dna = self.chance, self.dna
        return taken

    def tolist(self) -> list[Hit]:  # type: ignore[override]
        alignments, indices = super().tolist(), self.origins.target_index.tolist()
        if self.dna is None:
            hits = [Hit(a, k, self.chance) for a, k in zip(alignments, indices, strict=True)]
        else:
            side, dna = self.dna
            sources, frames = np.divmod(self.pairs[:, side], len(FRAMES))
            rows = zip(alignments, indices, dna.objects(sources), frames.tolist(), strict=True)
            hits = [self._translated(side, *row) for row in rows]
        ties, evalues = self.origins.ties_left_out.tolist(), self.origins.evalue.tolist()
        for hit, tied, evalue in zip(hits, ties, evalues, strict=True):
            hit._ties_left_out, hit._evalue = tied, evalue
        return hits

    @property
    def query_index(self) -> Indices:
        """The position of each row's query among those searched for."""
        return self.pairs[:, 1] // (len(FRAMES) if self.dna and self.dna[0] else 1)

    @property
    def firsts(self) -> Indices:
        """The row of the best hit of each query that has one."""
        return np.flatnonzero(np.diff(self.query_index, prepend=-1))

    def by_query(self, count: int) -> list[list[Hit]]:
        """The hits of each of the `count` queries."""
        bounds = self.query_index.searchsorted(np.arange(count + 1)).tolist()
        hits = self.tolist()
        return [hits[bounds[k] : bounds[k + 1]] for k in range(count)]

    def within(self, evalue: float) -> Self:
        """Those that chance would give at most so often."""
        self.origins.evalue[:] = [cast(Hit, hit).evalue for hit in self]
        return self.take(self.origins.evalue <= evalue)

    def in_best_targets(self, top: int) -> tuple[Self, int]:
        """Of a search for one target more than `top`: the rest, and how many queries had it."""
        queries, scores = self.query_index, self.paths.scores
        firsts = queries.searchsorted(queries)
        is_new = np.diff(self.origins.target_index, prepend=-1) != 0
        is_new[firsts] = True
        ranks = np.cumsum(is_new) - np.cumsum(is_new)[firsts]
        is_extra, is_best = is_new & (ranks == top), scores == scores[firsts]
        kept = self.take(ranks < top)
        ties_too = is_best & np.isin(queries, queries[is_extra & is_best])
        kept.origins.ties_left_out[:] += ties_too[ranks < top]
        return kept, int(is_extra.sum())

    def with_unaligned(self) -> AlignmentBatch:
        """The alignments alone, and a row without one for each query that has no hit."""
        counts = np.bincount(self.query_index, minlength=len(self.queries))
        queries = np.arange(len(counts)).repeat(np.maximum(counts, 1))
        has_hit = counts[queries] > 0
        pairs = np.column_stack((0 * queries, queries))
        pairs[has_hit] = self.pairs
        paths = Paths.absent(len(pairs)).replaced(has_hit, self.paths)
        return AlignmentBatch(self.targets, self.queries, pairs, paths, self.scoring, self.mode)

    def _translated(
        self, side: int, found: Alignment, index: int, dna: str | Record, frame: int
    ) -> Hit:
        """The frame goes by the name of its DNA."""
        state: list[Any] = list(found._state())
        if isinstance(dna, Record):
            state[side] = Record(dna.id, dna.description, state[side])
        role = "query" if side else "target"
        return TranslatedHit(Alignment(*state), index, self.chance, role, dna, FRAMES[frame])
