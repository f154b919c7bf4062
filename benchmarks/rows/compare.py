"""What changed in many viral genomes, in reads, and between two bacteria."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import pairalign as pa
from benchmarks import commands
from benchmarks.inputs import public, random_dna, real, sampled_reads
from benchmarks.peers import Run
from benchmarks.rows import Row
from benchmarks.rows.real_reads import on_both_strands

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


def _reads() -> tuple[Path, Path]:
    genome = random_dna(1_000_000, 1)
    reads = partial(sampled_reads, genome, 5000, 150, 0.01)
    return (
        commands.fasta("megabase.fa", lambda: [genome]),
        commands.fasta("megabase-reads.fa", lambda: on_both_strands(reads())),
    )


def _masked() -> tuple[Path, Path]:
    """Ten runs of N, which make a twentieth of the genome."""
    [letters] = real("genomes/mpox-clade2.fa.gz")
    step = len(letters) // 10
    pieces = [letters[at : at + step] for at in range(0, len(letters), step)]
    masked = [
        piece[: step // 2]
        + "N" * len(piece[step // 2 :][: step // 20])
        + piece[step // 2 + step // 20 :]
        for piece in pieces
    ]
    return commands.fasta("mpox-masked.fa", lambda: ["".join(masked)]), commands.fasta(
        "mpox.fa", lambda: [letters]
    )


def _strains(*names: str) -> tuple[Path, ...]:
    """Uncompressed, since unpacking is neither side's work."""
    return tuple(
        commands.fasta(f"{name}.fa", partial(real, f"genomes/{name}.fasta.gz")) for name in names
    )


def _samples(path: Path) -> set[str]:
    """Those that have a line."""
    with path.open() as file:
        return {line.split("\t", 1)[0] for line in file} - {"sample"}


def _circles(copies: int, threads: int = 1) -> Run:
    """Two turns of a circle, as one sample or as two."""

    def run(circle: str) -> list[int]:
        turned = circle[3000:] + circle[:3000]
        found = pa.compare(
            circle, [turned * copies] * (2 // copies), circular=True, threads=threads
        )
        return [sum(each.copies for each in found if not each.changes)]

    return run


def _peer(preset: str) -> dict:
    arguments = ["-t1", "-cx", preset, "{0}", "{1}"]
    return {
        f"minimap2 {preset} (inexact)": partial(commands.command, "minimap2", arguments, _samples)
    }


def _same_set(ours: list[str], theirs: list[str]) -> bool:
    return set(ours) == set(theirs)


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

    def on(threads: int) -> Run:
        return commands.pairalign(arguments, _from_table, threads)

    work = "the same for 1,420, on two threads"
    yield Row(work, 1.6, partial(_files, 20), lambda threads: on(2), {"one thread": partial(on, 1)})

    ours = partial(commands.pairalign, ["compare", "{0}", "{1}", "--format=tsv"], _samples)
    yield Row("5,000 reads of 150 at 1% in 1 Mb", 0.5, _reads, ours, _peer("sr"), _same_set)
    swapped = partial(commands.pairalign, ["compare", "{1}", "{0}", "--format=tsv"], _samples)
    work = "mpox against itself, with a twentieth of the reference as N"
    yield Row(work, 0.7, _masked, ours, {"the files swapped": swapped})
    strains = partial(_strains, "S_aureus_COL", "S_aureus_USA300")
    yield Row("two strains of S. aureus", 1.5, strains, ours, _peer("asm5"))
    slices = partial(_strains, "H_pylori26695_Eslice", "H_pyloriJ99_Eslice")
    yield Row("270 kb of two strains of H. pylori", 1, slices, ours, _peer("asm20"))
    monomers = {"two monomers": partial(_circles, 1)}
    yield Row(
        "a dimer of a 10 kb circle",
        0.5,
        lambda: (random_dna(10_000, 2),),
        partial(_circles, 2),
        monomers,
    )
