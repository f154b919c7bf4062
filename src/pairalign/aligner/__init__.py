"""`Aligner`: validate, encode, run an engine, wrap the result."""

from collections.abc import Callable, Iterable, Sized
from functools import partial, reduce
from itertools import islice
from operator import iadd
from typing import Any, Literal, TypeAlias, TypeVar, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pairalign.aligner.fast_path import shortcut_for
from pairalign.aligner.setup import Batch, Setup
from pairalign.alignment import Alignment, Hit
from pairalign.decimals import unscale
from pairalign.engines import make_engine
from pairalign.engines.encoding import as_sequences, code_table, lengths_of, refuse_single
from pairalign.errors import InputError, unknown, whole_number
from pairalign.modes import mode_name
from pairalign.monitor import Forecast, Monitor, Stage
from pairalign.options import REJECTED, Options, OptionValues
from pairalign.parallel.threads import run_blocks, split
from pairalign.scoring import Scoring
from pairalign.sequences import Record, SequenceLike, as_sequence

Result = TypeVar("Result")
NoneIfRejected: TypeAlias = Any
"""None, but only under `min_score` or `max_distance`: other callers need not test for it."""

_NOT_DNA = (
    "the default scoring is the dna preset. "
    'For proteins pass Scoring.preset("protein"), and for other text Scoring.preset("edit")'
)
_STRANDS = {"forward": "+", "reverse": "-", "both": "+-"}
_PAIRS_AT_ONCE = 1 << 20
_TARGETS_AT_ONCE = 1 << 14
_LETTERS_AT_ONCE = 1 << 24
_QUIET = Monitor()


