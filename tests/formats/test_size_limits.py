"""The limits on sequence, line and header length, and small files that expand hugely."""

import gzip
import io
import os
import sys

import pytest
from support import HAEMOGLOBINS, ROOT, UNDER_ASAN, run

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


can_cap = pytest.mark.skipif(
    sys.platform != "linux" or UNDER_ASAN,
    reason="needs Linux's cap on memory, under which AddressSanitizer cannot start",
)


def expanding(folder, start, filler):
    member = gzip.compress(filler * ((8 << 20) // len(filler)))
    (path := folder / "bomb.gz").write_bytes(gzip.compress(start) + member * 1024)
    return path


def capped(*arguments):
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    return run(*arguments, status=1, preexec_fn=cap_memory, env=environment).stderr


@can_cap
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
    said = capped("align", expanding(tmp_path, start, filler))
    assert "bomb.gz, line" in said
    assert message in said


@can_cap
@pytest.mark.parametrize(
    ("line", "start", "filler"),
    [
        ("compare BOMB GENE", b">a\n", b"A"),
        ("compare GENE BOMB", b">a\n", b"A"),
        ("compare GENE GENE --annotation BOMB", b"", b"A"),
        ("locate BOMB GATTACA", b">a\n", b"A"),
        ("locate GENE --patterns BOMB", b">a\n", b"A"),
        ("dotplot BOMB", b">a\n", b"A"),
        ("search BOMB PROTEINS --translate", b">a\n", b"A"),
        ("search GENE --pssm BOMB", b"A C G T\n", b"1 -1 -1 -1\n"),
        ("matrix BOMB --min-identity 0.9", b">a\n", b"A"),
    ],
)
def test_each_command_names_a_file_that_is_too_large(line, start, filler, tmp_path):
    gene, bomb = ROOT / "examples/gene.fa", expanding(tmp_path, start, filler)
    files = {"BOMB": bomb, "GENE": gene, "PROTEINS": HAEMOGLOBINS}
    output = tmp_path / ("out.png" if "dotplot" in line else "out")
    [said] = capped(*(files.get(word, word) for word in line.split()), "-o", output).splitlines()
    assert "bomb.gz, line" in said
    assert os.listdir(tmp_path) == ["bomb.gz"]
