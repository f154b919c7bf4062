from collections.abc import Callable, Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from pairalign.aligner.fast_path import Limits, Method
from pairalign.alignment import Alignment, Path
from pairalign.alignment.paths import Paths
from pairalign.engines.chains import Sampling
from pairalign.engines.encoding import Encoded
from pairalign.engines.shared_kmers import GridSide
from pairalign.monitor import Monitor
from pairalign.options import Task
from pairalign.packed import Indices, Texts

# python/engine.cpp
def levels() -> list[str]: ...
def forced_level() -> bytes: ...
def chains(
    targets: Encoded, queries: Encoded, sampling: Sampling, monitor: Monitor, /
) -> tuple[Indices, Indices]: ...
def shared_kmers(
    target: GridSide, strands: Sequence[GridSide], k: int, stride: int, monitor: Monitor, /
) -> Indices: ...

class Aligner:
    def __init__(self, task: Task, level: str, kernel: str, /) -> None: ...
    def align(self, target: bytes, query: bytes, monitor: Monitor, /) -> Path | None: ...
    def score(self, target: bytes, query: bytes, monitor: Monitor, /) -> int: ...
    def align_pairs(
        self, targets: Encoded, queries: Encoded, pairs: Indices, monitor: Monitor, /
    ) -> tuple[bytes, ...]: ...
    def score_pairs(
        self, targets: Encoded, queries: Encoded, pairs: Indices, monitor: Monitor, /
    ) -> bytes: ...
    def score_grid(
        self, targets: Encoded, queries: Encoded, scores: Indices, monitor: Monitor, /
    ) -> None: ...
    def place(
        self, targets: Encoded, queries: Encoded, top: int, monitor: Monitor, /
    ) -> tuple[Indices, tuple[bytes, ...], Indices]: ...
    def work_of(
        self, kernel: int, trace: bool, rows: int, columns: int, band: int, /
    ) -> tuple[float, float, float, float]: ...
    def has_seeds(self) -> bool: ...
    def has_windows(self) -> bool: ...

class Indexes:
    def expect_many_queries(self) -> None: ...
    def bytes(self) -> int: ...

# python/items.cpp
def solve_wide(
    aligner: Aligner,
    target: NDArray[np.uint32],
    query: NDArray[np.uint32],
    trace: bool,
    monitor: Monitor,
    fill: Callable[[int], None] | None,
    block: Indices | None,
    struck: Indices | None,
    /,
) -> Path | None: ...

# python/alignments.cpp
def use_path_types(proven: type[Path], unproven: type[Path], /) -> None: ...

class Builder:
    def __init__(self, alignment: type, scoring: object, scale: int, mode: object, /) -> None: ...
    def many(
        self, targets: list[Any], queries: list[Any], paths: Paths, /
    ) -> list[Alignment | None]: ...

class FastPath:
    def __init__(
        self, aligner: Aligner, builder: Builder, codes: bytes, record: type, limits: Limits, /
    ) -> None: ...
    def take_lists(self, builder: Builder, /) -> None: ...
    def align(self, target: object, query: object, /) -> Alignment | Literal[False] | None: ...
    def score(self, target: object, query: object, /) -> float | Literal[False] | None: ...
    def align_many(
        self, targets: object, queries: object, /
    ) -> tuple[list[Any], list[Any], tuple[bytes, ...]] | Literal[False]: ...
    def score_many(self, targets: object, queries: object, /) -> bytearray | Literal[False]: ...

def with_fast_path(method: Method, trace: bool, /) -> Method: ...

# python/encode.cpp
def encode_texts(letters: Texts, table: bytes, reverse: bool, /) -> tuple[bytes, bytes, int]: ...
def encode_items(
    items: list[Any], first: int, lengths: Indices, record: type, table: bytes, reverse: bool, /
) -> tuple[bytes, bytes, int]: ...

# python/paths.cpp
def count_runs(runs: Texts, /) -> bytes: ...
def spell_runs(runs: Texts, m: bool, /) -> tuple[bytes, bytes]: ...
def gapped_rows(letters: Texts, runs: Texts, gap: str, /) -> tuple[bytes, bytes]: ...

# python/scan.cpp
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

# python/texts.cpp
def survey(items: list[Any], record: type, /) -> tuple[list[Any], bytes] | None: ...
def unpack(texts: Texts, /) -> list[str]: ...
def gather(texts: Texts, table: bytes, reverse: bool, rows: Any, /) -> bytes: ...
def classes(texts: Texts, table: bytes, /) -> bytes: ...
def equal(one: Texts, other: Texts, /) -> bytes: ...
def hashes(texts: Texts, seed: int, /) -> bytes: ...
def join_rows(fields: list[bytes | Texts | Indices], count: int, /) -> tuple[bytes, bytes]: ...

# python/top_local.cpp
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
        fixed: Sequence[tuple[int, int, int, int, bool]],
        plans: Sequence[Sequence[tuple[int, int, int]]],
        by_pam: bool,
        limit: int,
        indels: bool,
        /,
    ) -> None: ...
    def find(
        self,
        data: bytes | str,
        starts: NDArray[np.int64],
        ends: NDArray[np.int64],
        circular: NDArray[np.bool_],
        start: int,
        stop: int,
        monitor: Monitor,
        /,
    ) -> tuple[list[NDArray[np.int64]], bytes] | None: ...
    def find_paths(
        self, text: str, circular: bool, /
    ) -> list[tuple[int, int, int, Path]] | None: ...
