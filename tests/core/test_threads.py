"""Each way in which threads share the core. `make sanitize` runs these under ThreadSanitizer."""

import random
from concurrent.futures import ThreadPoolExecutor

import pytest
from kernel_cases import Cases
from support import Tally, fuzz_seeds, mutated, random_letters
from trials import Trial, by_full_table, check

import pairalign as pa
from pairalign.engines.native import levels
from pairalign.jobs.locate import scan
from pairalign.monitor import PROVEN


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
