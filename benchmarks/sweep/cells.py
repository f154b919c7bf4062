"""The shapes of work, and the input, our call and the peers for each."""

import argparse
import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from typing import NamedTuple

import numpy as np

import pairalign as pa
from benchmarks import ours, peers
from benchmarks.inputs import EDIT, SCORING_A, Pairs
from benchmarks.peers import Entrants, Run
from benchmarks.race import best_times, installed

JOBS = {
    ("one pair", "score"): ours.scores_one_by_one,
    ("one pair", "path"): ours.one_by_one,
    ("batch", "score"): ours.batch_scores,
    ("batch", "path"): ours.batch,
    ("all pairs", "score"): ours.all_against_all,
    ("search", "path"): ours.best_hit,
}
SCORINGS = {
    "unit": EDIT,
    "affine": SCORING_A,
    "two-piece": pa.Scoring(0, -4, 6, 2, gap_open2=24, gap_extend2=1),
    "matrix": pa.Scoring.preset("protein"),
}
MODES = ("global", "infix", "local")
LENGTHS = {
    "16": (16, 16),
    "150": (150, 150),
    "1,000": (1000, 1000),
    "10,000": (10_000, 10_000),
    "100 in 3,000": (3000, 100),
}
"""Of the target, and of the stretch of it that the query is a changed copy of."""

CELLS_IN_A_RUN = 1.5e7
MOST_CALLS = 4000
"""Of a peer that takes one pair at a time."""
PROTEIN_SUBSTITUTIONS = 0.4
UNRELATED = 0.5
"""The edits for each letter between random bases."""
HITS = 10


class Cell(NamedTuple):
    """One shape of work."""

    job: str
    result: str
    scoring: str
    mode: str
    length: str

    @property
    def is_long(self) -> bool:
        """Whether one pair is more than a run's worth of work."""
        return math.prod(LENGTHS[self.length]) > CELLS_IN_A_RUN


def all_cells() -> Iterator[Cell]:
    """Every shape that has a peer. Under costs a local alignment is empty."""
    for job, scoring, mode, length in itertools.product(JOBS, SCORINGS, MODES, LENGTHS):
        if mode == "local" and scoring in ("unit", "two-piece"):
            continue
        # The only peer for two gap pieces is WFA2, which is not meant for unrelated sequences.
        if (job[0], scoring) != ("search", "two-piece"):
            yield Cell(*job, scoring, mode, length)


def parse_cells(
    parser: argparse.ArgumentParser, arguments: Sequence[str] | None
) -> tuple[argparse.Namespace, list[Cell]]:
    """Give the parser a filter for each field, and find the cells that pass them all."""
    cells = list(all_cells())
    for field in Cell._fields:
        values = list(dict.fromkeys(getattr(cell, field) for cell in cells))
        parser.add_argument(f"--{field}", nargs="+", choices=values, default=values)
    options = parser.parse_args(arguments)
    return options, [
        cell
        for cell in cells
        if all(value in getattr(options, field) for field, value in cell._asdict().items())
    ]


def inputs(cell: Cell, divergence: float) -> Pairs:
    """Related pairs; a family for all pairs; and for a search, one relative among strangers."""
    rows, columns = LENGTHS[cell.length]
    many = cell.job in ("all pairs", "search")
    cells = CELLS_IN_A_RUN * (4 if cell.scoring == "unit" else 1) * (4 if many else 1)
    count = max(int(cells / (rows * columns)), 1 if cell.job == "one pair" else 2)
    if (cell.job, cell.scoring, cell.mode) != ("all pairs", "unit", "global"):
        count = min(count, MOST_CALLS * (3 if many else 1))
    if (cell.scoring, cell.mode) == ("two-piece", "global") and rows != columns:
        count = min(count, 4)  # WFA2 takes a hundred times longer than the table.
    return sequences(cell.job, count, rows, columns, cell.scoring == "matrix", divergence)


