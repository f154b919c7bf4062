"""Engines that list every site of short queries in long targets. `reference` defines a site."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pairalign.monitor import Monitor
from pairalign.packed import Indices, Texts


class Fixed(NamedTuple):
    """The letters at the ends of a pattern that must match, with no gap among them."""

    lead: int = 0
    trail: int = 0
    before: int = 0
    after: int = 0
    """How many of each are a PAM, which is left out of the site."""
    from_start: bool = False
    """Whether the anchor, at each place of which there is at most one site, is the start."""


class SiteTask(NamedTuple):
    """What to look for."""

    patterns: list[bytes]
    """The codes of each query, on each strand that is searched, with any PAM."""
    fixed: list[Fixed]
    codes: bytes
    """For each byte of a target, its code or `NO_CODE`. Both cases of a letter have one code."""
    same: NDArray[np.bool_]
    """[query code, target code]: whether they match."""
    information: bytes
    """For each query code, about how much its match in the core's filter tells, in quarter bits."""
    limit: int
    indels: bool


class TargetStretch(NamedTuple):
    """Consecutive targets, from letter `start` of the first up to letter `stop` of the last.

    Stretches that cover a target between them give each of its sites once. None that a stretch
    gives ends, with its PAM, before its start, unless the target is a circle.
    """

    letters: Texts | str
    """The whole targets, a byte for each letter; or one in ASCII, which the core reads in place."""
    circular: NDArray[np.bool_]
    start: int
    stop: int

    @property
    def sizes(self) -> Indices:
        """The letters in each target."""
        letters = self.letters
        return np.array([len(letters)], np.int64) if isinstance(letters, str) else letters.sizes

    def raws(self) -> Iterator[bytes]:
        """Each target."""
        letters = Texts.of([self.letters]) if isinstance(self.letters, str) else self.letters
        return map(letters.raw, range(len(letters)))


class Sites(NamedTuple):
    """Sites as columns. One that crosses a circle's origin ends past the target's length."""

    targets: Indices
    patterns: Indices
    starts: Indices
    ends: Indices
    distances: Indices
    run_counts: Indices
    runs: NDArray[np.uint32]
    """The runs of each site's CIGAR in turn, as in core/model/path.hpp."""

    @classmethod
    def joined(cls, parts: Sequence["Sites"]) -> "Sites":
        """The sites of each part in turn."""
        if len(parts) == 1:
            return parts[0]
        none: Any = *[np.empty(0, np.int64)] * 6, np.empty(0, np.uint32)
        return cls._make(map(np.concatenate, zip(none, *parts, strict=True)))

    def take(self, which: NDArray[Any]) -> "Sites":
        """Some of the sites, by indices or mask."""
        counts = self.run_counts[which]
        shifts = np.cumsum(self.run_counts)[which] - np.cumsum(counts)
        runs = self.runs[np.arange(counts.sum()) + np.repeat(shifts, counts)]
        return Sites._make([*(column[which] for column in self[:5]), counts, runs])


class SiteEngine(ABC):
    """Finds a task's sites. All engines find the same ones, with the same alignments."""

    @abstractmethod
    def find(self, stretch: TargetStretch, monitor: Monitor) -> Sites | None:
        """The sites of a stretch, or None if it holds a byte that has no code."""
