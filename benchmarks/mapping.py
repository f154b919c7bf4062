"""How time and accuracy go with the errors of reads: exact, with `--heuristic`, and by minimap2.

Run as `python -m benchmarks.mapping [PART...]`. It needs minimap2 and the public data.
"""

import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

import pairalign as pa
from benchmarks import commands
from benchmarks.inputs import placed_reads, public, real
from benchmarks.rows.real_reads import ALIGN, BACTERIUM, genome_file, on_both_strands
from benchmarks.tables import header, run_parts

OPTIONS = {"mode": "local", "strand": "both", "threads": 1}
PLOT = Path(__file__).resolve().parents[1] / "docs" / "images" / "errors.png"
PRESETS = {150: "sr", 10_000: "map-ont"}
ERRORS = 0, 0.02, 0.05, 0.08, 0.12, 0.16, 0.2, 0.25, 0.3
SECONDS = 0.3
"""About how long each point of the plot is timed."""

Mapper = Callable[[list[str]], object]


def _rows(path: Path) -> Iterator[list[str]]:
    return (line.split("\t") for line in path.read_text().splitlines())


def _best_rows(run: Callable, *files: Path) -> dict[str, list[str]]:
    """Each query's first line of PAF."""
    return {row[0]: row for row in reversed(list(run(*files)))}


def _minimap2(preset: str) -> Callable:
    return commands.command("minimap2", ["-t1", "-cx", preset, "{0}", "{1}"], _rows)


def real_reads() -> None:
    """How many of the reads that minimap2 maps get the exact optimum's score."""
    files = public("reads/lambda_reference.fasta.gz"), public("reads/lambda_ont.fastq.gz")
    [genome], mapped = pa.read(files[0]), _best_rows(_minimap2("map-ont"), *files)
    reads = [read for read in pa.read(files[1]) if read.id in mapped]
    exact, found = (pa.Aligner(heuristic=h, **OPTIONS).align_batch(genome, reads) for h in (0, 1))
    header("Reads that minimap2 maps", "With the optimum's score", "Proven")
    print(
        f"| {len(reads)} | {np.mean(found.score == exact.score):.1%} | {found.proven.mean():.1%} |"
    )


def simulated() -> None:
    """A read is placed rightly if it lies on its own strand, and overlaps where it came from."""
    header("Reads", "Errors", "Placed rightly", "By minimap2", "Proven")
    [genome] = real(BACTERIUM)
    for length, count in (150, 10_000), (10_000, 100):
        for errors in 0.02, 0.08, 0.15:
            starts, reads = zip(*placed_reads(genome, count, length, errors), strict=True)
            name = f"reads-{count}-{length}-{errors}-0.fa"
            files = genome_file(), commands.fasta(name, lambda r=reads: on_both_strands(list(r)))
            ours = _best_rows(commands.pairalign([*ALIGN, "--heuristic"], _rows), *files)
            right = [
                sum(
                    row[4] == "+-"[int(k) % 2]
                    and int(row[7]) - length < starts[int(k)] < int(row[8])
                    for k, row in rows.items()
                )
                for rows in (ours, _best_rows(_minimap2(PRESETS[length]), *files))
            ]
            shares = [*right, sum(row[-1] == "pv:i:1" for row in ours.values())]
            cells = " | ".join(f"{share / count:.1%}" for share in shares)
            print(f"| {count:,} of {length:,} | {errors:.0%} | {cells} |", flush=True)


def memory() -> None:
    """The peak of the whole command, as the reads grow tenfold."""
    script = "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True); "
    script += "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss // 1024)"
    header("Reads of 150 at 2% in a bacterium", "Peak memory")
    for count in 100_000, 1_000_000:
        reads = commands.fasta(f"repeated-{count}.fa", lambda n=count: _sample() * (n // 10_000))
        words = [word.format(genome_file(), reads) for word in ALIGN]
        words += ["--threads=1", "-o", commands.SCRATCH / "output"]
        ours = sys.executable, "-m", "pairalign", *words
        peak = subprocess.check_output([sys.executable, "-c", script, *ours])
        print(f"| {count:,} | {int(peak)} MB |", flush=True)


def _sample() -> list[str]:
    return [read for _, read in placed_reads(real(BACTERIUM)[0], 10_000, 150, 0.02)]


def _mappers(genome: str, length: int) -> dict[str, Mapper]:
    """Each has made its index already."""
    import mappy

    from pairalign.aligner import setup_of
    from pairalign.engines.encoding import Encoder

    encoder = Encoder(pa.Scoring.preset("dna"))
    target, peer = (
        encoder.pack([genome], "target"),
        mappy.Aligner(seq=genome, preset=PRESETS[length]),
    )
    target.indexes.expect_many_queries()

    def ours(heuristic: bool) -> Mapper:
        engine = setup_of(pa.Aligner(heuristic=heuristic, **OPTIONS)).engine

        def run(reads: list[str]) -> object:
            pairs = np.indices((1, len(reads))).reshape(2, -1).T
            return engine.align_pairs(
                target, encoder.pack(reads, "query", "+-"), pairs, pa.Monitor()
            )

        run([genome[:length]])
        return run

    theirs = lambda reads: [list(peer.map(read)) for read in reads]  # noqa: E731
    return {"exact": ours(False), "--heuristic": ours(True), "minimap2": theirs}


def _seconds_a_read(run: Mapper, reads: list[str]) -> float:
    done, began = 0, time.process_time()
    while (spent := time.process_time() - began) < SECONDS and done < len(reads):
        run(some := reads[done : done + 1 + done // 2])
        done += len(some)
    return spent / done


def plot() -> None:
    """Time against errors, once the index is made. minimap2 runs through mappy."""
    from matplotlib.figure import Figure

    [genome], figure = real(BACTERIUM), Figure(figsize=(9, 3.4), dpi=110, layout="constrained")
    for axes, length in zip(figure.subplots(1, 2), PRESETS, strict=True):
        mappers = _mappers(genome, length)
        times: dict[str, list[float]] = {name: [] for name in mappers}
        for errors in ERRORS:
            drawn = placed_reads(genome, 600_000 // length, length, errors)
            for name, run in mappers.items():
                times[name].append(
                    1e3 * _seconds_a_read(run, on_both_strands([r for _, r in drawn]))
                )
        header(f"{length:,} letters, ms a read", *(f"{errors:.0%}" for errors in ERRORS))
        for name, own in times.items():
            axes.semilogy(100 * np.array(ERRORS), own, marker="o", markersize=3, label=name)
            print(f"| {name} | {' | '.join(f'{each:.3g}' for each in own)} |")
        axes.set(title=f"Reads of {length:,} letters in S. aureus", xlabel="Errors (%)")
        axes.set_ylabel("Milliseconds a read")
        axes.grid(alpha=0.3)
        axes.legend(frameon=False)
    figure.savefig(PLOT)


PARTS = {"real": real_reads, "simulated": simulated, "memory": memory, "plot": plot}


if __name__ == "__main__":
    run_parts(PARTS, __doc__)
