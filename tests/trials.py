"""Every way to ask for the alignments of some cases, each held to the same answers."""

import os
from collections import Counter
from contextlib import contextmanager
from typing import NamedTuple
from unittest import mock

import numpy as np
from kernel_cases import KERNELS, QUIET

import pairalign as pa
from pairalign.alignment import path_of
from pairalign.alignment.cigar import operations
from pairalign.engines.native import NativeEngine, levels
from pairalign.engines.parallel import blocks
from pairalign.engines.reference import NumpyEngine
from pairalign.engines.reference.table import Row, Table
from pairalign.limits import REJECTED
from pairalign.packed import intake
from pairalign.sequences import letters_of

CORE_CALLS = ["align", "score", "align_pairs", "score_pairs", "score_grid", "place"]
LIBRARY_CALLS = [
    f"Aligner.{name}"
    for name in ("align", "score", "items", "align_batch", "score_many", "score_matrix", "search")
]
PAIR_CALLS = {"align", "score", "Aligner.align", "Aligner.score", "Aligner.items"}
_FOR_GRIDS = {"score_grid", "place", "Aligner.score_matrix", "Aligner.search"}
_NONE = None, False


class Trial(NamedTuple):
    """None of this may change an alignment, but that `min_score` rejects those that score less."""

    call: str
    level: str
    kernel: str = "auto"
    min_score: int = REJECTED
    threads: int = 1
    max_memory: int = 2**30
    top: int = 0


class Usage(pa.Monitor):
    """The cells of each kernel that ran."""

    def __init__(self):
        self.cells = Counter()

    def ran(self, kernel, cells):
        self.cells[kernel] += cells


def by_numpy(cases, rows=slice(None)):
    """The answers that define what is right: each pair's path, and whether it is reversed."""
    return _listed(NumpyEngine(cases.task()).align_pairs(*cases.encoded, cases.pairs[rows], QUIET))


def by_full_table(cases, level=None):
    engine = NativeEngine(cases.task(), level, "full")
    return _listed(engine.align_pairs(*cases.encoded, cases.pairs, QUIET))


def applies(call, cases):
    if call == "Aligner.items":
        # Items are told apart by ==, which knows neither case nor U for T.
        letters = set("".join(map(letters_of, cases.targets + cases.queries)))
        plain = cases.scoring.scaled.matrix is None and "strand" not in cases.options
        return plain and letters.isdisjoint("Uacgu")
    return call not in _FOR_GRIDS or cases.is_grid


def check(cases, expected, trial, monitor=QUIET):
    if trial.min_score != REJECTED:
        expected = [found if found[0].score >= trial.min_score else _NONE for found in expected]
    if "score" in trial.call:
        expected = [path.score if path else REJECTED for path, _ in expected]
    if trial.call in CORE_CALLS:
        found = _from_the_core(cases, trial, monitor)
    else:
        with _small_blocks(), mock.patch.dict(os.environ, PAIRALIGN_ISA=trial.level):
            found = _from_the_library(cases, trial, monitor)
    if trial.call == "Aligner.search":
        expected = _best_hits(cases, expected, trial.top)
    elif trial.call == "place":
        expected = _best_targets(cases, expected, found, trial.top)
    require_same(cases, expected, found, trial)


