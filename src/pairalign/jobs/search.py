"""`search`: many queries against a database."""

from collections.abc import Iterable
from typing import Any

from pairalign.aligner import Aligner, ScoringLike, as_aligner, setup_of, with_query
from pairalign.aligner import search as searching
from pairalign.alignment import Hit
from pairalign.errors import whole_number
from pairalign.jobs.arguments import ClientLike, open_executor
from pairalign.matrices.profile import Profile
from pairalign.monitor import Monitor
from pairalign.packed.intake import as_sequences
from pairalign.scoring import Scoring
from pairalign.sequences import SequenceLike


def search(
    targets: Iterable[SequenceLike],
    queries: Iterable[SequenceLike | Profile] | Profile,
    scoring: ScoringLike = None,
    *,
    top: int = 10,
    client: ClientLike = None,
    monitor: Monitor | None = None,
    **options: Any,
) -> list[list[Hit]]:
    """For each query, its `top` best alignments: best first, and earlier targets first on a tie.

    `targets` is the database. It is read once, as a stream, and only the best hits so far are
    kept. The default mode is `local`, or `infix` where the scoring is costs. `align_stream`
    explains the other arguments. A `Profile` must be the only query.

    >>> [hits] = search(["CCCCCCCC", "TTGATTACATT", "GATTTCA"], ["GATTACA"], top=2)
    >>> [(hit.target_index, hit.score) for hit in hits]
    [(1, 14), (2, 9)]
    """
    aligner = as_aligner(scoring, options)
    if "mode" not in options and not isinstance(scoring, Aligner):
        aligner = aligner.replace(mode=default_mode(aligner.scoring))
    top = whole_number("top", top, 1)
    if isinstance(queries, Profile):
        queries = [queries]
    if isinstance(queries, list | tuple) and len(queries) == 1:
        aligner, query = with_query(aligner, queries[0])
        queries = [query]
    held = as_sequences(queries, "query")
    with open_executor(aligner, client, monitor) as executor:
        return searching.search(setup_of(aligner), executor, targets, held, top)


def default_mode(scoring: Scoring) -> str:
    """Under costs nothing is to be gained, so every local alignment would be empty."""
    return "infix" if scoring.is_costs else "local"