class Aligner:
    """A scoring and options, ready for any number of pairs. Picklable and thread-safe.

    `scoring` is a `Scoring` or a preset's name; None means `dna`, and refuses proteins.
    The keywords are `mode`, `ties`, `strand`, `min_overlap`, `min_score`, `max_distance`,
    `max_memory`, `threads` and `engine`; `pairalign.options.Options` explains each.
    A pair that falls short of `min_score` or `max_distance` gives None, or NaN in an array.

    >>> Aligner("edit").align("kitten", "sitting").cigar
    '1X3=1X1=1I'
    """

    def __init__(
        self, scoring: Scoring | str | None = None, **options: Unpack[OptionValues]
    ) -> None:
        self._arguments = scoring, options
        not_dna = _NOT_DNA if scoring is None else ""
        if scoring is None or isinstance(scoring, str):
            scoring = Scoring.preset("dna" if scoring is None else scoring)
        if not isinstance(scoring, Scoring):
            raise InputError(f"scoring must be a Scoring or a preset's name, not {scoring!r}")
        self._scoring = scoring
        for name in options.keys() - OptionValues.__optional_keys__:
            raise TypeError(str(unknown("option", name, OptionValues.__annotations__)))
        self._options = Options(**options)
        self._task = self._options.task(scoring)
        self._engine = make_engine(self._options.engine, self._task)
        codes = code_table(scoring, nucleotides_only=bool(not_dna))
        strands = _STRANDS[self._options.strand]
        self._setup = Setup(
            scoring, mode_name(self._task.mode), strands, codes, not_dna, self._engine
        )
        self._shortcut = shortcut_for(self._setup)
        self._quick_align = self._shortcut.align

    @property
    def scoring(self) -> Scoring:
        """The scoring in use."""
        return self._scoring

    @property
    def options(self) -> Options:
        """The options in use."""
        return self._options

    def replace(self, **options: Unpack[OptionValues]) -> "Aligner":
        """A copy with some options changed."""
        scoring, given = self._arguments
        return Aligner(scoring, **(given | options))

    def __reduce__(self) -> tuple[Any, ...]:
        scoring, options = self._arguments
        return partial(Aligner, **options), (scoring,)

    def __repr__(self) -> str:
        options = "".join(f", {name}={value!r}" for name, value in self._arguments[1].items())
        return f"Aligner({self._scoring!r}{options})"

    def align(
        self, target: SequenceLike, query: SequenceLike, monitor: Monitor | None = None
    ) -> Alignment | NoneIfRejected:
        """The optimal alignment that the tie rule picks."""
        if monitor is None and (found := self._quick_align(target, query)) is not False:
            return found
        pair = as_sequence(target, "target"), as_sequence(query, "query")
        return self._setup.best(*pair, *self._each_strand(self._engine.align, *pair, monitor))

    def score(
        self, target: SequenceLike, query: SequenceLike, monitor: Monitor | None = None
    ) -> float | NoneIfRejected:
        """The optimal score, without the work of finding the path."""
        if monitor is not None or (best := self._shortcut.score(target, query)) is False:
            pair = as_sequence(target, "target"), as_sequence(query, "query")
            best = max(self._each_strand(self._engine.score, *pair, monitor))
        return None if best == REJECTED else unscale(best, self._task.scaled.scale)

    def align_many(
        self,
        targets: Iterable[SequenceLike],
        queries: Iterable[SequenceLike],
        *,
        pairs: ArrayLike | None = None,
        monitor: Monitor | None = None,
    ) -> list[Alignment | NoneIfRejected]:
        """Align each target with the query at the same position; results are in that order.

        To choose the pairs instead, give `pairs`: rows of (target index, query index).
        """
        ways = self._shortcut.align_many, Batch.alignments
        return reduce(iadd, self._many(*ways, targets, queries, pairs, monitor), [])

    def score_many(
        self,
        targets: Iterable[SequenceLike],
        queries: Iterable[SequenceLike],
        *,
        pairs: ArrayLike | None = None,
        monitor: Monitor | None = None,
    ) -> NDArray[Any]:
        """The scores of the pairs that `align_many` would align, as a vector."""
        blocks = self._many(
            self._shortcut.score_many, Batch.scores, targets, queries, pairs, monitor
        )
        return self._unscaled(np.concatenate([np.empty(0, np.int64), *blocks]))

    def score_matrix(
        self,
        targets: Iterable[SequenceLike],
        queries: Iterable[SequenceLike],
        *,
        monitor: Monitor | None = None,
    ) -> NDArray[Any]:
        """Every target against every query, as an array indexed [target, query]."""
        scores = self._all_against_all(self._batch(targets, queries), monitor or _QUIET)
        return self._unscaled(scores)

    def search(
        self,
        targets: Iterable[SequenceLike],
        query: SequenceLike,
        top: int = 10,
        *,
        monitor: Monitor | None = None,
    ) -> list[Hit]:
        """The `top` best alignments of one query: best first, and earlier targets first on a tie.

        `targets` may be a stream of any length. All are scored, and only the best are traced.
        """
        top = whole_number("top", top, 1)
        refuse_single(targets, "target")
        queries = [as_sequence(query, "query")]
        total = len(targets) if isinstance(targets, Sized) else 0
        stream, seen, count = iter(targets), 0, 1
        leaders: list[tuple[int, int, Any]] = []
        while chunk := as_sequences(islice(stream, count), "target"):
            batch = Batch(self._setup, chunk, queries, first=(seen, 0))
            stage = Stage(monitor or _QUIET, seen, max(total, seen + len(chunk)))
            scores = self._all_against_all(batch, stage)[:, 0]
            best = np.argsort(-scores, kind="stable")[:top].tolist()
            leaders += [(-scores[k], seen + k, chunk[k]) for k in best if scores[k] != REJECTED]
            leaders = sorted(leaders)[:top]
            seen += len(chunk)
            fitting = len(chunk) * _LETTERS_AT_ONCE // (int(batch.target_lengths.sum()) + 1)
            count = max(min(fitting, 256 * count, _TARGETS_AT_ONCE), self._task.threads)
        traced = self.align_many([target for *_, target in leaders], queries * len(leaders))
        return [Hit(found, index) for found, (_, index, _) in zip(traced, leaders, strict=True)]

    def _forecast(self, monitor: Monitor) -> Monitor:
        return Forecast(monitor, self._engine.cells_per_second)

    def _each_strand(
        self,
        work: Callable[[bytes, bytes, Monitor], Result],
        target: str | Record,
        query: str | Record,
        monitor: Monitor | None,
    ) -> list[Result]:
        codes, strands = self._setup.encode(target, query)
        watch = self._forecast(monitor or _QUIET)
        return [work(codes, strand, watch) for strand in strands]

    def _many(
        self,
        shortcut: Callable[[Any, Any, Monitor], Result | Literal[False]],
        work: Callable[[Batch, NDArray[np.int64], Monitor], Result],
        targets: Iterable[SequenceLike],
        queries: Iterable[SequenceLike],
        pairs: ArrayLike | None,
        monitor: Monitor | None,
    ) -> list[Result]:
        if pairs is not None:
            batch = self._batch(targets, queries)
            chosen = _as_pairs(pairs, len(batch.target_lengths), len(batch.query_lengths))
            return self._run(work, batch, chosen, monitor or _QUIET)
        refuse_single(targets, "target")
        refuse_single(queries, "query")
        firsts: list[Any] = targets if type(targets) is list else list(targets)
        seconds: list[Any] = queries if type(queries) is list else list(queries)
        if len(firsts) != len(seconds):
            raise InputError(
                f"there are {len(firsts)} targets but {len(seconds)} queries; pairs need equal "
                "numbers, while score_matrix and search take any"
            )
        if (cells := self._shortcut.cells(firsts, seconds)) is False:
            firsts, seconds = as_sequences(firsts, "target"), as_sequences(seconds, "query")
            cells = lengths_of(firsts) * lengths_of(seconds)

        def run(block: range, relay: Monitor) -> Result:
            # Each block encodes its own sequences, which overlaps with other threads' kernels.
            some = firsts[block.start : block.stop], seconds[block.start : block.stop]
            relay = self._forecast(relay)
            if (result := shortcut(*some, relay)) is not False:
                return result
            batch = Batch(self._setup, *some, (block.start, block.start))
            return work(batch, np.arange(len(block)).repeat(2).reshape(-1, 2), relay)

        threads = self._task.threads
        return run_blocks(run, split(cells, threads), threads, monitor or _QUIET)

    def _batch(self, targets: Iterable[SequenceLike], queries: Iterable[SequenceLike]) -> Batch:
        return Batch(self._setup, as_sequences(targets, "target"), as_sequences(queries, "query"))

    def _run(
        self,
        work: Callable[[Batch, NDArray[np.int64], Monitor], Result],
        batch: Batch,
        pairs: NDArray[np.int64],
        monitor: Monitor,
    ) -> list[Result]:
        def run(block: range, relay: Monitor) -> Result:
            return work(batch, pairs[block.start : block.stop], self._forecast(relay))

        blocks = split(batch.cells(pairs), self._task.threads)
        return run_blocks(run, blocks, self._task.threads, monitor)

    def _all_against_all(self, batch: Batch, monitor: Monitor) -> NDArray[np.int64]:
        scores = np.empty((len(batch.target_lengths), len(batch.query_lengths)), np.int64)
        # Lanes run fastest on one sequence against many others of like length.
        by_target = scores.shape[0] >= scores.shape[1]
        order = np.argsort(-(batch.target_lengths if by_target else batch.query_lengths))
        for start in range(0, scores.size, _PAIRS_AT_ONCE):
            flat = np.arange(start, min(start + _PAIRS_AT_ONCE, scores.size))
            one, many = flat // len(order), order[flat % len(order)]
            pairs = np.column_stack((many, one) if by_target else (one, many))
            blocks = self._run(Batch.scores, batch, pairs, Stage(monitor, start, scores.size))
            scores[pairs[:, 0], pairs[:, 1]] = np.concatenate(blocks)
        return scores

    def _unscaled(self, scores: NDArray[np.int64]) -> NDArray[Any]:
        scale = self._task.scaled.scale
        if self._task.min_score != REJECTED:
            return np.where(scores == REJECTED, np.nan, scores / scale)
        return scores if scale == 1 else scores / scale


