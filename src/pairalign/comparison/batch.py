"""`Comparisons`: the results of a block of samples, each made an object only when it is read."""

from collections.abc import Iterator
from itertools import chain
from operator import attrgetter

import numpy as np

from pairalign.comparison.changes import Change
from pairalign.comparison.placement import Placement
from pairalign.comparison.reference import Reference
from pairalign.comparison.replacements import FEWEST_CHANGES, counts_of
from pairalign.comparison.result import Comparison
from pairalign.comparison.samples import Read, Sample
from pairalign.comparison.work import Answers, Summary
from pairalign.packed import Indices
from pairalign.scoring import Scoring
from pairalign.sequences import Record


class Comparisons:
    """`changes` has the rows of all the samples, and `owners` the sample of each."""

    def __init__(
        self,
        references: tuple[Reference, ...],
        scoring: Scoring,
        samples: list[Sample],
        answers: Answers,
    ) -> None:
        self.references, self._scoring, self.samples = references, scoring, samples
        self.changes, self.owners, self._parts, self._summaries = answers

    def __iter__(self) -> Iterator[Comparison]:
        return self._made(np.arange(len(self.samples)))

    def in_doubt(self) -> Iterator[Comparison]:
        """Those that may have a doubt, a tie or a dense region, which a table cannot show."""
        counts = np.bincount(self.owners, counts_of(self.changes), len(self.samples))
        is_odd = (counts >= FEWEST_CHANGES) | self._summaries.tied_with.astype(bool)
        is_odd[self.owners[[k for k, row in enumerate(self.changes) if row.doubt]]] = True
        is_odd |= [sample.reads[0].trace is not None for sample in self.samples]
        return self._made(np.flatnonzero(is_odd))

    def _made(self, which: Indices) -> Iterator[Comparison]:
        firsts = np.cumsum([0, *(len(sample.reads) for sample in self.samples)])
        is_wanted = np.repeat(np.bincount(which, minlength=len(self.samples)) > 0, np.diff(firsts))
        parts = self._parts.take(is_wanted[self._parts.owner]).grouped(firsts[-1])
        bounds = firsts[which], *np.searchsorted(self.owners, [which, which + 1])
        columns = which, *bounds, self._summaries.take(which)
        for k, first, start, end, summary in zip(*(c.tolist() for c in columns), strict=True):
            sample = self.samples[k]
            own = parts[first : first + len(sample.reads)]
            yield self._one(sample, own, self.changes[start:end], summary)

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
