"""`Setup`: what an aligner works out from its scoring and options, and the checks of a pair."""

from typing import Any

import numpy as np

from pairalign.aligner.fast_path import Closed, Limits
from pairalign.alignment import Alignment, Path
from pairalign.alignment.batch import builder
from pairalign.alignment.items import ItemAlignment
from pairalign.compiled import core
from pairalign.decimals import unscale
from pairalign.engines import make_engine
from pairalign.engines.encoding import Encoder, code_table, numbered
from pairalign.engines.parallel import blocks
from pairalign.errors import InputError
from pairalign.limits import MAX_SEQUENCE_LENGTH, MAX_TOTAL_SCORE, REJECTED
from pairalign.matrices.profile import Profile
from pairalign.modes import STRANDS, mode_name
from pairalign.monitor import Forecast, Monitor, or_quiet
from pairalign.options import Options
from pairalign.packed import Indices, Sequences
from pairalign.scoring import Scoring
from pairalign.scoring.profile import ProfileScoring
from pairalign.sequences import Record, as_sequence, describe, letters_of

SHORTEST_REFERENCE = 2_000
"""Letters in a target. A shorter one's whole table takes little longer than a proof."""

_NOT_DNA = (
    "the default scoring is the dna preset. "
    'For proteins pass Scoring.preset("protein"), and for other text Scoring.preset("edit")'
)


