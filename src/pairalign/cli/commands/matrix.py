"""`pairalign matrix`."""

import os
from contextlib import ExitStack, closing
from typing import Any

import click

from pairalign.aligner import Aligner
from pairalign.cli.columns import column_flags
from pairalign.cli.dask import scheduler_option
from pairalign.cli.flags import Name, Share
from pairalign.cli.hints import hint_at_matrix, hint_at_strands
from pairalign.cli.inputs import Input
from pairalign.cli.options import Choices, aligner_options
from pairalign.cli.output import Output, output_options
from pairalign.cli.plot import check_plot, open_picture
from pairalign.cli.progress import Progress, verbose_option
from pairalign.errors import hint, tell
from pairalign.files.escape import clipped
from pairalign.files.output import open_output
from pairalign.formats.writers import Context, write_as
from pairalign.formats.writers.register import MATRIX, SIMILAR_PAIRS
from pairalign.jobs import matrix as job
from pairalign.jobs.identities import IDENTITIES, is_symmetric, similar_blocks
from pairalign.packed import Sequences
from pairalign.sequences import named

_EXAMPLES = """\b
Examples:
  pairalign matrix family.faa --measure identity --plot family.png
  pairalign matrix genomes.fa --preset edit -o distances.phy
  pairalign matrix 16s.fa --min-identity 0.97 -o pairs.tsv
"""


@click.command(epilog=_EXAMPLES, no_args_is_help=True)
@click.argument("file")
@click.option(
    "--measure",
    type=Name(job.MEASURES),
    help="Inner-identity leaves end gaps out. Distance is the cost under a preset of costs, "
    "and otherwise 1 - identity. Default: inner-identity with --min-identity, distance for costs "
    "and for PHYLIP, else score.",
)
@click.option(
    "--min-identity",
    type=Share(),
    metavar="SHARE",
    help="List the pairs at least this alike, from 0 to 1, instead of the square table.",
)
@output_options(MATRIX)
@click.option("--plot", metavar="FILE", help="Draw a heat map too (PNG, SVG, PDF).")
@click.option(
    "--order", type=Name(["file", "likeness"]), help="Of the heat map's rows. Default: file."
)
@aligner_options()
@column_flags(files=1)
@scheduler_option
@verbose_option
def matrix(
    file: str,
    measure: str | None,
    min_identity: float | None,
    output: str | None,
    format: str | None,
    plot: str | None,
    order: str | None,
    scheduler: str | None,
    verbose: bool,
    **options: Any,
) -> None:
    """Compare every sequence in a file with every other.

    The result is a square table in the order of FILE, with targets as rows and queries as columns.
    """
    choices, format = Choices(**options), Output(output, format, MATRIX).format
    check_plot(plot, output)
    if order and not plot:
        raise click.UsageError("--order arranges the heat map; add --plot FILE")
    if min_identity is not None:
        measure = _measure_for_pairs(measure, format, plot)
    source = Input(file)
    kind = choices.kind(source.places())
    aligner = choices.aligner(kind)
    measure = measure or ("distance" if aligner.scoring.is_costs or format == "phylip" else "score")
    records = source.held(kind)
    names, inputs = [named(record, "").id for record in records], [file, *choices.files]
    if kind.name == "dna":
        hint_at_strands(aligner, records)
    if measure in IDENTITIES:
        _hint_at_end_gaps(aligner, records, measure)
    if min_identity is not None:
        progress = Progress("Comparing", "pairs", verbose=verbose)
        parts = similar_blocks(aligner, records, measure, min_identity, scheduler, progress)
        with open_output(output, inputs=inputs, binary=True) as table, progress, closing(parts):
            shown = progress.making_way(parts, table.isatty())
            write_as(SIMILAR_PAIRS, format, shown, table, Context(names=names))
        return
    if format == "phylip":
        _check_for_phylip(aligner, records, measure)
    quantity = "identity without end gaps" if measure == "inner-identity" else measure
    if measure == "distance" and not aligner.scoring.is_costs:
        quantity = "distance (1 - identity)"
        tell("The distance is 1 - identity.")
    # Open the outputs before the work, so that a bad path fails early.
    with open_output(output, inputs=inputs, binary=True) as table:
        if format == "npy" and table.isatty():
            raise click.UsageError("npy is not text; name a file with -o")
        with ExitStack() as stack:
            save = plot and stack.enter_context(open_picture(plot, inputs))
            with Progress("Comparing", "pairs", verbose=verbose) as progress:
                values = job.matrix(
                    records, aligner, measure=measure, client=scheduler, monitor=progress
                )
            if save:
                from pairalign.jobs.plots.heatmap import heat_map

                title = f"{clipped(os.path.basename(source.name), 50)}\n{_method(aligner)}"
                how = {"low_is_alike": measure == "distance", "by_likeness": order == "likeness"}
                save(heat_map(values, names, title, quantity.capitalize(), **how))
        write_as(MATRIX, format, values, table, Context(names=names))
    if "identity" in quantity and measure != "inner-identity":  # The job has warned of that one.
        hint_at_matrix(aligner, records, values, is_distance=measure == "distance")


def _measure_for_pairs(measure: str | None, format: str, plot: str | None) -> str:
    if measure not in (None, *IDENTITIES):
        raise click.UsageError(f"--min-identity needs --measure {' or '.join(IDENTITIES)}")
    if plot or format != "tsv":
        raise click.UsageError(
            f"{'--plot' if plot else format} needs the square table, but --min-identity gives a "
            "list of pairs; leave one of them out"
        )
    return measure or "inner-identity"


def _hint_at_end_gaps(aligner: Aligner, records: Sequences, measure: str) -> None:
    shortest, longest = records.lengths.min(), records.lengths.max()
    if aligner.options.mode != "global" or shortest >= 0.9 * longest:
        return
    uneven = f"the sequences have {shortest:,} to {longest:,} letters"
    if measure == "identity":
        hint(
            f"{uneven}, and this identity counts end gaps as differences; "
            "--measure inner-identity leaves them out"
        )
    elif aligner.scoring.end_gap_open is None:
        hint(
            f"{uneven}, and end gaps at the full penalty can spread a short one out; "
            "lower it, as with --end-gap-open 1 --end-gap-extend 1"
        )


def _check_for_phylip(aligner: Aligner, records: Sequences, measure: str) -> None:
    """A tree builder would take anything for distances, and silently draw a wrong tree."""
    options = aligner.options
    if measure != "distance":
        raise click.UsageError(f"PHYLIP holds distances; for the {measure} choose tsv or npy")
    if options.min_score is not None or options.max_distance is not None:
        raise click.UsageError("PHYLIP needs every distance; drop the threshold, or choose tsv")
    if not is_symmetric(aligner, records):
        raise click.UsageError(
            "PHYLIP needs the same distance in both directions, which this mode, strand or "
            "matrix does not promise; change it, or choose tsv"
        )


def _method(aligner: Aligner) -> str:
    mode = aligner.options.mode
    return f"{mode if isinstance(mode, str) else 'free ends'}; {clipped(str(aligner.scoring), 60)}"
