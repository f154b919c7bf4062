"""Comparing a block of samples, on whichever thread or machine is given it."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from threading import RLock
from typing import Any, NamedTuple

from pairalign.aligner import Aligner
from pairalign.comparison.chance import Chance
from pairalign.comparison.changes import Change
from pairalign.comparison.layout import Layout
from pairalign.comparison.letters import phred
from pairalign.comparison.naming import Namer
from pairalign.comparison.placement import Placement, Placer
from pairalign.comparison.reference import Reference
from pairalign.comparison.samples import Sample
from pairalign.monitor import Monitor
from pairalign.sequences import reverse_complement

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


class _Turns:
    """Threads take turns, except while one waits for the engine.

    NumPy gives up the GIL in each short step, so threads that all ran would spend their time
    handing it over, and be slower than one.
    """

    def __init__(self) -> None:
        self._lock = RLock()

    @contextmanager
    def taken(self) -> Iterator[None]:
        try:
            self._lock.acquire()
            yield
        finally:
            with suppress(RuntimeError):  # An error may come while another thread has the turn.
                self._lock.release()

    @contextmanager
    def given_up(self) -> Iterator[None]:
        self._lock.release()
        yield
        self._lock.acquire()


class Work:
    """What all blocks share. Each process that gets it indexes the reference once."""

    def __init__(self, reference: Reference, aligner: Aligner) -> None:
        self._reference, self._aligner = reference, aligner
        self._turns = _Turns()
        self._tools: tuple[Placer, Chance, Namer] | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return Work, (self._reference, self._aligner)

    def __call__(self, block: list[Sample], monitor: Monitor) -> list[Finding]:
        findings = []
        with self._turns.taken():
            for done, sample in enumerate(block):
                monitor.update(done, len(block))
                findings.append(self._compare(sample, monitor))
        return findings

    def _compare(self, sample: Sample, monitor: Monitor) -> Finding:
        record = sample.record
        reference, query = self._reference, record.sequence
        if self._tools is None:
            shape = reference.sequence, reference.circular
            placer = Placer(*shape, self._aligner, self._turns.given_up)
            self._tools = placer, Chance(*shape), Namer.of(reference)
        placer, chance, namer = self._tools
        if query.strip("N"):
            found = placer.place(query, monitor)
            qualities = None if record.quality is None else phred(record.quality)
            if found.strand == "-":
                query = reverse_complement(query)
                qualities = None if qualities is None else qualities[::-1]
            # However short, the reference itself is no stranger.
            is_same = len(query) == len(reference) and not found.gaps
            is_same = is_same and query == reference.letters(found.target_start, found.target_end)
            if is_same or chance.is_related(found, query):
                layout = Layout(reference, found, query, qualities, sample.trace)
                columns = layout.columns.tobytes().decode()
                return Finding(found, namer.changes(layout.events, columns))
        return Finding(None, [Change("unrelated")])
