"""Each loop over packed text, in the core and in its twin, against plain Python."""

import pickle
import random

import numpy as np
import pytest
from support import fuzz_seeds, random_letters

import pairalign as pa
from pairalign.packed import Packed, Texts
from pairalign.packed.intake import Stream, as_chunks, as_sequences
from pairalign.packed.texts import byte_classes, join_rows, table_rows


def scattered(rng):
    """Strings, and the same packed with gaps, repeats and no order."""
    pool = [random_letters(rng, rng.choice([0, 1, 7, 8, 9, 70]), "ACgé\t") for _ in range(9)]
    rows = np.array([rng.randrange(9) for _ in range(rng.randrange(20))], np.int64)
    return [pool[row] for row in rows], Texts.of(pool).take(rows)


@pytest.mark.parametrize("seed", fuzz_seeds(15))
def test_loops(seed, either_loops):
    rng = random.Random(seed)
    strings, texts = scattered(rng)
    raws = [string.encode() for string in strings]
    assert texts.tolist() == pickle.loads(pickle.dumps(texts)).tolist() == strings
    assert texts.compact().data == b"".join(raws)
    assert (
        Texts.joined([texts, texts.take(slice(None, None, -2))]).tolist() == strings + strings[::-2]
    )
    table = bytes.maketrans(b"AC", b"CA")
    assert texts.translated(table, reverse=True).data == b"".join(
        r.translate(table)[::-1] for r in raws
    )
    rows = np.arange(len(raws)) % 3 == 1
    assert texts.translated(table, rows, reverse=True).compact().data == b"".join(
        r.translate(table)[::-1] if changes else r for r, changes in zip(raws, rows, strict=True)
    )
    classes = [("A" in string) + 2 * ("\t" in string) for string in strings]
    assert texts.classes(byte_classes(b"A", b"\t")).tolist() == classes
    same = [a == b for a, b in zip(strings, strings[::-1], strict=True)]
    assert texts.equals(Texts.of(strings[::-1])).tolist() == same
    assert len({*zip(strings, texts.hashes().tolist(), strict=True)}) == len({*strings})
    assert len({*texts.hashes(1).tolist(), *texts.hashes(2).tolist()}) == 2 * len({*strings})
    mended = texts.mended(texts.sizes > 7, str.upper).tolist()
    assert mended == [s.upper() if len(s.encode()) > 7 else s for s in strings]
    assert Packed(texts).lengths.tolist() == list(map(len, strings))


@pytest.mark.parametrize("length", [1, 15, 16, 31, 32, 33, 63, 64, 65, 150])
def test_one_odd_byte_is_seen_anywhere_in_its_string_and_nowhere_else(length):
    table = byte_classes(bytes(set(range(256)) - set(b"AC~")))
    for odd in b"\0", b"Q", b"\x7f", b"\xc1":
        clean = (b"AC~" * 50)[:length]
        raws = [raw for at in range(length) for raw in (clean, clean[:at] + odd + clean[at + 1 :])]
        assert Texts.of_bytes(raws).classes(table).tolist() == [0, 1] * length


def test_rows_of_text(either_loops):
    numbers = np.array([0, 9, 10, -1, 2**63 - 1, -(2**63)])
    words = Texts.spelt(numbers, lambda number: "é" * (number % 3))
    expected = [f"{n}\t<{'é' * (n % 3)}>\t\n" for n in numbers.tolist()]
    assert table_rows(numbers, ("<", words, ">"), "").tolist() == expected
    assert join_rows(0, numbers[:0], "x").data == b""


def test_an_object_that_repeats_is_packed_once():
    genome = "ACGT" * 1000
    assert len(Texts.of([genome] * 50).data) == len(genome)


def test_a_stream_gives_each_record_once_whether_singly_or_in_chunks():
    records = [pa.Record(str(k), "", "A" * k) for k in range(9)]
    stream = Stream(Packed.of_records(records[k : k + 3], "f", [1, 2, 3]) for k in (0, 3, 6))
    assert next(stream) == records[0]
    assert list(as_sequences(stream, "query")) == records[1:]
    assert list(stream) == []


@pytest.mark.parametrize("wrap", [list, iter, np.array])
def test_chunks_are_bounded_and_numbered(wrap):
    strings = ["A" * (k % 10) for k in range(100)]
    chunks = list(as_chunks(wrap(strings), "query", most_letters=30))
    assert [string for _, chunk in chunks for string in chunk] == strings
    assert all(list(chunk) == strings[first : first + len(chunk)] for first, chunk in chunks)
    assert all(30 <= chunk.lengths.sum() < 39 for _, chunk in chunks[:-1])
