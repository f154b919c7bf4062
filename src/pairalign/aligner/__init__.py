"""`Aligner`, and the functions `align` and `score` on top of it."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import lru_cache, partial
from typing import Any, TypeAlias, Unpack

from numpy.typing import ArrayLike, NDArray

from pairalign.aligner import items, many
from pairalign.aligner.fast_path import with_fast_path
from pairalign.aligner.setup import Setup
from pairalign.alignment import Alignment, Hit
from pairalign.alignment.batch import AlignmentBatch, NoneIfRejected
from pairalign.compiled import HAS_CORE, core
from pairalign.engines.parallel.threads import Threads
from pairalign.errors import warn
from pairalign.matrices.profile import Profile
from pairalign.monitor import Monitor
from pairalign.options import OptionKeywords, Options
from pairalign.packed.listed import Listed
from pairalign.released import stored
from pairalign.scoring import PresetName, Scoring
from pairalign.scoring.profile import ProfileScoring
from pairalign.sequences import Record, SequenceLike, as_sequence

__all__ = [
    "Aligner",
    "NoneIfRejected",
    "ScoringLike",
    "align",
    "as_aligner",
    "score",
    "setup_of",
    "with_query",
]

ScoringLike: TypeAlias = "Aligner | Scoring | PresetName | str | None"
"""A scoring, a preset's name, or an `Aligner` that brings its scoring and options."""

OneSequence: TypeAlias = SequenceLike | Sequence[Hashable]
"""Letters, or for one pair under a stated scoring a list of any items."""

_SETTINGS = {*Options.__dataclass_fields__, *Scoring.__dataclass_fields__, "substitution_matrix"}


@stored
class Aligner:
    """A scoring and options, ready for any number of pairs. Picklable and thread-safe.

    `scoring` is a `Scoring`, a preset's name or another aligner. None means `dna`, and refuses
    proteins. The keywords are `mode`, `ties`, `strand`, `min_overlap`, `min_score`,
    `max_distance`, `heuristic`, `max_memory`, `threads` and `engine`; the manual explains each.
    A pair that falls short of `min_score` or `max_distance` gives None, or NaN in an array.

    >>> Aligner("edit").align("kitten", "sitting").cigar
    '1X3=1X1=1I'
    """

    _setup: Setup

    def __init__(self, scoring: ScoringLike = None, **options: Unpack[OptionKeywords]) -> None:
        given: dict[str, Any] = {}
        if isinstance(scoring, Aligner):
            scoring, given = scoring._setup.arguments
        self._setup = Setup(scoring, {**given, **options})
        self._fast = self._setup.fast

    @classmethod
    def from_biopython(cls, aligner: Any, **options: Unpack[OptionKeywords]) -> "Aligner":
        """An aligner with the mode and all the scores of a `Bio.Align.PairwiseAligner`.

        As there, case counts unless there is a matrix, and end gaps are part of an alignment.
        """
        from pairalign.aligner.biopython import scoring_and_mode

        scoring, mode = scoring_and_mode(aligner)
        given: dict[str, Any] = {"mode": mode, **options}
        return cls(scoring, **given)

    @property
    def scoring(self) -> Scoring:
        """The scoring in use."""
        return self._setup.scoring

    @property
    def options(self) -> Options:
        """The options in use."""
        return self._setup.options

    def replace(self, **options: Unpack[OptionKeywords]) -> "Aligner":
        """A copy with some options changed."""
        return Aligner(self, **options)

    def __setattr__(self, name: str, value: object) -> None:
        # Biopython's aligner is set up in this way, and a script that has moved may go on so.
        if type(self) is Aligner and (name in _SETTINGS or name.endswith("_score")):
            warn(
                f"setting {name} on an Aligner changes no result; make a new one, "
                "with Aligner(), .replace() or Aligner.from_biopython()"
            )
        super().__setattr__(name, value)

    def __reduce__(self) -> tuple[Any, ...]:
        scoring, options = self._setup.arguments
        return partial(Aligner, **options), (scoring,)

    def __repr__(self) -> str:
        options = "".join(f", {name}={value!r}" for name, value in self._setup.arguments[1].items())
        return f"Aligner({self.scoring!r}{options})"

    @with_fast_path(trace=True)
    def align(
        self, target: OneSequence, query: OneSequence | Profile, monitor: Monitor | None = None
    ) -> Alignment | NoneIfRejected:
        """The optimal alignment that the tie rule picks."""
        return self._one("align", target, query, monitor)

    @with_fast_path(trace=False)
    def score(
        self, target: OneSequence, query: OneSequence | Profile, monitor: Monitor | None = None
    ) -> float | NoneIfRejected:
        """The optimal score, without the work of finding the path."""
        return self._one("score", target, query, monitor)

    def _one(self, call: str, target: object, query: object, monitor: Monitor | None) -> Any:
        """`align` or `score`, by the first of three ways that takes the pair."""
        aligner, query = with_query(self, query)
        if monitor is None and (found := getattr(aligner._fast, call)(target, query)) is not False:
            return found
        if aligner is self and (items.is_list(target) or items.is_list(query)):
            return getattr(items, call)(self._setup, target, query, monitor)
        return getattr(aligner._setup, call)(target, query, monitor)

    def align_batch(
        self,
        targets: Iterable[SequenceLike | None] | SequenceLike,
        queries: Iterable[SequenceLike | None] | SequenceLike,
        pairs: ArrayLike | None = None,
        *,
        monitor: Monitor | None = None,
    ) -> AlignmentBatch:
        """Align each target with the query at the same position, and give the results as columns.

        One sequence on a side meets every one on the other. To choose the pairs instead, give
        `pairs`: rows of (target index, query index). A missing value has no alignment.
        """
        return many.align_batch(self._setup, targets, queries, pairs, monitor, lenient=True)

    def align_many(
        self,
        targets: Iterable[SequenceLike],
        queries: Iterable[SequenceLike],
        *,
        pairs: ArrayLike | None = None,
        monitor: Monitor | None = None,
    ) -> list[Alignment | NoneIfRejected]:
        """What `align_batch` gives for two collections with nothing missing, as a list."""
        return many.align_batch(
            self._setup, targets, queries, pairs, monitor, lenient=False
        ).tolist()

    def score_many(
        self,
        targets: Iterable[SequenceLike],
        queries: Iterable[SequenceLike],
        *,
        pairs: ArrayLike | None = None,
        monitor: Monitor | None = None,
    ) -> NDArray[Any]:
        """The scores of the pairs that `align_many` would align, as a vector."""
        return many.score_many(self._setup, targets, queries, pairs, monitor)

    def score_matrix(
        self,
        targets: Iterable[SequenceLike],
        queries: Iterable[SequenceLike],
        *,
        monitor: Monitor | None = None,
    ) -> NDArray[Any]:
        """Every target against every query, as an array indexed [target, query]."""
        return many.score_matrix(self._setup, targets, queries, monitor)

    def search(
        self,
        targets: Iterable[SequenceLike],
        query: SequenceLike | Profile,
        top: int = 10,
        *,
        hits_per_target: int = 1,
        monitor: Monitor | None = None,
    ) -> list[Hit]:
        """The `top` best alignments of one query: best first, and earlier targets first on a tie.

        This is `pairalign.search` for one query, except that the mode is the aligner's own.
        """
        from pairalign.aligner.search import search

        aligner, query = with_query(self, query)
        setup, queries = aligner._setup, Listed([as_sequence(query, "query")], "query")
        executor = Threads(setup.task.threads, monitor)
        hits = search(setup, executor, targets, queries, top, hits_per_target=hits_per_target)
        return hits.tolist()


