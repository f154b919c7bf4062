"""FASTA of each sample's translation of each gene."""

from collections import Counter
from collections.abc import Iterable, Iterator

from pairalign.comparison.result import Comparison
from pairalign.comparison.writers import with_references
from pairalign.comparison.writers.fasta import entry
from pairalign.errors import InputError
from pairalign.formats.writers import Context


def render(comparisons: Iterable[Comparison], context: Context) -> Iterator[str]:
    """A record is named `sample|gene`. Genes that share a name are numbered from the second."""
    references, comparisons = with_references(comparisons)
    if not any(feature.code for each in references for feature in each.features):
        raise InputError(
            f"the reference {references[0].name!r} has no coding features, so there are no "
            "proteins to write; give its annotation"
        )
    for comparison in comparisons:
        seen: Counter[str] = Counter()
        for gene, acids in comparison.proteins:
            seen[gene] += 1
            yield entry(f"{comparison.name}|{gene}" + f"_{seen[gene]}" * (seen[gene] > 1), acids)
