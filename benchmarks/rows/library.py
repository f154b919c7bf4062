"""Lists of words, edit weights, and gaps that differ by kind."""

import random
from collections.abc import Iterator
from functools import partial

import numpy as np

import pairalign as pa
from benchmarks import ours, peers
from benchmarks.inputs import similar_pairs
from benchmarks.peers import Run
from benchmarks.rows import Row

_WEIGHTS = 1, 4, 3
"""Of an insertion, a deletion and a substitution."""


def word_lists(sizes: list[int], error_rate: float = 0.15) -> tuple[list[list[str]], ...]:
    """Transcripts by Zipf's law, split from lines so that equal words are different objects."""
    rng = random.Random(0)
    words = ["".join(rng.choices("etaoinshrdlu", k=rng.randint(2, 9))) for _ in range(20_000)]
    totals = np.cumsum(1 / np.arange(1, len(words) + 1)).tolist()
    said, heard = [], []
    for size in sizes:
        line, others = (rng.choices(words, cum_weights=totals, k=size) for _ in range(2))
        edited = [
            rng.choice(["", other, f"{word} {other}"]) if rng.random() < error_rate else word
            for word, other in zip(line, others, strict=True)
        ]
        said.append(" ".join(line).split())
        heard.append(" ".join(edited).split())
    return said, heard


def _rapidfuzz_weights() -> Run:
    from rapidfuzz.distance.Levenshtein import distance
    from rapidfuzz.process import cpdist

    each = partial(cpdist, scorer=distance, scorer_kwargs={"weights": _WEIGHTS}, dtype=np.int32)
    return lambda targets, queries: -each(targets, queries)


def _biopython() -> Run:
    from Bio.Align import PairwiseAligner

    theirs = PairwiseAligner(mode="local", match_score=2, mismatch_score=-3)
    theirs.open_insertion_score, theirs.extend_insertion_score = -7, -1
    theirs.open_deletion_score, theirs.extend_deletion_score = -6, -2
    return lambda targets, queries: list(map(theirs.score, targets, queries))


def rows(quick: bool) -> Iterator[Row]:
    rivals = {
        "RapidFuzz": peers.rapidfuzz_distance,
        "RapidFuzz, with a hint": partial(peers.rapidfuzz_distance, 8),
    }
    for work, sizes in (
        ("2,000 pairs of 20 words, and 20 of 2,000", [20] * 2000 + [2000] * 20),
        ("2,000 pairs of 20 words", [20] * 2000),
    ):
        scores = partial(ours.scores_one_by_one, "edit")
        yield Row(f"{work}; edit score, a call each", 1, partial(word_lists, sizes), scores, rivals)
    count = 400 if quick else 2000
    pairs = partial(similar_pairs, count, 300, 0.1)
    weights = pa.Scoring.costs(_WEIGHTS[2], insertion=_WEIGHTS[0], deletion=_WEIGHTS[1])
    yield Row(
        f"{count:,} x 300 bp at 10%; edit weights 1, 4 and 3, score",
        10,
        pairs,
        partial(ours.batch_scores, weights),
        {"RapidFuzz cpdist": _rapidfuzz_weights},
    )
    yield Row(
        f"{count:,} x 300 bp at 10%; insertions 6 + k, deletions 4 + 2k, local score",
        10,
        pairs,
        partial(ours.batch_scores, pa.Scoring(2, -3, insertion=(6, 1), deletion=(4, 2)), "local"),
        {"Biopython": _biopython},
    )
