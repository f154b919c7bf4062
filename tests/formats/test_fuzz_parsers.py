"""Damaged files may be read or refused, but nothing else."""

import bz2
import gzip
import io
import lzma
import random
import re
import warnings

import pytest
from support import fuzz_seeds

import pairalign as pa
from pairalign.files import bytestream

SEEDS = fuzz_seeds(1500)

SEQUENCE_FILES = [
    b"title\n>a one\nACGTAC\nGT\n; note\n>b\n  1 mkv* la-\n>\n",
    b"@a one\nACGT\n+\nIIII\n@b\nAC\n+\n@+\n@c\n\n+\n\n@d\nA\n+\n#\n",
    b"@a one\nACG\nT\n+a one\n@I\n+I\n",
    b"GATTACA\nGATCA\n",
    b"  1 acgtacgtac gt\n 13 ac\n//\n",
    b"LOCUS       X1   12 bp    DNA     linear\nDEFINITION  x.\nACCESSION   X1\n"
    b"FEATURES             Location/Qualifiers\n     gene            1..4\n"
    b"ORIGIN\n        1 acgtacgtac gt\n//\n",
    b"ID   X1; SV 1; linear; DNA; STD; PLN; 12 BP.\nAC   X1;\nDE   x\nFH   Key\n"
    b"SQ   Sequence 12 BP;\n     acgtacgtac gt          12\n//\n",
    b"ID   X_Y   Reviewed;   3 AA.\nAC   P1;\nSQ   SEQUENCE   3 AA; 1 MW; 0 CRC64;\n     MKV\n//\n",
]
MATRIX_FILES = [
    b"# note\n   A  C  *\nA  1 -2  0\nC -2 .5  0\n*  0  0 1e1\n",
    b";A;C\nA;1,5;-1\nC;-1;2\n",
    b"A C\n1\n-1 2\n",
]
TOKENS = [
    *(bytes([byte]) for byte in b">@+;#/-.*, \t\n\r\0\x0b\x1b\x85\xa0\xff019"),
    *(text.encode() for text in "\ufeff\u200b\u2028\u00df\u0663\u00b2\ufb01"),
    *(b"//\n", b"LOCUS  ", b"ID   ", b"9" * 30, b"\n\n", b"\x1f\x8b", b"\xff\xfe"),
]


def damaged(rng, data):
    for _ in range(rng.randrange(4)):
        start = rng.randrange(len(data) + 1)
        end = rng.choice([start, start + 1, start + rng.randrange(20), len(data)])
        copied = data[rng.randrange(len(data) + 1) :][: rng.randrange(30)]
        data = data[:start] + rng.choice([b"", rng.choice(TOKENS), copied]) + data[end:]
    return data


def cases(samples):
    for seed in SEEDS:
        rng = random.Random(seed)
        data = damaged(rng, rng.choice(samples))
        if rng.random() < 0.1:
            data = damaged(rng, data.decode("latin-1").encode("utf-16"))
        if rng.random() < 0.1:
            packers = lambda d: gzip.compress(d, mtime=0), bz2.compress, lzma.compress
            data = damaged(rng, rng.choice(packers)(data))
        yield data


def records_or_none(data):
    try:
        with warnings.catch_warnings(action="ignore", category=pa.PairalignWarning):
            return list(pa.read(io.BytesIO(data)))
    except pa.InputError as error:
        if not re.match(r"the open file, line \d+: ", str(error)):
            pytest.fail(f"no place is named for {data!r}: {error}")
        return None
    except Exception as error:
        pytest.fail(f"{error!r} for {data!r}")


def test_sequence_files(monkeypatch):
    refused = 0
    for data in cases(SEQUENCE_FILES):
        records = records_or_none(data)
        refused += records is None
        for record in records or []:
            assert re.fullmatch(r"[A-Za-z*]*", record.sequence), data
            assert record.quality is None or len(record.quality) == len(record.sequence), data
        # Tiny blocks keep the parsers off their bulk paths, which must make no difference.
        with monkeypatch.context() as patch:
            patch.setattr(bytestream, "PIECE", 3)
            patch.setattr(bytestream, "_HEAD", 12)
            assert records_or_none(data) == records, data
    assert 0.1 * len(SEEDS) < refused < 0.9 * len(SEEDS)


def test_matrix_files(tmp_path):
    path, refused = tmp_path / "matrix", 0
    for data in cases(MATRIX_FILES):
        path.unlink(missing_ok=True)  # Truncating would wait for the disk.
        path.write_bytes(data)
        try:
            matrix = pa.Scoring(matrix=path).matrix
        except pa.InputError:
            refused += 1
        except Exception as error:
            pytest.fail(f"{error!r} for {data!r}")
        else:
            assert {len(row) for row in matrix.rows} == {len(set(matrix.letters))}, data
    assert 0.1 * len(SEEDS) < refused < 0.9 * len(SEEDS)
