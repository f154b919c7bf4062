"""Aligned FASTA: every sample in the reference's columns, so without its insertions."""

from collections.abc import Iterable, Iterator

from pairalign.comparison.result import Comparison
from pairalign.files.escape import printable, word
from pairalign.formats.writers import Context

_WIDTH = 60


def render(comparisons: Iterable[Comparison], context: Context) -> Iterator[str]:
    """An unrelated or refused sample is all N."""
    for comparison in comparisons:
        note = f" not compared: {printable(comparison.refusal)}" if comparison.refusal else ""
        yield entry(comparison.name, comparison.in_columns, note)


def entry(name: str, letters: str, note: str = "") -> str:
    """One record."""
    lines = [letters[column : column + _WIDTH] for column in range(0, len(letters), _WIDTH)]
    return "\n".join([f">{word(name)}{note}", *lines, ""])
