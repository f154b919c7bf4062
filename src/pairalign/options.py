"""The options of an aligner, checked against one another."""

import os
import re
from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any, Literal, TypedDict, get_args

from pairalign.decimals import thousandths
from pairalign.errors import InputError, unknown, whole_number
from pairalign.limits import DEFAULT_MAX_MEMORY, MAX_TOTAL_SCORE, REJECTED
from pairalign.modes import (
    DOVETAILS,
    MODES,
    STRANDS,
    TIES,
    Boundary,
    Clipped,
    FreeEnds,
    Mode,
    ModeName,
    as_mode,
    mode_name,
)
from pairalign.released import stored
from pairalign.scoring import Scoring
from pairalign.scoring.scaled import ScaledScoring

EngineName = Literal["auto", "native", "numpy"]
ENGINES = get_args(EngineName)

_MAX_THREADS = 1024
_HUGE = 2**62
"""Larger than any length or memory, and still fit for the core's integers."""


def _option(default: object, text: str, takes: type | Iterable[str], metavar: str = "N") -> Any:
    """Declare an option. Its flag has the help `text`, and `takes` a type or one of some names."""
    return field(default=default, metadata={"help": text, "takes": takes, "metavar": metavar})


class OptionKeywords(TypedDict, total=False):
    """The fields of `Options`, for editors and type checkers."""

    mode: ModeName | FreeEnds | Clipped
    min_overlap: int | None
    ties: Literal["left", "right", "gap-first", "least"]
    strand: Literal["forward", "reverse", "both"]
    min_score: float | None
    max_distance: float | None
    heuristic: bool
    threads: int | None
    max_memory: int | str
    engine: EngineName


