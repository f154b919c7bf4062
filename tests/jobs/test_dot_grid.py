"""The grid of a dot plot, against a list of every pair of k-mers."""

import random
import tracemalloc

import numpy as np
import pytest
from support import fuzz_seeds, mutated, random_letters

from pairalign.jobs import dot_grid as job
from pairalign.sequences import reverse_complement


def listed(targets, queries, axes, size, is_dna):
    def kmers(sequences, axis):
        text = " ".join(sequences).upper().replace("U" if is_dna else "T", "T")
        places = [(text[k : k + size], k) for k in range(len(text) - size + 1)]
        unknown = set(" NR" if is_dna else " X*")
        return {(w, (k + size // 2) // axis.step) for w, k in places if not unknown & set(w)}

    counts, cells = np.zeros((1 + is_dna, axes[0].cells, axes[1].cells), int), {}
    for kmer, y in kmers(queries, axes[1]):
        cells.setdefault(kmer, []).append(y)
    for kmer, x in kmers(targets, axes[0]):
        for strand, grid in zip((kmer, reverse_complement(kmer)), counts, strict=False):
            np.add.at(grid[x], cells.get(strand, []), 1)
    return counts


@pytest.mark.parametrize("seed", fuzz_seeds(6))
def test_counts_are_the_different_kmers_that_two_cells_share(seed, monkeypatch):
    rng = random.Random(seed)
    monkeypatch.setattr(job, "_MOST_CELLS", 60)
    monkeypatch.setattr(job, "_MOST_INDEXED", rng.choice([100, 10**6]))
    is_dna = seed % 3 > 0
    letters = "ACGTacgu" * 9 + "NR" if is_dna else "ACDEKLWwl" * 9 + "X*"
    gene = random_letters(rng, rng.choice([20, 400]), letters)
    targets = [gene + "AT" * rng.choice([0, 150]), "", random_letters(rng, 9, letters)]
    queries = [mutated(rng, gene, 0.02), "TA" * 200, reverse_complement(gene.replace("u", "t"))]
    axes = job.make_axes(targets, queries, is_dna)
    for size in 1, 2, 3, 7, 12, 33, job.LONGEST_KMER:
        expected = listed(targets, queries, axes, size, is_dna)
        for engine in "auto", "numpy":
            assert (job.count_shared(*axes, size, is_dna, engine).counts == expected).all()


def test_a_sample_of_the_kmers_still_shows_every_diagonal(monkeypatch):
    monkeypatch.setattr(job, "_MOST_SEEDS", 5000)
    text = random_letters(random.Random(0), 70_000)
    axes = job.make_axes([text], [text[:35_000] + reverse_complement(text[35_000:])], True)
    grid = job.count_shared(*axes, 20, True)
    assert grid.stride == 15
    assert (grid.counts == job.count_shared(*axes, 20, True, "numpy").counts).all()
    assert grid.counts[0].diagonal()[:350].all()
    assert grid.counts[1, 350:, 350:][::-1].diagonal().all()


def test_k_suits_length_and_alphabet():
    def size(length, letters):
        text = [random_letters(random.Random(0), length, letters)]
        is_dna = len(letters) <= 4
        return job.suitable_k(*job.make_axes(text, text, is_dna), is_dna)

    assert [size(length, "ACGT") for length in (1, 300, 100_000)] == [1, 5, 13]
    assert [size(length, "ACDEFGHIKLMNPQRSTVWY") for length in (150, 3000)] == [2, 4]
    assert size(100_000, "A") < 20


def test_low_complexity_takes_little_memory():
    """These have 10**10 pairs of equal k-mers."""
    text = ["A" * 90_000 + "GATTC" * 12_000]
    axes = job.make_axes(text, text, True)
    tracemalloc.start()
    grid = job.count_shared(*axes, 15, True)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert grid.counts[0, :400, :400].all()
    assert peak < 60e6
