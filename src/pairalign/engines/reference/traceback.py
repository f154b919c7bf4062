"""The tie rule: where an alignment ends, and how to walk back from there."""

import re
from collections.abc import Iterable, Iterator
from functools import cache, partial
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from pairalign.alignment import Path
from pairalign.engines.reference.table import IMPOSSIBLE, Row, Table, gap_costs
from pairalign.scoring.scaled import gap_cost


def best_end(table: Table, rows: Iterable[Row]) -> tuple[int, int, int]:
    """(score, i, j) of the best permitted end, with the smallest i and then the smallest j."""
    end = (IMPOSSIBLE, 0, 0)
    for row in rows:
        if columns := table.ends(row.i):
            scores = table.end_scores(row)
            k = int(scores.argmax())
            if scores[k] > end[0]:
                end = (int(scores[k]), row.i, columns[k])
    return end


def trace_back(table: Table, upwards: Iterator[Row], j: int, gap_first: bool) -> Path:
    """Walk from column `j` of the first row of `upwards` to the first permitted start.

    Each step takes the first move that explains the cell's score: a pair, the shortest deletion,
    the shortest insertion; or with `gap_first`, deletion, insertion, pair.
    """
    scaled = table.scaled
    costs_by_length = cache(partial(gap_costs, longest=j))
    row, above = next(upwards), next(upwards, None)
    target_end, query_end = row.i, j
    score = int(table.end_scores(row)[j - table.ends(row.i).start])
    moves: list[str] = []
    while not (j in table.starts(row.i) and row.best[j] == table.start_scores(row.i)[j]):
        here = row.best[j]
        paired = False
        if above is not None and j > 0:
            pair = table.pair_scores(above.i, slice(j - 1, j))[0]
            paired = bool(above.best[j - 1] + pair == here)
        deleted = inserted = False
        if gap_first or not paired:
            deleted = bool(row.deletion[:, j].max() == here)
            costs = costs_by_length(table.insertion_gaps(row.i))[:j]
            lengths = np.flatnonzero(row.best[:j][::-1] - costs == here) + 1
            inserted = lengths.size > 0

        if deleted:
            bottom, gaps = row.i, table.deletion_gaps(j)
            while row.i == bottom or row.best[j] - gap_cost(gaps, bottom - row.i) != here:
                assert above is not None
                row, above = above, next(upwards, None)
                moves.append("D")
        elif inserted:
            j -= int(lengths[0])
            moves += "I" * lengths[0]
        else:
            assert above is not None
            row, above, j = above, next(upwards, None), j - 1
            moves.append("=" if scaled.is_match(table.target[row.i], table.query[j]) else "X")
    return Path(score, cigar_of(reversed(moves)), row.i, target_end, j, query_end)


def cigar_of(moves: Iterable[str]) -> str:
    """Run-length encode one operation a column."""
    return "".join(f"{len(list(run))}{move}" for move, run in groupby(moves))


def spell(table: Table, moves: str, i: int, j: int) -> str:
    """The CIGAR of one move a column (`M`, `D` or `I`) from cell (i, j), with `M` told apart."""
    columns = []
    for move in moves:
        if move == "M":
            columns.append("=" if table.scaled.is_match(table.target[i], table.query[j]) else "X")
        else:
            columns.append(move)
        i, j = i + (move != "I"), j + (move != "D")
    return cigar_of(columns)


def cells_of(path: Path) -> NDArray[np.int64]:
    """The (i, j) of every cell on a path, from its start to its end."""
    _, cigar, i, _, j, _ = path
    runs = re.findall(r"(\d+)(\D)", cigar)
    steps = [(i, j), *((move != "I", move != "D") for _, move in runs)]
    return np.repeat(steps, [1, *(int(k) for k, _ in runs)], axis=0).cumsum(axis=0, dtype=np.int64)


def mirrored(path: Path, target_length: int, query_length: int) -> Path:
    """Read a path through two reversed sequences back in their own direction."""
    score, cigar, target_start, target_end, query_start, query_end = path
    return Path(
        score,
        "".join(reversed(re.findall(r"\d+\D", cigar))),
        target_length - target_end,
        target_length - target_start,
        query_length - query_end,
        query_length - query_start,
    )
