"""What is done for a block at once gives each sample what it would get alone."""

import random
from itertools import combinations_with_replacement

import numpy as np
import pytest
from clones import STRUCTURAL, planted, turned
from commandline import invoke
from genes import annotated, random_gene
from support import fuzz_seeds, mutated, random_letters

import pairalign as pa
from pairalign.comparison.intervals import Intervals
from pairalign.comparison.letters import best_stretches


def plate(rng, letters):
    """Reads and clones of every kind, of which some have qualities."""
    samples = [turned(rng, mutated(rng, letters, 0.02, "ACGTN")) for _ in range(4)]
    samples += [each[: rng.randrange(60, 200)] for each in samples * 2]
    samples += [
        turned(rng, letters[3:-4]),
        turned(rng, planted(rng, letters, [rng.choice(STRUCTURAL)])[0]),
    ]
    samples += [
        letters[:200] + random_letters(rng, 90) + letters[290:],
        "",
        random_letters(rng, 80),
        letters,
    ]
    rng.shuffle(samples)
    qualities = ["".join(rng.choices("I5#", [20, 2, 1], k=len(each))) for each in samples]
    pairs = enumerate(zip(samples, qualities, strict=True))
    return [
        pa.Record(f"s{k}", "", each, quality if k % 3 else None) for k, (each, quality) in pairs
    ]


@pytest.mark.parametrize("seed", fuzz_seeds(4))
def test_a_sample_gets_the_same_rows_in_a_block_as_alone(seed):
    rng = random.Random(seed)
    letters = random_letters(rng, 100) + random_gene(rng, 150) + random_letters(rng, 100)
    gene = annotated(letters, ("CDS", {"gene": "g"}, (100, 550, 1)), circular=seed % 2)
    other = random_letters(rng, 500)
    samples = [*plate(rng, letters), pa.Record("other", "", mutated(rng, other, 0.02))]
    together = list(pa.compare([other, gene], samples, threads=1))
    for found, sample in zip(together, samples, strict=True):
        [alone] = pa.compare([other, gene], [sample], threads=1)
        assert found == alone
        assert [vars(row) for row in found.changes] == [vars(row) for row in alone.changes]


@pytest.mark.filterwarnings("default::pairalign.PairalignWarning")
def test_the_table_of_a_block_and_its_warnings_are_those_of_its_comparisons(tmp_path):
    rng = random.Random(1)
    letters = random_letters(rng, 700)
    reference, samples = tmp_path / "reference.fa", tmp_path / "samples.fa"
    reference.write_text(f">=a\n{letters}\n>b\n{letters[:350]}{random_letters(rng, 300)}\n")
    records = [each for _ in range(5) for each in plate(rng, letters) if each.sequence]
    samples.write_text("".join(f">r{k}\n{each.sequence}\n" for k, each in enumerate(records)))
    done = invoke("compare", reference, samples, "-o", tmp_path / "command.tsv")
    with pytest.warns(pa.PairalignWarning) as by_library:
        pa.write(pa.compare(reference, samples), tmp_path / "library.tsv")
    assert (tmp_path / "command.tsv").read_text() == (tmp_path / "library.tsv").read_text()
    told = done.stderr.splitlines()
    assert told == [f"Warning: {each.message}" for each in by_library]
    assert "unlike the reference" in told[0]
    assert "another ties" in told[-1]


def test_the_best_stretch_of_each_run_is_the_first_with_the_highest_sum():
    rng = random.Random(1)
    runs = [[rng.randint(-3, 2) for _ in range(rng.randrange(9))] for _ in range(300)]
    found = best_stretches(np.concatenate(runs), np.array(list(map(len, runs))))
    for run, bounds in zip(runs, found.T.tolist(), strict=True):
        spans = combinations_with_replacement(range(len(run) + 1), 2)
        _, end, start = min((-sum(run[a:b]), b, a) for a, b in spans)
        assert bounds == [start, end]


def test_intervals_give_those_that_share_a_letter():
    rng = random.Random(1)
    stretches = [(*sorted(rng.sample(range(5, 40), 2)), rng.randrange(8)) for _ in range(12)]
    intervals = Intervals(stretches)
    for start in range(45):
        for end in range(start + 1, 46):
            expected = {number for a, b, number in stretches if a < end and start < b}
            assert intervals.overlapping(start, end) == sorted(expected)


def test_calls_that_share_their_aligners_keep_their_own_scoring():
    reference = random_letters(random.Random(5), 300)
    sample = reference[:100] + reference[107:]
    for extend in 1, 2.5, 1:
        scoring = pa.Scoring(match=2, mismatch=-4, gap_open=4, gap_extend=extend)
        [found] = pa.compare(reference, [sample], scoring=scoring)
        assert found.alignment.score == 2 * len(sample) - 4 - 7 * extend
