"""Many reads in one reference. Our time includes making the index, and so does each mapper's."""

from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

import numpy as np

import pairalign as pa
from benchmarks import commands, ours
from benchmarks.inputs import EDIT, Pairs, public, random_dna, real, sampled_reads
from benchmarks.peers import Run
from benchmarks.rows import Row
from pairalign.sequences import reverse_complement

DNA = pa.Scoring.preset("dna")
_VIRUS = "genomes/sars-cov-2.fa"


def _virus_reads(count: int) -> Pairs:
    [genome] = real(_VIRUS)
    return [genome] * count, sampled_reads(genome, count, 150, 0.02)


def _long_reads(count: int) -> Pairs:
    genome = random_dna(1_000_000, 1)
    return [genome] * count, sampled_reads(genome, count, 10_000, 0.03)


def _files(count: int) -> tuple[Path, Path]:
    def write(path: Path) -> None:
        with path.open("w") as file:
            for k, read in enumerate(sampled_reads(real(_VIRUS)[0], count, 150, 0.01)):
                letters = reverse_complement(read) if k % 2 else read
                file.write(f"@{k}\n{letters}\n+\n{'I' * len(letters)}\n")

    return public(_VIRUS), commands.scratch(f"virus-reads-{count}.fq", write)


def _sassy(limit: int) -> Run:
    import sassy

    searcher = sassy.Searcher("dna", rc=False)

    def run(targets: Sequence[str], queries: Sequence[str]) -> list[float | None]:
        genome, scores = targets[0].encode(), []
        for query in queries:
            matches = searcher.search(query.encode(), genome, limit)
            best = min(matches, key=lambda match: match.cost, default=None)
            scores.append(best and -best.cost)
            _ = best and best.cigar
        return scores

    return run


def _agree_within(limit: int, exact: list[float], limited: list[float | None]) -> bool:
    return [score if score >= -limit else None for score in exact] == limited


def _ssw() -> Run:
    import parasail

    matrix = parasail.matrix_create("ACGT", DNA.match, DNA.mismatch)
    gaps = DNA.gap_open + DNA.gap_extend, DNA.gap_extend

    def run(targets: Sequence[str], queries: Sequence[str]) -> list[float]:
        scores = []
        for target, query in zip(targets, queries, strict=True):
            result = parasail.ssw(query, target, *gaps, matrix)
            scores.append(result.score1)
            _ = result.cigar
        return scores

    return run


def _our_starts(threads: int = 1) -> Run:
    aligner = pa.Aligner(DNA, mode="infix", threads=threads)

    def run(targets: Sequence[str], queries: Sequence[str]) -> np.ndarray:
        found = aligner.align_batch(targets, queries)
        _ = found.cigar
        return found.target_start

    return run


def _mappy() -> Run:
    import mappy

    def run(targets: Sequence[str], queries: Sequence[str]) -> list[int | None]:
        aligner, starts = mappy.Aligner(seq=targets[0], preset="map-ont", n_threads=1), []
        for query in queries:
            hit = next(aligner.map(query), None)
            starts.append(hit and hit.r_st)
            _ = hit and hit.cigar_str
        return starts

    return run


def _sam_starts(path: Path) -> Iterator[int]:
    with path.open() as file:
        rows = (line.split("\t", 4) for line in file if not line.startswith("@"))
        yield from (int(row[3]) for row in rows if not int(row[1]) & 0x900)


def _mostly_near(exact: list[int], guessed: list[int | None]) -> bool:
    """A mapper clips the ends of a read, and misses a few reads."""
    near = [b is not None and abs(a - b) <= 50 for a, b in zip(exact, guessed, strict=True)]
    return sum(near) >= 0.98 * len(near)


def rows(quick: bool) -> Iterator[Row]:
    work, peers = "2,000 reads of 150 at 2% in SARS-CoV-2; infix, edit", {}
    peers["Sassy, limit 10"] = partial(_sassy, 10)
    infix = partial(ours.batch, EDIT, "infix")
    yield Row(work, 3, partial(_virus_reads, 2000), infix, peers, partial(_agree_within, 10))

    count = 200 if quick else 1000
    work = f"{count:,} reads of 150 at 2% in SARS-CoV-2; local, dna"
    local = partial(ours.batch, DNA, "local")
    yield Row(work, 30, partial(_virus_reads, count), local, {"parasail ssw": _ssw})

    work, peers = "50 reads of 10 kb at 3% in 1 Mb; infix, dna", {"mappy (inexact)": _mappy}
    yield Row(work, 1, partial(_long_reads, 50), _our_starts, peers, _mostly_near)

    work = "command: 50,000 reads of 150 at 1% in SARS-CoV-2, both strands, to SAM"
    arguments = ["align", "{0}", "{1}", "--mode=infix", "--strand=both", "--format=sam"]
    minimap2 = partial(
        commands.command, "minimap2", ["-t1", "-ax", "sr", "{0}", "{1}"], _sam_starts
    )
    command = partial(commands.pairalign, arguments, _sam_starts)
    peers = {"minimap2 (inexact)": minimap2}
    yield Row(work, 1, partial(_files, 50_000), command, peers, _mostly_near)
