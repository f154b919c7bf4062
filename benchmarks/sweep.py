"""The ratio to the fastest peer over length and divergence: `python -m benchmarks.sweep`."""

import argparse
import multiprocessing
import resource
import time
from collections.abc import Sequence
from functools import partial

import numpy as np

import pairalign as pa
from benchmarks import peers
from benchmarks.inputs import EDIT, SCORING_B, Pairs, similar_pairs
from benchmarks.ours import one_by_one
from benchmarks.peers import Entrants, Run
from benchmarks.race import Result, best_times, installed, machine

LENGTHS = (100, 1000, 10_000, 100_000, 1_000_000)
DIVERGENCES = (0.001, 0.003, 0.01, 0.03, 0.1, 0.3)
COSTS = {"Unit costs": EDIT, "Affine costs (0/-4/6/2)": SCORING_B}
LETTERS_PER_CELL = 100_000
PATIENCE = 20.0
"""Seconds that a peer gets, or twice our own time if that is more."""
PEER_MEMORY = 8 << 30

NO_PEER = "none finished"


def entrants(scoring: pa.Scoring, length: int, divergence: float) -> Entrants:
    """Every peer that can do the work, the likeliest winners first."""
    found = {f"pywfa {mode}": partial(peers.pywfa, scoring, mode) for mode in ("biwfa", "high")}
    if scoring == EDIT:
        rapidfuzz = partial(peers.rapidfuzz, max(round(length * divergence), 1))
        return {"quicked": peers.quicked, "rapidfuzz": rapidfuzz, **found, "edlib": peers.edlib}
    if length <= 10_000:
        for name in "scan", "striped":
            function = f"nw_trace_{name}_{16 if length <= 1000 else 32}"
            found[f"parasail {name}"] = partial(peers.parasail, scoring, function)
    return found


def _limited(run: Run, pairs: Pairs) -> None:
    resource.setrlimit(resource.RLIMIT_AS, (PEER_MEMORY, PEER_MEMORY))
    run(*pairs)


def contenders(runs: dict[str, Run], pairs: Pairs, deadline: float) -> dict[str, Run]:
    """Try each peer in a child process, and drop those that are far behind or need hours."""
    times = {}
    for name, run in runs.items():
        child = multiprocessing.get_context("fork").Process(target=_limited, args=(run, pairs))
        began = time.perf_counter()
        child.start()
        child.join(deadline)
        if child.exitcode == 0:
            times[name] = time.perf_counter() - began
            deadline = min(deadline, 1.5 * times[name] + 0.2)
        child.kill()
        child.join()
    return {name: runs[name] for name, seconds in times.items() if seconds <= deadline}


def measure(scoring: pa.Scoring, length: int, divergence: float) -> Result:
    """One cell of the map. If no peer finishes, its time is the time it was allowed."""
    pairs = similar_pairs(max(LETTERS_PER_CELL // length, 1), length, divergence)
    ours = {"pairalign": one_by_one(scoring)}
    own = best_times(ours, pairs, 1)["pairalign"]
    deadline = max(PATIENCE, 2 * own)
    runs = contenders(installed(entrants(scoring, length, divergence)), pairs, deadline)
    if not runs:
        return Result(own, NO_PEER, deadline)
    times = best_times(ours | runs, pairs, rounds=9 if own < 0.02 else 3 if own < 0.3 else 1)
    own = times.pop("pairalign")
    return Result(own, *min(times.items(), key=lambda entry: entry[1]))


def label(result: Result) -> str:
    """The ratio, marked if it is only a lower bound."""
    return f"{'>' if result.peer == NO_PEER else ''}{result.ratio:.1f}x"


def draw(maps: dict[str, list[list[Result]]], lengths: Sequence[int], path: str) -> None:
    """One heat map for each kind of cost: blue where pairalign is ahead, red where behind."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(12, 4.6), layout="constrained")
    for axes, (title, cells) in zip(figure.subplots(1, len(maps)), maps.items(), strict=True):
        doublings = np.log2([[cell.ratio for cell in row] for row in cells])
        axes.imshow(doublings, cmap="RdBu", vmin=-5, vmax=5, aspect="auto")
        for (y, x), value in np.ndenumerate(doublings):
            style = {"ha": "center", "color": "white" if abs(value) > 3 else "black"}
            axes.text(x, y - 0.02, label(cells[y][x]), size=12, weight="bold", **style)
            axes.text(x, y + 0.25, cells[y][x].peer, size=7.5, **style)
        axes.set_xticks(range(len(DIVERGENCES)), [f"{100 * rate:g}%" for rate in DIVERGENCES])
        axes.set_yticks(range(len(lengths)), [f"{length:,}" for length in lengths])
        axes.set(title=title, xlabel="Divergence", ylabel="Length")
    figure.suptitle(f"How many times faster than the fastest peer\n{machine()}", size=11)
    figure.savefig(path, dpi=110)


def main(arguments: Sequence[str] | None = None) -> None:
    """Print each cell as it is measured, then draw the map."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-o", "--output", default="sweep.png")
    parser.add_argument("--longest", type=int, default=LENGTHS[-1])
    options = parser.parse_args(arguments)
    lengths = [length for length in LENGTHS if length <= options.longest]
    print(machine())
    maps: dict[str, list[list[Result]]] = {}
    for title, scoring in COSTS.items():
        for length in lengths:
            row = [measure(scoring, length, divergence) for divergence in DIVERGENCES]
            maps.setdefault(title, []).append(row)
            cells = (f"{label(cell)} ({cell.ours * 1e3:.3g} ms; {cell.peer})" for cell in row)
            print(f"{title}, {length:,}:", *cells, sep="  ", flush=True)
    draw(maps, lengths, options.output)


if __name__ == "__main__":
    main()
