"""Times pairalign beside its peers: one process, one thread, runs interleaved, scores compared."""

import os
import platform
import re
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import pairalign as pa
from benchmarks.peers import Run
from pairalign.engines.native import current_level

SCORING_A = pa.Scoring(match=2, mismatch=-4, gap_open=4, gap_extend=2)
SCORING_B = pa.Scoring(match=0, mismatch=-4, gap_open=6, gap_extend=2)
EDIT = pa.Scoring.preset("edit")

Entrants = Mapping[str, Callable[[], Run]]
Pairs = tuple[Sequence[str], Sequence[str]]


@dataclass(frozen=True)
class Result:
    """The best time of each side, in seconds."""

    ours: float
    peer: str
    theirs: float

    @property
    def ratio(self) -> float:
        """How many times faster pairalign is."""
        return self.theirs / self.ours


def one_by_one(scoring: pa.Scoring, mode: str = "global", threads: int = 1) -> Run:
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


def installed(peers: Entrants) -> dict[str, Run]:
    """Set up the peers that can be imported."""
    ready = {}
    for name, make in peers.items():
        try:
            ready[name] = make()
        except ImportError:
            print(f"({name} is not installed)")
    return ready


def best_times(runs: Mapping[str, Run], pairs: Pairs, rounds: int) -> dict[str, float]:
    """Each entrant's best time. Its scores must equal the first entrant's in every round."""
    best = dict.fromkeys(runs, float("inf"))
    expected = None
    for number in range(rounds):
        leader = min(list(best.values())[1:], default=0)
        for name, run in runs.items():
            # A peer that is slow, and far behind another, gets one round only.
            if number and best[name] > max(3 * leader, 0.2) and name != next(iter(runs)):
                continue
            began = time.perf_counter()
            scores = run(*pairs)
            best[name] = min(best[name], time.perf_counter() - began)
            scores = list(scores)
            expected = scores if expected is None else expected
            if scores != expected:
                raise SystemExit(f"{name} disagrees: {scores[:3]}..., not {expected[:3]}...")
    return best


def race(ours: Run, peers: Entrants, pairs: Pairs, rounds: int) -> Result | None:
    """Our time and the fastest peer's, or None if no peer is installed."""
    times = best_times({"pairalign": ours} | installed(peers), pairs, rounds)
    own = times.pop("pairalign")
    return Result(own, *min(times.items(), key=lambda entry: entry[1])) if times else None


def machine() -> str:
    """The CPU and the vector level."""
    listing = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", listing.read_text()) if listing.exists() else None
    cpu = named[1] if named else platform.processor() or platform.machine()
    return f"{cpu}, {os.cpu_count()} cores; vector level {current_level()}"


def duration(seconds: float) -> str:
    """Three significant figures, in a unit that suits."""
    size, unit = next((u for u in [(1, "s"), (1e-3, "ms")] if seconds >= u[0]), (1e-6, "µs"))
    return f"{seconds / size:.3g} {unit}"
