"""`compare`: what changed between a reference and each of its samples.

Records become `samples` (checked, trimmed by their `peaks`, put in `groups`), and go in blocks
to `work`. There the `placer` aligns each read in parts, `layout` turns the parts into events, and
`naming` turns the events into `changes`, each for the whole block as `columns`. Only a sample in
several parts needs `findings`, and only a reference with `features` their `effects` on proteins.
A `batch` holds it all, `result` is one sample of it, and `verdicts` puts that in words.
"""

import re
from collections.abc import Generator, Iterable, Iterator, Mapping
from contextlib import closing
from itertools import chain, islice
from typing import Any

import numpy as np

from pairalign.aligner import Aligner, as_aligner
from pairalign.comparison.batch import Comparisons
from pairalign.comparison.groups import Grouping, as_grouping, grouped
from pairalign.comparison.letters import USUAL_SCORING, check_scoring
from pairalign.comparison.reference import Reference
from pairalign.comparison.references import as_references, is_file
from pairalign.comparison.result import Comparison
from pairalign.comparison.samples import Sample, Unreadable, reads_of, samples_of, ungrouped
from pairalign.comparison.work import ComparisonWork
from pairalign.engines.parallel.blocks import Cutter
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

_CELLS_PER_LETTER, _LETTERS_PER_READ = 250, 40
"""About what a sample costs, for the scheduler."""
_MOST_SAMPLES, _MOST_LETTERS = 2_048, 3 << 18
"""What is read ahead, to be cut into blocks."""


def compare(
    reference: Iterable[SequenceLike | Source] | SequenceLike | Source,
    samples: Iterable[SequenceLike | Source] | SequenceLike | Source,
    *,
    annotation: Source | None = None,
    circular: bool | None = None,
    whole: bool | None = None,
    group: str | re.Pattern[str] | None = None,
    genetic_code: int | None = None,
    min_quality: int = MIN_QUALITY,
    scoring: Scoring | str | None = None,
    threads: int | None = None,
    engine: EngineName = "auto",
    client: ClientLike = None,
    monitor: Monitor | None = None,
) -> Generator[Comparison, None, None]:
    """Find what changed in each sample, on whichever strand it is. Results come in order.

    `reference` is a file or a sequence, or several. A GenBank, EMBL or SnapGene file, or a
    `SeqRecord`, brings its features and says whether it is circular. `annotation` (GFF3, GTF or
    any of those files), `circular` and `genetic_code` override it. `samples` are sequences or
    files, which are read as results are asked for. Letters with a quality below `min_quality` are
    missing, and poor ends are trimmed. A sample that cannot be compared gets a warning, and a
    result whose `refusal` says why. A string is a file if it has a dot or a slash, names one that
    exists, or is a word such as `variants`.

    With `whole` a sample is the complete molecule, and what it lacks is a deletion; by default that
    holds if its own file calls it circular. `group` makes one sample of many reads: it is `file`,
    `folder`, or a regular expression whose first capture is the sample's name.

    >>> [found] = compare("ACGTTGCAAGCTTCAGGATCCGTA", ["ACGTTGCAAGCTTCTTCAGGATCCGTA"])
    >>> [(change.kind, change.position, change.change) for change in found.changes]
    [('insertion', 10, '12_14dup')]
    """
    min_quality = whole_number("min_quality", min_quality, 0)
    aligner = as_aligner(scoring or USUAL_SCORING, {"threads": threads, "engine": engine})
    check_scoring(aligner.scoring)
    grouping = None if group is None else as_grouping(group)
    held = as_references(reference, annotation, circular, min_quality, genetic_code)
    chunks = _chunks(samples)
    return _each(
        compare_chunks(held, chunks, aligner, min_quality, whole, grouping, client, monitor)
    )


def _each(blocks: Generator[Comparisons, None, None]) -> Generator[Comparison, None, None]:
    with closing(blocks):
        yield from chain.from_iterable(blocks)


def compare_chunks(
    references: tuple[Reference, ...],
    chunks: Iterable[Sequences],
    aligner: Aligner,
    min_quality: int,
    whole: bool | None,
    grouping: Grouping | None,
    client: ClientLike,
    monitor: Monitor | None,
) -> Generator[Comparisons, None, None]:
    """`compare`, on arguments that have been checked, and a block at a time."""
    reads = reads_of(chunks, min_quality, grouping is not None)
    samples: Iterator[Sample] = chain.from_iterable(map(ungrouped, reads))
    if grouping:
        samples = grouped(chain.from_iterable(reads), grouping)
    work = ComparisonWork(references, aligner, whole, min_quality)
    with open_executor(aligner, client, monitor) as executor:
        for block, answers in executor.map(work, _blocks(samples_of(samples), Cutter(executor))):
            executor.done += len(block)
            yield Comparisons(references, aligner.scoring, block, answers)


def _blocks(samples: Iterator[Sample], cutter: Cutter) -> Iterator[list[Sample]]:
    held, sizes = list[Sample](), list[int]()
    while True:
        letters = sum(sizes)
        for sample in islice(samples, _MOST_SAMPLES - len(held)):
            held.append(sample)
            sizes.append(sample.letters + _LETTERS_PER_READ * len(sample.reads))
            if (letters := letters + sizes[-1]) >= _MOST_LETTERS:
                break
        if not held:
            return
        run = next(cutter.cut(_CELLS_PER_LETTER * np.array(sizes), _MOST_SAMPLES))
        yield held[run]
        del held[run], sizes[run]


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