@cache
def sequences(
    job: str, count: int, rows: int, columns: int, protein: bool, divergence: float, seed: int = 0
) -> Pairs:
    rng = np.random.default_rng([rows, columns, seed])
    alphabet = np.frombuffer(b"ARNDCQEGHILKMFPSTWYV" if protein else b"ACGT", np.uint8)

    def changed(letters: np.ndarray) -> np.ndarray:
        chance, fresh = rng.random(len(letters)), rng.choice(alphabet, (len(letters), 2))
        substituted = chance > 1 - (PROTEIN_SUBSTITUTIONS if protein else divergence / 3)
        inserted, deleted = chance < divergence / 3, abs(chance - divergence / 2) < divergence / 6
        fresh[~substituted, 1] = letters[~substituted]
        return fresh[np.column_stack((inserted, ~deleted))]

    def query_for(target: np.ndarray) -> np.ndarray:
        return changed(target[(rows - columns) // 2 :][:columns])

    if job == "all pairs":
        ancestor, side = rng.choice(alphabet, rows), math.isqrt(count - 1) + 1
        targets = [changed(ancestor) for _ in range(side)]
        queries = [query_for(ancestor) for _ in range(side)]
    else:
        targets = list(rng.choice(alphabet, (count, rows)))
        queries = [query_for(target) for target in targets[: 1 if job == "search" else None]]
    return [t.tobytes().decode() for t in targets], [q.tobytes().decode() for q in queries]


def our_run(cell: Cell) -> Run:
    """pairalign's call for the job."""
    return JOBS[cell.job, cell.result](SCORINGS[cell.scoring], cell.mode)


def entrants(cell: Cell, targets: Sequence[str], divergence: float) -> Entrants:
    """The peers with a chance of being the fastest. In a search they too trace the best."""
    if cell.job in ("one pair", "batch"):
        return _for_pairs(cell, cell.result == "path", divergence)
    scoring = SCORINGS[cell.scoring]
    if cell.scoring in ("affine", "matrix"):
        found = {
            f"parasail {name}": partial(peers.parasail_profiles, name, scoring)
            for name in _parasail_functions(cell, "{}_{}_profile_{}")
        }
        if not cell.is_long:
            found["pyopal"] = partial(peers.pyopal, targets, scoring, cell.mode)
    elif (cell.scoring, cell.mode) == ("unit", "global"):
        found = {"rapidfuzz cdist": peers.rapidfuzz_cdist}
        if cell.job == "all pairs":
            hint = _hint(cell, 2 * divergence)
            found["rapidfuzz cdist, hinted"] = partial(peers.rapidfuzz_cdist, hint)
    else:
        single = _for_pairs(cell, False, divergence)
        found = {name: partial(_on_every_pair, make) for name, make in single.items()}
    if cell.job == "search":
        tracers = _for_pairs(cell, True, UNRELATED)
        tracers = {name: make for name, make in tracers.items() if name != "pywfa"}
        return {name: partial(_for_the_best, make, tracers) for name, make in found.items()}
    return found


def _for_pairs(cell: Cell, path: bool, divergence: float) -> Entrants:
    scoring, found = SCORINGS[cell.scoring], {}
    if cell.scoring in ("affine", "matrix"):
        form = "{}_trace_{}_{}" if path else "{}_{}_{}"
        found |= peers.each_parasail(scoring, *_parasail_functions(cell, form))
    rows, columns = LENGTHS[cell.length]
    near_diagonal = cell.mode == "global" and rows == columns
    if cell.scoring == "two-piece" or (near_diagonal and cell.scoring != "matrix"):
        found["pywfa"] = partial(peers.pywfa, scoring, "high", cell.mode, path)
    if cell.scoring == "unit":
        found["edlib"] = partial(peers.edlib, cell.mode, path)
    if (cell.scoring, cell.mode) == ("unit", "global"):
        hint = _hint(cell, divergence)
        if path:
            return found | {"quicked": peers.quicked, "rapidfuzz": partial(peers.rapidfuzz, hint)}
        call = peers.rapidfuzz_cpdist if cell.job == "batch" else peers.rapidfuzz_distance
        found |= {"rapidfuzz": call, "rapidfuzz, hinted": partial(call, hint)}
    return found


def _hint(cell: Cell, divergence: float) -> int:
    rows, columns = LENGTHS[cell.length]
    return rows - columns + math.ceil(columns * divergence)


def _parasail_functions(cell: Cell, form: str) -> list[str]:
    """`form` takes the mode, the method and the width."""
    mode = {"global": "nw", "infix": "sg_dx", "local": "sw"}[cell.mode]
    width = 32 if cell.is_long and cell.scoring == "matrix" else 16
    names = [form.format(mode, method, width) for method in ("scan", "striped")]
    if cell.mode == "local" and not cell.is_long:
        names.append(form.format(mode, "striped", "sat"))
    return names


def _on_every_pair(make: Callable[[], Run]) -> Run:
    run = make()
    return lambda targets, queries: [
        score for query in queries for score in run(targets, [query] * len(targets))
    ]


def _for_the_best(make: Callable[[], Run], tracers: Entrants) -> Run:
    """The first round finds the quickest of the tracers, and later rounds use only that."""
    run, ready = make(), installed(tracers)

    def search(targets: Sequence[str], queries: Sequence[str]) -> list[float]:
        scores = np.fromiter(run(targets, queries), int)
        best = [targets[k] for k in np.argpartition(scores, -min(HITS, len(scores)))[-HITS:]]
        if len(ready) > 1:
            times = best_times(ready, (best[:1], queries), 1)
            for name in sorted(times, key=times.__getitem__)[1:]:
                del ready[name]
        [trace] = ready.values()
        return [max(trace(best, [*queries] * len(best)))]

    return search
