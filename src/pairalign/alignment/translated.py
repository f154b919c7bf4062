"""`TranslatedHit`: a hit between a protein and one frame of some DNA."""

from typing import TYPE_CHECKING, Any

from pairalign.alignment import Alignment, Chance, Hit, Significance
from pairalign.differences import Difference
from pairalign.released import stored
from pairalign.sequences import Record, letters_of, named

if TYPE_CHECKING:
    import Bio.Align
    from matplotlib.figure import Figure


@stored
class TranslatedHit(Hit):
    """On the side of the DNA, the sequence is as given and the positions count its nucleotides.

    The CIGAR, the counts and the aligned rows are of amino acids. On strand `-` it is the DNA
    whose reverse complement was translated, be it the target or the query.
    """

    __slots__ = ("_dna", "_frame", "_translated")

    def __init__(
        self,
        protein: Alignment,
        target_index: int,
        chance: Chance | Significance,
        translated: str,
        dna: str | Record,
        frame: int,
    ) -> None:
        super().__init__(protein, target_index, chance)
        self._translated, self._dna, self._frame = translated, dna, frame

    @property
    def translated(self) -> str:
        """Which side is the DNA: `target` or `query`."""
        return self._translated

    @property
    def frame(self) -> int:
        """1, 2 or 3: the letter at which translation starts. Negative on the reverse strand."""
        return self._frame

    @property
    def protein(self) -> Alignment:
        """The alignment with the whole translated frame, in which positions count amino acids."""
        return Alignment(*self._state())

    @property
    def strand(self) -> str:
        return "+" if self._frame > 0 else "-"

    @property
    def target(self) -> str:
        return self.target_record.sequence

    @property
    def query(self) -> str:
        return self.query_record.sequence

    @property
    def target_record(self) -> Record:
        return named(self._dna if self._translated == "target" else self._target, "target")

    @property
    def query_record(self) -> Record:
        return named(self._dna if self._translated == "query" else self._query, "query")

    @property
    def target_start(self) -> int:
        return self._span("target", self._path.target_start, self._path.target_end)[0]

    @property
    def target_end(self) -> int:
        return self._span("target", self._path.target_start, self._path.target_end)[1]

    @property
    def query_start(self) -> int:
        return self._span("query", self._path.query_start, self._path.query_end)[0]

    @property
    def query_end(self) -> int:
        return self._span("query", self._path.query_start, self._path.query_end)[1]

    @property
    def aligned_target(self) -> str:
        return self.protein.aligned_target

    @property
    def aligned_query(self) -> str:
        return self.protein.aligned_query

    def differences(self) -> list[Difference]:
        """Those of `protein`."""
        return self.protein.differences()

    def to_biopython(self) -> "Bio.Align.Alignment":
        """That of `protein`."""
        return self.protein.to_biopython()

    def plot(self) -> "Figure":
        """That of `protein`."""
        return self.protein.plot()

    def _steps(self) -> tuple[int, int]:
        step = 3 if self._frame > 0 else -3
        return (step, 1) if self._translated == "target" else (1, step)

    def _span(self, role: str, start: int, end: int) -> tuple[int, int]:
        if role != self._translated:
            return start, end
        start, end = (3 * position + abs(self._frame) - 1 for position in (start, end))
        length = len(letters_of(self._dna))
        return (start, end) if self._frame > 0 else (length - end, length - start)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, TranslatedHit)
            and (self._translated, self._dna) == (other._translated, other._dna)
            and self._frame == other._frame
            and super().__eq__(other)
        )

    __hash__ = Hit.__hash__

    def __reduce__(self) -> tuple[Any, ...]:
        # Stored pickles call the constructor with these arguments, so their order is fixed.
        _, arguments, state = super().__reduce__()
        return TranslatedHit, (*arguments, self._translated, self._dna, self._frame), state
