"""Prints the ratio to the fastest peer for each job, scoring, mode and length, then the losses.

Each filter takes one or more values. PAIRALIGN_ISA picks the vector level.
"""

import argparse
import itertools
from collections.abc import Sequence

from benchmarks.race import Result, duration, machine, race
from benchmarks.sweep.cells import Cell, entrants, inputs, our_run, parse_cells


def measure(cell: Cell, divergence: float, rounds: int) -> Result | None:
    """Our time and the fastest peer's. A loss is measured again, as it may be noise."""
    pairs = inputs(cell, divergence)
    contest = our_run(cell), entrants(cell, pairs[0], divergence), pairs
    result = race(*contest, 2 if cell.is_long else rounds)
    return race(*contest, 2 * rounds) if result and result.ratio < 1 else result


def main(arguments: Sequence[str] | None = None) -> None:
    """Print each line as it is measured."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks.sweep", description=__doc__)
    parser.add_argument("--divergence", type=float, default=0.05, help="default: %(default)s")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--times", action="store_true", help="also print each cell's times")
    parser.add_argument("-o", "--output", help="draw the ratios in this picture")
    options, cells = parse_cells(parser, arguments)
    lengths = list(dict.fromkeys(cell.length for cell in cells))

    print(machine(), end="\n\n")
    print("| Job | Result | Scoring | Mode |", " | ".join(lengths), "|")
    print("|---" * 4 + "|--:" * len(lengths) + "|")
    results = {}
    for kind, line in itertools.groupby(cells, lambda cell: cell[:-1]):
        found = {cell: measure(cell, options.divergence, options.rounds) for cell in line}
        ratios = [f"{result.ratio:.2f}" if result else "" for result in found.values()]
        print("|", " | ".join([*kind, *ratios]), "|", flush=True)
        results |= {cell: result for cell, result in found.items() if result}
    losses = [cell for cell, result in results.items() if result.ratio < 1]
    print(f"\n{len(losses)} of {len(results)} cells are below 1.")
    for cell in results if options.times else losses:
        result = results[cell]
        times = f"{duration(result.ours)} against {duration(result.theirs)} for {result.peer}"
        print(f"- {', '.join(cell)}: {result.ratio:.2f}, {times}")
    if options.output and results:
        from benchmarks.sweep.picture import draw

        draw({cell: result.ratio for cell, result in results.items()}, options.output)


if __name__ == "__main__":
    main()
