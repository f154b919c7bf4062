"""Breaks a copy of the core as tests/mutants.txt says, and demands that a test sees each break.

`make mutants` runs this. With arguments, it takes only the mutants that have one in their line.
"""

import os
import re
import subprocess
import sys
from typing import NamedTuple

from support import ROOT, with_core

FOLDER = ROOT / "build" / "mutants"
TESTS = ["tests/core/test_bounds.py", "tests/core", "tests/engines/test_sites.py"]
MOST_SECONDS = 120
"""Of processor time, after which a mutant counts as having hung."""


class Mutant(NamedTuple):
    file: str
    tests: str
    text: str
    replacement: str

    def __str__(self):
        return f"{self.file}: {self.text}  ==>  {self.replacement}"

    def applied(self):
        source = (ROOT / "core" / self.file).read_text()
        assert source.count(self.text) == 1, f"{self.file} must have {self.text!r} exactly once"
        return source.replace(self.text, self.replacement)


def read_table():
    for line in (ROOT / "tests" / "mutants.txt").read_text().splitlines():
        if re.match(r"\w", line):
            heading = line.split(": ")
        elif line.strip() and not line.lstrip().startswith("#"):
            yield Mutant(*heading, *line.strip().split("  ==>  "))


def cmake(*arguments):
    subprocess.run(
        [sys.executable, "-m", "cmake", *arguments], check=True, stdout=subprocess.DEVNULL
    )


def build(mutant=None):
    """Only files that change are written, so only those are compiled again."""
    for path in ROOT / "CMakeLists.txt", *ROOT.glob("core/*/*.?pp"):
        is_broken = mutant and path == ROOT / "core" / mutant.file
        source = mutant.applied() if is_broken else path.read_text()
        copy = FOLDER / path.relative_to(ROOT)
        if not copy.exists() or copy.read_text() != source:
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_text(source)
    for copy in FOLDER.glob("core/*/*.?pp"):
        if not (ROOT / copy.relative_to(FOLDER)).exists():
            copy.unlink()
    if not (FOLDER / "build").exists():
        configure()
    cmake("--build", FOLDER / "build", "--parallel", os.environ.get("JOBS", "1"))


def configure():
    import nanobind

    from pairalign.engines.native import levels

    settings = {
        "CMAKE_CXX_FLAGS": "-O1 -w",
        "PAIRALIGN_WIDTHS": 32 if "avx2" in levels() else 16,
        "Python_EXECUTABLE": sys.executable,
        "nanobind_DIR": nanobind.cmake_dir(),
    }
    cmake(
        "-S", FOLDER, "-B", FOLDER / "build", *(f"-D{name}={settings[name]}" for name in settings)
    )


def failure(tests):
    """The first of these tests that fails on the copy's build, or how they crashed, or None."""
    import resource  # Windows has none, and only reads the table.

    result = subprocess.run(
        [sys.executable, "-m", "pytest", "-xq", "--tb=no", "-rf", "-k", tests, *TESTS],
        cwd=ROOT,
        env=with_core(FOLDER / "build") | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"},
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_CPU, (MOST_SECONDS,) * 2),
    )
    if result.returncode < 0:
        return f"signal {-result.returncode}"
    if result.returncode > 1:
        sys.exit(f"pytest could not run {tests!r}:\n{result.stdout}{result.stderr}")
    return re.search(r"FAILED \S+::(\w+)", result.stdout)[1] if result.returncode else None


def main(words):
    mutants = [m for m in read_table() if any(word in str(m) for word in words or [""])]
    if not mutants:
        sys.exit("No mutant has that in its line.")
    build()
    if failed := failure(" or ".join({f"({mutant.tests})" for mutant in mutants})):
        sys.exit(f"With nothing broken, the tests fail already: {failed}")
    survivors = 0
    for mutant in sorted(mutants, key=lambda mutant: mutant.file):
        build(mutant)
        failed = failure(mutant.tests)
        survivors += not failed
        print(mutant, f"caught by {failed}" if failed else "SURVIVED", sep="\n    ", flush=True)
    print(f"{len(mutants) - survivors} of {len(mutants)} mutants were caught")
    sys.exit(survivors > 0)


if __name__ == "__main__":
    main(sys.argv[1:])
