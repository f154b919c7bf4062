"""Writing comparisons. Each format is a module whose `render` yields the text in pieces."""

from collections.abc import Iterable
from importlib import import_module
from typing import IO

from pairalign.comparison.reference import Reference
from pairalign.comparison.result import Comparison

FORMATS = {
    "text": ".txt",
    "tsv": ".tsv .tab",
    "json": ".json .jsonl .ndjson",
    "vcf": ".vcf",
    "fasta": ".fa .fasta .afa .fas .fna",
    "proteins": ".faa",
}
"""Each format, with the file name endings that choose it."""


def write(
    reference: Reference, comparisons: Iterable[Comparison], file: IO[str], format: str
) -> None:
    """Write each comparison as soon as the format allows."""
    for text in import_module(f"{__name__}.{format}").render(reference, comparisons):
        file.write(text)
