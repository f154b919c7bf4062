"""Exact matches that every optimal alignment must contain, and the proof that it must.

Cut the query into pieces of one length. An alignment's *loss* is how far it falls short of a match
for every letter. It loses at least a fixed `unit` in each piece that it does not pair, whole, with
an equal stretch of the target. A piece *counts* if it is plain ACGT, and the target has no copy of
it on either strand, or just the one copy that a guessed alignment uses. The latter are *anchors*.

Take any alignment that misses some anchor. From the anchor before that it shares with the guess to
the one after, it loses a unit for every piece that counts. If the guess loses less there, putting
the guess's stretch in its place gives a better alignment. So an anchor is *proven* if the guess
loses less than that between every two anchors on either side of it. A stretch may also run on past
the query's end and round to its start: both ends are then replaced at once, which keeps the
alignment within one turn of a circle. A poor guess proves less, and never changes the answer.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int64]

_RARITY = 64
"""Pieces are so long that about one in this many has a copy by chance. Shorter ones prove more."""

_LOOK_BACK = 24
"""How many runs of copies before it a run may follow in the guess."""

_DIGITS = bytes(b"ACGT".find(byte) % 5 for byte in range(256))
_NOWHERE, _REPEATED, _OTHER_STRAND = -1, -2, -3


class Anchors(NamedTuple):
    """Pieces of the query, in order, each with the start of its only copy in the target."""

    pieces: Integers
    copies: Integers
    counted: Integers
    """How many pieces that count lie before each anchor and after the one before it; then the
    same for the query's end."""


class Words:
    """Where each word of a target lies."""

    def __init__(self, target: str, circular: bool) -> None:
        self.length = length = ((2 * _RARITY * len(target)).bit_length() + 1) // 2
        self._circle = len(target) if circular else 0
        text = target + (target * length)[: length - 1] if circular else target
        digits = _digits(text)
        count = max(len(digits) - length + 1, 0)
        # The last word is larger than any, so that a search always ends on one.
        words = np.zeros(2 * count + 1, np.int64)
        forward, backward, odd = words[:count], words[count:-1], np.zeros(count, bool)
        for offset in range(length):
            column = digits[offset : offset + count]
            forward <<= 2
            forward |= digits[length - 1 - offset :][:count] & 3
            backward <<= 2
            backward |= ~column & 3
            odd |= column > 3
        forward[odd] = backward[odd] = words[-1] = 4**length
        self._places = np.argsort(words)
        words.sort()
        self._words = words
        self._places[self._places >= count] = _OTHER_STRAND
        self._places[:-1][words[1:] == words[:-1]] = _REPEATED  # A search finds the first copy.
        self._weights = 4 ** np.arange(length, dtype=np.int64)

    def find(self, query: str) -> Integers:
        """For each piece the start of its only copy, or a negative number that says why not."""
        digits = _digits(query[: len(query) - len(query) % self.length])
        words = (digits & 3).reshape(-1, self.length) @ self._weights
        order = np.argsort(words)  # Searching in order is kinder to the cache.
        at = np.empty_like(order)
        at[order] = np.searchsorted(self._words, words[order])
        places = np.where(self._words[at] == words, self._places[at], _NOWHERE)
        places[np.flatnonzero(digits > 3) // self.length] = _REPEATED  # Neither kind counts.
        return places

    @staticmethod
    def favour_other_strand(places: Integers) -> bool:
        """Whether more of what `find` gave lies on the minus strand."""
        return bool(np.count_nonzero(places == _OTHER_STRAND) > np.count_nonzero(places >= 0))

    def chain(self, places: Integers, gap_cost: Callable[[int], float]) -> Anchors:
        """Guess which copies the alignment uses. `gap_cost` is in matches.

        On a circle the copies lie within one turn, which starts in the second turn.
        """
        pieces = np.flatnonzero(places >= 0)
        copies = places[pieces]
        if len(pieces):
            pieces, copies = self._best_runs(pieces, copies, gap_cost)
            apart = np.ones(len(pieces), bool)
            apart[1:] = copies[1:] >= np.maximum.accumulate(copies)[:-1] + self.length
            if self._circle:
                copies += self._circle - copies[0] // self._circle * self._circle
                apart &= copies + self.length <= copies[0] + self._circle
            pieces, copies = pieces[apart], copies[apart]
        absent = np.flatnonzero(places == _NOWHERE)
        counted = np.bincount(np.searchsorted(pieces, absent), minlength=len(pieces) + 1)
        return Anchors(pieces, copies, counted)

    def _best_runs(
        self, pieces: Integers, copies: Integers, gap_cost: Callable[[int], float]
    ) -> tuple[Integers, Integers]:
        """The best chain of runs of copies on one diagonal, with a circle unrolled."""
        length, circle = self.length, self._circle
        diagonals = copies - pieces * length
        if circle:
            diagonals %= circle
        edges = _edges(diagonals)
        sizes = np.diff(edges)
        if sizes.min() == 1 < sizes.max():  # A copy that is alone on its diagonal may be chance.
            kept = np.repeat(sizes > 1, sizes)
            pieces, diagonals = pieces[kept], diagonals[kept]
            sizes = np.diff(edges := _edges(diagonals))
        firsts, lasts = pieces[edges[:-1]] * length, (pieces[edges[1:] - 1] + 1) * length
        levels = diagonals[edges[:-1]]
        if circle:
            largest = int(sizes.argmax())
            turns = (firsts + levels - firsts[largest] - levels[largest]) // circle
            levels -= circle * (turns + (np.arange(len(sizes)) < largest))
        starts, ends, level = (firsts + levels).tolist(), (lasts + levels).tolist(), levels.tolist()
        worth: list[float] = []
        before: list[int] = []
        best = 0
        for run, size in enumerate(sizes.tolist()):
            gain, follows = 0.0, -1
            for other in {*range(max(run - _LOOK_BACK, 0), run), best} - {run}:
                overlap = max(ends[other] - starts[run], 0)
                value = worth[other] - overlap - gap_cost(abs(level[run] - level[other]))
                if value > gain and ends[other] < ends[run]:
                    gain, follows = value, other
            worth.append(gain + size * length)
            before.append(follows)
            best = run if worth[run] > worth[best] else best
        chosen = np.zeros(len(sizes), bool)
        while best >= 0:
            chosen[best], best = True, before[best]
        kept = np.repeat(chosen, sizes)
        return pieces[kept], (pieces * length + np.repeat(levels, sizes))[kept]


def proven(anchors: Anchors, losses: Integers, unit: int) -> NDArray[np.bool_]:
    """Which anchors every optimal alignment has. The guess has `losses` round and between them."""
    margins = (anchors.counted + 1) * unit - losses
    # Between anchors a and b a rival loses at least ahead[b] - ahead[a] - unit more than the guess.
    ahead = np.cumsum(margins[:-1])
    turn = ahead[-1] + margins[-1] - unit
    before = np.maximum.accumulate(np.concatenate([[ahead.max() - turn], ahead[:-1]]))
    after = np.minimum.accumulate(np.concatenate([[ahead.min() + turn], ahead[:0:-1]]))[::-1]
    result: NDArray[np.bool_] = (after - before > unit) & (turn > 0)
    return result


def _digits(letters: str) -> NDArray[np.uint8]:
    """A, C, G and T as 0 to 3, and anything else as 4."""
    return np.frombuffer(letters.encode().translate(_DIGITS), np.uint8)


def _edges(values: Integers) -> Integers:
    """Where each run of equal values starts, and where the last ends."""
    return np.concatenate([[0], np.flatnonzero(values[1:] != values[:-1]) + 1, [len(values)]])
