"""The core's own entrance gives what the long way gives, and passes for plain methods."""

import inspect
import pickle
import random

import numpy as np
import pytest
from support import TIE_RULES, mutated, random_letters

import pairalign as pa
from pairalign.aligner import setup_of

LONG_WAY = {"monitor": pa.Monitor()}


@pytest.mark.parametrize("ties", TIE_RULES)
@pytest.mark.parametrize("mode", ["global", "infix", "local"])
@pytest.mark.parametrize("scoring", ["dna", "edit", pa.Scoring(0.5, -1, 2, 0.5)])
@pytest.mark.parametrize("min_score", [None, -2])
def test_lists_give_the_same_either_way(scoring, mode, ties, min_score):
    if (scoring, mode) == ("edit", "local"):
        scoring = "protein"
    rng = random.Random(mode + ties)
    aligner = pa.Aligner(scoring, mode=mode, ties=ties, min_score=min_score)
    targets = [random_letters(rng, rng.choice([0, 1, 16, 70])) for _ in range(50)]
    targets[10:13] = [targets[9]] * 3
    queries = [mutated(rng, target, rng.choice([0, 0.05, 0.5])).lower() for target in targets]
    queries[0] = pa.Record("read", "", queries[0])
    assert setup_of(aligner).fast.align_many(targets, queries)
    expected = aligner.align_many(targets, queries, **LONG_WAY)
    assert aligner.align_many(targets, queries) == expected
    assert list(map(aligner.align, targets, queries)) == expected
    scores = aligner.score_many(targets, queries)
    np.testing.assert_array_equal(
        scores, aligner.score_many(targets, queries, **LONG_WAY), strict=True
    )
    assert scores.flags.writeable


def test_a_batch_keeps_its_own_lists():
    targets, queries = ["GATTACA", "ACGT"], ["GATCA", "ACGT"]
    batch = pa.Aligner().align_batch(targets, queries)
    targets.clear(), queries.reverse()
    for each in batch, pickle.loads(pickle.dumps(batch)):
        assert (each[0].target, each[0].query, each.query_end.tolist()) == (
            "GATTACA",
            "GATCA",
            [5, 4],
        )


@pytest.mark.parametrize(
    ("queries", "message"),
    [(["ACGT", "AC-T"], "query at index 1 has '-'"), (["ACGT"], "2 targets but 1 queries")],
)
def test_python_words_the_errors(queries, message):
    with pytest.raises(pa.InputError, match=message):
        pa.Aligner().score_many(["ACGT", "ACGT"], queries)


def test_the_methods_are_as_python_made_them():
    class Doubling(pa.Aligner):
        def score(self, target, query):
            return 2 * super().score(target, query)

    aligner = pa.Aligner("edit")
    assert list(inspect.signature(aligner.score).parameters) == ["target", "query", "monitor"]
    assert inspect.getdoc(aligner.score).startswith("The optimal score")
    assert pickle.loads(pickle.dumps(aligner.score))("AC", "AG") == -1
    assert aligner.score(query="AG", target="AC") == pa.Aligner.score(aligner, "AC", "AG") == -1
    assert Doubling("edit").score("AC", "AG") == -2
    with pytest.raises(TypeError, match="query"):
        aligner.align("AC")
