"""Writing alignments. To add a format, write a module with a `render` and list it in `FORMATS`.

`render(results, context)` yields the text in pieces, as `str` or UTF-8, as the results arrive.
"""

import io
import os
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing
from importlib import import_module
from itertools import groupby
from typing import IO, Any, NamedTuple, TypeVar

from pairalign.alignment import Alignment
from pairalign.alignment.batch import AlignmentBatch
from pairalign.alignment.translated import TranslatedHit
from pairalign.errors import InputError, unknown
from pairalign.files.bytestream import Source
from pairalign.files.output import Destination, format_by_ending, open_output
from pairalign.formats.writers.batches import as_alignments, as_batches
from pairalign.parallel.threads import Pool, Threads
from pairalign.sequences import Record, SequenceLike

Item = TypeVar("Item")
Text = TypeVar("Text")

_WORTH_FLUSHING = 1 << 14
"""Bytes."""
_WORTH_A_THREAD = 256
"""Rows."""


class Format(NamedTuple):
    """An output format, rendered by the module of the same name."""

    suffixes: str
    """The file name endings that choose it."""
    takes_batches: bool = False
    """Whether `render` joins columns of `AlignmentBatch`es, or lays out each `Alignment`."""
    shows_unaligned: bool = False
    """Whether its batches keep the pairs that have no alignment."""


FORMATS = {
    "text": Format(".txt"),
    "json": Format(".json .jsonl .ndjson", takes_batches=True),
    "tsv": Format(".tsv .tab .m8", takes_batches=True),
    "blast6": Format(".blast6 .b6 .outfmt6", takes_batches=True),
    "fasta": Format(".fa .fasta .afa .fas .fna .faa"),
    "pair": Format(".pair .needle .water"),
    "sam": Format(".sam", takes_batches=True, shows_unaligned=True),
    "paf": Format(".paf", takes_batches=True),
    "differences": Format(".differences .diff"),
}

TRANSLATED_FORMATS = ("text", "json", "tsv", "blast6", "fasta")
"""Those in which an amino acid can stand for three letters of a sequence."""

_NOT_WRITTEN = {
    ".bam .cram": "write SAM, and convert it with `samtools sort -o`",
    ".vcf": "variants come from `pairalign compare`, or from the differences format",
    ".html": "a page to step through comes from `pairalign explain`",
    ".fastq .fq .gb .gbk .embl": "choose .sam, .fasta or .txt",
    ".clustal .maf .nex .phy .sto": "write .fasta, which converts to it",
    ".png .svg .pdf": "pictures come from --plot or Alignment.plot",
}
"""Names that promise a format which text would not be."""


class Context(NamedTuple):
    """What a format may need besides the alignments."""

    targets: Iterable[SequenceLike] | None = None
    color: bool = False
    cigar_m: bool = False
    pool: Pool | None = None
    """The threads of the job whose results these are."""

    def map(
        self, lay_out: Callable[[Item], Text], items: Iterable[Item], rows: Callable[[Item], int]
    ) -> Generator[Text, None, None]:
        """The text of each item in turn. Small ones are not queued, so that they appear at once."""
        for is_large, run in groupby(items, lambda item: rows(item) >= _WORTH_A_THREAD):
            if not is_large or self.pool is None:
                yield from map(lay_out, run)
                continue
            with closing(Threads(self.pool).map(lambda item, _: lay_out(item), run)) as results:
                yield from (text for _, text in results)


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
    endings = {each: known.suffixes for each, known in FORMATS.items()}
    return format_by_ending(os.fsdecode(name), endings, _NOT_WRITTEN, "an alignment") or default


def write(
    alignments: Alignment | AlignmentBatch | Iterable[Alignment | AlignmentBatch | Record | None],
    destination: Destination = None,
    format: str | None = None,
    *,
    targets: Iterable[SequenceLike] | None = None,
    inputs: Iterable[Source] = (),
    color: bool = False,
    cigar_m: bool = False,
) -> None:
    """Write alignments or batches, as they arrive, to a path, an open file or standard output.

    `format` is `text`, `json`, `tsv`, `blast6`, `fasta`, `pair`, `sam`, `paf` or `differences`;
    by default the file's name decides. A path is written whole or not at all, and never if it is
    one of `inputs`. None is skipped, and a `Record` stands for a query with no alignment, which
    SAM shows as unmapped. `color` adds terminal colours to `text`, and `cigar_m` makes SAM and PAF
    write `M` for both `=` and `X`.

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
    write_in(format, Context(targets, color, cigar_m), alignments, destination, inputs)


def write_in(
    format: str,
    context: Context,
    alignments: object,
    destination: Destination,
    inputs: Iterable[Source],
) -> None:
    """What `write` does, once its options are gathered."""
    render = import_module(f"{__name__}.{format}").render
    if alignments is None or isinstance(alignments, Alignment | AlignmentBatch | Record):
        alignments = [alignments]
    if isinstance(alignments, str) or not isinstance(alignments, Iterable):
        raise InputError(f"expected alignments first, not a {type(alignments).__name__}")
    if format not in TRANSLATED_FORMATS:
        alignments = _untranslated(alignments, format)
    _, takes_batches, shows_unaligned = FORMATS[format]
    results = (
        as_batches(alignments, shows_unaligned) if takes_batches else as_alignments(alignments)
    )
    with open_output(destination, inputs=inputs) as file, closing(render(results, context)) as text:
        write_pieces(file, text)


def _untranslated(results: Iterable[Any], format: str) -> Iterator[Any]:
    for result in results:
        if isinstance(result, TranslatedHit):
            raise no_translated_hits(format)
        yield result


def no_translated_hits(format: str) -> InputError:
    """The refusal of a format that is not among `TRANSLATED_FORMATS`."""
    return InputError(
        f"{format} cannot hold translated hits; choose {', '.join(TRANSLATED_FORMATS)}"
    )


def write_pieces(file: IO[str], pieces: Iterable[str | bytes]) -> None:
    """Write text that comes as `str` or UTF-8. ASCII goes past the file's encoder where it can."""
    is_plain = os.linesep == "\n" and str(getattr(file, "encoding", "")).lower() == "utf-8"
    direct = file.buffer if is_plain and type(file) is io.TextIOWrapper else None
    for piece in pieces:
        if isinstance(piece, str):
            file.write(piece)
        elif direct and len(piece) > _WORTH_FLUSHING and piece.isascii():
            file.flush()
            direct.write(piece)
        else:
            file.write(piece.decode())
