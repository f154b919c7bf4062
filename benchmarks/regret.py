"""The chosen kernel's time over the best forced kernel's, for the shapes of `make sweep`.

Only the core is timed. PAIRALIGN_ISA picks the vector level.
"""

import argparse
import itertools
import math
import re
import time
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

import pairalign as pa
from benchmarks.inputs import Pairs
from benchmarks.race import duration, machine
from benchmarks.sweep.cells import LENGTHS, SCORINGS, Cell, parse_cells, sequences
from pairalign.engines.encoding import Encoder
from pairalign.engines.native import NativeEngine, current_level
from pairalign.options import Options

DISPATCH = Path(__file__).resolve().parents[1] / "core" / "dispatch"
KERNELS = re.findall(r'"([a-z-]+)", Force::', (DISPATCH / "force.hpp").read_text())
TOLERATED = 1.3
DIVERGENCES = (0.005, 0.05)

_CELLS = 3e6
_PAIRS = {"one pair": (8, 200), "batch": (64, 512), "all pairs": (144, 4096), "search": (64, 1024)}
"""The fewest and the most. A batch must fill the lanes."""
_LONG_PAIRS = 1
_ROUNDS = 2
_FRESH_SECONDS, _MOST_COPIES = 6e-4, 12
"""Quick work is done on several inputs, or the CPU would learn its branches by heart."""
_FOR_MANY = {"shared-ends", "small-wavefronts", "myers-lanes", "search-lanes", "lane-band"}
_SAMPLED = 3000
_HOPELESS, _COLD_SECONDS = 1.5, 5e-5
"""A kernel that takes so many times longer than `auto`, and so much more, is not timed again."""


class Tally(pa.Monitor):
    """The cells that each kernel filled."""

    def __init__(self) -> None:
        self.cells: Counter[str] = Counter()

    def ran(self, kernel: str, cells: int) -> None:
        self.cells[kernel] += cells


def on_kernel(
    kernel: str,
    scoring: pa.Scoring,
    mode: str,
    job: str,
    trace: bool,
    pairs: Pairs,
    level: str | None = None,
) -> Callable[[pa.Monitor], list[int]]:
    """The job as a function from a monitor to the scores, with the kernel named or `auto`."""
    engine = NativeEngine(Options(mode=mode, threads=1).task(scoring), level, kernel)
    sides = [Encoder(scoring).pack(side, "sequence") for side in pairs]
    if job == "one pair":
        codes = [(sides[0][k], sides[1][k]) for k in range(len(pairs[0]))]
        if trace:
            return lambda monitor: [engine.core.align(*pair, monitor)[0] for pair in codes]
        return lambda monitor: [engine.core.score(*pair, monitor) for pair in codes]
    if job == "batch":
        rows = np.arange(len(pairs[0])).repeat(2).reshape(-1, 2)
        if trace:
            return lambda monitor: engine.core.align_pairs(*sides, rows, monitor)[0]
        return lambda monitor: engine.core.score_pairs(*sides, rows, monitor)
    scores = np.empty([len(side) for side in pairs], np.int64)
    return lambda monitor: engine.score_grid(*sides, scores, monitor) or scores.tobytes()


def _inputs(cell: Cell, divergence: float, copy: int = 0) -> Pairs:
    """Each `copy` has the same shape, and other letters."""
    rows, columns = LENGTHS[cell.length]
    fewest, most = _PAIRS[cell.job]
    cells = _CELLS * (5 if cell.job == "all pairs" else 1)
    count = min(max(int(cells / (rows * columns)), fewest), _LONG_PAIRS if cell.is_long else most)
    return sequences(cell.job, count, rows, columns, cell.scoring == "matrix", divergence, copy)


def _shape(cell: Cell) -> tuple[pa.Scoring, str, str, bool]:
    """A search traces so few pairs that only its scores count."""
    trace = cell.result == "path" and cell.job != "search"
    return SCORINGS[cell.scoring], cell.mode, cell.job, trace


