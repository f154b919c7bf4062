from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from pairalign.aligner import fast_path as shortcut
from pairalign.alignment import Path
from pairalign.monitor import Monitor

def levels() -> list[str]: ...

class Aligner:
    def __init__(
        self,
        *,
        level: str,
        kernel: str,
        match: int,
        mismatch: int,
        matrix: Sequence[Sequence[int]],
        same: Sequence[Sequence[bool]],
        gaps: Sequence[tuple[int, int]],
        by_position: NDArray[np.int64] | None,
        boundary: tuple[object, ...],
        backwards: bool,
        gap_first: bool,
        min_score: int,
        max_memory: int,
        threads: int,
    ) -> None: ...
    def align(self, target: bytes, query: bytes, monitor: Monitor) -> Path | None: ...
    def score(self, target: bytes, query: bytes, monitor: Monitor) -> int: ...
    def align_pairs(
        self,
        targets: bytes,
        target_offsets: NDArray[np.int64],
        queries: bytes,
        query_offsets: NDArray[np.int64],
        pairs: NDArray[np.int64],
        monitor: Monitor,
    ) -> list[Path | None]: ...
    def score_pairs(
        self,
        targets: bytes,
        target_offsets: NDArray[np.int64],
        queries: bytes,
        query_offsets: NDArray[np.int64],
        pairs: NDArray[np.int64],
        monitor: Monitor,
    ) -> NDArray[np.int64]: ...

def Shortcut(
    aligner: Aligner,
    codes: bytes,
    most_letters: int,
    record: type,
    alignment: type,
    scoring: object,
    mode: object,
    /,
) -> shortcut.Shortcut: ...

def scan(
    block: bytes,
    start: int,
    first_line: int,
    is_last: bool,
    fastq: bool,
    longest_header: int,
    longest_sequence: int,
    stand_ins: Sequence[str],
    /,
) -> tuple[NDArray[np.int64], bytes, int, int, bool]: ...

class BudgetError(Exception): ...

class TopLocal:
    def __init__(self, aligner: Aligner, target: bytes, query: bytes, side: int) -> None: ...
    def next(self, monitor: Monitor) -> Path | None: ...

class SiteFinder:
    def __init__(
        self,
        level: str,
        codes: bytes,
        same: NDArray[np.bool_],
        patterns: list[bytes],
        plans: Sequence[Sequence[tuple[int, int, int]]],
        limit: int,
        indels: bool,
        /,
    ) -> None: ...
    def find(
        self,
        data: bytes,
        starts: NDArray[np.int64],
        ends: NDArray[np.int64],
        circular: NDArray[np.bool_],
        start: int,
        stop: int,
        monitor: Monitor,
        /,
    ) -> tuple[list[NDArray[np.int64]], bytes] | None: ...
