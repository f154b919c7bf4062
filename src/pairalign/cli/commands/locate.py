"""`pairalign locate`."""

import os
from collections.abc import Iterator, Sequence
from contextlib import closing
from functools import partial
from itertools import chain
from typing import Any

import click

from pairalign.cli.columns import column_flags, next_file
from pairalign.cli.flags import Count, Name
from pairalign.cli.inputs import Input, check_one_pipe
from pairalign.cli.output import Output, output_options
from pairalign.cli.progress import Progress, verbose_option
from pairalign.cli.site_search import ProductSearch, SiteSearch
from pairalign.cli.typed import typed
from pairalign.errors import InputError, tell
from pairalign.files.escape import clipped
from pairalign.formats.prose import SequencesOrText, as_seen
from pairalign.formats.reader import SequenceFile
from pairalign.formats.writers.register import PRODUCTS, SITES
from pairalign.jobs.locate.alphabets import ALPHABETS
from pairalign.jobs.locate.best import with_primaries
from pairalign.jobs.locate.pairing import DEFAULT_MAX_PRODUCT, Pairing
from pairalign.jobs.locate.patterns import Patterns
from pairalign.jobs.locate.region import Region
from pairalign.jobs.locate.scan import Scope
from pairalign.modes import STRANDS
from pairalign.packed import Indices, Packed, Sequences
from pairalign.packed.listed import Listed
from pairalign.sequences import Record, judge_alphabet

_EXAMPLES = """The table's positions count from 1 and include the end. Its matched letters read
along the pattern's strand.

\b
Examples:
  pairalign locate genome.gb.gz GTGYCAGCMGCCGCGGTAA GGACTACNVGGGTWTCTAAT
  pairalign locate genome.fa --patterns guides.csv -k 3 --pam NGG -o sites.bed
  pairalign locate reads.fq.gz --patterns barcodes.fa -k 2 --best --region 1:12
  pairalign locate plasmid.gb --patterns primers.csv --anneal 18 --products
  pairalign locate proteome.faa HHHHHH -k 1 --no-indels
"""

_SAMPLE_LETTERS = 500


@click.command(epilog=_EXAMPLES, no_args_is_help=True)
@click.argument("file")
@click.argument("words", metavar="[PATTERN]...", nargs=-1)
@click.option("--patterns", metavar="FILE", help="Read named patterns from a FASTA or CSV file.")
@click.option(
    "-k",
    "--max-distance",
    type=Count(0),
    default=0,
    metavar="EDITS",
    help="The most mismatches and gap letters in a site. Default: 0.",
)
@click.option("--no-indels", is_flag=True, help="Count mismatches only.")
@click.option("--best", is_flag=True, help="Keep each record's best pattern and site; name ties.")
@click.option(
    "--region",
    metavar="FIRST:LAST",
    help="Search only these letters of each record, from 1. -30:-1 is the last 30.",
)
@click.option("--pam", metavar="BASES", help="What must follow a site, with no edits, such as NGG.")
@click.option("--pam-before", metavar="BASES", help="What must precede it, such as TTTV.")
@click.option(
    "--exact-end",
    type=Count(0),
    default=0,
    metavar="N",
    help="A pattern's last N letters must match.",
)
@click.option(
    "--anneal",
    type=Count(),
    metavar="N",
    help="Only the last N letters need a site; the rest is a tail.",
)
@click.option(
    "--products",
    is_flag=True,
    help=f"List what the patterns amplify, as primers. Formats: {', '.join(PRODUCTS.formats)}.",
)
@click.option(
    "--max-product",
    type=Count(),
    metavar="N",
    help=f"The most letters of a record that a product spans. Default: {DEFAULT_MAX_PRODUCT}.",
)
@click.option("--strand", type=Name(list(STRANDS)), default="both", help="For DNA. Default: both.")
@click.option("--alphabet", type=Name(ALPHABETS), help="Default: by the file.")
@click.option(
    "--circular/--linear",
    default=None,
    help="Whether to search across each record's origin. Default: as the file says, else linear.",
)
@output_options(SITES)
@column_flags(files=2)
@click.option(
    "--threads", type=Count(), metavar="N", help="Default: all the cores that may be used."
)
@verbose_option
def locate(
    file: str,
    words: tuple[str, ...],
    patterns: str | None,
    max_distance: int,
    no_indels: bool,
    best: bool,
    region: str | None,
    products: bool,
    max_product: int | None,
    strand: str,
    alphabet: str | None,
    circular: bool | None,
    output: str | None,
    format: str | None,
    threads: int | None,
    verbose: bool,
    **ends: Any,
) -> None:
    """List every site of a primer, guide, barcode or motif.

    FILE may be a genome, any number of reads, proteins or plain text; - is standard input.
    DNA is searched on both strands, and a pattern may hold IUPAC codes.
    """
    _check_products(products, max_product, best, format, ends)
    out = Output(output, format, PRODUCTS if products else SITES)
    try:
        scope = Scope(circular, None if region is None else Region.of(region))
    except InputError as error:
        raise _about_patterns(error, words) from None
    check_one_pipe(file, patterns)
    _check_words(file, words, patterns, alphabet)
    targets = Input(next_file(file, reader=partial(SequencesOrText, is_text=alphabet == "text")))
    kind = alphabet or _alphabet_of(targets)
    if kind != "dna" and out.format == "sam":
        raise InputError(f"SAM holds only nucleotides, not {kind}; choose another format")
    if kind != "dna" and products:
        raise InputError(f"--products is for DNA, but {targets.name} is searched as {kind}")
    queries, rows = _queries(words, patterns, kind, products)
    try:
        wanted = Patterns(
            queries, max_distance, "both" if products else strand, not no_indels, kind, **ends
        )
    except InputError as error:
        raise _about_patterns(error, words) from None
    if kind != "dna" and not alphabet:
        tell(f"Searching as {kind}, which {clipped(targets.name, 200)} seems to be.")
    search: SiteSearch | ProductSearch
    if products:
        pairing = Pairing(wanted, max_product or DEFAULT_MAX_PRODUCT, strand, rows)
        search = ProductSearch(targets, wanted, scope, pairing)
    else:
        search = SiteSearch(targets, wanted, scope, best)
    write = partial(out.write, inputs=[file, patterns or file])
    with (
        Progress("Searching", "letters", verbose=verbose, total=search.expected) as progress,
        closing(search.run(threads, progress)) as found,
    ):
        results: Iterator[Any] = progress.making_way(found, out.is_terminal)
        batches = (result[0] for result in results)
        if isinstance(search, ProductSearch):
            write(results)
        elif out.format in ("sam", "paf"):
            write(chain(with_primaries(batches, len(queries)), search.missed()))
        elif out.format == "table":
            write(results, names=search.columns)
        else:
            write(batches)
    search.report()


