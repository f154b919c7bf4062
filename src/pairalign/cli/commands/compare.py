"""`pairalign compare`."""

import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, suppress
from itertools import chain
from typing import IO, Any

import click

from pairalign.cli.alphabet import Alphabet
from pairalign.cli.columns import column_flags, next_file
from pairalign.cli.dask import scheduler_option
from pairalign.cli.flags import Count, Name
from pairalign.cli.options import Choices, aligner_options, as_usage
from pairalign.cli.output import Output, output_options
from pairalign.cli.plot import check_plot, open_picture
from pairalign.cli.progress import Progress, verbose_option
from pairalign.cli.scoring import EMBOSS_PRESETS
from pairalign.comparison import MIN_QUALITY, compare_chunks, file_chunks
from pairalign.comparison.batch import Comparisons
from pairalign.comparison.groups import as_grouping
from pairalign.comparison.letters import USUAL_SCORING, check_scoring
from pairalign.comparison.reference import Reference
from pairalign.comparison.references import as_references
from pairalign.comparison.result import Comparison
from pairalign.errors import InputError, hint
from pairalign.files.output import open_output
from pairalign.formats.writers import write_as
from pairalign.formats.writers.register import COMPARISONS
from pairalign.packed import Sequences
from pairalign.scoring import PRESETS
from pairalign.scoring.translation import check_genetic_code

_EXAMPLES = """\b
Examples:
  pairalign compare plasmid.gb clones.fa --plot clones.png
  pairalign compare constructs.gb plate/*.ab1 --group '(.*)_[FR]' -o report.html
  pairalign compare plasmid.dna assemblies.fa --whole -f summary
  pairalign compare virus.fa genomes.fa.gz --annotation genes.gff -o changes.tsv
"""

_UNUSED = (
    "mode free_ends min_overlap ties strand min_score max_distance end_gap_open end_gap_extend"
    " insertion deletion end_insertion end_deletion"
)


@click.command(epilog=_EXAMPLES, no_args_is_help=True)
@click.argument("reference")
@click.argument("samples", nargs=-1, required=True)
@click.option(
    "--annotation",
    metavar="FILE",
    help="Features as GFF3, GTF, GenBank, EMBL or SnapGene, instead of the reference's own.",
)
@click.option(
    "--circular/--linear",
    default=None,
    help="The reference's shape. Default: as its file says, else linear.",
)
@click.option(
    "--whole/--partial",
    default=None,
    help="Whether a sample is the complete molecule, so that what it lacks is a deletion. "
    "Default: whole if its own file says that it is circular.",
)
@click.option(
    "--group",
    metavar="HOW",
    help="Make one sample of many reads, traces or contigs: by file, by folder, or by the first "
    "capture of a regular expression, in the name of a record or else of its file.",
)
@click.option(
    "--genetic-code",
    type=int,
    metavar="N",
    help="NCBI's number for the code of every gene. Default: as the annotation says, else 1.",
)
@click.option(
    "--min-quality",
    type=Count(0, 93),
    default=MIN_QUALITY,
    metavar="Q",
    help=f"In traces and FASTQ, letters below this count as missing. Default: {MIN_QUALITY}.",
)
@output_options(COMPARISONS)
@click.option("--plot", metavar="FILE", help="Draw the samples along the reference: PNG, SVG, PDF.")
@column_flags(files=2)
@click.option(
    "--preset",
    type=Name([*PRESETS, *EMBOSS_PRESETS]),
    metavar="NAME",
    help="A scoring by name, such as dna, in place of the default.",
)
@aligner_options(without=["preset", "heuristic", *_UNUSED.split()])
@scheduler_option
@verbose_option
def compare(
    reference: str,
    samples: tuple[str, ...],
    annotation: str | None,
    circular: bool | None,
    whole: bool | None,
    group: str | None,
    genetic_code: int | None,
    min_quality: int,
    output: str | None,
    format: str | None,
    plot: str | None,
    scheduler: str | None,
    verbose: bool,
    **options: Any,
) -> None:
    """List what changed in clones, traces or genomes.

    Each sequence in the SAMPLES files is aligned with REFERENCE, on whichever record and strand
    fit. It may cover only a part, start anywhere on a circle, and be rearranged. If the reference
    has features, each change names them and its effect on the protein.

    The default scoring is match 2, mismatch -4, gaps min(4 + 2k, 24 + k), and 0 for N.
    """
    choices, format = (
        Choices(**options, usual=USUAL_SCORING),
        Output(output, format, COMPARISONS).format,
    )
    inputs = [reference, *samples, *filter(None, [annotation]), *choices.files]
    if inputs.count("-") > 1:
        raise click.UsageError("standard input can be only one of the files")
    check_plot(plot, output)
    aligner = choices.aligner(Alphabet.of([], "dna"))
    with as_usage():
        check_scoring(aligner.scoring)
        grouping = None if group is None else as_grouping(group)
        if genetic_code is not None:
            check_genetic_code(genetic_code)
    files = _Files(samples)
    with ExitStack() as stack:
        # The picture is finished last, so that it is not left behind if the table fails.
        save = stack.enter_context(open_picture(plot, inputs)) if plot else None
        file = stack.enter_context(open_output(output, inputs=inputs))
        source = reference if reference == "-" else _Path(reference)
        held = as_references(source, annotation, circular, min_quality, genetic_code, next_file)
        if any(each.features for each in held):
            _check_proteins(held)
        progress = stack.enter_context(
            Progress("Comparing", "samples", verbose=verbose, total=files.expected)
        )
        stream = compare_chunks(
            held, files, aligner, min_quality, whole, grouping, scheduler, progress
        )
        refused: list[str] = []
        blocks = _noting_refusals(stack.enter_context(closing(stream)), refused)
        blocks = progress.making_way(blocks, output in (None, "-") and sys.stdout.isatty())
        found = chain.from_iterable(blocks)
        if save:
            _write_and_draw(held, found, file, format, save)
        else:
            write_as(COMPARISONS, format, blocks if format == "tsv" else found, file)
    if refused:
        others = f" and {len(refused) - 1:,} more" if refused[1:] else ""
        raise InputError(f"{refused[0]!r}{others} could not be compared; the others were")


