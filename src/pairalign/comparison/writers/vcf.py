"""VCF, with one haploid column for each sample. Only the changes are held until the end."""

import re
from array import array
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from pairalign import __version__
from pairalign.comparison.changes import MUTATIONS, REARRANGEMENTS, Change
from pairalign.comparison.events import MOVED
from pairalign.comparison.letters import shared_start
from pairalign.comparison.reference import Reference
from pairalign.comparison.result import Comparison
from pairalign.comparison.writers import DOUBTS, LEFT_OUT, with_references, with_warnings
from pairalign.files.escape import cell, printable
from pairalign.formats.writers import Context
from pairalign.sequences import reverse_complement

_NOT_IN_CONTIG = re.compile(r"^[*=#@+-]|[^0-9A-Za-z!#$%&*+./:;=?@^_|~-]")
_CODE = re.compile("[^ACGT]")
"""VCF allows no ambiguity code but N."""
_SYMBOLS = """\
##ALT=<ID=INV,Description="Inversion">
##INFO=<ID=SVTYPE,Number=1,Type=String,Description="Kind of rearrangement">
##INFO=<ID=END,Number=1,Type=Integer,Description="Last inverted letter">
##INFO=<ID=SVLEN,Number=.,Type=Integer,Description="Inverted letters">
##INFO=<ID=SVINSSEQ,Number=1,Type=String,Description="Letters between the sides of the junction">
##INFO=<ID=MATEID,Number=.,Type=String,Description="The other side of the junction">
"""
_PROBLEMS = {
    "unrelated": "unrelated to the reference, and so '.' throughout",
    **LEFT_OUT,
    "mixed": "with mixed letters, which get no record of their own",
    **DOUBTS,
}


class _Edit(NamedTuple):
    """Letters that replace a slice of the reference."""

    start: int
    end: int
    letters: str


class _Site(NamedTuple):
    """The columns that tell one record from another."""

    start: int
    end: int
    symbol: str = ""
    """The ID and INFO of an inversion or a junction."""


class _Contig:
    """What the samples have on one record of the reference."""

    def __init__(self, reference: Reference, name: str) -> None:
        self.reference, self.name = reference, name
        self._sites: dict[_Site, dict[str, array[int]]] = defaultdict(dict)
        self._touching = array("i")
        self._departures = array("i")  # Start, end and sample, wherever one is not known to match.

    def add(self, sample: int, changes: Iterable[Change]) -> None:
        """The rows of a sample that touches it. Junctions are left to `add_allele`."""
        edits = []
        self._touching.append(sample)
        for change in changes:
            start, end = change.span
            if change.kind in MUTATIONS:
                edits.append(_Edit(start, end, _CODE.sub("N", change.observed)))
            elif change.kind == "inversion" and change.doubt != MOVED:
                # The other arc of a circle makes the same molecule, and does not cross the origin.
                start, end = sorted((start, end))
                info = f".\tSVTYPE=INV;END={end};SVLEN={end - start}"
                self.add_allele(_Site(max(start - 1, 0), max(start, 1), info), "<INV>", sample)
            if change.shape not in (*REARRANGEMENTS, "unaligned"):
                self._departures.extend((start, end, sample))
        for start, end, letters in _alleles(self.reference.sequence, edits):
            self.add_allele(_Site(start, end), _CODE.sub("N", letters), sample)

    def add_allele(self, site: _Site, allele: str, sample: int) -> None:
        self._sites[site].setdefault(allele, array("i")).append(sample)

    def letters(self, start: int, end: int) -> str:
        return _CODE.sub("N", self.reference.sequence[start:end])

    def lines(self, samples: int) -> Iterator[str]:
        """A sample is 0 only where it is known to have all of a record's REF."""
        rows = np.frombuffer(self._departures, np.intc).reshape(-1, 3)
        waiting = iter(rows[np.argsort(rows[:, 0], kind="stable")].tolist())
        usual = ["."] * samples
        for sample in self._touching:
            usual[sample] = "0"
        near: list[list[int]] = []
        for (start, end, symbol), alleles in sorted(self._sites.items()):
            near = [row for row in near if row[1] > start]
            while (not near or near[-1][0] < end) and (row := next(waiting, None)):
                near += [row] * (row[1] > start)
            calls = usual.copy()
            for first, _, sample in near:
                calls[sample] = "." if first < end else calls[sample]
            for number, carriers in enumerate(alleles.values(), 1):
                for sample in carriers:
                    calls[sample] = str(number)
            name, _, info = (symbol or ".\t.").partition("\t")
            site = self.name, str(start + 1), name, self.letters(start, end), ",".join(alleles)
            yield "\t".join([*site, ".", ".", info, "GT", *calls]) + "\n"


def render(comparisons: Iterable[Comparison], context: Context) -> Iterator[str]:
    """An inversion is a symbolic allele, and a junction a pair of breakends."""
    references, comparisons = with_references(comparisons)
    contigs = list(map(_Contig, references, _contig_names(references)))
    names: list[str] = []
    notes, junctions, is_rearranged = "", dict[object, int](), False
    for sample, comparison in enumerate(with_warnings(comparisons, _PROBLEMS)):
        names.append(cell(comparison.name))
        if comparison.refusal:
            notes += f"##not_compared={names[-1]}: {printable(comparison.refusal)}\n"
        for contig, record in zip(contigs, comparison.records, strict=True):
            if record.is_touched:
                contig.add(sample, record.changes)
        for change in (row for row in comparison.changes if row.kind in REARRANGEMENTS):
            is_rearranged = True
            if change.breakpoints:
                number = junctions.setdefault(
                    (change.breakpoints, change.observed), len(junctions) + 1
                )
                _add_breakends(contigs, change, number, sample)
    yield f"##fileformat=VCFv4.2\n##source=pairalign {__version__}\n{notes}"
    yield from (f"##contig=<ID={each.name},length={len(each.reference)}>\n" for each in contigs)
    yield _SYMBOLS * is_rearranged
    yield '##FORMAT=<ID=GT,Number=1,Type=String,Description="Genotype">\n'
    yield "#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\t" + "\t".join(names) + "\n"
    for contig in contigs:
        yield from contig.lines(len(names))


def _contig_names(references: Sequence[Reference]) -> Iterator[str]:
    used = set()
    for reference in references:
        name = _NOT_IN_CONTIG.sub("_", reference.name) or "reference"
        while name in used:
            name += "_"
        used.add(name)
        yield name


def _add_breakends(contigs: list[_Contig], change: Change, number: int, sample: int) -> None:
    """Each lies at the last letter that the sample has on its side."""
    between = _CODE.sub("N", change.observed)
    for index, (own, mate) in enumerate((change.breakpoints, change.breakpoints[::-1])):
        contig, at, bracket = contigs[own.record], own.place - (own.side < 0), "[]"[mate.side < 0]
        far = f"{bracket}{contigs[mate.record].name}:{mate.place + (mate.side > 0)}{bracket}"
        letters = between if (own.side < 0) == (index == 0) else reverse_complement(between)
        base = contig.letters(at, at + 1)
        allele = base + far if own.side < 0 else far + base
        info = f"junction{number}{'ab'[index]}\tSVTYPE=BND;MATEID=junction{number}{'ba'[index]}"
        # In ALT, where the standard has them, bcftools refuses these letters.
        info += f";SVINSSEQ={letters}" * bool(letters)
        contig.add_allele(_Site(at, at + 1, info), allele, sample)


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
