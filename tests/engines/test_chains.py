"""The chains of seeds: the core's are its twin's, and they lie where the query came from."""

import random

import numpy as np
import pytest
from kernel_cases import DNA, QUIET, genome, read_of
from support import fuzz_seeds, mutated, random_letters

from pairalign.engines import make_engine
from pairalign.engines.chains import Sampling
from pairalign.engines.encoding import Encoder
from pairalign.options import Options
from pairalign.sequences import reverse_complement


def chains_of(targets, queries, engine="auto", strands="+-", **sampling):
    encoder = Encoder(DNA)
    sides = encoder.pack(targets, "target"), encoder.pack(queries, "query", strands)
    return make_engine(engine, Options().task(DNA)).chains(*sides, QUIET, Sampling(**sampling))


@pytest.mark.parametrize("seed", fuzz_seeds(40))
def test_the_core_finds_the_chains_of_its_twin(seed):
    rng = random.Random(seed)
    is_protein = seed % 8 == 0
    targets = [
        random_letters(rng, 900, "ACDEFGHIKLMNPQRSTVWY") if is_protein else genome(rng)
        for _ in range(rng.choice([1, 2, 5]))
    ]
    queries = [read_of(rng, rng.choice(targets)) for _ in range(4)] if not is_protein else []
    queries += ["", "A", mutated(rng, "".join(rng.choices(targets, k=2)), 0.08)]
    targets.insert(rng.randrange(2), rng.choice(["", "ACG"]))
    sampling = {
        "k": rng.choice([0, 0, 9, 20]),
        "stride": rng.choice([0, 1, 30]),
        "most_occurrences": rng.choice([0, 2]),
        "least_score": rng.choice([0, 1]),
    }
    found, expected = (
        chains_of(targets, queries, engine, "+" if is_protein else "+-", **sampling)
        for engine in ("auto", "numpy")
    )
    assert len(expected.scores)
    assert [column.tolist() for column in found] == [column.tolist() for column in expected]


def test_each_part_of_a_rearranged_query_has_a_chain_of_true_matches():
    rng = random.Random(1)
    targets = [random_letters(rng, 30_000) for _ in range(3)]
    parts = targets[2][20_000:], reverse_complement(targets[0][5000:9000]), targets[2][:2000]
    query = mutated(rng, "".join(parts), 0.08)
    chains = chains_of(targets, [query])
    best = np.argsort(-chains.scores)
    assert chains.scores[best[3:]].max(initial=0) < 40
    places = [(2, 0, 20_000, 30_000), (0, 1, 5000, 9000), (2, 0, 0, 2000)]
    for k, (record, strand, start, end) in zip(best, places, strict=False):
        assert (chains.records[k], chains.strands[k]) == (record, strand)
        matches = chains.matches[chains.bounds[k] : chains.bounds[k + 1]]
        assert abs(matches[0, 0] - start) < 200 > abs(matches[-1, 0] - end)
        assert (matches[1:, :2] >= matches[:-1, :2] + matches[:-1, 2:]).all()
        letters = reverse_complement(query) if strand else query
        assert all(targets[record][i : i + n] == letters[j : j + n] for i, j, n in matches)


@pytest.mark.parametrize("k", [2, 3])
def test_the_twins_agree_on_seeds_shorter_than_the_key_of_the_index(k):
    source = genome(random.Random(k))
    reads = [source[start : start + 150] for start in range(0, 400, 50)]
    sampling = {"k": k, "stride": 3, "most_occurrences": 999, "least_score": 6, "own_record": 0}
    found, expected = (chains_of(reads, reads, engine, **sampling) for engine in ("auto", "numpy"))
    assert len(expected.scores)
    assert [column.tolist() for column in found] == [column.tolist() for column in expected]


@pytest.mark.parametrize("seed", fuzz_seeds(12))
def test_the_core_chains_reads_among_themselves_as_its_twin_does(seed):
    rng = random.Random(seed)
    source = genome(rng)[:1500]
    reads = [read_of(rng, source) for _ in range(8)] + ["", "A" * 40, source]
    rng.shuffle(reads)
    k, first = rng.choice([6, 11, 20]), rng.randrange(3)
    sampling = {"k": k, "stride": rng.choice([1, 7]), "most_occurrences": rng.choice([3, 64])}
    sampling |= {"least_score": k + rng.choice([0, 7]), "own_record": first}
    found, expected = (
        chains_of(reads, [*reads[first:], source], engine, **sampling)
        for engine in ("auto", "numpy")
    )
    assert len(expected.scores)
    assert (found.records < first + found.queries).all()
    assert [column.tolist() for column in found] == [column.tolist() for column in expected]
