"""Seeded random tasks and pairs, aimed at the places where kernels go wrong."""

import dataclasses
import random

import numpy as np
from support import ALL_MODES, TIE_RULES, mutated, random_letters

import pairalign as pa
from pairalign.engines.encoding import Encoder
from pairalign.engines.reference import NumpyEngine
from pairalign.modes import DOVETAILS
from pairalign.options import Options

AMINO_ACIDS = "ARNDCQEGHILKMFPSTWYV"
BATCH_KERNELS = ["auto", "lanes", "lane-band", "unit-lanes", "shared-ends", "small-wavefronts"]
PAIR_KERNELS = [
    "auto",
    "full",
    "band",
    "bit-vectors",
    "wavefronts",
    "hand-over",
    "anchors",
    "words",
    "word-band",
    "stripes",
]
QUIET = pa.Monitor()
# Lane counts, strip heights and the width of a recording, at every vector level.
EDGES = [8, 16, 32, 64, 128, 256, 512, 768, 1024]


def random_scoring(rng):
    """A scoring and an alphabet that suits it."""
    alphabet = rng.choice(["A", "AC", "AC", "ACGT", "ACGT", "ACGT", "ACGTN", AMINO_ACIDS, "AZ09~#"])
    kind = rng.randrange(10)
    if kind == 0:
        cost = rng.choice([1, 1, 3])
        return pa.Scoring.costs(cost, cost), alphabet
    if kind == 1:
        name = rng.choice(["dna", "distance", "transitions", "protein", "edit"])
        return pa.Scoring.preset(name), AMINO_ACIDS + "X*U" if name == "protein" else "ACGT"
    # Sizes on both sides of what 8, 16 and 32 bits can hold.
    top = rng.choice([2, 3, 3, 5, 5, 12, 30, 45, 130, 4000, 11_000, 10**6, 10**9])
    gaps = {"gap_open": rng.choice([0, rng.randint(0, top)]), "gap_extend": rng.randint(0, top)}
    if rng.random() < 0.7:
        gaps["gap_extend"] = rng.randint(1, max(top // 3, 2))
    if rng.random() < 0.25:
        gaps["gap_open2"] = min(gaps["gap_open"] + rng.randint(0, 2 * top), 10**9)
        gaps["gap_extend2"] = rng.randint(0, gaps["gap_extend"])
    if kind < 4:
        matrix = {(a, b): rng.randint(-top, top // 2) for a in alphabet for b in alphabet}
        if rng.random() < 0.7:
            matrix |= {(a, a): rng.randint(0, top) for a in alphabet}
        return pa.Scoring(matrix=matrix, **gaps), alphabet
    mismatch = -rng.randint(0, top)
    match = rng.choice([0, rng.randint(1, top), rng.randint(1, top), rng.randint(mismatch, top)])
    if kind == 4 and rng.random() < 0.5:
        return pa.Scoring(match, mismatch, **gaps, iupac=True), "ACGTNRYacgu"
    return pa.Scoring(match, mismatch, **gaps), alphabet


def random_task(rng, scoring):
    mode = rng.choice(["global", "global", "local", rng.choice(ALL_MODES), rng.choice(ALL_MODES)])
    if rng.random() < 0.1:
        mode = rng.choice(DOVETAILS)
    return Options(
        mode=mode,
        ties=rng.choice(TIE_RULES),
        min_overlap=rng.choice([0, 1, 5, 20]) if mode in DOVETAILS else None,
        max_memory=rng.choice([1, 3000, 100_000, "1G", "1G", "1G"]),
        threads=1,
    ).task(scoring)


def random_length(rng, longest):
    edges = [edge for edge in EDGES if edge < longest]
    if edges and rng.random() < 0.4:
        return rng.choice(edges) + rng.randint(-2, 2)
    return rng.randint(0, longest)


def random_pair(rng, alphabet, longest, shortest=0):
    """Unrelated, similar, repetitive, shifted, or with long gaps that lead off the diagonal."""
    length = random_length(rng, longest)
    target = random_letters(rng, length, alphabet)
    if rng.random() < 0.25:
        unit = random_letters(rng, rng.choice([1, 2, 3, 7, 50]), alphabet)
        target = mutated(rng, (unit * length)[:length], rng.choice([0, 0.02]), alphabet)
    query = mutated(rng, target, rng.choice([0, 0.003, 0.02, 0.05, 0.1, 0.3]), alphabet)
    for _ in range(rng.choice([0, 0, 1, 2, 3])):
        at = rng.choice([0, len(query), rng.randint(0, len(query))])
        size = rng.randint(1, longest // 3 + 1)
        if rng.random() < 0.5:
            query = query[:at] + random_letters(rng, size, alphabet) + query[at:]
        else:
            query = query[: max(at - size // 2, 0)] + query[at + size // 2 :]
    if rng.random() < 0.15:
        query = random_letters(rng, random_length(rng, longest), alphabet)
    pair = [letters.ljust(shortest, alphabet[0]) for letters in (target, query)]
    rng.shuffle(pair)
    return pair


@dataclasses.dataclass
class Cases:
    """One task and several pairs for it."""

    scoring: pa.Scoring
    task: object
    targets: object
    queries: object
    pairs: object

    @classmethod
    def make(cls, seed, count, longest):
        rng = random.Random(f"{seed} {count} {longest}")
        scoring, alphabet = random_scoring(rng)
        task = random_task(rng, scoring)
        texts = [random_pair(rng, alphabet, longest, task.min_overlap) for _ in range(count)]
        pairs = np.arange(count).repeat(2).reshape(-1, 2)
        if count > 8 and rng.random() < 0.3:
            pairs[:, rng.randrange(2)] = 0
        packed = [Encoder(scoring).pack(side, "sequence") for side in zip(*texts, strict=True)]
        return cls(scoring, task, *packed, pairs)

    def reference(self):
        engine = NumpyEngine(dataclasses.replace(self.task, max_memory=2**30))
        return list(engine.align_pairs(self.targets, self.queries, self.pairs, QUIET))

    def __iter__(self):
        return ((self.targets[t], self.queries[q]) for t, q in self.pairs)

    def __repr__(self):
        task = self.task
        return f"{self.scoring} {task.mode} {task.ties} {task.min_overlap} {task.max_memory}"
