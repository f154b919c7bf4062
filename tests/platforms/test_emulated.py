"""The core on processors that this machine is not: under qemu-user, or with SIMDe's intrinsics."""

import os
import platform
import random
import re
import subprocess
import sys

import pytest
from kernel_cases import COUNTED, KERNELS, Cases
from site_cases import found_sites, plans, planted, site_task
from support import ROOT, random_letters, with_core
from targets import need
from trials import by_full_table

from pairalign.engines.native import levels
from pairalign.engines.sites.reference import NumpySiteEngine
from pairalign.scoring.scaled import SYMBOLS

pytestmark = pytest.mark.skipif(platform.machine() != "x86_64", reason="emulates from x86-64")


def build(folder, **settings):
    cmake = [sys.executable, "-m", "cmake"]
    defines = [f"-D{name}={value}" for name, value in settings.items()]
    subprocess.run([*cmake, "-S", ROOT, "-B", folder, *defines], check=True)
    subprocess.run([*cmake, "--build", folder, "-j", os.environ.get("JOBS", "2")], check=True)


def listed(values):
    return [len(values), *map(int, values)]


def rows(table):
    table = [] if table is None else table
    return [len(table), *(number for row in table for number in listed(row))]


def as_numbers(cases, max_memory):
    """One task, in the order that tests/core/replay.cpp reads it."""
    task = cases.task()
    scaled, boundary, backwards = task.scaled, task.boundary, task.ties != "left"
    if backwards:
        scaled, boundary = scaled.mirrored(), boundary.mirrored()
    texts = [
        [[ord(SYMBOLS[code]) for code in side[k]] for k in range(len(side))]
        for side in cases.encoded
    ]
    return [
        *listed([scaled.match, scaled.mismatch]),
        *(number for table in (scaled.matrix, scaled.same, scaled.gaps) for number in rows(table)),
        *listed([] if scaled.by_position is None else scaled.by_position.ravel()),
        *rows(scaled.insertion_gaps),
        *rows(None if scaled.gaps_by_position is None else scaled.gaps_by_position.reshape(-1, 2)),
        backwards,
        *(*boundary[:2], *boundary.free_ends, *boundary[3:6]),
        *(number for gap in boundary.end_gaps for number in listed(gap or ())),
        *(backwards, task.ties == "gap-first", max_memory),
        *listed(scaled.codes),
        *(*rows(texts[0]), *rows(texts[1]), *rows(cases.pairs), cases.is_grid),
    ]


def alignment_tasks():
    """The numbers for each task, and the lines that they should give."""
    kinds = [(Cases.batch, 20, 40), (Cases.batch, 2, 600), (Cases.grid, 40, 40)] * 3
    kinds += [(Cases.reads, 6, 0), (Cases.anchored, 10, 0)]
    for seed in range(400):
        make, *size = kinds[seed % len(kinds)]
        cases = make(random.Random(seed), *size)
        cases.options.pop("strand", None)
        if max(side.alphabet for side in cases.encoded) <= len(SYMBOLS):
            lines = [" ".join(map(str, (path.score, *path))) for path, _ in by_full_table(cases)]
            yield as_numbers(cases, [1, 3000, 2**30, 2**30][seed % 4]), lines * len(KERNELS)


def site_tasks():
    for length in 9, 16, 17, 32, 33, 70, 260:
        rng = random.Random(length)
        query, limit = random_letters(rng, length), length // 8
        target = planted(rng, query, limit, 2000) + random_letters(rng, 17_000 * (length == 70))
        task = site_task([query], limit, indels=length != 17)
        lines = [" ".join(map(str, s[2:])) for s in found_sites(NumpySiteEngine(task), [target])]
        numbers = [limit, task.indels, *task.codes, len(task.same), *task.same.ravel()]
        numbers += listed(task.patterns[0]) + listed(target.encode())
        for (plan,) in plans(task):
            yield numbers + rows(plan), lines


