"""`Comparisons`: the results of a block of samples, each made an object only when it is read."""

from collections.abc import Iterator
from itertools import chain
from operator import attrgetter

import numpy as np
from numpy.typing import NDArray

from pairalign.comparison.changes import Change, unpacked
from pairalign.comparison.placement import Placement
from pairalign.comparison.reference import Reference
from pairalign.comparison.replacements import may_be_dense
from pairalign.comparison.result import Comparison
from pairalign.comparison.samples import Read, Sample
from pairalign.comparison.work import Answers, Summary
from pairalign.scoring import Scoring
from pairalign.sequences import Record


class Comparisons:
    """`changes` has the rows of all the `samples`, which own them."""

    def __init__(
        self,
        references: tuple[Reference, ...],
        scoring: Scoring,
        samples: list[Sample],
        answers: Answers,
    ) -> None:
        self.references, self._scoring, self.samples = references, scoring, samples
        self.changes, self._parts, self._summaries = answers

    def __iter__(self) -> Iterator[Comparison]:
        return self._made(np.ones(len(self.samples), bool))

    def in_doubt(self) -> Iterator[Comparison]:
        """Those that may have a doubt, a tie or a dense region, which a table cannot show."""
        changes, is_odd = self.changes, self._summaries.tied_with.astype(bool)
        is_odd[changes.owner[changes.doubt.astype(bool) | may_be_dense(changes)]] = True
        is_odd |= [sample.reads[0].trace is not None for sample in self.samples]
        return self._made(is_odd)

    def _made(self, is_wanted: NDArray[np.bool_]) -> Iterator[Comparison]:
        sizes = [len(sample.reads) for sample in self.samples]
        firsts, which = np.cumsum([0, *sizes]), np.flatnonzero(is_wanted)
        parts = self._parts.take(np.repeat(is_wanted, sizes)[self._parts.owner]).grouped(firsts[-1])
        rows = self.changes.take(is_wanted[self.changes.owner])
        changes, bounds = unpacked(rows), rows.bounds(len(sizes))
        for k, summary in zip(which.tolist(), self._summaries.take(which).tolist(), strict=True):
            own = parts[firsts[k] : firsts[k + 1]], changes[bounds[k] : bounds[k + 1]]
            yield self._one(self.samples[k], *own, summary)

    def _one(
        self,
        sample: Sample,
        parts: list[tuple[Placement, ...]],
        changes: list[Change],
        summary: Summary,
    ) -> Comparison:
        name, reads, is_group = sample
        first, best = reads[0], max(chain(*parts), key=attrgetter("score"), default=None)
        if is_group:
            file = first.file * all(read.file == first.file for read in reads)
            first = Read(Record(name, "", ""), file, 1)
        elif first.record.id != name:
            reads = (first := first._replace(record=first.record._replace(id=name)),)
        pairs = zip(reads, parts, strict=True) if is_group or parts[0][1:] else ()
        return Comparison(
            reference=self.references[best.record if best else 0],
            sample=first.record,
            changes=changes,
            trimmed=first.trimmed,
            file=first.file,
            trace=first.trace,
            proven=summary.proven,
            copies=summary.copies,
            tied_with=tuple([self.references[tie].name for tie in summary.tied_with]),
            is_group=is_group,
            error_rate=summary.error_rate,
            _placement=best,
            _scoring=self._scoring,
            _references=self.references,
            _reads=tuple([read._replace(parts=own) for read, own in pairs]),
        )
