"""The differential fuzzer, which `make fuzz` runs.

A round draws some cases from its seed: a case is one pair under one scoring and its options. The
NumPy engine vouches for the core's full-table kernel on a few of them, and that kernel for several
trials of them all. A trial draws a call, a kernel, a vector level, a min_score, threads and memory.
"""

import argparse
import faulthandler
import gc
import itertools
import multiprocessing
import os
import random
import signal
import sys
import traceback
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from dataclasses import replace
from functools import partial

import numpy as np
import trials
from kernel_cases import AMINO_ACIDS, EDIT, KERNELS, QUIET, Cases, random_model, random_pair
from site_cases import found_sites, plans, planted, site_task
from support import random_letters
from trials import CORE_CALLS, LIBRARY_CALLS, PAIR_CALLS, Trial, Usage

from pairalign.engines.native import NativeEngine, levels
from pairalign.engines.reference import NumpyEngine
from pairalign.engines.sites.native import NativeSiteEngine
from pairalign.engines.sites.reference import NumpySiteEngine
from pairalign.engines.top_local import core_paths, numpy_paths
from pairalign.limits import REJECTED
from pairalign.options import Options, usable_cores
from pairalign.scoring.cells import ArrayCells

TRIALS = 4
"""For each round."""
ONE_BY_ONE = 150
"""The most cases in a trial whose call takes one pair."""
NUMPY_ROWS = 40
"""The rows that the NumPy engine fills in a round, on average. Each takes as long as a case."""
MOST_SECONDS = 120
"""Of processor time. A round that takes more has hung."""
MOST_FAULTS = 5
SEEDS_APART = 10**12
"""From one worker's first seed to the next's."""


def suited_kernels(cases):
    """Those that are likely to run if forced. The narrower their field, the more often."""
    scaled, boundary = cases.scoring.scaled, cases.task().boundary
    plain, local = boundary.is_plain, boundary.starts_anywhere
    unit = plain and not local and scaled.match == 0 and scaled.gaps == ((0, -scaled.mismatch),)
    costs = plain and not any(boundary.free_ends) and scaled.matrix is None
    in_target = (
        plain and scaled.matrix is None and not scaled.match and not any(boundary.free_ends[2:])
    )
    weights = {
        "full": 0,
        "index": 0,
        "inexact-seeds": 0,
        "filter": 1,
        "band": 1,
        "lanes": plain or 3 * local,
        "lane-band": plain or 3 * local,
        "myers-tiles": 2 * unit,
        "myers-words": 2 * unit,
        "myers-lanes": 3 * unit,
        "myers-band": 4 * (unit and costs),
        "myers-blocks": 4 * (unit and costs),
        "wavefronts": 2 * (costs or in_target),
        "hand-over": 2 * (costs or in_target),
        "shared-ends": 2 * (costs and cases.options["ties"] == "left"),
        "small-wavefronts": 3 * (costs and cases.options["ties"] == "left"),
        "search-lanes": 5 * (plain and local and cases.is_grid),
    }
    return cases.kernels or [name for name in KERNELS for _ in range(weights.get(name, plain))]


def draw_trial(rng, cases, expected):
    kernel = rng.choice(suited_kernels(cases))
    kernel = rng.choices([kernel, "auto", rng.choice(KERNELS)], [12, 6, 1])[0]
    longest = max(int(side.strands[0].sizes.max()) for side in cases.encoded)
    if kernel in ("wavefronts", "hand-over") and longest > 2000:
        kernel = "auto"  # Forced, they would keep a front for every cost of the whole table.
    calls = CORE_CALLS[2:] + ["align_pairs"] + ["score_grid"] * 2
    if kernel == "auto":
        calls = rng.choice([CORE_CALLS, CORE_CALLS, LIBRARY_CALLS])
    call = rng.choice([call for call in calls if trials.applies(call, cases)])
    if kernel == "search-lanes" and cases.is_grid:
        call = "score_grid"
    # A min_score at a pair's own score leaves its bounds nothing to spare.
    near = rng.choice(expected)[0].score + rng.choice([0, 0, 0, 1, 1, -1, -7])
    return Trial(
        call,
        rng.choice(levels()),
        kernel,
        min_score=rng.choice([REJECTED, near]),
        threads=rng.choice([1, 1, 2, 3, 5]),
        max_memory=rng.choice([1, 3000, 100_000, *[2**30] * 4]),
        top=rng.choice([0, 1, 1, 2, 5]) or int(call == "Aligner.search"),
    )