def test_neon_gives_this_machines_alignments_and_sites(tmp_path):
    build(
        tmp_path,
        CMAKE_SYSTEM_NAME="Linux",
        CMAKE_SYSTEM_PROCESSOR="aarch64",
        CMAKE_CXX_COMPILER=need("aarch64-linux-gnu-g++"),
        CMAKE_BUILD_TYPE="Release",
        CMAKE_EXE_LINKER_FLAGS="-static",
        PAIRALIGN_MODULE="OFF",
        PAIRALIGN_WERROR="ON",
    )
    numbers, expected = [], ["neon", "0123456789"]
    for tasks in list(alignment_tasks()), list(site_tasks()):
        numbers += [len(tasks), *(int(number) for given, _ in tasks for number in given)]
        expected += [line for _, lines in tasks for line in lines]
    *lines, ran = subprocess.check_output(
        [need("qemu-aarch64"), tmp_path / "replay"], input=" ".join(map(str, numbers)), text=True
    ).splitlines()
    assert [pair for pair in zip(lines, expected, strict=True) if pair[0] != pair[1]][:5] == []
    # The top local alignments have no code of their own for any level.
    assert [
        name for name in COUNTED - set(ran.split(",")) if not re.match("repeat|top", name)
    ] == []


PROGRAM = """
import random
import pairalign as pa
from kernel_cases import Cases
from trials import by_full_table, check_everything, levels

for seed in range(45):
    make, *size = [(Cases.batch, 20, 20), (Cases.batch, 1, 600), (Cases.grid, 20, 20)][seed % 3]
    cases = make(random.Random(seed), *size)
    check_everything(cases, by_full_table(cases))
pair = "GATTACA" * 20, "GATCA" * 20
assert pa.align(*pair) == pa.align(*pair, engine="numpy")
assert pa.top_local(*pair, top=2) == pa.top_local(*pair, top=2, engine="numpy")
for length in 14, 28, 70:
    assert len(list(pa.locate(pair[0], pair[0][:length], 1))) == 21 - length // 7
assert next(pa.read("../examples/haemoglobins.fa")).sequence
print(*levels())
"""


@pytest.mark.parametrize(("cpu", "names"), [("Nehalem", "baseline"), ("Haswell", "baseline avx2")])
def test_no_wider_instruction_leaks_into_a_narrower_level(cpu, names):
    """The emulator stops at any instruction that its CPU lacks. Nehalem has no AVX."""
    command = [need("qemu-x86_64"), "-cpu", cpu, sys.executable, "-c", PROGRAM]
    environment = os.environ | {"OPENBLAS_CORETYPE": cpu}  # The host's choice would stop NumPy.
    printed = subprocess.check_output(command, cwd=ROOT / "tests", text=True, env=environment)
    assert printed.strip() == names


@pytest.mark.slow
@pytest.mark.skipif("avx2" not in levels(), reason="the emulation needs AVX2")
def test_the_widest_kernels_without_avx512():
    """Needs Debian's libsimde-dev. The build is kept, so a second run is quick."""
    import nanobind

    folder, header = ROOT / "build" / "widest", ROOT / "tests/platforms/without_avx512.hpp"
    build(
        folder,
        CMAKE_CXX_COMPILER=need("clang++"),
        CMAKE_CXX_FLAGS=f"-O1 -w -mavx2 -mbmi -mbmi2 -include {header}",
        CMAKE_DISABLE_PRECOMPILE_HEADERS="ON",
        PAIRALIGN_WIDTHS=64,
        Python_EXECUTABLE=sys.executable,
        nanobind_DIR=nanobind.cmake_dir(),
    )
    environment = with_core(folder)
    fuzz = [sys.executable, ROOT / "tests/fuzz.py", "--cases=100000", "--jobs=1"]
    assert "  avx512 " in subprocess.check_output(fuzz, text=True, env=environment)
    tests = ["core/test_bounds.py", "core/test_one_pair.py", "engines/test_sites.py"]
    command = [sys.executable, "-m", "pytest", "-q", *tests]
    subprocess.run(command, check=True, cwd=ROOT / "tests", env=environment)
