"""Hints: one line on standard error, where a right answer may not be the one that was meant."""

import click


def hint(text: str) -> None:
    """Print a hint."""
    click.echo(f"Hint: {text}.", err=True)
