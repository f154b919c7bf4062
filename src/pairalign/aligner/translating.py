"""The work of a search in which one side is DNA, to be tried in six frames."""

from typing import NamedTuple

import numpy as np

from pairalign.aligner.setup import Setup
from pairalign.aligner.work import Block, Work
from pairalign.engines.encoding import numbered
from pairalign.errors import InputError
from pairalign.monitor import Monitor
from pairalign.packed import Indices, Packed, Sequences
from pairalign.scoring.scaled import NO_CODE
from pairalign.scoring.translation import FRAMES, six_frames
from pairalign.sequences import describe, letters_of


class Translation(NamedTuple):
    """Which side is the DNA, `target` or `query`, and the number of its genetic code."""

    role: str
    code: int

    @property
    def side(self) -> int:
        """The DNA's place in a (target, query) pair."""
        return int(self.role == "query")

    def check_setup(self, setup: Setup) -> None:
        """Refuse a scoring or a strand that makes no sense for translated DNA."""
        scoring, matrix = setup.scoring, setup.scoring.matrix
        if scoring.scaled.by_position is not None:
            problem = "cannot take a profile; give its sequence as a query"
        elif scoring.iupac or scoring.u_is_t or (matrix is not None and not matrix.is_protein):
            problem = f"needs a scoring for proteins, not {scoring}; use the protein preset"
        elif NO_CODE in b"X*".translate(setup.codes):
            problem = "needs a matrix with an X, for stops and unclear codons; BLOSUM62 has one"
        elif setup.strands != "+":
            problem = "tries both strands of the DNA by itself; leave out strand"
        elif setup.task.min_overlap:
            problem = "cannot take min_overlap, as the two sides count letters differently"
        else:
            return
        others = "strand", "min_overlap"
        raise InputError(f"translate {problem}", option="translate", others=others)

    def check(self, dna: Sequences, first: int) -> None:
        """Refuse what is not DNA. `first` is the index of the first sequence."""
        if foreign := dna.first_non_nucleotide():
            index, position = foreign
            sequence = dna[index]
            name = describe(sequence, numbered(sequence, self.role, first + index))
            raise InputError(
                f"{name} has {letters_of(sequence)[position]!r} at position {position + 1}, "
                "so it is not DNA and cannot be translated",
                role=self.role,
                position=position,
            ).at(dna.place(index), first + index)

    def frames(self, dna: Sequences) -> Packed:
        """Six rows for each sequence."""
        return Packed(six_frames(dna.texts(), self.code))

    def sides(self, targets: Sequences, queries: Sequences) -> tuple[Sequences, Sequences]:
        """With frames in the place of the DNA."""
        return (targets, self.frames(queries)) if self.side else (self.frames(targets), queries)

    def rows(self, rows: Indices, frames: Indices) -> Indices:
        """Pairs as indices among `sides`, given the index of each one's frame."""
        among = rows.copy()
        among[:, self.side] = len(FRAMES) * rows[:, self.side] + frames
        return among

    def score_grid(self, work: Work, block: Block, monitor: Monitor) -> Indices:
        """A pair's score is that of its best frame."""
        sides = work.sides(block)
        shape = list(map(len, sides))
        shape.insert(self.side + 1, len(FRAMES))
        scores = Work(work.setup).score_grid(Block(*self.sides(*sides), None, block.first), monitor)
        return np.asarray(scores.reshape(shape).max(axis=self.side + 1))
