"""Each way in which threads share the core. `make sanitize` runs these under ThreadSanitizer."""

import random
import sys
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier, Event

import pytest
from kernel_cases import Cases
from support import HAEMOGLOBINS, Tally, fuzz_seeds, mutated, random_letters
from trials import Trial, by_full_table, check

import pairalign as pa
from pairalign.compiled import core
from pairalign.engines.native import levels
from pairalign.jobs.locate import scan
from pairalign.monitor import PROVEN

HAS_GIL = getattr(sys, "_is_gil_enabled", lambda: True)()


@pytest.mark.parametrize("level", levels())
def test_the_strips_of_one_pair(level):
    for seed in fuzz_seeds(12):
        cases = Cases.wide(random.Random(seed), 1, 1100)
        kernel, threads = cases.kernels[seed % 3], 2 + seed % 2
        check(cases, by_full_table(cases), Trial("align", level, kernel, threads=threads))


@pytest.mark.parametrize("call", ["align_batch", "score_many", "score_matrix", "search"])
def test_the_blocks_of_a_job(call):
    for seed in fuzz_seeds(4):
        cases = Cases.grid(random.Random(seed), 600, 70)
        trial = Trial(f"Aligner.{call}", levels()[-1], threads=3, top=2)
        check(cases, by_full_table(cases), trial)


def test_the_index_of_a_reference(tiny_blocks):
    rng = random.Random(0)
    genome = random_letters(rng, 6000)
    reads = [mutated(rng, genome[at : at + 80], 0.02) for at in range(0, 5900, 30)]

    class Proofs(Tally):
        def proved(self, proven, queries):
            self.cells[PROVEN] += proven

    found = [
        list(
            pa.Aligner(mode="infix", threads=n).align_batch(
                genome, reads, monitor=(tally := Proofs())
            )
        )
        for n in (1, 4)
    ]
    assert found[0] == found[1]
    assert tally.cells[PROVEN] > len(reads) / 2


def test_the_patterns_of_locate(monkeypatch):
    monkeypatch.setattr(scan, "_LETTERS_TIMES_PATTERNS", 20_000)
    genome = random_letters(random.Random(0), 200_000)
    one, several = (list(pa.locate(genome, "GATTACAGG", 1, threads=n)) for n in (1, 4))
    assert one == several != []


@pytest.mark.parametrize("preset", ["dna", "edit", "protein"])
def test_an_aligner_that_the_callers_threads_share(preset):
    rng, aligner = random.Random(0), pa.Aligner(preset)
    targets = [random_letters(rng, length) for length in (20, 200, 2000) * 8]
    queries = [mutated(rng, target, 0.05) for target in targets]
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(aligner.align, targets, queries))
    assert found == list(map(aligner.align, targets, queries))


def test_a_list_that_another_thread_changes():
    """Without the GIL, only the list's own lock keeps its items alive while the core reads them."""
    items, done = [], Event()

    def churn():
        while not done.is_set():
            items[:] = [f"{number:040}" for number in range(5000)]
            items.clear()

    with ThreadPoolExecutor(1) as pool:
        pool.submit(churn)
        try:
            filled = 0
            while filled < (20 if HAS_GIL else 3000):
                items.extend(["0" * 40] * 5000)
                letters = "".join(core.survey(items, pa.Record)[0]).encode()
                assert len(letters) % 40 == 0
                assert not letters.strip(b"0123456789")
                filled += bool(letters)
        finally:
            done.set()


def test_many_threads_make_every_kind_of_call_at_once():
    rng = random.Random(0)
    genome = random_letters(rng, 20_000)
    reads = [mutated(rng, genome[at : at + 90], 0.03) for at in range(0, 19_000, 190)]
    placer = pa.Aligner(mode="infix", strand="both", threads=2)
    batch = placer.align_batch(genome, reads)
    calls = [
        lambda: [pa.score(reads[0], read, "edit") for read in reads],
        lambda: [pa.align(reads[0], read, mode="local").cigar for read in reads],
        lambda: [pa.score("é" + read, "ü" + read, "edit") for read in reads],
        lambda: list(placer.align_batch(genome, reads)),
        lambda: [(each.cigar, each.identity) for each in batch],
        lambda: placer.score_matrix(reads, reads).tolist(),
        lambda: list(pa.locate(genome, genome[500:514], 2)),
        lambda: list(pa.read(HAEMOGLOBINS)),
    ]
    together = Barrier(4)

    def run(call):
        together.wait(60)
        return call()

    # The threads go first, so that they also race to fill what is kept for later calls.
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(run, [call for call in calls for _ in range(4)] + calls * 4))
    expected = [call() for call in calls]
    assert found == [each for each in expected for _ in range(4)] + expected * 4