def _noting_refusals(blocks: Iterable[Comparisons], names: list[str]) -> Iterator[Comparisons]:
    for block in blocks:
        names += [sample.name for sample in block.samples if sample.reads[0].refusal]
        yield block


def _write_and_draw(
    references: Sequence[Reference],
    found: Iterable[Comparison],
    file: IO[str],
    format: str,
    save: Callable[[Any], None],
) -> None:
    from pairalign.comparison.plot import Track, draw

    def noted(comparison: Comparison) -> Comparison:
        tracks.extend(Track.all_of(comparison))
        return comparison

    tracks: list[Track] = []
    found = map(noted, found)
    with suppress(BrokenPipeError):
        write_as(COMPARISONS, format, found, file)
        file.flush()
    deque(found, 0)  # The picture is still wanted when a pipe has closed early.
    save(draw(references, tracks))


class _Path:
    """A name that is never taken for a sequence. Importing `pathlib` would slow every start."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __fspath__(self) -> str:
        return self._name


class _Files:
    """The chunks of all the files, each opened in its turn."""

    def __init__(self, paths: tuple[str, ...]) -> None:
        self._paths = paths
        self._count, self._share = 0, 0.0

    def __iter__(self) -> Iterator[Sequences]:
        for before, path in enumerate(self._paths):
            file = next_file(path)
            for chunk in file_chunks(file):
                self._count += len(chunk)
                self._share = (
                    (before + file.share_read) / len(self._paths) if file.share_read else 0
                )
                yield chunk

    def expected(self) -> float:
        """About how many samples there are, or 0 if there is no telling."""
        return self._count / self._share if self._share else 0


def _check_proteins(references: Sequence[Reference]) -> None:
    """A wrong frame, code or intron in the annotation would make its protein changes wrong."""
    from pairalign.comparison.features import Annotator

    genes = (gene for reference in references for gene in Annotator.of(reference).genes)
    stops = [(gene.name, gene.early_stop) for gene in genes if gene.early_stop]
    if stops:
        others = f" (so do {len(stops) - 1:,} more)" if stops[1:] else ""
        hint(
            f"in the reference itself, {stops[0][0]!r} has a stop at amino acid {stops[0][1]:,}"
            f"{others}; check its positions and genetic code before you trust its protein changes"
        )
