"""`Alignment`: the result of aligning two sequences."""

from typing import TYPE_CHECKING, Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pairalign.alignment.cigar import count, gapped, operations
from pairalign.alignment.differences import find_differences
from pairalign.alignment.paths import Path, UnprovenPath
from pairalign.alignment.positions import Side, carried
from pairalign.alignment.wildcards import wild_columns
from pairalign.decimals import unscale
from pairalign.differences import Difference
from pairalign.modes import ModeLike
from pairalign.released import stored
from pairalign.scoring import Scoring
from pairalign.sequences import Record, letters_of, named, reverse_complement

if TYPE_CHECKING:
    import Bio.Align
    from matplotlib.figure import Figure

__all__ = ["Alignment", "Hit", "Path", "aligned_strand", "may_be_chance", "path_of"]


@stored
class Alignment:
    """An alignment, optimal if it is `proven`. It is immutable, hashable and picklable.

    Positions count from 0 and exclude the end. Letters that hang over for free lie outside
    them and are not in the CIGAR. On strand `-` the query's reverse complement was aligned:
    `cigar` and `aligned_query` show that strand, while `query_start` and `query_end` still count
    along the query as given, as in PAF. A query with U and no T is complemented as RNA, and one
    with neither goes by its target.

    `print()` shows the three-line view, whose positions count from 1 as in BLAST. A notebook shows
    it in colour, up to 3,000 columns.
    """

    # The core fills these by name, in core/python/alignments.cpp.
    __slots__ = ("_mode", "_path", "_query", "_scale", "_scoring", "_strand", "_target")

    def __init__(
        self,
        target: str | Record,
        query: str | Record,
        path: tuple[int, str, int, int, int, int],
        scoring: Scoring,
        mode: ModeLike,
        strand: str = "+",
        proven: bool = True,
    ) -> None:
        self._target = target
        self._query = query
        self._path = (
            path if isinstance(path, Path) else (Path if proven else UnprovenPath)._make(path)
        )
        self._scoring = scoring
        self._scale = scoring.scaled.scale
        self._mode = mode
        self._strand = strand

    @property
    def score(self) -> float:
        """The score: an int, unless the scoring has decimals."""
        return self._path.score if self._scale == 1 else self._path.score / self._scale

    @property
    def distance(self) -> float | None:
        """Minus the score where the scoring is costs, else None."""
        return unscale(-self._path.score, self._scale) if self._scoring.is_costs else None

    @property
    def cigar(self) -> str:
        """Runs of `=`, `X`, `I` (a query letter only) and `D` (a target letter only)."""
        return self._path.cigar

    @property
    def operations(self) -> list[tuple[int, str]]:
        """The CIGAR as (length, operation) pairs."""
        return operations(self.cigar)

    @property
    def target_start(self) -> int:
        """The first aligned target position."""
        return self._path.target_start

    @property
    def target_end(self) -> int:
        """One past the last aligned target position. Across a circle's origin it counts on."""
        return self._path.target_end

    @property
    def query_start(self) -> int:
        """The first aligned query position."""
        path = self._path
        return path.query_start if self._strand == "+" else len(self.query) - path.query_end

    @property
    def query_end(self) -> int:
        """One past the last aligned query position."""
        path = self._path
        return path.query_end if self._strand == "+" else len(self.query) - path.query_start

    @property
    def strand(self) -> str:
        """`+`, or `-` if the query's reverse complement was aligned."""
        return self._strand

    @property
    def proven(self) -> bool:
        """Whether it is known to be optimal, as it always is without `heuristic`."""
        return not isinstance(self._path, UnprovenPath)

    @property
    def scoring(self) -> Scoring:
        """The scoring that was used."""
        return self._scoring

    @property
    def mode(self) -> ModeLike:
        """The mode that was used, by name if it has one."""
        return self._mode

    @property
    def target(self) -> str:
        """The whole target, as given."""
        return letters_of(self._target)

    @property
    def query(self) -> str:
        """The whole query, as given."""
        return letters_of(self._query)

    @property
    def target_record(self) -> Record:
        """The target with its name; a bare sequence is called `target`."""
        return named(self._target, "target")

    @property
    def query_record(self) -> Record:
        """The query with its name; a bare sequence is called `query`."""
        return named(self._query, "query")

    @property
    def target_id(self) -> str:
        """The target's name."""
        return "target" if isinstance(self._target, str) else self._target.id

    @property
    def query_id(self) -> str:
        """The query's name."""
        return "query" if isinstance(self._query, str) else self._query.id

    @property
    def aligned_target(self) -> str:
        """The aligned part of the target, with `-` for gaps."""
        target, path = self.target, self._path
        past_origin = target[: max(path.target_end - len(target), 0)]
        return gapped(target[path.target_start : path.target_end] + past_origin, path.cigar, "I")

    @property
    def aligned_query(self) -> str:
        """The aligned part of the query, on the aligned strand, with `-` for gaps."""
        path = self._path
        return gapped(aligned_strand(self)[path.query_start : path.query_end], path.cigar, "D")

    @property
    def matches(self) -> int:
        """The number of `=` columns."""
        return count(self.cigar).matches

    @property
    def mismatches(self) -> int:
        """The number of `X` columns, less those of wildcards."""
        return count(self.cigar).mismatches - self.wildcards

    @property
    def wildcards(self) -> int:
        """The number of columns in which one of the scoring's wildcards meets a letter."""
        if not self._scoring.wildcard:
            return 0
        rows = self.aligned_target.encode(), self.aligned_query.encode()
        return int(wild_columns(self._scoring, *rows).sum())

    @property
    def insertions(self) -> int:
        """The number of `I` columns."""
        return count(self.cigar).insertions

    @property
    def deletions(self) -> int:
        """The number of `D` columns."""
        return count(self.cigar).deletions

    @property
    def gaps(self) -> int:
        """The number of columns with a gap."""
        return count(self.cigar).gaps

    @property
    def gap_opens(self) -> int:
        """The number of runs of gap columns."""
        return self.cigar.count("I") + self.cigar.count("D")

    @property
    def length(self) -> int:
        """The number of columns."""
        return count(self.cigar).length

    @property
    def identity(self) -> float:
        """Matches over columns other than `wildcards`, from 0 to 1. With no such columns, 0."""
        counts = count(self.cigar)
        return counts.matches / (counts.length - self.wildcards or 1)

    def differences(self) -> list[Difference]:
        """The substitutions, insertions and deletions that turn the target into the query.

        >>> from pairalign import align
        >>> [str(change) for change in align("GATTACAGGT", "GACTACAT").differences()]
        ['3T>C', '8_9delGG']
        """
        return list(find_differences(self))

    def to_query(self, positions: ArrayLike) -> NDArray[np.int64]:
        """The query's position opposite each of the target's, from 0; -1 at a gap or outside.

        In a translated hit, a codon is given by its first base.

        >>> from pairalign import align
        >>> align("GATTACA", "GATCA").to_query([0, 3, 5]).tolist()
        [0, -1, 3]
        """
        target, query = self._sides()
        return carried(positions, self.operations, target, query)

    def to_target(self, positions: ArrayLike) -> NDArray[np.int64]:
        """The target's position opposite each of the query's, which count along it as given."""
        target, query = self._sides()
        return carried(positions, self.operations, query, target)

    def _sides(self) -> tuple[Side, Side]:
        down, across = self._steps()
        return (
            Side(self.target_start, self.target_end, down, len(self.target), "I"),
            Side(self.query_start, self.query_end, across, len(self.query), "D"),
        )

    def to_biopython(self) -> "Bio.Align.Alignment":
        """The same alignment of two `SeqRecord`s, with its `score`."""
        from pairalign.alignment.biopython import to_biopython

        return to_biopython(self)

    def plot(self) -> "Figure":
        """A matplotlib figure of the path and the identity along the target. See its `savefig`."""
        from pairalign.alignment.plot import draw

        return draw([self])

    def __str__(self) -> str:
        from pairalign.alignment.text import as_text

        return as_text(self)

    def _repr_html_(self) -> str:
        from pairalign.alignment.html import as_html

        return as_html(self)

    def _steps(self) -> tuple[int, int]:
        """How far one aligned letter moves along the target, and along the query."""
        return 1, 1 if self._strand == "+" else -1

    def _state(self) -> tuple[Any, ...]:
        state = self._target, self._query, tuple(self._path), self._scoring, self._mode
        return (*state, self._strand) if self.proven else (*state, self._strand, False)

    def __reduce__(self) -> tuple[Any, ...]:
        # Stored pickles call the constructor with these arguments, so their order is fixed.
        return Alignment, self._state()

    def __eq__(self, other: object) -> bool:
        return self._state() == other._state() if isinstance(other, Alignment) else NotImplemented

    def __hash__(self) -> int:
        return hash((self._path, self._strand))

    def __repr__(self) -> str:
        cigar = self.cigar if len(self.cigar) <= 60 else self.cigar[:57] + "..."
        return (
            f"<Alignment score={self.score} cigar={cigar!r} "
            f"target={self.target_start}:{self.target_end} "
            f"query={self.query_start}:{self.query_end} strand={self.strand}"
            f"{'' if self.proven else ' unproven'}>"
        )


