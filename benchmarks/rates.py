"""Measures the table of core/dispatch/cycles.hpp, and rewrites it: `python -m benchmarks.rates`.

Each kernel is forced on pairs of several sizes, and its four rates are fitted to the times. A level
that this CPU lacks keeps its figures. It prints the worst misfit of each kernel.
"""

import itertools
import re
import time
from collections.abc import Callable, Iterator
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
_WIDE = pa.Scoring(30, -60, 60, 30)
"""Too large for 8 bits, so that local scores start in 16."""
_WHOLE = 2**30
_CELLS = 2e6
_ROUNDS = 8

_SHORT = (16, 16), (60, 60), (150, 150), (250, 250), (1000, 30), (2000, 100)
_ANY = *_SHORT, (500, 500), (1000, 1000), (100, 1000)
_NEAR = (30, 30), (150, 150), (400, 400), (1000, 1000)
_LONG = (1000, 1000), (3000, 3000), (10_000, 10_000)
_FAR = (300, 300), *_LONG


class Trial(NamedTuple):
    """How to make one kernel run."""

    force: str
    scoring: pa.Scoring
    mode: str
    sizes: tuple[tuple[int, int], ...]
    job: str = "one pair"
    divergences: tuple[float, ...] = (0.05,)
    edits: tuple[int, ...] = ()
    """For each pair, in place of the divergences."""

    def shapes(self) -> Iterator[tuple[tuple[int, int], float]]:
        """Each size with each divergence."""
        for size in self.sizes:
            divergences = [edits / size[1] for edits in self.edits] or self.divergences
            yield from ((size, divergence) for divergence in divergences)


_UNRELATED = (1.0,)
_TRIALS = {
    "MyersWords": Trial("myers-words", _UNIT, "infix", _SHORT),
    "MyersBand": Trial("myers-band", _UNIT, "global", _NEAR, divergences=(0.03,)),
    "MyersBlocks": Trial("myers-blocks", _UNIT, "global", _LONG, divergences=(0.03, 0.1, 0.25)),
    "MyersTiles": Trial("search-lanes", _UNIT, "infix", (*_ANY, (3000, 3000))),
    "LinearTiles": Trial("full", _LINEAR, "infix", _ANY),
    "AffineTiles": Trial("full", _AFFINE, "infix", _ANY),
    "MatrixTiles": Trial("full", _MATRIX, "infix", _ANY),
    "LocalTiles": Trial("full", _AFFINE, "local", _ANY),
    "LocalMatrixTiles": Trial("full", _MATRIX, "local", _ANY),
    "ByteStripes": Trial("stripes", _AFFINE, "local", _ANY, divergences=_UNRELATED),
    "Stripes": Trial("stripes", _AFFINE, "global", _ANY),
    "LocalStripes": Trial("stripes", _WIDE, "local", _ANY),
    "MatrixByteStripes": Trial("stripes", _MATRIX, "local", _ANY, divergences=_UNRELATED),
    "MatrixStripes": Trial("stripes", _MATRIX, "global", _ANY),
    "LinearWavefronts": Trial("wavefronts", _UNIT, "global", _FAR, edits=(2, 8, 30, 100)),
    "Wavefronts": Trial("wavefronts", _AFFINE, "global", _FAR, edits=(2, 8, 30)),
    "SmallWavefronts": Trial(
        "small-wavefronts", _UNIT, "global", _FAR[:-1], "batch", edits=(5, 10, 18)
    ),
    "Anchors": Trial(
        "anchors", _AFFINE, "global", ((500, 500), *_LONG), divergences=(0.01, 0.03, 0.06)
    ),
    "MyersLanes": Trial("myers-lanes", _UNIT, "infix", _ANY, "batch"),
    "Lanes": Trial("lanes", _AFFINE, "global", _ANY, "batch"),
    "LocalLanes": Trial("lanes", _WIDE, "local", _ANY, "batch"),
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
    for _, k, part in itertools.product(range(_ROUNDS), range(len(samples)), [0, 0, 1]):
        began = time.thread_time()
        samples[k][part](quiet)
        best[k, part] = min(best[k, part], time.thread_time() - began)
    return (best[:, 0] - best[:, 1]) / [sample.calls for sample in samples] * _CYCLES_PER_SECOND


def _sample(name: str, level: str, trace: bool, size: tuple[int, int], divergence: float) -> Sample:
    force, scoring, mode, _, job, *_ = _TRIALS[name]
    lanes = 1 if job == "one pair" or name == "SmallWavefronts" else _LEVELS[level] // 2
    cells = (
        size[0]
        * size[1]
        * lanes
        / (500 if name.endswith("Wavefronts") else 10 if scoring is _UNIT else 1)
    )
    fewest = 400 if name == "SmallWavefronts" else 8 if lanes == 1 else 1 + 3 * (job == "all pairs")
    calls = max(min(int(_CELLS / cells), 100), fewest)
    count = calls * lanes * (2 if job == "search" else 1)
    kind = "batch" if job == "all pairs" else job
    sides = sequences(kind, count, max(size), min(size), scoring is _MATRIX, divergence % 1)
    targets, queries = sides if size[0] >= size[1] else sides[::-1]
    if divergence == 1:
        queries = [query[::-1] for query in queries]
    if job == "all pairs":  # The number of queries varies too.
        queries = queries[: 2 + size[1] // 2 % 8]
    # A batch runs a kernel for one pair on each in turn, with no call from Python between.
    job = "batch" if job == "one pair" else job
    run = on_kernel(force, scoring, mode, job, trace, (targets, queries), level)
    scores, band = run(pa.Monitor()), _WHOLE
    empty = on_kernel("full", _UNIT, "global", job, trace, ([""], [""]), level)
    if name == "MyersBlocks" or name.endswith("Wavefronts"):
        mean = np.frombuffer(scores, np.int64).mean()
        band = round(scoring.match * size[0] - mean)
    elif name == "Anchors":
        band = round(divergence * size[1])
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
    """Measure every kernel at once, and rewrite the table."""
    columns = list(itertools.product([False, True], _LEVELS))
    samples = {
        (name, trace, level): [_sample(name, level, trace, *shape) for shape in trial.shapes()]
        for name, trial in _TRIALS.items()
        for trace, level in columns
        if level in levels() and not (trace and trial.job in ("all pairs", "search"))
    }
    cycles = iter(_cycles([sample for some in samples.values() for sample in some]))
    fits = {key: _fit(some, np.fromiter(cycles, float, len(some))) for key, some in samples.items()}

    def refitted(row: re.Match[str]) -> str:
        name, entries, worst = row[1], re.findall(r"\{.*?\}", row[2]), 1.0
        for place, column in enumerate(columns):
            if fit := fits.get((name, *column)):
                figures = (f"{float(f'{rate:.2g}'):g}" for rate in fit[0].round(2))
                entries[place], worst = f"{{{', '.join(figures)}}}", max(worst, fit[1])
        print(f"{name}: within {worst:.2f} times")
        scores, paths = (f"{entries[k] + ',':28}{entries[k + 1]}" for k in (0, 2))
        return f"X({name + ',':19}{scores}, \\\n{'':23}{paths})"

    table = DISPATCH / "cycles.hpp"
    table.write_text(re.sub(r"X\((\w+),(.*?)\)", refitted, table.read_text(), flags=re.S))


if __name__ == "__main__":
    main()
