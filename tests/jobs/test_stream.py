import itertools
import random

import pytest
from support import mutated, random_letters

import pairalign as pa

pytestmark = pytest.mark.usefixtures("tiny_blocks")


def family(count, seed=0):
    rng = random.Random(seed)
    parent = random_letters(rng, 40)
    return [mutated(rng, parent[: rng.randrange(41)], 0.2) for _ in range(count)]


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("options", [{}, {"mode": "local", "strand": "both", "min_score": 12}])
def test_streams_equal_single_calls(threads, options):
    targets, queries = family(25), family(25, seed=0)[::-1]
    single = pa.Aligner(**options).align
    paired = pa.align_stream(iter(targets), iter(queries), paired=True, threads=threads, **options)
    assert list(paired) == list(map(single, targets, queries))
    crossed = pa.align_stream(targets[:5], iter(queries), threads=threads, **options)
    assert list(crossed) == [single(target, query) for query in queries for target in targets[:5]]


@pytest.mark.parametrize("paired", [False, True])
def test_the_queries_may_be_endless(paired):
    targets = itertools.repeat("ACGT") if paired else ["ACGT"]
    stream = pa.align_stream(targets, itertools.repeat("AGT"), paired=paired)
    assert {found.cigar for found in itertools.islice(stream, 40)} == {"1=1D2="}
    stream.close()


def test_nothing_in_gives_nothing_out():
    assert list(pa.align_stream([], ["A"])) == list(pa.align_stream(["A"], [])) == []
    assert list(pa.align_stream([], [], paired=True)) == []


def test_an_aligner_brings_its_options_and_keywords_replace_them():
    aligner = pa.Aligner("edit", mode="infix")
    assert next(pa.align_stream(["xxcatxx"], ["cat"], aligner)).distance == 0
    assert next(pa.align_stream(["xxcatxx"], ["cat"], aligner, mode="global")).distance == 4


def test_unequal_counts_name_the_side_and_the_record():
    records = [pa.Record(f"r{k}", "", "ACGT") for k in range(12)]
    with pytest.raises(pa.InputError, match=r"queries end after 11.*target 'r11' \(number 12\)"):
        list(pa.align_stream(records, records[:11], paired=True))
    with pytest.raises(pa.InputError, match=r"targets end after 9.*query 'r9' \(number 10\)"):
        list(pa.align_stream(records[:9], records, paired=True))


@pytest.mark.parametrize("paired", [False, True])
def test_a_bad_sequence_is_numbered_from_the_start_of_the_input(paired):
    queries = ["ACGT"] * 30
    queries[23] = "AC-T"
    with pytest.raises(pa.InputError, match=r"query at index 23 has '-' at position 3"):
        list(pa.align_stream(["ACGT"] * 30, queries, paired=paired))


def test_bad_arguments_are_refused_at_the_call():
    with pytest.raises(pa.InputError, match="list of query sequences"):
        pa.align_stream(["ACGT"], "ACGT")
    with pytest.raises(pa.InputError, match="unknown mode"):
        pa.align_stream(["ACGT"], ["ACGT"], mode="glocal")


def test_progress_counts_pairs_up_to_the_total():
    class Log(pa.Monitor):
        def update(self, done, total):
            seen.append((done, total))

    seen = []
    list(pa.align_stream(family(4), family(10), monitor=Log()))
    assert seen == sorted(seen)
    assert len(set(seen)) > 3
    assert seen[-1] == (40, 40)
