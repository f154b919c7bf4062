"""pairalign's side of each race, in the form that `peers` has."""

from collections.abc import Sequence

import pairalign as pa
from benchmarks.peers import Run


def one_by_one(scoring: pa.Scoring | str, mode: str = "global", threads: int = 1) -> Run:
    """One `Aligner.align` call for each pair."""
    aligner = pa.Aligner(scoring, mode=mode, threads=threads)

    def run(targets: Sequence[str], queries: Sequence[str]) -> list[float]:
        scores = []
        for target, query in zip(targets, queries, strict=True):
            alignment = aligner.align(target, query)
            scores.append(alignment.score)
            _ = alignment.cigar
        return scores

    return run


def scores_one_by_one(scoring: pa.Scoring | str, mode: str = "global", threads: int = 1) -> Run:
    """One `Aligner.score` call for each pair."""
    aligner = pa.Aligner(scoring, mode=mode, threads=threads)
    return lambda targets, queries: list(map(aligner.score, targets, queries))


def batch(scoring: pa.Scoring | str, mode: str = "global", threads: int = 1) -> Run:
    """One call for all pairs. Every CIGAR is made, and all but the scores is freed."""
    aligner = pa.Aligner(scoring, mode=mode, threads=threads)

    def run(targets: Sequence[str], queries: Sequence[str]) -> Sequence[float]:
        found = aligner.align_batch(targets, queries)
        _ = found.cigar
        return found.score

    return run


def batch_scores(scoring: pa.Scoring | str, mode: str = "global", threads: int = 1) -> Run:
    """One call for the scores of all pairs."""
    return pa.Aligner(scoring, mode=mode, threads=threads).score_many


def all_against_all(scoring: pa.Scoring | str, mode: str = "global", threads: int = 1) -> Run:
    """The score of every target against every query, with a row for each query."""
    aligner = pa.Aligner(scoring, mode=mode, threads=threads)
    return lambda targets, queries: aligner.score_matrix(targets, queries).T


def best_hit(scoring: pa.Scoring | str, mode: str = "local", threads: int = 1) -> Run:
    """A search for the ten best alignments of each query. The answer is the best one's score."""
    aligner = pa.Aligner(scoring, mode=mode, threads=threads)
    return lambda targets, queries: [hits[0].score for hits in pa.search(targets, queries, aligner)]
