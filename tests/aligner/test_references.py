"""Every way to align many reads reaches the index, and gives what whole tables give."""

import random
import re
from functools import cache

import numpy as np
import pytest
from commandline import invoke
from support import Tally, mutated, random_letters

import pairalign as pa
from pairalign.aligner import references
from pairalign.engines.parallel import blocks
from pairalign.engines.parallel.threads import Threads
from pairalign.packed import intake
from pairalign.sequences import reverse_complement

RNG = random.Random(0)
GENOMES = [random_letters(RNG, length) for length in (9_000, 14_000, 7_000)]
COUNT = 120
OPTIONS = {"mode": "infix", "strand": "both", "threads": 2}


def read_from(genome):
    start = RNG.randrange(len(genome) - 150)
    read = mutated(RNG, genome[start : start + 150], 0.02)
    return RNG.choice([read, reverse_complement(read)])


HOMES = [GENOMES[k % 3] for k in range(COUNT)]
READS = [read_from(genome) for genome in HOMES]


class Proofs(Tally):
    proven = queries = 0

    def proved(self, proven, queries):
        self.proven, self.queries = self.proven + proven, self.queries + queries


@cache
def one_by_one():
    return list(map(pa.Aligner(**OPTIONS).align, HOMES, READS))


@pytest.mark.parametrize("threads", [1, 3])
def test_batches_and_streams(threads):
    aligner, expected = pa.Aligner(**OPTIONS | {"threads": threads}), one_by_one()
    rows = [(k % 3, k) for k in range(COUNT)]
    copies = [genome[:1] + genome[1:] for genome in HOMES]
    ways = [
        (lambda **to: aligner.align_batch(GENOMES[0], READS[::3], **to), expected[::3]),
        (lambda **to: pa.align_stream(GENOMES[:1], READS[::3], aligner, **to), expected[::3]),
        (lambda **to: aligner.align_batch(GENOMES, READS, rows, **to), expected),
        (lambda **to: aligner.align_many(HOMES, READS, **to), expected),
        (lambda **to: aligner.align_many(copies, READS, **to), expected),
        (lambda **to: aligner.score_many(HOMES, READS, **to), [each.score for each in expected]),
    ]
    for run, wanted in ways:
        proofs = Proofs()
        assert list(run(monitor=proofs)) == wanted
        assert proofs.proven == proofs.queries == len(wanted)
        assert sum(proofs.cells.values()) < 150 * 500 * len(wanted)


def test_a_strong_threshold_rejects_reads_from_elsewhere_with_no_table():
    proofs = Proofs()
    aligner = pa.Aligner("edit", max_distance=8, **OPTIONS)
    assert list(aligner.align_batch(GENOMES[1], READS[::3], monitor=proofs)) == [None] * 40
    assert (proofs.proven, proofs.queries, sum(proofs.cells.values())) == (40, 40, 0)


def test_a_few_reads_make_no_index():
    proofs = Proofs()
    pa.Aligner(**OPTIONS).align_batch(GENOMES[0], READS[:1], monitor=proofs)
    assert proofs.queries == 0


def test_the_best_target_dismisses_the_others_in_any_chunk(monkeypatch):
    monkeypatch.setattr(intake, "CHUNK_LETTERS", 5_000)
    proofs = Proofs()
    found = pa.search(iter(GENOMES), READS, top=1, monitor=proofs, **OPTIONS)
    assert [hit.target_index for [hit] in found] == [k % 3 for k in range(COUNT)]
    assert [(hit.cigar, hit.target_start, hit.strand) for [hit] in found] == [
        (each.cigar, each.target_start, each.strand) for each in one_by_one()
    ]
    assert proofs.proven == proofs.queries == COUNT


@pytest.mark.parametrize("most_held", [10_000, 10**9])
def test_a_search_ranks_as_all_scores_do(monkeypatch, most_held):
    monkeypatch.setattr(references, "MOST_HELD_LETTERS", most_held)
    monkeypatch.setattr(intake, "CHUNK_LETTERS", 5_000)
    database, reads = [*GENOMES, GENOMES[0], READS[1]], READS[:30]
    aligner = pa.Aligner(**OPTIONS)
    scores = np.array([[aligner.score(target, read) for target in database] for read in reads])
    ranks = np.argsort(-scores, kind="stable")[:, :2]
    found = pa.search(database, reads, aligner, top=2)
    assert [[hit.target_index for hit in hits] for hits in found] == ranks.tolist()
    assert aligner.score_matrix(database, reads).T.tolist() == scores.tolist()


def test_a_bad_letter_is_blamed_on_the_right_target(monkeypatch):
    bad = GENOMES[1] + "-"
    with pytest.raises(pa.InputError, match="target at index 60 "):
        pa.Aligner(**OPTIONS).align_batch([GENOMES[0]] * 60 + [bad] * 60, READS)
    monkeypatch.setattr(references, "MOST_HELD_LETTERS", 10_000)
    monkeypatch.setattr(intake, "CHUNK_LETTERS", 5_000)
    with pytest.raises(pa.InputError, match="target at index 3 "):
        pa.search([*GENOMES, bad], READS[:30], top=1, min_score=250, **OPTIONS)


def test_blocks_shrink_when_proofs_fail():
    sizes = []
    for proven, unproven in (10**6, 0), (0, 10**6):
        executor = Threads(2)
        executor.proven, executor.unproven = proven, unproven
        lengths = np.full(1000, 1_000_000), np.full(1000, 150)
        runs = list(references.cut(blocks.Cutter(executor), *lengths, shared=True))
        assert [run.start for run in runs] + [1000] == [0] + [run.stop for run in runs]
        sizes.append(runs[0].stop)
    assert sizes[0] > 200
    assert sizes[1] == 1


@pytest.mark.parametrize("name", ["align", "search"])
def test_verbose_says_how_many_queries_were_proven(tmp_path, name):
    reads = [*READS[::3], READS[1]]
    (tmp_path / "genome.fa").write_text(f">genome\n{GENOMES[0]}\n")
    (tmp_path / "reads.fa").write_text("".join(f">{k}\n{read}\n" for k, read in enumerate(reads)))
    files = tmp_path / "genome.fa", tmp_path / "reads.fa"
    result = invoke(name, *files, "--mode=infix", "--strand=both", "--format=tsv", "--verbose")
    assert re.findall("index: .*", result.stderr) == ["index: 40 of 41 pairs needed no whole table"]
    assert len(result.stdout.splitlines()) == 41
