"""Dynamic programming before alignment: `fibonacci`, `catalan` and `tourist`."""

from collections.abc import Mapping

import click

from pairalign.cli.flags import Name
from pairalign.cli.options import as_usage
from pairalign.cli.teaching import print_lines
from pairalign.teaching.course import numbers
from pairalign.teaching.course import tourist as grids


def _number_command(name: str, methods: Mapping[str, numbers.Method], text: str) -> click.Command:
    limits = ", ".join(f"{method} {limit:,}" for method, (_, limit) in methods.items())

    # Ignoring unknown options lets -3 through as N, to be refused for being negative.
    @click.command(
        name,
        help=text,
        epilog=f"The largest N by each method: {limits}.",
        context_settings={"ignore_unknown_options": True},
    )
    @click.argument("n", type=int)
    @click.option("--method", type=Name(list(methods)), help="Default: table, within its limit.")
    @click.option("--compare", is_flag=True, help="Show the calls and seconds of every method.")
    def command(n: int, method: str | None, compare: bool) -> None:
        if method and compare:
            raise click.UsageError("--compare runs every method, so leave out --method")
        with as_usage():
            if compare:
                print_lines(numbers.comparison(methods, n))
            else:
                click.echo(numbers.digits(numbers.compute(methods, n, method)))

    return command


fibonacci = _number_command(
    "fibonacci", numbers.FIBONACCI, "Fibonacci number N, exactly.\n\nF(1) = F(2) = 1."
)
catalan = _number_command(
    "catalan", numbers.CATALAN, "Catalan number N, exactly.\n\nC(0) = C(1) = 1."
)


@click.command()
@click.argument("file")
def tourist(file: str) -> None:
    """The heaviest path east and south through a grid.

    FILE holds the rows of east weights, a blank line or a -, and then the rows of south weights.
    Prints the table, the total and the path. Walking back, a tie goes north.
    """
    print_lines(grids.lines(grids.read_grid(file)))
