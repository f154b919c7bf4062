"""Compression, encodings and line ends, and the kinds of source."""

import bz2
import contextlib
import gzip
import io
import lzma
import os
import re
import tarfile
import threading
import zipfile

import pytest
from commandline import invoke
from support import posix_only
from xopen import xopen

import pairalign as pa
from pairalign.files import bytestream
from pairalign.files.textfile import open_text

LINES = [">café “β”", "", "ACGT"]
TEXT = "\n".join(LINES) + "\n"


def zstd(data):
    packed = io.BytesIO()
    with xopen(packed, "wb", format="zst", threads=0) as file:
        file.write(data)
    return packed.getvalue()


COMPRESSORS = [gzip.compress, bz2.compress, lzma.compress, zstd]


def lines_of(source):
    with open_text(io.BytesIO(source) if isinstance(source, bytes) else source) as file:
        return [line for _, line in file.numbered_lines()]


class Trickle(io.RawIOBase):
    """Gives one byte at a time, as a slow pipe may."""

    def __init__(self, data):
        self._data = io.BytesIO(data)

    def read(self, size):
        return self._data.read(min(size, 1))


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_encodings_and_line_ends_wherever_the_pieces_break(encoding, newline):
    data = (TEXT * 40).replace("\n", newline).encode(encoding)
    assert lines_of(data) == lines_of(Trickle(data)) == LINES * 40


def test_windows_1252_even_after_utf_8():
    data = "é\n".encode() + "“café” €5\n".encode("cp1252")
    assert lines_of(data) == ["é", "“café” €5"]


@pytest.mark.parametrize(
    ("name", "encoding"), [("образец", "cp1251"), ("δείγμα", "cp1253"), ("样品", "gbk")]
)
def test_a_command_tells_once_of_another_code_page(name, encoding):
    data = f">a\nACGT\n>{name}\nACGT\n".encode(encoding) * 10_000
    told = invoke("locate", "-", "ACG", stdin=data).stderr
    assert told.count("Windows-1252") == told.count("line 3: text that is not UTF-8") == 1


def test_byte_order_marks_of_joined_files_vanish():
    assert lines_of(TEXT.encode("utf-8-sig") * 2) == LINES * 2


@pytest.mark.parametrize(
    ("data", "lines"), [(b"", []), (b"\n", [""]), (b"a", ["a"]), (b"a\n\n", ["a", ""])]
)
def test_the_last_line(data, lines):
    assert lines_of(data) == lines


def test_lines_longer_than_a_piece_keep_their_numbers():
    long = "A" * (3 * bytestream.PIECE)
    with open_text(io.StringIO(f"x\n{long}\n\ny")) as file:
        assert list(file.numbered_lines()) == [(1, "x"), (2, long), (3, ""), (4, "y")]


@pytest.mark.parametrize("compress", COMPRESSORS)
def test_compression_is_told_from_the_content(compress, tmp_path):
    data = compress(TEXT.encode("utf-16"))
    path = tmp_path / "misnamed.gz"
    path.write_bytes(data)
    assert lines_of(path) == lines_of(Trickle(data)) == LINES
    assert lines_of(compress(TEXT.encode()) * 2) == LINES * 2
    path.write_bytes(TEXT.encode())
    assert lines_of(path) == LINES


@pytest.mark.parametrize("compress", COMPRESSORS)
def test_a_compressed_file_cut_anywhere_is_refused(compress):
    data = compress(TEXT.encode() * 50)
    for length in range(10, len(data)):
        with pytest.raises(pa.InputError, match=r"line \d+: the compressed data is cut off"):
            lines_of(data[:length])


def test_a_wrong_checksum_is_refused():
    data = bytearray(gzip.compress(TEXT.encode()))
    data[-6] ^= 1
    with pytest.raises(pa.InputError, match="damaged"):
        lines_of(bytes(data))


def test_bgzf_without_its_end_marker_is_refused(tmp_path):
    from Bio import bgzf

    path = tmp_path / "reads.bgz"
    with bgzf.BgzfWriter(path) as file:
        file.write(TEXT.encode())
    assert lines_of(path) == LINES
    with pytest.raises(pa.InputError, match="cut off"):
        lines_of(path.read_bytes()[:-28])


