"""Measures the table of core/dispatch/cycles.hpp, and prints it: `python -m benchmarks.rates`.

Each kernel is forced on pairs of several sizes, and its four rates are fitted to the times. A level
that this CPU lacks keeps its figures. Standard error has the worst misfit of each kernel.
"""

import itertools
import re
import sys
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

import pairalign as pa
from benchmarks.regret import DISPATCH, on_kernel
from benchmarks.sweep.cells import SCORINGS, sequences
from pairalign.engines.native import NativeEngine, levels
from pairalign.options import Options

_CYCLES_PER_SECOND = 3e9
_LEVELS = {"avx2": 32, "avx512": 64}
_UNIT, _AFFINE, _MATRIX = (SCORINGS[name] for name in ("unit", "affine", "matrix"))
_LINEAR = pa.Scoring(2, -4, 0, 3)
_WHOLE = 2**30
_CELLS = 2e6
_ROUNDS = 8

_SHORT = (16, 16), (60, 60), (150, 150), (250, 250), (1000, 30), (3000, 100)
_ANY = *_SHORT, (500, 500), (1000, 1000), (100, 1000)
_NEAR = (30, 30), (150, 150), (400, 400), (1000, 1000)
_LONG = (1000, 1000), (3000, 3000), (10_000, 10_000)


class Trial(NamedTuple):
    """How to make one kernel run."""

    force: str
    scoring: pa.Scoring
    mode: str
    sizes: tuple[tuple[int, int], ...]
    job: str = "one pair"
    divergences: tuple[float, ...] = (0.05,)


_UNRELATED = (1.0,)
_TRIALS = {
    "MyersWords": Trial("myers-words", _UNIT, "infix", _SHORT),
    "MyersBand": Trial("myers-band", _UNIT, "global", _NEAR, divergences=(0.03,)),
    "MyersBlocks": Trial("myers-blocks", _UNIT, "global", _LONG, divergences=(0.03, 0.1, 0.25)),
    "MyersTiles": Trial("lanes", _UNIT, "infix", (*_ANY, (3000, 3000))),
    "LinearTiles": Trial("full", _LINEAR, "infix", _ANY),
    "AffineTiles": Trial("full", _AFFINE, "infix", _ANY),
    "MatrixTiles": Trial("full", _MATRIX, "infix", _ANY),
    "LocalTiles": Trial("full", _AFFINE, "local", _ANY),
    "LocalMatrixTiles": Trial("full", _MATRIX, "local", _ANY),
    "ByteStripes": Trial("stripes", _AFFINE, "local", _ANY, divergences=_UNRELATED),
    "Stripes": Trial("stripes", _MATRIX, "infix", _ANY),
    "Wavefronts": Trial(
        "wavefronts", _AFFINE, "global", (*_NEAR, (3000, 3000)), divergences=(0.003, 0.01, 0.04)
    ),
    "SmallWavefronts": Trial("small-wavefronts", _UNIT, "global", _NEAR[1:], "batch", (0.01, 0.02)),
    "Anchors": Trial("anchors", _AFFINE, "global", ((500, 500), *_LONG), divergences=(0.02,)),
    "MyersLanes": Trial("myers-lanes", _UNIT, "infix", _ANY, "batch"),
    "Lanes": Trial("lanes", _AFFINE, "global", _ANY, "batch"),
    "LocalLanes": Trial("lanes", pa.Scoring(20, -40, 40, 20), "local", _ANY, "batch"),
    "MatrixLanes": Trial("lanes", _MATRIX, "global", _ANY, "batch"),
    "MyersGrid": Trial("myers-lanes", _UNIT, "infix", _ANY, "all pairs"),
    "SearchLanes": Trial("search-lanes", _MATRIX, "local", _ANY, "search", _UNRELATED),
}


class Sample(NamedTuple):
    """Some calls of a kernel, the terms of each, and the same calls with nothing to align."""

    run: Callable[[pa.Monitor], object]
    empty: Callable[[pa.Monitor], object]
    calls: int
    terms: np.ndarray