def check_everything(cases, expected, kernels=KERNELS):
    """Each kernel at each level: with no min_score, and with one at or above some pair's score."""
    middle = sorted(path.score for path, _ in expected)[len(expected) // 2]
    memory = [1, 3000, 100_000, 2**30, 2**30][middle % 5]
    for min_score in REJECTED, middle + middle % 2:
        for level in levels():
            for kernel in kernels:
                for call in CORE_CALLS if kernel == "auto" else CORE_CALLS[2:]:
                    if applies(call, cases):
                        check(cases, expected, Trial(call, level, kernel, min_score, 1, memory))


def by_heuristic(engine, cases, top):
    """The path, the strand and the doubt of each pair; and of each query's best targets."""
    paths, placed = (
        engine.align_pairs(*cases.encoded, cases.pairs, QUIET),
        engine.place(*cases.encoded, top, QUIET),
    )
    pairs = cases.pairs.tolist() + placed.rows.tolist()
    found, unproven = (
        _listed(paths) + _listed(placed.paths),
        [*paths.unproven, *placed.paths.unproven],
    )
    return list(zip(pairs, found, unproven, strict=True))


def check_heuristic(cases, level, top):
    """What is proven is the full table's. The rest are real alignments. Gives them all."""
    expected = by_full_table(cases)
    results = by_heuristic(NativeEngine(cases.task(heuristic=True), level), cases, top)
    for (t, q), (path, is_reverse), is_unproven in results:
        best, strands = expected[t * len(cases.queries) + q], cases.encoded[1].each_strand(q)
        if not is_unproven:
            assert (path, is_reverse) == best, (cases, t, q)
        elif path:
            real = _score_of(cases.task(), cases.encoded[0][t], strands[is_reverse], path)
            assert path.score == real <= best[0].score, (cases, t, q)
    return results


def _score_of(task, target, query, path):
    """Worked out from the CIGAR and the boundary."""
    table = Table.of(task, target, query)
    _, cigar, i, last_i, j, last_j = path
    score = int(table.start_scores(i)[table.starts(i).index(j)])
    for length, move in operations(cigar):
        pairs = list(zip(target[i : i + length], query[j : j + length], strict=False))
        if move in "=X":
            assert {task.scaled.is_match(*pair) for pair in pairs} == {move == "="}
            score += int(task.scaled.pair_scores(*np.transpose(pairs)).sum())
        else:
            score -= task.scaled.gap_cost(length)
        i, j = i + length * (move != "I"), j + length * (move != "D")
    assert (i, j) == (last_i, last_j)
    row = Row(i, np.full(len(query) + 1, score), None, None, None)
    return int(table.end_scores(row)[table.ends(i).index(j)])


def require_same(cases, expected, found, source, rows=slice(None)):
    if found == expected:
        return
    for (t, q), right, wrong in zip(cases.pairs[rows], expected, found, strict=True):
        if right != wrong:
            pair = f"target {cases.targets[t]!r}\nquery {cases.queries[q]!r}"
            raise AssertionError(f"{source}\n{cases}\n{pair}\nexpected {right}\nfound {wrong}")


def _listed(paths):
    return list(zip(paths, paths.reverse.tolist(), strict=True))


def _from_the_core(cases, trial, monitor):
    task = cases.task(min_score=trial.min_score, threads=trial.threads, max_memory=trial.max_memory)
    engine = NativeEngine(task, trial.level, trial.kernel)
    codes = map(cases.codes, range(len(cases.pairs)))
    if trial.call == "align":
        return [engine.best(target, strands, monitor) for target, strands in codes]
    if trial.call == "score":
        return [max([engine.score(t, q, monitor) for q in strands]) for t, strands in codes]
    if trial.call == "align_pairs":
        return _listed(engine.align_pairs(*cases.encoded, cases.pairs, monitor))
    if trial.call == "score_pairs":
        return engine.score_pairs(*cases.encoded, cases.pairs, monitor).tolist()
    if trial.call == "place":
        return _placed(cases, engine.place(*cases.encoded, max(trial.top, 1), monitor))
    scores = np.full((len(cases.targets), len(cases.queries)), -REJECTED)
    engine.score_grid(*cases.encoded, scores, monitor)
    return scores.ravel().tolist()


def _placed(cases, placed):
    """For each pair its path and strand, `_NONE` if it is not among the best, or None if left."""
    found = dict(zip(map(tuple, placed.rows.tolist()), _listed(placed.paths), strict=True))
    return [None if q in placed.left else found.get((t, q), _NONE) for t, q in cases.pairs.tolist()]


def _best_targets(cases, expected, found, top):
    """What `_placed` should give."""
    scores = np.reshape([p.score if p else REJECTED for p, _ in expected], (len(cases.targets), -1))
    ranks = np.argsort(np.argsort(-scores, axis=0, kind="stable"), axis=0).ravel()
    rows = zip(
        expected, found, (ranks < max(top, 1)) | (scores == scores.max(0)).ravel(), strict=True
    )
    return [given and (right if is_top else _NONE) for right, given, is_top in rows]


@contextmanager
def _small_blocks():
    """So that threads have several to share."""
    sizes = {"SMALLEST_BLOCK": 200_000, "LARGEST_BLOCK": 4_000_000, "MOST_SCORED": 150}
    with mock.patch.multiple(blocks, **sizes), mock.patch.object(intake, "CHUNK_SEQUENCES", 40):
        yield


def _from_the_library(cases, trial, monitor):
    scoring, scale = cases.scoring, cases.scoring.scaled.scale
    options = cases.options | {"threads": trial.threads, "max_memory": trial.max_memory}
    if scoring.is_costs and REJECTED < trial.min_score <= 0:
        options["max_distance"] = -trial.min_score / scale
    elif trial.min_score != REJECTED:
        options["min_score"] = trial.min_score / scale
    aligner, name = pa.Aligner(scoring, **options), trial.call.removeprefix("Aligner.")
    sides = cases.targets, cases.queries
    pairs = [(cases.targets[t], cases.queries[q]) for t, q in cases.pairs.tolist()]
    if name == "align":
        return [_path(aligner.align(*pair)) for pair in pairs]
    if name == "items":
        found = (aligner.align(*map(list, pair)) for pair in pairs)
        return [(each._path, False) if each else _NONE for each in found]
    if name == "align_batch":
        return _listed(aligner.align_batch(*sides, cases.pairs, monitor=monitor).paths)
    if name == "search":
        found = [_NONE] * len(pairs)
        for q, hits in enumerate(pa.search(*sides, aligner, top=trial.top, monitor=monitor)):
            for hit in hits:
                found[hit.target_index * len(cases.queries) + q] = _path(hit)
        return found
    if name == "score":
        scores = np.array([aligner.score(*pair) for pair in pairs], float)
    elif name == "score_many":
        scores = aligner.score_many(*zip(*pairs, strict=True), monitor=monitor)
    else:
        scores = aligner.score_matrix(*sides, monitor=monitor).ravel()
    return [round(score * scale) if score == score else REJECTED for score in scores.tolist()]


def _path(alignment):
    return _NONE if alignment is None else (path_of(alignment), alignment.strand == "-")


def _best_hits(cases, expected, top):
    """The earlier target wins a tie, and an empty alignment is no hit."""
    hits, count = [_NONE] * len(expected), len(cases.queries)
    for q in range(count):
        rows = [row for row in range(q, len(expected), count) if expected[row][0]]
        for row in sorted(rows, key=lambda row: -expected[row][0].score)[:top]:
            hits[row] = expected[row] if expected[row][0].cigar else _NONE
    return hits
