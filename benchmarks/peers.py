"""Other aligners, each set up as its authors advise, as functions from pairs to scores.

Unless it is for scores only, each function also makes the CIGAR.
The imports are inside, so that a peer that is not installed is simply left out.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial

import numpy as np

import pairalign as pa

Run = Callable[..., Iterable]
"""Takes a row's inputs, usually targets and queries, and gives the answers, usually scores.

The answers are read once the clock has stopped, so a generator can put them in a common form.
"""
Entrants = Mapping[str, Callable[[], Run]]

_OPERATIONS = {"equal": "=", "replace": "X", "insert": "I", "delete": "D"}


class Missing(Exception):
    """A program or a public file is not there."""


def pywfa(scoring: pa.Scoring, memory_mode: str = "high") -> Run:
    """WFA2, exact and end to end."""
    from pywfa import WavefrontAligner

    costs = {"match": -scoring.match, "mismatch": -scoring.mismatch}
    if scoring == pa.Scoring.preset("edit"):
        costs = {"distance": "levenshtein"}
    elif scoring.gap_open == 0:
        costs |= {"distance": "linear", "gap_extension": scoring.gap_extend}
    else:
        costs |= {"gap_opening": scoring.gap_open, "gap_extension": scoring.gap_extend}
    aligner = WavefrontAligner(span="end-to-end", memory_mode=memory_mode, **costs)
    sign = -1 if costs.get("distance") == "levenshtein" else 1

    def run(targets: Sequence[str], queries: Sequence[str]) -> list[float]:
        scores = []
        for target, query in zip(targets, queries, strict=True):
            scores.append(sign * aligner.wavefront_align(query, target))
            _ = aligner.cigarstring
        return scores

    return run


def parasail(scoring: pa.Scoring, function: str) -> Run:
    """One of parasail's functions, by name."""
    import parasail

    align = getattr(parasail, function)
    matrix = parasail.matrix_create("ACGT", scoring.match, scoring.mismatch)
    gaps = scoring.gap_open + scoring.gap_extend, scoring.gap_extend
    traced = "trace" in function

    def run(targets: Sequence[str], queries: Sequence[str]) -> list[float]:
        scores = []
        for target, query in zip(targets, queries, strict=True):
            result = align(query, target, *gaps, matrix)
            scores.append(result.score)
            _ = traced and result.cigar.decode
        return scores

    return run


def parasail_profiles(function: str) -> Run:
    """Local `protein` scores of every target, query by query."""
    import parasail

    create = getattr(parasail, f"profile_create_{function.rpartition('_')[2]}")
    align = getattr(parasail, function)

    def run(targets: Sequence[str], queries: Sequence[str]) -> list[float]:
        profiles = [create(query, parasail.blosum62) for query in queries]
        return [align(profile, target, 12, 1).score for profile in profiles for target in targets]

    return run


def pyopal(database: Sequence[str]) -> Run:
    """The same as `parasail_profiles`, on a database that is encoded before the clock starts."""
    import pyopal

    aligner = pyopal.Aligner("BLOSUM62", gap_open=12, gap_extend=1)
    encoded = pyopal.Database(database)

    def run(targets: Sequence[str], queries: Sequence[str]) -> list[float]:
        return [hit.score for q in queries for hit in aligner.align(q, encoded, algorithm="sw")]

    return run


def edlib() -> Run:
    """Unit costs."""
    import edlib

    def run(targets: Sequence[str], queries: Sequence[str]) -> list[float]:
        pairs = zip(targets, queries, strict=True)
        return [-edlib.align(query, target, task="path")["editDistance"] for target, query in pairs]

    return run


def rapidfuzz(hint: int) -> Run:
    """Unit costs. It has no CIGAR of its own, so one is joined from its blocks of edits."""
    from rapidfuzz.distance.Levenshtein import editops

    def run(targets: Sequence[str], queries: Sequence[str]) -> list[float]:
        scores = []
        for target, query in zip(targets, queries, strict=True):
            edits = editops(target, query, score_hint=hint)
            scores.append(-len(edits))
            blocks = edits.as_opcodes().as_list()
            _ = "".join([f"{b - a or d - c}{_OPERATIONS[kind]}" for kind, a, b, c, d in blocks])
        return scores

    return run


def rapidfuzz_cdist() -> Run:
    """Unit costs, for the score of every target, query by query."""
    from rapidfuzz.distance.Levenshtein import distance
    from rapidfuzz.process import cdist

    def scores(distances: np.ndarray) -> Iterable[int]:
        yield from (-distances).ravel().tolist()

    return lambda targets, queries: scores(cdist(queries, targets, scorer=distance, dtype=np.int32))


def quicked() -> Run:
    """Unit costs."""
    from quicked import QuickedAligner

    aligner = QuickedAligner()

    def run(targets: Sequence[str], queries: Sequence[str]) -> list[float]:
        scores = []
        for target, query in zip(targets, queries, strict=True):
            aligner.align(target, query)
            scores.append(-aligner.getScore())
            _ = aligner.getCigar()
        return scores

    return run


def each_parasail(scoring: pa.Scoring, *functions: str) -> Entrants:
    """parasail, once for each function."""
    return {f"parasail {name}": partial(parasail, scoring, name) for name in functions}


def each_pywfa(scoring: pa.Scoring, *modes: str) -> Entrants:
    """pywfa, once for each memory mode."""
    return {f"pywfa {mode}": partial(pywfa, scoring, mode) for mode in modes}


def each_unit(hint: int, *wfa_modes: str) -> Entrants:
    """The peers for unit costs, where the distance is about `hint`."""
    others = {"quicked": quicked, "edlib": edlib, "rapidfuzz": partial(rapidfuzz, hint)}
    return {**others, **each_pywfa(pa.Scoring.preset("edit"), *wfa_modes)}
