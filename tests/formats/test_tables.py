"""CSV and TSV files: finding the headings and the columns, and losing no row."""

import csv
import io

import pytest
from support import shared

import pairalign as pa

A, B = "GTGARATGGTCATGTGTGGCGG", "ACAGGTACGTTAATAG"
P, Q = "MKTAYIAKQRQ", "CASSLGQF"


def read(text, **columns):
    return [(record.id, record.sequence) for record in pa.read(io.StringIO(text), **columns)]


@pytest.mark.parametrize(
    "text",
    [
        f"name,sequence\na,{A}\nb,{B}\n",
        f"a,{A}\nb,{B}",
        f"```csv\nname,seq,reads\na,{A},1\nb,{B},2\nTotal,,3\n```\n",
        f"a\t{A}\nb\t{B}\n",
        f"{A};a\n{B};b\n",
        f"\ufeffsep=;\r\nMine, May;;\r\n;;\r\nTm;Name;Seq\r\n60,5;a;{A}\r\n;;\r\n59,1;b;{B}\r\n",
        f'"ID","Note","Sequence (5\'-3\')"\n"a","x, ""y""\nz","{A}"\n"b","","{B}"\n',
        f"Lab,Gene,Oligonucleotide,Bases\nX,E,a,{A}\nX,E,b,{B}\n",
        f";name;seq\n0;a;{A}\n1;b;{B}\n",
        f";name;seq\n;a;{A}\n;b;{B}\n",
        f"#name\tseq\n# checked\na\t{A}\n# old\t{A}\nb\t{B}\n",
        f"name, sequence\na, 5'-{A}-3'\nb, ACA GGT ACG TTA ATA G\n",
        f"seq_id,seq_length,seq\na,22,{A}\nseq_id,seq_length,seq\nb,16,{B}\nMade by hand\n",
        f"name\tseq\n1\ta\t{A}\n2\tb\t{B}\n",
        f"name,seq\n>a,{A}\n>b,{B}\n",
        f">a,{A}\n>b,{B}\n",
        f"SAMPLE,TEMPLATE\na,{A}\nb,{B}\n",
        f"Name,Sequence,Reverse complement\na,{A},{B}\nb,{B},{A}\n",
    ],
)
def test_layouts(text):
    assert read(text) == [("a", A), ("b", B)]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (f"sequence\n{A}\n{B}\n", [("seq1", A), ("seq2", B)]),
        (f"Primer sequence\n{A}\n{B}\n", [("seq1", A), ("seq2", B)]),
        (f'"{A}"\n"{B}"\n', [("seq1", A), ("seq2", B)]),
        (f"{A}\t{B}\n", [("seq1", A), ("seq2", B)]),
        (f"1\t{A}\n2\t{B}\n", [("1", A), ("2", B)]),
        (f"a,{A}", [("a", A)]),
        (f"name,seq\n#1 F,{A}\n,{B}\n", [("#1 F", A), ("seq2", B)]),
        (f"a,ACG\nb,{A}\nc,{B}", [("a", "ACG"), ("b", A), ("c", B)]),
        (f"clone,cdr3,count\nx1,{P},5\nx2,{Q},7\n", [("x1", P), ("x2", Q)]),
        (f"x0,GSW\nx1,{P}\nx2,{Q}\n", [("x0", "GSW"), ("x1", P), ("x2", Q)]),
        ("id,peptide\na,MKV\nb,WW\n", [("a", "MKV"), ("b", "WW")]),
        ("id,type,peptide\na,protein,MKV\nb,protein,WW\n", [("a", "MKV"), ("b", "WW")]),
        ("id,sequence\n", []),
        (f'id,sequence\na,"{A * 9000}"\n', [("a", A * 9000)]),
    ],
    ids=range(14),
)
def test_other_shapes(text, expected):
    assert read(text) == expected


def test_ambiguous_columns_are_listed_and_can_be_chosen():
    text = f"gene,note,wt,mut\na,x,{A},{B}\nb,y,{B},{A}\n"
    with pytest.raises(pa.InputError, match="line 1: columns 'wt' and 'mut' could each be"):
        read(text)
    assert read(text, sequence_column="MUT") == [("a", B), ("b", A)]
    assert read(text, sequence_column=3, name_column="2") == [("x", A), ("y", B)]
    for wrong in "mutant", 0, 5:
        with pytest.raises(pa.InputError, match=r"no column .*'wt' and 'mut', or a number from 1"):
            read(text, sequence_column=wrong)
    assert read(f">a\n{A}", sequence_column="wt") == [("a", A)]


def test_a_number_is_not_sought_among_the_cells():
    assert read(f"1,{A}\n2,{B}\n", sequence_column="2") == [("1", A), ("2", B)]


def test_a_doubtful_name_column_is_told():
    with pytest.warns(pa.PairalignWarning, match="names from column 'well'; for 'clone'"):
        assert read(f"seq,well,clone\n{A},A1,x\n{B},A2,y\n") == [("A1", A), ("A2", B)]


@pytest.mark.parametrize("cell", ["", "NA", "#N/A", "not found"])
def test_a_row_with_no_sequence_keeps_its_place(cell):
    with pytest.warns(pa.PairalignWarning, match="line 2: record 'x' has no sequence"):
        assert read(f"name,seq\nx,{cell}\na,{A}\nb,{B}\n") == [("x", ""), ("a", A), ("b", B)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,age\nx,3\ny,4\n", "line 1: none of the columns 'name' and 'age' looks like"),
        (f"name,seq\na,{A}\nb,{B}\nc,pending\n", "line 4: record 'c' has 'pending' in column"),
        (f"name,seq\na,{A}\nb,{B}\nc,at,{B}\n", "line 4: record 'c' has 'at' in column"),
        (f"name,seq\na,{A}\nb,{B}\nc,#REF!\n", "line 4: record 'c' has '#'"),
        (f"a,{A}?\nb,{B}\nc,{B}\n", r"line 1: record 'a' has '\?'"),
        (f'name,seq\na,{A}\n"b,{B}\nc,{B}\n', 'line 3: a cell opens with " but'),
        (f"name,seq\na,{A}\nb;{B}\nc,{B}\n", "line 3: "),
    ],
    ids=range(7),
)
def test_refusals(text, message):
    with pytest.raises(pa.InputError, match=message):
        read(text)


def test_public_primers():
    path = shared("data/viruses/primers.csv")
    rows = list(csv.reader(path.read_text("utf-8-sig").splitlines()[1:]))
    assert [(r.id, r.sequence) for r in pa.read(path)] == [(row[2], row[3]) for row in rows]


@pytest.mark.parametrize("separator", ",;\t")
def test_headings_alone_are_no_sequences(separator):
    assert not list(pa.read(io.StringIO(separator.join(["name", "sequence", "date"]) + "\n")))


@pytest.mark.parametrize("filler", [" ", "-", " -", "3 "])
def test_a_long_cell_is_read_in_linear_time(filler):
    """In quadratic time this would take hours."""
    text = f"name,note,sequence\na,x{filler * 500_000}y,GATTACA\n"
    assert [record.sequence for record in pa.read(io.StringIO(text))] == ["GATTACA"]
