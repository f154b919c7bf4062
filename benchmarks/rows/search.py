"""A search of a protein database, as a whole command."""

import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks import commands
from benchmarks.inputs import real
from benchmarks.rows import Row

QUERIES = ("P02232", "P01008", "P27895")
SCORE_COLUMN = 10


def _files(copies: int) -> tuple[Path, Path]:
    database = commands.fasta(
        f"proteome-{copies}.fa", lambda: real("proteins/proteome2100.faa.gz") * copies
    )
    queries = commands.fasta(
        "three-proteins.fa", lambda: [real(f"proteins/queries/{name}.fa")[0] for name in QUERIES]
    )
    return database, queries


def _our_best(output: Path) -> list[int]:
    best: dict[str, int] = {}
    for line in output.read_text().splitlines():
        fields = line.split("\t")
        best.setdefault(fields[0], int(fields[SCORE_COLUMN]))
    return list(best.values())


def _ssearch_best(output: Path) -> list[int]:
    lists = re.findall(r"The best scores are:.*\n((?:.+\n)+)", output.read_text())
    return [max(map(int, re.findall(r"\( *\d+\) +(\d+)", hits))) for hits in lists]


def _no_better(ours: list[int], theirs: list[int]) -> bool:
    """ssearch36 ranks by a score corrected for length, so its list may lack the highest."""
    return all(their <= our < 1.1 * their for our, their in zip(ours, theirs, strict=True))


def rows(quick: bool) -> Iterator[Row]:
    copies = 5 if quick else 25
    ssearch = ["-q", "-T", "1", "-s", "BP62", "-E", "1000", "-b", "10", "-d", "10", "{1}", "{0}"]
    yield Row(
        f"whole command: three queries, {2100 * copies:,} proteins",
        3,
        partial(_files, copies),
        partial(commands.pairalign, ["search", "{0}", "{1}", "--format=tsv"], _our_best),
        {"ssearch36": partial(commands.command, "ssearch36", ssearch, _ssearch_best)},
        _no_better,
    )
