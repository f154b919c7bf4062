"""Comparing a block of samples, on whichever thread or machine is given it."""

from collections.abc import Iterable, Iterator
from threading import Lock
from typing import Any, NamedTuple

from pairalign.aligner import Aligner
from pairalign.comparison.chance import Chance
from pairalign.comparison.changes import Change, Namer
from pairalign.comparison.layout import Layout
from pairalign.comparison.letters import phred
from pairalign.comparison.placement import Placement, Placer
from pairalign.comparison.reference import Reference
from pairalign.comparison.samples import Sample
from pairalign.monitor import Monitor
from pairalign.sequences import Record, reverse_complement

_BLOCK_LETTERS, _BLOCK_SAMPLES = 1 << 19, 32
"""Enough to hide the cost of handing a block over, and little enough to share a plate out."""


class Finding(NamedTuple):
    """What comes back for one sample."""

    placement: Placement | None
    changes: list[Change]


def blocks(samples: Iterable[Sample]) -> Iterator[list[Sample]]:
    """Consecutive samples. The first blocks are small, so that a few samples use every thread."""
    block: list[Sample] = []
    letters = 0
    for count, sample in enumerate(samples):
        block.append(sample)
        letters += len(sample.record.sequence)
        if letters >= _BLOCK_LETTERS or len(block) >= min(count // 8, _BLOCK_SAMPLES):
            yield block
            block, letters = [], 0
    if block:
        yield block


class Work:
    """What all blocks share. Each process that gets it indexes the reference once."""

    def __init__(self, reference: Reference, aligner: Aligner) -> None:
        self._reference, self._aligner = reference, aligner
        self._lock = Lock()
        self._tools: tuple[Placer, Chance, Namer] | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return Work, (self._reference, self._aligner)

    def __call__(self, block: list[Sample], monitor: Monitor) -> list[Finding]:
        findings = []
        for done, sample in enumerate(block):
            monitor.update(done, len(block))
            findings.append(self._compare(sample.record, monitor))
        return findings

    def _compare(self, record: Record, monitor: Monitor) -> Finding:
        reference, query = self._reference, record.sequence
        with self._lock:
            if self._tools is None:
                shape = reference.sequence, reference.circular
                self._tools = Placer(*shape, self._aligner), Chance(*shape), Namer(reference)
        placer, chance, namer = self._tools
        if query.strip("N"):
            found = placer.place(query, monitor)
            qualities = None if record.quality is None else phred(record.quality)
            if found.strand == "-":
                query = reverse_complement(query)
                qualities = None if qualities is None else qualities[::-1]
            if chance.is_related(found, query):
                return Finding(found, namer.changes(Layout(reference, found, query, qualities)))
        return Finding(None, [Change("unrelated")])
