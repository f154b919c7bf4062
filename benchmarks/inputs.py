"""Simulated pairs, and the public data if it is there."""

from pathlib import Path

import numpy as np

import pairalign as pa

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
_BASES = np.frombuffer(b"ACGT", np.uint8)


def real(name: str) -> list[str]:
    """The sequences of a public file, in upper case since some peers mind."""
    return [record.sequence.upper() for record in pa.read(DATA / name)]


def random_dna(length: int, seed: int) -> str:
    """Uniformly random bases."""
    return _text(np.random.default_rng(seed).integers(4, size=length))


def similar_pairs(count: int, length: int, divergence: float) -> tuple[list[str], list[str]]:
    """Random targets, and copies with equal shares of substitutions, insertions and deletions."""
    rng = np.random.default_rng([length, round(divergence * 1000)])
    targets, queries = [], []
    for _ in range(count):
        target = rng.integers(4, size=length)
        edit = np.where(rng.random(length) < divergence, rng.integers(3, size=length), -1)
        changed = np.where(edit == 0, (target + rng.integers(1, 4, size=length)) % 4, target)
        letters = np.column_stack((rng.integers(4, size=length), changed))
        targets.append(_text(target))
        queries.append(_text(letters[np.column_stack((edit == 1, edit != 2))]))
    return targets, queries


def _text(codes: np.ndarray) -> str:
    return _BASES[codes].tobytes().decode()
