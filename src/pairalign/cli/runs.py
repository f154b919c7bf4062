"""Running `pairalign align` on one pair or on many, with progress."""

from collections import deque
from collections.abc import Generator, Iterable, Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass
from typing import TypeAlias

from pairalign.aligner import Aligner
from pairalign.alignment import Alignment
from pairalign.cli.inputs import Input
from pairalign.cli.plot import open_plot
from pairalign.cli.progress import Progress
from pairalign.errors import InputError
from pairalign.sequences import Record

Results: TypeAlias = Generator[Alignment | Record, None, None]
"""Alignments, with the query itself for each pair that fell short."""


@dataclass
class OnePair:
    """One pair, which gets all the threads and reports its progress in cells."""

    aligner: Aligner
    target: Record
    query: Record
    note: str = ""
    """What to tell the user once the results are written."""

    @property
    def references(self) -> list[Record]:
        """The targets, for SAM's header."""
        return [self.target]

    def run(self, top: int | None, plot: str | None, files: list[str], verbose: bool) -> Results:
        """Align, and draw before anything is printed, as a pipe may close early."""
        with ExitStack() as stack:
            draw = stack.enter_context(open_plot(plot, files)) if plot else None
            with Progress("Aligning", "cells", verbose=verbose) as progress:
                found = self._align(top, progress)
            if draw and not found:
                raise InputError(f"there is nothing to plot: {self._why_none()}")
            if draw:
                draw(found)
        if not found:
            self.note = f"No alignment: {self._why_none()}."
            yield self.query
        yield from found

    def _align(self, top: int | None, progress: Progress) -> list[Alignment]:
        if top is None:
            best = self.aligner.align(self.target, self.query, monitor=progress)
            return [] if best is None else [best]
        from pairalign import top_local

        scoring, options = self.aligner.scoring, vars(self.aligner.options)
        return top_local(self.target, self.query, scoring, top=top, monitor=progress, **options)

    def _why_none(self) -> str:
        threshold = _threshold(self.aligner)
        return f"the pair does not meet {threshold}" if threshold else "nothing scores above zero"


@dataclass
class ManyPairs:
    """A stream of pairs. Unless they are paired, the targets are held and the queries stream."""

    aligner: Aligner
    targets: Iterable[Record]
    queries: Iterator[Record]
    query_file: Input
    note: str = ""

    @property
    def references(self) -> list[Record] | None:
        """The targets, if they are held."""
        return self.targets if isinstance(self.targets, list) else None

    def run(self, scheduler: str | None, verbose: bool, on_terminal: bool) -> Results:
        """Align as the results are asked for. `on_terminal`: the bar must make way for them."""
        from pairalign import align_stream

        held = self.references
        each = 1 if held is None else len(held)
        # The stream gives a bare None for a pair that falls short; SAM needs to know its query.
        waiting: deque[Record] = deque()
        progress = Progress(
            "Aligning", "pairs", verbose=verbose, total=lambda: self.query_file.expected * each
        )
        stream = align_stream(
            self.targets,
            _queued(self.queries, waiting),
            self.aligner,
            paired=held is None,
            client=scheduler,
            monitor=progress,
        )
        skipped = 0
        with progress, closing(stream):
            for index, alignment in enumerate(stream):
                if not index % each:
                    query = waiting.popleft()
                if on_terminal:
                    progress.clear()
                if alignment is None:
                    skipped += 1
                yield alignment or query
        if skipped:
            total = self.query_file.count * each
            self.note = f"{skipped:,} of {total:,} pairs did not meet {_threshold(self.aligner)}."


def _queued(queries: Iterator[Record], queue: deque[Record]) -> Iterator[Record]:
    for query in queries:
        queue.append(query)
        yield query


def _threshold(aligner: Aligner) -> str:
    options = aligner.options
    if options.max_distance is not None:
        return f"--max-distance {options.max_distance:.15g}"
    return "" if options.min_score is None else f"--min-score {options.min_score:.15g}"