@stored
@dataclass(frozen=True, kw_only=True)
class Options:
    """How to align. Each field is a keyword of `Aligner` and of every job, and a flag."""

    mode: ModeName | FreeEnds = _option(
        "global",
        "What may stay unaligned for free: nothing (global), the target's ends (infix), the "
        "target's start and the query's end (overlap), any end (semiglobal), anything (local), "
        "all after the best end (extend). Default: global, except in search.",
        MODES,
    )
    min_overlap: int | None = _option(None, "In overlap mode, the fewest letters of each.", int)
    ties: str = _option("left", "Which optimal alignment to give. Default: left.", TIES)
    strand: str = _option(
        "forward",
        "Strand of the query to align; both takes the better. "
        "Default: forward, except in search and overlap.",
        STRANDS,
    )
    min_score: float | None = _option(None, "Skip pairs that score less.", float)
    max_distance: float | None = _option(
        None, "With a preset of costs, skip pairs that cost more.", float
    )
    heuristic: bool = _option(
        False,
        "For noisy or foreign DNA: where a proof would be slow, give the best alignment along "
        "the seeds, or none, and mark it as unproven. Seeds match by chance too, so give a "
        "threshold as well.",
        bool,
    )
    threads: int | None = _option(None, "Default: all the cores that may be used.", int)
    max_memory: int | str = _option(
        DEFAULT_MAX_MEMORY, "Most that one traceback may store. Default: 1G.", str, "SIZE"
    )
    engine: EngineName = _option("auto", "The C++ core, or the reference.", ENGINES)

    @classmethod
    def of(cls, keywords: dict[str, Any]) -> "Options":
        """The options that a caller gave, with help for a misspelt one."""
        known = [each.name for each in fields(cls)]
        for name in keywords.keys() - known:
            if re.search("match|gap|insertion|deletion|matrix|wildcard", name):
                raise TypeError(
                    f"unknown option {name!r}. Scores go in a Scoring, such as Scoring(match=2, "
                    "mismatch=-3, gap_open=5, gap_extend=2); for Biopython's, use "
                    "Aligner.from_biopython()."
                )
            raise TypeError(str(unknown("option", name, known)))
        return cls(**keywords)

    def task(self, scoring: Scoring) -> "Task":
        """Check the options and put them in the engines' terms."""
        mode = as_mode(self.mode)
        scoring.check_mode(mode)
        if self.ties not in TIES:
            raise unknown("tie rule", self.ties, TIES)
        if self.ties == "least" and mode != MODES["global"]:
            message = "ties 'least' is defined for global mode only; choose another rule"
            raise InputError(message, option="ties")
        if str(self.strand) not in STRANDS:
            raise unknown("strand", self.strand, STRANDS)
        if self.strand != "forward" and _is_for_protein(scoring):
            raise InputError(
                f"proteins have no reverse strand, and the scoring ({scoring}) is for proteins; "
                "align the forward strand only"
            )
        if self.heuristic not in (True, False):
            message = f"heuristic must be True or False, not {self.heuristic!r}"
            raise InputError(message, option="heuristic")
        min_overlap = 0
        if self.min_overlap is not None:
            min_overlap = whole_number("min_overlap", self.min_overlap, 0)
            if min_overlap and mode not in DOVETAILS:
                raise InputError(
                    f"min_overlap needs mode 'overlap', not {mode_name(mode)!r}; "
                    "change the mode or leave it out",
                    option="min_overlap",
                )
        return Task(
            options=self,
            scaled=scoring.scaled,
            mode=mode,
            ties=self.ties,
            min_overlap=min(min_overlap, _HUGE),
            min_score=self._threshold(scoring),
            max_memory=min(parse_size(self.max_memory), _HUGE),
            threads=thread_count(self.threads),
            heuristic=bool(self.heuristic)
            and self.ties != "least"
            and not _is_for_protein(scoring),
        )

    def _threshold(self, scoring: Scoring) -> int:
        """The lowest scaled score that qualifies."""
        if self.max_distance is not None:
            blame: dict[str, Any] = {"option": "max_distance", "others": ("min_score",)}
            if self.min_score is not None:
                raise InputError("give min_score or max_distance, not both", **blame)
            if not scoring.is_costs:
                raise InputError(
                    "max_distance needs a scoring made of costs, such as the edit preset; "
                    "for scores use min_score",
                    **blame,
                )
            lowest = -thousandths(self.max_distance, "max_distance", MAX_TOTAL_SCORE)
            if lowest > 0:
                message = f"max_distance is {self.max_distance}; it cannot be negative"
                raise InputError(message, **blame)
        elif self.min_score is not None:
            lowest = thousandths(self.min_score, "min_score", MAX_TOTAL_SCORE)
        else:
            return REJECTED
        scaled = -(-lowest * scoring.scaled.scale // 1000)
        return min(max(scaled, REJECTED + 1), _HUGE)


@dataclass(frozen=True)
class Task:
    """Everything about an alignment but the sequences, in the engines' terms.

    An option that needs no translation is read from `options`, in the core too.
    """

    options: Options
    scaled: ScaledScoring
    mode: Mode
    ties: str
    min_overlap: int
    min_score: int
    """Scaled, or `REJECTED` if every pair qualifies."""
    max_memory: int
    threads: int
    heuristic: bool = False

    @cached_property
    def boundary(self) -> Boundary:
        """Where a path may start and end, and with what penalty."""
        return Boundary.of(self.mode, self.min_overlap, self.scaled.end_gaps, self.scaled.scale)


def _is_for_protein(scoring: Scoring) -> bool:
    # A matrix that reads U as T is meant for nucleotides, whatever other letters it has.
    return scoring.matrix is not None and not (scoring.matrix.is_nucleotide or scoring.u_is_t)


def thread_count(threads: int | None) -> int:
    """The number of threads that the option asks for."""
    return min(
        whole_number("threads", usable_cores() if threads is None else threads, 1), _MAX_THREADS
    )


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
            message = f"max_memory is {size!r}; give bytes, or a size such as 500M or 2G"
            raise InputError(message, option="max_memory")
        size = int(float(parts[1]) * 1024 ** " KMGT".index(parts[2] or " "))
    return whole_number("max_memory", size, 1)