def _check_products(
    products: bool, max_product: int | None, best: bool, format: str | None, ends: dict[str, Any]
) -> None:
    if not products:
        if max_product:
            raise click.UsageError("--max-product has no use without --products")
        return
    for flag, value in (
        ("--best", best),
        ("--pam", ends["pam"]),
        ("--pam-before", ends["pam_before"]),
    ):
        if value:
            raise click.UsageError(f"--products pairs every site of primers; leave out {flag}")
    if format and format not in PRODUCTS.formats:
        known = ", ".join(PRODUCTS.formats)
        raise click.UsageError(f"products are not written as {format}; choose from {known}")


def _check_words(
    file: str, words: Sequence[str], patterns: str | None, alphabet: str | None
) -> None:
    """What can be refused before the file is read."""
    if not words and patterns is None:
        raise click.UsageError("give a pattern after the file, or a file of them with --patterns")
    for word in words:
        if not word:
            raise click.UsageError("a pattern is empty; give at least one letter")
        is_file = word == "-" or (os.path.exists(word) and not os.path.isdir(word))
        if is_file and alphabet != "text" and word.upper().strip("ACGTU"):
            remedy = f"to read patterns from it, say --patterns {word}"
            if file != "-" and not os.path.exists(file):
                remedy = "the file to search comes first, and then the patterns"
            raise click.UsageError(f"{word!r} is a file, not a pattern; {remedy}")


def _alphabet_of(targets: Input) -> str:
    sample = "".join(record.sequence[:_SAMPLE_LETTERS] for record in targets.sample)
    if targets.file.format == "text" or not sample.isascii():
        return "text"
    found = judge_alphabet(sample)
    return found.name or ("dna" if found.is_mostly_bases else "protein")


def _queries(
    words: Sequence[str], path: str | None, alphabet: str, as_primers: bool
) -> tuple[Sequences, Indices | None]:
    """With the row of each, from a table of primer pairs.

    A typed pattern is its own name, unless it brings a header.
    """
    records: list[str | Record] = []
    for word in words:
        record = (
            Record("pattern", "", as_seen(word)) if alphabet == "text" else typed(word, "pattern")
        )
        records.append(record._replace(id=record.sequence) if record.id == "pattern" else record)
    if path is None:
        return Listed(records, "query"), None
    source = Input(next_file(path, reader=partial(SequenceFile, primer_pairs=as_primers)))
    held = source.held()
    rows = held.lines if isinstance(held, Packed) and source.file.format == "table" else None
    if rows is None or len(rows) < 2 or rows[0] != rows[1]:
        return Listed([*records, *held], "query") if records else held, None
    if records:
        raise click.UsageError(f"{source.name} has a pair in each row, so type no other primers")
    return held, rows


def _about_patterns(error: InputError, words: Sequence[str]) -> Exception:
    """A fault in what was typed is bad usage."""
    if error.index is not None and error.index >= len(words) and not error.option:
        return error
    message = error.with_flags()
    if error.position is not None and {".", "/"} & set(word := words[error.index or 0]):
        message = f"{word!r} is no pattern, and no file; a file of patterns goes after --patterns"
    return click.UsageError(message, click.get_current_context())
