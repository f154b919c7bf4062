"""What `pairalign explain` shows, worked out once for whichever view draws it."""

from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Any

from numpy.typing import NDArray

from pairalign.aligner.columns import Column, ScoredRows
from pairalign.aligner.layers import LAYERS, SHORT_NAMES, Layers
from pairalign.aligner.table_html import number
from pairalign.aligner.tables import ScoreTable
from pairalign.alignment import Alignment
from pairalign.modes import FreeEnds


@dataclass(frozen=True)
class Explanation:
    """A table, its optima, and perhaps the user's own alignment to compare with them."""

    table: ScoreTable
    count: int
    others: tuple[Alignment, ...] = ()
    """Some of the other optimal alignments."""
    own: ScoredRows | None = None
    layers: Layers | None = None
    """The table's, if they are to be shown."""

    @property
    def alignment(self) -> Alignment:
        """The alignment on the path."""
        return self.table.alignment

    @cached_property
    def rows(self) -> ScoredRows:
        """The same, column by column."""
        found = self.alignment
        top, bottom = found.aligned_target, found.aligned_query
        operations = "".join(operation * length for length, operation in found.operations)
        # Only the table knows which of the gaps lie at an end of a sequence.
        columns = tuple(map(Column, top, bottom, operations, self.table.gains))
        letters = top.replace("-", ""), bottom.replace("-", "")
        return ScoredRows(found.score, found.distance, *letters, found.cigar, columns)

    @property
    def quantity(self) -> str:
        """What the numbers are called. Costs are shown as such, and not as negative scores."""
        return "cost" if self.alignment.scoring.is_costs else "score"

    def shown(self, score: float) -> str:
        """A score as the views write it."""
        return number(-score if self.quantity == "cost" else score)

    def values(self, scores: NDArray[Any]) -> NDArray[Any]:
        """Scores as the views give them."""
        return 0 - scores if self.quantity == "cost" else scores

    @property
    def setting(self) -> str:
        """The mode and the scoring."""
        mode = self.alignment.mode
        if isinstance(mode, FreeEnds):
            free = (end.replace("_", " ") for end, is_free in vars(mode).items() if is_free)
            mode = f"free {', '.join(free)}"
        strand = ", the query's reverse strand" if self.alignment.strand == "-" else ""
        name = str(mode)
        return f"{name[0].upper()}{name[1:]}{strand}; {self.alignment.scoring}"

    @property
    def meaning(self) -> str:
        """What a cell holds."""
        best = "least cost" if self.quantity == "cost" else "best score"
        prefixes = self.table.by == "prefixes"
        parts = "target[:i] against query[:j]" if prefixes else "target[i:] against query[j:]"
        if self.alignment.mode == "global" and self.alignment.scoring.end_gap_open is None:
            return f"Cell [i, j] is the {best} of {parts}."
        return (
            f"Cell [i, j] is the {best} of an alignment that {'ends' if prefixes else 'starts'} "
            "there."
        )

    @property
    def on_layers(self) -> list[str]:
        """What the three layers are for, and how a path moves among them."""
        best = "least" if self.quantity == "cost" else "best"
        return [
            f"Each cell is the {best} of three, in Gotoh's layers M, D and I.",
            "A step into D or I from another layer opens a gap; a step within one only extends it.",
        ]

    @property
    def layer_titles(self) -> dict[str, str]:
        """What each layer holds."""
        verb = "ends" if self.table.by == "prefixes" else "starts"
        columns = (
            "a pair",
            "a deletion (a target letter only)",
            "an insertion (a query letter only)",
        )
        return {
            name: f"{SHORT_NAMES[name]}: {verb} with {column}"
            for name, column in zip(LAYERS, columns, strict=True)
        }

    @property
    def on_crossed_cells(self) -> str:
        """Why some cells on the path have no arrows; empty if there are none such."""
        note = "A gap is one move: the path crosses the pale cells without using their values."
        return note if self.table.crossed else ""

    @property
    def result(self) -> str:
        """The optimum, and how many alignments reach it."""
        return f"{self.quantity.title()} {self.shown(self.alignment.score)}, {one_of(self.count)}"

    @property
    def verdict(self) -> str:
        """How the user's own alignment compares."""
        assert self.own is not None
        shortfall = number(round(self.alignment.score - self.own.score, 3))
        worse = f"{shortfall} {'more' if self.quantity == 'cost' else 'less'} than the optimum"
        outcome = "which is optimal" if self.own.score == self.alignment.score else worse
        return f"Your alignment: {self.quantity} {self.shown(self.own.score)}, {outcome}"


def span(found: Alignment) -> str:
    """Where an alignment lies."""
    return (
        f"target[{found.target_start}:{found.target_end}], "
        f"query[{found.query_start}:{found.query_end}]"
    )


def one_of(count: int) -> str:
    """How many alignments are optimal, rounded if the number would not fit a title."""
    if count == 1:
        return "the only optimal alignment"
    many = f"{count:,}" if count < 10**15 else f"about {Decimal(count):.2e}"
    return f"one of {many} optimal alignments"
