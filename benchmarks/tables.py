"""Markdown tables, and running the parts of a benchmark that print them."""

import argparse
from collections.abc import Callable, Mapping

from benchmarks.peers import Missing


def row(*cells: object) -> None:
    """Print a line of a table."""
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def header(*columns: str) -> None:
    """Start a table."""
    print(f"\n| {' | '.join(columns)} |\n|{'---|' * len(columns)}")


def run_parts(parts: Mapping[str, Callable[[], None]], description: str | None) -> None:
    """Those that the command line names, or all. One that lacks a program or a file is skipped."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(parts)}")
    chosen = parser.parse_args().parts or list(parts)
    if unknown := set(chosen) - parts.keys():
        parser.error(f"unknown part {unknown.pop()!r}; choose from {', '.join(parts)}")
    for name in chosen:
        try:
            parts[name]()
        except Missing as error:
            print(f"\nSkipping {name}: {error}.")
