"""The work of a search in which one side is DNA, to be tried in six frames."""

from typing import Any, NamedTuple

import numpy as np

from pairalign.aligner.setup import Setup
from pairalign.aligner.work import Block, Work
from pairalign.alignment import Alignment
from pairalign.alignment.paths import Paths
from pairalign.engines.encoding import numbered
from pairalign.errors import InputError
from pairalign.monitor import Monitor
from pairalign.packed import Indices, Packed, Sequences
from pairalign.scoring.scaled import NO_CODE
from pairalign.scoring.translation import FRAMES, six_frames
from pairalign.sequences import Record, describe, letters_of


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


class TranslatingWork(Work):
    """A pair's score is that of its best frame, and of equal frames the first."""

    def __init__(
        self,
        setup: Setup,
        targets: Sequences | None,
        queries: Sequences | None,
        translation: Translation,
    ) -> None:
        super().__init__(setup, targets, queries)
        self._translation = translation

    def __reduce__(self) -> tuple[Any, ...]:
        return TranslatingWork, (*super().__reduce__()[1], self._translation)

    def score_grid(self, block: Block, monitor: Monitor, out: Indices | None = None) -> Indices:
        sides, side = list(self.sides(block)), self._translation.side
        shape = list(map(len, sides))
        shape.insert(side + 1, len(FRAMES))
        sides[side] = self._translation.frames(sides[side])
        scores = Work(self.setup).score_grid(Block(sides[0], sides[1], None, block.first), monitor)
        return np.asarray(scores.reshape(shape).max(axis=side + 1, out=out))

    def trace(self, block: Block, monitor: Monitor) -> tuple[Paths, Indices]:
        """The path of each row, and the index of its frame."""
        proteins, work = self._in_frames(block), Work(self.setup)
        frames = work.score(proteins, monitor).reshape(-1, len(FRAMES)).argmax(axis=1)
        return work.align(_chosen(proteins, frames), monitor), frames

    def alignments(self, block: Block, paths: Paths, frames: Indices) -> list[Alignment]:
        """What `trace` found, with each frame in the place and under the name of its DNA."""
        assert block.rows is not None
        side = self._translation.side
        dna = self.sides(block)[side].objects(block.rows[:, side])
        found = Work(self.setup).batch(_chosen(self._in_frames(block), frames), paths)
        return [_renamed(each, side, source) for each, source in zip(found, dna, strict=True)]

    def _in_frames(self, block: Block) -> Block:
        """Each row six times, among only the sequences that the rows use."""
        assert block.rows is not None
        sides, columns = [], []
        for side, sequences in enumerate(self.sides(block)):
            used, places = np.unique(block.rows[:, side], return_inverse=True)
            some = sequences.take(used)
            if side == self._translation.side:
                sides.append(self._translation.frames(some))
                columns.append((len(FRAMES) * places[:, None] + np.arange(len(FRAMES))).ravel())
            else:
                sides.append(some)  # type: ignore[arg-type]
                columns.append(places.repeat(len(FRAMES)))
        return Block(sides[0], sides[1], np.column_stack(columns))


def _chosen(proteins: Block, frames: Indices) -> Block:
    assert proteins.rows is not None
    return proteins._replace(rows=proteins.rows[len(FRAMES) * np.arange(len(frames)) + frames])


def _renamed(found: Alignment, side: int, dna: str | Record) -> Alignment:
    if isinstance(dna, str):
        return found
    state = list(found._state())
    state[side] = Record(dna.id, dna.description, state[side])
    return Alignment(*state)
