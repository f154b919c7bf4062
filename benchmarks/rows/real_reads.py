"""Noisy and foreign reads in a bacterium, whole or in contigs. Each side is a whole command."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import pairalign as pa
from benchmarks import commands
from benchmarks.inputs import public, random_dna, real, sampled_reads, similar_pairs
from benchmarks.peers import Run
from benchmarks.rows import Row
from pairalign.modes import ModeName
from pairalign.sequences import reverse_complement

BACTERIUM = "genomes/S_aureus_COL.fasta.gz"
ALIGN = ["align", "{0}", "{1}", "--mode=local", "--strand=both", "--format=paf"]
_CONTIG = 9000

Place = tuple[str, str, int]
"""A query's name, its best target's, and the score or the like."""


def genome_file() -> Path:
    """Uncompressed, since unpacking is neither side's work."""
    return commands.fasta("bacterium.fa", lambda: real(BACTERIUM))


def on_both_strands(reads: list[str]) -> list[str]:
    """Every other read is turned round."""
    return [reverse_complement(read) if k % 2 else read for k, read in enumerate(reads)]


def _reads(count: int, length: int, errors: float, foreign: int = 0) -> tuple[Path, Path]:
    """With `foreign`, one read in so many is from another genome."""

    def make() -> list[str]:
        reads = sampled_reads(real(BACTERIUM)[0], count, length, errors)
        if foreign:
            other = real("genomes/mpox-clade2.fa.gz")[0].replace("N", "")
            reads[::foreign] = sampled_reads(other, len(reads[::foreign]), length, errors)
        return on_both_strands(reads)

    return genome_file(), commands.fasta(f"reads-{count}-{length}-{errors}-{foreign}.fa", make)


def _contigs() -> list[str]:
    [genome] = real(BACTERIUM)
    return [genome[at : at + _CONTIG] for at in range(0, len(genome), _CONTIG)]


def _across_contigs(count: int) -> tuple[Path, Path]:
    """Reads of the whole genome, of which one in sixty lies across the end of a contig."""
    return commands.fasta("contigs.fa", _contigs), _reads(count, 150, 0.02)[1]


