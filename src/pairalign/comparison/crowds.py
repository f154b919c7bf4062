"""Stretches where a sample has other letters altogether, as after a swapped insert or an inversion.

The optimal alignment pairs what letters it can there, and so lists many changes that never
happened. The text and the plot show such a crowd as one replacement, and the tables warn of it.
"""

from collections.abc import Iterator, Sequence

from pairalign.comparison.changes import MUTATIONS, Change
from pairalign.comparison.letters import USUAL_SCORING
from pairalign.comparison.reference import Reference
from pairalign.scoring.scaled import gap_cost

REPLACEMENT = "replacement"

_USUAL = USUAL_SCORING.scaled
_DEAREST_GAP = 20
"""The usual scores, but capped, so that a long gap makes no crowd of its neighbours."""
_FEWEST_CHANGES, _GAP_COUNTS_AS = 20, 5
"""Some substitutions in a row may well be meant, as in a few new codons. A row of gaps is not."""
_APART = 16
"""So many letters without a change end a crowd."""


def crowds(changes: Sequence[Change]) -> Iterator[slice]:
    """The runs of many close changes that lose more than the matches between them earn."""
    first = last = reached = matches = loss = count = 0
    for index, change in enumerate([*changes, Change("uncovered")]):
        start, end = change.span
        matches, reached = matches + start - reached, end
        if matches >= _APART or change.kind in ("uncovered", "unaligned"):
            if count >= _FEWEST_CHANGES and loss > 0:
                yield slice(first, last)
            count = 0
        if change.kind in MUTATIONS:
            first, loss = (first, loss - _USUAL.match * matches) if count else (index, 0)
            gap = abs(len(change.observed) - len(change.reference))
            loss += min(gap_cost(_USUAL.gaps, gap), _DEAREST_GAP) if gap else -_USUAL.mismatch
            count, last, matches = count + (_GAP_COUNTS_AS if gap else 1), index + 1, 0


def folded(reference: Reference, changes: Sequence[Change]) -> list[Change]:
    """The changes, with a `REPLACEMENT` in the place of each crowd."""
    shown = list(changes)
    for crowd in reversed(list(crowds(changes))):
        shown[crowd] = [_replacement(reference.sequence, changes[crowd])]
    return shown


def _replacement(target: str, crowd: Sequence[Change]) -> Change:
    first = reached = crowd[0].span[0]
    parts = []
    effects: dict[str, str | None] = {}
    for change in crowd:
        start, end = change.span
        unknown = "N" * (end - start) * (change.kind == "missing")
        parts += [target[reached:start], change.observed or unknown]
        reached = end
        for name, effect in zip(change.features, change.protein_changes, strict=True):
            effects[name] = "altered" if effect else effects.get(name)
    letters = "".join(parts)
    return Change(
        REPLACEMENT,
        first + 1,
        reached,
        target[first:reached],
        letters,
        f"{first + 1}_{reached}delins{letters}",
        tuple(effects),
        tuple(effects.values()),
    )
