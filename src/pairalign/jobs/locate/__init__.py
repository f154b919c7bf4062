"""`locate` and `products`: every site of short queries in long targets, and pairs of them."""

from collections.abc import Generator, Iterable
from contextlib import closing

from pairalign.alignment import Alignment
from pairalign.alignment.product import Product
from pairalign.engines.parallel.threads import Threads
from pairalign.jobs.locate.pairing import DEFAULT_MAX_PRODUCT, Pairing
from pairalign.jobs.locate.patterns import Patterns
from pairalign.jobs.locate.region import Region, RegionLike
from pairalign.jobs.locate.scan import Found, Scope, find_sites
from pairalign.jobs.locate.short import sites_in_short
from pairalign.monitor import Monitor
from pairalign.options import thread_count
from pairalign.packed import Sequences
from pairalign.packed.intake import as_chunks, as_sequences, is_single
from pairalign.sequences import SequenceLike


def locate(
    targets: SequenceLike | Iterable[SequenceLike],
    queries: SequenceLike | Iterable[SequenceLike],
    max_distance: int = 0,
    *,
    strand: str = "both",
    indels: bool = True,
    alphabet: str = "dna",
    circular: bool | None = None,
    region: RegionLike | None = None,
    pam: str | None = None,
    pam_before: str | None = None,
    exact_end: int = 0,
    anneal: int | None = None,
    threads: int | None = None,
    monitor: Monitor | None = None,
) -> Generator[Alignment, None, None]:
    """Yield every site where a query is within `max_distance` edits of a target.

    Each side is one sequence or many, and the targets stream. Sites come by target, start, query
    and strand. With `indels=False` only mismatches count. In `dna` a query may hold IUPAC codes;
    `protein` and `text` have one strand and no codes.

    A circle is searched across its origin, and a site there ends past the target's length. By
    default the circles are the records that `read` finds marked so. `monitor` counts letters.

    `region` keeps to some letters of each target. As in the command, `"1:10"` or `(1, 10)` is
    the first ten, and `"-30:-1"` the last thirty. `pam` must follow a site and `pam_before`
    precede it, with no edits; they are no part of it. A query's last `exact_end` letters must
    match. With `anneal`, only so many of its last letters are aligned.

    >>> [(s.target_start, s.strand, s.cigar) for s in locate("TGATTACATGTATTCA", "GATTRCA", 1)]
    [(1, '+', '7='), (8, '-', '4=1X2=')]
    """
    patterns = Patterns(
        _held(queries),
        max_distance,
        strand,
        indels,
        alphabet,
        pam=pam,
        pam_before=pam_before,
        exact_end=exact_end,
        anneal=anneal,
    )
    if threads is not None:
        thread_count(threads)
    is_plain = region is None and monitor is None
    if is_plain and (sites := sites_in_short(targets, patterns, bool(circular))) is not None:
        return (site for site in sites)
    results = _find(targets, patterns, circular, region, threads, monitor)

    def alignments() -> Generator[Alignment, None, None]:
        with closing(results):
            for found in results:
                yield from patterns.batch(found.targets, found.sites)

    return alignments()


def products(
    targets: SequenceLike | Iterable[SequenceLike],
    primers: SequenceLike | Iterable[SequenceLike],
    max_distance: int = 0,
    *,
    max_product: int = DEFAULT_MAX_PRODUCT,
    exact_end: int = 0,
    anneal: int | None = None,
    strand: str = "both",
    indels: bool = True,
    circular: bool | None = None,
    region: RegionLike | None = None,
    threads: int | None = None,
    monitor: Monitor | None = None,
) -> Generator[Product, None, None]:
    """Yield what PCR would give: each two sites that face each other, by target and start.

    Any primer may pair with any, itself included, and the earlier in the list is the forward one.
    `strand` is that primer's. The sites span at most `max_product` letters of the target, and do
    not overlap, except by going round a circle. The other arguments are those of `locate`.

    >>> [product] = products("CCGATTACATTTTTCGGACTCC", ["AAGATTACA", "AGTCCG"], anneal=6)
    >>> product.target_start, product.target_end, product.sequence
    (3, 20, 'AAGATTACATTTTTCGGACT')
    """
    patterns = Patterns(
        _held(primers), max_distance, indels=indels, exact_end=exact_end, anneal=anneal
    )
    pairing = Pairing(patterns, max_product, strand)
    results = _find(targets, patterns, circular, region, threads, monitor)

    def paired() -> Generator[Product, None, None]:
        with closing(results):
            for some in pairing.products(results):
                yield from some.objects()

    return paired()


def _held(queries: object) -> Sequences:
    return as_sequences([queries] if is_single(queries) else queries, "query")


def _find(
    targets: object,
    patterns: Patterns,
    circular: bool | None,
    region: RegionLike | None,
    threads: int | None,
    monitor: Monitor | None,
) -> Generator[Found, None, None]:
    scope = Scope(circular, None if region is None else Region.of(region))
    chunks = as_chunks([targets] if is_single(targets) else targets, "target")
    executor = Threads(thread_count(threads), monitor)
    return find_sites((chunk for _, chunk in chunks), patterns, scope, executor)
