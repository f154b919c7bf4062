"""The letters of many parts, each under the letter of the reference that it is paired with."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from pairalign.comparison.letters import DELETED, UNKNOWN, as_array
from pairalign.comparison.placement import Outline, Placements
from pairalign.comparison.reference import References
from pairalign.packed import Indices, Texts

NO_QUALITY = 255
"""The mark of a letter that is deleted."""


class Pileup:
    """A *cell* is a letter of a record that a part reaches, and a *place* is where that lies.

    Cells come part by part, and within each by place. So a part that crosses the origin starts
    with its *head*, which is what lies past that.
    """

    def __init__(
        self,
        references: References,
        parts: Placements,
        outline: Outline,
        queries: Texts,
        qualities: Texts,
    ) -> None:
        """The texts are those of each part. Qualities are empty where there are none."""
        self._references, self._parts, self._outline = references, parts, outline
        self._sizes, self._lengths = (
            parts.target_end - parts.target_start,
            references.lengths[parts.record],
        )
        self._heads = np.maximum(parts.target_end - self._lengths, 0)
        self._firsts = np.cumsum(self._sizes) - self._sizes
        targets = references.stretches(parts.record, parts.target_start, parts.target_end)
        self.targets = np.frombuffer(self._by_place(targets.compact().data), np.uint8)
        self.blanks = np.flatnonzero(self.targets == UNKNOWN)
        """The cells that the reference does not know."""
        self._letters: Any = bytearray(self._laid(queries, DELETED))
        self.letters = np.frombuffer(self._letters, np.uint8)
        """The read's letter in each cell, or `-`."""
        self._qualities = qualities.data and self._laid(qualities, NO_QUALITY)

    def _laid(self, texts: Texts, blank: int) -> bytes:
        """Each diagonal's text, and then a blank for each row that has none."""
        part, size = self._outline.owners, self._outline.sizes
        shown = size * (texts.sizes > 0)[part]
        starts = np.full((len(part), 2), len(texts.data))
        starts[:, 0] = texts.starts[part] + self._outline.columns * (shown > 0)
        sizes = np.column_stack((shown, size - shown + self._outline.deleted))
        data = texts.data + bytes([blank]) * sizes[:, 1].max(initial=0)
        return self._by_place(Texts(data, starts.ravel(), (starts + sizes).ravel()).compact().data)

    def _by_place(self, by_row: bytes) -> bytes:
        if self._heads.any():
            cuts = self._firsts + self._sizes - self._heads
            starts, ends = np.array([[cuts, self._firsts], [cuts + self._heads, cuts]])
            by_row = Texts(by_row, starts.T.ravel(), ends.T.ravel()).compact().data
        return by_row

    def cells(self, part: Any, place: Any) -> Any:
        """The first cell of each part that lies at or after a place."""
        head = self._heads[part]
        rest = np.minimum(
            np.maximum(place - self._parts.target_start[part], 0), self._sizes[part] - head
        )
        return self._firsts[part] + np.minimum(place, head) + rest

    def places(self, cells: Indices) -> tuple[Indices, Indices]:
        """The part and the place of each."""
        part = np.searchsorted(self._firsts, cells, "right") - 1
        offsets, head = cells - self._firsts[part], self._heads[part]
        return part, np.where(
            offsets < head, offsets, offsets - head + self._parts.target_start[part]
        )

    def runs(self, cells: Indices) -> tuple[Indices, Indices]:
        """The bounds of each run among some cells, whose places follow one another too."""
        is_cut = np.zeros(len(self.letters) + 1, bool)
        is_cut[self._firsts] = True
        is_cut[(self._firsts + self._heads)[self._heads < self._parts.target_start]] = True
        is_first = is_cut[cells] | (np.diff(cells, prepend=-2) > 1)
        return cells[is_first], cells[np.append(is_first[1:], True)] + 1

    def texts(self, starts: Indices, ends: Indices) -> tuple[Texts, Texts]:
        """The letters and any qualities of some runs of cells."""
        bounds = np.array([starts, ends]) * bool(self._qualities)
        return Texts(self._letters, starts, ends), Texts(self._qualities, *bounds)

    def along(self, part: int) -> list[NDArray[np.uint8]]:
        """The same for one part, in the order of its rows."""
        first, cut = self._firsts[part], self._firsts[part] + self._heads[part]
        texts = self.texts(np.array([cut, first]), np.array([first + self._sizes[part], cut]))
        return [np.frombuffer(each.compact().data, np.uint8) for each in texts]

    def has(self, part: int, start: int, letters: str) -> bool:
        """Whether a part has these letters from a place on."""
        cells = self._stretch(part, start, len(letters))
        return self.letters[cells].tobytes() == letters.encode()

    def put(self, part: int, start: int, letters: str) -> None:
        """Change letters that a part reaches."""
        self.letters[self._stretch(part, start, len(letters))] = as_array(letters)

    def _stretch(self, part: int, start: int, size: int) -> Indices:
        spans = self._references[self._parts.record[part]].spans(start, start + size)
        return np.concatenate([np.arange(*self.cells(part, np.array(span))) for span in spans])

    def is_blind(self, part: Indices, start: Indices, end: Indices) -> NDArray[np.bool_]:
        """Whether each reaches a letter in its stretch that it, or the reference, does not know."""
        unknown = np.sort(
            np.append(np.flatnonzero(self.letters == UNKNOWN), self.blanks), kind="stable"
        )
        length, places = self._lengths[part], np.array([start, end])
        turns = places // length * (self._references.circles[self._parts.record[part]] > 0)
        counts = np.searchsorted(unknown, self.cells(part, (places - turns * length).clip(0)))
        first, last = np.searchsorted(unknown, self.cells(part, np.array([0 * length, length])))
        before, after = counts + turns * (last - first)
        return np.asarray(before < after)
