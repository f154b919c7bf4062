"""How the command starts and ends: signals, pipes, terminals and full disks."""

import contextlib
import csv
import os
import random
import re
import signal
import subprocess
import sys
import time

import pytest
from commandline import invoke
from support import HAEMOGLOBINS, posix_only, random_letters, run

import pairalign as pa

COMMAND = [sys.executable, "-m", "pairalign"]


def test_a_misspelt_command_gets_a_hint():
    assert "Did you mean 'align'?" in invoke("aling", status=2).stderr
    assert f"pairalign align {HAEMOGLOBINS}" in invoke(HAEMOGLOBINS, status=2).stderr


def test_info_and_version():
    assert pa.__version__ in invoke("--version").stdout
    shown = invoke("info").stdout
    assert all(word in shown for word in ("Vector level", "transitions", "needle", "BLOSUM62"))


@pytest.mark.parametrize(("arguments", "status"), [(["\x1b[2J.fa"], 1), (["a", "b", "\x1b[2J"], 2)])
def test_messages_carry_no_control_codes(arguments, status):
    assert r"\x1b[2J" in invoke("align", *arguments, status=status).stderr


def test_a_fault_of_ours_is_one_line(monkeypatch):
    monkeypatch.setattr("pairalign.cli.commands.info.matrix_names", lambda: 1 / 0)
    result = invoke("info", status=70, env={"PAIRALIGN_DEBUG": None})
    assert result.stderr.count("\n") == 1
    assert "ZeroDivisionError" in result.stderr


def test_a_plain_run_imports_nothing_heavy():
    log = run("align", HAEMOGLOBINS, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}).stderr
    imported = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "numpy" in imported
    assert not imported & {"Bio", "matplotlib", "rich", "xopen", "dask", "pairalign.jobs"}


@pytest.fixture
def slow_pair(tmp_path):
    """Unrelated sequences that take minutes on any kernel."""
    rng, path = random.Random(0), tmp_path / "slow.txt"
    path.write_text(" ".join(random_letters(rng, 100_000) * 15 for _ in range(2)))
    return path


