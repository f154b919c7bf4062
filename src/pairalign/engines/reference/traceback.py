"""The tie rule: where an alignment ends, and how to walk back from there."""

import re
from collections.abc import Iterable, Iterator
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from pairalign.alignment import Path
from pairalign.engines.reference.table import IMPOSSIBLE, Row, Table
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
    row, above = next(upwards), next(upwards, None)
    target_end, query_end = row.i, j
    score = int(table.end_scores(row)[j - table.ends(row.i).start])
    moves: list[str] = []
    here = row.best[j]
    while not (j in table.starts(row.i) and here == table.start_scores(row.i)[j]):
        paired = False
        if above is not None and j > 0:
            pair = table.pair_scores(above.i, slice(j - 1, j))[0]
            paired = bool(above.best[j - 1] + pair == here)
        deleted = inserted = False
        if gap_first or not paired:
            barred = moves[-1:] if table.keeps_whole else []
            deleted = bool(here in row.deletion[:, j]) and "D" not in barred
            costs = table.insertion_costs(row.i).cost(slice(j), [j])
            sources = np.flatnonzero(row.before_insertion[:j] - costs == here)
            inserted = sources.size > 0 and "I" not in barred

        if deleted:
            bottom, gaps = row.i, table.deletion_gaps(j)
            while (
                row.i == bottom or row.before_deletion[j] - gap_cost(gaps, bottom - row.i) != here
            ):
                assert above is not None
                row, above = above, next(upwards, None)
                moves.append("D")
            here = row.before_deletion[j]
        elif inserted:
            moves += "I" * (j - sources[-1])
            j = int(sources[-1])
            here = row.before_insertion[j]
        else:
            assert above is not None
            row, above, j = above, next(upwards, None), j - 1
            moves.append("=" if scaled.is_match(table.target[row.i], table.query[j]) else "X")
            here = row.best[j]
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