def _cycles(samples: list[Sample]) -> np.ndarray:
    """Of one call of each. They take turns, so that a slow spell falls on all alike."""
    quiet, best = pa.Monitor(), np.full((len(samples), 2), np.inf)
    for _, k, part in itertools.product(range(_ROUNDS), range(len(samples)), range(2)):
        began = time.thread_time()
        samples[k][part](quiet)
        best[k, part] = min(best[k, part], time.thread_time() - began)
    return (best[:, 0] - best[:, 1]) / [sample.calls for sample in samples] * _CYCLES_PER_SECOND


def _sample(name: str, level: str, trace: bool, size: tuple[int, int], divergence: float) -> Sample:
    force, scoring, mode, _, job, _ = _TRIALS[name]
    lanes = 1 if job == "one pair" or name == "SmallWavefronts" else _LEVELS[level] // 2
    calls = int(np.clip(_CELLS / (size[0] * size[1] * lanes), 8 if lanes == 1 else 1, 100))
    count = calls * lanes * (2 if job == "search" else 1)
    kind = "batch" if job == "all pairs" else job
    sides = sequences(kind, count, max(size), min(size), scoring is _MATRIX, divergence % 1)
    targets, queries = sides if size[0] >= size[1] else sides[::-1]
    if divergence == 1:
        queries = [query[::-1] for query in queries]
    if job == "all pairs":  # One group of targets, and a number of queries that varies.
        calls, targets, queries = 1, targets[:lanes], queries[: 1 + size[1] // 2 % 16 * 2]
    run = on_kernel(force, scoring, mode, job, trace, (targets, queries), level)
    scores, band = run(pa.Monitor()), _WHOLE
    if job == "one pair":
        empty = on_kernel("auto", _AFFINE, "global", job, trace, ([""] * count,) * 2, level)
    else:
        empty = on_kernel("auto", _AFFINE, "global", "batch", trace, ([], []), level)
    if name in ("MyersBlocks", "Wavefronts", "SmallWavefronts"):
        mean = np.mean(np.frombuffer(scores, np.int64) if job == "batch" else scores)
        band = round(scoring.match * size[0] - mean)
    elif job == "all pairs":
        band = len(queries)
    core = NativeEngine(Options(mode=mode).task(scoring), level).core
    terms = np.array(core.work_of(list(_TRIALS).index(name), trace, *size, band))
    return Sample(run, empty, calls, terms)


def _fit(samples: list[Sample], cycles: np.ndarray) -> tuple[np.ndarray, float]:
    """The rates, none negative, with the least relative error; and the worst ratio left."""
    terms = np.array([sample.terms for sample in samples]) / cycles[:, None]
    best = np.inf, np.zeros(4)
    for used in map(np.array, itertools.product([False, True], repeat=4)):
        rates = np.zeros(4)
        rates[used] = np.linalg.lstsq(terms[:, used], np.ones(len(terms)), rcond=None)[0]
        if rates.min() >= 0 and (error := np.square(terms @ rates - 1).sum()) < best[0] - 1e-9:
            best = error, rates
    return best[1], float(np.exp(np.abs(np.log(terms @ best[1])).max()))


def main() -> None:
    """Measure every kernel at once, and print the table."""
    columns = list(itertools.product([False, True], _LEVELS))
    samples = {
        (name, trace, level): [
            _sample(name, level, trace, *shape)
            for shape in itertools.product(trial.sizes, trial.divergences)
        ]
        for name, trial in _TRIALS.items()
        for trace, level in columns
        if level in levels() and not (trace and trial.job in ("all pairs", "search"))
    }
    cycles = iter(_cycles([sample for some in samples.values() for sample in some]))
    fits = {key: _fit(some, np.fromiter(cycles, float, len(some))) for key, some in samples.items()}
    for name, old in re.findall(r"X\((\w+),(.*?)\)", (DISPATCH / "cycles.hpp").read_text(), re.S):
        entries, worst = re.findall(r"\{.*?\}", old), 1.0
        for place, column in enumerate(columns):
            if fit := fits.get((name, *column)):
                figures = (f"{float(f'{rate:.2g}'):g}" for rate in fit[0].round(2))
                entries[place], worst = f"{{{', '.join(figures)}}}", max(worst, fit[1])
        print(f"  X({name + ',':18}{entries[0] + ',':28}{entries[1]}, \\")
        print(f"{'':22}{entries[2] + ',':28}{entries[3]}) \\")
        print(f"{name}: within {worst:.2f} times", file=sys.stderr)


if __name__ == "__main__":
    main()
