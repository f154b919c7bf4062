"""`pairalign search`."""

from collections.abc import Iterator
from itertools import chain
from typing import Any

import click

from pairalign.aligner import Aligner
from pairalign.alignment import Alignment
from pairalign.cli.alphabet import Alphabet
from pairalign.cli.columns import column_flags
from pairalign.cli.dask import scheduler_option
from pairalign.cli.inputs import Input, check_one_pipe
from pairalign.cli.options import Choices, Count, aligner_options
from pairalign.cli.output import TSV_COLUMNS, Output, output_options
from pairalign.cli.profiles import pssm_option, query_input, query_path
from pairalign.cli.progress import Progress, verbose_option
from pairalign.errors import InputError
from pairalign.jobs import search as job
from pairalign.sequences import Record, named

_EXAMPLES = f"""The columns of tsv are BLAST's: {TSV_COLUMNS}.

\b
Examples:
  pairalign search proteome.faa.gz queries.fa --top 5
  pairalign search proteome.faa.gz queries.fa --top 1 --format text
  pairalign search genes.fa primers.fa --preset edit --max-distance 2
"""


@click.command(epilog=_EXAMPLES, no_args_is_help=True)
@click.argument("database")
@click.argument("queries", required=False)
@pssm_option
@click.option(
    "--top",
    type=Count(),
    default=10,
    metavar="N",
    help="Hits to keep for each query. Default: 10.",
)
@output_options("tsv")
@aligner_options()
@column_flags(files=2)
@scheduler_option
@verbose_option
def search(
    database: str,
    queries: str | None,
    top: int,
    output: str | None,
    format: str | None,
    scheduler: str | None,
    verbose: bool,
    **options: Any,
) -> None:
    """Find each query's best matches in a database.

    Every query is scored exactly against every sequence of DATABASE, which may be of any size.
    By default the mode is local (infix for a preset of costs), and DNA is tried on both strands.
    """
    choices, out = Choices(**options), Output(output, format, "tsv")
    if (queries := query_path(queries, choices.pssm)) is None:
        raise click.UsageError(
            "give a file of QUERIES after the DATABASE, or a profile with --pssm"
        )
    check_one_pipe(database, queries)
    target_file, query_file = Input(database), query_input(queries, choices)
    kind = choices.kind(chain(target_file.places(), query_file.places()))
    if kind.name == "protein" and out.format == "sam":  # The writer would say so after the search.
        raise InputError(
            f"SAM holds only nucleotides, but {kind.witness} looks like protein; "
            "choose another format"
        )
    aligner = _aligner(choices, kind)

    def results() -> Iterator[Alignment | Record]:
        held = query_file.held(kind)
        targets = target_file.records(kind)
        with Progress(
            "Searching", "pairs", verbose=verbose, total=lambda: target_file.expected * len(held)
        ) as progress:
            found = job.search(targets, held, aligner, top=top, client=scheduler, monitor=progress)
        if out.is_terminal and out.format == "tsv" and any(found):
            click.echo(f"Columns: {TSV_COLUMNS}.", err=True)
        for query, hits in zip(held, found, strict=True):
            yield from hits or (named(query, "query"),)
        if missed := found.count([]):
            click.echo(f"No hit for {missed:,} of {len(held):,} queries.", err=True)

    out.write(results(), inputs=[database, queries, *choices.files])


def _aligner(choices: Choices, kind: Alphabet) -> Aligner:
    has_strands = kind.name == "dna" and not kind.protein_chosen and not choices.pssm
    aligner = choices.aligner(kind, strand="both" if has_strands else "forward")
    if aligner.options.mode == "global" != choices.mode:
        return aligner.replace(mode=job.default_mode(aligner.scoring))
    return aligner
