"""`pa.read`: what it forgives, what it refuses, and the public collection of real files."""

import csv
import io
import random
import tracemalloc
import warnings

import pytest
from Bio import SeqIO
from Bio.Seq import Seq
from Bio.SeqFeature import SeqFeature, SimpleLocation
from Bio.SeqRecord import SeqRecord
from support import random_letters, shared
from xopen import xopen

import pairalign as pa
from pairalign import Record
from pairalign.files import bytestream
from pairalign.formats.reader import SequenceFile

TWO = [Record("a", "first one", "ACGTACGTAC"), Record("b", "", "GGCC*")]
READS = [Record("a", "first one", "ACGT", "@+I#"), Record("b", "", "GG", "+!")]


def read(text):
    return list(pa.read(io.StringIO(text, newline="")))


def sequences(text):
    return [record.sequence for record in read(text)]


@pytest.fixture(params=[1, 7, 1 << 17], ids="pieces of {}".format)
def _any_piece_size(request, monkeypatch):
    """The result must not depend on where blocks end."""
    monkeypatch.setattr(bytestream, "PIECE", request.param)


@pytest.mark.usefixtures("_any_piece_size")
class TestForgiven:
    @pytest.mark.parametrize(
        "text",
        [
            ">a first one\nACGTACGTAC\n>b\nGGCC*\n",
            ">a first one\r\nACGTA\r\nCGTAC\r\n>b\r\nGGCC*",
            ">a first one\rACGTA\rCGTAC\r>b\rGGCC*\r",
            "\n\n>a first one\n\nACGTA\n\nCGTAC\n \n>b\nGGCC*\n\n\n",
            "; note\n# note\n>a first one\n; >note\nACGTA\n  # note\nCGTAC\n>b\nGGCC*\n;end",
            "! note\n>a first one\n!a note\nACGTACGTAC\n>b\nGGCC*\n\x1a",
            "Clones of 3 May\n===============\n\n>a first one\nACGTACGTAC\n>b\nGGCC*",
            ">a first one\n  1 ACGTA CGT 8\n  9 AC\t10\n>b\nGG\u00a0CC\u200b* \n",
            "  > a\tfirst one  \n  ACGTACGTAC\n  >b\n  GGCC*\n",
        ],
    )
    def test_fasta(self, text):
        assert read(text) == TWO

    @pytest.mark.parametrize(
        "text",
        [
            "@a first one\nACGT\n+\n@+I#\n@b\nGG\n+\n+!\n",
            "@a first one\r\nACGT\r\n+a first one\r\n@+I#\r\n@b\r\nGG\r\n+b\r\n+!",
            "@a first one\nAC\nGT\n+a\n@\n+I\n#\n@b\nG\nG\n+\n+\n!\n",
            "@a\u200b first one\nACGT\n+\n@+I#\n@b\nGG\n+\n+!\n",
            "Run 7\n\n@a first one \nACGT \n+\n@+I# \n\n# note\n@b\nGG\n\n+\n+!\n\n",
        ],
    )
    def test_fastq(self, text):
        assert read(text) == READS

    def test_case_duplicates_and_empty_records_are_kept(self):
        assert read(">a\nacGT\n>a\n>\nT\n>z") == [
            Record("a", "", "acGT"),
            Record("a", "", ""),
            Record("", "", "T"),
            Record("z", "", ""),
        ]
        assert read("@a\n\n+\n\n@a\n\n+\n") == [Record("a", "", "", "")] * 2

    def test_gap_marks_are_dropped_with_one_warning(self):
        with pytest.warns(pa.PairalignWarning, match="line 2: dropping .* 'a'") as caught:
            assert sequences(">a\nAC-G.T/\n>b\n--A*") == ["ACGT", "A*"]
        assert len(caught) == 1
        with pytest.warns(pa.PairalignWarning):
            assert read("@a\nA-CG\n+\n1234") == [Record("a", "", "ACG", "134")]

    def test_a_dot_is_an_unknown_base_in_fastq_and_in_doubt_in_fasta(self):
        assert read("@a\nA.C..\n+\n12345") == [Record("a", "", "ANCNN", "12345")]
        with pytest.warns(pa.PairalignWarning) as caught:
            assert sequences(">a\nM-K\n>b\nMK.\n>c\nM.") == ["MK", "MK", "M"]
        assert ["a stop or an unknown letter" in str(w.message) for w in caught] == [False, True]

    @pytest.mark.parametrize(
        "remark",
        ["Sequence unavailable", "No UTR is annotated for this transcript", "None", "nan", "N/A"],
    )
    def test_a_remark_in_place_of_a_sequence_leaves_it_empty(self, remark):
        with pytest.warns(pa.PairalignWarning) as caught:
            assert sequences(f">a\nMKT\n>b\n{remark}\n>c\n\n{remark}\n") == ["MKT", "", ""]
        assert [str(w.message).split(", only")[0] for w in caught] == [
            "the open file, line 3: record 'b' has no sequence",
            "the open file, line 5: record 'c' has no sequence",
        ]

    def test_groups_of_letters_are_not_prose(self):
        for text in "1 mktayiakqr qisfvkuhfs rq", "MKT AYI AK", "mktay iakqrq", "acg tnn RY":
            assert sequences(f">a\n{text}") == [text.lstrip("1").replace(" ", "")]

    @pytest.mark.parametrize("text", ["", "\n \n", "# only a comment\n", "# a, b\n# c, d\n"])
    def test_nothing(self, text):
        assert read(text) == []

    @pytest.mark.parametrize(
        ("text", "expected"),
        [
            ("GATTACA", ["GATTACA"]),
            ("kitten sitting", ["kitten", "sitting"]),
            ("# pair\n GATTACA \r\n\r\nGATTACC\r\n", ["GATTACA", "GATTACC"]),
            ("ACGT ACG TTGCA", ["ACGT", "ACG", "TTGCA"]),
            ("ACGTACGTACGT\n" * 300, ["ACGTACGTACGT"] * 300),
            (f"{'A' * 60}\n\n{'C' * 20}", ["A" * 60, "C" * 20]),
            ("  1 acgtacgtac ggg\n 14 tt\n//\n  1 cc", ["acgtacgtacgggtt", "cc"]),
        ],
        ids=range(7),
    )
    def test_bare_sequences(self, text, expected):
        assert read(text) == [Record(f"seq{k}", "", s) for k, s in enumerate(expected, 1)]

    def test_each_record_knows_its_line(self):
        for text, lines in [
            ("title\n>a\nAC\nGT\n\n>b\n>c\nA", [2, 6, 7]),
            ("@a\nA\n+\nI\n@b\nA\n+\nI\n\n@c\nA\nC\n+\nII\n", [1, 5, 10]),
        ]:
            batches = SequenceFile(io.StringIO(text)).batches()
            assert [line for batch in batches for line in batch.lines] == lines


