"""Edit distance with mismatch 1 and gap 2: three methods, their timings, and the pipe."""

import sys
from collections.abc import Callable

import click

from pairalign.cli.plot import open_picture, picture_format
from pairalign.engines import NO_CORE, has_core
from pairalign.errors import InputError, tell
from pairalign.files.bytestream import source_name
from pairalign.files.output import open_output
from pairalign.teaching.course import edit_distance as methods
from pairalign.teaching.course import effort, pipe, timing
from pairalign.teaching.course.edit_distance import Opt, listing, solve, trace
from pairalign.teaching.course.inputs import about, read_pair

_source = click.argument("source", metavar="IN")
_piped = click.argument("source", metavar="[IN]", default="-")
_output = click.argument("output", metavar="[OUT]", default="-")


def _read(source: str, check: Callable[[str, str], None] | None = None) -> tuple[str, str]:
    x, y = (record.sequence for record in read_pair(source))
    if check:
        with about(source_name(source)):
            check(x, y)
    return x, y


def _write(method: Callable[[str, str], Opt], x: str, y: str, source: str, output: str) -> None:
    with open_output(output, inputs=[source]) as file:
        file.write(listing("Edit Distance", solve(method, x, y)))


@click.command()
@_source
@_output
@click.option("--memo", is_flag=True, help="Remember each answer.")
def recursive(source: str, output: str, memo: bool) -> None:
    """Edit distance by recursion on suffixes.

    IN holds two sequences. A mismatch costs 1 and a gap 2. The distance and the alignment go to
    OUT, or else to standard output. Without --memo it can manage about 11 letters each.
    """
    x, y = _read(source, effort.check_memoised if memo else effort.check_recursive)
    _write(methods.memoised if memo else methods.recursive, x, y, source, output)


@click.command()
@_source
@_output
def dynamic(source: str, output: str) -> None:
    """Edit distance by filling a table bottom-up.

    IN holds two sequences. A mismatch costs 1 and a gap 2. The distance and the alignment go to
    OUT, or else to standard output.
    """
    x, y = _read(source, effort.check_table)
    _write(methods.dynamic, x, y, source, output)


@click.command()
@click.argument("files", metavar="[FILE]...", nargs=-1)
@click.option("-o", "--output", metavar="FIGURE", required=True, help="A .png, .svg or .pdf.")
@click.option(
    "--max-seconds",
    type=float,
    default=2,
    metavar="S",
    help="A method stops where one run would take longer. Default: 2.",
)
def plot(files: tuple[str, ...], output: str, max_seconds: float) -> None:
    """Time the methods, and plot seconds against M + N.

    Each FILE holds two sequences. With none, it makes up inputs of growing size. The timings are
    also printed, tab-separated.
    """
    if not max_seconds > 0:
        raise click.UsageError(f"--max-seconds must be a number above 0, not {max_seconds}")
    picture_format(output)
    pairs = [_read(file) for file in files] or timing.made_up_pairs()
    if not has_core():
        tell(f"There will be no curve for the vector core: {NO_CORE}.")
    with open_picture(output, files) as save:
        timings: list[timing.Timing] = []
        for found in timing.measure(pairs, max_seconds):
            if not timings:
                click.echo("method\tM + N\tseconds")
            click.echo(f"{found.method}\t{found.letters}\t{found.seconds:.6f}")
            timings.append(found)
        if not timings:
            raise InputError(
                f"no method would finish within {max_seconds:g} s; "
                "give shorter sequences, or raise --max-seconds"
            )
        from pairalign.teaching.course.timing_plot import draw_timings

        save(draw_timings(timings, timing.METHODS))


@click.command()
@_piped
def edit_distance(source: str) -> None:
    """First stage of the pipe: print the table.

    Reads two sequences from standard input, or from IN. Prints them, the size of their table of
    suffixes, and the table. A mismatch costs 1 and a gap 2.

    \b
      pairalign course edit-distance < IN | pairalign course alignment
    """
    sys.stdout.writelines(pipe.table_lines(*_read(source, effort.check_table)))


@click.command()
@_piped
def alignment(source: str) -> None:
    """Second stage: recover the alignment from the table.

    Reads what `edit-distance` prints from standard input, or from IN, and checks it. On a tie, a
    gap comes before a pair of letters.
    """
    x, y, opt = pipe.read_table(source)
    click.echo(listing("Edit distance", list(trace(x, y, opt.item, gap_first=True))), nl=False)
