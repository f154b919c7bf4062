"""`-o` and `--format`, for the commands that write alignments."""

import os
import sys
from collections.abc import Callable, Iterable, Sequence

import click

from pairalign.alignment import Alignment
from pairalign.alignment.batch import AlignmentBatch
from pairalign.cli.flags import Command, Name
from pairalign.errors import InputError, tell
from pairalign.files.bytestream import Source
from pairalign.files.escape import clipped
from pairalign.files.output import format_suffix
from pairalign.formats.writers import FORMATS, Context, format_for, write_in
from pairalign.parallel.threads import Pool
from pairalign.sequences import Record, SequenceLike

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
    default: str = "text", own: Sequence[str] = (), *, has_hits: bool = False
) -> Callable[[Command], Command]:
    """Add `-o` and `--format`. The command passes them on as `Output(output, format, default)`.

    `own` are formats that the command writes by itself. Only hits can be written as blast6.
    """
    format_option = click.option(
        "-f",
        "--format",
        type=Name([*own, *FORMATS], unlisted=[] if has_hits else ["blast6"]),
        help=f"Default: by the ending of the -o file, else {default}.",
    )
    return lambda command: output_option(format_option(_cigar_option(command)))


class Output:
    """Where a command's alignments go, and in which format."""

    def __init__(
        self,
        path: str | None,
        format: str | None,
        default: str = "text",
        own: Sequence[str] = (),
        *,
        has_hits: bool = False,
    ) -> None:
        self.path = path
        try:
            self.format = format if format and format in own else format_for(path, format, default)
        except InputError as error:
            raise click.UsageError(str(error)) from None
        if self.format == "blast6" and not has_hits:
            raise click.UsageError(
                "blast6 needs the E-values of `pairalign search`; tsv has its first ten columns"
            )
        if self.format == "tsv" and format_suffix(path or "") == ".m8":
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
        results: Iterable[Alignment | AlignmentBatch | Record | None],
        *,
        inputs: Iterable[Source] = (),
        targets: Iterable[SequenceLike] | None = None,
        pool: Pool | None = None,
    ) -> None:
        """As `pairalign.write` does. The destination is checked before any result is asked for."""
        color = self.path in (None, "-") and wants_color()
        context = Context(targets, color, self._cigar_m, pool)
        write_in(self.format, context, results, self.path, inputs)


def wants_color() -> bool:
    """Whether standard output should be in colour."""
    capable = sys.stdout.isatty() and os.environ.get("TERM") != "dumb"
    return not os.environ.get("NO_COLOR") and (capable or bool(os.environ.get("FORCE_COLOR")))
