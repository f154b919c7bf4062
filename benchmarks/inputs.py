"""Scorings, simulated pairs, and the public data if it is there."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

import pairalign as pa
from benchmarks.peers import Missing

SCORING_A = pa.Scoring(match=2, mismatch=-4, gap_open=4, gap_extend=2)
SCORING_B = pa.Scoring(match=0, mismatch=-4, gap_open=6, gap_extend=2)
EDIT = pa.Scoring.preset("edit")

Pairs = tuple[Sequence[str], Sequence[str]]

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
_BASES = np.frombuffer(b"ACGT", np.uint8)


def public(name: str) -> Path:
    """Where a public file is."""
    if not (DATA / name).exists():
        raise Missing("needs the public data")
    return DATA / name


def real(name: str) -> list[str]:
    """The sequences of a public file, in upper case since some peers mind."""
    return [record.sequence.upper() for record in pa.read(public(name))]


def real_pair(*names: str) -> Pairs:
    """The two sequences that these files hold."""
    target, query = (sequence for name in names for sequence in real(name))
    return [target], [query]


def random_dna(length: int, seed: int) -> str:
    """Uniformly random bases."""
    return _text(np.random.default_rng(seed).integers(4, size=length))


def similar_pairs(count: int, length: int, divergence: float) -> tuple[list[str], list[str]]:
    """Random targets, and copies with equal shares of substitutions, insertions and deletions."""
    rng = np.random.default_rng([length, round(divergence * 1000)])
    targets, queries = [], []
    for _ in range(count):
        target = rng.integers(4, size=length)
        targets.append(_text(target))
        queries.append(_text(_mutated(target, divergence, rng)))
    return targets, queries


def family(count: int, length: int, divergence: float) -> list[str]:
    """Copies of one random sequence, each changed as in `similar_pairs`."""
    rng = np.random.default_rng([length, round(divergence * 1000)])
    ancestor = rng.integers(4, size=length)
    return [_text(_mutated(ancestor, divergence, rng)) for _ in range(count)]


def sampled_reads(genome: str, count: int, length: int, divergence: float) -> list[str]:
    """Stretches of a genome of plain bases, each changed as in `similar_pairs`."""
    return [read for _, read in placed_reads(genome, count, length, divergence)]


def placed_reads(genome: str, count: int, length: int, divergence: float) -> list[tuple[int, str]]:
    """The same, each with its start."""
    rng = np.random.default_rng([length, round(divergence * 1000)])
    codes = np.searchsorted(_BASES, np.frombuffer(genome.encode(), np.uint8))
    starts = rng.integers(len(genome) - length + 1, size=count)
    return [
        (at, _text(_mutated(codes[at : at + length], divergence, rng))) for at in starts.tolist()
    ]


def _mutated(codes: np.ndarray, divergence: float, rng: np.random.Generator) -> np.ndarray:
    length = len(codes)
    edit = np.where(rng.random(length) < divergence, rng.integers(3, size=length), -1)
    changed = np.where(edit == 0, (codes + rng.integers(1, 4, size=length)) % 4, codes)
    letters = np.column_stack((rng.integers(4, size=length), changed))
    return letters[np.column_stack((edit == 1, edit != 2))]


def _text(codes: np.ndarray) -> str:
    return _BASES[codes].tobytes().decode()
