"""One run of `pairalign locate`: its sites, and what there is to say about them."""

from collections import Counter
from collections.abc import Generator, Iterator
from contextlib import closing

import numpy as np

from pairalign.alignment.batch import AlignmentBatch
from pairalign.cli.inputs import Input
from pairalign.cli.progress import Progress
from pairalign.engines.parallel.threads import Threads
from pairalign.files.escape import clipped
from pairalign.formats.writers.sites import names_by_row
from pairalign.jobs.locate.best import best_sites
from pairalign.jobs.locate.patterns import Patterns
from pairalign.jobs.locate.scan import find_sites
from pairalign.options import thread_count
from pairalign.packed import Packed, Texts
from pairalign.sequences import Record, named

_ROWS_AT_ONCE = 1 << 15


class SiteSearch:
    """Call `run` once. `missed` and `notes` hold when it is over."""

    def __init__(self, targets: Input, patterns: Patterns, best: bool) -> None:
        self._targets, self._patterns, self._best = targets, patterns, best
        self._has_site = np.zeros(len(patterns.given), np.bool_)
        self._counts: Counter[str] = Counter()

    def run(
        self, circular: bool | None, threads: int | None, progress: Progress, is_terminal: bool
    ) -> Generator[tuple[AlignmentBatch, list[Texts]], None, None]:
        """The sites, with any more columns that the table has."""
        patterns, executor = self._patterns, Threads(thread_count(threads), progress)
        found = find_sites(self._chunks(), patterns, circular, executor, for_best=self._best)
        with closing(found):
            for targets, sites in found:
                self._has_site[patterns.queries[sites.patterns]] = True
                more = []
                if self._best:
                    sites, rows, tied, repeated = best_sites(sites, patterns.queries)
                    self._counts.update(
                        found=len(sites.starts), tied=len(np.unique(rows)), repeated=repeated
                    )
                    names = patterns.given.take(tied).labels("ids") or Texts.of([])
                    more = [names_by_row(len(sites.starts), rows, names)]
                if is_terminal:
                    progress.clear()
                batch = patterns.batch(targets, sites)
                for first in range(0, len(batch), _ROWS_AT_ONCE):
                    rows_now = slice(first, first + _ROWS_AT_ONCE)
                    yield batch.take(rows_now), [column.take(rows_now) for column in more]

    def expected(self) -> float:
        """About how many letters there are in all."""
        share = self._targets.file.share_read
        return self._counts["letters"] / share if share else 0

    def missed(self) -> Iterator[Record]:
        """The queries with no site."""
        for query in self._patterns.given.take(~self._has_site):
            yield named(query, "pattern")

    def notes(self) -> Iterator[str]:
        """What standard error should say."""
        if names := [clipped(query.id, 100) for query in self.missed()]:
            yield f"No site for {', '.join(names)}."
        if self._best:
            records, counts = self._targets.count, self._counts
            for count, text in (
                (records - counts["found"], "No site in {}."),
                (
                    counts["tied"],
                    "Patterns tie in {}; the first is given, and the table names the rest.",
                ),
                (counts["repeated"], "Sites of the best pattern tie in {}; the first is given."),
            ):
                if count:
                    yield text.format(f"{count:,} of {records:,} record{'s' * (records != 1)}")

    def _chunks(self) -> Iterator[Packed]:
        for chunk in self._targets.chunks():
            self._counts["letters"] += int(chunk.letters.sizes.sum())
            yield chunk
