"""`pairalign explain`."""

import os
import shutil
import sys
from itertools import islice
from typing import Any

import click

from pairalign.aligner import Aligner
from pairalign.aligner.columns import ScoredRows, score_rows
from pairalign.aligner.optima import count_optimal, optimal_alignments
from pairalign.aligner.tables import DIRECTIONS, table
from pairalign.cli.columns import column_flags
from pairalign.cli.flags import Count, Name
from pairalign.cli.inputs import check_one_pipe
from pairalign.cli.options import Choices, aligner_options
from pairalign.cli.plot import PICTURE_FORMATS, picture_format
from pairalign.cli.progress import Progress
from pairalign.cli.teaching import is_typed, print_lines, sequence_from
from pairalign.errors import InputError
from pairalign.files.output import open_output
from pairalign.sequences import Record
from pairalign.teaching.course.inputs import read_pair
from pairalign.teaching.explain import page, text
from pairalign.teaching.explain.explanation import Explanation

_EXAMPLES = """\b
Examples:
  pairalign explain GATTACA GATCA
  pairalign explain kitten sitting --preset edit -o steps.html
  pairalign explain two-proteins.fa --mode local -o table.png
  pairalign explain GATTACA GATCA --layers
  pairalign explain --rows GATTACA GA-T-CA
"""
_AS_GAPS = str.maketrans("_.", "--")
_USUAL_OPTIMA = 4


@click.command(epilog=_EXAMPLES, no_args_is_help=True)
@click.argument("x", required=False)
@click.argument("y", required=False)
@click.option(
    "-o",
    "--output",
    metavar="FILE",
    help="Write a figure (.png, .svg, .pdf), or a page on which to step through it (.html).",
)
@click.option(
    "--by", type=Name(DIRECTIONS), default="prefixes", help="What cells compare. Default: prefixes."
)
@click.option(
    "--rows",
    nargs=2,
    metavar="ROW ROW",
    help="Compare your own alignment, with - for gaps. X and Y may then be left out.",
)
@click.option(
    "--optima",
    type=Count(),
    metavar="N",
    help=f"Print up to N optimal alignments. Default: {_USUAL_OPTIMA}, or 1 for a large table.",
)
@click.option("--whole", is_flag=True, help="Print all of a large table, and not only a corner.")
@click.option(
    "--layers",
    is_flag=True,
    help="Show Gotoh's three layers: what ends in a pair, a deletion and an insertion.",
)
@aligner_options(without=("min_score", "max_distance", "heuristic", "threads"))
@column_flags(files=2)
def explain(
    x: str | None,
    y: str | None,
    output: str | None,
    by: str,
    rows: tuple[str, str] | None,
    optima: int | None,
    whole: bool,
    layers: bool,
    **options: Any,
) -> None:
    """Show why an alignment is the best.

    Gives the table with the path marked, the number of optimal alignments, and what each column
    earns or costs. X (the target) and Y (the query) are letters, or files of one sequence each;
    or X alone is a file of two.
    """
    choices = Choices(**options)
    format = None if output in (None, "-") else picture_format(output, (*PICTURE_FORMATS, "html"))
    if format and (optima or whole):
        raise click.UsageError("--optima and --whole shape the printed view; leave them or -o out")
    if rows and (choices.min_overlap or choices.strand not in (None, "forward")):
        raise click.UsageError("--rows are scored as they stand: leave out --strand, --min-overlap")
    pair, files = _sequences(x, y, rows)
    aligner = choices.aligner(pair)
    own = _own_rows(rows, pair, aligner) if rows else None
    if format is None:
        small = max(len(record.sequence) for record in pair) < text.MAX_WHOLE_SIDE
        explained = _work_out(
            pair, aligner, by, own, optima or (_USUAL_OPTIMA if small else 1), layers
        )
        width = shutil.get_terminal_size().columns if sys.stdout.isatty() else None
        print_lines(text.explanation_lines(explained, width, whole=whole))
        return
    if format == "html":
        page.check_size(pair[0].sequence, pair[1].sequence, layers)
    with open_output(output, inputs=[*files, *choices.files], binary=True) as file:
        explained = _work_out(pair, aligner, by, own, 1, layers)
        if format == "html":
            file.write(page.page(explained).encode())
        else:
            from pairalign.jobs.plots.saving import save
            from pairalign.teaching.explain.figure import draw_table

            save(draw_table(explained), file, format)


def _sequences(
    x: str | None, y: str | None, rows: tuple[str, str] | None
) -> tuple[tuple[Record, Record], list[str]]:
    """The pair, and the files that it came from."""
    if x is None:
        if rows is None:
            raise click.UsageError("give two sequences, as in: pairalign explain GATTACA GATCA")
        target, query = (row.translate(_AS_GAPS).replace("-", "") for row in rows)
        return (Record("target", "", target), Record("query", "", query)), []
    if y is None:
        if is_typed(x) and not os.path.exists(x):
            raise click.UsageError("give a second sequence, or a file that holds two")
        return read_pair(x), [x]
    check_one_pipe(x, y)
    files = [name for name in (x, y) if not is_typed(name)]
    return (sequence_from(x, "target"), sequence_from(y, "query")), files


def _own_rows(rows: tuple[str, str], pair: tuple[Record, Record], aligner: Aligner) -> ScoredRows:
    mode = aligner.options.mode
    top, bottom = (row.translate(_AS_GAPS) for row in rows)
    own = score_rows(top, bottom, aligner.scoring, mode=mode)
    for role, spelt, record in ("target", own.target, pair[0]), ("query", own.query, pair[1]):
        mine, given = spelt.upper(), record.sequence.upper()
        fits = mine in given if mode == "local" else mode == "extend" and given.startswith(mine)
        if mine != given and not fits:
            part = "a part of " if mode == "local" else "the start of " if mode == "extend" else ""
            raise InputError(f"without its gaps, the {role} row of --rows is not {part}the {role}")
    return own


def _work_out(
    pair: tuple[Record, Record],
    aligner: Aligner,
    by: str,
    own: ScoredRows | None,
    optima: int,
    layers: bool,
) -> Explanation:
    problem, options = (*pair, aligner.scoring), vars(aligner.options)
    with Progress("Filling the table", "cells") as progress:
        filled = table(*problem, by=by, monitor=progress, **options)
    with Progress("Counting optima", "cells") as progress:
        count = count_optimal(*problem, monitor=progress, **options)
    listed = min(optima, count)
    others = islice(optimal_alignments(*problem, **options), 1, listed) if listed > 1 else ()
    return Explanation(filled, count, tuple(others), own, filled.layers if layers else None)
