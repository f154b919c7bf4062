"""`locate`: every site of short queries in long targets."""

from collections.abc import Generator, Iterable
from contextlib import closing

from pairalign.alignment import Alignment
from pairalign.engines.parallel.threads import Threads
from pairalign.jobs.locate.patterns import Patterns
from pairalign.jobs.locate.scan import find_sites
from pairalign.monitor import Monitor
from pairalign.options import thread_count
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
    threads: int | None = None,
    monitor: Monitor | None = None,
) -> Generator[Alignment, None, None]:
    """Yield every site where a query is within `max_distance` edits of a target.

    Each side is one sequence or many, and the targets stream. Sites come by target, start, query
    and strand. With `indels=False` only mismatches count. In `dna` a query may hold IUPAC codes;
    `protein` and `text` have one strand and no codes.

    A circle is searched across its origin, and a site there ends past the target's length. By
    default the circles are the records that `read` finds marked so. `monitor` counts letters.

    >>> [(s.target_start, s.strand, s.cigar) for s in locate("TGATTACATGTATTCA", "GATTRCA", 1)]
    [(1, '+', '7='), (8, '-', '4=1X2=')]
    """
    given = as_sequences([queries] if is_single(queries) else queries, "query")
    patterns = Patterns(given, max_distance, strand, indels, alphabet)
    chunks = as_chunks([targets] if is_single(targets) else targets, "target")
    executor = Threads(thread_count(threads), monitor)

    def sites() -> Generator[Alignment, None, None]:
        with closing(find_sites((c for _, c in chunks), patterns, circular, executor)) as results:
            for found in results:
                yield from patterns.batch(found.targets, found.sites)

    return sites()
