"""What is typed is aligned, or else the command says what it left out."""

import pytest
from commandline import invoke


@pytest.mark.parametrize(
    ("text", "dropped"),
    [
        ("route 66", "66 (taken for a position) and its blanks"),
        ("route\n66", "66 (taken for a position)"),
        ("1 ro 3 ut\n5 e 5", "1, 3, 5, ... (taken for positions) and its blanks"),
        ("ro\u00a0ute", "its blanks"),
        ("12 34", "its blanks"),
        ("route66", None),
        (" rou\nte\n", None),
    ],
)
def test_align(text, dropped):
    said = invoke("align", "--seq", "route", text, "--preset", "edit").stderr
    assert said == (f"Left out of the query: {dropped}.\n" if dropped else "")


@pytest.mark.parametrize(("command", "name"), [("explain", "the target"), ("course overlap", "X")])
def test_the_teaching_commands(command, name):
    result = invoke(*command.split(), "GAT TACA", "TACAGG")
    assert f"Left out of {name}: its blanks." in result.stderr
    assert result.stdout == invoke(*command.split(), "GATTACA", "TACAGG").stdout
    assert "as it has '6'" in invoke(*command.split(), "GAT 66", "GAT", status=1).stderr
