"""`make wheels`: a wheel for each Python, in dist/, each tried in a clean environment.

They are not for the stable ABI, through which strings and lists are much slower to read.
"""

import subprocess
import zipfile

import pytest
from support import ROOT
from targets import Target, program, wheel_for

from pairalign.engines.native import levels

VERSIONS = ["3.11", "3.12", "3.13", "3.14", "3.14t"]
TARGETS = [Target(system, version) for system in ("linux", "windows") for version in VERSIONS]
TARGETS.remove(Target("windows", "3.14t"))  # CMake finds its headers only on Windows itself.
# NumPy for Python 3.14 is too new for Wine 8.
RUNNABLE = [each for each in TARGETS if each.system == "linux" or "3.14" not in each.version]


@pytest.mark.parametrize("target", TARGETS, ids=str)
def test_it_has_the_core_and_no_other_binary(target):
    with zipfile.ZipFile(wheel_for(target)) as wheel:
        names = [name for name in wheel.namelist() if ".so" in name or name.endswith(".pyd")]
    linux, windows = "cpython-{}-x86_64-linux-gnu.so", "cp{}-win_amd64.pyd"
    ending = linux if target.system == "linux" else windows
    assert names == [f"pairalign/_core.{ending.format(target.tag)}"]


@pytest.mark.parametrize("target", RUNNABLE, ids=str)
def test_it_runs_the_readme_in_a_clean_environment(target, tmp_path):
    python = target.install(target.python.venv(tmp_path / "env"))
    said = python.run(ROOT / "tests" / "readme_examples.py")
    assert f"examples passed. Vector level: {levels()[-1]}" in said


def test_the_workflow():
    subprocess.run([program("actionlint"), ROOT / ".github/workflows/wheels.yml"], check=True)
