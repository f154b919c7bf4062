"""`pairalign matrix`."""

import os
from contextlib import ExitStack
from typing import IO, Any

import click
from numpy.typing import NDArray

from pairalign.aligner import Aligner
from pairalign.cli.columns import column_flags
from pairalign.cli.dask import scheduler_option
from pairalign.cli.hints import hint_at_matrix
from pairalign.cli.inputs import Input
from pairalign.cli.options import Choices, Name, aligner_options, usage_error
from pairalign.cli.output import output_option
from pairalign.cli.plot import check_plot, picture_format
from pairalign.cli.progress import Progress, verbose_option
from pairalign.errors import InputError
from pairalign.files.escape import clipped
from pairalign.files.output import open_output
from pairalign.formats.score_matrix import MATRIX_FORMATS, matrix_format_for
from pairalign.jobs import matrix as job
from pairalign.packed import Sequences
from pairalign.sequences import named

_EXAMPLES = """\b
Examples:
  pairalign matrix family.faa --measure identity --plot family.png
  pairalign matrix genomes.fa --preset edit -o distances.phy
"""


@click.command(epilog=_EXAMPLES, no_args_is_help=True)
@click.argument("file")
@click.option(
    "--measure",
    type=Name(job.MEASURES),
    help="Distance is the cost under a preset of costs, and otherwise 1 - identity. "
    "Default: distance for costs and for PHYLIP, else score.",
)
@output_option
@click.option(
    "-f",
    "--format",
    type=Name(list(MATRIX_FORMATS)),
    help="Default: by the ending of the -o file (.phy, .npy), else tsv.",
)
@click.option("--plot", metavar="FILE", help="Draw a heat map too (PNG, SVG, PDF).")
@aligner_options()
@column_flags(files=1)
@scheduler_option
@verbose_option
def matrix(
    file: str,
    measure: str | None,
    output: str | None,
    format: str | None,
    plot: str | None,
    scheduler: str | None,
    verbose: bool,
    **options: Any,
) -> None:
    """Compare every sequence in a file with every other.

    The result is a square table in the order of FILE, with targets as rows and queries as columns.
    """
    choices, format = Choices(**options), _format(format, output)
    check_plot(plot, output)
    source = Input(file)
    kind = choices.kind(source.places())
    aligner = choices.aligner(kind)
    measure = measure or ("distance" if aligner.scoring.is_costs or format == "phylip" else "score")
    records = source.held(kind)
    if format == "phylip":
        _check_for_phylip(aligner, records, measure)
    quantity = measure
    if measure == "distance" and not aligner.scoring.is_costs:
        quantity = "distance (1 - identity)"
        click.echo("The distance is 1 - identity.", err=True)
    # Open the outputs before the work, so that a bad path fails early.
    inputs = [file, *choices.files]
    with open_output(output, inputs=inputs, binary=True) as table:
        if format == "npy" and table.isatty():
            raise click.UsageError("npy is not text; name a file with -o")
        with ExitStack() as stack:
            picture = plot and stack.enter_context(open_output(plot, inputs=inputs, binary=True))
            with Progress("Comparing", "pairs", verbose=verbose) as progress:
                values = job.matrix(
                    records, aligner, measure=measure, client=scheduler, monitor=progress
                )
            names = [named(record, "").id for record in records]
            if plot and picture:
                title = f"{clipped(os.path.basename(source.name), 50)}\n{_method(aligner)}"
                _draw(picture, picture_format(plot), values, names, title, quantity)
        MATRIX_FORMATS[format].write(table, values, names)
    if "identity" in quantity:
        hint_at_matrix(aligner, records, values, is_distance=measure == "distance")


def _format(format: str | None, output: str | None) -> str:
    try:
        return format or matrix_format_for(output)
    except InputError as error:
        raise usage_error(error) from None


def _check_for_phylip(aligner: Aligner, records: Sequences, measure: str) -> None:
    """A tree builder would take anything for distances, and silently draw a wrong tree."""
    options = aligner.options
    if measure != "distance":
        raise click.UsageError(f"PHYLIP holds distances; for the {measure} choose tsv or npy")
    if options.min_score is not None or options.max_distance is not None:
        raise click.UsageError("PHYLIP needs every distance; drop the threshold, or choose tsv")
    if not job.is_symmetric(aligner, records):
        raise click.UsageError(
            "PHYLIP needs the same distance in both directions, which this mode, strand or "
            "matrix does not promise; change it, or choose tsv"
        )


def _method(aligner: Aligner) -> str:
    mode = aligner.options.mode
    return f"{mode if isinstance(mode, str) else 'free ends'}; {clipped(str(aligner.scoring), 60)}"


def _draw(
    file: IO[bytes], format: str, values: NDArray[Any], names: list[str], title: str, quantity: str
) -> None:
    from pairalign.plots.heatmap import heat_map
    from pairalign.plots.saving import save

    is_distance = quantity.startswith("distance")
    save(
        heat_map(values, names, title, quantity.capitalize(), low_is_alike=is_distance),
        file,
        format,
    )
