"""What the options of `locate` and `search` cost, beside the same search without or a peer."""

import random
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import pairalign as pa
from benchmarks import commands
from benchmarks.inputs import random_dna, real
from benchmarks.peers import Run
from benchmarks.rows import Row

_GENOME = "genomes/S_aureus_COL.fasta.gz"
_16S = slice(529_153, 530_669)
_PRIMERS = "GTGYCAGCMGCCGCGGTAA", "GGACTACNVGGGTWTCTAAT"
_NO_SLOWER = 0.9


def _guides(count: int) -> tuple[str, list[str]]:
    genome = real(_GENOME)[0]
    ends = (genome.index("GG", 50_000 * (number + 1)) - 1 for number in range(count))
    return genome, [genome[end - 20 : end] for end in ends]


def _locate(options: dict[str, Any], threads: int = 1) -> Run:
    def run(genome: str, guides: list[str]) -> list[pa.Alignment]:
        return list(pa.locate(genome, guides, 3, threads=threads, **options))

    return run


def _products(threads: int) -> Run:
    return lambda genome, primers: list(pa.products(genome, primers, 3, threads=threads))


def _reads(count: int) -> tuple[Path, Path]:
    barcodes, rng = [random_dna(12, seed) for seed in range(24)], random.Random(0)

    def reads() -> list[str]:
        letters = random_dna(138 * count, 1)
        return [rng.choice(barcodes) + letters[k : k + 138] for k in range(0, len(letters), 138)]

    return commands.fasta(f"barcoded-{count}.fa", reads), commands.fasta(
        "barcodes.fa", lambda: barcodes
    )


def _genes(copies: int) -> tuple[Path]:
    genes = partial(real, "rrna/example_train_set.fa.gz")
    return (commands.fasta(f"16S-{copies}.fa", lambda: genes() * copies),)


def _gene_and_genome() -> tuple[Path, Path]:
    genome = commands.fasta("S-aureus.fa", lambda: real(_GENOME)[:1])
    return genome, commands.fasta("16S-gene.fa", lambda: [real(_GENOME)[0][_16S]])


def _lines(output: Path) -> list[str]:
    return output.read_text().splitlines()


def _letters(output: Path) -> list[str]:
    return [record.sequence for record in pa.read(output)]


def _places(output: Path) -> list[list[str]]:
    return sorted(line.split("\t")[8:10] for line in _lines(output))


def _both_find_some(ours: list[Any], theirs: list[Any]) -> bool:
    return bool(ours and theirs)


def rows(quick: bool) -> Iterator[Row]:
    without = {"the same without": partial(_locate, {})}
    for count, flag, options in (
        (24, "--pam NGG", {"pam": "NGG"}),
        (1, "--pam NGG", {"pam": "NGG"}),
        (24, "--exact-end 3", {"exact_end": 3}),
        (24, "--anneal 20", {"anneal": 20}),
    ):
        work = f"{flag}: {count} of 20 letters in S. aureus, within 3 edits"
        inputs, ours = partial(_guides, count), partial(_locate, options)
        yield Row(work, _NO_SLOWER, inputs, ours, without, _both_find_some)
    yield Row(
        "--products: two degenerate primers in S. aureus, within 3 edits",
        _NO_SLOWER,
        lambda: (real(_GENOME)[0], list(_PRIMERS)),
        _products,
        without,
        _both_find_some,
    )

    count = 50_000 if quick else 300_000
    best = ["locate", "{0}", "--patterns={1}", "-k1", "--best"]
    yield Row(
        f"whole command: --region, 24 barcodes in {count:,} reads",
        1,
        partial(_reads, count),
        partial(commands.pairalign, [*best, "--region=1:13"], _lines),
        {"the same without": partial(commands.pairalign, best, _lines, 1)},
        lambda ours, theirs: len(ours) == len(theirs),
    )

    copies = 50 if quick else 300
    amplicon = ["amplicon", "-j1", "--quiet", "-F", _PRIMERS[0], "-R", _PRIMERS[1], "{0}"]
    yield Row(
        f"whole command: --products in {100 * copies:,} 16S genes, to FASTA",
        1,
        partial(_genes, copies),
        partial(
            commands.pairalign, ["locate", "{0}", *_PRIMERS, "--products", "-ffasta"], _letters
        ),
        {"seqkit": partial(commands.command, "seqkit", amplicon, _letters)},
    )

    search = ["search", "{0}", "{1}", "--hits-per-target=20", "--evalue=1e-10"]
    blastn = [
        "-task",
        "blastn",
        "-subject",
        "{0}",
        "-query",
        "{1}",
        "-evalue",
        "1e-10",
        "-outfmt",
        "6",
    ]
    yield Row(
        "whole command: every copy of the 16S gene in S. aureus",
        None,
        _gene_and_genome,
        partial(commands.pairalign, search, _places),
        {"blastn": partial(commands.command, "blastn", blastn, _places)},
    )
