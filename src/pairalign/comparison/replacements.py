"""Stretches where a sample has other letters altogether, as after a swapped insert.

The optimal alignment pairs what letters it can there, and so lists many changes that never
happened. The text and the plot show such a dense region as one replacement; the tables warn of it.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise, repeat

import numpy as np
from numpy.typing import NDArray

from pairalign.comparison.changes import GAPS, MUTATIONS, REARRANGEMENTS, Change, Changes
from pairalign.comparison.consequences import ALTERED, gravest_first
from pairalign.comparison.letters import USUAL_SCORING
from pairalign.comparison.reference import Reference
from pairalign.scoring.scaled import gap_cost

REPLACEMENT, CANCELLING = "replacement", "cancelling"
_FOLDED = (*MUTATIONS, "mixed", "missing")

_USUAL = USUAL_SCORING.scaled
_DEAREST_GAP = 20
"""The usual scores, but capped, so that a long gap makes no dense region of its neighbours."""
_FEWEST_CHANGES, _COUNTS = 20, {"substitution": 1, "insertion": 5, "deletion": 5}
"""Some substitutions in a row may well be meant, as in a few new codons. A row of gaps is not."""
_MOST_AT_ODDS = 0.1
"""If more of its mixed changes overlap, a region has several replacements, and is left as it is."""
_APART, _ENDING = 16, ("uncovered", "unaligned", *REARRANGEMENTS)
"""So many letters without a change end a dense region, as do these."""


def may_be_dense(rows: Changes) -> NDArray[np.bool_]:
    """A quick test for a block: which rows lie among enough close changes."""
    counts = np.fromiter(map(_COUNTS.get, rows.kind.tolist(), repeat(0)), int)
    positions, ends = (np.where(each.astype(bool), each, 0) for each in (rows.position, rows.end))
    # No row starts earlier than this, and so there are at least these matches.
    matches = np.cumsum(positions - 1 - np.roll(ends, 1))[counts > 0]
    is_first = np.diff(rows.owner[counts > 0], prepend=-1) > 0
    runs = np.cumsum(is_first | (np.diff(matches, prepend=0) >= _APART))
    counts[counts > 0] = np.bincount(runs, counts[counts > 0])[runs]
    return counts >= _FEWEST_CHANGES


def dense_regions(changes: Sequence[Change]) -> Iterator[slice]:
    """The runs of many close changes that lose more than the matches between them earn."""
    first = last = reached = matches = loss = count = 0
    for index, change in enumerate([*changes, Change("uncovered")]):
        (start, end), shape = change.span, change.shape
        matches += start - reached
        reached = start if shape == "inversion" else end  # The changes inside it follow.
        if matches >= _APART or shape in _ENDING:
            if count >= _FEWEST_CHANGES and loss > 0:
                yield slice(first, last)
            count = 0
        if weight := _COUNTS.get(change.kind):
            first, loss = (first, loss - _USUAL.match * matches) if count else (index, 0)
            gap = abs(len(change.observed) - len(change.reference))
            loss += min(gap_cost(_USUAL.gaps, gap), _DEAREST_GAP) if gap else -_USUAL.mismatch
            count, last, matches = count + weight, index + 1, 0


def folded(reference: Reference, changes: Sequence[Change]) -> list[Change]:
    """The changes, with one in the place of each dense region, and of gaps that cancel."""
    shown = list(changes)
    for region in reversed(list(dense_regions(changes))):
        whole = _replacement(reference.sequence, changes[region], REPLACEMENT)
        names = tuple("altered" if effect else None for effect in whole.protein_changes)
        consequences = tuple((ALTERED,) * bool(name) for name in names)
        shown[region] = [whole._replace(protein_changes=names).having(consequences=consequences)]
    plain = as_if_unmixed(shown)
    for region in reversed(list(dense_regions(plain)) if plain is not shown else []):
        rows = plain[region]
        at_odds = sum(a.span[1] > b.span[0] for a, b in pairwise(rows)) / len(rows)
        if at_odds <= _MOST_AT_ODDS and all(c.kind in ("mixed", "missing") for c in shown[region]):
            [(said, _)] = Counter(row.doubt for row in rows).most_common(1)
            whole = _replacement(reference.sequence, rows, "mixed")
            whole = whole._replace(protein_changes=(None,) * len(whole.features), doubt=said)
            shown[region] = [whole.having(mixed_kind=REPLACEMENT)]
    for group in reversed(list(_cancelling(shown))):
        shown[group] = [_replacement(reference.sequence, shown[group], CANCELLING)]
    return shown


def as_if_unmixed(changes: list[Change]) -> list[Change]:
    """What only some reads or copies have, as plain changes, if there are gaps among it."""
    return list(map(_unmixed, changes)) if any(row.mixed_kind for row in changes) else changes


def _unmixed(change: Change) -> Change:
    if change.mixed_kind in GAPS:
        return change._replace(kind=change.mixed_kind)
    letter, _, said = (change.doubt or "").partition(" in ")
    if change.kind == "mixed" and len(letter) == 1:
        return change._replace(kind="substitution", observed=letter, doubt=f"in {said}")
    return change


def _cancelling(changes: Sequence[Change]) -> Iterator[slice]:
    first = 0
    while first < len(changes):
        last, end = first + 1, (changes[first].cancelling or (0, -1))[1]
        while last < len(changes) and changes[last].span[1] <= end:
            end = max(end, (changes[last].cancelling or (0, 0))[1])
            last += 1
        if last - first > 1 and all(c.shape == c.kind in _FOLDED for c in changes[first:last]):
            yield slice(first, last)
        first = last


def _replacement(target: str, changes: Sequence[Change], kind: str) -> Change:
    first = reached = changes[0].span[0]
    parts = []
    for change in changes:
        start, end = change.span
        unknown = "N" * (end - start) * (change.kind == "missing")
        parts += [target[reached:start], change.observed or unknown]
        reached = end
    letters = "".join(parts)
    name = f"{first + 1}" + f"_{reached}" * (reached > first + 1) + f"delins{letters}"
    return with_effects_of(
        Change(kind, first + 1, reached, target[first:reached], letters, name), changes
    )


def with_effects_of(change: Change, parts: Sequence[Change]) -> Change:
    """A change that stands for several, with all their features and protein changes."""
    names: dict[str, dict[str, None]] = defaultdict(dict)
    terms: dict[str, list[str]] = defaultdict(list)
    for feature, effect, consequences in (each for part in parts for each in part.effects()):
        names[feature].update({effect: None} if effect else {})
        terms[feature] += consequences
    effects = tuple(";".join(some) or None for some in names.values())
    change = change._replace(features=tuple(names), protein_changes=effects)
    return change.having(consequences=tuple(map(gravest_first, terms.values())))
