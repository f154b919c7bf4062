"""`AlignmentBatch`: many alignments as columns."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from operator import index as as_index
from typing import Any, Self, TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pairalign.alignment import Alignment, path_of
from pairalign.alignment.paths import Paths
from pairalign.alignment.wildcards import count_wild
from pairalign.compiled import HAS_CORE, core
from pairalign.modes import ModeLike
from pairalign.packed import Indices, Sequences, Texts, Which
from pairalign.packed.listed import Listed, joined
from pairalign.packed.texts import byte_classes, join_rows, narrowed
from pairalign.released import stored
from pairalign.scoring import Scoring
from pairalign.sequences import COMPLEMENT_BYTES, Record, named

Vector: TypeAlias = NDArray[Any]
NoneIfRejected: TypeAlias = Any
"""None, but only under `min_score`, `max_distance` or `heuristic`: others need not test for it."""

_AT_ONCE = 4096
"""Alignments that iterating makes ahead."""
_COLUMNS_AT_ONCE = 1 << 22
"""Columns that are laid out at a time, to count the wildcards in them."""

_COLUMNS = """score distance cigar strand target_start target_end query_start query_end identity
    length matches mismatches insertions deletions gaps gap_opens"""
_WIDE, _HAS_T = 1, 2
_CLASSES = byte_classes(bytes(range(128, 256)), b"Tt")


def _numbers(column: Callable[["AlignmentBatch"], Vector]) -> "cached_property[Vector]":
    """A field of whole numbers, made when it is first asked for."""
    return cached_property(lambda batch: batch._shown(column(batch)))


@stored
class AlignmentBatch:
    """The alignments of many pairs. Each field of `Alignment` is an array with a row for each.

    A pair that fell short, or had a missing value, is None when indexed. The arrays of numbers
    are then floats, with NaN for it. A slice, a mask or a list of indices gives another batch.

    >>> from pairalign import Aligner
    >>> batch = Aligner("edit").align_batch("GATTACA", ["GATCA", "GATTACA"])
    >>> batch.distance.tolist(), batch.cigar, batch[1].identity
    ([2, 0], ['2=1D1=1D2=', '7='], 1.0)
    """

    given: Sequence[Alignment | Record] | None = None
    """The objects that the batch was made of, if it was."""
    primary: NDArray[np.bool_] | None = None
    """Which rows are their query's best, where a query's rows do not come together."""

    def __init__(
        self,
        targets: Sequences,
        queries: Sequences,
        pairs: Indices | None,
        paths: Paths,
        scoring: Scoring,
        mode: ModeLike,
    ) -> None:
        self.targets, self.queries, self.paths = targets, queries, paths
        if pairs is not None:
            self.pairs = pairs.astype(np.int64, copy=False)
        self.scoring, self.mode = scoring, mode
        self._sides: dict[str, Sequences] = {}
        self._ids: dict[str, Texts] = {}

    @classmethod
    def of(cls, results: Sequence[Alignment | Record]) -> "AlignmentBatch":
        """Pack alignments. A `Record` stands for a query that has none."""
        found = [result if isinstance(result, Alignment) else None for result in results]
        first = next(filter(None, found), None)
        batch = cls(
            Listed([a._target if a else "" for a in found], "target"),
            Listed([r._query if isinstance(r, Alignment) else r for r in results], "query"),
            None,
            Paths.of(
                [path_of(a) if a else None for a in found],
                [bool(a and a._strand == "-") for a in found],
            ),
            first.scoring if first else Scoring(),
            first.mode if first else "global",
        )
        batch.given = results
        return batch

    @classmethod
    def joined(cls, parts: Sequence["AlignmentBatch"]) -> "AlignmentBatch":
        """The rows of each batch in turn."""
        first = parts[0]
        if len(parts) == 1:
            return first
        if any(
            p.given is not None or (p.scoring, p.mode) != (first.scoring, first.mode) for p in parts
        ):
            return cls.of([result for part in parts for result in part.results()])
        targets, in_targets = _pooled([(p.targets, p.pairs[:, 0]) for p in parts], "target")
        queries, in_queries = _pooled([(p.queries, p.pairs[:, 1]) for p in parts], "query")
        pairs, paths = np.column_stack((in_targets, in_queries)), [part.paths for part in parts]
        return cls(targets, queries, pairs, Paths.joined(paths), first.scoring, first.mode)

    @cached_property
    def pairs(self) -> Indices:
        """For each row, its indices in `targets` and `queries`. By default both are its own."""
        return side_by_side(len(self))

    @cached_property
    def found(self) -> NDArray[np.bool_]:
        """Which pairs have an alignment."""
        return _frozen(self.paths.found)

    @cached_property
    def proven(self) -> NDArray[np.bool_]:
        """Which results are known to be the exact ones, as all are without `heuristic`."""
        return _frozen(~self.paths.unproven)

    @cached_property
    def score(self) -> Vector:
        """Whole numbers, unless the scoring has decimals."""
        return self._shown(self.paths.scores, self.scoring.scaled.scale)

    @cached_property
    def distance(self) -> Vector | None:
        """Minus the scores where the scoring is costs, else None."""
        scoring = self.scoring
        return self._shown(-self.paths.scores, scoring.scaled.scale) if scoring.is_costs else None

    @cached_property
    def cigar(self) -> list[str | NoneIfRejected]:
        """A list, made when first asked for."""
        return self._listed(self.paths.cigars())

    @cached_property
    def strand(self) -> Vector:
        """`+` or `-`."""
        strands = np.where(self.paths.reverse, "-", "+")
        return _frozen(strands if self.found.all() else np.where(self.found, strands, None))  # type: ignore[call-overload]

    target_start = _numbers(lambda batch: batch.paths.spans[:, 0])
    target_end = _numbers(lambda batch: batch.paths.spans[:, 1])
    query_start = _numbers(lambda batch: batch._query_span[0])
    query_end = _numbers(lambda batch: batch._query_span[1])
    matches = _numbers(lambda batch: batch.paths.counts[0])
    mismatches = _numbers(lambda batch: batch.paths.counts[1] - batch._wildcards)
    wildcards = _numbers(lambda batch: batch._wildcards)
    insertions = _numbers(lambda batch: batch.paths.counts[2])
    deletions = _numbers(lambda batch: batch.paths.counts[3])
    gaps = _numbers(lambda batch: batch.paths.counts[2:4].sum(axis=0))
    gap_opens = _numbers(lambda batch: batch.paths.counts[4])
    length = _numbers(lambda batch: batch.paths.counts[:4].sum(axis=0))

    @cached_property
    def identity(self) -> Vector:
        return _frozen(self.matches / np.maximum(self.length - self.wildcards, 1))

    @cached_property
    def target_id(self) -> list[str]:
        """A list. A bare sequence is called `target`."""
        return self.ids("target").tolist()

    @cached_property
    def query_id(self) -> list[str]:
        """A list. A bare sequence is called `query`."""
        return self.ids("query").tolist()

    @cached_property
    def aligned_target(self) -> list[str | NoneIfRejected]:
        """A list, made when first asked for."""
        return self._listed(self.aligned_rows()[0])

    @cached_property
    def aligned_query(self) -> list[str | NoneIfRejected]:
        """A list, made when first asked for."""
        return self._listed(self.aligned_rows()[1])

    def columns(self) -> dict[str, Any]:
        """The fields by name, for a data frame. It has ids for named sequences only."""
        sides = ("target_id", self.targets), ("query_id", self.queries)
        names = [name for name, side in sides if side.labels("ids") is not None] + _COLUMNS.split()
        names += ["wildcards"] * bool(self.scoring.wildcard) + ["proven"] * (not self.proven.all())
        columns = {name: getattr(self, name) for name in names} | {"strand": self.strand.tolist()}
        return {name: column for name, column in columns.items() if column is not None}

    def side(self, role: str) -> Sequences:
        """Each row's `target` or `query`."""
        if role not in self._sides:
            held, column = (self.targets, 0) if role == "target" else (self.queries, 1)
            self._sides[role] = held.take(_as_slice(self.pairs[:, column]))
        return self._sides[role]

    def ids(self, role: str) -> Texts:
        """The name of each row's `target` or `query`."""
        if role not in self._ids:
            # In a file's text, each of a writer's looks at a name would miss the cache.
            few = role == "target" and len(self.targets) < len(self)
            ids = (self.targets if few else self.side(role)).labels("ids")
            ids = ids and ids.take(self.pairs[:, 0] if few else slice(None)).compact()
            self._ids[role] = ids or Texts.repeated(role, len(self))
        return self._ids[role]

    def target_letters(self) -> Texts:
        """The aligned part of each target, which on a circle may go on past the origin."""
        targets, (starts, ends) = self.side("target"), self.paths.spans.T[:2]
        past = np.maximum(ends - targets.lengths, 0)
        letters = targets.stretches(starts, ends - past)
        if not past.any():
            return letters
        return join_rows(len(self), letters, targets.stretches(0 * past, past))

    def aligned_rows(self) -> tuple[Texts, Texts]:
        """`aligned_target` and `aligned_query`, packed."""
        top = self.target_letters()
        bottom = self.side("query").stretches(*self._query_span)
        reverse, classes = self.paths.reverse, bottom.classes(_CLASSES)
        # A letter outside ASCII is several bytes, and a stretch with no T may be RNA's.
        odd = ((top.classes(_CLASSES) | classes) & _WIDE > 0) | (reverse & (classes & _HAS_T == 0))
        bottom = bottom.translated(COMPLEMENT_BYTES, reverse, reverse=True)
        plain = self.paths.replaced(odd, Paths.absent(int(odd.sum())))
        tops = plain.gapped(top.stretches(0, top.sizes * ~odd), "I")
        bottoms = plain.gapped(bottom.stretches(0, bottom.sizes * ~odd), "D")
        others = list(self.take(odd))
        return (
            tops.replaced(odd, Texts.of([a.aligned_target if a else "" for a in others])),
            bottoms.replaced(odd, Texts.of([a.aligned_query if a else "" for a in others])),
        )

    def take(self, which: Which) -> Self:
        """Some of the rows."""
        pairs, paths = self.pairs[which], self.paths.take(which)
        taken = type(self)(self.targets, self.queries, pairs, paths, self.scoring, self.mode)
        if self.primary is not None:
            taken.primary = self.primary[which]
        if self.given is not None:
            taken.given = [self.given[k] for k in np.arange(len(self))[which].tolist()]
        return taken

    def tolist(self) -> list[Alignment | NoneIfRejected]:
        """An `Alignment` for each pair, or None."""
        if self.given is not None:
            return [result if isinstance(result, Alignment) else None for result in self.given]
        targets = self.targets.objects(_as_slice(self.pairs[:, 0]))
        queries = self.queries.objects(_as_slice(self.pairs[:, 1]))
        if HAS_CORE:
            return builder(self.scoring, self.mode).many(targets, queries, self.paths)
        rows = zip(targets, queries, self.paths, self.paths.reverse.tolist(), strict=True)
        return [p and Alignment(t, q, p, self.scoring, self.mode, "+-"[r]) for t, q, p, r in rows]

    def results(self) -> Sequence[Alignment | Record]:
        """What `of` takes."""
        if self.given is not None:
            return self.given
        queries = (named(query, "query") for query in self.side("query"))
        return [found or query for found, query in zip(self, queries, strict=True)]

    def __len__(self) -> int:
        return len(self.paths)

    def __iter__(self) -> Iterator[Alignment | NoneIfRejected]:
        for at in range(0, len(self), _AT_ONCE):
            part = self.take(slice(at, at + _AT_ONCE)) if len(self) > _AT_ONCE else self
            yield from part.tolist()

    @overload
    def __getitem__(self, index: int) -> Alignment | NoneIfRejected: ...
    @overload
    def __getitem__(self, index: slice | ArrayLike) -> "AlignmentBatch": ...
    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return self.take(index)
        if np.ndim(index):
            return self.take(np.asarray(index, None if len(index) else np.int64))
        if not -len(self) <= (row := as_index(index)) < len(self):
            raise IndexError(f"index {row} is outside a batch of {len(self)}")
        return self.take(slice(row, row + 1 or None)).tolist()[0]

    def __reduce__(self) -> tuple[Any, ...]:
        # Stored pickles call these with these arguments, so their order is fixed.
        if self.given is not None:
            return AlignmentBatch.of, (self.given,)
        targets, in_targets = _used(self.targets, self.pairs[:, 0])
        queries, in_queries = _used(self.queries, self.pairs[:, 1])
        pairs = narrowed(np.column_stack((in_targets, in_queries)))
        return AlignmentBatch, (targets, queries, pairs, self.paths, self.scoring, self.mode)

    def __repr__(self) -> str:
        absent = len(self) - int(self.found.sum())
        rest = f", {absent:,} with no alignment" if absent else ""
        return f"<AlignmentBatch of {len(self):,} pair{'s' * (len(self) != 1)}{rest}>"

    @cached_property
    def _wildcards(self) -> Indices:
        found = np.zeros(len(self), np.int64)
        if self.given is not None:  # These may each have a scoring of their own.
            found[:] = [each.wildcards if each else 0 for each in self.tolist()]
        elif self.scoring.wildcard:
            rows = np.flatnonzero(self.paths.counts[1])
            shares = np.cumsum(self.paths.counts[:4, rows].sum(axis=0)) // _COLUMNS_AT_ONCE
            for some in np.split(rows, np.flatnonzero(np.diff(shares)) + 1):
                found[some] = count_wild(self.scoring, *self.take(some).aligned_rows())
        return found

    @cached_property
    def _query_span(self) -> tuple[Vector, Vector]:
        start, end, reverse = self.paths.spans[:, 2], self.paths.spans[:, 3], self.paths.reverse
        if not reverse.any():
            return start, end
        lengths = self.queries.lengths[self.pairs[:, 1]]
        return np.where(reverse, lengths - end, start), np.where(reverse, lengths - start, end)

    def _shown(self, column: Vector, scale: int = 1) -> Vector:
        values = column.astype(np.int64, copy=False) if scale == 1 else column / scale
        return _frozen(values if self.paths.are_all_found else np.where(self.found, values, np.nan))

    def _listed(self, texts: Texts) -> list[Any]:
        strings: list[Any] = texts.tolist()
        for row in () if self.paths.are_all_found else np.flatnonzero(~self.found).tolist():
            strings[row] = None
        return strings


