"""Running `pairalign align` on one pair or on many, with progress."""

from collections.abc import Generator
from contextlib import ExitStack, closing
from dataclasses import dataclass
from typing import TypeAlias

from pairalign.aligner import Aligner
from pairalign.alignment import Alignment
from pairalign.alignment.batch import AlignmentBatch
from pairalign.cli.hints import AlignHints, hint_at_top
from pairalign.cli.inputs import Input
from pairalign.cli.plot import open_picture
from pairalign.cli.progress import Progress
from pairalign.engines.parallel.threads import Pool
from pairalign.errors import InputError, tell
from pairalign.packed import Sequences
from pairalign.packed.intake import Stream
from pairalign.sequences import Record

Results: TypeAlias = Generator[Alignment | AlignmentBatch | Record, None, None]
"""Alignments or batches. A query that comes itself has no alignment."""


@dataclass(eq=False, repr=False)
class OnePair:
    """One pair, which gets all the threads and reports its progress in cells."""

    aligner: Aligner
    target: Record
    query: Record
    places: tuple[str, str] = ("", "")
    """The file and line of each, for messages."""
    note: str = ""
    """What to tell the user once the results are written."""

    @property
    def references(self) -> list[Record]:
        """The targets, for SAM's header."""
        return [self.target]

    def run(
        self, top: int | None, plot: str | None, files: list[str], verbose: bool, hints: AlignHints
    ) -> Results:
        """Align, and draw before anything is printed, as a pipe may close early."""
        with ExitStack() as stack:
            save = stack.enter_context(open_picture(plot, files)) if plot else None
            with Progress("Aligning", "cells", verbose=verbose) as progress:
                try:
                    found = self._align(top, progress)
                except InputError as error:
                    places = dict(zip(("target", "query"), self.places, strict=True))
                    raise error.at(places.get(error.role or "", "")) from None
            if top is None:
                hints.see_pair(self.target, self.query, found[0] if found else None)
            elif len(found) > top:
                hint_at_top(top, threshold_of(self.aligner))
                del found[top:]
            if save and not found:
                raise InputError(f"there is nothing to plot: {self._why_none()}")
            if save:
                from pairalign.alignment.plot import draw

                save(draw(found))
        if not found:
            self.note = f"No alignment: {self._why_none()}."
            yield self.query
        elif not found[0].proven:
            self.note = "This alignment follows its seeds, and is not proven optimal."
        yield from found

    def _align(self, top: int | None, progress: Progress) -> list[Alignment]:
        if top is None:
            best = self.aligner.align(self.target, self.query, monitor=progress)
            return [] if best is None else [best]
        from pairalign import top_local

        # One more tells whether the threshold or --top ended the list.
        top += bool(threshold_of(self.aligner))
        return top_local(self.target, self.query, self.aligner, top=top, monitor=progress)

    def _why_none(self) -> str:
        threshold = threshold_of(self.aligner)
        if self.aligner.options.heuristic:
            that = f" that meets {threshold}" if threshold else ""
            return f"--heuristic found none{that}; leave it out for the exact answer"
        return f"the pair does not meet {threshold}" if threshold else "nothing scores above zero"


@dataclass(eq=False, repr=False)
class ManyPairs:
    """A stream of pairs. Unless they are paired, the targets are held and the queries stream."""

    aligner: Aligner
    targets: Sequences | Stream
    queries: Stream
    query_file: Input
    note: str = ""

    @property
    def references(self) -> Sequences | None:
        """The targets, if they are held."""
        return self.targets if isinstance(self.targets, Sequences) else None

    def run(
        self, client: str | Pool, verbose: bool, on_terminal: bool, hints: AlignHints
    ) -> Results:
        """Align as the results are asked for. `on_terminal`: the bar must make way for them."""
        from pairalign.jobs.stream import align_batches

        held = self.references
        each = 1 if held is None else len(held)
        heuristic = self.aligner.options.heuristic
        progress = Progress(
            "Aligning",
            "pairs",
            verbose=verbose,
            is_exact=not heuristic,
            total=lambda: self.query_file.expected * each,
        )
        batches = align_batches(
            self.targets,
            self.queries,
            self.aligner,
            paired=held is None,
            client=client,
            monitor=progress,
        )
        skipped = guessed = unplaced = 0
        with progress, closing(batches):
            for batch in progress.making_way(batches, on_terminal):
                skipped += int((batch.proven & ~batch.found).sum())
                guessed += int((~batch.proven & batch.found).sum())
                unplaced += int((~batch.proven & ~batch.found).sum())
                hints.see(batch)
                yield batch
        total = self.query_file.count * each
        if heuristic:
            tell(count_proven(total - guessed - unplaced, guessed, unplaced))
        if skipped:
            self.note = f"{skipped:,} of {total:,} pairs did not meet {threshold_of(self.aligner)}."


def count_proven(proven: int, guessed: int, unplaced: int) -> str:
    """What `--heuristic` gave."""
    parts = [f"{proven:,} of {proven + guessed + unplaced:,} results are proven optimal"]
    parts += [f"{guessed:,} follow their seeds, unproven"] * bool(guessed)
    parts += [f"for {unplaced:,} the seeds gave no alignment"] * bool(unplaced)
    return "; ".join(parts) + "."


def threshold_of(aligner: Aligner) -> str:
    """The flag that drops weak pairs, with its value; empty if there is none."""
    options = aligner.options
    if options.max_distance is not None:
        return f"--max-distance {options.max_distance:.15g}"
    return "" if options.min_score is None else f"--min-score {options.min_score:.15g}"
