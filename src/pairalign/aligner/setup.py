"""Encoded sequences and an engine: the work that single calls and batches share."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import repeat

import numpy as np
from numpy.typing import NDArray

from pairalign.alignment import Alignment, Path
from pairalign.engines.base import Engine
from pairalign.engines.encoding import Encoder, Packed
from pairalign.errors import InputError
from pairalign.limits import MAX_TOTAL_SCORE
from pairalign.modes import FreeEnds
from pairalign.monitor import Monitor
from pairalign.scoring import Scoring
from pairalign.sequences import Record, describe, letters_of

Sequences = Sequence[str | Record]


@dataclass(frozen=True)
class Setup:
    """What an aligner has worked out from its scoring and options."""

    scoring: Scoring
    mode: str | FreeEnds
    strands: str
    """`+`, `-` or `+-`."""
    codes: bytes
    not_dna: str
    """See `Encoder`."""
    engine: Engine

    @property
    def most_letters(self) -> int:
        """The most letters, in both sequences together, whose score is sure to be exact."""
        return MAX_TOTAL_SCORE // max(self.scoring.scaled.largest_step, 1)

    def encoder(self) -> Encoder:
        """An encoder for one job."""
        return Encoder(self.scoring, self.codes, self.not_dna)

    def encode(self, target: str | Record, query: str | Record) -> tuple[bytes, list[bytes]]:
        """The codes of the target, and of each strand of the query."""
        self.check_lengths(target, query)
        encoder = self.encoder()
        return encoder.encode(target, "target"), [
            encoder.encode(query, "query", reverse=strand == "-") for strand in self.strands
        ]

    def check_lengths(self, target: str | Record, query: str | Record, where: str = "") -> None:
        """Refuse a pair that is too short for `min_overlap` or too long for exact scores."""
        least = self.engine.task.min_overlap
        for sequence, role in (target, "target"), (query, "query"):
            if (length := len(letters_of(sequence))) < least:
                raise InputError(
                    f"min_overlap is {least}, but {describe(sequence, role)}{where} has only "
                    f"{length} letters; lower it to {length} or less"
                )
        if len(letters_of(target)) + len(letters_of(query)) > self.most_letters:
            raise InputError(
                f"the scores are too large to stay exact over {describe(target, 'target')} and "
                f"{describe(query, 'query')}{where}; scale them down or drop decimal places"
            )

    def best(
        self, target: str | Record, query: str | Record, *paths: Path | None
    ) -> Alignment | None:
        """Wrap the best of the paths, one for each strand. The first wins a tie."""
        found, strand = paths[0], self.strands[0]
        if paths[-1] is not None and (found is None or paths[-1][0] > found[0]):
            found, strand = paths[-1], self.strands[-1]
        if found is None:
            return None
        return Alignment(target, query, found, self.scoring, self.mode, strand)


class Batch:
    """Targets and queries, encoded once. `pairs` are rows of (target index, query index)."""

    def __init__(
        self, setup: Setup, targets: Sequences, queries: Sequences, first: tuple[int, int] = (0, 0)
    ) -> None:
        """`first` gives the numbers of the first target and query, for messages."""
        self._setup, self._targets, self._queries, self._first = setup, targets, queries, first
        encoder = setup.encoder()
        self._target_codes = encoder.pack(targets, "target", first=first[0])
        self._strands: list[Packed] = [
            encoder.pack(queries, "query", reverse=strand == "-", first=first[1])
            for strand in setup.strands
        ]
        self.target_lengths = self._target_codes.lengths
        self.query_lengths = self._strands[0].lengths

    def cells(self, pairs: NDArray[np.int64]) -> NDArray[np.int64]:
        """The size of each pair's table."""
        return self.target_lengths[pairs[:, 0]] * self.query_lengths[pairs[:, 1]]

    def scores(self, pairs: NDArray[np.int64], monitor: Monitor) -> NDArray[np.int64]:
        """The scaled score of each pair, or `REJECTED`."""
        self._check(pairs)
        score = self._setup.engine.score_pairs
        scores = [score(self._target_codes, codes, pairs, monitor) for codes in self._strands]
        return np.maximum(scores[0], scores[-1])

    def alignments(self, pairs: NDArray[np.int64], monitor: Monitor) -> list[Alignment | None]:
        """The alignment of each pair."""
        self._check(pairs)
        setup = self._setup
        align = setup.engine.align_pairs
        paths = [align(self._target_codes, codes, pairs, monitor) for codes in self._strands]
        targets: Iterable[str | Record] = map(self._targets.__getitem__, pairs[:, 0].tolist())
        queries: Iterable[str | Record] = map(self._queries.__getitem__, pairs[:, 1].tolist())
        if setup.strands != "+" or not all(paths[0]):
            return list(map(setup.best, targets, queries, *paths))
        found: list[Path] = paths[0]  # type: ignore[assignment]
        return list(
            map(Alignment, targets, queries, found, repeat(setup.scoring), repeat(setup.mode))
        )

    def _check(self, pairs: NDArray[np.int64]) -> None:
        targets, queries = self.target_lengths[pairs[:, 0]], self.query_lengths[pairs[:, 1]]
        short = np.minimum(targets, queries) < self._setup.engine.task.min_overlap
        for t, q in pairs[short | (targets + queries > self._setup.most_letters)][:1]:
            where = f" (target index {t + self._first[0]}, query index {q + self._first[1]})"
            self._setup.check_lengths(self._targets[t], self._queries[q], where)
