"""The exercises with other scorings: `least`, `global`, `local` and `overlap`."""

from collections.abc import Iterator

import click

from pairalign.cli.flags import Count
from pairalign.cli.teaching import print_lines, sequence_from
from pairalign.sequences import Record
from pairalign.teaching.course import least as least_exercise
from pairalign.teaching.course import overlap as overlap_exercise
from pairalign.teaching.course import scores
from pairalign.teaching.explain.explanation import one_of
from pairalign.teaching.explain.text import MOVES_KEY, grid_lines, move_marks, row_lines


@click.command()
@click.argument("source", metavar="[IN]", default="-")
def least(source: str) -> None:
    """The lexicographically least optimal alignment.

    Reads from standard input, or from IN: the two lengths, the gap and mismatch costs, and X and
    Y. Prints the cost, gapped X and gapped Y, with _ for a gap.
    """
    click.echo(least_exercise.solve(source), nl=False)


@click.command("global")
@click.argument("x")
@click.argument("y")
def global_(x: str, y: str) -> None:
    """Global alignment with scores (Needleman-Wunsch).

    A match scores 1, a mismatch -1 and a gap -1. Prints the table of best scores, the table of
    moves and the alignment. X and Y are letters, or files of one sequence each.
    """
    print_lines(_lines(scores.solve(*_pair(x, y), "global")))


@click.command()
@click.argument("x")
@click.argument("y")
@click.option("--top", type=Count(), metavar="K", help="The K best that share no aligned pair.")
def local(x: str, y: str, top: int | None) -> None:
    """Local alignment with scores (Smith-Waterman).

    A match scores 1, a mismatch -1 and a gap -1. Prints the table of best scores, the table of
    moves and the alignment. X and Y are letters, or files of one sequence each.
    """
    print_lines(_lines(scores.solve(*_pair(x, y), "local", top)))


@click.command()
@click.argument("x")
@click.argument("y")
@click.option(
    "--min-length",
    type=Count(least=0),
    default=1,
    metavar="N",
    help="The fewest letters of Y in the overlap. Default: 1.",
)
def overlap(x: str, y: str, min_length: int) -> None:
    """Lay the end of read X over the start of read Y.

    A transition (A-G or C-T) costs 2, another mismatch 4 and a gap 8. Prints the table of
    prefixes, tab-separated, and the two reads. X and Y are letters, or files of one sequence each.
    """
    print_lines(overlap_exercise.lines(overlap_exercise.solve(*_pair(x, y), min_length)))


def _pair(x: str, y: str) -> tuple[Record, Record]:
    return sequence_from(x, "X"), sequence_from(y, "Y")


def _lines(solution: scores.Solution) -> Iterator[str]:
    table, count, alignments = solution
    yield "Best scores, with the path in brackets"
    yield from grid_lines(table, table.scores)
    yield ""
    yield f"Moves: {MOVES_KEY}"
    yield from grid_lines(table, table.moves, move_marks)
    for rank, found in enumerate(alignments):
        where = (
            f"X[{found.target_start}:{found.target_end}] with "
            f"Y[{found.query_start}:{found.query_end}]"
        )
        yield ""
        yield f"Score = {found.score}, {where}" + ("" if rank else f", {one_of(count)}")
        yield from row_lines(found)
