"""Matrix files get the tolerance of sequence files."""

import gzip

import pytest
from support import shared

import pairalign as pa

CLEAN = "   A    C  G\nA  2 -1.5  0\nC -1.5  3 -4\nG  0   -4  5\n"
ROWS = ((2000, -1500, 0), (-1500, 3000, -4000), (0, -4000, 5000))


def load(tmp_path, content):
    (path := tmp_path / "m.txt").write_bytes(content.encode() if type(content) is str else content)
    return pa.Scoring(matrix=path).matrix


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.lower().rstrip(),
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace("\n", "\r\n").encode("utf-16"),
        CLEAN.replace("\n", "\r\r"),
        gzip.compress(CLEAN.encode()),
        f"# Müller\n; José; 1999\n{CLEAN}# end".encode("cp1252"),
        f"Scores for run 7, 3 May 2020\n\n{CLEAN}",
        CLEAN.replace(" ", "\u00a0").replace("-", "\u2212"),
        ',A,C,G\n"A",2,-1.5,0\n"C",-1.5,+3,-4\n"G",0,-4,5.0\n,,,\n',
        ";A;C;G\nA;2;-1,5;0\nC;-1,5;3;-4\nG;0;-4;5\n",
        "base\tA\tC\tG\nG\t0\t-4\t5\nA\t2\t-1.5\t0\nC\t-1.5\t3\t-4\n",
        "A C G\n2 -1.5 0\n-1.5 3 -4\n0 -4 5\n",
        "A C G\nA 2\nC -1.5 3\nG 0 -4 5\n",
    ],
    ids=range(14),
)
def test_forgiven(content, tmp_path):
    matrix = load(tmp_path, content)
    assert (matrix.name, matrix.letters, matrix.rows) == ("m.txt", "ACG", ROWS)


def test_rows_are_target_letters(tmp_path):
    scoring = pa.Scoring(matrix=load(tmp_path, "A C\nA 1 -2\nC -3 1"))
    assert (pa.score("A", "C", scoring), pa.score("C", "A", scoring)) == (-2, -3)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "has no matrix"),
        (">a\nACGT\n", "has no matrix"),
        ("A 1 -1\nC -1 1\n", "line 1: the values need a line of letters"),
        ("A C a\n", "line 1: the column A comes twice"),
        ("A C -\nA 1 0 0\n", "line 1: gap costs are given apart"),
        ("A C\nA 1 0\n", "line 1: column C has no row"),
        ("A C\nA 1 0\nA 1 0", "line 3: the row 'A' comes twice"),
        ("A C\nA 1 0\nG 1 0", "line 3: the row 'G' is not among"),
        ("A C\nA 1 0\nC 1", "line 3: row C has 1 values, but needs 2"),
        ("A C\nA 1 nan\nC 0 1", "line 2: the value for A against C is 'nan'"),
        ("A C\nA 1 1e999\nC 0 1", "line 2: the value for A against C is inf"),
        ("A C\nA 1 1,234\nC 0 1", "line 2: the value for A against C is '1,234'"),
        ("A C\nA 1 0.0001\nC 0 1", "line 2: .*three decimal places"),
        (CLEAN * 2, "line 5: the matrix is complete"),
        ("{\\rtf1 A C}", "RTF"),
    ],
)
def test_refused(content, message, tmp_path):
    with pytest.raises(pa.InputError, match=f"m.txt.*{message}"):
        load(tmp_path, content)


@pytest.mark.parametrize("name", ["BLOSUM62", "PAM250", "NUC.4.4"])
def test_ncbi_files_read_as_in_biopython(name):
    from Bio.Align import substitution_matrices

    path = shared(f"data/matrices/{name}")
    ours, theirs = pa.Scoring(matrix=path).matrix, substitution_matrices.read(str(path))
    assert ours.letters == theirs.alphabet
    assert [list(row) for row in ours.rows] == [[1000 * v for v in row] for row in theirs.tolist()]