def test_bgzf_and_plain_gzip_may_be_joined(tmp_path):
    from Bio import bgzf

    with bgzf.BgzfWriter(path := tmp_path / "reads.bgz") as file:
        file.write(TEXT.encode())
    blocks, plain = path.read_bytes(), gzip.compress(TEXT.encode())
    assert lines_of(blocks + plain) == lines_of(Trickle(plain + blocks)) == LINES * 2
    with pytest.raises(pa.InputError, match="cut off"):
        lines_of(plain + blocks[:-28])


@pytest.mark.parametrize("compress", COMPRESSORS)
def test_no_later_stream_is_silently_lost(compress):
    stream = compress(TEXT.encode())
    checked = 4 if compress is zstd else len(stream)  # This zstd stream has no checksum.
    changed = [stream[:k] + bytes([stream[k] ^ 64]) + stream[k + 1 :] for k in range(checked)]
    cut = [stream[:k] for k in range(1, len(stream))]
    for later in [*changed, *cut, bytes(4) + stream, b"junk" + stream, TEXT.encode()]:
        with contextlib.suppress(pa.InputError):
            assert lines_of(stream + later) == LINES * 2, later


@pytest.mark.parametrize("compress", COMPRESSORS[:3])
def test_padding_between_streams(compress):
    data = (compress(TEXT.encode()) + bytes(8)) * 2
    assert lines_of(data) == lines_of(Trickle(data)) == LINES * 2


def test_what_a_slow_pipe_has_sent_is_used():
    reading, writing = os.pipe()
    with open(reading, "rb") as pipe, open(writing, "wb", buffering=0) as sender:
        sender.write(TEXT.encode() * 100)
        with open_text(pipe) as file:
            assert next(file.numbered_lines()) == (1, LINES[0])


def word_document():
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("word/document.xml", "<w:t>ACGT</w:t>")
    return packed.getvalue()


def tar_archive():
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("a.fa"))
    return packed.getvalue()


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (word_document(), "line 1: this file is a Word"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "line 1: this file is a Word"),
        (b"{\\rtf1\\ansi\n>a\\\nACGT}", "line 1: this file is an RTF"),
        (b"%PDF-1.7", "PDF"),
        (b"\n<!DOCTYPE html>\n<pre>\n>a\nACGT", "web page"),
        (gzip.compress(b"BAM\x01\x00\x00"), "samtools fastq"),
        (gzip.compress(gzip.compress(b">a")), "compressed twice"),
        (gzip.compress(lzma.compress(b">a")), "compressed twice"),
        (lzma.compress(b">a", lzma.FORMAT_ALONE), "xz -d"),
        (b"\x04\x22\x4d\x18\x64", "lz4 -d"),
        (tar_archive(), "tar archive"),
        (b">a\nACGT\nAC\0\0\0", "line 3: there is a zero byte"),
        (TEXT.encode("utf-16")[:-1], "not valid UTF-16"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_text_is_named(data, cause):
    with pytest.raises(pa.InputError, match=cause):
        lines_of(data)


def test_open_files_are_read_from_where_they_stand_and_left_open(tmp_path):
    path = tmp_path / "a.txt"
    path.write_text("skipped\n" + TEXT, encoding="utf-8")
    for options in {"mode": "rb"}, {"encoding": "utf-8"}:
        with open(path, **options) as file:
            file.readline()
            assert lines_of(file) == LINES
            assert not file.closed


@posix_only
def test_a_named_pipe(tmp_path):
    os.mkfifo(path := tmp_path / "pipe")
    writer = threading.Thread(target=path.write_bytes, args=[gzip.compress(TEXT.encode())])
    writer.start()
    assert lines_of(path) == LINES
    writer.join()


def test_sources_that_cannot_be_read(tmp_path):
    (tmp_path / "reads.fastq").touch()
    closed = io.StringIO()
    closed.close()
    for source, cause in [
        (tmp_path / "reads.fastx", f"no such file. Did you mean {tmp_path / 'reads.fastq'}?"),
        (tmp_path, "is a folder"),
        (">a\nACGT", "io.StringIO"),
        (42, "a path or an open file, not int"),
        (closed, "not open for reading"),
    ]:
        with pytest.raises(pa.InputError, match=re.escape(cause)):
            lines_of(source)
