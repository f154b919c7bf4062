"""Damaged files may be read or refused, but nothing else."""

import bz2
import gzip
import io
import lzma
import random
import re
import warnings
from unittest import mock

import pytest
from support import fuzz_seeds, random_letters

import pairalign as pa
from pairalign.files import bytestream, textfile
from pairalign.formats.parsers import scan
from pairalign.formats.reader import SequenceFile
from pairalign.packed import Packed

SEEDS = fuzz_seeds(1500)

SEQUENCE_FILES = [
    b"title\n>a one\nACGTAC\nGT\n; note\n>b\n  1 mkv* la-\n>\n",
    b"@a one\nACGT\n+\nIIII\n@b\nAC\n+\n@+\n@c\n\n+\n\n@d\nA\n+\n#\n",
    b"@a one\nACG\nT\n+a one\n@I\n+I\n",
    b"GATTACA\nGATCA\n",
    b'Primers,,\nname,note,sequence\na,"x, y",ACGTAC\n,,\nb,,GGCCAA\n',
    b"a\tACGTAC\t1\nb\tGGCCAA\t2\n",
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


def outcome(data):
    """The records with their lines, or else the error; and the warnings."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            file = SequenceFile(io.BytesIO(data) if isinstance(data, bytes) else data)
            batches = list(file.batches())
            found = [pair for b in batches for pair in zip(b, b.lines.tolist(), strict=True)]
        except pa.InputError as error:
            found = str(error).replace(file.name, "the open file")
            if not re.match(r"the open file, line \d+: ", found):
                pytest.fail(f"no place is named for {data!r}: {error}")
        except Exception as error:
            pytest.fail(f"{error!r} for {data!r}")
    return found, [str(warning.message).removeprefix(file.name) for warning in caught]


def in_pieces(monkeypatch, data, size, *, core=scan.HAS_CORE):
    with monkeypatch.context() as patch:
        patch.setattr(bytestream, "PIECE", size)
        patch.setattr(bytestream, "_HEAD", 12)
        patch.setattr(scan, "HAS_CORE", core)
        return outcome(data)


def test_sequence_files(monkeypatch):
    refused = 0
    for data in cases(SEQUENCE_FILES):
        whole, pieced = outcome(data), in_pieces(monkeypatch, data, 3)
        if isinstance(whole[0], str):
            refused += 1
            assert isinstance(pieced[0], str), data
            continue
        assert whole == pieced, data
        for record, _ in whole[0]:
            assert re.fullmatch(r"[A-Za-z*]*", record.sequence), data
            assert record.quality is None or len(record.quality) == len(record.sequence), data
    assert 0.1 * len(SEEDS) < refused < 0.9 * len(SEEDS)


def plain_file(rng):
    """FASTA or FASTQ that is mostly for the core, with lines on each side of a vector's size."""
    fastq, lines = rng.random() < 0.5, []
    for _ in range(rng.randint(1, 6)):
        name = random_letters(rng, rng.choice([0, 1, 2, 15, 16, 17]), "ab1>@+|~!é超")
        title = rng.choice(["", " "]) + name + rng.choice(["", " ", " x", "\t y  \x01z" * 3])
        letters = random_letters(rng, rng.randrange(50), rng.choice(["ACGT", "azAZ", "MK"]))
        if fastq:
            quality = random_letters(rng, len(letters), "!~@+I")
            lines += ["@" + title, letters, "+" + rng.choice(["", "", name, title]), quality]
        else:
            letters = rng.choice([letters] * 12 + [letters + "*", "None", "nan", "MetLysThr"])
            width = rng.choice([3, 16, 100])
            lines += [">" + title, *(letters[k : k + width] for k in range(0, len(letters), width))]
        lines += [""] * (rng.random() < 0.1)
    end = rng.choice(["\n", "\r\n"])
    return (end.join(lines) + rng.choice(["", end])).encode()


@pytest.mark.skipif(not scan.HAS_CORE, reason="needs the compiled core")
def test_the_core_reads_as_the_parsers_do(monkeypatch, tmp_path):
    for seed in SEEDS:
        rng = random.Random(seed)
        data = plain_file(rng)
        if rng.random() < 0.3:
            at = rng.randrange(1, len(data) + 1)
            data = data[:at] + bytes([rng.choice(b"\x1f\x7f@[`{*\r\xc1")]) + data[at + 1 :]
        elif rng.random() < 0.6:
            data = damaged(rng, data)
        if b"\0" in data[:4] or data.startswith((b"\xff\xfe", b"\x1f\x8b")):
            continue  # Where decoding fails depends on the size of the pieces.
        expected = in_pieces(monkeypatch, data, 1 << 20, core=False)
        (path := tmp_path / "file").unlink(missing_ok=True)
        path.write_bytes(data)
        pieced = in_pieces(monkeypatch, rng.choice([data, path]), rng.randint(1, 99))
        assert outcome(data) == pieced == expected, data


@pytest.mark.skipif(not scan.HAS_CORE, reason="needs the compiled core")
def test_the_core_takes_no_character_that_the_parsers_drop_or_split_at():
    for code in [*range(0x80, 0x3100), *range(0xD7F0, 0xD810), 0xFEFF, 0x1F600]:
        block = b">" + chr(code).encode("utf-8", "surrogatepass") + b"\n"
        if len(scan.core.scan(block, 0, 1, True, False, 99, 99, [])[0]):
            assert textfile._text(block).split() == [">" + chr(code)], hex(code)


@pytest.mark.skipif(not scan.HAS_CORE, reason="needs the compiled core")
@pytest.mark.parametrize("end", ["\n", "\r\n"])
@pytest.mark.parametrize(
    "text", ["> a é\nAC\ngt*\n\n", ">a\n" + "ACGT" * 99 + "\n", "@a\tb \nAC\n+a\n@+\n"]
)
def test_plain_records_need_no_parser_even_after_an_odd_one(text, end, monkeypatch):
    monkeypatch.setattr(bytestream, "PIECE", 256)
    file = SequenceFile(io.StringIO((text + "# note\n" + text * 200).replace("\n", end)))
    with mock.patch.object(Packed, "of_records", wraps=Packed.of_records) as packing:
        assert sum(map(len, file.batches())) == 201
    assert sum(len(call.args[0]) for call in packing.call_args_list) < 4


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
