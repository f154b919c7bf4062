"""What many tests share: the public data, the command, random pairs and an independent scorer."""

import itertools
import os
import re
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

import pairalign as pa

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"
HAEMOGLOBINS = ROOT / "examples" / "haemoglobins.fa"
ALL_FREE_ENDS = [
    pa.FreeEnds(target_start=a, target_end=b, query_start=c, query_end=d)
    for a, b, c, d in itertools.product([False, True], repeat=4)
]
ALL_MODES = [*ALL_FREE_ENDS, "local"]
TIE_RULES = ["left", "right", "gap-first"]

UNDER_ASAN = "asan" in os.environ.get("LD_PRELOAD", "")

posix_only = pytest.mark.skipif(os.name != "posix", reason="uses what Windows lacks")


def shared(name):
    """A path under the folder of public data; the test is skipped if it is not there."""
    path = SHARED / name
    if not path.exists():
        pytest.skip(f"needs the public test data in ../shared/{name}")
    return path


def run(*arguments, stdin=None, status=0, **options):
    """Run the command line in a process of its own, and check how it ended."""
    result = subprocess.run(
        [sys.executable, "-m", "pairalign", *map(str, arguments)],
        input=stdin,
        stdin=subprocess.DEVNULL if stdin is None else None,
        capture_output=True,
        text=not isinstance(stdin, bytes),
        timeout=300,
        check=False,
        **options,
    )
    assert "Traceback" not in str(result.stderr), result.stderr
    assert result.returncode == status, result.stderr
    return result


def with_core(folder):
    """The environment of a process that is to take its core from that folder."""
    paths = os.pathsep.join([str(ROOT / "tests" / "other_core"), str(ROOT / "src")])
    return os.environ | {"CORE_BUILD": str(folder), "PYTHONPATH": paths}


class Tally(pa.Monitor):
    """Notes which kernels ran, and what progress was reported."""

    def __init__(self):
        self.cells = Counter()
        self.updates = []

    def ran(self, kernel, cells):
        self.cells[kernel] += cells

    def update(self, done, total):
        self.updates.append((done, total))


def fuzz_seeds(usual):
    """The usual number of seeds; or, under `make fuzz`, many times more, from where it says."""
    first = int(os.environ.get("PAIRALIGN_FUZZ_SEED", "0"))
    return range(first, first + usual * int(os.environ.get("PAIRALIGN_FUZZ_SCALE", "1")))


def random_letters(rng, length, alphabet="ACGT"):
    return "".join(rng.choices(alphabet, k=length))


def mutated(rng, letters, rate, alphabet="ACGT"):
    """A copy with equal shares of substitutions, insertions and deletions."""
    result = []
    for letter in letters:
        kind = rng.randrange(3) if rng.random() < rate else None
        if kind is None:
            result.append(letter)
        elif kind == 0:
            result.append(rng.choice(alphabet.replace(letter, "") or letter))
        elif kind == 1:
            result += [rng.choice(alphabet), letter]
    return "".join(result)


def rescored(target, query, cigar, pair_score, gap_cost):
    """The score of a CIGAR that must use up both sequences, worked out without the library."""
    total = i = j = 0
    for length, operation in re.findall(r"(\d+)(\D)", cigar):
        length = int(length)
        if operation in "=X":
            for a, b in zip(target[i : i + length], query[j : j + length], strict=True):
                assert (a.upper() == b.upper()) == (operation == "=")
                total += pair_score(a.upper(), b.upper())
        else:
            total -= gap_cost(length)
        i += length * (operation != "I")
        j += length * (operation != "D")
    assert (i, j) == (len(target), len(query))
    return total