@pytest.mark.usefixtures("_any_piece_size")
@pytest.mark.parametrize(
    ("text", "message"),
    [
        (">a\nAC\n>b\nAC\nA?C", r"line 5: record 'b' has '\?'"),
        (">a\nACGT>b\nACGT", "line 2: record 'a' has '>'.*line of its own"),
        (">a\nACGT\nseq2\nACGT", "line 3: record 'a' has '2'.*start it with '>'"),
        (
            ">a\n" + "ACGTACGTAC\n" * 2 + "End of file",
            "line 4: record 'a' is DNA, but has the text",
        ),
        (">a\nAC\u0410T", r"line 2: .*U\+0410"),
        (">a\n40 40 38\n>b\n12", "line 1: record 'a' has numbers but no sequence letters"),
        ("ACGTTGCA\n>b\nACGT", "line 1: there is sequence above the first header.*line 2"),
        ("name\nMKVLAAGIVGLLLA\n>b\nMKV", "line 1: there is sequence above the first header"),
        (f"{'A' * 60}\n{'C' * 23}", "line 1: .*one sequence in pieces or several"),
        (f"{'A' * 64}\n" * 3, "one sequence in pieces or several"),
        (f"{'A' * 45}\n{'A' * 45}\nAC\n\n{'C' * 45}\nG", "one sequence in pieces or several"),
        ("ACGTACGTAC\nACGTACGTAC\nACG", "one sequence in pieces or several"),
        ("ACGTACGTAC ACGTACGTAC ACG", "one sequence in pieces or several"),
        ("my two sequences\nACGT\nACG", "put a header line"),
        ("1 acgt\n9 acgt", "line 2: .*here 5"),
        (">a\nMKVL\nhypothetical protein", "line 3: .*the text 'hypothetical protein'"),
        (">a\nHeavy chain\nMKVL", "line 2: .*the text 'Heavy chain'"),
        (">a\nMKVL\nlight chain", "line 3: .*the text 'light chain'"),
        (">a\nMKVL\nEND OF FILE", "line 3: .*the text 'END OF FILE'"),
        (">a\nError: too many requests", "line 2: .*the text 'Error: too"),
        (">a\nSequence unavailable\nMKVL", "line 1: .*above its letters"),
        (">a\nMetLysThrAla\n>b\nA", "line 2: record 'a' has three-letter codes"),
        (">a\n\n1 MET LYS THR ALA", "line 3: record 'a' has three-letter codes"),
        (">a\nMet-Lys-Thr", "line 2: record 'a' has three-letter codes"),
        (">a\nAC?T", "write an unknown letter as N in DNA, or as X in protein$"),
        (">a\nAC[A/G]T", "one IUPAC code"),
        (">a\n/5Phos/AC/iNew/T", "the modification /iNew/"),
        (">a\nATGAAA\n!!GAAATTT", "line 3: record 'a' has '!'"),
        ("r1\t0\tchr1\t5\t60\t4M\t*\t0\t0\tACGT\tIIII", "line 1: this is SAM"),
        ("@a\nACGT\n+\nIII\n@b\nAC\n+\nII", "line 4: record 'a' has 4 letters but 3 quality"),
        ("@a\nACGT\n+\nIIIII\n", "line 4: record 'a' has 4 letters but 5 quality"),
        ("@a\nACGT\n+\nII I\n", "line 4: record 'a' has ' ' in its qualities"),
        ("@a\nACGT\n+b\nIIII\n", "line 3: record 'a' has another title"),
        ("@a\nACGT\n@b\nACGT\n", r"line 3: record 'a' has no '\+' line"),
        ("@a\nACGT", "line 2: record 'a' .*cut off"),
        ("@a\nA\n+\nI\n>b\nA\n", "line 5: expected the '@' header"),
        ("@HD\tVN:1.6\n@SQ\tSN:a\tLN:4", "line 1: this is SAM"),
        (">P1;CRAB\nALPHA CRYSTALLIN\nMDITIHN*", "line 1: this is PIR"),
        ("CLUSTAL W\n\na ACGT\nb ACGT", "line 1: this is Clustal"),
        ("\x1b[31m>a\x1b[0m\nACGT", "line 1: .*colour codes"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals_name_the_line_and_the_cause(text, message):
    with pytest.raises(pa.InputError, match=message):
        read(text)


def entry(format):
    record = SeqRecord(Seq("ACGT" * 40), "AB000001.1", "AB000001", "a made-up clone")
    record.annotations = {"molecule_type": "DNA", "structured_comment": {"Data": {"a": "b"}}}
    record.features = [SeqFeature(SimpleLocation(0, 9), "gene", qualifiers={"note": ["x # y"]})]
    return record.format(format)


@pytest.mark.parametrize("format", ["genbank", "embl"])
class TestFlatFiles:
    def test_read(self, format):
        text = "Exported today\n" + entry(format) + "\n# note\n" + entry(format)
        expected = [Record("AB000001.1", "a made-up clone", "ACGT" * 40)] * 2
        assert read(text) == read(text.replace("\n", "\r\n\r\n")) == expected

    def test_cut_off(self, format):
        lines = entry(format).splitlines(keepends=True)
        second = len(lines) + 1
        with pytest.raises(pa.InputError, match=f"line {second}: record 'AB000001' .*cut off"):
            read("".join(lines + lines[:-2]))
        with pytest.raises(pa.InputError, match="no '//' line before the next entry"):
            read("".join(lines[:-1] + lines))
        with pytest.raises(pa.InputError, match=r"line 1: .*should have 160 letters but has 120"):
            read("".join(lines[:-2] + lines[-1:]))

    def test_a_stale_length_is_forgiven_if_no_line_is_missing(self, format):
        for stated in "150", "165":
            with pytest.warns(pa.PairalignWarning, match=f"should have {stated} .*looks whole"):
                assert sequences(entry(format).replace("160", stated, 1)) == ["ACGT" * 40]
        lines = entry(format).splitlines(keepends=True)
        with pytest.raises(pa.InputError, match="has 100: lines are missing"):
            read("".join(lines[:-3] + lines[-2:]))

    def test_format_and_topology(self, format):
        circle = entry(format)
        circle = circle.replace("; ; DNA", "; circular; DNA").replace("DNA      ", "DNA circular")
        file = SequenceFile(io.StringIO(entry(format) + circle))
        assert next(file.batches()).circular.tolist() == [False, True]
        assert file.format == format


def test_a_stale_length_after_a_full_line_is_settled_by_the_source_feature():
    text = (
        "LOCUS pDemo 65 bp DNA\nFEATURES             Location/Qualifiers\n"
        f"     source          1..60\nORIGIN\n        1{' acgtacgtac' * 6}\n//\n"
    )
    with pytest.warns(pa.PairalignWarning, match="looks whole"):
        assert sequences(text) == ["ACGTACGTAC" * 6]


@pytest.mark.parametrize(
    ("first", "name"),
    [
        ("ID   X1; SV 2; standard; DNA; HUM; 12 BP.", "X1.2"),
        ("ID   X1   standard; DNA; HUM; 12 BP.", "X1"),
        ("ID   X1; standard; DNA; HUM; 12 BP.", "X1"),
        ("ID   DEMO_HUMAN     STANDARD;      PRT;   12 AA.", "X1"),
        ("ID   Q00000      PRELIMINARY;      PRT;   12 AA.", "X1"),
    ],
)
def test_older_and_rarer_first_lines(first, name):
    text = (
        f"{first}\nAC   X1;\nDT   some day\nDE   Demo\nRN   odd\n"
        "SQ   SEQUENCE   12;  1300 MW;  12345 CN;\n     ACGTACGTAC GT\n//\n"
    )
    assert read(text) == [Record(name, "Demo", "ACGTACGTACGT")]


def test_genbank_as_plasmid_editors_write_it():
    text = (
        "LOCUS       pDemo (v2)   12 bp ds-DNA circular 2020\nDEFINITION  .\nACCESSION   .\n"
        'VERSION     .\nFEATURES             Location/Qualifiers\n     odd  ?..\n  /note="open\n'
        "ORIGIN\n        1 acgtacgtac gt\n//\n"
    )
    assert read(text) == [Record("pDemo", "", "ACGTACGTACGT")]


def test_genbank_with_no_letters_stored():
    text = "LOCUS       X1  900 bp    DNA\nDEFINITION  x.\nCONTIG      join(A1.1:1..900)\n//\n"
    with pytest.raises(pa.InputError, match="line 1: record 'X1' has no sequence letters stored"):
        read(text)


def test_uniprot_entry():
    text = (
        "ID   DEMO_HUMAN              Reviewed;          12 AA.\nAC   P00000;\nDE   Demo.\n"
        "SQ   SEQUENCE   12 AA;  1300 MW;  0000000000000000 CRC64;\n     MKVLAAGIVG LL\n//\n"
    )
    assert read(text) == [Record("P00000", "Demo.", "MKVLAAGIVGLL")]


@pytest.mark.parametrize("template", [">r{0}\n{1}\n", "@r{0}\n{1}\n+\n{1}\n"])
def test_memory_does_not_grow_with_the_file(template, tmp_path, monkeypatch):
    monkeypatch.setattr(bytestream, "PIECE", 1 << 16)

    def peak(count):
        letters = random_letters(random.Random(0), 500)
        with xopen(path := tmp_path / "reads.gz", "w", threads=0) as file:
            file.writelines(template.format(k, letters) for k in range(count))
        tracemalloc.start()
        assert sum(1 for _ in pa.read(path)) == count
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    assert peak(20_000) < 1.2 * peak(2_000)


def test_public_files_give_the_published_counts():
    folder = shared("data/formats")
    with open(folder / "expected.tsv") as table:
        rows = list(csv.DictReader(table, delimiter="\t"))
    assert len(rows) > 40
    for row in rows:
        path = folder / row["file"]
        if row["records"] == "error" or row["file"] == "NT_019265.gb":
            with pytest.raises(pa.InputError, match=rf"{path.name}, line \d+: \w"):
                list(pa.read(path))
            continue
        with warnings.catch_warnings(action="ignore", category=pa.PairalignWarning):
            records = list(pa.read(path))
        letters = sum(len(record.sequence.replace("*", "")) for record in records)
        assert (len(records), letters) == (int(row["records"]), int(row["alphabetic_only"])), path


@pytest.mark.parametrize(
    ("name", "format"),
    [
        ("reads/lambda_ont.fastq.gz", "fastq"),
        ("formats/tricky.fastq", "fastq"),
        ("formats/cor6_6.gb", "genbank"),
        ("formats/AE017046.embl", "embl"),
        ("proteins/proteome2100.faa.gz", "fasta"),
    ],
)
def test_public_files_read_as_in_biopython(name, format):
    path = shared(f"data/{name}")
    with xopen(path, threads=0) as file:
        for ours, theirs in zip(pa.read(path), SeqIO.parse(file, format), strict=True):
            assert (ours.id, ours.sequence) == (theirs.id, str(theirs.seq))
            if format == "fastq":
                assert ours.quality == theirs.format("fastq").split("\n")[3]


def test_every_course_file_holds_two_sequences():
    paths = list(shared("data/course").glob("*.txt"))
    assert paths
    for path in paths:
        assert [record.sequence for record in pa.read(path)] == path.read_text().split()


def test_clean_and_pasted_records_in_one_block_keep_their_letters_and_lines():
    text = ">a x\nMK\nL*\n>b\n1 MK 3 L\n\n>c\n>d\n# note\nM*K\n>e\nW\n"
    batches = list(SequenceFile(io.StringIO(text)).batches())
    found = [(r.id, r.sequence, n) for b in batches for r, n in zip(b, b.lines, strict=True)]
    assert found == [
        ("a", "MKL*", 1),
        ("b", "MKL", 4),
        ("c", "", 7),
        ("d", "M*K", 8),
        ("e", "W", 11),
    ]


def test_aligning_the_reader_itself_says_how_to_take_a_record():
    with pytest.raises(pa.InputError, match=r"next\(pairalign.read\(path\)\)"):
        pa.align(pa.read(io.StringIO(">a\nACGT")), "ACGT")
