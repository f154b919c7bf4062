"""`make free-threaded`: the wheel for Python without the GIL."""

import pytest
from support import ROOT
from targets import Target

PROGRAM = """
import pkgutil, sys
import pairalign as pa

for module in pkgutil.walk_packages(pa.__path__, "pairalign."):
    if not module.name.endswith(("biopython", "dask", "__main__")):
        __import__(module.name)
gene, reads = next(pa.read("gene.fa")), list(pa.read("short-reads.fq"))
assert len(pa.Aligner(mode="infix", engine="native").align_batch(gene, reads)) == len(reads)
print("GIL:", sys._is_gil_enabled())
"""


@pytest.fixture(scope="module")
def python():
    return Target("linux", "3.14t").for_tests()


def test_the_gil_stays_off(python):
    assert python.run("-c", PROGRAM, cwd=ROOT / "examples") == "GIL: False\n"


def test_the_tests_of_threads(python):
    """Biopython and scoring-matrices would turn the GIL on, unless told not to."""
    tests = ["core/test_threads.py", "engines/parallel", "jobs/test_stream.py"]
    python.pytest(*(f"tests/{name}" for name in tests), PYTHON_GIL="0")


def test_the_fuzzer(python):
    python.fuzz(PYTHON_GIL="0")
