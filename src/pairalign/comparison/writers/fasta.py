"""Aligned FASTA: every sample in the reference's columns, so without its insertions."""

from collections.abc import Iterable, Iterator

from pairalign.comparison.reference import Reference
from pairalign.comparison.result import Comparison
from pairalign.files.escape import printable, word

_WIDTH = 60


def render(reference: Reference, comparisons: Iterable[Comparison]) -> Iterator[str]:
    """An unrelated or refused sample is all N."""
    for comparison in comparisons:
        row = comparison.in_columns
        lines = [row[column : column + _WIDTH] for column in range(0, len(row), _WIDTH)]
        note = f" not compared: {printable(comparison.refusal)}" if comparison.refusal else ""
        yield "\n".join([f">{word(comparison.name)}{note}", *lines, ""])
