"""VCF, with one haploid column for each sample. Only the changes are held until the end."""

import re
from array import array
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from pairalign import __version__
from pairalign.comparison.changes import MUTATIONS
from pairalign.comparison.letters import shared_start
from pairalign.comparison.result import Comparison
from pairalign.comparison.writers import with_reference
from pairalign.files.escape import cell, printable
from pairalign.formats.writers import Context

_NOT_IN_CONTIG = re.compile(r"^[*=#@+-]|[^0-9A-Za-z!#$%&*+./:;=?@^_|~-]")
_CODE = re.compile("[^ACGT]")
"""VCF allows no ambiguity code but N."""


class _Edit(NamedTuple):
    """Letters that replace a slice of the reference."""

    start: int
    end: int
    letters: str


def render(comparisons: Iterable[Comparison], context: Context) -> Iterator[str]:
    """A sample is 0 only where it is known to have all of a record's REF."""
    reference, comparisons = with_reference(comparisons)
    names: list[str] = []
    refusals = ""
    records: dict[tuple[int, int], dict[str, array[int]]] = defaultdict(dict)
    departures = array("i")  # Start, end and sample, wherever one is not known to match.
    for sample, comparison in enumerate(comparisons):
        names.append(cell(comparison.name))
        if comparison.refusal:
            refusals += f"##not_compared={names[-1]}: {printable(comparison.refusal)}\n"
        edits = []
        for change in comparison.changes:
            start, end = change.span if comparison.related else (0, len(reference))
            if change.kind in MUTATIONS:
                edits.append(_Edit(start, end, _CODE.sub("N", change.observed)))
            if change.kind != "unaligned":
                departures.extend((start, end, sample))
        for start, end, letters in _alleles(reference.sequence, edits):
            records[start, end].setdefault(letters, array("i")).append(sample)

    contig = _NOT_IN_CONTIG.sub("_", reference.name) or "reference"
    yield (
        "##fileformat=VCFv4.2\n"
        f"##source=pairalign {__version__}\n"
        f"{refusals}"
        f"##contig=<ID={contig},length={len(reference)}>\n"
        '##FORMAT=<ID=GT,Number=1,Type=String,Description="Genotype">\n'
        "#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\t" + "\t".join(names) + "\n"
    )
    starts, ends, owners = np.frombuffer(departures, np.intc).reshape(-1, 3).T.copy()
    for (start, end), alleles in sorted(records.items()):
        calls = np.ones(len(names), np.intp)
        calls[owners[(starts < end) & (ends > start)]] = 0
        for number, carriers in enumerate(alleles.values(), 2):
            calls[np.frombuffer(carriers, np.intc)] = number
        texts = np.array([".", *map(str, range(len(alleles) + 1))], object)
        ref, *alts = (_CODE.sub("N", each) for each in (reference.sequence[start:end], *alleles))
        site = contig, str(start + 1), ".", ref, ",".join(alts)
        yield "\t".join([*site, ".", ".", ".", "GT", *texts[calls].tolist()]) + "\n"


def _alleles(target: str, edits: list[_Edit]) -> list[_Edit]:
    """One sample's edits as records, of which no two overlap."""
    merged: list[tuple[_Edit, _Edit]] = []
    for edit in edits:
        record = _normalised(target, edit)
        while merged and (edit.start <= merged[-1][0].end or record.start < merged[-1][1].end):
            start, end, letters = merged.pop()[0]
            edit = _Edit(start, edit.end, letters + target[end : edit.start] + edit.letters)
            record = _normalised(target, edit)
        if target[edit.start : edit.end] != edit.letters:
            merged.append((edit, record))
    return [record for _, record in merged]


def _normalised(target: str, edit: _Edit) -> _Edit:
    """As short and as far left as it can be, with a letter in both REF and ALT."""
    start, end, letters = edit
    if end - start == len(letters) == 1 or target[start:end] == letters:
        return edit
    same = shared_start(target[start:end][::-1], letters[::-1])
    end, letters = end - same, letters[: len(letters) - same]
    same = shared_start(target[start:end], letters)
    start, letters = start + same, letters[same:]
    if start < end and letters:
        return _Edit(start, end, letters)
    while start and target[start - 1] == (letters[-1] if letters else target[end - 1]):
        start, end, letters = start - 1, end - 1, letters and letters[-1] + letters[:-1]
    if start:
        return _Edit(start - 1, end, target[start - 1] + letters)
    return _Edit(0, end + 1, letters + target[end])
