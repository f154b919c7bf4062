"""How the command starts and ends: signals, pipes, terminals and full disks."""

import contextlib
import os
import pty
import random
import re
import resource
import signal
import subprocess
import sys
import time

import pytest
from commandline import invoke
from support import HAEMOGLOBINS, random_letters, run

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


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM], ids=["Ctrl-C", "kill"])
def test_a_signal_leaves_the_old_file(number, slow_pair, tmp_path):
    (output := tmp_path / "out.txt").write_text("old")
    options = {"preexec_fn": lambda: signal.signal(number, signal.SIG_DFL)}
    with started("align", slow_pair, "-o", output, stderr=subprocess.PIPE, **options) as process:
        while not list(tmp_path.glob(".*.tmp")):
            assert process.poll() is None
            time.sleep(0.02)
        time.sleep(0.2)  # Into the kernel.
        process.send_signal(number)
        assert b"Traceback" not in process.communicate(timeout=30)[1]
        assert process.returncode == 128 + number
    assert output.read_text() == "old"
    assert sorted(os.listdir(tmp_path)) == ["out.txt", "slow.txt"]


def test_a_terminal_shows_progress(slow_pair):
    ours, theirs = pty.openpty()
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "100"}
    with started("align", slow_pair, stderr=theirs, env=environment), open(ours, "rb", 0) as screen:
        os.close(theirs)
        shown = b""
        while b"cells/s" not in shown:
            shown += screen.read(4096)  # This raises if the command ends first.
    assert b"Aligning" in shown


@pytest.mark.parametrize("length", [10, 100_000], ids=["at exit", "midway"])
def test_a_closed_pipe_ends_quietly(length):
    reading, writing = os.pipe()
    os.close(reading)
    arguments = "align", "--seq", "A" * length, "A", "--preset", "edit", "--engine", "numpy"
    with started(*arguments, stdout=writing, stderr=subprocess.PIPE) as process:
        os.close(writing)
        assert (process.stderr.read(), process.wait()) == (b"", 0)


def test_a_full_disk_leaves_the_old_file(tmp_path):
    (output := tmp_path / "out.txt").write_text("old")
    result = run(
        *("align", HAEMOGLOBINS, "-o", output),
        status=1,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)),
        env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"},
    )
    assert f"Error: {output}: File too large" in result.stderr
    assert (os.listdir(tmp_path), output.read_text()) == (["out.txt"], "old")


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


def test_a_misspelt_exercise_gets_the_nearest():
    assert "Did you mean 'fibonacci'?" in invoke("course", "fibonaci", 4, status=2).stderr


@pytest.mark.parametrize("command", ["search", "overlap", "explain", "course local", "course plot"])
def test_help_states_ranges_in_words(command):
    assert not re.search("x[<>]", invoke(*command.split(), "--help").stdout)
