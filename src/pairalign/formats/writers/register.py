"""Every output format, by kind of result. To add one, write its `render` and list it here.

`render(results, context)` yields the output in pieces, as `str` or UTF-8, as the results arrive.
"""

import os
from typing import NamedTuple

from pairalign.errors import InputError, unknown
from pairalign.files.output import Destination, format_suffix


class Format(NamedTuple):
    """One way to write a kind of result."""

    writer: str
    """The module under `pairalign` that has its `render`, or `module:function`."""
    suffixes: str
    """The file name endings that choose it."""
    takes: str = "results"
    """What the writer is given: the `results` as they come, single `alignments`, `batches` of
    them, or `whole batches`, which keep the pairs that have no alignment."""


class Kind(NamedTuple):
    """A kind of result."""

    noun: str
    formats: dict[str, Format]
    """The first is the default."""
    not_written: dict[str, str]
    """Advice for endings that promise a format which the default would not be."""


_HERE, _COMPARISON = "formats.writers.", "comparison.writers."
_SPREADSHEETS = {".csv .xlsx": "write .tsv, which spreadsheets open too"}

ALIGNMENTS = Kind(
    "an alignment",
    {
        "text": Format(_HERE + "text", ".txt", "alignments"),
        "json": Format(_HERE + "json", ".json .jsonl .ndjson", "batches"),
        "tsv": Format(_HERE + "tsv", ".tsv .tab .m8", "batches"),
        "blast6": Format(_HERE + "blast6", ".blast6 .b6 .outfmt6", "batches"),
        "fasta": Format(_HERE + "fasta", ".fa .fasta .afa .fas .fna .faa", "alignments"),
        "pair": Format(_HERE + "pair", ".pair .needle .water", "alignments"),
        "sam": Format(_HERE + "sam", ".sam", "whole batches"),
        "paf": Format(_HERE + "paf", ".paf", "batches"),
        "differences": Format(_HERE + "differences", ".differences .diff", "alignments"),
    },
    {
        ".bam .cram": "write SAM, and convert it with `samtools sort -o`",
        ".vcf": "variants come from `pairalign compare`, or from the differences format",
        ".html": "a page to step through comes from `pairalign explain`",
        ".fastq .fq .gb .gbk .embl": "choose .sam, .fasta or .txt",
        ".clustal .maf .nex .phy .sto": "write .fasta, which converts to it",
        ".png .svg .pdf": "pictures come from --plot or Alignment.plot",
    },
)
SITES = ALIGNMENTS._replace(
    formats={
        "table": Format(_HERE + "sites:table", ".tsv .tab .txt"),
        "bed": Format(_HERE + "sites:bed", ".bed", "batches"),
        **ALIGNMENTS.formats,
    }
)
PRODUCTS = Kind(
    "a product",
    {
        "table": Format(_HERE + "products:table", ".tsv .tab .txt"),
        "bed": Format(_HERE + "products:bed", ".bed"),
        "fasta": Format(_HERE + "products:fasta", ".fa .fasta .fas .fna"),
        "json": Format(_HERE + "products:json", ".json .jsonl .ndjson"),
    },
    {".sam .bam .paf .fastq .fq .gb .gbk .png .svg .pdf": "choose .tsv, .bed, .fasta or .json"},
)
MATRIX = Kind(
    "a matrix",
    {
        "tsv": Format(_HERE + "matrix:tsv", ".tsv"),
        "phylip": Format(_HERE + "matrix:phylip", ".phy .phylip .dist"),
        "npy": Format(_HERE + "matrix:npy", ".npy"),
    },
    {
        ".png .svg .pdf": "the heat map comes from --plot",
        ".npz .json .nex": "choose .tsv, .phy or .npy",
    },
)
SIMILAR_PAIRS = MATRIX._replace(formats={"tsv": Format(_HERE + "matrix:pairs", ".tsv")})
COMPARISONS = Kind(
    "a comparison",
    {
        "text": Format(_COMPARISON + "text", ".txt"),
        "tsv": Format(_COMPARISON + "tsv", ".tsv .tab"),
        "json": Format(_COMPARISON + "json", ".json .jsonl .ndjson"),
        "vcf": Format(_COMPARISON + "vcf", ".vcf"),
        "fasta": Format(_COMPARISON + "fasta", ".fa .fasta .afa .fas .fna"),
        "proteins": Format(_COMPARISON + "proteins", ".faa"),
        "summary": Format(_COMPARISON + "summary", ""),
        "html": Format(_COMPARISON + "html", ".html .htm"),
    },
    {
        ".png .svg .pdf": "pictures come from --plot",
        ".sam .bam .paf": "alignments come from `pairalign align`",
        ".bcf .gb .gff": "choose .txt, .html, .tsv, .json, .vcf, .fasta or .faa",
    },
)

BY_CLASS = {
    **{f"pairalign.{name}": ALIGNMENTS for name in ("Alignment", "AlignmentBatch", "Record")},
    "pairalign.Comparison": COMPARISONS,
    "pairalign.Product": PRODUCTS,
}
"""What `pairalign.write` takes. Classes go by name, so that none has to be imported."""


def check_holds_translated(format: str) -> None:
    """Only in some formats can an amino acid stand for three letters of a sequence."""
    if format not in (able := ("text", "json", "tsv", "blast6", "fasta")):
        raise InputError(f"{format} cannot hold translated hits; choose {', '.join(able)}")


def format_for(
    kind: Kind, destination: Destination, format: str | None = None, default: str | None = None
) -> str:
    """The format asked for, else the one that the destination's name suggests, else the default."""
    if format is not None:
        if format not in kind.formats:
            raise unknown("format", format, kind.formats)
        return format
    name: object = destination
    if not isinstance(name, str | os.PathLike):
        name = getattr(name, "name", None)
    suffix = format_suffix(name) if isinstance(name, str | os.PathLike) else ""
    for endings, advice in (_SPREADSHEETS | kind.not_written).items():
        if suffix in endings.split():
            raise InputError(f"{kind.noun} is not written as {suffix}: {advice}")
    chosen = (name for name, format in kind.formats.items() if suffix in format.suffixes.split())
    return next(chosen, default or next(iter(kind.formats)))
