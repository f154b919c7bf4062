"""The table of ratios to the fastest peer, in Markdown: `python -m benchmarks.ratios [WORD...]`."""

import argparse
from collections.abc import Sequence

from benchmarks import tables
from benchmarks.peers import Missing
from benchmarks.race import best_times, duration, machine, race
from benchmarks.rows import Row, all_rows

HEADINGS = ["Group", "Work", "Fastest peer", "Its time", "Ours", "Ratio", "Target", "Two threads"]
SECONDS_PER_ROUND = 0.4
"""Quicker rounds are repeated to fill this."""


def measure(row: Row, rounds: int, threads: bool) -> list[str]:
    """The cells of a row, from the peer on."""
    try:
        inputs = row.inputs()
    except Missing as error:
        return [f"skipped: {error}"]
    seconds = SECONDS_PER_ROUND * rounds
    result = race(row.ours(threads=1), row.peers, inputs, rounds, row.agrees, seconds)
    if not result:
        return ["skipped: no peer is installed"]
    cells = [result.peer, duration(result.theirs), duration(result.ours), _times(result.ratio)]
    cells.append(f"{row.target}x{', missed' * (result.ratio < row.target)}" if row.target else "")
    if threads:
        both = {str(count): row.ours(threads=count) for count in (1, 2)}
        one, two = best_times(both, inputs, rounds, least_seconds=seconds).values()
        cells.append(f"{one / two:.2f}x")
    return cells


def _times(ratio: float) -> str:
    return f"{ratio:#.3g}".removesuffix(".") + "x"


def _print(cells: list[str]) -> None:
    tables.row(*cells, *[""] * (len(HEADINGS) - len(cells)))


def main(arguments: Sequence[str] | None = None) -> None:
    """Print each row as it is measured."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="a group's name, or else part of a row's")
    parser.add_argument("--quick", action="store_true", help="smaller inputs, one thread only")
    parser.add_argument(
        "--rounds", type=int, help="the usual runs of each entrant: 5, or 3 if quick"
    )
    parser.add_argument("--one-thread", action="store_true", help="leave out the last column")
    parser.add_argument("--list", action="store_true", help="name the rows, and time nothing")
    parser.add_argument("--prepare", action="store_true", help="make the files, and time nothing")
    options = parser.parse_args(arguments)
    rows = list(all_rows(options.quick))
    groups = {group for group, _ in rows}
    if words := [word.replace("_", " ") for word in options.words]:
        rows = [
            (group, row)
            for group, row in rows
            if any(word == group if word in groups else word in row.work for word in words)
        ]
    if not rows:
        parser.error("no group or row has such a name; --list shows them")
    if options.list or options.prepare:
        for group, row in rows:
            print(f"{group}: {row.work}")
            _ = options.prepare and row.inputs()
        return
    print(machine(), end="\n\n")
    _print(HEADINGS)
    print("|---|---|---|--:|--:|--:|--:|--:|")
    rounds = options.rounds or (3 if options.quick else 5)
    for group, row in rows:
        _print([group, row.work, *measure(row, rounds, not (options.quick or options.one_thread))])


if __name__ == "__main__":
    main()
