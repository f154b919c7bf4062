"""Whole commands as entrants, and the files and programs that they need."""

import os
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from zlib import crc32

from benchmarks.peers import Missing, Run

SCRATCH = Path(__file__).resolve().parents[1] / "build" / "bench"

_ENVIRONMENT = os.environ | {
    "PYTHONDONTWRITEBYTECODE": "",
    "PYTHONPYCACHEPREFIX": str(SCRATCH / "bytecode"),
}
"""An installed package is not compiled again at every start, whatever this shell asks for."""

Read = Callable[[Path], Iterable]
"""Takes the file that holds a command's standard output, and gives the answers in it."""


def scratch(name: str, make: Callable[[Path], object]) -> Path:
    """A file that `make` writes once, and later runs find again."""
    path = SCRATCH / name
    if not path.exists():
        SCRATCH.mkdir(parents=True, exist_ok=True)
        make(unfinished := path.with_name(f"unfinished-{name}"))
        unfinished.rename(path)
    return path


def fasta(name: str, sequences: Callable[[], Iterable[str]]) -> Path:
    """A scratch file of these sequences, each named by its index."""

    def write(path: Path) -> None:
        with path.open("w") as file:
            file.writelines(f">{k}\n{letters}\n" for k, letters in enumerate(sequences()))

    return scratch(name, write)


def compiled(source: Path, *flags: str) -> Path:
    """The program or library that a C file builds."""

    def build(path: Path) -> None:
        arguments = [program("cc"), "-O2", source, "-o", path, *flags]
        done = subprocess.run(arguments, capture_output=True, text=True, check=False)
        if done.returncode:
            raise Missing(f"{source.name} does not build: {done.stderr.splitlines()[0]}")

    return scratch(
        f"{source.stem}-{source.stat().st_mtime_ns}-{crc32(repr(flags).encode())}", build
    )


def program(name: str | Path) -> str:
    """Where a program is."""
    if found := shutil.which(name):
        return found
    raise Missing(f"{name} is not installed")


def command(name: str | Path, arguments: Sequence[str], read: Read) -> Run:
    """Runs a program. In `arguments`, `{0}` stands for the row's first input, and so on."""
    found = program(name)
    SCRATCH.mkdir(parents=True, exist_ok=True)
    output = SCRATCH / "output"

    def answers() -> Iterator:
        yield from read(output)
        output.unlink()

    def run(*inputs: object) -> Iterator:
        words = [found, *(word.format(*inputs) for word in arguments)]
        with output.open("wb") as file:
            done = subprocess.run(
                words, stdout=file, stderr=subprocess.PIPE, check=False, env=_ENVIRONMENT
            )
        if done.returncode:
            raise SystemExit(f"{' '.join(words)} failed:\n{done.stderr.decode()}")
        return answers()

    return run


def pairalign(arguments: Sequence[str], read: Read, threads: int = 1) -> Run:
    """Runs our own command."""
    return command(sys.executable, ["-m", "pairalign", *arguments, f"--threads={threads}"], read)
