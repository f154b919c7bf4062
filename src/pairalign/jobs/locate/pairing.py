"""Products: each site on the plus strand with each on the minus strand that it faces."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from pairalign.alignment.product import Products
from pairalign.engines.parallel import blocks
from pairalign.engines.sites import Sites
from pairalign.errors import unknown, whole_number
from pairalign.jobs.locate.patterns import Patterns
from pairalign.jobs.locate.scan import Found
from pairalign.limits import MAX_SEQUENCE_LENGTH
from pairalign.modes import STRANDS
from pairalign.packed import Indices

DEFAULT_MAX_PRODUCT = 10_000

_IS_FIRST_TURN = np.array([[True], [False], [False]])
"""A site that crosses a circle's origin may face one that lies past the origin once more."""
_STRIDE = 8 * MAX_SEQUENCE_LENGTH
"""Between targets, when all their positions are put in one order."""
_ROWS_AT_ONCE = 1 << 15
_FEWEST_PAIRED = 256
"""Sites. A round of pairing takes about as long for one."""


class Pairing:
    """Pairs sites as they stream past. It holds only those within one product's reach."""

    def __init__(
        self, patterns: Patterns, max_product: int, strand: str, tubes: Indices | None = None
    ) -> None:
        """`patterns` are on both strands, and `strand` is that of the forward primer.

        Primers pair only if their `tubes` are equal. By default all are in one.
        """
        if strand not in STRANDS:
            raise unknown("strand", strand, STRANDS)
        self._patterns, self._strands = patterns, STRANDS[strand]
        self.tubes = np.zeros(len(patterns.given), np.int64) if tubes is None else tubes
        self.most = min(whole_number("max_product", max_product, 1), _STRIDE // 2)

    def products(self, found: Iterable[Found]) -> Iterator[Products]:
        """By target, and then in the order of the plus and of the minus site."""
        held = None
        for new in found:
            if held and held.targets is new.targets:
                new = new._replace(sites=Sites.joined([held.sites, new.sites]))
            elif held:
                yield from self._paired(held, True)
            if len(new.sites.starts) < _FEWEST_PAIRED:
                held = new
                continue
            # Only the last target may have more sites, and they start no earlier than its last.
            sites, last = new.sites, new.sites.targets[-1]
            is_open = (sites.targets == last) & (sites.starts + self.most > sites.starts[-1])
            yield from self._paired(new, ~is_open)
            if new.circular[last]:
                is_early = (sites.targets == last) & (sites.starts < self.most)
                is_open |= is_early & self._patterns.reverse[sites.patterns]
            held = new._replace(sites=sites.take(is_open))
        if held:
            yield from self._paired(held, True)

    def _paired(self, found: Found, is_due: NDArray[np.bool_] | bool) -> Iterator[Products]:
        """The products of the plus sites that are due."""
        sites, patterns = found.sites, self._patterns
        is_minus, queries = patterns.reverse[sites.patterns], patterns.queries[sites.patterns]
        if not (len(plus := (~is_minus & is_due).nonzero()[0]) and is_minus.any()):
            return
        sizes, is_circle = found.targets.lengths[sites.targets], found.circular[sites.targets]
        origins = _STRIDE * sites.targets
        # Each minus site of a circle comes again in each later turn.
        turns, minus = (is_minus & (is_circle | _IS_FIRST_TURN)).nonzero()
        shifts = turns * sizes[minus]
        places = (origins + sites.starts)[minus] + shifts
        order = places.argsort(kind="stable")
        minus, shifts, places = minus[order], shifts[order], places[order]

        furthest = np.minimum(sites.starts + self.most, sites.ends + sizes)
        firsts = places.searchsorted((origins + sites.ends)[plus])
        stops = np.maximum(places.searchsorted((origins + furthest)[plus]), firsts)
        batch = patterns.batch(found.targets, sites)
        for pairs in blocks.grid(firsts, stops):
            left, right = plus[pairs[:, 0]], minus[pairs[:, 1]]
            starts, ends = sites.starts[left], sites.ends[right] + shifts[pairs[:, 1]]
            is_flipped = queries[right] < queries[left]
            is_wanted = np.where(is_flipped, "-" in self._strands, "+" in self._strands)
            is_wanted &= self.tubes[queries[left]] == self.tubes[queries[right]]
            kept = (is_wanted & (ends - starts <= self.most)).nonzero()[0]
            forward, reverse = np.where(is_flipped, (right, left), (left, right))
            for first in range(0, len(kept), _ROWS_AT_ONCE):
                rows = kept[first : first + _ROWS_AT_ONCE]
                yield Products(
                    batch.take(forward[rows]), batch.take(reverse[rows]), starts[rows], ends[rows]
                )
