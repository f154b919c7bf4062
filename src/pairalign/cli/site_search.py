"""One run of `pairalign locate`: its sites or products, and what there is to say about them."""

from collections import Counter
from collections.abc import Generator, Iterator
from contextlib import closing

import numpy as np

from pairalign.alignment.batch import AlignmentBatch
from pairalign.alignment.product import Products
from pairalign.cli.inputs import Input
from pairalign.cli.progress import Progress
from pairalign.cli.site_hints import Ends, Unpaired
from pairalign.engines.parallel.threads import Threads
from pairalign.errors import hint, tell
from pairalign.files.escape import clipped
from pairalign.formats.writers.sites import beside, names_by_row
from pairalign.jobs.locate.best import best_sites
from pairalign.jobs.locate.pairing import Pairing
from pairalign.jobs.locate.patterns import Patterns
from pairalign.jobs.locate.scan import Found, Scope, find_sites
from pairalign.options import thread_count
from pairalign.packed import Packed, Texts
from pairalign.sequences import Record, letters_of, named

_ROWS_AT_ONCE = 1 << 15
_GUIDE_LENGTHS = range(20, 28)
"""With its PAM."""


class _Search:
    """Call `run` once. The rest holds when it is over."""

    def __init__(self, targets: Input, patterns: Patterns, scope: Scope) -> None:
        self._targets, self._patterns, self._scope = targets, patterns, scope
        self._has_site = np.zeros(len(patterns.given), np.bool_)
        self._counts: Counter[str] = Counter()

    def expected(self) -> float:
        """About how many letters there are to search in all."""
        share = self._targets.file.share_read
        return self._counts["letters"] / share if share else 0

    def missed(self) -> Iterator[Record]:
        """The queries with no site."""
        for query in self._patterns.given.take(~self._has_site):
            yield named(query, "pattern")

    def report(self) -> None:
        """Say on standard error what the output does not."""
        if names := [clipped(query.id, 100) for query in self.missed()]:
            tell(f"No site for {', '.join(names)}.")
        if self._scope.region and not self._counts["letters"]:
            hint("--region lies outside every record")

    def _tell_count(self, count: int, text: str) -> None:
        if count:
            records = self._targets.count
            tell(text.format(f"{count:,} of {records:,} record{'s' * (records != 1)}"))

    def _found(
        self, threads: int | None, progress: Progress, for_best: bool = False
    ) -> Generator[Found, None, None]:
        patterns, executor = self._patterns, Threads(thread_count(threads), progress)
        results = find_sites(self._chunks(), patterns, self._scope, executor, for_best=for_best)
        with closing(results):
            for found in results:
                self._has_site[patterns.queries[found.sites.patterns]] = True
                yield found

    def _chunks(self) -> Iterator[Packed]:
        for chunk in self._targets.chunks():
            sizes, region = chunk.letters.sizes, self._scope.region
            starts, stops = region.bounds(sizes) if region else (0, sizes)
            self._counts["letters"] += int((stops - starts).sum())
            yield chunk


class SiteSearch(_Search):
    """Every site, or each record's best."""

    def __init__(self, targets: Input, patterns: Patterns, scope: Scope, best: bool) -> None:
        super().__init__(targets, patterns, scope)
        self._best, self._ends = best, Ends(patterns.task.limit)
        wanted = {"tied_with": best, "pam_before": patterns.pam_before, "pam": patterns.pam}
        self.columns = [name for name, is_wanted in wanted.items() if is_wanted]
        """Those that the table has beyond the usual."""

    def run(
        self, threads: int | None, progress: Progress
    ) -> Generator[tuple[AlignmentBatch, list[Texts]], None, None]:
        """The sites, with their further `columns`."""
        patterns = self._patterns
        with closing(self._found(threads, progress, self._best)) as found:
            for targets, sites, _ in found:
                more = []
                if self._best:
                    sites, rows, tied, repeated = best_sites(sites, patterns.queries)
                    self._counts.update(
                        found=len(sites.starts), tied=len(np.unique(rows)), repeated=repeated
                    )
                    names = patterns.given.take(tied).labels("ids") or Texts.of([])
                    more = [names_by_row(len(sites.starts), rows, names)]
                batch = patterns.batch(targets, sites)
                if self._best and not self._scope.region:
                    self._ends.add(batch)
                for count in filter(None, (-len(patterns.pam_before), len(patterns.pam))):
                    more.append(beside(batch, count))
                for first in range(0, len(batch), _ROWS_AT_ONCE):
                    rows_now = slice(first, first + _ROWS_AT_ONCE)
                    yield batch.take(rows_now), [column.take(rows_now) for column in more]

    def report(self) -> None:
        super().report()
        if self._best:
            counts = self._counts
            self._tell_count(self._targets.count - counts["found"], "No site in {}.")
            self._tell_count(
                counts["tied"],
                "Patterns tie in {}; the first is given, and the table names the rest.",
            )
            self._tell_count(
                counts["repeated"], "Sites of the best pattern tie in {}; the first is given."
            )
        for text in self._ends.hints():
            hint(text)
        patterns = self._patterns
        letters = map(letters_of, patterns.given)
        if all(len(each) in _GUIDE_LENGTHS and each.upper().endswith("NGG") for each in letters):
            if patterns.pam:
                hint("the patterns end in NGG, and --pam must follow that too; leave theirs off")
            elif patterns.task.limit and not any(f.trail or f.lead for f in patterns.task.fixed):
                hint("edits may fall in a pattern's NGG; if it is a PAM, move it to --pam NGG")


class ProductSearch(_Search):
    """What the patterns would amplify, as primers."""

    def __init__(self, targets: Input, patterns: Patterns, scope: Scope, pairing: Pairing) -> None:
        super().__init__(targets, patterns, scope)
        self._pairing, self._unpaired = pairing, Unpaired(patterns, pairing)
        self._has_product = np.zeros(len(patterns.given), np.bool_)
        self._has_partner = self._has_product.copy()

    def run(self, threads: int | None, progress: Progress) -> Generator[Products, None, None]:
        """The products."""
        last = None
        with closing(self._found(threads, progress)) as found:
            for products in self._pairing.products(map(self._noted, found)):
                (records, first), second = products.forward.pairs.T, products.reverse.pairs[:, 1]
                for primers in first, second:
                    self._has_product[primers] = True
                    self._has_partner[primers[first != second]] = True
                is_new = last != (products.forward.targets, records[0])
                self._counts["found"] += is_new + int(np.count_nonzero(np.diff(records)))
                last = products.forward.targets, records[-1]
                yield products

    def report(self) -> None:
        super().report()
        patterns = self._patterns
        names = [clipped(named(query, "pattern").id, 100) for query in patterns.given]
        if not self._has_site.all():
            remedies = ["-k allows edits" if not patterns.task.limit else "a larger -k allows more"]
            remedies += ["--anneal 18 lets a primer have a 5' tail"] * (not patterns.anneal)
            hint(f"a primer with no site gives no product; {', and '.join(remedies)}")
        idle = self._has_site & ~self._has_product
        if len(names) > 1:  # A primer whose only partner has no site needs no more explaining.
            tubes = self._pairing.tubes
            has_company = np.bincount(tubes, self._has_site)[tubes] > 1
            idle = self._has_site & ~self._has_partner & has_company
        for note in self._unpaired.notes(np.flatnonzero(idle).tolist(), names):
            tell(note)
        if self._counts["found"]:
            self._tell_count(self._targets.count - self._counts["found"], "No product in {}.")

    def _noted(self, found: Found) -> Found:
        self._unpaired.add(found)
        return found
