"""The limits on sequence, line and header length, and small files that expand hugely."""

import gzip
import io
import os
import sys

import pytest
from support import run

import pairalign as pa
from pairalign import limits
from pairalign.files import bytestream


@pytest.fixture
def _small_limits(monkeypatch):
    monkeypatch.setattr(bytestream, "PIECE", 16)
    monkeypatch.setattr(limits, "MAX_SEQUENCE_LENGTH", 100)
    monkeypatch.setattr(limits, "MAX_LINE_LENGTH", 100)
    monkeypatch.setattr(limits, "MAX_HEADER_LENGTH", 50)


@pytest.mark.usefixtures("_small_limits")
@pytest.mark.parametrize(
    ("make", "most", "message"),
    [
        (lambda n: ">a\nA\n" + ">" * n + "\nA", 50, "line 3: the header is longer .* 50 "),
        (lambda n: "@a\nA\n+\nI\n" + "@" * n + "\nA\n+\nI", 50, "line 5: the header is longer"),
        (lambda n: ">a\n" + "A" * n, 100, "line 2: the line is longer .* 100 "),
        (lambda n: "A" * n + "\n", 100, "line 1: the line is longer"),
        (lambda n: f"@a\n{'A' * n}\n+\n{'@' * n}\n", 100, "line 2: the line is longer"),
        (lambda n: ">a\n" + "A\n" * n, 100, "line 1: record 'a' is longer .* 100 letters"),
        (lambda n: "@a\n" + "A\n" * n + "+\n" + "I\n" * n, 100, "line 1: record 'a' is longer"),
    ],
)
def test_each_limit_is_exact(make, most, message):
    assert list(pa.read(io.StringIO(make(most))))
    with pytest.raises(pa.InputError, match=message):
        list(pa.read(io.StringIO(make(most + 1))))


def cap_memory():
    import resource

    resource.setrlimit(resource.RLIMIT_DATA, (300 << 20, 300 << 20))


@pytest.mark.skipif(
    sys.platform != "linux" or "asan" in os.environ.get("LD_PRELOAD", ""),
    reason="needs Linux's cap on memory, under which AddressSanitizer cannot start",
)
@pytest.mark.parametrize(
    ("start", "filler", "message"),
    [
        (b">", b"A", "line 1: the header is longer than the limit of 1,000,000"),
        (b"", b"\0", "line 1: there is a zero byte"),
        (b">a\n", b"A", "line 1: the record is too large to hold"),
        (b">a\n", b"A" * 63 + b"\n", "the record is too large to hold"),
    ],
    ids=["header", "zeros", "one line", "wrapped"],
)
def test_eight_gigabytes_from_a_small_gzip_under_a_memory_cap(start, filler, message, tmp_path):
    member = gzip.compress(filler * ((8 << 20) // len(filler)))
    (path := tmp_path / "bomb.gz").write_bytes(gzip.compress(start) + member * 1024)
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    result = run("align", path, status=1, preexec_fn=cap_memory, env=environment)
    assert "bomb.gz, line" in result.stderr
    assert message in result.stderr
