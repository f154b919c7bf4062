"""The core on processors that this machine is not, under qemu-user."""

import platform
import shutil
import subprocess
import sys

import pytest
from kernel_cases import BATCH_KERNELS, PAIR_KERNELS, Cases
from support import ROOT

from pairalign.modes import Overhangs
from pairalign.scoring.scaled import SYMBOLS

pytestmark = pytest.mark.skipif(platform.machine() != "x86_64", reason="emulates from x86-64")


def need(program):
    assert shutil.which(program), f"{program} is missing; .ci/run names the packages to install"
    return program


def listed(values):
    return [len(values), *map(int, values)]


def rows(table):
    table = [] if table is None else table
    return [len(table), *(number for row in table for number in listed(row))]


def as_numbers(cases):
    """One task, in the order that tests/core/replay.cpp reads it."""
    task, scheme = cases.task, cases.task.scaled
    backwards = task.ties != "left"
    free = Overhangs.of(task.mode, 1, 1)
    free = Overhangs(local=True) if free.local else free.mirrored() if backwards else free
    texts = [[ord(SYMBOLS[code]) for code in codes] for pair in cases for codes in pair]
    options = free.local, *free[:4], task.min_overlap, backwards, task.ties == "gap-first"
    return [
        *listed([scheme.match, scheme.mismatch]),
        *(number for table in (scheme.matrix, scheme.same, scheme.gaps) for number in rows(table)),
        *map(int, options),
        task.max_memory,
        *listed(scheme.codes),
        *rows(texts),
    ]


def test_neon_gives_the_numpy_engines_alignments(tmp_path):
    compiler = need("aarch64-linux-gnu-g++")
    settings = {
        "CMAKE_SYSTEM_NAME": "Linux",
        "CMAKE_SYSTEM_PROCESSOR": "aarch64",
        "CMAKE_CXX_COMPILER": compiler,
        "CMAKE_BUILD_TYPE": "Release",
        "CMAKE_EXE_LINKER_FLAGS": "-static",
        "PAIRALIGN_MODULE": "OFF",
        "PAIRALIGN_WERROR": "ON",
    }
    cmake = [sys.executable, "-m", "cmake"]
    defines = [f"-D{name}={value}" for name, value in settings.items()]
    subprocess.run([*cmake, "-S", ROOT, "-B", tmp_path, *defines], check=True)
    subprocess.run([*cmake, "--build", tmp_path, "--parallel", "2"], check=True)

    tasks = [Cases.make(seed, count=20, longest=40) for seed in range(100)]
    tasks += [Cases.make(seed, count=2, longest=600) for seed in range(100)]
    numbers = [len(tasks), *(number for cases in tasks for number in as_numbers(cases))]
    levels, *lines = subprocess.check_output(
        [need("qemu-aarch64"), tmp_path / "replay"], input=" ".join(map(str, numbers)), text=True
    ).splitlines()
    kernels = len({*PAIR_KERNELS, *BATCH_KERNELS})
    expected = [path for cases in tasks for path in cases.reference() * kernels]
    assert levels.split() == ["neon"]
    assert lines == [" ".join(map(str, (path[0], *path))) for path in expected]


PROGRAM = """
import pairalign as pa
from core.test_kernels import Cases, check, levels

for seed in range(30):
    cases = Cases.make(seed, *[(20, 20), (1, 600)][seed % 2])
    check(cases, cases.reference())
pair = "GATTACA" * 20, "GATCA" * 20
assert pa.align(*pair) == pa.align(*pair, engine="numpy")
assert pa.top_local(*pair, top=2) == pa.top_local(*pair, top=2, engine="numpy")
print(*levels())
"""


@pytest.mark.parametrize(("cpu", "levels"), [("Nehalem", "baseline"), ("Haswell", "baseline avx2")])
def test_no_wider_instruction_leaks_into_a_narrower_level(cpu, levels):
    """The emulator stops at any instruction that its CPU lacks. Nehalem has no AVX."""
    command = [need("qemu-x86_64"), "-cpu", cpu, sys.executable, "-c", PROGRAM]
    assert subprocess.check_output(command, cwd=ROOT / "tests", text=True).strip() == levels
