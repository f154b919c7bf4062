"""`top_local`."""

from dataclasses import replace
from heapq import merge
from itertools import islice, repeat
from sys import maxsize
from typing import Unpack

from pairalign.aligner import ScoringLike, as_aligner
from pairalign.aligner.pair import Pair
from pairalign.alignment import Alignment
from pairalign.engines import uses_core
from pairalign.engines.top_local import core_paths, numpy_paths
from pairalign.errors import InputError, whole_number
from pairalign.monitor import Monitor
from pairalign.options import OptionKeywords
from pairalign.sequences import SequenceLike


def top_local(
    target: SequenceLike,
    query: SequenceLike,
    scoring: ScoringLike = None,
    *,
    top: int = 10,
    monitor: Monitor | None = None,
    **options: Unpack[OptionKeywords],
) -> list[Alignment]:
    """The `top` best local alignments that share no aligned pair (Waterman and Eggert).

    The first is `align`'s, and each later one is the best that pairs no target letter with a
    query letter that an earlier one paired it with. The list ends early when nothing more scores
    above zero, or reaches `min_score`. The options are those of `Aligner`.

    >>> [(hit.score, hit.target_start) for hit in top_local("GATTACACCCGATTA", "GATTACA", top=2)]
    [(14, 0), (10, 10)]
    """
    top = whole_number("top", top, 1)
    aligner = as_aligner(scoring, {"mode": "local", **options})
    if (mode := aligner.options.mode) != "local":
        raise InputError(f"the top alignments are local ones, so the mode cannot be {mode!r}")
    pair = Pair(aligner, target, query, monitor)
    paths = core_paths if uses_core(aligner.options.engine) else numpy_paths
    task = replace(pair.task, max_memory=pair.task.max_memory // len(pair.queries))
    strands = [
        zip(paths(pair.target, codes, task, pair.monitor), repeat(strand))
        for strand, codes in pair.queries.items()
    ]
    hits = merge(*strands, key=lambda hit: -hit[0][0])
    return [pair.alignment(*hit) for hit in islice(hits, min(top, maxsize))]
