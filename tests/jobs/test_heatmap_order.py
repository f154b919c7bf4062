"""The heat map's order and labels."""

import random
from itertools import groupby

import numpy as np
import pytest
from support import fuzz_seeds

from pairalign.jobs.plots.heatmap import heat_map
from pairalign.jobs.plots.labels import distinct_labels
from pairalign.jobs.plots.likeness import order_by_likeness


@pytest.mark.parametrize("sign", [1, -1])
def test_families_and_their_branches_come_together(sign):
    for seed in fuzz_seeds(20):
        rng = np.random.default_rng(seed)
        branch = rng.integers(0, 8, 40)
        family = branch // 2
        apart = 1.0 * (branch[:, None] != branch) + (family[:, None] != family)
        apart += rng.random((40, 40)) * 0.3 * (seed % 2)
        apart[(apart >= 2) & (rng.random((40, 40)) < 0.2)] = np.nan
        order = order_by_likeness(sign * apart, low_is_alike=sign > 0)
        assert sorted(order) == list(range(40))
        for groups in branch, family:
            assert len(list(groupby(groups[order]))) == len(set(groups))


@pytest.mark.parametrize("size", [1, 2, 5])
def test_a_matrix_without_values_keeps_its_order(size):
    assert order_by_likeness(np.full((size, size), np.nan), low_is_alike=True) == list(range(size))


def test_labels_keep_the_part_that_differs():
    lineage = "Bacteria;Proteobacteria;Gammaproteobacteria;"
    names = [lineage + "Vibrio", lineage + "Shewanella", "short", lineage + "Vibrio"]
    assert distinct_labels(names, 14) == [
        "...eria;Vibrio (1)",
        "...;Shewanella",
        "short",
        "...eria;Vibrio (4)",
    ]
    assert distinct_labels(["alpha" * 9, "beta"], 8) == ["alpha...", "beta"]


def test_labels_always_differ():
    rng = random.Random(0)
    parts = ["a", "a", " (1)", " (2)", "b" * 9, "\x1b"]
    for _ in range(300):
        names = ["".join(rng.choices(parts, k=rng.randint(0, 3))) for _ in range(4)]
        labels = distinct_labels(names, 8)
        assert len(set(labels)) == 4
        assert "".join(labels).isprintable()


def test_cells_move_with_their_labels():
    values = np.array([[9, 1, 8], [1, 9, 2], [8, 2, 9]])
    axes = heat_map(values, "xyz", "", "Score", low_is_alike=False, by_likeness=True).axes[0]
    assert [label.get_text() for label in axes.get_yticklabels()] == ["x", "z", "y"]
    assert axes.images[0].get_array().tolist() == [[9, 8, 1], [8, 9, 2], [1, 2, 9]]
