"""The letters that many reads have in one short window, where each may have errors of its own."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from pairalign.comparison.aligners import Aligners, engine_of
from pairalign.comparison.events import Event
from pairalign.comparison.intervals import Span
from pairalign.comparison.layout import laid_out
from pairalign.comparison.placement import Placement, placements
from pairalign.comparison.samples import Read
from pairalign.monitor import Monitor
from pairalign.sequences import Record

Weights: TypeAlias = NDArray[np.float64]
_Edit: TypeAlias = tuple[int, int, str]

_MOST_ROUNDS, _MOST_TRIED, _WORTH_TRYING = 12, 12, 0.2
"""An edit with this share of the votes is tried, if none has a majority."""


class Alleles:
    """Aligns them."""

    def __init__(self, aligners: Aligners, monitor: Monitor) -> None:
        self._aligners, self._monitor = aligners, monitor
        self._engine = engine_of(aligners.between)

    def aligned(self, targets: list[str], alleles: list[str]) -> list[Placement]:
        """Each from end to end, with the only target or with its own."""
        sides = self._aligners.encoded(targets, "+"), self._aligners.encoded(alleles, "+")
        pairs = np.arange(len(alleles))[:, None] % np.array([len(targets), len(alleles)])
        paths = self._engine.align_pairs(*sides, pairs, self._monitor)
        return placements(paths, pairs[:, 1]).tolist()

    def events(self, record: int, alleles: list[tuple[Span, str]]) -> list[list[Event]]:
        """Those of each allele, in the place of a stretch of the record."""
        if not alleles:
            return []
        references = self._aligners.references
        targets = [references[record].letters(*span) for span, _ in alleles]
        paths = self.aligned(targets, [letters for _, letters in alleles])
        reads = [
            Read(Record("", "", letters), "", 1, parts=(path.moved(start)._replace(record=record),))
            for ((start, _), letters), path in zip(alleles, paths, strict=True)
        ]
        found = laid_out(references, reads, [True] * len(reads))
        return [[event for event in each.events if event.kind != "missing"] for [each] in found]

    def scores(self, targets: list[str], alleles: list[str]) -> NDArray[np.int64]:
        """Indexed [target, allele], and on a scale that does not favour a long target."""
        sides = self._aligners.encoded(targets, "+"), self._aligners.encoded(alleles, "+")
        pairs = np.indices((len(targets), len(alleles))).reshape(2, -1).T
        found = self._engine.score_pairs(*sides, pairs, self._monitor).reshape(len(targets), -1)
        lengths = np.array([list(map(len, targets))]).T
        scores: NDArray[np.int64] = 2 * found - self._aligners.match * lengths
        return scores

    def consensus(self, alleles: list[str], weights: Weights) -> str:
        """Start from the commonest, or else from one of middling length, and mend it."""
        votes: Counter[str] = Counter()
        for letters, weight in zip(alleles, weights.tolist(), strict=True):
            votes[letters] += weight
        [(draft, most)] = votes.most_common(1)
        total = weights.sum()
        if 2 * most > total or len(alleles) < 3:
            return draft
        if alleles.count(draft) == 1:
            draft = sorted(alleles, key=len)[len(alleles) // 2]
        for _ in range(_MOST_ROUNDS):
            edits: Counter[_Edit] = Counter()
            for found, letters, weight in zip(
                self.aligned([draft], alleles), alleles, weights, strict=True
            ):
                edits.update(dict.fromkeys(_edits(found, draft, letters), weight))
            sure = [edit for edit, weight in edits.items() if 2 * weight > total]
            if not sure:
                tried = [
                    e
                    for e, weight in edits.most_common(_MOST_TRIED)
                    if weight >= _WORTH_TRYING * total
                ]
                totals = (
                    self.scores([draft, *(_edited(draft, [e]) for e in tried)], alleles) @ weights
                )
                sure = [tried[k] for k in np.argsort(-totals[1:]) if totals[k + 1] > totals[0]]
            if not sure:
                break
            draft = _edited(draft, sure)
        return draft


def _edits(found: Placement, draft: str, letters: str) -> Iterator[_Edit]:
    for row, column, deleted, inserted in found.gaps:
        yield row, row + deleted, letters[column : column + inserted]
    for row, column, size in found.diagonals():
        pairs = enumerate(
            zip(draft[row : row + size], letters[column : column + size], strict=True), row
        )
        yield from ((at, at + 1, new) for at, (old, new) in pairs if old != new != "N")


def _edited(draft: str, edits: Sequence[_Edit]) -> str:
    """Of edits that lie close together only the first is made, since they may be rivals."""
    apart: list[_Edit] = []
    for edit in edits:
        if all(edit[0] > other[1] + 4 or other[0] > edit[1] + 4 for other in apart):
            apart.append(edit)
    for start, end, letters in sorted(apart, reverse=True):
        draft = draft[:start] + letters + draft[end:]
    return draft
