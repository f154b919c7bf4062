"""What changed in each of many genomes, which have runs of N and missing ends."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks import commands
from benchmarks.inputs import public, real
from benchmarks.rows import Row

_SPIKE_614 = 23403


def _files(copies: int) -> tuple[Path, Path, Path]:
    genomes = commands.fasta(
        f"genomes-{copies}.fa", lambda: real("viruses/sequences.fasta.gz") * copies
    )
    return public("viruses/reference.fasta"), genomes, public("viruses/genemap.gff")


def _from_table(path: Path) -> Iterator[str]:
    """The genomes that have G at one well-known position."""
    with path.open() as file:
        for sample, kind, position, _, observed, *_ in (line.split("\t") for line in file):
            if (kind, position, observed) == ("substitution", str(_SPIKE_614), "G"):
                yield sample


def _from_sam(path: Path) -> Iterator[str]:
    import pysam

    with pysam.AlignmentFile(path) as file:
        for read in file:
            row, column = read.reference_start, 0
            for operation, length in read.cigartuples or ():
                if operation == pysam.CMATCH and row < _SPIKE_614 <= row + length:
                    if read.query_sequence[column + _SPIKE_614 - 1 - row] == "G":
                        yield read.query_name
                    break
                row += length * (operation in (pysam.CMATCH, pysam.CDEL))
                column += length * (operation in (pysam.CMATCH, pysam.CINS, pysam.CSOFT_CLIP))


def rows(quick: bool) -> Iterator[Row]:
    copies = 5 if quick else 100
    arguments = ["compare", "{0}", "{1}", "--annotation={2}", "--format=tsv"]
    minimap2 = partial(
        commands.command, "minimap2", ["-t1", "-a", "-x", "asm20", "{0}", "{1}"], _from_sam
    )
    yield Row(
        f"whole command: {71 * copies:,} SARS-CoV-2 genomes, to changes and protein effects",
        1,
        partial(_files, copies),
        partial(commands.pairalign, arguments, _from_table),
        {"minimap2 (inexact)": minimap2},
    )
