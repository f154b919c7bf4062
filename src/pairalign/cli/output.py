"""`-o` and `--format`, for every command that writes results."""

import os
import sys
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import click

from pairalign.cli.flags import Command, Name
from pairalign.cli.stdout import shows_color
from pairalign.engines.parallel.threads import Pool
from pairalign.errors import InputError, tell
from pairalign.files.bytestream import Source
from pairalign.files.escape import clipped
from pairalign.files.output import format_suffix, open_output
from pairalign.formats.writers import Context, write_as
from pairalign.formats.writers.register import ALIGNMENTS, Kind, format_for
from pairalign.sequences import SequenceLike

TSV_COLUMNS = (
    "query, target, % identity, length, mismatches, gaps, query start and end, "
    "target start and end, score, strand, CIGAR"
)

output_option = click.option(
    "-o",
    "--output",
    metavar="FILE",
    help="Write here, whole or not at all, instead of to standard output.",
)

_cigar_option = click.option(
    "--cigar-m",
    is_flag=True,
    expose_value=False,
    callback=lambda ctx, _, value: ctx.meta.update(cigar_m=value),
    help="In SAM and PAF, write M for both = and X, as paftools.js and older programs need.",
)


def output_options(
    kind: Kind = ALIGNMENTS, default: str | None = None, *, has_hits: bool = False
) -> Callable[[Command], Command]:
    """Add `-o` and `--format`, which the command passes on to `Output`. Only hits have blast6."""
    format_option = click.option(
        "-f",
        "--format",
        type=Name(list(kind.formats), unlisted=[] if has_hits else ["blast6"]),
        help=f"Default: by the ending of the -o file, else {default or next(iter(kind.formats))}.",
    )
    if "sam" in kind.formats:
        return lambda command: output_option(format_option(_cigar_option(command)))
    return lambda command: output_option(format_option(command))


class Output:
    """Where a command's results go, and in which format."""

    def __init__(
        self,
        path: str | None,
        format: str | None,
        kind: Kind = ALIGNMENTS,
        default: str | None = None,
        *,
        has_hits: bool = False,
    ) -> None:
        self.path, self._kind = path, kind
        try:
            self.format = format_for(kind, path, format, default)
        except InputError as error:
            raise click.UsageError(str(error)) from None
        if self.format == "blast6" and not has_hits:
            raise click.UsageError(
                "blast6 needs the E-values of `pairalign search`; tsv has its first ten columns"
            )
        if self.format == "tsv" and "blast6" in kind.formats and format_suffix(path or "") == ".m8":
            tell(
                f"Note: {clipped(path or '', 200)} gets tsv, whose columns 11 and 12 are score "
                "and strand; for BLAST's E-value and bit score, use `search --format blast6`."
            )
        self._cigar_m = click.get_current_context().meta.get("cigar_m", False)
        if self._cigar_m and self.format not in ("sam", "paf"):
            raise click.UsageError(f"--cigar-m is for SAM and PAF, but the format is {self.format}")

    @property
    def is_terminal(self) -> bool:
        """Whether the results appear on the screen, where a progress bar must make way."""
        return self.path in (None, "-") and sys.stdout.isatty()

    def write(
        self,
        results: Iterable[Any],
        *,
        inputs: Iterable[Source] = (),
        targets: Iterable[SequenceLike] | None = None,
        pool: Pool | None = None,
        names: Sequence[str] = (),
    ) -> None:
        """As `pairalign.write` does. The destination is checked before any result is asked for."""
        color = self.path in (None, "-") and wants_color()
        heuristic = bool(click.get_current_context().params.get("heuristic"))
        context = Context(targets, color, self._cigar_m, pool, names, heuristic)
        with open_output(self.path, inputs=inputs) as file:
            write_as(self._kind, self.format, results, file, context)


def wants_color() -> bool:
    """Whether standard output should be in colour."""
    return not os.environ.get("NO_COLOR") and (bool(os.environ.get("FORCE_COLOR")) or shows_color())
