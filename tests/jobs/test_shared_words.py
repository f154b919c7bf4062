"""The grid of a dot plot, against a list of every pair of words."""

import random
import tracemalloc

import numpy as np
import pytest
from support import fuzz_seeds, mutated, random_letters

from pairalign.jobs import shared_words as job
from pairalign.sequences import reverse_complement


def listed(targets, queries, axes, size, is_dna, stride):
    def words(sequences, axis, stride):
        text = " ".join(sequences).upper().replace("U" if is_dna else "T", "T")
        places = [(text[k : k + size], k) for k in range(0, len(text) - size + 1, stride)]
        unknown = set(" NR" if is_dna else " X*")
        return {(w, (k + size // 2) // axis.step) for w, k in places if not unknown & set(w)}

    counts, cells = np.zeros((1 + is_dna, axes[0].cells, axes[1].cells), int), {}
    for word, y in words(queries, axes[1], stride):
        cells.setdefault(word, []).append(y)
    for word, x in words(targets, axes[0], 1):
        for strand, grid in zip((word, reverse_complement(word)), counts, strict=False):
            grid[x, cells.get(strand, [])] += 1
    return counts


@pytest.mark.parametrize("seed", fuzz_seeds(6))
def test_counts_are_those_of_every_pair_of_words(seed, monkeypatch):
    rng = random.Random(seed)
    monkeypatch.setattr(job, "_MOST_CELLS", 60)
    monkeypatch.setattr(job, "_LETTERS_AT_ONCE", rng.choice([5, 100, 10_000]))
    monkeypatch.setattr(job, "_MOST_INDEXED", rng.choice([300, 10_000]))
    monkeypatch.setattr(job, "_ROWS_AT_ONCE", 3)
    is_dna = seed % 3 > 0
    letters = "ACGTacgu" * 9 + "NR" if is_dna else "ACDEKLWwl" * 9 + "X*"
    gene = random_letters(rng, rng.choice([20, 400]), letters)
    targets = [gene + "AT" * rng.choice([0, 150]), "", random_letters(rng, 9, letters)]
    queries = [mutated(rng, gene, 0.02), "TA" * 200, reverse_complement(gene.replace("u", "t"))]
    axes = job.make_axes(targets, queries, is_dna)
    for size in 1, 2, 3, 7, 12, 33, job.LONGEST_WORD:
        grid = job.shared_words(*axes, size, is_dna)
        assert (grid.counts == listed(targets, queries, axes, size, is_dna, grid.stride)).all()


def test_the_word_size_suits_length_and_alphabet():
    def size(length, letters):
        text = [random_letters(random.Random(0), length, letters)]
        is_dna = len(letters) <= 4
        return job.suitable_word_size(*job.make_axes(text, text, is_dna), is_dna)

    assert [size(length, "ACGT") for length in (1, 300, 100_000)] == [1, 5, 13]
    assert [size(length, "ACDEFGHIKLMNPQRSTVWY") for length in (150, 3000)] == [2, 4]
    assert size(100_000, "A") < 20


def test_low_complexity_takes_little_memory():
    """These have 10**11 pairs of equal words."""
    text = ["A" * 300_000 + "GATTC" * 40_000]
    axes = job.make_axes(text, text, True)
    tracemalloc.start()
    grid = job.shared_words(*axes, 15, True)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert grid.counts[0, :400, :400].all()
    assert peak < 60e6