def _as_pairs(pairs: ArrayLike, targets: int, queries: int) -> NDArray[np.int64]:
    try:
        rows = np.asarray(pairs)
    except ValueError:
        rows = np.zeros(1)
    if not rows.size:
        return np.empty((0, 2), np.int64)
    if rows.dtype.kind not in "iu" or rows.shape[1:] != (2,):
        raise InputError("pairs must be rows of two whole numbers: target index and query index")
    if rows.min() < 0 or (rows.max(axis=0) >= (targets, queries)).any():
        raise InputError(f"pairs has an index outside the {targets} targets and {queries} queries")
    return np.ascontiguousarray(rows, np.int64)


def align(
    target: SequenceLike,
    query: SequenceLike,
    scoring: Scoring | str | None = None,
    **options: Unpack[OptionValues],
) -> Alignment | NoneIfRejected:
    """The optimal alignment of two sequences. The options are those of `Aligner`.

    >>> align("GATTACA", "GATCA").cigar
    '3=2D2='
    """
    return Aligner(scoring, **options).align(target, query)


def score(
    target: SequenceLike,
    query: SequenceLike,
    scoring: Scoring | str | None = None,
    **options: Unpack[OptionValues],
) -> float | NoneIfRejected:
    """The optimal score of two sequences. The options are those of `Aligner`.

    >>> score("GATTACA", "TTAC", mode="infix")
    8
    """
    return Aligner(scoring, **options).score(target, query)
