"""`pairalign search`."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from typing import Any

import click

from pairalign.aligner import Aligner, setup_of
from pairalign.aligner import search as searching
from pairalign.aligner.disjoint import check_hits_per_target
from pairalign.aligner.translating import Translation
from pairalign.alignment import Alignment
from pairalign.alignment.batch import AlignmentBatch
from pairalign.alignment.hits import Hits
from pairalign.cli.alphabet import Alphabet
from pairalign.cli.columns import column_flags
from pairalign.cli.dask import scheduler_option
from pairalign.cli.flags import Count
from pairalign.cli.hints import hint_at_statistics, hint_at_ties, hint_at_top
from pairalign.cli.inputs import Input, check_one_pipe
from pairalign.cli.options import Choices, aligner_options, as_usage
from pairalign.cli.output import TSV_COLUMNS, Output, output_options
from pairalign.cli.profiles import pssm_option, query_input, query_path
from pairalign.cli.progress import Progress, verbose_option
from pairalign.cli.runs import count_proven, threshold_of
from pairalign.compiled import HAS_CORE
from pairalign.errors import InputError, hint, tell
from pairalign.files.escape import clipped
from pairalign.formats.writers.register import check_holds_translated
from pairalign.jobs import search as job
from pairalign.jobs.arguments import open_executor
from pairalign.packed import Sequences
from pairalign.scoring.translation import check_genetic_code

_SHOW_BIAS = ("text", "json")
"""The formats that give each hit's E-value, and mark those that are biased."""

