"""ABI and SCF traces, and SnapGene files."""

import gzip
import io
import struct

import pytest
from Bio import SeqIO
from chromatograms import abi, scf, simulate
from chromatograms import abi_of as trace
from support import shared

import pairalign as pa
from pairalign.formats.reader import SequenceFile


def snapgene(letters, flags):
    cookie = b"\t\x00\x00\x00\x0eSnapGene\x00\x01\x00\x0f\x00\x13"
    return cookie + struct.pack(">BIB", 0, len(letters) + 1, flags) + letters


TRACE = trace(SMPL1=b"clone7", PBAS2=b"ACG-TN", PCON2=bytes([0, 10, 40, 1, 99, 2]))


def test_a_trace_keeps_its_qualities():
    for data in TRACE, gzip.compress(TRACE):
        assert list(pa.read(io.BytesIO(data))) == [pa.Record("clone7", "", "ACGNTN", '!+I"~#')]


def test_a_trace_with_no_name_or_qualities(tmp_path):
    (path := tmp_path / "A01.ab1").write_bytes(trace(PBAS2=b"ACGTA", PCON2=bytes(5)))
    assert list(pa.read(path)) == [pa.Record("A01", "", "ACGTA")]


@pytest.mark.parametrize("circular", [False, True])
def test_snapgene(circular, tmp_path):
    (path := tmp_path / "pDemo v2.dna").write_bytes(snapgene(b"acgtAC", 2 + circular))
    file = SequenceFile(path)
    (batch,) = file.batches()
    assert list(batch) == [pa.Record("pDemo v2", "", "acgtAC")]
    assert (file.format, batch.circular.tolist()) == ("snapgene", [circular])


@pytest.mark.parametrize(("data", "least"), [(TRACE, 5), (snapgene(b"ACGTAC", 1), 13)], ids="as")
def test_a_file_cut_anywhere_is_refused(data, least):
    for length in range(least, len(data)):
        with pytest.raises(pa.InputError, match=r"the open file: this \w+ \w+ is cut off"):
            list(pa.read(io.BytesIO(data[:length])))


@pytest.mark.parametrize(("version", "width"), [(2, 1), (2, 2), (3, 1), (3, 2)])
def test_scf_reads_as_abi_does(version, width):
    made = simulate("GATTACAGGCTTAACG")
    data = scf(made, version=version, width=width)
    assert list(pa.read(io.BytesIO(data))) == list(pa.read(io.BytesIO(abi(made))))
    (batch,) = SequenceFile(io.BytesIO(data)).batches()
    expected = made.channels if width == 2 else made.channels * 255 // made.channels.max()
    assert batch.traces[0].channels.tolist() == expected.tolist()
    for length in range(5, len(data), 7):
        with pytest.raises(pa.InputError, match="this SCF trace is cut off"):
            list(pa.read(io.BytesIO(data[:length])))


@pytest.mark.parametrize("version", [2, 3])
def test_public_scf_files(version):
    (ours,) = pa.read(shared(f"data/traces/scf_v{version}.scf.gz"))
    (expected,) = pa.read(shared("data/traces/scf_expected.fasta"))
    assert ours.sequence.upper() == expected.sequence.upper()


def test_a_directory_of_endless_empty_entries_is_refused():
    with pytest.raises(pa.InputError, match="directory is unreadable"):
        list(pa.read(io.BytesIO(TRACE[:16] + b"\0\0\xff\xff\xff\xff" + TRACE[22:])))


def test_a_fragment_analysis_has_no_base_calls():
    with pytest.raises(pa.InputError, match="no base calls"):
        list(pa.read(io.BytesIO(trace(SMPL1=b"sizes"))))


@pytest.mark.parametrize(
    ("name", "format"), [("traces/3730.ab1", "abi"), ("plasmids/pFA-KanMX4.dna", "snapgene")]
)
def test_public_files_read_as_in_biopython(name, format):
    path = shared(f"data/{name}")
    (ours,), theirs = pa.read(path), SeqIO.read(path, format)
    assert ours.sequence == theirs.seq
    if format == "abi":
        assert (ours.id, ours.quality) == (theirs.id, theirs.format("fastq").split("\n")[3])


@pytest.mark.parametrize(
    "line",
    [
        "align a.ab1 b.dna",
        "compare b.dna a.ab1",
        "compare a.ab1 b.dna",
        "locate a.ab1 --patterns b.dna",
        "search b.dna a.ab1",
    ],
)
@pytest.mark.filterwarnings("ignore:a.ab1 has no peaks")
def test_commands_read_both_as_they_read_fasta(line, command, tmp_path):
    letters = b"GATTACAGGCTTAACGTCCATGCA"
    (tmp_path / "a.ab1").write_bytes(trace(PBAS2=letters + b"TT", PCON2=bytes(26)))
    (tmp_path / "b.dna").write_bytes(snapgene(letters, 2))
    from_binary = command(*line.split())
    (tmp_path / "a.ab1").write_bytes(b">a\n" + letters + b"TT")
    (tmp_path / "b.dna").write_bytes(b">b\n" + letters)
    assert from_binary == command(*line.split()) != ""


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (TRACE[:-3], "a part of it is unreadable"),
        (trace(PBAS2=b"ACGT\xffA"), "a part of it is unreadable"),
        (trace(PBAS2=b"ACGT\0\0"), "it has zero bytes for letters"),
        (snapgene(b"ACGT\0\0", 1), "it has zero bytes for letters"),
    ],
    ids="abcd",
)
def test_damage_is_told_in_plain_words(data, cause):
    with pytest.raises(pa.InputError, match=rf"damaged or not of DNA \({cause}\)"):
        list(pa.read(io.BytesIO(data)))


@pytest.mark.parametrize("write", [abi, scf])
@pytest.mark.parametrize("name", ["Müller_5µl".encode(), "Müller_5µl".encode("cp1252")])
def test_a_name_typed_on_windows(name, write):
    blank = "@" * len(name)
    data = write(simulate("ACGT" * 10), blank).replace(blank.encode(), name)
    assert [record.id for record in pa.read(io.BytesIO(data))] == ["Müller_5µl"]
