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
        "#N/Ab\n#REF!,A,C,G #NOTE!\nA,2,-1.5,0#N/Ab\nC,-1.5,3,-4 # #N/A\nG,0,-4,5\n",
    ],
    ids=range(15),
)
def test_forgiven(content, tmp_path):
    matrix = load(tmp_path, content)
    assert (matrix.name, matrix.letters, matrix.rows) == ("m.txt", "ACG", ROWS)


@pytest.mark.parametrize(
    "content",
    [
        f"gap_open_penalty = 40  # costly\ngap_extend_penalty=2.5\nx_drop = 910\n\n{CLEAN}",
        f"{CLEAN}\nO = 40, E = 2.5\n",
        f"#last -a 40 -A 40\n#last -b2.5 -t4.2\n{CLEAN}",
    ],
    ids=["lastz", "blastz", "last"],
)
def test_gap_costs_are_used_unless_others_are_given(content, tmp_path):
    matrix = load(tmp_path, content)
    given = {}, {"gap_open": 3}, {"gap": 1}, {"gap_open": 3, "gap_extend": 1}
    formulas = [pa.Scoring(matrix=matrix, **gaps).gap_formula for gaps in given]
    assert (matrix.rows, formulas) == (ROWS, ["40 + 2.5k", "3 + 2.5k", "k", "3 + k"])


def test_gap_costs_in_a_matrix_of_costs(tmp_path):
    matrix = load(tmp_path, "O = 4 E = 2\nA C\nA 0 3\nC 3 0")
    assert pa.align("AACC", "AC", pa.Scoring.costs(matrix=matrix)).distance == 8
    assert pa.align("AACC", "AC", pa.Scoring.costs(matrix=matrix, gap=1)).distance == 2


@pytest.mark.parametrize(
    ("title", "message"),
    [("Gap open 10, extend 1", "gap costs are not used"), ("#last -a 7 -b 1 -A 9", "-A 9 is not")],
)
def test_gap_costs_that_are_not_used_get_a_warning(title, message, tmp_path):
    with pytest.warns(pa.PairalignWarning, match=f"m.txt, line 1: .*{message}"):
        assert load(tmp_path, f"{title}\n{CLEAN}").rows == ROWS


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
        (",A,C\nA,1,#N/A\nC,0,1", "line 2: the value for A against C is '#N/A'"),
        ("A;C\n1;0\n#DIV/0!;1", "line 3: the value for C against A is '#DIV/0!'"),
        (",A,C\n#N/A,1,0\nC,0,1", "line 2: the row '#N/A' is not among"),
        ("A C\nA 1 1e999\nC 0 1", "line 2: the value for A against C is inf"),
        ("A C\nA 1 1,234\nC 0 1", "line 2: the value for A against C is '1,234'"),
        ("A C\nA 1 0.0001\nC 0 1", "line 2: .*three decimal places"),
        (f"O = 4\n{CLEAN}", "line 1: only the cost of opening.*gap_extend_penalty"),
        (f"O = -4, E = 1\n{CLEAN}", "line 1: the cost of opening a gap is '-4'"),
        (f"O = 4, E = 1\nE = 2\n{CLEAN}", "line 2: the cost of extending a gap is given twice"),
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


@pytest.mark.parametrize("rows", ["#N/A,1\n2,3", "2,3\n#N/A,1", "2,3\n1,#N/A"])
def test_a_spreadsheets_error_in_a_profile_is_no_comment(rows, tmp_path):
    (path := tmp_path / "p.csv").write_text(f"A,C\n{rows}\n")
    with pytest.raises(pa.InputError, match="'#N/A' is no score"):
        pa.Profile.read(path)
