"""Writing results, in the formats that `register` lists."""

import io
import os
from collections.abc import Callable, Generator, Iterable, Sequence
from contextlib import closing
from importlib import import_module
from itertools import chain, groupby, islice
from typing import IO, TYPE_CHECKING, Any, NamedTuple, TypeAlias, TypeVar

from pairalign.alignment import Alignment
from pairalign.alignment.batch import AlignmentBatch
from pairalign.engines.parallel.threads import Pool, Threads
from pairalign.errors import InputError
from pairalign.files.bytestream import Source
from pairalign.files.output import Destination, open_output
from pairalign.formats.writers.batches import as_alignments, as_batches, checked
from pairalign.formats.writers.register import ALIGNMENTS, BY_CLASS, Kind, format_for
from pairalign.sequences import Record, SequenceLike, class_names

if TYPE_CHECKING:
    from pairalign.alignment.product import Product
    from pairalign.comparison.result import Comparison

Result: TypeAlias = "Alignment | AlignmentBatch | Record | Comparison | Product"
Item = TypeVar("Item")
Text = TypeVar("Text")

_WORTH_FLUSHING = 1 << 14
"""Bytes."""
_WORTH_A_THREAD = 256
"""Rows."""


class Context(NamedTuple):
    """What a format may need besides the results."""

    targets: Iterable[SequenceLike] | None = None
    color: bool = False
    cigar_m: bool = False
    pool: Pool | None = None
    """The threads of the job whose results these are."""
    names: Sequence[str] = ()
    """Those of a matrix's sequences, or of a table's further columns."""
    heuristic: bool = False
    """Whether to mark the rows that are proven. Those that are not are always marked."""
    file: IO[bytes] | None = None
    """Where ASCII may go as it is, past the destination's encoder."""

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


PLAIN = Context()


def write(
    alignments: "Result | Iterable[Result | None]",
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

    The results of `compare` and `products` are written as the commands do, in their formats.

    For SAM, keep each query's alignments together; the best becomes its primary line. The header
    lists `targets`. Without them it lists the targets that occur, so the text comes at the end.

    >>> from pairalign import align
    >>> write(align("GATTACA", "GATCA"), format="fasta")
    >target
    GATTACA
    >query
    GAT--CA
    """
    if alignments is None or class_names(alignments) & BY_CLASS.keys():
        alignments = [alignments]  # type: ignore[list-item]
    if isinstance(alignments, str) or not isinstance(alignments, Iterable):
        raise InputError(f"expected alignments first, not a {type(alignments).__name__}")
    # The destination is checked before any result is asked for.
    with open_output(destination, inputs=inputs) as file:
        first = list(islice(results := iter(alignments), 1))
        names = class_names(first[0]) if first else ()
        kind = next((BY_CLASS[name] for name in names if name in BY_CLASS), ALIGNMENTS)
        format = format_for(kind, destination, format)
        write_as(kind, format, chain(first, results), file, Context(targets, color, cigar_m))


def write_as(
    kind: Kind, format: str, results: Iterable[Any], file: IO[Any], context: Context = PLAIN
) -> None:
    """Write results of one kind to an open file, as soon as the format allows."""
    writer, _, takes = kind.formats[format]
    module, _, function = writer.partition(":")
    render = getattr(import_module(f"pairalign.{module}"), function or "render")
    if takes != "results":
        results, is_whole = checked(results, format), takes == "whole batches"
        results = as_alignments(results) if takes == "alignments" else as_batches(results, is_whole)
    is_plain = os.linesep == "\n" and str(getattr(file, "encoding", "")).lower() == "utf-8"
    direct = file.buffer if is_plain and type(file) is io.TextIOWrapper else None
    if direct:
        file.flush()
    with closing(render(results, context._replace(file=direct))) as pieces:
        if isinstance(file, io.BufferedIOBase | io.RawIOBase):
            file.writelines(pieces)
        else:
            _write_text(file, direct, pieces)


def _write_text(file: IO[str], direct: IO[bytes] | None, pieces: Iterable[str | bytes]) -> None:
    """Write text that comes as `str` or UTF-8."""
    for piece in pieces:
        if isinstance(piece, str):
            file.write(piece)
        elif direct and len(piece) > _WORTH_FLUSHING and piece.isascii():
            file.flush()
            direct.write(piece)
        else:
            file.write(piece.decode())
