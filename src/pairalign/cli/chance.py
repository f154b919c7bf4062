"""Whether reads were placed by chance. With no threshold, even a foreign one has a best place."""

import math

import numpy as np

from pairalign.aligner import Aligner
from pairalign.alignment.batch import AlignmentBatch
from pairalign.sequences import judge_alphabet, letters_of

_PLACING = ("infix", "local", "semiglobal")
_EVALUE = 0.001
"""The share of foreign reads that may pass the threshold that is suggested."""


class ChanceCounter:
    """Counts alignments of DNA below the score that a local one seldom has by chance.

    No alignment in another mode scores more than the local one, so that score serves them too.
    """

    def __init__(self, aligner: Aligner) -> None:
        self._scoring, self._options = aligner.scoring, aligner.options
        self._applies = (
            self._options.mode in _PLACING
            and self._options.min_score is None
            and self._options.max_distance is None
        )
        self._longest = 0, 0
        self._least: int | None = None
        self._found = self._weak = 0

    def see(self, batch: AlignmentBatch) -> None:
        """Count some more."""
        if not self._applies or not batch.found.any():
            return
        sides = batch.side("target"), batch.side("query")
        if not self._found and judge_alphabet(letters_of(sides[0][0])).name != "dna":
            self._applies = False
            return
        target, query = (int(side.lengths.max()) for side in sides)
        longest = max(target, self._longest[0]), max(query, self._longest[1])
        if longest != self._longest:
            self._longest, self._least = longest, self._least_score(*longest)
        self._found += int(batch.found.sum())
        if self._least is not None:
            self._weak += int((batch.score < self._least).sum())

    def _least_score(self, target_length: int, query_length: int) -> int | None:
        """Only from BLAST's tables: fitting the statistics for a hint would take too long."""
        from pairalign.aligner.significance.background import DNA
        from pairalign.aligner.significance.published import published

        scaled = self._scoring.scaled
        if scaled.by_position is not None or self._scoring.matrix is not None:
            return None
        if (parameters := published(self._scoring, DNA)) is None:
            return None
        strands = np.array([2.0 if self._options.strand == "both" else 1.0])
        room = parameters.search_space(query_length, np.array([float(target_length)]), strands)
        return math.ceil(math.log(parameters.k * room / _EVALUE) / parameters.lambda_)

    def hint(self) -> str:
        """Empty if there is nothing to say."""
        if self._weak:
            which = "the alignment"
            if self._found > 1:
                which = f"{self._weak:,} of the {self._found:,} alignments"
            drops = f"--min-score {self._least} drops such pairs"
            if self._options.mode == "local":
                return f"{which} may be chance, as even a foreign read fits somewhere; {drops}"
            return (
                f"{which} may be chance, or have an end that does not fit; "
                f"--mode local clips such ends, and {drops}"
            )
        if self._found and self._least is None and self._options.heuristic:
            flag = "--max-distance" if self._scoring.is_costs else "--min-score"
            return f"--heuristic also follows seeds that match by chance; {flag} drops such pairs"
        return ""
