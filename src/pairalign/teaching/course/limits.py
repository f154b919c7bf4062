"""How large an exercise may be. Past these sizes it is refused before any work is done."""

from pairalign.errors import InputError

MAX_CALLS = 250_000_000
"""Calls of a plain recursion: about half a minute."""

MAX_MEMO_CELLS = 10_000_000
"""Entries in the cache of the memoised edit distance: about ten seconds."""

MAX_CELLS = 250_000_000
"""Cells in a table of edit distances: 1 GB."""

MAX_PRINTED_CELLS = 4_000_000
"""Cells in a table or grid that is printed for people to read."""

USE_ALIGN = "use `pairalign align --preset distance`, which needs no table"


def check_cells(x: str, y: str, limit: int, remedy: str) -> None:
    """Refuse a pair whose table has more than `limit` cells."""
    rows, columns = len(x) + 1, len(y) + 1
    if rows * columns > limit:
        raise InputError(
            f"the table would have {rows:,} by {columns:,} cells, past this exercise's limit of "
            f"{limit:,} cells; {remedy}"
        )
