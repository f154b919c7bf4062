"""How `compare` agrees with MUMmer's dnadiff on two strains: `python -m benchmarks.strains A B`.

Either file may have several records. Those of the second are one sample.
"""

import subprocess
import sys
import tempfile
from bisect import bisect_left
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

import pairalign as pa

_NEAR = 30
"""Letters within which a gap lets equally good alignments differ in their substitutions."""


class Agreement(NamedTuple):
    substitutions: int
    """Those of dnadiff, outside repeats."""
    same: int
    equivalent: int
    """Also those that lie within a gap's reach in our alignment."""
    unaligned: int
    """Of the rest, those in letters that we do not pair."""
    inversions: int
    """Its alignments that lie against those on either side, or against most of the sample."""
    named: int


def agreement(reference: Path, sample: Path, folder: Path) -> Agreement:
    plain = [folder / "reference.fa", folder / "sample.fa"]
    for source, path in zip((reference, sample), plain, strict=True):
        path.write_text("".join(f">{r.id}\n{r.sequence}\n" for r in pa.read(source)))
    subprocess.run(["dnadiff", *plain], cwd=folder, check=True, capture_output=True)
    [found] = pa.compare(*plain, group="file")
    ours, gaps, unpaired, inverted = set(), defaultdict(list), defaultdict(list), defaultdict(list)
    for record in found.records:
        name = record.reference.name
        for row in record.changes:
            if row.kind == "substitution":
                ours.add((name, row.position, row.observed))
            elif row.shape == "inversion":
                inverted[name].append(row.span)
            elif len(row.reference) > _NEAR or row.kind == "uncovered":
                unpaired[name].append(row.span)
            if row.shape in ("insertion", "deletion", "junction"):
                gaps[name] += row.span
    theirs = _substitutions(folder)
    missed = [each for each in theirs if each not in ours]
    edges = {name: sorted(places) for name, places in gaps.items()}
    far = [
        (name, at)
        for name, at, _ in missed
        if bisect_left(edges.get(name, []), at - _NEAR)
        == bisect_left(edges.get(name, []), at + _NEAR)
    ]
    turned = _turned(folder)
    return Agreement(
        len(theirs),
        len(theirs) - len(missed),
        len(theirs) - len(far),
        sum(any(a < at <= b for a, b in unpaired[name]) for name, at in far),
        len(turned),
        sum(any(a < at <= b for a, b in inverted[name]) for name, at in turned),
    )


def _substitutions(folder: Path) -> list[tuple[str, int, str]]:
    """show-snps -C leaves out letters that more than one alignment has."""
    command = ["show-snps", "-CHITr", "out.mdelta"]
    text = subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True).stdout
    unique = {(row[-2], row[0]) for row in map(str.split, text.splitlines())}
    rows = map(str.split, (folder / "out.snps").read_text().splitlines())
    return [(r[-2], int(r[0]), r[2]) for r in rows if (r[-2], r[0]) in unique and r[2] in "ACGT"]


def _turned(folder: Path) -> list[tuple[str, int]]:
    """The middle of each alignment that lies against most of its query."""
    rows = [line.split() for line in (folder / "out.1coords").read_text().splitlines()]
    lengths: dict[str, int] = defaultdict(int)
    for row in rows:
        lengths[row[-1]] += int(row[3]) - int(row[2])
    against = (row for row in rows if (int(row[3]) - int(row[2])) * lengths[row[-1]] < 0)
    return [(row[-2], (int(row[0]) + int(row[1])) // 2) for row in against]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        print(agreement(Path(sys.argv[1]), Path(sys.argv[2]), Path(scratch)))
