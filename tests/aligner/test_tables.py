"""The filled table."""

import random

import exhaustive
import numpy as np
import pytest
from exhaustive import VALUES, scoring_of, walk_of
from support import ALL_MODES, TIE_RULES, random_letters

import pairalign as pa


@pytest.mark.parametrize("mode", ALL_MODES, ids=range(len(ALL_MODES)))
@pytest.mark.parametrize("by", ["prefixes", "suffixes"])
def test_every_cell_as_brute_force(mode, by):
    rng = random.Random(f"{mode}{by}")
    for values in VALUES:
        target, query = (random_letters(rng, rng.randint(0, 3), "AC") for _ in "tq")
        options = {"mode": mode, "ties": rng.choice(TIE_RULES)}
        table = pa.table(target, query, scoring_of(values), by=by, **options)
        starts, ends = exhaustive.permitted(len(target), len(query), mode)
        assert table.scores.shape == (len(target) + 1, len(query) + 1)
        for cell, score in np.ndenumerate(table.scores):
            span = (starts, [cell]) if by == "prefixes" else ([cell], ends)
            assert score == max(exhaustive.scored(target, query, values, *span).values())

            candidates = table.candidates(*cell)
            assert score == max(candidate.score for candidate in candidates)
            for move, source, gain, total in candidates:
                assert total == (0 if move == "start" else table.scores[source] + gain)
            best = {candidate.move for candidate in candidates if candidate.score == score}
            bits = sum(1 << ("pair", "deletion", "insertion").index(m) for m in best - {"start"})
            assert table.moves[cell] == (0 if "start" in best else bits)

        assert table.alignment == pa.align(target, query, scoring_of(values), **options)
        start, walk = walk_of(table.alignment)
        assert list(map(tuple, table.path)) == exhaustive.cells(walk, *start)


def test_the_textbook_table_of_suffixes():
    table = pa.table("AACAGTTACC", "TAAGGTCA", "distance", by="suffixes")
    assert table.distances[0].tolist() == [7, 8, 10, 12, 13, 15, 16, 18, 20]
    assert table.distances[5].tolist() == [8, 8, 6, 4, 4, 5, 7, 8, 10]
    assert np.array_equal(np.asarray(table), -table.distances)
    assert pa.table("AC", "A").distances is None


def test_large_scores_get_wide_cells():
    assert pa.table("AAA", "AAA", pa.Scoring(10**9, -1, 0, 1)).scores[-1, -1] == 3 * 10**9


def test_the_table_is_of_the_strand_that_won():
    table = pa.table("AACG", "CGTT", strand="both")
    assert (table.query, table.scores[-1, -1], table.alignment.strand) == ("AACG", 8, "-")


def test_refusals():
    with pytest.raises(pa.InputError, match="Did you mean 'suffixes'"):
        pa.table("A", "C", by="suffix")
    with pytest.raises(pa.InputError, match="falls short"):
        pa.table("A", "C", min_score=1)
    with pytest.raises(pa.InputError, match="outside the table"):
        pa.table("A", "C").candidates(2, 0)
