"""Whether a query would fit far better on its other strand, or with its start moved round a circle.

A few probes, short stretches of the query, are placed in the target by edit distance, which costs
far less than a second alignment. A pair whose alignment already holds them costs nothing more.
"""

import math
from collections import Counter
from collections.abc import Iterable
from itertools import islice, pairwise
from typing import NamedTuple

import numpy as np

from pairalign.alignment import Alignment
from pairalign.alignment.batch import AlignmentBatch
from pairalign.compiled import HAS_CORE
from pairalign.packed import Sequences
from pairalign.sequences import Record, first_non_nucleotide, judge_alphabet, letters_of

_PROBES, _PROBE = 8, 100
_MOST_EDITS = 0.3
"""For each letter of a probe that fits. Unrelated DNA needs about 0.45."""
_SPARE_LETTERS = 6
"""Letters that a probe must have beyond those that chance would match in such a target."""
_MOST_CELLS = 5e9 if HAS_CORE else 1e7
"""The work that all of a command's probes may take: some hundredths of a second."""
_MOST_SITES = 2000
_FAMILIES, _MOST_RECORDS = 8, 200
_LONG, _GOOD = 100_000, 0.9
"""An alignment this long, with this share of matches, is not even looked through."""


class Better(NamedTuple):
    """What would make the query fit."""

    other_strand: bool
    rotated: bool


class Prober:
    """Looks at pairs until its allowance of work is spent."""

    def __init__(self) -> None:
        self._cells = _MOST_CELLS

    def better(self, target: str, query: str, found: Alignment | None) -> Better | None:
        """`found` is the alignment that the pair was given, if any."""
        size = min(_PROBE, len(query))
        starts = _starts(len(query) - size)
        count = len(starts)
        allowed = _allowed_edits(size, len(target))
        if allowed < 0 or (cells := 2 * count * size * len(target)) > self._cells:
            return None
        # A batch counts the columns of a long alignment many times quicker.
        if found and _LONG <= _GOOD * len(query) <= AlignmentBatch.of([found]).matches[0]:
            return None
        lost = _lost(found, starts, size, _MOST_EDITS * size)
        if not any(lost) or not (_is_dna(target) and _is_dna(query)):
            return None
        self._cells -= cells
        same, other = _places(target, [query[at : at + size] for at in starts], int(allowed))
        if found and found.strand == "-":
            same, other = other, same
        if _fitting(other) > 2 * _fitting(same) and 4 * _fitting(other) >= sum(lost):
            return Better(True, _goes_round(other, starts, [True] * count, len(target)))
        return Better(False, True) if _goes_round(same, starts, lost, len(target)) else None


def reaches_an_end(found: Alignment) -> bool:
    """Of its target, or nearly, as the best part of a query that goes round a circle does."""
    return min(found.target_start, len(found.target) - found.target_end) <= _PROBE


def on_other_strand(sequences: Sequences) -> list[int]:
    """The records that lie on the other strand from most of their relatives.

    One record's probes are sought in the rest, then those of one that they missed, and so on.
    """
    left, cells = np.arange(len(sequences)), _MOST_CELLS
    for _ in range(_FAMILIES):
        if len(left) < 2:
            break
        first, left = int(left[0]), left[1:]
        letters = letters_of(sequences[first])
        size = min(_PROBE, len(letters))
        probes = [letters[at : at + size] for at in _starts(len(letters) - size)]
        costs = np.cumsum(sequences.lengths[left]) * (2.0 * size * len(probes))
        tried = left[costs <= cells][:_MOST_RECORDS]
        others = {k: text for k in tried.tolist() if _is_dna(text := letters_of(sequences[k]))}
        allowed = _allowed_edits(size, sum(map(len, others.values())))
        if allowed < 0 or not others or not _is_dna(letters):
            continue
        cells -= costs[len(tried) - 1]
        targets = [Record(str(k), "", text) for k, text in others.items()]
        fits = {(s.target_id, s.strand, s.query_id) for s in _sites(targets, probes, int(allowed))}
        counts = Counter((int(record), strand) for record, strand, _ in fits)
        same = [first, *(k for k in others if counts[k, "+"] > 2 * counts[k, "-"])]
        if flipped := [k for k in others if counts[k, "-"] > 2 * counts[k, "+"]]:
            return min(flipped, same, key=len)
        left = np.setdiff1d(left, same)
    return []


def _allowed_edits(size: int, letters: int) -> float:
    """For a probe of that size, sought among so many letters."""
    return _MOST_EDITS * (size - math.log(letters + 1, 4) - _SPARE_LETTERS)


def _starts(last: int) -> list[int]:
    """Evenly spread, with more near the ends, where a small rotation shows."""
    even = np.linspace(0, last, min(_PROBES, -(-last // _PROBE) + 1)).astype(int).tolist()
    near = [at for at in (_PROBE, 3 * _PROBE) if at + _PROBE < last / (_PROBES - 1)]
    return sorted([*even, *near, *(last - at for at in near)])


def _is_dna(letters: str) -> bool:
    return judge_alphabet(letters).name == "dna" and first_non_nucleotide(letters) is None


def _lost(found: Alignment | None, starts: list[int], size: int, allowed: float) -> list[bool]:
    """Which probes of the aligned strand of the query the alignment does not hold in one place."""
    if found is None:
        return [True] * len(starts)
    at = found.query_start if found.strand == "+" else len(found.query) - found.query_end
    edits = np.ones(len(found.query) + 1, np.int32)
    for length, operation in found.operations:
        if operation == "D":
            edits[max(at - 1, 0)] += min(length, _PROBE // 10) * (0 < at < len(found.query))
            continue
        edits[at : at + length] = operation != "="
        at += length
    return [int(edits[start : start + size].sum()) > allowed for start in starts]


def _sites(targets: list[Record], probes: list[str], allowed: int) -> Iterable[Alignment]:
    """Where the probes fit. Each is named by its index."""
    from pairalign import locate

    # An ambiguity code fits anywhere, and a run of one letter in many places.
    plain = [
        Record(str(k), "", probe)
        for k, probe in enumerate(map(str.upper, probes))
        if set(probe) <= set("ACGTU") and len(set(probe)) > 1
    ]
    return islice(locate(targets, plain, allowed, threads=1), _MOST_SITES) if plain else ()


def _places(target: str, probes: list[str], allowed: int) -> list[list[int | None]]:
    """On each strand of the query, where each of its probes fits best, in that strand's order."""
    sites = _sites([Record("", "", target)], probes, allowed)
    best = {
        (site.strand, int(site.query_id)): site.target_start
        for site in sorted(sites, key=lambda site: (site.score, -site.target_start))
    }
    order = range(len(probes))
    return [[best.get(("+", k)) for k in order], [best.get(("-", k)) for k in reversed(order)]]


def _fitting(places: list[int | None]) -> int:
    return len(places) - places.count(None)


def _goes_round(places: list[int | None], starts: list[int], lost: list[bool], turn: int) -> bool:
    """Whether the probes are in order but for one step, from the target's end to its start."""
    placed = [(at, starts[k], lost[k]) for k, at in enumerate(places) if at is not None]
    steps = [(b[0] - a[0], b[1] - a[1], a[2] or b[2]) for a, b in pairwise(placed)]
    match [step for step in steps if step[0] < 0]:
        case [(in_target, in_query, True)]:
            return abs(in_target + turn - in_query) <= _PROBE + (turn + in_query) / 20
    return False
