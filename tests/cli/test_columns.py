"""Choosing a table's columns on the command line."""

import pytest
from commandline import invoke

WT, MUT = "--sequence-column=wt", "--sequence-column=mut"


@pytest.fixture
def table(tmp_path):
    (path := tmp_path / "clones.csv").write_text(
        "clone,well,wt,mut\nc1,A1,GATTACA,GATCACA\nc2,A2,ACGTAC,ACGTAC\n"
    )
    return path


def test_one_column_against_another(table):
    result = invoke("align", table, table, "--paired", WT, MUT, "--name-column=2", "--format=tsv")
    rows = [line.split("\t") for line in result.stdout.splitlines()]
    assert [(row[0], row[1], row[12]) for row in rows] == [
        ("A1", "A1", "3=1X3="),
        ("A2", "A2", "6="),
    ]


@pytest.mark.parametrize(
    ("command", "files"), [("align", 2), ("search", 2), ("matrix", 1), ("overlap", 1)]
)
def test_each_command_takes_what_its_refusal_asks_for(command, files, table):
    assert "--sequence-column" in invoke(command, *[table] * files, status=1).stderr
    invoke(command, *[table] * files, MUT)


def test_more_columns_than_files(table):
    assert "give it once" in invoke("matrix", table, WT, MUT, status=2).stderr
    assert "give the file twice" in invoke("align", table, WT, MUT, status=2).stderr


def test_compare_takes_a_column_for_its_reference_too(tmp_path):
    letters = "ACGTTGCAAGCTTCAGGATCCGTAGGCTAACTGATCCAGT"
    (table := tmp_path / "one.csv").write_text(f"name,wt,mut\nx,{letters},{letters[:-1]}A\n")
    assert "x: identical" in invoke("compare", table, table, MUT).stdout
    assert "40T>A" in invoke("compare", table, table, WT, MUT).stdout