class Setup:
    """Safe to share among threads. A pickle holds only the arguments."""

    def __init__(self, scoring: Scoring | str | None, options: dict[str, Any]) -> None:
        self.arguments = scoring, options
        self._not_dna = _NOT_DNA if scoring is None else ""
        if scoring is None or isinstance(scoring, str):
            scoring = Scoring.preset("dna" if scoring is None else scoring)
        if isinstance(scoring, Profile):
            raise InputError(
                "a profile is no scoring: give it as the query, as in align(target, profile)"
            )
        if type(scoring).__name__ == "PairwiseAligner":
            raise InputError("convert Biopython's aligner first, with Aligner.from_biopython()")
        if not isinstance(scoring, Scoring):
            raise InputError(f"scoring must be a Scoring or a preset's name, not {scoring!r}")
        self.scoring = scoring
        self.options = Options.of(options)
        self.task = self.options.task(scoring)
        positions = scoring.scaled.by_position
        self._positions = None if positions is None else len(positions)
        if self._positions and self.options.strand != "forward":
            raise InputError(
                "a profile has only its forward strand; leave strand out, and for the other "
                "give the reverse complement of the target",
                option="strand",
            )
        self.engine = make_engine(self.options.engine, self.task)
        self.mode = mode_name(self.task.mode)
        self.strands = STRANDS[self.options.strand]
        self.codes = code_table(scoring, nucleotides_only=bool(self._not_dna))
        self.most_letters = MAX_TOTAL_SCORE // max(scoring.scaled.largest_step, 1)
        """The most letters, in both sequences together, whose score is sure to be exact."""
        self.fast = self._fast_path()

    def __reduce__(self) -> tuple[Any, ...]:
        return Setup, self.arguments

    def exact(self) -> "Setup":
        """The same, with no budget for proofs."""
        scoring, options = self.arguments
        return Setup(scoring, options | {"heuristic": False}) if self.task.heuristic else self

    def _fast_path(self) -> "core.FastPath | Closed":
        if self.engine.core is None or self.strands != "+" or self.task.heuristic:
            return Closed()
        limits = Limits(
            only_query=self.scoring.query if isinstance(self.scoring, ProfileScoring) else None,
            letters_in_pair=self.most_letters,
            pairs=blocks.MOST_TRACED,
            letters=blocks.MOST_LETTERS,
            cells=int(blocks.SMALLEST_BLOCK if self.task.threads > 1 else blocks.LARGEST_BLOCK),
            shortest_reference=SHORTEST_REFERENCE
            if self.engine.has_windows
            else MAX_SEQUENCE_LENGTH,
        )
        wrap = builder(self.scoring, self.mode)
        fast, scaled = (
            core.FastPath(self.engine.core, wrap, self.codes, Record, limits),
            self.task.scaled,
        )
        if self.arguments[0] is not None and scaled.matrix is None and scaled.by_item is None:
            fast.take_lists(core.Builder(ItemAlignment, self.scoring, scaled.scale, self.mode))
        return fast

    def align(self, target: object, query: object, monitor: Monitor | None) -> Alignment | None:
        """One pair: validate, encode, run, wrap."""
        pair = as_sequence(target, "target"), as_sequence(query, "query")
        path, second = self.engine.best(*self.encode(*pair), self.forecast(monitor))
        return path and self.wrap(*pair, path, self.strands[second])

    def score(self, target: object, query: object, monitor: Monitor | None) -> float | None:
        """The same, for the score alone."""
        codes, strands = self.encode(as_sequence(target, "target"), as_sequence(query, "query"))
        best = self.engine.best_score(codes, strands, self.forecast(monitor))
        return None if best == REJECTED else unscale(best, self.task.scaled.scale)

    def forecast(self, monitor: Monitor | None) -> Monitor:
        """The monitor to give the engine."""
        return Forecast(or_quiet(monitor), self.engine.cells_per_second)

    def encoder(self) -> Encoder:
        """An encoder for one job."""
        return Encoder(self.scoring, self.codes, self._not_dna)

    def encode(self, target: str | Record, query: str | Record) -> tuple[bytes, list[bytes]]:
        """The codes of the target, and of each strand of the query."""
        self.check_lengths(_measured(target, "target"), _measured(query, "query"))
        encoder, partner = self.encoder(), letters_of(target)
        return encoder.encode(target, "target"), [
            encoder.encode(query, "query", reverse=strand == "-", partner=partner)
            for strand in self.strands
        ]

    def wrap(self, target: str | Record, query: str | Record, path: Path, strand: str) -> Alignment:
        """The alignment that a path stands for."""
        return Alignment(target, query, path, self.scoring, self.mode, strand)

    def check_pairs(
        self, targets: Sequences, queries: Sequences, rows: Indices | None, first: tuple[int, int]
    ) -> None:
        """Check the lengths of these pairs, or with no `rows` of all. `first` is for messages."""
        any_length = not self.task.min_overlap and not self._positions
        if any_length and self.most_letters >= 2 * MAX_SEQUENCE_LENGTH:
            return
        sides = targets.lengths, queries.lengths
        if rows is None:
            rows = np.array([[side.argmin() for side in sides], [side.argmax() for side in sides]])
        lengths = sides[0][rows[:, 0]], sides[1][rows[:, 1]]
        bad = (np.minimum(*lengths) < self.task.min_overlap) | (
            np.add(*lengths) > self.most_letters
        )
        if self._positions:
            bad |= lengths[1] != self._positions
        for t, q in rows[bad][:1].tolist():
            target, query = targets[t], queries[q]
            try:
                self.check_lengths(
                    _measured(target, numbered(target, "target", first[0] + t)),
                    _measured(query, numbered(query, "query", first[1] + q)),
                )
            except InputError as error:
                if error.role == "target":
                    raise error.at(targets.place(t), first[0] + t) from None
                raise error.at(queries.place(q), first[1] + q) from None

    def check_lengths(self, target: tuple[str, int], query: tuple[str, int]) -> None:
        """Refuse a pair that is too short for `min_overlap` or too long for exact scores.

        Each side is what to call it, and its length.
        """
        least = self.task.min_overlap
        for role, (name, length) in ("target", target), ("query", query):
            if length < least:
                raise InputError(
                    f"min_overlap is {least}, but {name} has only {length} letters; "
                    f"lower it to {length} or less",
                    role=role,
                    option="min_overlap",
                )
        if self._positions not in (None, query[1]):
            raise InputError(
                f"the scoring ({self.scoring}) belongs to a profile of {self._positions} "
                f"positions, and not to {query[0]}; give the profile as the query",
                role="query",
            )
        if target[1] + query[1] > self.most_letters:
            raise InputError(
                f"the scores are too large to stay exact over {target[0]} and {query[0]}; "
                "scale them down or drop decimal places",
                role="query",
            )


def _measured(sequence: str | Record, role: str) -> tuple[str, int]:
    return describe(sequence, role), len(letters_of(sequence))
