"""The options of an aligner, checked against one another."""

import os
import re
from dataclasses import dataclass
from functools import cached_property
from typing import TypedDict

from pairalign.decimals import thousandths
from pairalign.errors import InputError, unknown, whole_number
from pairalign.limits import DEFAULT_MAX_MEMORY, MAX_TOTAL_SCORE
from pairalign.modes import (
    DOVETAILS,
    MODES,
    STRANDS,
    TIES,
    Boundary,
    FreeEnds,
    Mode,
    as_mode,
    mode_name,
)
from pairalign.scoring import Scoring
from pairalign.scoring.scaled import ScaledScoring

_MAX_THREADS = 1024

REJECTED = -(2**62)
"""In an array of scores: the pair fell short of `Task.min_score`."""


@dataclass(frozen=True)
class Task:
    """Everything about an alignment but the sequences. Scores are scaled."""

    scaled: ScaledScoring
    mode: Mode
    ties: str
    min_overlap: int
    min_score: int
    """`REJECTED` if every pair qualifies."""
    max_memory: int
    threads: int

    @cached_property
    def boundary(self) -> Boundary:
        """Where a path may start and end, and at what price."""
        return Boundary.of(self.mode, self.min_overlap, self.scaled.end_gaps, self.scaled.scale)


class OptionValues(TypedDict, total=False):
    """The keywords that `Aligner`, `align` and `score` share. `Options` explains them."""

    mode: str | FreeEnds
    ties: str
    strand: str
    min_overlap: int | None
    min_score: float | None
    max_distance: float | None
    max_memory: int | str
    threads: int | None
    engine: str


@dataclass(frozen=True, kw_only=True)
class Options:
    """How to align."""

    mode: str | FreeEnds = "global"
    """`global`, `infix`, `overlap`, `semiglobal`, `local`, `extend`, or a `FreeEnds`."""
    ties: str = "left"
    """Which of several optimal alignments to give: `left`, `right`, `gap-first` or `least`."""
    strand: str = "forward"
    """The query's `forward` or `reverse` strand, or the better of `both` (forward on a tie)."""
    min_overlap: int | None = None
    """In overlap mode, the fewest letters of each sequence that must be aligned."""
    min_score: float | None = None
    """Give up on a pair that cannot reach this score."""
    max_distance: float | None = None
    """The same, for a scoring made of costs."""
    max_memory: int | str = DEFAULT_MAX_MEMORY
    """The bytes that one traceback may store, as a number or as text such as "200M"."""
    threads: int | None = None
    """By default, as many as the process may use."""
    engine: str = "auto"
    """`native` is the C++ core and `numpy` the reference; `auto` prefers the core."""

    def task(self, scoring: Scoring) -> Task:
        """Check the options and put them in the engines' terms."""
        mode = as_mode(self.mode)
        scoring.check_mode(mode)
        if self.ties not in TIES:
            raise unknown("tie rule", self.ties, TIES)
        if self.ties == "least" and mode != MODES["global"]:
            raise InputError("ties 'least' is defined for global mode only; choose another rule")
        if self.strand not in STRANDS:
            raise unknown("strand", self.strand, STRANDS)
        if self.strand != "forward" and _is_for_protein(scoring):
            raise InputError(
                f"proteins have no reverse strand, and the scoring ({scoring}) is for proteins; "
                "align the forward strand only"
            )
        min_overlap = 0
        if self.min_overlap is not None:
            min_overlap = whole_number("min_overlap", self.min_overlap, 0)
            if min_overlap and mode not in DOVETAILS:
                raise InputError(
                    f"min_overlap needs mode 'overlap', not {mode_name(mode)!r}; "
                    "change the mode or leave it out"
                )
        threads = usable_cores() if self.threads is None else self.threads
        return Task(
            scaled=scoring.scaled,
            mode=mode,
            ties=self.ties,
            min_overlap=min(min_overlap, 2**62),
            min_score=self._threshold(scoring),
            max_memory=parse_size(self.max_memory),
            threads=min(whole_number("threads", threads, 1), _MAX_THREADS),
        )

    def _threshold(self, scoring: Scoring) -> int:
        """The lowest scaled score that qualifies."""
        if self.max_distance is not None:
            if self.min_score is not None:
                raise InputError("give min_score or max_distance, not both")
            if not scoring.is_costs:
                raise InputError(
                    "max_distance needs a scoring made of costs, such as the edit preset; "
                    "for scores use min_score"
                )
            lowest = -thousandths(self.max_distance, "max_distance", MAX_TOTAL_SCORE)
            if lowest > 0:
                raise InputError(f"max_distance is {self.max_distance}; it cannot be negative")
        elif self.min_score is not None:
            lowest = thousandths(self.min_score, "min_score", MAX_TOTAL_SCORE)
        else:
            return REJECTED
        return -(-lowest * scoring.scaled.scale // 1000)


def _is_for_protein(scoring: Scoring) -> bool:
    # A matrix that reads U as T is meant for nucleotides, whatever other letters it has.
    return scoring.matrix is not None and not (scoring.matrix.is_nucleotide or scoring.u_is_t)


def usable_cores() -> int:
    """The number of cores that this process may run on."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def parse_size(size: float | str) -> int:
    """Bytes, from a number or from text such as "500M" or "1.5GiB" (powers of 1024)."""
    if isinstance(size, float) and size.is_integer():
        size = int(size)
    if isinstance(size, str):
        parts = re.fullmatch(r"\s*(\d{1,20}(?:\.\d+)?)\s*([KMGT]?)(?:I?B)?\s*", size.upper())
        if parts is None:
            raise InputError(f"max_memory is {size!r}; give bytes, or a size such as 500M or 2G")
        size = int(float(parts[1]) * 1024 ** " KMGT".index(parts[2] or " "))
    return whole_number("max_memory", size, 1)