def note(tally, usage):
    tally.update(("kernel", name) for name, cells in usage.cells.items() if cells)
    tally.update({("cells", name): cells for name, cells in usage.cells.items()})


def models_of(cases):
    scoring, scaled, boundary = cases.scoring, cases.scoring.scaled, cases.task().boundary
    has = {
        "matrix": scoring.matrix is not None,
        "IUPAC codes": scoring.iupac,
        "decimals": scaled.scale > 1,
        "two gap pieces": len(scaled.gaps) > 1,
        "uneven gaps": scaled.is_uneven,
        "gaps by position": scaled.gaps_by_position is not None,
        "wildcard": scoring.wildcard,
        "profile": scaled.by_position is not None,
        "end gaps": any(boundary.end_gaps),
        "extend": cases.options["mode"] == "extend",
        "penalised clips": boundary.start_penalty or boundary.end_penalty,
        "local": cases.options["mode"] == "local",
        "min_overlap": boundary.min_overlap,
        "both strands": cases.options.get("strand") == "both",
        "over 100 letters": cases.encoded[0].alphabet > 100,
    }
    return [f"ties {cases.options['ties']}", *(name for name in has if has[name])]


def alignments(make, count, longest, rng, tally):
    cases = make(rng, count, longest)
    expected = trials.by_full_table(cases, rng.choice(levels()))
    rows, spare = [], NUMPY_ROWS
    while spare > 0:
        row = rng.randrange(len(expected))
        target, strands = cases.codes(row)
        cost = (len(target) + 5) * len(strands) * (1 + len(strands[0]) // 1000)
        rows += [row] * (rng.random() * cost < spare)
        spare -= cost
    vouched = [expected[row] for row in rows]
    trials.require_same(cases, trials.by_numpy(cases, rows), vouched, "the full table", rows)
    tally["total", "by NumPy too"] += len(set(rows))
    tally.update({("model", name): len(expected) for name in models_of(cases)})
    for _ in range(TRIALS):
        trial, usage = draw_trial(rng, cases, expected), Usage()
        some = cases.first(ONE_BY_ONE) if trial.call in PAIR_CALLS else cases
        try:
            trials.check(some, expected[: len(some.pairs)], trial, usage)
        except Exception as error:
            error.add_note(f"{trial} for {cases}")
            raise
        note(tally, usage)
        drawn = {"call": trial.call, "forced": trial.kernel, "level": trial.level}
        tally.update(dict.fromkeys([*drawn.items(), ("threads", trial.threads)], len(some.pairs)))
    return len(expected)


def heuristic(rng, tally):
    cases = Cases.noisy(rng, 12, rng.choice([150, 150, 2500]))
    trials.check_heuristic(cases, rng.choice(levels()), rng.choice([1, 1, 2, 5]))
    return len(cases.pairs)


def sites(rng, tally):
    """Here the search with no filter stands for the full table."""
    alphabet, letters = rng.choice(
        [("dna", "AC"), ("dna", "ACGT"), ("dna", "ACGT" * 5 + "NRYKMD"), ("protein", AMINO_ACIDS)]
    )
    length = rng.choice([3, 7, 12, 16, 16, 23, 32, 32, 64, 64, 128, 256]) + rng.randint(-1, 1)
    query, limit = (
        random_letters(rng, length, letters),
        rng.randint(0, length // rng.choice([3, 8])),
    )
    targets = [planted(rng, query, limit, rng.randint(0, 5 * length), letters) for _ in range(16)]
    queries = [query, query[1:], query[:-1]][: 1 + 2 * (limit < length - 1)]
    task = site_task(queries, limit, rng.random() < 0.8, "both", alphabet)
    circular = rng.random() < 0.3
    expected = found_sites(NativeSiteEngine(task, plans=next(plans(task))), targets, circular)
    if rng.random() * length < 10:
        wanted = found_sites(NumpySiteEngine(task), targets[:1], circular)
        assert [site for site in expected if site[0] == 0] == wanted, (query, targets[0])
        tally["total", "by NumPy too"] += len(queries)
    for plan in rng.choices([None, *plans(task)], k=TRIALS):
        engine, usage = NativeSiteEngine(task, rng.choice(levels()), plan), Usage()
        assert found_sites(engine, targets, circular, monitor=usage) == expected, (query, plan)
        note(tally, usage)
    return len(targets) * len(queries)


def top_local(rng, tally):
    """This kernel has no plainer twin in the core, so NumPy checks every case."""
    while (cases := Cases.batch(rng, 1, 40)).options["mode"] != "local":
        pass
    target, (query, *_) = cases.codes(0)
    expected = list(itertools.islice(numpy_paths(target, query, cases.task(), QUIET), 4))
    for side in 0, 1, 2, 7, 16:
        paths = core_paths(target, query, cases.task(), usage := Usage(), side)
        assert list(itertools.islice(paths, 4)) == expected, (cases, target, query, side)
        note(tally, usage)
    tally["total", "by NumPy too"] += 1
    return 1


def wide_codes(rng, tally):
    """Lists with codes of 32 bits, as equal items, or with a score for each cell."""
    scoring, _, options = random_model(rng)
    while scoring.scaled.matrix is not None:
        scoring, _, options = random_model(rng)
    if rng.random() < 0.3:
        scoring, options = EDIT, {}
    task = Options(**options | {"strand": "forward"}).task(scoring)
    items = "".join(map(chr, range(0x4E00, 0x4E00 + rng.choice([2, 300, 40_000]))))
    pair = random_pair(rng, items, rng.choice([20, 140, 400]), task.min_overlap)
    codes = [np.array([ord(item) - 0x4E00 for item in side], np.uint32) for side in pair]
    if rng.random() < 0.4:
        most, least = task.scaled.match, task.scaled.mismatch
        values = np.random.default_rng(rng.getrandbits(32)).integers(
            least, most + 1, [len(side) for side in pair]
        )
        task = replace(task, scaled=replace(task.scaled, by_cell=ArrayCells(values, 1, 1, None)))
    expected = NumpyEngine(task).align(*codes, QUIET)
    for kernel in "auto", "auto", "band", "full":
        least = rng.choice([REJECTED, expected.score, expected.score + 1])
        tried = replace(task, min_score=least, max_memory=rng.choice([1, 20_000, 2**30]))
        engine, usage = NativeEngine(tried, rng.choice(levels()), kernel), Usage()
        found = engine.align(*codes, usage), engine.score(*codes, usage)
        wanted = (expected, expected.score) if least <= expected.score else (None, REJECTED)
        assert found == wanted, (scoring, options, kernel, pair)
        note(tally, usage)
    tally["total", "by NumPy too"] += 1
    return 1


def _kind(make, count, longest):
    return f"{make.__name__} {longest}", partial(alignments, make, count, longest)


ROUNDS = [
    *[_kind(Cases.batch, 600, 6)] * 2,
    *[_kind(Cases.batch, 800, 20)] * 7,
    *[_kind(Cases.batch, 600, 40)] * 6,
    *[_kind(Cases.batch, 300, 70)] * 4,
    *[_kind(Cases.batch, 130, 140)] * 3,
    *[_kind(Cases.batch, 70, 300)] * 3,
    *[_kind(Cases.batch, 12, 1200)] * 2,
    _kind(Cases.batch, 4, 2000),
    _kind(Cases.batch, 1, 6000),
    *[_kind(Cases.grid, 1500, 20)] * 4,
    *[_kind(Cases.grid, 900, 70)] * 4,
    _kind(Cases.grid, 100, 300),
    _kind(Cases.lopsided, 2, 40),
    _kind(Cases.wide, 2, 700),
    *[_kind(Cases.reads, 72, 0)] * 2,
    _kind(Cases.reads, 90, 2500),
    _kind(Cases.noisy, 12, 150),
    _kind(Cases.scanned, 10, 2000),
    ("heuristic", heuristic),
    *[_kind(Cases.anchored, 100, 0)] * 2,
    ("sites", sites),
    ("top local", top_local),
    ("wide codes", wide_codes),
]
"""A round's kind comes from its seed, so any run of this many seeds has them all."""


def run_round(seed, tally):
    name, run = ROUNDS[seed % len(ROUNDS)]
    try:
        count = run(random.Random(seed), tally)
    except Exception as error:
        error.add_note(f"To repeat this round: make fuzz SEED={seed} CASES=1")
        raise
    tally.update({("total", "cases"): count, ("total", "rounds"): 1, ("round", name): count})


def run_until(cases, first, report=lambda seed: None):
    """Run rounds from this seed on, and give their tally and their faults."""
    tally, faults = Counter(), []
    for seed in itertools.count(first):
        if tally["total", "cases"] >= cases or len(faults) >= min(MOST_FAULTS, cases):
            return tally, faults
        report(seed)
        try:
            run_round(seed, tally)
        except Exception:
            faults.append(traceback.format_exc())
            print(faults[-1], file=sys.stderr, flush=True)


def start_worker(shared):
    global running
    running = shared
    faulthandler.enable()
    gc.set_threshold(100_000)


def work(cases, first, worker):
    """A crash or a hang ends the worker, so it first notes the round that it is in."""

    def report(seed):
        running[worker] = seed
        if hasattr(signal, "setitimer"):
            signal.setitimer(signal.ITIMER_PROF, MOST_SECONDS)
        else:  # Windows has no timer of processor time.
            faulthandler.dump_traceback_later(5 * MOST_SECONDS, exit=True)

    return run_until(cases, first + worker * SEEDS_APART, report)


def print_tally(tally):
    headings = {
        "round": "Cases, by kind of round and length",
        "model": "Cases, by model",
        "call": "Cases tried, by call",
        "forced": "Cases tried, by forced kernel",
        "level": "Cases tried, by vector level",
        "threads": "Cases tried, by threads allowed",
        "kernel": "Trials in which each kernel really ran, and its cells",
        "total": "In all",
    }
    for group, heading in headings.items():
        print(heading)
        for name in sorted(name for kind, name in tally if kind == group):
            cells = f"{tally['cells', name]:22,}" if group == "kernel" else ""
            print(f"  {name:<24}{tally[group, name]:14,}{cells}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=1_000_000)
    parser.add_argument("--seed", type=int, default=0, help="of the first round")
    parser.add_argument("--jobs", type=int, default=usable_cores())
    given = parser.parse_args()
    jobs = min(given.jobs, 1 + given.cases // 10_000)
    shared = multiprocessing.RawArray("q", jobs)
    with ProcessPoolExecutor(jobs, initializer=start_worker, initargs=(shared,)) as pool:
        try:
            results = list(pool.map(partial(work, given.cases / jobs, given.seed), range(jobs)))
        except BrokenProcessPool:
            sys.exit(f"The core crashed or hung, in a round of one of these seeds: {list(shared)}")
    print_tally(sum((tally for tally, _ in results), Counter()))
    faults, times = sum(len(faults) for _, faults in results), os.times()
    seconds = times.children_user + times.children_system  # Always 0 on Windows.
    print(f"{faults} faults" + (f", in {seconds:.0f} core-seconds" if seconds else ""))
    sys.exit(faults > 0)


if __name__ == "__main__":
    main()
