"""FASTA with every sample in the reference's columns, so with no insertions."""

from collections.abc import Iterable, Iterator

from pairalign.comparison.result import Comparison
from pairalign.comparison.writers import DOUBTS, LEFT_OUT, with_warnings
from pairalign.files.escape import printable, word
from pairalign.formats.writers import Context

_WIDTH = 60
_PROBLEMS = {
    "unrelated": "unrelated to the reference, and so all N",
    "inversion": "with an inversion, which is turned back",
    "junction": "with a junction, whose parts are put in the reference's order",
    **LEFT_OUT,
    **DOUBTS,
}


def render(comparisons: Iterable[Comparison], context: Context) -> Iterator[str]:
    """With several records, each that a sample touches has an entry, named `sample|record`."""
    for comparison in with_warnings(comparisons, _PROBLEMS):
        note = f" not compared: {printable(comparison.refusal)}" if comparison.refusal else ""
        if not comparison.related or not comparison.references[1:]:
            yield entry(comparison.name, comparison.in_columns, note)
            continue
        for record in (each for each in comparison.records if each.is_touched):
            yield entry(f"{comparison.name}|{record.reference.name}", record.in_columns)


def entry(name: str, letters: str, note: str = "") -> str:
    """One record."""
    lines = [letters[column : column + _WIDTH] for column in range(0, len(letters), _WIDTH)]
    return "\n".join([f">{word(name)}{note}", *lines, ""])
