"""Six frames, against Biopython."""

import random

import pytest
from Bio.Seq import Seq
from support import fuzz_seeds, random_letters

from pairalign.packed import Texts
from pairalign.scoring.translation import six_frames


@pytest.mark.parametrize("seed", fuzz_seeds(3))
@pytest.mark.parametrize("code", [1, 2, 11])
def test_against_biopython(seed, code):
    rng = random.Random(seed)
    dna = [random_letters(rng, rng.randrange(20), "ACGTacgt" * 4 + "NRYK") for _ in range(30)]
    expected = []
    for letters in dna:
        for strand in Seq(letters), Seq(letters).reverse_complement():
            for part in strand, strand[1:], strand[2:]:
                protein = str(part[: len(part) // 3 * 3].translate(code))
                expected.append(protein.translate(str.maketrans("BZJ", "XXX")))
    assert six_frames(Texts.of(dna), code).tolist() == expected


@pytest.mark.parametrize(
    ("dna", "frames"), [([], []), (["", "A"], [""] * 12), (["aug"], ["M", "", "", "H", "", ""])]
)
def test_short_input_and_rna(dna, frames):
    assert six_frames(Texts.of(dna), 1).tolist() == frames