@contextlib.contextmanager
def started(*arguments, **options):
    with subprocess.Popen([*COMMAND, *map(str, arguments)], **options) as process:
        try:
            yield process
        finally:
            process.kill()


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    """Gives the words of a command, with small files or with ones that take long."""
    rng, folder = random.Random(0), tmp_path_factory.mktemp("inputs")
    for size, length in ("small", 600), ("large", 3_000_000):
        first, second = (rng.randbytes(length).translate(b"ACGT" * 64).decode() for _ in "ab")
        first = second if size == "small" else first
        protein = random_letters(rng, length // 30, "ACDEFGHIKLMNPQRSTVWY")
        patterns = (first[at : at + 24] for at in range(0, length - 24, max(length // 3000, 50)))
        texts = {
            "a": f">a\n{first}",
            "b": f">b\n{second}",
            "both": f">a\n{first}\n>b\n{second}",
            "protein": f">p\n{protein}",
            "patterns": "".join(f">p{k}\n{pattern}\n" for k, pattern in enumerate(patterns)),
            "pssm": "A C G T\n" + "2 -3 -3 -3\n-3 -3 2 -3\n" * (length // 300 + 4),
        }
        for name, text in texts.items():
            (folder / f"{size}-{name}").write_text(text)
    return lambda line, size: [re.sub("^@", f"{folder}/{size}-", word) for word in line.split()]


LINES = {
    "align": "align @both",
    "compare": "compare @a @b -f vcf",
    "locate": "locate @b --patterns @patterns -k 5",
    "translate": "search @a @protein --translate -f blast6",
    "pssm": "search @both --pssm @pssm",
    "min-identity": "matrix @both --min-identity 0.1",
}
each_line = pytest.mark.parametrize("line", LINES.values(), ids=list(LINES))


@pytest.mark.parametrize(
    ("line", "number"),
    [
        *(pytest.param(line, signal.SIGINT, id=name) for name, line in LINES.items()),
        pytest.param("dotplot @both", signal.SIGINT, id="dotplot"),
        pytest.param("align @both", signal.SIGTERM, id="kill"),
    ],
)
@posix_only
def test_a_signal_leaves_the_old_file(line, number, inputs, tmp_path):
    (output := tmp_path / ("out.pdf" if "dotplot" in line else "out")).write_text("old")
    options = {"preexec_fn": lambda: signal.signal(number, signal.SIG_DFL), "text": True}
    with started(
        *inputs(line, "large"), "-o", output, stderr=subprocess.PIPE, **options
    ) as process:
        while not list(tmp_path.glob(".*.tmp")):
            assert process.poll() is None
            time.sleep(0.02)
        time.sleep(0.3)  # Into the work.
        process.send_signal(number)
        assert not re.search("Traceback|Error|Exception", process.communicate(timeout=30)[1])
        assert process.returncode == 128 + number
    assert (os.listdir(tmp_path), output.read_text()) == ([output.name], "old")


def test_a_terminal_shows_progress(slow_pair):
    ours, theirs = pytest.importorskip("pty").openpty()
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "100"}
    with started("align", slow_pair, stderr=theirs, env=environment), open(ours, "rb", 0) as screen:
        os.close(theirs)
        shown = b""
        while b"cells/s" not in shown:
            shown += screen.read(4096)  # This raises if the command ends first.
    assert b"Aligning" in shown


@pytest.mark.parametrize("length", [10, 30_000], ids=["at exit", "midway"])
def test_a_closed_pipe_ends_quietly(length):
    reading, writing = os.pipe()
    os.close(reading)
    arguments = "align", "--seq", "A" * length, "A", "--preset", "edit", "--engine", "numpy"
    with started(*arguments, stdout=writing, stderr=subprocess.PIPE) as process:
        os.close(writing)
        assert (process.stderr.read(), process.wait()) == (b"", 0)


@each_line
@posix_only
def test_a_closed_pipe_ends_each_command_quietly(line, inputs):
    reading, writing = os.pipe()
    os.close(reading)
    said = invoke(*inputs(line, "small"), "-o", f"/dev/fd/{writing}").stderr
    os.close(writing)
    assert not re.search("Error|pipe", said)


@pytest.mark.parametrize(
    "line",
    [
        *(f"{line} -o out" for line in LINES.values()),
        "dotplot @both -o out.svg",
        "compare @a @b --plot out.png",
    ],
)
def test_a_full_disk_leaves_the_old_file(line, inputs, tmp_path, monkeypatch):
    import matplotlib.font_manager  # noqa: F401  It writes a cache when it is first imported.

    resource = pytest.importorskip("resource")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    (output := tmp_path / line.split()[-1]).write_text("old")
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (20, usual[1]))
    try:
        said = invoke(*inputs(line, "small"), status=1).stderr
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
    assert said.endswith(f"Error: {output.name}: File too large\n")
    assert (os.listdir(tmp_path), output.read_text()) == ([output.name], "old")


@pytest.mark.parametrize(
    ("line", "columns"),
    [
        ("compare {0} {1} -f tsv", 10),
        ("compare {0} {1} -f vcf", 9 + 6),
        ("locate {1} --patterns {1} -k 2", 7),
        ("locate {1} --patterns {1} -k 2 --best", 8),
        ("locate {1} --patterns {1} -k 2 -f bed", 6),
        ("search {1} {1} -f blast6", 12),
        ("search {1} {2} --translate -f blast6", 12),
        ("matrix {1} --min-identity 0.5", 7),
    ],
)
def test_names_stay_text_in_each_table(line, columns, tmp_path):
    """A cell of a CSV file may hold any name at all."""
    names = "=1+1", "#x", "a\tb\nc\x1b[2J", '"$x$<i>', "caf\xe9\u2028\u6837", "@x;y,z"
    letters = random_letters(random.Random(1), 60)
    files = [tmp_path / name for name in ("reference.fa", "samples.csv", "protein.fa")]
    files[0].write_text(f">#=<a,b>\n{letters[:30]}{letters[31:]}")
    with files[1].open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([("name", "sequence"), *((name, letters) for name in names)])
    files[2].write_text(">=p\nMKWVTFISLLEQ")
    text = invoke(*(word.format(*files) for word in line.split())).stdout
    rows = [row.split("\t") for row in text.splitlines() if not row.startswith("##")]
    assert set(map(len, rows)) == {columns}
    cells = {cell for row in rows for cell in row} - {"+", "-", "#CHROM"}
    assert all(cell.isprintable() and not re.match('[=+@"#]', cell) for cell in cells)
    assert {"'=1+1", "'#x", "a_b_c\\x1b[2J", "'\"$x$<i>", "caf\xe9_\u6837"} <= cells


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_standard_output_is_one_error():
    with (
        open("/dev/full", "w") as full,
        started("align", HAEMOGLOBINS, stdout=full, stderr=subprocess.PIPE, text=True) as process,
    ):
        assert process.stderr.read().endswith("Error: No space left on device\n")
        assert process.wait() == 1


def test_names_survive_an_ascii_terminal():
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    result = run("align", "-", stdin=">café\nACGT\n>b\nACGT".encode(), env=environment)
    assert rb"caf\xe9" in result.stdout


def test_a_pipe_gets_utf_8_in_any_locale():
    environment = os.environ | {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    environment.pop("PYTHONIOENCODING", None)
    result = run("align", "-", stdin=">café\nACGT\n>b\nACGT".encode(), env=environment)
    assert "café".encode() in result.stdout


def test_a_misspelt_exercise_gets_the_nearest():
    assert "Did you mean 'fibonacci'?" in invoke("course", "fibonaci", 4, status=2).stderr


@pytest.mark.parametrize("command", ["search", "overlap", "explain", "course local", "course plot"])
def test_help_states_ranges_in_words(command):
    assert not re.search("x[<>]", invoke(*command.split(), "--help").stdout)
