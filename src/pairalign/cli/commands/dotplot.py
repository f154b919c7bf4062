"""`pairalign dotplot`."""

from collections.abc import Sequence

import click

from pairalign.cli.alphabet import Alphabet
from pairalign.cli.columns import column_flags
from pairalign.cli.flags import Count
from pairalign.cli.inputs import Input, check_one_pipe
from pairalign.cli.plot import open_picture
from pairalign.cli.typed import typed
from pairalign.errors import InputError, tell
from pairalign.files.escape import printable
from pairalign.jobs.dot_grid import LONGEST_KMER, count_shared, make_axes, suitable_k
from pairalign.sequences import Record

_EXAMPLES = """\b
Examples:
  pairalign dotplot strain1.fa.gz strain2.fa.gz -o strains.png
  pairalign dotplot chloroplast.gb -o repeats.pdf
  pairalign dotplot --seq GATTACAGATTACA -k 3
"""

Records = tuple[str, list[Record]]
"""Those of one side, after the name of their file."""


@click.command(epilog=_EXAMPLES, no_args_is_help=True)
@click.argument("target")
@click.argument("query", required=False)
@click.option("--seq", is_flag=True, help="TARGET and QUERY are sequences, not files.")
@click.option(
    "-o",
    "--output",
    default="dotplot.png",
    metavar="FILE",
    help="The picture: PNG, SVG or PDF, by its ending. Default: dotplot.png.",
)
@click.option(
    "-k",
    "-w",
    "--word-size",
    "k",
    type=Count(1, LONGEST_KMER),
    metavar="N",
    help="Letters in a k-mer. Default: the fewest that leave few dots to chance.",
)
@column_flags(files=2)
def dotplot(target: str, query: str | None, seq: bool, output: str, k: int | None) -> None:
    """Draw the k-mers that two sequences share.

    Stretches in common show as diagonals, inversions in another colour, and repeats as lines
    beside the diagonal. Give two files, or one that holds two sequences; any other file alone is
    drawn against itself. The records of a file are laid end to end.
    """
    check_one_pipe(target, query)
    files = [] if seq else [target, query or target]
    with open_picture(output, files) as save:
        sides, kind = _typed(target, query) if seq else _read(target, query)
        for name, records in sides:
            if not any(record.sequence for record in records):
                raise InputError(f"{name} has no letters to draw")
        is_dna = kind.name != "protein"
        targets, queries = ([record.sequence for record in records] for _, records in sides)
        across, up = make_axes(targets, queries, is_dna)
        k = k or suitable_k(across, up, is_dna)
        grid = count_shared(across, up, k, is_dna)

        from pairalign.jobs.plots.dotplot import PlotSide, dot_plot

        save(dot_plot(grid, PlotSide(*sides[0], across), PlotSide(*sides[1], up)))
    tell(f"Wrote {printable(output)}, with {k}-mers.")
    if not grid.counts.any():
        remedy = "; try a smaller -k" if k > 1 else ""
        tell(f"The sequences share no {k}-mers{remedy}.")


def _typed(target: str, query: str | None) -> tuple[Sequence[Records], Alphabet]:
    first = typed(target, "target")
    second = first if query is None else typed(query, "query")
    return [("the target", [first]), ("the query", [second])], Alphabet.of(
        [("", first), ("", second)]
    )


def _read(target: str, query: str | None) -> tuple[Sequence[Records], Alphabet]:
    paths = [target] if query is None else [target, query]
    files = [Input(path, pair=query is None) for path in paths]
    kind = Alphabet.of(place for file in files for place in file.places())
    sides = [(file.name, list(file.records(kind))) for file in files]
    if query is not None:
        return sides, kind
    name, records = sides[0]
    if len(records) == 2:
        return [(f"{name}: {record.id!r}", [record]) for record in records], kind
    return sides * 2, kind
