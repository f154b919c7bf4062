"""Overlaps among reads: dovetails and containments, on both strands."""

from collections.abc import Generator, Iterable, Iterator
from contextlib import closing
from dataclasses import replace
from typing import Any, Unpack

import numpy as np

from pairalign.aligner import Aligner, ScoringLike, as_aligner, setup_of
from pairalign.alignment import Alignment
from pairalign.alignment.batch import AlignmentBatch
from pairalign.engines.parallel.blocks import MOST_TRACED, Cutter
from pairalign.engines.parallel.scheduler import Executor
from pairalign.errors import InputError, check_share, whole_number
from pairalign.jobs.arguments import ClientLike, open_executor
from pairalign.jobs.overlaps.candidates import (
    LONGEST_KMER,
    Candidates,
    choose_sampling,
    find_candidates,
)
from pairalign.jobs.overlaps.verify import Criteria, Verdict, Verifier
from pairalign.jobs.stream import Batches, each_alignment
from pairalign.monitor import Monitor
from pairalign.options import OptionKeywords
from pairalign.packed import Indices, Packed, Sequences
from pairalign.packed.intake import as_chunks, as_sequences
from pairalign.packed.listed import Listed
from pairalign.packed.texts import join_rows
from pairalign.scoring import Scoring
from pairalign.sequences import SequenceLike, named

NOISY_READS = Scoring(match=2, mismatch=-3, gap_extend=3, u_is_t=True)
"""Gaps are cheap enough for reads that are a third apart to gain, while unrelated ones lose."""

MIN_LENGTH = 500
MIN_IDENTITY = 0.61
MAX_OVERHANG = 1_000


Overlaps = Generator[Alignment, None, None]


def overlap(
    reads: Iterable[SequenceLike],
    scoring: ScoringLike = None,
    *,
    min_length: int = MIN_LENGTH,
    min_identity: float = MIN_IDENTITY,
    max_overhang: int = MAX_OVERHANG,
    exhaustive: bool = False,
    k: int | None = None,
    client: ClientLike = None,
    monitor: Monitor | None = None,
    **options: Unpack[OptionKeywords],
) -> Overlaps:
    """Yield the overlap of each pair of reads that has one, the earlier read being the target.

    An overlap is a semiglobal alignment, on the better strand, that covers `min_length` letters
    of both reads with at least `min_identity`. Where two reads only share a repeat the ends look
    unrelated: at most `max_overhang` columns at each may, and a fifth of all. The defaults, the
    scoring included, suit noisy long reads.

    Shared k-mers choose the pairs and the region to align, which can miss an overlap; `k` by
    default grows with the input. `exhaustive` aligns every pair in full instead.
    A read without a name gets its index as its id. `align_stream` explains the other arguments.

    >>> reads = ["TTTTTTGATTACAGGCTCAACGTAGC", "GATTACAGGCTCAACGTAGCCCCC"]
    >>> list(overlap(reads, min_length=20))
    [<Alignment score=40 cigar='20=' target=6:26 query=0:20 strand=+>]
    """
    scoring = NOISY_READS if scoring is None else scoring
    aligner = as_aligner(scoring, options, mode="semiglobal", strand="both")
    check_aligner(aligner)
    min_length = whole_number("min_length", min_length, 1)
    check_share("min_identity", min_identity)
    criteria = Criteria(min_length, min_identity, whole_number("max_overhang", max_overhang, 0))
    if k is not None and whole_number("k", k, 1) > LONGEST_KMER:
        raise InputError(f"k is {k}, but can be at most {LONGEST_KMER}")
    return each_alignment(overlap_batches(reads, aligner, criteria, exhaustive, k, client, monitor))


def overlap_batches(
    reads: object,
    aligner: Aligner,
    criteria: Criteria,
    exhaustive: bool,
    k: int | None,
    client: ClientLike,
    monitor: Monitor | None,
) -> Batches:
    """What `overlap` gives, a block at a time."""
    min_length, min_identity, _ = criteria
    every_read = _named_reads(reads)
    held = every_read.take(every_read.lengths >= min_length)
    lengths, setup = held.lengths, setup_of(aligner)
    verifier = Verifier(aligner, held, criteria)

    def run() -> Batches:
        with open_executor(aligner, client, monitor) as executor:
            results: Generator[tuple[Any, Verdict], None, None]
            if exhaustive or not held:
                results = executor.map(verifier.whole_reads, _every_pair(executor, lengths))
            else:
                sampling = choose_sampling(int(lengths.sum()), min_length, min_identity, k)
                with open_executor(aligner, None, monitor) as here:
                    found = find_candidates(
                        here, setup.engine, held, sampling, min_length, verifier.strands
                    )
                results = executor.map(verifier.regions, _chosen_pairs(executor, lengths, found))
            with closing(results):
                for _, (tried, rows, overlaps) in results:
                    executor.done += tried
                    yield AlignmentBatch(held, held, rows, overlaps, setup.scoring, setup.mode)

    return run()


def check_aligner(aligner: Aligner) -> None:
    """Refuse an aligner whose alignments would not be overlaps."""
    if setup_of(aligner).mode != "semiglobal":
        raise InputError(f"overlaps need mode 'semiglobal', not {aligner.options.mode!r}")
    if not Aligner(aligner.scoring, mode="semiglobal", engine=aligner.options.engine).score(
        "A", "A"
    ):
        raise InputError(
            f"overlaps need a scoring that rewards matches: with {aligner.scoring}, "
            "no overlap would beat the empty one"
        )


def _named_reads(reads: object) -> Sequences:
    """All reads are checked here, as the aligner sees only those that have a candidate."""
    held = as_sequences(reads, "read")
    if not isinstance(held, Packed):
        held = Listed([named(read, str(index)) for index, read in enumerate(held)], "read")
    elif held.ids is None:
        held = replace(held, ids=join_rows(len(held), np.arange(len(held))))
    for first, chunk in as_chunks(held, "read"):
        if foreign := chunk.first_non_nucleotide():
            index, at = foreign
            read = named(chunk[index], "read")
            raise InputError(
                f"read {read.id!r} has {read.sequence[at]!r} at position {at + 1}, "
                "but overlaps are for DNA and RNA",
                position=at,
            ).at(chunk.place(index), first + index)
    return held


def _every_pair(executor: Executor, lengths: Indices) -> Iterator[Indices]:
    executor.total = len(lengths) * (len(lengths) - 1) // 2
    return (rows[:, ::-1] for rows in Cutter(executor).rows(lengths, 0, np.arange(len(lengths))))


def _chosen_pairs(executor: Executor, lengths: Indices, found: Candidates) -> Iterator[Candidates]:
    executor.total = len(found.targets)
    cells = np.prod([np.diff(region)[:, 0] for region in found.regions(lengths)], axis=0)
    return map(found.part, Cutter(executor).cut(cells, MOST_TRACED))