def setup_of(aligner: Aligner) -> Setup:
    """What jobs need of an aligner."""
    return aligner._setup


def with_query(aligner: Aligner, query: Any) -> tuple[Aligner, Any]:
    """For a profile, an aligner that has its scores, and its consensus. Otherwise, no change."""
    return _for_profile(aligner, query) if isinstance(query, Profile) else (aligner, query)


@lru_cache(maxsize=8)
def _for_profile(aligner: Aligner, profile: Profile) -> tuple[Aligner, Record]:
    given, options = aligner._setup.arguments
    scoring = ProfileScoring(profile, None if given is None else aligner.scoring)
    return Aligner(scoring, **options), scoring.query


def as_aligner(scoring: ScoringLike, options: Mapping[str, Any], **defaults: Any) -> Aligner:
    """The aligner that a call's arguments describe. An `Aligner` is spared the `defaults`."""
    if isinstance(scoring, Aligner):
        if not options:
            return scoring
    elif defaults:
        options = {**defaults, **options}
    # Matrices of equal values are equal, but a result prints the name of its own.
    name = scoring.matrix.name if isinstance(scoring, Scoring) and scoring.matrix else ""
    try:
        return _remembered(scoring, name, _forced_level(), **options)
    except TypeError:  # An argument cannot be hashed, or has a wrong name.
        pass
    return Aligner(scoring, **options)


_forced_level = core.forced_level if HAS_CORE else bytes


@lru_cache(maxsize=32, typed=True)
def _remembered(scoring: ScoringLike, name: str, level: bytes, /, **options: Any) -> Aligner:
    return Aligner(scoring, **options)


def align(
    target: OneSequence,
    query: OneSequence | Profile,
    scoring: ScoringLike = None,
    **options: Unpack[OptionKeywords],
) -> Alignment | NoneIfRejected:
    """The optimal alignment of two sequences. The scoring and options are those of `Aligner`.

    It is global (Needleman-Wunsch), unless `mode` is `local` (Smith-Waterman), `infix` (glocal) or
    another. The last few aligners are remembered, so a loop over this function is quick too.
    The alignment of two lists of long items, such as lines, prints as a diff.

    >>> align("GATTACA", "GATCA").cigar
    '3=2D2='
    """
    return as_aligner(scoring, options).align(target, query)


def score(
    target: OneSequence,
    query: OneSequence | Profile,
    scoring: ScoringLike = None,
    **options: Unpack[OptionKeywords],
) -> float | NoneIfRejected:
    """The optimal score of two sequences. The options are those of `Aligner`.

    >>> score("GATTACA", "TTAC", mode="infix")
    8
    """
    return as_aligner(scoring, options).score(target, query)
