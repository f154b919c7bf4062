"""The tourist, Fibonacci and Catalan numbers, and the warm-ups."""

import itertools
import math
import random
import runpy
from decimal import Decimal

import pytest
from click.testing import CliRunner
from support import ROOT

from pairalign.teaching.course import numbers

GRID = (ROOT / "examples" / "grid.txt").read_text()
TOUR = """\
 0  3  5  9  9
 1  4  7 13 15
 5 10 17 20 24
 9 14 22 22 25
14 20 30 32 34

Total = 34
Path = south east south east south south east east
"""


@pytest.mark.parametrize(
    "text",
    [
        GRID,
        GRID.replace("-", ""),
        "\n# east\n" + GRID.replace("-", "\n-\n") + "\n\n",
        GRID.replace(" ", "\t").replace("\n", "\r\n").encode("utf-16"),
    ],
    ids=range(4),
)
def test_the_worked_tour(command, text):
    assert command("course", "tourist", "-", stdin=text) == TOUR


def test_any_rectangle_as_brute_force(command):
    rng = random.Random(1)
    for rows, columns in itertools.product(range(1, 5), repeat=2):
        if rows == columns == 1:
            continue
        east = [[rng.randint(-1, 1) for _ in range(columns - 1)] for _ in range(rows)]
        south = [[rng.randint(-1, 1) for _ in range(columns)] for _ in range(rows - 1)]

        def rank(path, east=east, south=south):
            i = j = total = 0
            for move in path:
                total += east[i][j] if move == "east" else south[i][j]
                i, j = i + (move == "south"), j + (move == "east")
            return total, path[::-1]  # Read backwards, "south" beats "east" on a tie.

        moves = ["east"] * (columns - 1) + ["south"] * (rows - 1)
        best = max(set(itertools.permutations(moves)), key=rank)
        for divider in "\n-\n", "\n\n":
            blocks = ("\n".join(" ".join(map(str, row)) for row in b) for b in (east, south))
            out = command("course", "tourist", "-", stdin=divider.join(blocks))
            assert out.endswith(f"Total = {rank(best)[0]}\nPath = {' '.join(best)}\n")


def test_decimal_weights_are_exact(command):
    assert "Total = 0.3\n" in command("course", "tourist", "-", stdin="0.1 0.20\n-\n")
    assert "Total = 100\n" in command("course", "tourist", "-", stdin="-\n40\n60\n")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\n-\n", "holds no weights"),
        (GRID.replace("0 7 3 4", "0 7 3"), "line 3: this row has 3 east weights"),
        (GRID.replace("4 6 5 2 1", "4 6 5 2"), "line 8: this row has 4 south weights"),
        (GRID.replace("5 6 8 5 3\n", ""), "need 4 rows of south weights, but there are 3"),
        (GRID.replace("-\n", ""), "ends before the south weights"),
        (GRID + "\n1 2\n", "line 12: a third block"),
        (GRID.replace("7", "nan"), "line 3: 'nan' is not a weight"),
        (GRID.replace("7", "7,5"), "line 3: '7,5' is not a weight"),
    ],
    ids=range(8),
)
def test_a_broken_grid(command, text, message):
    assert message in command("course", "tourist", "-", stdin=text, status=1)


def test_every_method_on_small_numbers():
    fibonacci = [0, 1, 1, 2, 3, 5, 8, 13, 21, 34]
    catalan = [math.comb(2 * n, n) // (n + 1) for n in range(10)]
    for methods, expected in (numbers.FIBONACCI, fibonacci), (numbers.CATALAN, catalan):
        for name in methods:
            assert [numbers.compute(methods, n, name) for n in range(10)] == expected


@pytest.mark.parametrize("method", ["memo", "table"])
def test_the_worked_numbers(command, method):
    def number(name, n):
        return command("course", name, n, "--method", method).removesuffix("\n")

    assert (number("fibonacci", 1), number("fibonacci", 39)) == ("1", "63245986")
    assert (number("catalan", 14), number("catalan", 20)) == ("2674440", "6564120420")
    assert len(number("fibonacci", 15000)) == 3135
    assert int(number("catalan", 600)) == math.comb(1200, 600) // 601


def test_numbers_longer_than_python_will_print(command):
    a, b, c = (int(Decimal(command("course", "fibonacci", n))) for n in (29_999, 30_000, 30_001))
    assert b > 10**6000
    assert a * c - b * b == 1  # Cassini's identity.
    assert int(Decimal(command("course", "catalan", 9000))) * 9001 == math.comb(18_000, 9000)


def test_compare_counts_calls(command):
    rows = [
        line.split()[:2] for line in command("course", "fibonacci", 20, "--compare").split("\n")
    ]
    assert rows[0] == ["6765"]
    assert rows[3:6] == [["recursive", "13,529"], ["memo", "37"], ["table", "1"]]
    assert "recursive   skipped" in command("course", "catalan", 20, "--compare")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("fibonacci -3", "cannot be negative"),
        ("catalan -1 --compare", "cannot be negative"),
        ("fibonacci 2.5", "not a valid integer"),
        ("fibonacci 41 --method recursive", "use --method memo or table"),
        ("fibonacci 1000001", "past the limit of 1,000,000"),
        ("catalan 5 --method memo --compare", "leave out --method"),
    ],
)
def test_a_bad_n(command, arguments, message):
    assert message in command("course", *arguments.split(), status=2)


@pytest.fixture(scope="module")
def warm_up():
    main = runpy.run_path(str(ROOT / "examples" / "warmups.py"))["main"]
    return lambda arguments: CliRunner().invoke(main, arguments.split())


@pytest.mark.parametrize(
    ("arguments", "output"),
    [
        ("equal -3 -3 -3", "equal"),
        ("equal 3 3 4", "not equal"),
        ("equal 4 3 3", "not equal"),
        ("rows -2 4 3", "-2 -1 0\n1 2 3\n4"),
        ("primes 0", "0"),
        ("primes 2", "1"),
        ("primes 49", "15"),
        ("primes 1000", "168"),
        ("birthday 20000 --seed 1", "24"),
        ("pascal 0", "1"),
        ("pascal 4", "1\n1 1\n1 2 1\n1 3 3 1\n1 4 6 4 1"),
    ],
)
def test_warm_ups(warm_up, arguments, output):
    assert warm_up(arguments).output == output + "\n"


@pytest.mark.parametrize(
    "arguments", ["equal 1 2", "rows 5 1 2", "rows 1 5 0", "primes -1", "birthday 0", "pascal -1"]
)
def test_warm_ups_refuse(warm_up, arguments):
    assert warm_up(arguments).exit_code == 2
