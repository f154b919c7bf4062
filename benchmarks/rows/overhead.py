"""Pairs so short or so alike that handling them could cost more than aligning them."""

import ctypes
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import cycle, islice
from pathlib import Path

import numpy as np

import pairalign as pa
from benchmarks import commands, ours
from benchmarks.inputs import EDIT, SCORING_B, similar_pairs
from benchmarks.peers import Run
from benchmarks.rows import Row

_SOURCE = Path(__file__).resolve().parents[1] / "wfa2.c"
_WFA2 = "-I/usr/include/wfa2lib", "-lwfa2", "-lm", "-fopenmp"
_DISTINCT_PAIRS = 50_000
"""The files repeat this many pairs, under names of their own."""


def _costs(scoring: pa.Scoring) -> tuple[int, ...]:
    if scoring == EDIT:
        return 0, 0, 0
    return -scoring.mismatch, scoring.gap_open, scoring.gap_extend


def _with_c_arrays(count: int, length: int, divergence: float) -> tuple:
    """The pairs as lists, and as the pointers and lengths that a C program would start from."""
    sides = similar_pairs(count, length, divergence)
    arrays = []
    for side in sides:
        arrays.append((ctypes.c_char_p * count)(*map(str.encode, side)))
        arrays.append((ctypes.c_int * count)(*map(len, side)))
    return *sides, arrays


def _our_batch(scoring: pa.Scoring, threads: int = 1) -> Run:
    run = ours.batch(scoring, threads=threads)
    return lambda targets, queries, _: run(targets, queries)


def _wfa2_library(scoring: pa.Scoring) -> Run:
    library = ctypes.CDLL(str(commands.compiled(_SOURCE, "-shared", "-fPIC", *_WFA2)))

    def run(targets: Sequence[str], queries: Sequence[str], arrays: list) -> Sequence[int]:
        scores, cigar = np.empty(len(targets), np.intc), ctypes.create_string_buffer(1 << 16)
        out = ctypes.c_void_p(scores.ctypes.data)
        library.align_pairs(len(targets), *arrays, *_costs(scoring), cigar, out)
        return scores

    return run


def _files(count: int) -> tuple[Path, Path]:
    def write(side: int, path: Path) -> None:
        sequences = cycle(similar_pairs(_DISTINCT_PAIRS, 150, 0.01)[side])
        with path.open("w") as file:
            for k, letters in enumerate(islice(sequences, count)):
                if side:
                    file.write(f"@read{k}\n{letters}\n+\n{'I' * len(letters)}\n")
                else:
                    file.write(f">window{k}\n{letters}\n")

    return (
        commands.scratch(f"windows-{count}.fa", partial(write, 0)),
        commands.scratch(f"reads-{count}.fq", partial(write, 1)),
    )


def _column(index: int, path: Path) -> Iterator[int]:
    with path.open() as file:
        yield from (
            int(line.split("\t")[index].rpartition(":")[2]) for line in file if line[0] != "@"
        )


def _our_command(format: str, threads: int = 1) -> Run:
    scoring = "--match 0 --mismatch -4 --gap-open 6 --gap-extend 2"
    arguments = f"align {{0}} {{1}} --paired {scoring} --format {format}".split()
    return commands.pairalign(arguments, partial(_column, {"tsv": 10, "sam": 12}[format]), threads)


def _wfa2_program() -> Run:
    program = commands.compiled(_SOURCE, "-DPROGRAM", *_WFA2)
    arguments = ["{0}", "{1}", *map(str, _costs(SCORING_B))]
    return commands.command(program, arguments, partial(_column, 2))


def _function_calls(threads: int = 1) -> Run:
    return lambda *sides: [pa.score(t, q, "edit") for t, q in zip(*sides, strict=True)]


def _method_calls(threads: int = 1) -> Run:
    score = pa.Aligner("edit").score
    return lambda *sides: [score(t, q) for t, q in zip(*sides, strict=True)]


def _edlib_calls() -> Run:
    from edlib import align

    def run(*sides: Sequence[str]) -> Iterator[int]:
        found = [align(q, t)["editDistance"] for t, q in zip(*sides, strict=True)]
        return (-distance for distance in found)

    return run


def _rapidfuzz_calls() -> Run:
    from rapidfuzz.distance.Levenshtein import distance

    def run(*sides: Sequence[str]) -> Iterator[int]:
        found = [distance(t, q) for t, q in zip(*sides, strict=True)]
        return (-each for each in found)

    return run


def rows(quick: bool) -> Iterator[Row]:
    for count, length, percent, name, scoring, target in [
        (50_000, 150, 0.5, "edit", EDIT, 1),
        (50_000, 150, 0.5, "B", SCORING_B, 2),
        (3_000, 1000, 1, "edit", EDIT, 1.5),
    ]:
        yield Row(
            f"{count:,} x {length:,} bp at {percent}%; {name}",
            target,
            partial(_with_c_arrays, count, length, percent / 100),
            partial(_our_batch, scoring),
            {"WFA2 from C": partial(_wfa2_library, scoring)},
        )
    count = 200_000 if quick else 1_000_000
    for format in "tsv", "sam":
        yield Row(
            f"command: {count:,} x 150 bp at 1%, FASTA and FASTQ to {format.upper()}; B",
            1,
            partial(_files, count),
            partial(_our_command, format),
            {"WFA2 from C, to TSV": _wfa2_program},
        )
    short = partial(similar_pairs, 20_000, 30, 0.1)
    yield Row("pa.score on 30 letters; edit", 2, short, _function_calls, {"edlib": _edlib_calls})
    peer = {"rapidfuzz": _rapidfuzz_calls}
    yield Row("Aligner.score on 30 letters; edit", 0.8, short, _method_calls, peer)
