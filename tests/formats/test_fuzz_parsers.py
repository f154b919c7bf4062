"""Damaged files may be read or refused, but nothing else."""

import bz2
import gzip
import io
import lzma
import random
import re
import signal
import struct
import warnings
from unittest import mock

import pytest
from commandline import invoke
from formats.test_binary import TRACE, snapgene
from support import fuzz_seeds, random_letters

import pairalign as pa
from pairalign.files import bytestream, textfile
from pairalign.formats.annotation import Subject, read_annotation
from pairalign.formats.parsers import scan
from pairalign.formats.reader import SequenceFile
from pairalign.packed import Packed
from pairalign.scoring.scaled import SYMBOLS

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
TABLE_FILES = [
    b"\xef\xbb\xbfName;Sequence 5'-3';Tm\r\nfwd;\"ACG TAC\";61,5\r\nrev;GGCCAATTGG;\r\nTotal;;\r\n",
    b'"","id","seq"\n"1","a ""b""","ACGTACGTACGT"\n"2","c\nd",NA\n"3","e","5\'-GGCCAA-3\'"\n',
    b"# guides\nid\tgene\tguide\tscore\ng1\tTP53\tACGTACGTAGGCTA\t0.5\ng2\t\tTTGACCANRY\t1\n",
    b"sequence\nACGTACGT\nGGCCAATT\nMKVLAAGIVG\n",
    b">fwd\nGTGYCAGCMG\n>rev primer\nggactacnvg\n",
]
PROFILE_FILES = [
    b"\nLast position-specific scoring matrix computed\n      A  C  G  T  A  C  G  T\n"
    b"    1 A   4 -1-12  0  90  5  5  0  0.1 inf\n    2 G  -2  0  5 -1   0  0 99  1  1.2 0.3\n"
    b"\n        K   Lambda\nStandard Ungapped 0.13 0.31\n",
    b"# a motif\nA,C,G,T\n1.5,-1,-1,0\n-2,.25,1e1,+3\n",
    b"A C *\n1 A 2 -1 -9\n2 c -1 2 -9\n",
]
GENE = "ATGGCTAAAGGTTTACCGTGCGATTGGCATAACCAGTCAGTTCGTGAAATCTTCACCTAA"
FEATURE_TABLE = """\
     source          1..60
     CDS             join(1..12,16..>60)
                     /gene="one"
                     /codon_start=2
                     /transl_table=11
     CDS             complement(join(55..60,1..9))
                     /product="two ""x""
                     y"
     misc_feature    7^8
                     /pseudo
"""
SEGMENTS = (
    b'<Features><Feature name="g" type="CDS" directionality="2"><Segment range="52-9"/>'
    b'<Segment range="13-30"/><Q name="codon_start"><V int="1"/></Q></Feature></Features>'
)
SNAPGENE = snapgene(GENE.encode(), 1) + struct.pack(">BI", 10, len(SEGMENTS)) + SEGMENTS
ANNOTATED_FILES = [
    f"LOCUS       ref   60 bp    DNA     circular\nFEATURES             Location/Qualifiers\n"
    f"{FEATURE_TABLE}ORIGIN\n        1 {GENE}\n//\n".encode(),
    f"ID   ref; SV 1; linear; DNA; STD; PLN; 60 BP.\nFH   Key\n"
    f"{re.sub('(?m)^  ', 'FT', FEATURE_TABLE)}SQ   Sequence 60 BP;\n     {GENE} 60\n//\n".encode(),
    SNAPGENE,
]
GFF_FILES = [
    b"##gff-version 3\nref\t.\tregion\t1\t60\t.\t+\t.\tID=ref;Is_circular=true\n"
    b"ref\t.\tmRNA\t4\t50\t.\t-\t.\tID=t;Name=a%2Cb\nref\t.\tCDS\t4\t20\t.\t-\t0\tParent=t\n"
    b"ref\t.\tCDS\t30\t50\t.\t-\t1\tParent=t;transl_table=11\nref\t.\tCDS\t55\t66\t.\t+\t2\tID=o\n"
    b"##FASTA\n>ref\nACGT\n",
    b'x . gene 1 60 . + . gene_id "7"; gene_name "E";\n"x"\t.\tGENE\t"4"\t9\t.\t?\t.\t"NAME=F"\n',
]
TOKENS = [
    *(b'"', b"(", b")", b"..", b"<", b"^", b"=", b"%", b"e999", b"join(", b"complement(", b"\x7f"),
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


def overwritten(rng, data):
    """With the same size, so that a binary file's offsets and a table's columns mostly hold."""
    data = bytearray(data)
    for at in rng.sample(range(len(data)), rng.randint(1, 3)):
        data[at] = rng.choice(
            [0, 255, 127, rng.randrange(256), data[at] ^ 1, *rng.choices(data, k=4)]
        )
    return bytes(data)


HAS_TIMER = hasattr(signal, "setitimer")


@pytest.fixture(autouse=True)
def no_hang():
    """A hang fails its test with a traceback. Only processor time counts."""
    if not HAS_TIMER:
        yield
        return
    before = signal.signal(signal.SIGPROF, lambda *_: pytest.fail("a reader has hung"))
    yield
    signal.setitimer(signal.ITIMER_PROF, 0)
    signal.signal(signal.SIGPROF, before)


def cases(samples, seeds=SEEDS):
    for seed in seeds:
        rng = random.Random(seed)
        if HAS_TIMER:
            signal.setitimer(signal.ITIMER_PROF, 10)
        data = rng.choice([damaged, damaged, overwritten])(rng, rng.choice(samples))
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


@pytest.mark.parametrize("samples", [SEQUENCE_FILES, TABLE_FILES], ids=["any", "tables"])
def test_sequence_files(samples, monkeypatch):
    refused = 0
    for data in cases(samples):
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
            assert textfile.decoded(block).split() == [">" + chr(code)], hex(code)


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


def accepted(samples, read, path, seeds=SEEDS):
    """What `read` makes of each damaged file that it does not refuse in one line, by name."""
    refused = 0
    for data in cases(samples, seeds):
        path.unlink(missing_ok=True)  # Truncating would wait for the disk.
        path.write_bytes(data)
        try:
            with warnings.catch_warnings(action="ignore", category=pa.PairalignWarning):
                found = read(path)
        except pa.InputError as error:
            refused += 1
            if path.name not in str(error) or not str(error).isprintable():
                pytest.fail(f"unclear message {str(error)!r} for {data!r}")
        except Exception as error:
            pytest.fail(f"{error!r} for {data!r}")
        else:
            yield data, found
    assert 0.1 * len(seeds) < refused < 0.9 * len(seeds)


def test_matrix_files(tmp_path):
    def read(path):
        return pa.Scoring(matrix=path).matrix

    for data, matrix in accepted(MATRIX_FILES, read, tmp_path / "damaged"):
        assert {len(row) for row in matrix.rows} == {len(set(matrix.letters))}, data


def test_profile_files(tmp_path):
    for data, profile in accepted(PROFILE_FILES, pa.Profile.read, tmp_path / "damaged"):
        assert profile.scores.shape == (len(profile.consensus), len(profile.letters)), data
        assert set(profile.letters) <= set(SYMBOLS), data


def test_traces_and_snapgene_files(tmp_path):
    def read(path):
        return list(pa.read(path))

    for data, records in accepted([TRACE, SNAPGENE], read, tmp_path / "damaged"):
        for record in records:
            assert re.fullmatch(r"[A-Za-z*]*", record.sequence), data
            assert record.quality is None or len(record.quality) == len(record.sequence), data


def test_annotations(tmp_path):
    def read(path):
        return read_annotation(path, [Subject("ref", GENE, None)])[0]

    for data, found in accepted(ANNOTATED_FILES + GFF_FILES, read, tmp_path / "damaged"):
        for feature in found.features:
            assert feature.parts, data
            assert all(0 <= start < end <= len(GENE) for start, end, _ in feature.parts), data


@pytest.mark.parametrize("samples", [ANNOTATED_FILES, GFF_FILES], ids=["own", "gff"])
def test_any_features_that_are_read_can_name_changes(samples, tmp_path):
    mutants = [GENE[:7] + "C" + GENE[8:40] + "TTT" + GENE[40:], GENE[:17] + GENE[18:57] + "CAA"]

    def read(path):
        reference, annotation = (GENE, path) if samples is GFF_FILES else (path, None)
        return list(pa.compare(reference, mutants, annotation=annotation, threads=1))

    for data, found in accepted(samples, read, tmp_path / "damaged", fuzz_seeds(200)):
        assert [bool(comparison.changes) for comparison in found] == [True, True], data


def test_files_of_patterns(tmp_path):
    (genome := tmp_path / "genome.fa").write_text(">g\nTTACGTACGTACGTAGGCTATGGCCAATTGGGTGCCAGCAG\n")

    def read(path):
        result = invoke("locate", genome, "--patterns", path, "--threads", 1, status=(0, 1))
        if not result.stdout:
            raise pa.InputError(result.stderr.splitlines()[-1])
        return result.stdout

    for data, table in accepted(TABLE_FILES, read, tmp_path / "damaged", fuzz_seeds(200)):
        assert len({line.count("\t") for line in table.splitlines()}) == 1, data
