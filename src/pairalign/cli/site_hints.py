"""What `locate` has to say of where barcodes lie, and of primers that give no product."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pairalign.alignment.batch import AlignmentBatch
from pairalign.files.escape import clipped
from pairalign.jobs.locate.pairing import Pairing
from pairalign.jobs.locate.patterns import Patterns
from pairalign.jobs.locate.scan import Found
from pairalign.packed import Indices

_RECORDS_LOOKED_AT = 100_000
_FEWEST_RECORDS = 8
_FEWEST_STRAYS = 0.01
_SPREADS = 3
"""The usual sites lie no further past their median than this many times the quartile is before."""

_SITES_LOOKED_AT = 20_000
_PRIMERS_EXPLAINED = 10


class Ends:
    """Watches how far each record's best site lies from its two ends."""

    def __init__(self, limit: int) -> None:
        self._limit, self._count = limit, 0
        self._parts: list[Indices] = []

    def add(self, best: AlignmentBatch) -> None:
        if self._count < _RECORDS_LOOKED_AT:
            sizes = best.side("target").lengths
            self._parts.append(np.array([best.target_end, sizes - best.target_start, sizes]))
            self._count += len(best)

    def hints(self) -> Iterator[str]:
        """If most lie at one end and some do not, the region that would leave those out."""
        if self._count < _FEWEST_RECORDS:
            return
        *sides, sizes = np.concatenate(self._parts, axis=1)[:, :_RECORDS_LOOKED_AT]
        for at_end, depths in enumerate(sides):
            quartile, median = np.sort(depths)[[len(depths) // 4, len(depths) // 2]]
            is_near = depths <= median + _SPREADS * (median - quartile) + self._limit
            width, strays = int(depths[is_near].max()), int((~is_near).sum())
            # Reads of either strand have their barcodes at both ends.
            opposite = int((sides[not at_end][~is_near] <= width).sum())
            is_at_one_end = 2 * width <= sizes.mean() and 2 * opposite < strays
            if is_at_one_end and strays >= _FEWEST_STRAYS * len(depths):
                which, region = ("last", f"-{width}:-1") if at_end else ("first", f"1:{width}")
                yield (
                    f"most best sites lie in a record's {which} {width:,} letters, but {strays:,} "
                    f"of {len(depths):,} do not, and may be chance; --region {region} searches "
                    "only there"
                )


class _Site(NamedTuple):
    primer: str
    start: int
    end: int
    is_minus: bool

    def __str__(self) -> str:
        return f"{self.primer} at {self.start + 1:,} on {'+-'[self.is_minus]}"


class Unpaired:
    """Keeps the first sites, to show why a primer that has some gives no product."""

    def __init__(self, patterns: Patterns, pairing: Pairing) -> None:
        self._patterns, self._max_product, self._tubes = patterns, pairing.most, pairing.tubes
        self._rows: list[Indices] = []
        """The record, pattern, start and end of each site."""
        self._records: list[tuple[str, int, bool]] = []
        """The name and length of each, and whether it is a circle."""
        self._last: tuple[object, int] = None, 0
        self._count = 0

    def add(self, found: Found) -> None:
        targets, sites, circular = found
        room = _SITES_LOOKED_AT - self._count
        self._count += len(sites.starts)
        if room <= 0:
            return
        used, records = np.unique(sites.targets[:room], return_inverse=True)
        if self._last == (targets, used[0]):
            self._records.pop()
        self._last = targets, used[-1]
        columns = sites.patterns[:room], sites.starts[:room], sites.ends[:room]
        self._rows.append(np.array([len(self._records) + records, *columns]))
        ids = targets.take(used).labels("ids")
        names = ids.tolist() if ids else ["the target"] * len(used)
        self._records += zip(names, targets.lengths[used].tolist(), circular[used], strict=True)

    def notes(self, primers: list[int], names: list[str]) -> Iterator[str]:
        """Why these primers, each of which has a site, are in no product."""
        waiting = dict.fromkeys(primers)
        for primer in primers[:_PRIMERS_EXPLAINED]:
            if primer in waiting and (found := self._cause(primer, primers, names)):
                partner, text = found
                del waiting[primer]
                waiting.pop(partner, None)
                first, second = (names[each] for each in sorted((primer, partner)))
                yield f"No product of {first} and {second}: {text}."
        if waiting:
            cause = "no other primer has a facing site within --max-product"
            if self._count <= _SITES_LOOKED_AT and len(primers) <= _PRIMERS_EXPLAINED:
                cause = "no other primer has a site in the same record"
            if len(names) == 1:
                cause = "its own sites do not face each other; give a second primer"
            yield f"No product of {', '.join(names[each] for each in waiting)}: {cause}."

    def _cause(self, primer: int, idle: list[int], names: list[str]) -> tuple[int, str] | None:
        """The likeliest partner: one that is idle too, then one that faces it, then the nearest."""
        records, patterns, starts, ends = np.concatenate(self._rows, axis=1)
        queries, is_minus = self._patterns.queries[patterns], self._patterns.reverse[patterns]
        is_partner = (queries != primer) & (self._tubes[queries] == self._tubes[primer])
        pairs = []
        for strand in False, True:
            others = np.flatnonzero(is_partner & (is_minus == strand))
            for candidates in others, others[np.isin(queries[others], idle)]:
                own = np.flatnonzero(queries == primer)
                after = np.searchsorted(candidates, own)
                for neighbours in after - 1, after:
                    exists = (neighbours >= 0) & (neighbours < len(candidates))
                    pairs.append(np.array([own[exists], candidates[neighbours[exists]]]))
        own, other = np.concatenate(pairs, axis=1)
        left, right = np.minimum(own, other), np.maximum(own, other)
        is_opposite = is_minus[own] != is_minus[other]
        is_busy = ~np.isin(queries[other], idle)
        keys = starts[right] - starts[left], is_minus[left], ~is_opposite, is_busy
        order = np.lexsort(keys)
        for best in order[records[own][order] == records[other][order]][:1]:
            sites = [
                _Site(names[queries[k]], int(starts[k]), int(ends[k]), bool(is_minus[k]))
                for k in (left[best], right[best])
            ]
            name, size, is_circle = self._records[records[own[best]]]
            where = f"in {clipped(name, 100)} ({sites[0]}, {sites[1]})"
            return int(queries[other[best]]), self._relation(sites, where, size, is_circle)
        return None

    def _relation(self, sites: list[_Site], where: str, size: int, is_circle: bool) -> str:
        if sites[0].is_minus == sites[1].is_minus:
            return f"they point the same way {where}; write each from 5' to 3', as it is ordered"
        plus, minus = sorted(sites, key=lambda site: site.is_minus)
        between = (minus.start - plus.end) % size if is_circle else minus.start - plus.end
        span = plus.end - plus.start + between + minus.end - minus.start
        if between < 0:
            if minus.end > plus.start:
                return f"their sites overlap {where}"
            return f"they face apart {where}; if that is a circle, say --circular"
        if span <= self._max_product:
            return f"they face each other {where}, but on the other --strand"
        if is_circle and minus.start < plus.end:
            return (
                f"they face apart {where}, and meet round the circle only after {span:,} letters; "
                f"for that product say --max-product {span}"
            )
        return f"they face each other {where}, but span {span:,} letters; say --max-product {span}"
