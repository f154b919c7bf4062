"""`pairalign align`."""

import os
from contextlib import closing
from itertools import chain
from typing import Any

import click

from pairalign.aligner import setup_of
from pairalign.cli.columns import column_flags
from pairalign.cli.dask import scheduler_option
from pairalign.cli.flags import Count
from pairalign.cli.hints import AlignHints
from pairalign.cli.inputs import Input, check_one_pipe
from pairalign.cli.options import Choices, aligner_options
from pairalign.cli.output import TSV_COLUMNS, Output, output_options
from pairalign.cli.plot import check_plot
from pairalign.cli.profiles import pssm_option, query_input, query_path
from pairalign.cli.progress import verbose_option
from pairalign.cli.runs import ManyPairs, OnePair
from pairalign.cli.typed import typed
from pairalign.engines.parallel.threads import Pool
from pairalign.errors import InputError, tell, warn

_EXAMPLES = f"""The columns of tsv are {TSV_COLUMNS}.

\b
Examples:
  pairalign align --seq GATTACA GATCA
  pairalign align two-proteins.fa --preset needle --plot path.png
  pairalign align targets.fa queries.fa --paired --format tsv
  pairalign align genome.fa reads.fq.gz --mode infix --strand both -o reads.sam
"""


@click.command(epilog=_EXAMPLES, no_args_is_help=True)
@click.argument("target")
@click.argument("query", required=False)
@click.option("--seq", is_flag=True, help="TARGET and QUERY are sequences, not files.")
@click.option("--paired", is_flag=True, help="Align each query with the target in its position.")
@pssm_option
@output_options()
@click.option("--plot", metavar="FILE", help="Draw one pair's path and identity (PNG, SVG, PDF).")
@click.option(
    "--top",
    type=Count(),
    metavar="K",
    help="One pair's K best local alignments that share no pair of letters, to find repeats.",
)
@aligner_options(without=())
@column_flags(files=2)
@scheduler_option
@verbose_option
def align(
    target: str,
    query: str | None,
    seq: bool,
    paired: bool,
    output: str | None,
    format: str | None,
    plot: str | None,
    top: int | None,
    scheduler: str | None,
    verbose: bool,
    **options: Any,
) -> None:
    """Align two sequences, or every query with every target.

    Give one file that holds two sequences, or a TARGET file and a QUERY file. They may be FASTA,
    FASTQ, GenBank, EMBL, SnapGene, ABI traces, CSV or bare text, compressed or not; - is standard
    input. For the changes in a clone, a trace or a genome, use `pairalign compare`.
    """
    choices, out = Choices(**options), Output(output, format)
    query = query_path(query, choices.pssm)
    if choices.pssm and (seq or paired or top):
        raise click.UsageError(
            "--pssm meets each target of a file once: leave out --seq, --paired, --top"
        )
    _check_usage(target, query, seq, paired)
    check_plot(plot, output)
    defaults = {"mode": "local"} if top else {}
    files = [*choices.files, *([] if seq else [target, query or target])]
    if seq:
        work: OnePair | ManyPairs = _literal(target, query or "", choices, defaults)
    elif query is None:
        work = _from_one_file(target, choices, defaults)
    else:
        work = _from_two_files(target, query, paired, choices, defaults)
    hints = AlignHints(work.aligner, out.format)
    pool = Pool(setup_of(work.aligner).task.threads)
    if isinstance(work, OnePair):
        if top and work.aligner.options.mode != "local":
            raise click.UsageError("--top finds local alignments, so it cannot take another mode")
        if scheduler:
            warn("one pair runs on this machine, not the cluster")
        results = work.run(top, plot, files, verbose, hints)
    elif plot or top:
        raise click.UsageError(
            f"{'--plot' if plot else '--top'} is for one pair, but these files make several"
            + ("" if plot else "; for the best targets of each query, use `pairalign search`")
        )
    else:
        results = work.run(scheduler or pool, verbose, out.is_terminal, hints)
    with closing(results):
        out.write(results, inputs=files, targets=work.references, pool=pool)
    if work.note:
        tell(work.note)
    hints.show()


def _check_usage(target: str, query: str | None, seq: bool, paired: bool) -> None:
    if seq and query is None:
        raise click.UsageError("--seq needs two sequences, as in: --seq GATTACA GATCA")
    if paired and (seq or query is None):
        raise click.UsageError("--paired needs a file of targets and a file of queries")
    if not seq:
        check_one_pipe(target, query)
    for name in filter(None, (target, query)):
        if seq and not name.isalpha() and os.path.isfile(name):
            raise click.UsageError(f"{name} is a file; leave out --seq to read it")
        if not seq and _is_like_sequence(name) and not os.path.exists(name):
            raise InputError(f"{name[:40]}: no such file. To align sequences as typed, add --seq.")


def _is_like_sequence(name: str) -> bool:
    return name.isalpha() and (name.isupper() or set(name) <= set("acgtun"))


def _literal(target: str, query: str, choices: Choices, defaults: dict[str, str]) -> OnePair:
    pair = typed(target, "target"), typed(query, "query")
    return OnePair(choices.aligner(pair, **defaults), *pair)


def _from_one_file(path: str, choices: Choices, defaults: dict[str, str]) -> OnePair:
    file = Input(path, pair=True)
    if len(file.sample) == 1:
        raise InputError(f"{file.name} has only one sequence; give a second file to align it with")
    if len(file.sample) > 2:
        raise InputError(
            f"{file.name} has more than two sequences; give a target file and a query file, "
            "or compare them all with `pairalign matrix`"
        )
    kind = choices.kind(file.places())
    aligner = choices.aligner(kind, **defaults)
    (first, target), (second, query) = file.places()
    return OnePair(aligner, target, query, (first, second))


def _from_two_files(
    target_path: str, queries: str, paired: bool, choices: Choices, defaults: dict[str, str]
) -> OnePair | ManyPairs:
    target_file, query_file = Input(target_path), query_input(queries, choices)
    kind = choices.kind(chain(target_file.places(), query_file.places()))
    aligner = choices.aligner(kind, **defaults)
    if len(target_file.sample) == len(query_file.sample) == 1:
        [(first, target)], [(second, query)] = target_file.places(), query_file.places()
        return OnePair(aligner, target, query, (first, second))
    targets = target_file.records(kind) if paired else target_file.held(kind)
    return ManyPairs(aligner, targets, query_file.records(kind), query_file)
