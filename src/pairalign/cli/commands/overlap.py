"""`pairalign overlap`."""

from collections.abc import Generator
from contextlib import closing
from typing import Any

import click

from pairalign.alignment.batch import AlignmentBatch
from pairalign.cli.columns import column_flags
from pairalign.cli.dask import scheduler_option
from pairalign.cli.flags import Count, Name, Share
from pairalign.cli.inputs import Input
from pairalign.cli.options import Choices, aligner_options, as_usage
from pairalign.cli.output import Output, output_options
from pairalign.cli.progress import Progress, verbose_option
from pairalign.errors import InputError, tell
from pairalign.jobs import overlaps as job
from pairalign.jobs.overlaps.candidates import LONGEST_KMER
from pairalign.jobs.overlaps.verify import Criteria
from pairalign.scoring import PRESETS

_UNUSED = (
    "mode free_ends min_overlap max_distance end_gap_open end_gap_extend end_insertion end_deletion"
)
_EXAMPLES = """\b
Examples:
  pairalign overlap nanopore.fastq.gz -o overlaps.paf
  pairalign overlap hifi.fq.gz --preset dna --min-length 1000 --min-identity 0.97
  pairalign overlap illumina.fq --preset dna --min-length 40 --min-identity 0.95
"""


@click.command(epilog=_EXAMPLES, no_args_is_help=True)
@click.argument("reads")
@click.option(
    "--min-length",
    type=Count(),
    default=job.MIN_LENGTH,
    metavar="N",
    help=f"Fewest letters of each read in an overlap. Default: {job.MIN_LENGTH}.",
)
@click.option(
    "--min-identity",
    type=Share(),
    default=job.MIN_IDENTITY,
    metavar="SHARE",
    help=f"Lowest identity, from 0 to 1. Default: {job.MIN_IDENTITY}.",
)
@click.option(
    "--max-overhang",
    type=Count(least=0),
    default=job.MAX_OVERHANG,
    metavar="N",
    help=f"Most columns at an end that may look unrelated. Default: {job.MAX_OVERHANG}.",
)
@click.option("--exhaustive", is_flag=True, help="Align every pair in full: no filter, but slow.")
@click.option(
    "-k",
    type=Count(most=LONGEST_KMER),
    metavar="N",
    help=f"Length of the filter's k-mers, up to {LONGEST_KMER}. "
    "Default: from 11 up, with the size of the input.",
)
@output_options(default="paf")
@click.option(
    "--preset",
    type=Name(PRESETS),
    metavar="NAME",
    help=f"Choose dna for accurate reads. Default: none, but {job.NOISY_READS}.",
)
@aligner_options(without=["preset", "heuristic", *_UNUSED.split()])
@column_flags(files=1)
@scheduler_option
@verbose_option
def overlap(
    reads: str,
    min_length: int,
    min_identity: float,
    max_overhang: int,
    exhaustive: bool,
    k: int | None,
    output: str | None,
    format: str | None,
    scheduler: str | None,
    verbose: bool,
    **options: Any,
) -> None:
    """Find the overlaps among reads, on both strands.

    Writes one line for each pair of READS that dovetail, or of which one contains the other.
    The defaults suit noisy long reads.

    Shared k-mers choose the pairs and the region, which is then aligned exactly. That filter can
    miss overlaps that are short and noisy, or that lie in a repeat; --exhaustive does without it.
    """
    out = Output(output, format, default="paf")
    if exhaustive and k is not None:
        raise click.UsageError("-k is for the filter, which --exhaustive does without")
    choices, source = Choices(**options, usual=job.NOISY_READS), Input(reads)
    kind = choices.kind(source.places())
    if kind.name == "protein":
        raise InputError(f"{kind.witness} looks like protein, but overlaps are for DNA and RNA")
    aligner = choices.aligner(kind, mode="semiglobal", strand="both")
    with as_usage():
        job.check_aligner(aligner)

    criteria = Criteria(min_length, min_identity, max_overhang)

    def results() -> Generator[AlignmentBatch, None, None]:
        progress, count = Progress("Overlapping", "pairs", verbose=verbose), 0
        overlaps = job.overlap_batches(
            source.records(kind), aligner, criteria, exhaustive, k, scheduler, progress
        )
        with progress, closing(overlaps):
            for found in progress.making_way(overlaps, out.is_terminal):
                count += len(found)
                yield found
        tell(_summary(count, source, min_length))

    with closing(results()) as stream:
        out.write(stream, inputs=[reads, *choices.files])


def _summary(count: int, source: Input, min_length: int) -> str:
    summary = f"Overlaps found among {source.count:,} reads: {count:,}."
    longest = max(len(read.sequence) for read in source.sample)
    if count or longest >= min_length:
        return summary
    return (
        f"{summary} The first reads are shorter than --min-length {min_length}; "
        f"for short reads try --preset dna --min-length {max(longest // 4, 1)} --min-identity 0.95"
    )
