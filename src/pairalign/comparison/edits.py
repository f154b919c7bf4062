"""A sample's events, put in the terms of one gene."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from pairalign.comparison import consequences as terms
from pairalign.comparison.changes import GAPS
from pairalign.comparison.events import Event
from pairalign.comparison.genes import FLANK, Gene
from pairalign.comparison.proteins import ProteinChange
from pairalign.sequences import reverse_complement


class Edit(NamedTuple):
    """An event between two offsets of a gene or its flanks. A substitution only marks its place."""

    start: int
    end: int
    event: int
    growth: int = 0
    inserted: str = ""
    damage: ProteinChange | None = None
    """What it does if it breaks the gene's structure, so that the gene cannot be read through."""


def edits_of(gene: Gene, event: Event, index: int) -> list[Edit]:
    """What an event is to a gene. A gap in a repeat is put where it does least harm."""
    if event.kind not in GAPS:
        spans = gene.offsets(event.start, event.end)
        edits = [Edit(start, end, index) for start, end, _ in spans]
        return edits + _splicing(gene, event.start, event.end, index)
    place = _insertion if event.kind == "insertion" else _deletion
    # Any place between these differs from one of them only in what it shares with its neighbours.
    shifts = {*range(min(event.slide, FLANK)), event.slide}
    places = [place(gene, event, shift, index) for shift in sorted(shifts)]
    return min(places, key=lambda edits: _harm(gene, edits, places[0]))


def is_inside(gene: Gene, start: int, end: int) -> bool:
    """Whether an edit between two offsets is the gene's own, and not its flanks'."""
    if start == end:
        return 0 < start < gene.size + gene.continues
    return end > 0 and start < min(gene.size, 3 * gene.length)


def _harm(gene: Gene, edits: list[Edit], leftmost: list[Edit]) -> int:
    """A gap cannot escape into the next peptide, which would disown it in its turn."""
    if any(edit.damage for edit in edits):
        return 3
    if any(is_inside(gene, edit.start, edit.end) for edit in edits):
        escapes = any(not is_inside(gene, e.start, e.end) for e in leftmost)
        return 1 + escapes
    in_neighbour = any(gene.follows if edit.start <= 0 else gene.continues for edit in edits)
    return 2 if in_neighbour and edits != leftmost else 0


def _splicing(gene: Gene, start: int, end: int, index: int) -> list[Edit]:
    sites = gene.splice_sites(start, end)
    if not sites:
        return []
    offset, causes = sites[0].offset, tuple(site.consequence for site in sites)
    return [Edit(offset, offset, index, damage=ProteinChange(offset // 3, offset // 3, "", causes))]


def _insertion(gene: Gene, event: Event, shift: int, index: int) -> list[Edit]:
    at, turn = event.start + shift, shift % len(event.observed)
    letters = event.observed[turn:] + event.observed[:turn]
    sites = gene.splice_sites(at - 1, at + 1)
    if sites[1:] and sites[0][1:] == sites[1][1:]:
        return _splicing(gene, at, at + 1, index)
    # The offset just to the right of the letter on its left, and the converse.
    left, right = (
        {(span.end if span.strand == side else span.start, span.strand) for span in spans}
        for side, spans in ((1, gene.offsets(at - 1, at)), (-1, gene.offsets(at, at + 1)))
    )
    places = left | right if sites else left & right  # Beside a splice site it is in the exon.
    return [
        Edit(at, at, index, len(letters), letters if strand > 0 else reverse_complement(letters))
        for at, strand in sorted(places)
    ]


def _deletion(gene: Gene, event: Event, shift: int, index: int) -> list[Edit]:
    start, end = event.start + shift, event.end + shift
    sites = gene.splice_sites(start, end)
    # Splicing goes on if whole introns are lost, or whole exons with both their splice sites.
    donors = sum(site.consequence == terms.SPLICE_DONOR for site in sites)
    is_spliced = len(sites) == 2 * donors and not donors % 2
    edits = []
    for first, last, _ in gene.offsets(start, end):
        edit = Edit(first, last, index, first - last)
        is_vast = first <= -FLANK or last >= gene.size + FLANK or not is_spliced
        if is_inside(gene, first, last) and is_vast:
            edit = edit._replace(damage=cut_off(gene, edit, (s.consequence for s in sites)))
        edits.append(edit)
    return edits or ([] if is_spliced else _splicing(gene, start, end, index))


def cut_off(gene: Gene, deletion: Edit, splicing: Iterable[str] = ()) -> ProteinChange:
    """A deletion that takes an end of the gene, or of one of its exons."""
    first, last = max(deletion.start // 3, 0), min(-(-deletion.end // 3), gene.length)
    if deletion.end < gene.size:
        causes = [terms.START_LOST] if first == 0 and gene.has_start else list(splicing)
        return ProteinChange(first, last, "X" * (last - first), (*causes, terms.TRUNCATION))
    if first == 0:
        return ProteinChange(0, last, "", (terms.ABLATION,))
    return ProteinChange(first, last, "", (terms.STOP_LOST,) * gene.has_stop + (terms.TRUNCATION,))


class CodonStretch(NamedTuple):
    """The codons from `first` up to `last`, and the edits in them."""

    first: int
    last: int
    edits: tuple[Edit, ...]

    @classmethod
    def joined(cls, parts: list["CodonStretch"]) -> "CodonStretch":
        """From the first to the last of some that follow one another."""
        return cls(parts[0].first, parts[-1].last, tuple(e for p in parts for e in p.edits))

    @property
    def growth(self) -> int:
        """How many letters more than the reference the sample has here."""
        return sum(edit.growth for edit in self.edits)

    @property
    def has_gaps(self) -> bool:
        return any(edit.growth for edit in self.edits)


def by_codons(edits: Iterable[Edit]) -> Iterator[CodonStretch]:
    """The edits in groups that share codons."""
    group: list[Edit] = []
    first = last = 0
    for edit in sorted(edits, key=lambda edit: edit[:3]):
        if group and edit.start // 3 >= last:
            yield CodonStretch(first, last, tuple(group))
            group = []
        if not group:
            first = last = edit.start // 3
        last = max(last, -(-edit.end // 3))
        group.append(edit)
    if group:
        yield CodonStretch(first, last, tuple(group))