def _rivals(cell: Cell, pairs: Pairs, shape: tuple) -> list[str]:
    """The forced kernels that do something of their own, and that one pair shows to have a chance.

    Wavefronts have none where the optimum has a huge gap, or no likeness.
    """
    rows, columns = LENGTHS[cell.length]
    is_far = cell.job == "search" or (rows != columns and cell.mode == "global")
    left_out = {"auto", "index", "inexact-seeds", "hand-over", *["wavefronts"] * is_far}
    if cell.job == "one pair" or cell.is_long:
        left_out |= _FOR_MANY
    sample = [[letters[:_SAMPLED] for letters in side[:1]] for side in pairs]
    found: dict[object, str] = {}
    for kernel in sorted(set(KERNELS) - left_out):
        run, tally = on_kernel(kernel, *shape, sample), Tally()
        run(tally)
        found.setdefault(kernel if "shared ends" in tally.cells else str(tally.cells), kernel)
    return list(found.values())


def times(cell: Cell, divergence: float, rounds: int) -> dict[str, float]:
    """The best time of `auto`, and of each rival that is not hopeless."""
    shape, pairs = _shape(cell), _inputs(cell, divergence)
    entrants = {kernel: (kernel, None) for kernel in ["auto", *_rivals(cell, pairs, shape)]}
    if current_level() == "avx512":  # The widest vectors need not be the quickest.
        entrants["avx2"] = "auto", "avx2"

    def race(inputs: list[Pairs], rounds: int) -> dict[str, float]:
        runs = {
            name: [on_kernel(kernel, *shape, pairs, level) for pairs in inputs]
            for name, (kernel, level) in entrants.items()
        }
        best, expected, quiet = dict.fromkeys(runs, math.inf), None, pa.Monitor()
        for _, name in itertools.product(range(rounds), runs):
            began = time.thread_time()
            found = [run(quiet) for run in runs[name]]
            best[name] = min(best[name], (time.thread_time() - began) / len(inputs))
            if found != (expected := expected or found):
                raise SystemExit(f"{name} disagrees on {cell}")
        return best

    first = race([pairs], 1)
    least = min(first.values())
    for name, seconds in first.items():
        if (
            name != "auto"
            and seconds > _HOPELESS * first["auto"] + _COLD_SECONDS
            and seconds > min(each for rival, each in first.items() if rival != "auto")
        ):
            del entrants[name]
    copies = range(min(math.ceil(_FRESH_SECONDS / least), _MOST_COPIES))
    return race([_inputs(cell, divergence, copy) for copy in copies], rounds)


def regret(found: dict[str, float]) -> tuple[float, str]:
    """The ratio, and the forced kernel that was best."""
    rival = min(found.keys() - {"auto"}, key=found.__getitem__)
    return found["auto"] / found[rival], rival


def main(arguments: Sequence[str] | None = None) -> None:
    """Print each shape whose regret is too high, and a summary."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks.regret", description=__doc__)
    parser.add_argument("--divergence", type=float, nargs="+", default=DIVERGENCES)
    parser.add_argument("--times", action="store_true", help="print every kernel's, for each shape")
    options, cells = parse_cells(parser, arguments)
    print(machine(), end="\n\n")
    ratios = []
    for cell in cells:
        is_alike = cell.scoring == "matrix" or cell.job == "search"  # At every divergence.
        for divergence in options.divergence[-1:] if is_alike else options.divergence:
            found = times(cell, divergence, _ROUNDS)
            if regret(found)[0] > TOLERATED:  # It may be noise.
                found = times(cell, divergence, 4 * _ROUNDS)
            ratio, rival = regret(found)
            ratios.append(ratio)
            if ratio > TOLERATED or options.times:
                shown = sorted(found, key=found.__getitem__) if options.times else [rival, "auto"]
                listed = ", ".join(f"{kernel} {duration(found[kernel])}" for kernel in shown)
                on_kernel("auto", *_shape(cell), _inputs(cell, divergence))(tally := Tally())
                where = f"{', '.join(cell)}, {divergence:.1%}"
                print(f"- {where}: {ratio:.2f} ({listed}: {', '.join(tally.cells)})", flush=True)
    print(
        f"\n{sum(ratio > TOLERATED for ratio in ratios)} of {len(ratios)} shapes are over "
        f"{TOLERATED}. The worst is {max(ratios):.2f}, and the median {np.median(ratios):.2f}."
    )


if __name__ == "__main__":
    main()
