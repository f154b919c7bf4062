"""Writing alignments. To add a format, write a module with a `render` and list it in `FORMATS`.

`render(alignments, context)` yields the text in pieces, as the alignments arrive.
"""

import os
from collections.abc import Iterable, Iterator
from importlib import import_module
from typing import NamedTuple

from pairalign.alignment import Alignment
from pairalign.errors import InputError, unknown
from pairalign.files.bytestream import Source
from pairalign.files.output import Destination, format_suffix, open_output
from pairalign.sequences import Record


class Format(NamedTuple):
    """An output format, rendered by the module of the same name."""

    suffixes: str
    """The file name endings that choose it."""
    shows_unaligned: bool = False
    """Whether `render` also wants the `Record` of each query that has no alignment."""


FORMATS = {
    "text": Format(".txt"),
    "json": Format(".json .jsonl .ndjson"),
    "tsv": Format(".tsv .tab .m8"),
    "fasta": Format(".fa .fasta .afa .fas .fna .faa"),
    "pair": Format(".pair .needle .water"),
    "sam": Format(".sam", shows_unaligned=True),
    "paf": Format(".paf"),
    "differences": Format(".differences .diff"),
}

_NOT_WRITTEN = {
    ".bam": "write SAM, and convert it with `samtools sort -o`",
    ".cram": "write SAM, and convert it with `samtools sort -o`",
    ".csv": "write .tsv, which spreadsheets open too",
    ".xlsx": "write .tsv, which spreadsheets open too",
    ".vcf": "the differences format lists the variants",
    ".html": "a page to step through comes from `pairalign explain`",
    **dict.fromkeys((".fastq", ".fq", ".gb", ".gbk", ".embl"), "choose .sam, .fasta or .txt"),
    **dict.fromkeys(
        (".clustal", ".maf", ".nex", ".phy", ".sto"), "write .fasta, which converts to it"
    ),
    **dict.fromkeys((".png", ".svg", ".pdf"), "pictures come from --plot or Alignment.plot"),
}
"""Names that promise a format which text would not be."""


class Context(NamedTuple):
    """What a format may need besides the alignments."""

    targets: Iterable[Record] | None = None
    color: bool = False


def format_for(destination: Destination, format: str | None = None, default: str = "text") -> str:
    """The format asked for, else the one that the destination's name suggests, else `default`."""
    if format is not None:
        if format not in FORMATS:
            raise unknown("format", format, FORMATS)
        return format
    name: object = destination
    if not isinstance(name, str | os.PathLike):
        name = getattr(name, "name", None)
    if not isinstance(name, str | os.PathLike):
        return default
    suffix = format_suffix(name)
    if suffix in _NOT_WRITTEN:
        raise InputError(f"alignments are not written as {suffix}: {_NOT_WRITTEN[suffix]}")
    return next((k for k, known in FORMATS.items() if suffix in known.suffixes.split()), default)


def write(
    alignments: Alignment | Iterable[Alignment | Record | None],
    destination: Destination = None,
    format: str | None = None,
    *,
    targets: Iterable[Record] | None = None,
    inputs: Iterable[Source] = (),
    color: bool = False,
) -> None:
    """Write alignments, as they arrive, to a path, an open file or standard output.

    `format` is `text`, `json`, `tsv`, `fasta`, `pair`, `sam`, `paf` or `differences`; by default
    the file's name decides. A path is written whole or not at all, and never if it is one of
    `inputs`. None is skipped, and a `Record` stands for a query with no alignment, which SAM
    shows as unmapped. `color` adds terminal colours to `text`.

    For SAM, keep each query's alignments together; the best becomes its primary line. The header
    lists `targets`. Without them it lists the targets that occur, so the text comes at the end.

    >>> from pairalign import align
    >>> write(align("GATTACA", "GATCA"), format="fasta")
    >target
    GATTACA
    >query
    GAT--CA
    """
    format = format_for(destination, format)
    render = import_module(f"{__name__}.{format}").render
    if alignments is None or isinstance(alignments, Alignment | Record):
        alignments = [alignments]
    if isinstance(alignments, str) or not isinstance(alignments, Iterable):
        raise InputError(f"expected alignments first, not a {type(alignments).__name__}")
    results = _checked(alignments, FORMATS[format].shows_unaligned)
    with open_output(destination, inputs=inputs) as file:
        for text in render(results, Context(targets, color)):
            file.write(text)


def _checked(results: Iterable[object], unaligned_too: bool) -> Iterator[Alignment | Record]:
    for result in results:
        if isinstance(result, Alignment):
            yield result
        elif isinstance(result, Record):
            if unaligned_too:
                yield result
        elif result is not None:
            raise InputError(f"expected alignments, but one has the type {type(result).__name__}")
