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

_PROTEIN = pa.Scoring.preset("protein")
_OPERATIONS = {"equal": "=", "replace": "X", "insert": "I", "delete": "D"}


class Missing(Exception):
    """A program or a public file is not there."""


def pywfa(
    scoring: pa.Scoring, memory_mode: str = "high", mode: str = "global", path: bool = True
) -> Run:
    """WFA2, exact, in global or infix mode."""
    from pywfa import WavefrontAligner

    costs = {"match": -scoring.match, "mismatch": -scoring.mismatch}
    if scoring == pa.Scoring.preset("edit"):
        costs = {"distance": "levenshtein"}
    elif scoring.gap_open == 0:
        costs |= {"distance": "linear", "gap_extension": scoring.gap_extend}
    else:
        costs |= {"gap_opening": scoring.gap_open, "gap_extension": scoring.gap_extend}
    if scoring.gap_open2 is not None:
        second = {"gap_opening2": scoring.gap_open2, "gap_extension2": scoring.gap_extend2}
        costs |= {"distance": "affine2p", **second}
    aligner = WavefrontAligner(
        span="ends-free" if mode == "infix" else "end-to-end",
        scope="full" if path else "score",
        memory_mode=memory_mode,
        **costs,
    )
    sign = -1 if costs.get("distance") == "levenshtein" else 1

    def run(targets: Sequence[str], queries: Sequence[str]) -> list[float]:
        scores = []
        for target, query in zip(targets, queries, strict=True):
            if mode == "infix":
                aligner.pattern_begin_free = aligner.pattern_end_free = len(target)
            scores.append(sign * aligner.wavefront_align(query, target))
            _ = path and aligner.cigarstring
        return scores

    return run


def _gaps(scoring: pa.Scoring) -> tuple[int, int]:
    """For peers whose opening includes the first letter."""
    return scoring.gap_open + scoring.gap_extend, scoring.gap_extend


def _parasail_matrix(scoring: pa.Scoring) -> object:
    import parasail

    if scoring.matrix:
        return getattr(parasail, scoring.matrix.name.lower())
    return parasail.matrix_create("ACGT", scoring.match, scoring.mismatch)


def parasail(scoring: pa.Scoring, function: str) -> Run:
    """One of parasail's functions, by name."""
    import parasail

    align, matrix, gaps = getattr(parasail, function), _parasail_matrix(scoring), _gaps(scoring)
    traced = "trace" in function

    def run(targets: Sequence[str], queries: Sequence[str]) -> list[float]:
        scores = []
        for target, query in zip(targets, queries, strict=True):
            result = align(query, target, *gaps, matrix)
            scores.append(result.score)
            _ = traced and result.cigar.decode
        return scores

    return run


def parasail_profiles(function: str, scoring: pa.Scoring = _PROTEIN) -> Run:
    """The score of every target, query by query."""
    import parasail

    create = getattr(parasail, f"profile_create_{function.rpartition('_')[2]}")
    align, matrix = getattr(parasail, function), _parasail_matrix(scoring)
    opening, extension = _gaps(scoring)

    def run(targets: Sequence[str], queries: Sequence[str]) -> list[float]:
        profiles = [create(query, matrix) for query in queries]
        return [align(each, t, opening, extension).score for each in profiles for t in targets]

    return run


def pyopal(database: Sequence[str], scoring: pa.Scoring = _PROTEIN, mode: str = "local") -> Run:
    """The same as `parasail_profiles`, on a database that is encoded before the clock starts."""
    import pyopal
    from scoring_matrices import ScoringMatrix

    if scoring.matrix:
        matrix = ScoringMatrix.from_name(scoring.matrix.name)
    else:
        matrix = ScoringMatrix.from_match_mismatch(scoring.match, scoring.mismatch, "ACGT")
    aligner = pyopal.Aligner(matrix, *_gaps(scoring))
    encoded = pyopal.Database(database, matrix.alphabet)
    name = {"global": "nw", "infix": "hw", "local": "sw"}[mode]

    def run(targets: Sequence[str], queries: Sequence[str]) -> list[float]:
        return [hit.score for q in queries for hit in aligner.align(q, encoded, algorithm=name)]

    return run


def edlib(mode: str = "global", path: bool = True) -> Run:
    """Unit costs, in global or infix mode."""
    import edlib

    name, task = {"global": "NW", "infix": "HW"}[mode], "path" if path else "distance"

    def run(targets: Sequence[str], queries: Sequence[str]) -> list[float]:
        pairs = zip(targets, queries, strict=True)
        return [-edlib.align(query, target, name, task)["editDistance"] for target, query in pairs]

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


def _negated(distances: Sequence[int] | np.ndarray) -> Iterable[int]:
    yield from (-np.asarray(distances)).ravel().tolist()


def rapidfuzz_distance(hint: int | None = None) -> Run:
    """Unit costs, for scores, a call each."""
    from rapidfuzz.distance.Levenshtein import distance

    each = distance if hint is None else partial(distance, score_hint=hint)
    return lambda targets, queries: _negated(list(map(each, targets, queries)))


def rapidfuzz_cpdist(hint: int | None = None) -> Run:
    """Unit costs, for the scores of all pairs in one call."""
    from rapidfuzz.distance.Levenshtein import distance
    from rapidfuzz.process import cpdist

    each = partial(cpdist, scorer=distance, dtype=np.int32, score_hint=hint)
    return lambda targets, queries: _negated(each(targets, queries))


def rapidfuzz_cdist(hint: int | None = None) -> Run:
    """Unit costs, for the score of every target, query by query."""
    from rapidfuzz.distance.Levenshtein import distance
    from rapidfuzz.process import cdist

    each = partial(cdist, scorer=distance, dtype=np.int32, score_hint=hint)
    return lambda targets, queries: _negated(each(queries, targets))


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
