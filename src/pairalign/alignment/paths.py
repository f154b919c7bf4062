"""What engines find: one `Path`, or many as the columns of `Paths`.

The core runs the loops where it was built. Each has its twin here, which defines it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pairalign.alignment.cigar import count, gapped, with_m
from pairalign.compiled import HAS_CORE, core
from pairalign.limits import REJECTED
from pairalign.packed import Indices, Texts, Which
from pairalign.packed.texts import narrowed
from pairalign.released import stored

OPERATIONS = "=XID"


class Path(NamedTuple):
    """The score is scaled, and the query's positions count along the strand that was aligned."""

    score: int
    cigar: str
    target_start: int
    target_end: int
    query_start: int
    query_end: int


class UnprovenPath(Path):
    """A real alignment, which may not be the best."""

    __slots__ = ()


if HAS_CORE:
    core.use_path_types(Path, UnprovenPath)

_NONE = Path(REJECTED, "", 0, 0, 0, 0)


@dataclass(eq=False, repr=False)
class Paths:
    """A row for each pair. One that has no alignment scores `REJECTED`, and is otherwise empty."""

    scores: Indices
    spans: NDArray[np.int32]
    """The four positions of `Path`."""
    reverse: NDArray[np.bool_]
    """Where the query's reverse complement was aligned."""
    runs: Texts
    """The runs of each CIGAR, in 32 bits: the length above two bits that index `OPERATIONS`."""
    unproven: NDArray[np.bool_]
    """Where a better alignment may exist, or any at all."""

    @classmethod
    def of(cls, paths: Sequence[Path | None], reverse: Sequence[bool] | None = None) -> "Paths":
        """Pack a list."""
        scores, cigars, *spans = zip(*[path or _NONE for path in [_NONE, *paths]], strict=True)
        return cls(
            np.array(scores[1:], np.int64),
            np.array(spans, np.int32).T[1:],
            np.zeros(len(paths), bool) if reverse is None else np.array(reverse, bool),
            _parsed(cigars[1:]),
            np.array([isinstance(path, UnprovenPath) for path in paths], bool),
        )

    @classmethod
    def absent(cls, count: int) -> "Paths":
        """So many rows with no alignment."""
        zeros, false = np.zeros(count, np.int64), np.zeros(count, bool)
        spans = np.zeros((count, 4), np.int32)
        return cls(zeros + REJECTED, spans, false, Texts(b"", zeros, zeros), false)

    @classmethod
    def from_core(
        cls,
        scores: bytes,
        spans: bytes,
        reverse: bytes,
        runs: bytes,
        bounds: bytes,
        unproven: bytes,
    ) -> "Paths":
        """View the core's columns."""
        return cls(
            np.frombuffer(scores, np.int64),
            np.frombuffer(spans, np.int32).reshape(-1, 4),
            np.frombuffer(reverse, np.bool_),
            Texts.between(runs, bounds),
            np.frombuffer(unproven or bytes(len(reverse)), np.bool_),
        )

    @classmethod
    def joined(cls, parts: Sequence["Paths"]) -> "Paths":
        """The rows of each part in turn."""
        if len(parts) <= 1:
            return parts[0] if parts else cls.absent(0)
        return cls(
            np.concatenate([part.scores for part in parts]),
            np.concatenate([part.spans for part in parts]),
            np.concatenate([part.reverse for part in parts]),
            Texts.joined([part.runs for part in parts]),
            np.concatenate([part.unproven for part in parts]),
        )

    @property
    def found(self) -> NDArray[np.bool_]:
        """Which pairs have an alignment."""
        return np.not_equal(self.scores, REJECTED)

    @property
    def are_all_found(self) -> bool:
        """In a small batch, a comparison of arrays would take as long as the aligning."""
        return not len(self.scores) or bool(self.scores.item(self.scores.argmin()) != REJECTED)

    def __len__(self) -> int:
        return len(self.scores)

    def __iter__(self) -> Iterator[Path | None]:
        rows = zip(
            self.scores.tolist(), self.cigars().tolist(), *self.spans.T.tolist(), strict=True
        )
        for row, unproven in zip(rows, self.unproven.tolist(), strict=True):
            yield None if row[0] == REJECTED else (UnprovenPath if unproven else Path)._make(row)

    def take(self, which: Which) -> "Paths":
        """Some of the rows."""
        return Paths(
            self.scores[which],
            self.spans[which],
            self.reverse[which],
            self.runs.take(which),
            self.unproven[which],
        )

    def replaced(self, rows: NDArray[Any], others: "Paths") -> "Paths":
        """A copy with other paths in some rows, given by a mask or by indices that rise."""
        if len(others) in (0, len(self)):
            return others if len(others) else self
        order = np.arange(len(self))
        order[rows] = np.arange(len(self), len(self) + len(others))
        return Paths.joined([self, others]).take(order)

    def flat_runs(self) -> tuple[NDArray[np.uint32], Indices, Indices]:
        """The operation and the length of all the runs, and the bounds of each row among them."""
        packed = self.runs.compact()
        runs = np.frombuffer(packed.data, "<u4")
        return runs & 3, (runs >> 2).astype(np.int64), np.append(0, packed.ends // 4)

    def cigars(self, *, m: bool = False) -> Texts:
        """The CIGARs as text; with `m`, `M` stands for both `=` and `X`."""
        if HAS_CORE:
            return Texts.between(*core.spell_runs(self.runs, m))
        kinds, lengths, bounds = (column.tolist() for column in self.flat_runs())
        words = [f"{length}{OPERATIONS[kind]}" for kind, length in zip(kinds, lengths, strict=True)]
        cigars = ["".join(words[a:b]) for a, b in pairwise(bounds)]
        return Texts.of(list(map(with_m, cigars)) if m else cigars)

    @cached_property
    def counts(self) -> Indices:
        """Five rows: the columns of each of `OPERATIONS`, and the runs of gaps."""
        if HAS_CORE:
            return np.frombuffer(core.count_runs(self.runs), np.int64).reshape(5, -1)
        return np.array([count(c)[:5] for c in self.cigars().tolist()], np.int64).reshape(-1, 5).T

    def gapped(self, letters: Texts, gap: str) -> Texts:
        """One side's aligned letters, in ASCII, with `-` wherever the operation is `gap`."""
        if HAS_CORE:
            return Texts.between(*core.gapped_rows(letters, self.runs, gap))
        rows = zip(letters.tolist(), self.cigars().tolist(), strict=True)
        return Texts.of([gapped(row, cigar, gap) for row, cigar in rows])

    def __reduce__(self) -> tuple[Any, ...]:
        # Stored batches call this, so its name and arguments are fixed.
        scores = narrowed(self.scores * self.found)
        columns = scores, self.found, narrowed(self.spans), self.reverse, self.runs
        return _restored, (*columns, self.unproven) if self.unproven.any() else columns


@stored
def _restored(
    scores: NDArray[Any],
    found: NDArray[np.bool_],
    spans: NDArray[Any],
    reverse: NDArray[np.bool_],
    runs: Texts,
    unproven: NDArray[np.bool_] | None = None,
) -> Paths:
    widened = np.where(found, scores.astype(np.int64), REJECTED)
    unproven = np.zeros(len(found), bool) if unproven is None else unproven
    return Paths(widened, spans.astype(np.int32), reverse, runs, unproven)


def _parsed(cigars: Sequence[str]) -> Texts:
    """Only alignments that are objects already, and the NumPy engine's, come this way."""
    text = "".join(cigars).encode()
    letters = np.frombuffer(text.translate(bytes.maketrans(b"=XID", b"\0\1\2\3")), np.uint8)
    places = np.flatnonzero(letters < 4)
    lengths = np.fromstring(text.translate(bytes.maketrans(b"=XID", b"    ")), np.int64, sep=" ")
    bounds = 4 * np.searchsorted(places, np.cumsum([0, *map(len, cigars)]))
    return Texts((lengths << 2 | letters[places]).astype("<u4").tobytes(), bounds[:-1], bounds[1:])