def _inside_contigs(count: int) -> tuple[Path, Path]:
    def make() -> list[str]:
        contigs = _contigs()
        each = -(-count // len(contigs))
        reads = [read for contig in contigs for read in sampled_reads(contig, each, 150, 0.02)]
        return on_both_strands(reads[:count])

    return commands.fasta("contigs.fa", _contigs), commands.fasta(f"inside-{count}.fa", make)


def _lambda() -> tuple[Path, Path]:
    return public("reads/lambda_reference.fasta.gz"), public("reads/lambda_ont.fastq.gz")


def _mapped(path: Path) -> set[str]:
    """The queries that have a line."""
    with path.open() as file:
        return {line.split("\t", 1)[0] for line in file}


def _maps_as_many(ours: list[str], theirs: list[str]) -> bool:
    return len(set(theirs) - set(ours)) <= 0.01 * len(theirs)


def _minimap2(preset: str) -> dict:
    arguments = ["-t1", "-cx", preset, "{0}", "{1}"]
    return {
        f"minimap2 {preset} (inexact)": partial(commands.command, "minimap2", arguments, _mapped)
    }


def _ours(*arguments: str) -> partial:
    return partial(commands.pairalign, arguments, _mapped)


def _strand(strand: str, threads: int = 1) -> Run:
    aligner = pa.Aligner("dna", strand=strand, threads=threads)
    return lambda targets, queries: [a.cigar for a in map(aligner.align, targets, queries)]


def _inside_flanks(length: int, errors: float) -> tuple[list[str], list[str], list[str]]:
    """A similar pair, and its target with a tenth more on each side."""
    [target], queries = similar_pairs(1, length, errors)
    return [target], [random_dna(length // 10, 1) + target + random_dna(length // 10, 2)], queries


def _in_mode(mode: ModeName, threads: int = 1) -> Run:
    aligner = pa.Aligner("dna", mode=mode, threads=threads)
    return lambda bare, flanked, queries: [
        aligner.align((bare if mode == "global" else flanked)[0], queries[0]).score
    ]


def _scores_alike(ours: list[float], theirs: list[float]) -> bool:
    """Freer ends gain a little."""
    return 0 <= ours[0] - theirs[0] < 100


def _long_rows(quick: bool) -> Iterator[Row]:
    exact, ont = _ours(*ALIGN), _minimap2("map-ont")
    shapes = [(50, 10_000, 0.08, 0.5), (500, 1000, 0.08, None), (10, 50_000, 0.08, None)]
    shapes += [(20, 10_000, 0.15, None), (4, 10_000, 0.25, None)]
    for count, length, errors, target in shapes[: 1 if quick else None]:
        work = f"align: {count} reads of {length // 1000} kb at {errors:.0%} in a bacterium"
        yield Row(work, target, partial(_reads, count, length, errors), exact, ont, _maps_as_many)
    work = "align: real Nanopore reads in phage lambda"
    yield Row(work, 0.12, _lambda, exact, ont, _maps_as_many)

    inputs, peers = (
        partial(_inside_flanks, 100_000, 0.1),
        {"our own global": partial(_in_mode, "global")},
    )
    work = "100 kb at 10% inside 120 kb, dna, local"
    yield Row(work, 0.5, inputs, partial(_in_mode, "local"), peers, _scores_alike)


def rows(quick: bool) -> Iterator[Row]:
    work, forward = (
        "100 kb at 5%, dna, both strands",
        {"our own forward": partial(_strand, "forward")},
    )
    yield Row(
        work, 0.8, partial(similar_pairs, 1, 100_000, 0.05), partial(_strand, "both"), forward
    )

    short, exact, heuristic = _minimap2("sr"), _ours(*ALIGN), _ours(*ALIGN, "--heuristic")
    work = "search --top 1: 18,700 reads of 150 at 2% in a bacterium's contigs of 9 kb"
    search = _ours("search", "{0}", "{1}", "--top=1", "--format=paf")
    yield Row(work, 1.5, partial(_across_contigs, 18_700), search, short, _maps_as_many)
    work += ", none across an end"
    yield Row(work, 1.5, partial(_inside_contigs, 18_700), search, short, _maps_as_many)

    for count, errors, target in (20_000, 0.05, 0.7), (1000 if quick else 4000, 0.08, 0.1):
        work = f"align: {count:,} reads of 150 at {errors:.0%} in a bacterium"
        yield Row(work, target, partial(_reads, count, 150, errors), exact, short, _maps_as_many)

    yield from _long_rows(quick)

    work = "align --heuristic: real Nanopore reads in phage lambda"
    yield Row(work, 1.5, _lambda, heuristic, _minimap2("map-ont"), _maps_as_many)
    work = "align --heuristic: 50,000 reads of 150 at 8% in a bacterium"
    yield Row(work, 1.5, partial(_reads, 50_000, 150, 0.08), heuristic, short, _maps_as_many)
    work = "align --heuristic: 50,000 at 2%, a tenth of them from another genome"
    yield Row(work, 1.5, partial(_reads, 50_000, 150, 0.02, 10), heuristic, short, _maps_as_many)

    work = "search --heuristic: 100 genes of 1 kb at 15% in a bacterium"
    arguments = ["-task", "blastn", "-subject", "{0}", "-query", "{1}", "-outfmt", "6"]
    blastn = {"blastn (inexact)": partial(commands.command, "blastn", arguments, _mapped)}
    search = _ours("search", "{0}", "{1}", "--heuristic")
    yield Row(work, 1, partial(_reads, 100, 1000, 0.15), search, blastn, _maps_as_many)

    count = 100_000 if quick else 300_000
    work = f"align: {count:,} reads of 150 at 2% in a bacterium, on two threads"
    two = lambda threads=1: exact(threads=2)  # noqa: E731
    yield Row(
        work, 1.6, partial(_reads, count, 150, 0.02), two, {"one thread": exact}, _maps_as_many
    )
