"""`compare`: what changed between a reference and each of its samples.

A sample goes through `samples` (check, name, trim by `peaks`), `placement` (align), `chance`
(related or not), `layout` (events) and `changes` (names, features and `proteins`), to a `result`.
"""

from collections.abc import Generator, Iterable, Iterator, Mapping
from itertools import chain, islice
from typing import Any

from pairalign.aligner import Aligner
from pairalign.comparison.changes import Change
from pairalign.comparison.layout import RUNS_ON
from pairalign.comparison.letters import USUAL_SCORING, check_scoring
from pairalign.comparison.reference import Reference, as_reference, is_file
from pairalign.comparison.result import Comparison
from pairalign.comparison.samples import Unreadable, samples_of
from pairalign.comparison.work import Work, blocks
from pairalign.errors import InputError, whole_number
from pairalign.files.bytestream import Source
from pairalign.formats.reader import SequenceFile
from pairalign.jobs.arguments import ClientLike, open_executor
from pairalign.monitor import Monitor
from pairalign.options import EngineName
from pairalign.packed import Sequences
from pairalign.packed.intake import Stream, as_chunks, is_single
from pairalign.scoring import Scoring
from pairalign.sequences import SequenceLike

MIN_QUALITY = 20


def compare(
    reference: SequenceLike | Source,
    samples: Iterable[SequenceLike | Source] | SequenceLike | Source,
    *,
    annotation: Source | None = None,
    circular: bool | None = None,
    genetic_code: int | None = None,
    min_quality: int = MIN_QUALITY,
    scoring: Scoring | str | None = None,
    threads: int | None = None,
    engine: EngineName = "auto",
    client: ClientLike = None,
    monitor: Monitor | None = None,
) -> Generator[Comparison, None, None]:
    """Find what changed in each sample, on whichever strand it is. Results come in order.

    `reference` is a file or a sequence; a GenBank, EMBL or SnapGene file, or a `SeqRecord`, brings
    its features and says whether it is circular. `annotation` (GFF3, GTF or any of those files),
    `circular` and `genetic_code` override it. `samples` are sequences or files, which are read as
    results are asked for. Letters with a quality below `min_quality` are missing, and poor ends
    are trimmed. A sample that cannot be compared gets a warning, and a result whose `refusal`
    says why.

    >>> [found] = compare("ACGTTGCAAGCTTCAGGATCCGTA", ["ACGTTGCAAGCTTCTTCAGGATCCGTA"])
    >>> [(change.kind, change.position, change.change) for change in found.changes]
    [('insertion', 10, '12_14dup')]
    """
    min_quality = whole_number("min_quality", min_quality, 0)
    aligner = Aligner(scoring or USUAL_SCORING, threads=threads, engine=engine)
    check_scoring(aligner.scoring)
    held = as_reference(reference, annotation, circular, min_quality, genetic_code)
    return compare_chunks(held, _chunks(samples), aligner, min_quality, client, monitor)


def compare_chunks(
    reference: Reference,
    chunks: Iterable[Sequences],
    aligner: Aligner,
    min_quality: int,
    client: ClientLike,
    monitor: Monitor | None,
) -> Generator[Comparison, None, None]:
    """`compare`, on arguments that have been checked."""
    work, samples = Work(reference, aligner), samples_of(chunks, min_quality)
    with open_executor(aligner, client, monitor) as executor:
        for block, findings in executor.map(work, blocks(samples)):
            executor.done += len(block)
            for sample, (found, changes) in zip(block, findings, strict=True):
                if sample.refusal:
                    changes = [Change("refused", doubt=str(sample.refusal))]
                elif found is None and sample.trace and sample.trace.ends_mixed:
                    changes = [Change("mixed", doubt=RUNS_ON)]
                yield Comparison(
                    reference,
                    sample.record,
                    changes,
                    sample.trimmed,
                    sample.file,
                    found,
                    aligner.scoring,
                    trace=sample.trace,
                )


def file_chunks(file: SequenceFile) -> Iterator[Sequences]:
    """A file's samples. If it has none, or is broken, a last one stands for what was not read."""
    chunk = None
    try:
        for chunk in file.batches():
            yield chunk
        if chunk is None:
            raise InputError(f"{file.name} has no sequences in it")
    except InputError as error:
        if isinstance(error.__context__, FileNotFoundError):
            raise  # A slip in the call, which is better mended at once.
        if chunk is not None:
            error = InputError(f"{error}; the rest of this file was not read")
        yield Unreadable.of(file.name, error)


def _chunks(samples: Any) -> Iterator[Sequences]:
    """The first item tells whether all are files or all are sequences."""
    if is_file(samples) or is_single(samples):
        samples = [samples]
    # Going through a mapping or a table would give its keys or headings.
    has_keys = isinstance(samples, Mapping) or hasattr(samples, "columns")
    first = []
    if isinstance(samples, Iterable) and not (has_keys or isinstance(samples, Stream)):
        first = list(islice(samples, 1))
        samples = chain(first, samples) if isinstance(samples, Iterator) else samples
    if any(map(is_file, first)):
        for source in samples:
            yield from file_chunks(SequenceFile(source))
    else:
        yield from (chunk for _, chunk in as_chunks(samples, "sample"))
