"""`pairalign overlap` beside minimap2 on real reads, and its filter on simulated ones.

Run as `python -m benchmarks.overlaps [PART...]`. The real reads need minimap2 and miniasm.
"""

import random
import subprocess
import sys
import tempfile
import time
from bisect import bisect_right
from collections.abc import Iterable
from pathlib import Path

import pairalign as pa
from benchmarks.commands import program
from benchmarks.inputs import placed_reads, public, random_dna
from benchmarks.rows.real_reads import on_both_strands
from benchmarks.tables import header, run_parts
from pairalign.aligner import setup_of
from pairalign.engines.parallel.threads import Threads
from pairalign.jobs.overlaps import MIN_IDENTITY, MIN_LENGTH
from pairalign.jobs.overlaps.candidates import choose_sampling, find_candidates
from pairalign.packed.listed import Listed

READS, REFERENCE = "reads/lambda_ont.fastq.gz", "reads/lambda_reference.fasta.gz"
TRUE_OVERLAP = 2_000
SAMPLE = 80

Pair = frozenset[str]
Places = dict[str, tuple[int, int]]
"""Where each read lies on the genome."""


def output_of(name: str, *arguments: object) -> str:
    """Run a program and return what it prints."""
    words = [program(name), *map(str, arguments)]
    return subprocess.run(words, capture_output=True, text=True, check=True).stdout


def rows_of(table: str) -> list[list[str]]:
    """The cells of tab-separated text."""
    return [line.split("\t") for line in table.splitlines()]


def pairs_of(overlaps: Iterable[pa.Alignment]) -> set[Pair]:
    """The pairs of reads in some overlaps."""
    return {Pair((found.target_id, found.query_id)) for found in overlaps}


def shared_letters(pair: Pair, places: Places) -> int:
    """How far the places of two reads overlap."""
    one, other = (places[name] for name in pair)
    return min(one[1], other[1]) - max(one[0], other[0])


def true_pairs(places: Places, least: int) -> set[Pair]:
    """The pairs whose places share at least so many letters."""
    names = sorted(places, key=places.__getitem__)
    starts = [places[name][0] for name in names]
    nearby = (
        Pair((name, other))
        for index, name in enumerate(names)
        for other in names[index + 1 : bisect_right(starts, places[name][1] - least)]
    )
    return {pair for pair in nearby if shared_letters(pair, places) >= least}


def accuracy(found: set[Pair], places: Places, least: int) -> str:
    """Recall of the true pairs, and the share of pairs of placed reads that share no letter."""
    true = true_pairs(places, least)
    placed = [pair for pair in found if pair <= places.keys()]
    false = sum(shared_letters(pair, places) <= 0 for pair in placed)
    return f"{len(found & true) / len(true):.1%} | {false / max(len(placed), 1):.2%}"


def versus_minimap2() -> None:
    """Both whole commands on one thread, judged by where minimap2 maps the reads."""
    places: Places = {}
    reads = public(READS)
    for row in rows_of(output_of("minimap2", "-c", "-x", "map-ont", public(REFERENCE), reads)):
        places.setdefault(row[0], (int(row[7]), int(row[8])))
    version = output_of("minimap2", "--version").strip()
    commands = {
        "pairalign": [sys.executable, "-m", "pairalign", "overlap", "--threads", 1, reads],
        f"minimap2 {version}": ["minimap2", "-t", 1, "-c", "-x", "ava-ont", reads, reads],
    }
    print(f"{len(places)} reads have a place; {len(true_pairs(places, TRUE_OVERLAP))} true pairs")
    header("Program", "Time", "Pairs", "Recall", "False", "miniasm's contigs")
    for name, command in commands.items():
        began = time.perf_counter()
        paf = output_of(*command)
        seconds = time.perf_counter() - began
        found = {Pair((row[0], row[5])) for row in rows_of(paf) if row[0] != row[5]}
        judged = accuracy(found, places, TRUE_OVERLAP)
        print(f"| {name} | {seconds:.1f} s | {len(found):,} | {judged} | {assembly(paf)} |")


def assembly(paf: str) -> str:
    """The length of each contig that miniasm builds, and how much of the genome it maps to."""
    with tempfile.TemporaryDirectory() as folder:
        overlaps, contigs = Path(folder, "overlaps.paf"), Path(folder, "contigs.fa")
        overlaps.write_text(paf)
        graph = rows_of(output_of("miniasm", "-f", public(READS), overlaps))
        built = {row[1]: row[2] for row in graph if row[0] == "S"}
        contigs.write_text("".join(f">{name}\n{letters}\n" for name, letters in built.items()))
        mapped = rows_of(output_of("minimap2", "-x", "map-ont", public(REFERENCE), contigs))
    longest = max(((int(row[8]) - int(row[7])) / int(row[6]) for row in mapped), default=0)
    lengths = " + ".join(f"{len(letters):,}" for letters in built.values())
    return f"{lengths or 0} letters, spanning {longest:.1%} of the genome"