def aligned_strand(alignment: Alignment) -> str:
    """The whole query, on the strand that was aligned."""
    query = alignment.query
    return query if alignment.strand == "+" else reverse_complement(query, alignment.target)


def path_of(alignment: Alignment) -> Path:
    """What the engine found, without the sequences."""
    return alignment._path


class Chance(Protocol):
    """The statistics of a search, which work a hit's values out when they are asked for."""

    def bit_score(self, score: float) -> float | None: ...
    def evalue(self, score: float, query: str, aligned: tuple[str, str]) -> float | None: ...
    def is_beyond_chance(self, score: float, query_length: int) -> bool: ...
    def is_biased(self, score: float, query: str, aligned: tuple[str, str]) -> bool | None: ...


Significance: TypeAlias = tuple[float | None, float | None, bool | None]
"""A hit's `bit_score`, `evalue` and `biased`."""


@stored
class Hit(Alignment):
    """An alignment found by a search, with its target's place in the database and its statistics.

    The statistics are None outside local mode, and under a scoring to which none apply.
    A hit of a translated search also has its `frame`, and `protein`: the alignment in amino acids.
    """

    __slots__ = ("_chance", "_evalue", "_target_index", "_ties_left_out")

    def __init__(
        self,
        alignment: Alignment,
        target_index: int,
        chance: Chance | Significance = (None, None, None),
    ) -> None:
        self._target, self._query, self._path = alignment._target, alignment._query, alignment._path
        self._scoring, self._scale = alignment._scoring, alignment._scale
        self._mode, self._strand = alignment._mode, alignment._strand
        self._target_index = target_index
        self._chance = chance
        self._evalue: float | None = None
        self._ties_left_out = 0

    @property
    def bit_score(self) -> float | None:
        """The score in units that mean the same under every scoring."""
        chance = self._chance
        return chance[0] if isinstance(chance, tuple) else chance.bit_score(self.score)

    @property
    def evalue(self) -> float | None:
        """How many hits at least this good chance alone would give the query in this database."""
        if isinstance(self._chance, tuple):
            return self._chance[1]
        if self._evalue is None:
            self._evalue = self._chance.evalue(self.score, letters_of(self._query), self._letters())
        return self._evalue

    @property
    def biased(self) -> bool | None:
        """Whether the aligned letters are so lopsided a mix that the score may be chance."""
        if isinstance(self._chance, tuple):
            return self._chance[2]
        return self._chance.is_biased(self.score, letters_of(self._query), self._letters())

    @property
    def ties_left_out(self) -> int:
        """If this is a query's best score, how many more targets have it that `top` left out."""
        return self._ties_left_out

    @property
    def target_index(self) -> int:
        """The target's position among the targets searched, from 0."""
        return self._target_index

    def _letters(self) -> tuple[str, str]:
        """The aligned letters of the target and of the query."""
        path, target = self._path, letters_of(self._target)
        query = letters_of(self._query)
        if self._strand == "-":
            query = reverse_complement(query)
        return target[path.target_start : path.target_end], query[path.query_start : path.query_end]

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Hit) and self._target_index != other._target_index:
            return False
        return super().__eq__(other)

    __hash__ = Alignment.__hash__

    def __reduce__(self) -> tuple[Any, ...]:
        significance = self.bit_score, self.evalue, self.biased
        arguments = Alignment(*self._state()), self._target_index, significance
        return Hit, arguments, (None, {"_ties_left_out": self._ties_left_out})


def may_be_chance(hit: Hit) -> bool:
    """False only if its E-value would be tiny. This is far quicker than asking for that."""
    chance, length = hit._chance, len(letters_of(hit._query))
    return isinstance(chance, tuple) or not chance.is_beyond_chance(hit.score, length)