_EXAMPLES = f"""The columns of tsv are {TSV_COLUMNS}.
blast6 has BLAST's twelve: the same first ten, then E-value and bit score.

\b
Examples:
  pairalign search proteome.faa.gz queries.fa --top 5
  pairalign search proteome.faa.gz queries.fa --top 1 --format text
  pairalign search proteome.faa.gz queries.fa --evalue 0.001 --format blast6
  pairalign search genome.fa gene.fa --hits-per-target 20 --evalue 1e-10
  pairalign search proteome.faa.gz contigs.fa --translate
  pairalign search proteome.faa.gz --pssm family.pssm --wildcard '*BJOUXZ'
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
    help="Targets to keep for each query. Default: 10.",
)
@click.option(
    "--hits-per-target",
    type=Count(),
    default=1,
    metavar="N",
    help="Hits in one target that share no letters of it, as for a gene's copies. Default: 1.",
)
@click.option(
    "--evalue",
    type=float,
    metavar="E",
    help="Keep only hits that chance would give at most this often, such as 0.001.",
)
@click.option(
    "--translate",
    is_flag=True,
    help="One file is DNA and the other protein: try the DNA in all six frames.",
)
@click.option(
    "--genetic-code",
    type=int,
    default=1,
    metavar="N",
    help="NCBI's number for the code of --translate, such as 2 for vertebrate mitochondria. "
    "Default: 1.",
)
@output_options(default="tsv", has_hits=True)
@aligner_options(without=())
@column_flags(files=2)
@scheduler_option
@verbose_option
def search(
    database: str,
    queries: str | None,
    top: int,
    hits_per_target: int,
    evalue: float | None,
    translate: bool,
    genetic_code: int,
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
    choices, out = Choices(**options), Output(output, format, default="tsv", has_hits=True)
    if (queries := query_path(queries, choices.pssm)) is None:
        raise click.UsageError(
            "give a file of QUERIES after the DATABASE, or a profile with --pssm"
        )
    _check_usage(choices, out, evalue, translate, genetic_code)
    check_one_pipe(database, queries)
    target_file, query_file = Input(database), query_input(queries, choices)
    if translate:
        role, target_kind, query_kind = _translated_side(choices, target_file, query_file)
        aligner = _aligner(choices, query_kind if role == "target" else target_kind)
        dna = target_file if role == "target" else query_file
        tell(f"Translating {clipped(dna.name, 200)} in six frames.")
    else:
        role = ""
        target_kind = query_kind = choices.kind(chain(target_file.places(), query_file.places()))
        _check_for_sam(out, query_kind)
        aligner = _aligner(choices, query_kind)
        if choices.pssm and query_kind.name != "protein":
            hint("a profile meets only the forward strand; search the reverse complement too")
    with as_usage():
        check_hits_per_target(hits_per_target, setup_of(aligner))
    threshold = " and ".join(
        filter(None, [threshold_of(aligner), f"--evalue {evalue:g}" if evalue else ""])
    )

    def find(held: Sequences) -> Hits:
        with as_usage():
            translation = job.translation_for(aligner, held, role or False, genetic_code)
        _check_statistics(aligner, held, translation, out.format, evalue)
        progress = Progress(
            "Searching",
            "pairs",
            verbose=verbose,
            is_exact=not choices.heuristic,
            total=lambda: target_file.expected * len(held),
        )
        with progress, open_executor(aligner, scheduler, progress) as executor:
            return searching.search(
                setup_of(aligner),
                executor,
                target_file.records(target_kind),
                held,
                top + bool(threshold),  # One more tells whether --top ended the list.
                evalue=evalue,
                translation=translation,
                hits_per_target=hits_per_target,
            )

    hits: Hits
    cut_off = 0

    def results() -> Iterator[Alignment | AlignmentBatch]:
        nonlocal hits, cut_off
        hits = find(query_file.held(query_kind))
        if threshold:
            hits, cut_off = hits.in_best_targets(top)
        if out.is_terminal and out.format == "tsv" and len(hits):
            tell(f"Columns: {TSV_COLUMNS}.")
        # Only as objects do translated hits count the letters of their DNA.
        yield from hits if translate else [hits.with_unaligned() if out.format == "sam" else hits]

    out.write(results(), inputs=[database, queries, *choices.files])
    if choices.heuristic:
        tell(count_proven(int(hits.proven.sum()), int((~hits.proven).sum()), 0))
    if missed := query_file.count - len(hits.firsts):
        tell(f"No hit for {missed:,} of {query_file.count:,} queries.")
    if cut_off:
        hint_at_top(top, threshold, cut_off)
    hint_at_ties(top, hits)
    # Without the core, fitting the statistics just for a hint would take too long.
    if out.format not in _SHOW_BIAS and (HAS_CORE or evalue or out.format == "blast6"):
        hint_at_statistics(hits, chance_too=not threshold and out.format != "blast6")


def _check_usage(
    choices: Choices, out: Output, evalue: float | None, translate: bool, genetic_code: int
) -> None:
    with as_usage():
        if evalue is not None:
            job.check_evalue(evalue)
        if translate:
            check_genetic_code(genetic_code)
            check_holds_translated(out.format)
    if genetic_code != 1 and not translate:
        raise click.UsageError("--genetic-code has no use without --translate")
    if translate and choices.pssm:
        raise click.UsageError("--translate cannot take a profile; give its sequence as a query")
    if translate and choices.strand is not None:
        raise click.UsageError("--translate tries both strands by itself; leave out --strand")


def _check_for_sam(out: Output, kind: Alphabet) -> None:
    """The writer would say the same, but only after the search."""
    if kind.name == "protein" and out.format == "sam":
        raise InputError(
            f"SAM holds only nucleotides, but {kind.witness or 'the input'} looks like protein; "
            "choose another format"
        )


def _check_statistics(
    aligner: Aligner,
    queries: Sequences,
    translation: Translation | None,
    format: str,
    evalue: float | None,
) -> None:
    """Where no E-values apply, say why; and do not start if they are needed."""
    needs = "--evalue" if evalue else "--format blast6" if format == "blast6" else ""
    shows = format in _SHOW_BIAS and aligner.options.mode == "local"
    if (needs or shows) and (
        reason := searching.why_no_statistics(setup_of(aligner), queries, translation)
    ):
        if needs:
            raise click.UsageError(f"{needs} cannot be used: {reason}")
        tell(f"No E-values: {reason}.")


def _translated_side(
    choices: Choices, targets: Input, queries: Input
) -> tuple[str, Alphabet, Alphabet]:
    """The role of the file that holds the DNA, and each file's alphabet."""
    files = targets, queries
    kinds = [Alphabet.of(file.places()) for file in files]
    # A peptide may have only letters that are bases too, so the surer DNA is the DNA.
    ranks = [(kind.name != "protein", kind.name == "dna" and kind.is_sure) for kind in kinds]
    if ranks[0] == ranks[1]:
        alike = "DNA" if ranks[0][0] else "protein"
        raise InputError(
            f"--translate needs DNA on one side and protein on the other, but {targets.name} and "
            f"{queries.name} both look like {alike}; leave it out, or check the files"
        )
    protein = ranks.index(min(ranks))
    kinds[protein] = replace(choices.kind(files[protein].places()), name="protein")
    return "target" if protein else "query", kinds[0], kinds[1]


def _aligner(choices: Choices, kind: Alphabet) -> Aligner:
    has_strands = kind.name == "dna" and not kind.protein_chosen and not choices.pssm
    aligner = choices.aligner(kind, strand="both" if has_strands else "forward")
    if aligner.options.mode == "global" != choices.mode:
        return aligner.replace(mode=job.default_mode(aligner.scoring))
    return aligner