def versus_exhaustive() -> None:
    """What the filter loses on a sample of the real reads."""
    reads = random.Random(0).sample(every_read := list(pa.read(public(READS))), SAMPLE)
    exact = set(pa.overlap(reads, exhaustive=True))
    # The k that the whole file gets, as a smaller one would flatter the filter.
    letters = sum(len(read.sequence) for read in every_read)
    k = choose_sampling(letters, MIN_LENGTH, MIN_IDENTITY, None).k
    filtered = set(pa.overlap(reads, k=k))
    header("Overlaps", "Exhaustive", "Found with the filter", "With the very same alignment")
    for least in MIN_LENGTH, TRUE_OVERLAP:
        long = {found for found in exact if found.target_end - found.target_start >= least}
        pairs, same = len(pairs_of(long) & pairs_of(filtered)), len(long & filtered)
        shares = f"{pairs / len(long):.1%} | {same / len(long):.1%}"
        print(f"| {least:,} letters or more | {len(long):,} | {shares} |")


def simulate(genome: str, length: int, depth: int, error: float) -> tuple[list[pa.Record], Places]:
    """Reads from both strands, each named by its index."""
    starts, reads = zip(
        *placed_reads(genome, len(genome) * depth // length, length, error), strict=True
    )
    records = [pa.Record(str(k), "", read) for k, read in enumerate(on_both_strands(list(reads)))]
    return records, {str(k): (start, start + length) for k, start in enumerate(starts)}


def growth() -> None:
    """The filter alone as the genome grows: 5 kb reads with 10% errors at 20-fold depth."""
    header("Genome", "Reads", "k", "True overlaps", "Candidates", "Recall", "False", "Filter time")
    for size in 50_000, 200_000, 800_000, 3_200_000:
        reads, places = simulate(random_dna(size, size), 5_000, 20, 0.10)
        sampling = choose_sampling(
            sum(len(read.sequence) for read in reads), MIN_LENGTH, MIN_IDENTITY, None
        )
        began = time.perf_counter()
        chosen = find_candidates(
            Threads(1),
            setup_of(pa.Aligner()).engine,
            Listed(list(reads), "read"),
            sampling,
            MIN_LENGTH,
            [0, 1],
        )
        seconds = time.perf_counter() - began
        found = set(map(Pair, zip(map(str, chosen.targets), map(str, chosen.queries), strict=True)))
        counts = f"{len(true_pairs(places, MIN_LENGTH)):,} | {len(found):,}"
        judged = accuracy(found, places, TRUE_OVERLAP)
        print(
            f"| {size:,} | {len(reads):,} | {sampling.k} | {counts} | {judged} | {seconds:.1f} s |"
        )


def repeats() -> None:
    """The whole job on 100 kb with and without repeats: 5 kb reads, 8% errors, 12-fold depth."""
    plain = repetitive = random_dna(100_000, 0)
    for number, start in enumerate(range(0, len(plain), 2_500)):
        repeat = random_dna(1_500, 1) if number % 10 == 0 else random_dna(300, 2)
        repetitive = repetitive[:start] + repeat + repetitive[start + len(repeat) :]
    header("Genome", "Overlaps", "Recall", "False", "Time")
    for name, genome in ("No repeats", plain), ("36 copies of 300, 4 of 1,500", repetitive):
        reads, places = simulate(genome, 5_000, 12, 0.08)
        began = time.perf_counter()
        found = pairs_of(pa.overlap(reads, threads=1))
        seconds = time.perf_counter() - began
        judged = accuracy(found, places, TRUE_OVERLAP)
        print(f"| {name} | {len(found):,} | {judged} | {seconds:.1f} s |")


def accurate_reads() -> None:
    """The documented settings for accurate reads, at 20-fold depth of a 100 kb genome."""
    header("Reads", "Settings", "Overlaps", "Recall", "False", "Time")
    for length, error, least, identity in (150, 0.005, 40, 0.95), (10_000, 0.003, 1_000, 0.97):
        reads, places = simulate(random_dna(100_000, 0), length, 20, error)
        began = time.perf_counter()
        found = pairs_of(
            pa.overlap(reads, "dna", min_length=least, min_identity=identity, threads=1)
        )
        seconds = time.perf_counter() - began
        what = f"{len(reads):,} of {length:,} letters, {error:.1%} errors"
        settings = f"`--preset dna --min-length {least} --min-identity {identity}`"
        judged = accuracy(found, places, least)
        print(f"| {what} | {settings} | {len(found):,} | {judged} | {seconds:.1f} s |")


PARTS = {
    "minimap2": versus_minimap2,
    "exhaustive": versus_exhaustive,
    "growth": growth,
    "repeats": repeats,
    "accurate": accurate_reads,
}


if __name__ == "__main__":
    run_parts(PARTS, __doc__)
