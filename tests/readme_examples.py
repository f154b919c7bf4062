"""Runs the README's examples on the installed package, in an empty folder, and demands the core.

It needs nothing but the package, so it can check a wheel on any system.
"""

import contextlib
import doctest
import os
import re
import shutil
import subprocess
import sysconfig
import tempfile
import warnings
from pathlib import Path

import pairalign as pa

ROOT = Path(__file__).resolve().parents[1]
README = (ROOT / "README.md").read_text("utf-8")
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def blocks(language):
    return re.findall(rf"^```{language}\n(.*?)^```", README, re.MULTILINE | re.DOTALL)


def output_of(command):
    """In the system's own shell, whose path has only this environment's programs."""
    environment = os.environ | {"PATH": sysconfig.get_path("scripts")}
    result = subprocess.run(
        command,
        shell=True,
        input="",
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        env=environment,
    )
    assert result.returncode == 0, f"{command}\n{result.stderr}"
    assert "NumPy engine" not in result.stderr, result.stderr
    assert result.stdout or "Wrote" in result.stderr, command
    return result.stdout


def check_python():
    assert pa.score("GATTACA", "GATCA", engine="native") == 1
    test = doctest.DocTestParser().get_doctest("\n".join(blocks("pycon")), {}, "README", None, 0)
    result = doctest.DocTestRunner(optionflags=FLAGS).run(test)
    assert result.attempted
    assert not result.failed
    return result.attempted


def check_commands():
    shown = re.split(r"^\$ ", "".join(blocks("console")), flags=re.MULTILINE)[1:]
    listed = re.findall(r"^\| .*\| `(pairalign .*)` \|$", README, re.MULTILINE)
    assert shown
    assert listed
    for example in shown:
        command, _, expected = example.partition("\n")
        output = output_of(command)
        assert doctest.OutputChecker().check_output(expected, output, FLAGS), output
    for command in listed:
        output_of(command)
    return len(shown) + len(listed)


def main():
    assert not Path(pa.__file__).is_relative_to(ROOT / "src"), "this is the checkout's package"
    warnings.simplefilter("error", pa.PairalignWarning)
    with tempfile.TemporaryDirectory(prefix="données d'essai ") as folder, contextlib.chdir(folder):
        shutil.copytree(ROOT / "examples", "examples")
        count = check_python() + check_commands()
        print(f"{count} examples passed.", output_of("pairalign info").splitlines()[1])


if __name__ == "__main__":
    main()
