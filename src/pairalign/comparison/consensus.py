"""One set of events from the parts that overlap on a record: many reads, or copies of a circle.

Letters are settled a position at a time. A gap is not, as errors move it about from read to read:
each read's letters in a window round it are compared instead.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import compress
from typing import NamedTuple, TypeAlias

import numpy as np

from pairalign.comparison.alleles import Alleles
from pairalign.comparison.changes import GAPS, MUTATIONS
from pairalign.comparison.events import Event
from pairalign.comparison.intervals import Span, merged
from pairalign.comparison.layout import Layout
from pairalign.comparison.letters import phred
from pairalign.comparison.peaks import code_of
from pairalign.comparison.structure import SLACK
from pairalign.comparison.tiling import LONGEST_STEP
from pairalign.comparison.votes import EVEN_SHARE, REAL_SHARE, Tally, Voters
from pairalign.sequences import BASES_OF

_PADDING, _LONG_PADDING = 8, 30
"""The letters of a window on each side of a gap, and of a long one."""
_LONG_RUN, _CROWD = 5, 6
_KMER, _DOUBLED = 14, 0.1
"""An insertion with this share of its k-mers beside it is a second copy."""

UNSURE = "too few reads agree here"
IN_RUN = "in a run of one letter, which noisy reads often miscount"

_Carriers: TypeAlias = dict[int, Event]
"""Each part that has an event, with its own version of it."""


class _Contest(NamedTuple):
    """The two alleles that the reads have most in a window, and the votes for the first."""

    span: Span
    alleles: tuple[str, str]
    tally: Tally


class Consensus:
    """For one record of one sample."""

    def __init__(
        self,
        layouts: Sequence[Layout],
        alleles: Alleles,
        min_quality: int | None,
        rates: dict[str, float],
    ) -> None:
        """With no `min_quality` the parts are copies in one read.

        `rates` are the errors on other records, which hold here too if these reads show none.
        """
        self._layouts, self._alleles, self._reference = layouts, alleles, layouts[0].reference
        self._length = length = len(self._reference)
        self._tops = np.array([layout.found.target_start for layout in layouts])
        self._sizes = np.array([layout.found.target_end for layout in layouts]) - self._tops
        self._weights = [layout.weights() for layout in layouts]
        self._queries = [each.found.oriented(each.read.sequence) for each in layouts]
        self._depth, self._total = np.zeros(length, np.int32), np.zeros(length, np.int32)
        for layout, weights in zip(layouts, self._weights, strict=True):
            for start, end in layout.spans:
                own = weights[(start - layout.found.target_start) % length :][: end - start]
                self._depth[start:end] += own > 0
                self._total[start:end] += own
        self.voters = Voters("copies", {})
        if min_quality is not None:
            self.voters = Voters.of_reads((e.events for e in layouts), self._depth, min_quality)
            self.voters = self.voters._replace(rates=self.voters.rates or rates)
        self._by_kind: dict[str, dict[tuple[object, ...], _Carriers]] = defaultdict(dict)
        self._unopposed = []
        for index, layout in enumerate(layouts):
            is_trusted = layout.read.quality is None and not self.voters.are_noisy
            for event in layout.events:
                if is_trusted and event.kind == "substitution" and self._depth[event.start] == 1:
                    self._unopposed.append(event)
                else:
                    self._by_kind[event.kind].setdefault(event[:4], {})[index] = event

    def events(self) -> list[Event]:
        """All but what is uncovered, and the junctions."""
        gaps, windows = self._gaps()
        events = [*gaps, *self._unopposed, *self._letters()]
        is_settled = np.zeros(self._length, bool)
        found: list[Event] = []
        contests = [contest for span in windows if (contest := self._contest(*span))]
        versions = [(each.span, letters) for each in contests for letters in each.alleles]
        read = iter(self._alleles.events(self._layouts[0].found.record, versions))
        for contest in contests:
            found += self._window(contest, next(read), next(read))
            for a, b in self._reference.spans(*contest.span):
                is_settled[a:b] = True
        last = self._length - 1
        events = found + [
            event
            for event in events
            if not is_settled[min(event.start, last)] or (event.kind == "mixed" and event.quality)
        ]
        return self._with_missing(events) + list(self._unaligned(events))

    def through(self, place: int, reach: int = SLACK) -> list[int]:
        """The parts that run on for some letters on both sides of a place."""
        return self._spanning(place - reach, place + reach)

    def _offsets(self, start: int) -> np.ndarray:
        offsets: np.ndarray = start - self._tops
        return offsets % self._length if self._reference.circular else offsets

    def _spanning(self, start: int, end: int) -> list[int]:
        offsets = self._offsets(start)
        return list(
            np.flatnonzero((offsets >= 0) & (offsets + end - start <= self._sizes)).tolist()
        )

    def _inside(self, event: Event) -> list[int]:
        """The parts that have a letter from the middle of a long deletion."""
        if event.kind != "deletion" or event.end - event.start <= SLACK:
            return []
        middle = (event.start + event.end) // 2
        rows = self._tops + self._offsets(middle)
        paths = ((k, self._layouts[k].found) for k in self._spanning(middle - 1, middle + 2))
        return [k for k, path in paths if path.column_at(rows[k] + 1) > path.column_at(rows[k])]

    def _tally(self, carriers: Sequence[int], place: int) -> Tally:
        place = min(place, self._length - 1)
        weights = [
            int(own[min((place - self._tops[k]) % self._length, len(own) - 1)])
            for k in carriers
            for own in [self._weights[k]]
        ]
        count, weight = len(weights), sum(weights)
        return Tally(
            count, weight, max(int(self._depth[place]), count), max(int(self._total[place]), weight)
        )

    def _are_few(self, carriers: _Carriers, place: int) -> bool:
        """Most of a noisy read's events end here."""
        depth = self._depth[min(place, self._length - 1)]
        return self.voters.noun == "reads" and len(carriers) == 1 and depth > 2 / REAL_SHARE

    def _letters(self) -> Iterator[Event]:
        voters, at = self.voters, defaultdict(list)
        for kind in "substitution", "mixed":
            for carriers in self._by_kind[kind].values():
                event = _best(carriers)
                if not self._are_few(carriers, event.start):
                    at[event.start].append((self._tally(list(carriers), event.start), event))
        deleted: dict[int, list[int]] = defaultdict(list)
        for carriers in self._by_kind["deletion"].values():
            for place in range(*next(iter(carriers.values()))[:2]):
                if place % self._length in at:
                    deleted[place % self._length] += carriers
        for place, rivals in at.items():
            rivals.sort(key=lambda rival: -rival[0].weight)
            (tally, event), gone = rivals[0], self._tally(deleted[place], place)
            rest = tally._replace(
                votes=tally.voters - gone.votes - sum(each.votes for each, _ in rivals),
                weight=tally.total - gone.weight - sum(each.weight for each, _ in rivals),
            )
            peaks = [
                pair for pair in rivals if pair[1].kind == "mixed" and pair[0].share >= REAL_SHARE
            ]
            if peaks:
                yield peaks[0][1]
                continue
            same = event._replace(observed=self._reference.sequence[place])
            noise = voters.noise(event._replace(kind="substitution"))
            (most, winner), *losers = sorted(
                [(rest, same), *rivals], key=lambda pair: -pair[0].weight
            )
            if real := [pair for pair in losers if voters.is_real(pair[0], noise)]:
                letters = "".join(BASES_OF[each.observed] for _, each in ((most, winner), *real))
                doubt = f"{event.observed} {voters.said(tally)}"
                yield Event(place, place + 1, "mixed", code_of(letters), None, doubt)
            elif any(voters.is_too_many(each, noise) for each, _ in losers):
                yield Event(place, place + 1, "missing", doubt=UNSURE)
            elif winner is not same and most.weight > gone.weight:
                is_sure = voters.is_sure(most, noise)
                yield winner if is_sure else Event(place, place + 1, "missing", doubt=UNSURE)

    def _gaps(self) -> tuple[list[Event], list[tuple[int, int]]]:
        """What stands unless a window overrules it, and the windows."""
        events, windows, voters = [], [], self.voters
        for carriers in (*self._by_kind["deletion"].values(), *self._by_kind["insertion"].values()):
            event = _best(carriers)
            is_long = _is_long(event)
            if not is_long and self._are_few(carriers, event.start):
                continue
            start, end = event.start - 1, event.end + event.slide + 1
            if voters.are_noisy and len(event.observed) > _LONG_PADDING:
                start, end = self._with_copy(event, start, end)
            is_alone = self._depth[max(start, 0) : end].max() == 1 and end <= self._length
            if is_alone and event.quality is None and not voters.are_noisy:
                events.append(event)
                continue
            # Only a part that passes the gap by can speak against it.
            tally = self._tally(list(carriers), event.start)
            against = {*self._spanning(start, end), *self._inside(event)} - carriers.keys()
            rest = self._tally(list(against), (event.start + event.end) // 2 % self._length)
            tally = tally._replace(
                voters=tally.votes + rest.votes, total=tally.weight + rest.weight
            )
            if not is_long and not voters.may_matter(tally, voters.noise(event)):
                continue
            if rest.votes or voters.are_noisy:
                padding = _LONG_PADDING if is_long else _PADDING
                windows.append((start - padding, end + padding))
            events += self._decided([event], [], tally, voters.noise(event))
        if not self._reference.circular:
            return events, merged((max(a, 0), min(b, self._length)) for a, b in windows)
        windows = merged((a % self._length, a % self._length + b - a) for a, b in windows)
        while windows[1:] and windows[-1][1] >= windows[0][0] + self._length:
            windows[-1] = windows[-1][0], max(windows[-1][1], windows.pop(0)[1] + self._length)
        return events, windows

    def _with_copy(self, event: Event, start: int, end: int) -> tuple[int, int]:
        """Widen a stretch to the letters that an insertion doubles, as errors keep it from sliding.

        Only a read that spans all of them can tell one copy from two.
        """
        letters, size = event.observed, len(event.observed)
        first, last = event.start - size - size // 8, event.start + size + size // 8
        if not self._reference.circular:
            first, last = max(first, 0), min(last, self._length)
        elif last - first > self._length:
            return start, end
        near = self._reference.letters(first, last)
        kmers = {letters[k : k + _KMER] for k in range(size - _KMER + 1)}
        shared = [first + k for k in range(len(near)) if near[k : k + _KMER] in kmers]
        if len(shared) < _DOUBLED * size:
            return start, end
        return min(start, shared[0]), max(end, shared[-1] + _KMER)

    def _decided(
        self, one: list[Event], other: list[Event], tally: Tally, noise: float
    ) -> list[Event]:
        """Choose between two sets of events, of which the first has these votes."""
        if tally.share <= 0.5:
            one, other, tally = other, one, tally.others()
        voters, shared = self.voters, {e[:4] for e in one} & {e[:4] for e in other}
        if self._is_real(tally.others(), one, other, noise):
            return [event for event in one if event[:4] in shared] + [
                self._as_mixed(event, votes)
                for some, votes in ((one, tally), (other, tally.others()))
                for event in some
                if event[:4] not in shared
            ]
        if not voters.is_sure(tally, noise):
            return self._unsure(one)
        if voters.is_too_many(tally.others(), noise):
            differing = [event for event in one + other if event[:4] not in shared]
            if not any(map(_is_long, differing)):
                return [event for event in one if event[:4] in shared] + self._unsure(differing)
        return [
            event._replace(doubt=IN_RUN) if voters.are_noisy and self._is_in_run(event) else event
            for event in one
        ]

    def _unsure(self, events: list[Event]) -> list[Event]:
        spans = (self._reference.within(e.start - (e.start == e.end), e.end) for e in events)
        return [Event(*span, "missing", doubt=UNSURE) for some in spans for span in some]

    def _is_real(self, minority: Tally, one: list[Event], other: list[Event], noise: float) -> bool:
        """Any error nearby can pass for a short gap, few for a longer, and none for a long one."""
        voters = self.voters
        growths = [sum(len(e.observed) - e.end + e.start for e in some) for some in (one, other)]
        size = abs(growths[0] - growths[1])
        is_replaced = not (one and other) and len(one + other) > SLACK
        if size > SLACK or is_replaced:
            voters = voters._replace(rates={})
        elif any(event.kind != "substitution" for event in one + other):
            # Two readings of one long change differ by their errors.
            rarity = 1 if one and other else max(size, 1) ** 2
            noise = max(noise, sum(voters.rates.values()) / rarity)
        return voters.is_real(minority, noise)

    def _as_mixed(self, event: Event, tally: Tally) -> Event:
        said = self.voters.said(tally)
        if event.kind != "substitution":
            return event._replace(doubt=said, is_mixed=event.kind in GAPS)
        code = code_of(BASES_OF[self._reference.sequence[event.start]] + event.observed)
        return Event(event.start, event.end, "mixed", code, None, f"{event.observed} {said}")

    def _is_in_run(self, event: Event) -> bool:
        letters = event.observed or self._reference.letters(event.start, event.end)
        return event.slide >= _LONG_RUN - 1 and len(set(letters)) == 1

    def _contest(self, start: int, end: int) -> _Contest | None:
        """None if no read spans the window."""
        own = self._reference.letters(start, end)
        alleles, weights = [], []
        for k in self._spanning(start, end):
            layout, offset = self._layouts[k], int(self._offsets(start)[k])
            top = layout.found.target_start + offset
            letters = self._queries[k][
                layout.found.column_at(top) : layout.found.column_at(top + end - start)
            ]
            if "N" not in letters or "N" in own:
                alleles.append(letters)
                weights.append(
                    max(float(self._weights[k][offset : offset + end - start].mean()), 1)
                )
        if not alleles:
            return None
        votes, growths = np.array(weights), np.array(list(map(len, alleles))) - len(own)

        def consensus(which: np.ndarray) -> str:
            chosen = [alleles[k] for k in np.flatnonzero(which)]
            return self._alleles.consensus(chosen, votes[which]) if chosen else own

        first = consensus(np.ones(len(alleles), bool))
        differs = np.array([letters != first for letters in alleles])
        # The second is that of the reads whose length strays from the first's in the commonest way.
        strays = growths - (len(first) - len(own))
        ways = np.where(abs(strays) > LONGEST_STEP // 2, np.sign(strays) * LONGEST_STEP, strays)
        way = max(
            set(ways[differs].tolist()), key=lambda w: votes[differs & (ways == w)].sum(), default=0
        )
        # Errors may hide the true rival from that, so two more stand: the most backed wins.
        commonest = Counter(compress(alleles, differs)).most_common(1)
        rivals = [consensus(differs & (ways == way)), own, *(letters for letters, _ in commonest)]
        scores = self._alleles.scores([first, *rivals], alleles)
        best = int(((scores[1:] > scores[0]) @ votes).argmax())
        second, leads = rivals[best], scores[0] - scores[best + 1]
        if votes[leads < 0].sum() >= REAL_SHARE * votes.sum():
            first = consensus(leads >= 0)
            leads = np.subtract(*self._alleles.scores([first, second], alleles))
        backers = (leads > 0) | (first == second)
        cast = backers | (leads < 0)
        tally = Tally(int(backers.sum()), votes[backers].sum(), int(cast.sum()), votes[cast].sum())
        return _Contest((start, end), (first, second), tally)

    def _window(self, contest: _Contest, one: list[Event], other: list[Event]) -> list[Event]:
        """Its events, given those of each allele."""
        tally, spanning = contest.tally, self._spanning(*contest.span)
        if self.voters.are_noisy and any(map(_is_long, one + other)):
            one, other = list(self._borne_out(one)), list(self._borne_out(other))
        # A read that ends within a long deletion does not span the window, but speaks against it.
        longest = max(one + other, key=lambda event: event.end - event.start, default=None)
        if longest and (ending := [k for k in self._inside(longest) if k not in spanning]):
            more = self._tally(ending, (longest.start + longest.end) // 2 % self._length)
            tally = tally._replace(
                voters=tally.voters + more.votes, total=tally.total + more.weight
            )
            if longest in one:
                other = [event for event in other if event != longest]
            else:
                tally = tally._replace(
                    votes=tally.votes + more.votes, weight=tally.weight + more.weight
                )
        differing = [e for e in one + other if (e in one) != (e in other)] or one
        return self._decided(one, other, tally, min(map(self.voters.noise, differing), default=0))

    def _borne_out(self, events: list[Event]) -> Iterator[Event]:
        """Few reads span a wide window, so a lone small change in it needs votes of its own."""
        for event in events:
            if _is_long(event) or _is_crowded(event.start, events):
                yield event
                continue
            tally = self._tally(list(self._by_kind[event.kind].get(event[:4], ())), event.start)
            if tally.share >= REAL_SHARE and self.voters.is_sure(tally, self.voters.noise(event)):
                yield event
            elif tally.share > 0.5:
                yield from self._unsure([event])

    def _with_missing(self, events: list[Event]) -> list[Event]:
        """Letters that are reached, but by too little weight to be known."""
        is_missing = np.zeros(self._length, bool)
        for start, end in merged(span for layout in self._layouts for span in layout.spans):
            is_missing[start:end] = self._total[start:end] < max(self.voters.min_quality, 1)
        for event in events:
            if event.kind == "missing":
                is_missing[event.start : event.end] = True
        kept = [event for event in events if event.kind != "missing"]
        for event in kept:
            if event.kind == "substitution":
                is_missing[event.start] = False
            elif not event.is_mixed:
                for start, end in self._reference.within(event.start, event.end):
                    is_missing[start:end] = False
        unknown = (_best(each) for each in self._by_kind["missing"].values())
        reached = 0
        for event in sorted(each for each in unknown if each.observed and each.start < each.end):
            if event.start >= reached and not is_missing[event.start : event.end].any():
                kept.append(event)  # Only the reference lacks these letters.
                reached = event.end
        edges = np.flatnonzero(np.diff(is_missing, prepend=False, append=False)).reshape(-1, 2)
        return kept + [Event(start, end, "missing") for start, end in edges.tolist()]

    def _unaligned(self, found: list[Event]) -> Iterator[Event]:
        """Ends that fit nowhere count unless other reads pass them by, or show what they are."""
        gaps = [each for each in found if each.kind in GAPS and _is_long(each)]
        ends = sorted(
            (e, k) for each in self._by_kind["unaligned"].values() for k, e in each.items()
        )
        while ends:
            near = [(e, k) for e, k in ends if e.start <= ends[0][0].start + SLACK]
            ends = ends[len(near) :]
            event, index = max(near, key=lambda pair: len(pair[0].observed))
            is_shown = _is_crowded(event.start, found) or any(
                gap.start - SLACK <= event.start <= gap.end + gap.slide + SLACK for gap in gaps
            )
            if is_shown and self.voters.noun == "reads":
                continue
            places = [min(max(event.start + step, 0), self._length - 1) for step in (-1, 0)]
            depth, voters = int(self._depth[places].max()), self.voters
            is_good = len(near) > 1 or self._is_well_read(index, event)
            if len(event.observed) > SLACK:
                counts = len(near) >= EVEN_SHARE * depth
            else:
                counts = len(near) >= depth and not voters.are_noisy
            if voters.noun == "copies" or (is_good and counts):
                yield event

    def _is_well_read(self, index: int, end: Event) -> bool:
        """A long end goes by its median quality, as nearly every one has some poor letter."""
        layout, size, least = self._layouts[index], len(end.observed), self.voters.min_quality
        if layout.read.quality is None or (end.quality or 0) >= least:
            return True
        marks = phred(layout.read.quality)[:: 1 if layout.found.strand == "+" else -1]
        is_first = self._queries[index][: layout.found.query_start] == end.observed
        own = marks[:size] if is_first else marks[-size:]
        return size > SLACK and bool(np.median(own) >= least)


def _is_long(event: Event) -> bool:
    return event.end - event.start + len(event.observed) > LONGEST_STEP // 2


def _is_crowded(place: int, events: list[Event]) -> bool:
    """As where a stretch was replaced."""
    near = (each for each in events if abs(each.start - place) <= 2 * SLACK)
    return sum(each.kind in MUTATIONS for each in near) >= _CROWD


def _best(carriers: _Carriers) -> Event:
    """The version that is least in doubt."""
    events = list(carriers.values())
    return max(events, key=lambda e: (not e.doubt, e.quality or 0)) if events[1:] else events[0]
