"""Genetic codes, and translating DNA in one frame or in all six."""

from functools import cache
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pairalign.errors import InputError, whole_number
from pairalign.packed import Texts
from pairalign.sequences import BASES_OF

FRAMES = (1, 2, 3, -1, -2, -3)
"""As BLAST numbers them: frame -2 starts at the second letter of the reverse complement."""

_SETS = {**BASES_OF, "U": "T", "X": "ACGT"}
_MASKS = bytes(
    sum(1 << "ACGT".index(base) for base in _SETS.get(chr(byte).upper(), "")) if byte < 128 else 0
    for byte in range(256)
)
"""For each byte, a bit for each base that it may stand for."""
_COMPLEMENTS = bytes(int(f"{mask % 16:04b}"[::-1], 2) for mask in range(256))


def code_tables() -> Any:
    """Biopython's, by NCBI's number. They are slow to import."""
    from Bio.Data.CodonTable import unambiguous_dna_by_id

    return unambiguous_dna_by_id


def check_genetic_code(code: object) -> int:
    """Return the number of one of NCBI's genetic codes."""
    if (number := whole_number("genetic_code", code, 1)) not in code_tables():
        raise InputError(
            f"genetic_code is {number}, which is none of NCBI's; "
            f"choose from {', '.join(map(str, code_tables()))}",
            option="genetic_code",
        )
    return number


class GeneticCode(dict[str, str]):
    """The amino acid of each codon. A stop is `*`, and a codon that may mean several things X."""

    def __init__(self, number: int) -> None:
        self._number = number
        self.starts: list[str] = code_tables()[number].start_codons
        self.stops: list[str] = code_tables()[number].stop_codons
        """Under a few codes these are amino acids too, except at a gene's end."""

    @staticmethod
    @cache
    def of(number: int) -> "GeneticCode":
        """The code that has NCBI's number."""
        return GeneticCode(number)

    def __missing__(self, codon: str) -> str:
        a, b, c = codon.encode().translate(_MASKS)
        self[codon] = chr(_codons(self._number)[a << 8 | b << 4 | c])
        return self[codon]

    def translate(self, bases: str) -> str:
        """The amino acid of each whole codon."""
        return "".join([self[bases[k : k + 3]] for k in range(0, len(bases) - 2, 3)])


def six_frames(dna: Texts, code: int) -> Texts:
    """Row 6k + f is sequence k in frame `FRAMES[f]`.

    A stop is `*`. A codon that may mean several things is X.

    >>> six_frames(Texts.of(["ATGGCNTAAN"]), 1).tolist()
    ['MA*', 'WXX', 'GX', 'XXP', 'LXH', 'XA']
    """
    dna = dna.compact()
    forward = dna.data.translate(_MASKS)
    strands = (
        (forward, dna.starts),
        (forward.translate(_COMPLEMENTS)[::-1], len(forward) - dna.ends),
    )
    # The codons at every third place of the whole buffer make up one frame of each sequence.
    parts: list[bytes] = []
    starts, written = [], 0
    for masks, firsts in strands:
        bases = np.frombuffer(masks, np.uint8).astype(np.uint16)
        amino_acids = _codons(code)[bases[:-2] << 8 | bases[1:-1] << 4 | bases[2:]]
        phases = [amino_acids[phase::3].tobytes() for phase in range(3)]
        bounds = written + np.cumsum([0, *map(len, phases)])
        places = firsts[:, None] + np.arange(3)
        starts.append(bounds[places % 3] + places // 3)
        parts, written = parts + phases, int(bounds[-1])
    sizes = np.tile(np.maximum(dna.sizes[:, None] - np.arange(3), 0) // 3, 2).ravel()
    first = np.minimum(np.hstack(starts).ravel(), written)
    return Texts(b"".join(parts), first, first + sizes)


@cache
def _codons(code: int) -> NDArray[np.uint8]:
    """The amino acid for each three masks, packed into twelve bits."""
    meanings = code_tables()[code].forward_table
    masks = np.arange(1 << 12)
    found = np.zeros(len(masks), np.uint8)
    for a, b, c in product(range(4), repeat=3):
        letter = ord(meanings.get("ACGT"[a] + "ACGT"[b] + "ACGT"[c], "*"))
        codon = 1 << 8 + a | 1 << 4 + b | 1 << c
        covers = masks & codon == codon
        found[covers] = np.where(np.isin(found[covers], (0, letter)), letter, ord("X"))
    return np.where(found == 0, ord("X"), found).astype(np.uint8)