def builder(scoring: Scoring, mode: ModeLike) -> "core.Builder":
    """The core's maker of `Alignment`s."""
    return core.Builder(Alignment, scoring, scoring.scaled.scale, mode)


def side_by_side(count: int) -> Indices:
    """The pairs of each target with the query at the same position."""
    return np.ndarray((count, 2), np.int64, np.arange(count), strides=(8, 0))


def _as_slice(indices: Indices) -> Which:
    """A slice if the indices are consecutive, as that copies nothing."""
    start, stop = (indices.item(0), indices.item(-1) + 1) if len(indices) else (0, -1)
    is_run = stop - start == len(indices) and (indices[1:] > indices[:-1]).all()
    return slice(start, stop) if is_run else indices


def _used(sequences: Sequences, indices: Indices) -> tuple[Sequences, Indices]:
    """The sequences that occur, once each, and the indices among those."""
    if isinstance(which := _as_slice(indices), slice):
        return sequences.take(which), np.arange(len(indices))
    distinct, places = np.unique(indices, return_inverse=True)
    return sequences.take(distinct), places


def _pooled(parts: list[tuple[Sequences, Indices]], role: str) -> tuple[Sequences, Indices]:
    if all(sequences is parts[0][0] for sequences, _ in parts):
        return parts[0][0], np.concatenate([indices for _, indices in parts])
    used, places = zip(*(_used(*part) for part in parts), strict=True)
    firsts = np.cumsum([0, *map(len, used[:-1])])
    return joined(used, role), np.concatenate([p + n for p, n in zip(places, firsts, strict=True)])


def _frozen(array: Vector) -> Vector:
    array.setflags(write=False)
    return array
