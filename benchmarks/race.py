"""Times pairalign beside its peers: one thread, runs interleaved, answers compared."""

import operator
import os
import platform
import re
import sys
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from itertools import count
from pathlib import Path

import numpy as np

from benchmarks.peers import Entrants, Missing, Run
from pairalign.engines.native import current_level

Agrees = Callable[[list, list], bool]

_MOST_SECONDS = 25
"""After this, no other round starts."""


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


def installed(peers: Entrants) -> dict[str, Run]:
    """Set up the peers that are there, and name those that are not."""
    ready = {}
    for name, make in peers.items():
        try:
            ready[name] = make()
        except (ImportError, Missing) as error:
            print(f"({name} is left out: {error})", file=sys.stderr)
    return ready


def _listed(answers: Iterable) -> list:
    return answers.ravel().tolist() if isinstance(answers, np.ndarray) else list(answers)


def best_times(
    runs: Mapping[str, Run],
    inputs: tuple,
    rounds: int,
    agrees: Agrees = operator.eq,
    least_seconds: float = 0,
) -> dict[str, float]:
    """Each entrant's best time. In the first round, its answers must agree with the first's.

    Quick rounds go on for `least_seconds`, since a short time is a noisy one.
    """
    best = dict.fromkeys(runs, float("inf"))
    expected, start = None, time.perf_counter()
    for number in count():
        spent = time.perf_counter() - start
        if spent > _MOST_SECONDS or (number >= rounds and spent >= least_seconds):
            break
        leader = min(list(best.values())[1:], default=0)
        for name, run in runs.items():
            # A peer that is slow, and far behind another, gets one round only.
            if number and best[name] > max(3 * leader, 0.2) and name != next(iter(runs)):
                continue
            began = time.perf_counter()
            answers = run(*inputs)
            best[name] = min(best[name], time.perf_counter() - began)
            if expected is None:
                expected = _listed(answers)
            elif number == 0 and not agrees(expected, answers := _listed(answers)):
                raise SystemExit(f"{name} disagrees: {answers[:3]}..., not {expected[:3]}...")
            del answers
    return best


def race(
    ours: Run,
    peers: Entrants,
    inputs: tuple,
    rounds: int,
    agrees: Agrees = operator.eq,
    least_seconds: float = 0,
) -> Result | None:
    """Our time and the fastest peer's, or None if no peer is installed."""
    if not (rivals := installed(peers)):
        return None
    times = best_times({"pairalign": ours} | rivals, inputs, rounds, agrees, least_seconds)
    own = times.pop("pairalign")
    return Result(own, *min(times.items(), key=lambda entry: entry[1]))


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
