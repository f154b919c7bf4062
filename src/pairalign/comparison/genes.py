"""A coding feature of the reference: where its letters lie, and what they spell.

Three kinds of position meet here. A *position* counts letters along the reference. An *offset*
counts them along the spliced gene, from its first whole codon. A *codon* is a third of an offset.
Offsets and codons run on into a flank on either side, where gaps may cancel those in the gene.
"""

from bisect import bisect_right
from collections.abc import Iterator
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple

from pairalign.comparison.consequences import SPLICE_ACCEPTOR, SPLICE_DONOR
from pairalign.comparison.intervals import Intervals
from pairalign.comparison.reference import Reference
from pairalign.formats.annotation import Feature, Part
from pairalign.scoring.translation import GeneticCode
from pairalign.sequences import reverse_complement

FLANK = 60
"""Letters. Gaps that only the alignment has made lie far closer together than this."""

_SHORTEST_INTRON = 4
"""A smaller step from one part to the next is a slip of the ribosome."""


class Offsets(NamedTuple):
    """A stretch of a gene, and the strand of the reference that it lies on."""

    start: int
    end: int
    strand: int


class SpliceSite(NamedTuple):
    """A letter of the two at an intron's end."""

    position: int
    consequence: str
    offset: int
    """Where the two exons meet."""


class Gene:
    """With `follows` another peptide ends at its start; with `continues` one starts at its end."""

    def __init__(
        self, reference: Reference, feature: Feature, follows: bool, continues: bool
    ) -> None:
        self._reference, self._feature = reference, feature
        self.name, self.code = feature.name, GeneticCode.of(feature.code or 1)
        self.follows, self.continues = follows, continues
        before = self._flank(feature.parts[0], -1, FLANK - feature.phase)
        self._parts = [*before, *feature.parts, *self._flank(feature.parts[-1], 1, FLANK)]
        first = -feature.phase - sum(end - start for start, end, _ in before)
        self._offsets = list(accumulate((b - a for a, b, _ in self._parts), initial=first))
        self._lookup = Intervals((a, b, k) for k, (a, b, _) in enumerate(self._parts))
        self.size = sum(end - start for start, end, _ in feature.parts) - feature.phase
        """In letters."""

        letters = self.read(reference.sequence, 0, self.size)
        self._recoded = {
            codon: (letters[3 * codon : 3 * codon + 3], acid)
            for position, acid in feature.recoded
            for span in self.offsets(position, position + 1)
            if 0 <= span.start < self.size
            for codon in [span.start // 3]
        }
        # A stop may be completed only by the poly(A) tail.
        self.length = max(self.size // 3, max(self._recoded, default=-1) + 1)
        """In amino acids, with the stop."""
        last = letters[3 * self.length - 3 : 3 * self.length]
        self.has_stop = not feature.partial[1] and last in self.code.stops
        self.has_stop |= self._recoded.get(self.length - 1, "  ")[1] == "*"
        # In what may be a piece of a protein, a rarer start codon is just an amino acid.
        is_whole = self.has_stop or feature.partial[1]
        starts = self.code.starts if is_whole else ["ATG"]
        is_first = not (feature.partial[0] or feature.phase or follows)
        self.has_start = is_first and letters[:3] in starts
        self.acids = self.translated(reference.sequence, 0, self.length)

    @property
    def early_stop(self) -> int | None:
        """The first amino acid before the last that is a stop in the reference, from 1."""
        return self.acids[:-1].rstrip("*").find("*") + 1 or None

    def offsets(self, start: int, end: int) -> list[Offsets]:
        """The stretches of the gene and its flanks that some positions lie on, in order."""
        found: list[Offsets] = []
        for left, right in self._reference.spans(start, end):
            for index in self._lookup.overlapping(left, right):
                (first, last, strand), offset = self._parts[index], self._offsets[index]
                a, b = max(left, first), min(right, last)
                a, b = (a - first, b - first) if strand > 0 else (last - b, last - a)
                found.append(Offsets(offset + a, offset + b, strand))
        joined: list[Offsets] = []
        for span in sorted(found):
            if joined and joined[-1].end == span.start:
                span = span._replace(start=joined.pop().start)
            joined.append(span)
        return joined

    def lone_codon(self, place: int, around: str) -> tuple[int, str] | None:
        """The codon at a position, and what the five letters `around` it spell there, if anything.

        None if that takes more than three letters in a row: near an edge, or where it is recoded.
        """
        start, end = place - 3, place + 4
        parts = self._lookup.overlapping(start, end)
        if start < 0 or end > len(self._reference) or parts[1:]:
            return None
        if not parts:
            return 0, ""
        first, last, strand = self._parts[parts[0]]
        offset = self._offsets[parts[0]] + (place - first if strand > 0 else last - 1 - place)
        if start < first or end > last or offset // 3 in self._recoded:
            return None
        if not 0 <= offset < self.size:
            return 0, ""
        start = 2 - offset % 3 if strand > 0 else offset % 3
        bases = around[start : start + 3]
        return offset // 3, self.code[bases if strand > 0 else reverse_complement(bases)]

    def splice_sites(self, start: int, end: int) -> list[SpliceSite]:
        """Those among some positions."""
        sites, lookup = self._splice_sites
        spans = self._reference.spans(start, end) if sites else []
        return [sites[index] for span in spans for index in lookup.overlapping(*span)]

    def read(self, letters: str, start: int, end: int) -> str:
        """What a text as long as the reference has between two offsets. Past its ends is N."""
        pieces = ["N" * (min(end, self._offsets[0]) - start)]
        index = max(bisect_right(self._offsets, start) - 1, 0)
        while index < len(self._parts) and (offset := self._offsets[index]) < end:
            first, last, strand = self._parts[index]
            a, b = max(start - offset, 0), min(end - offset, last - first)
            if strand > 0:
                pieces.append(letters[first + a : first + b])
            else:
                pieces.append(reverse_complement(letters[last - b : last - a]))
            index += 1
        return "".join(pieces).ljust(end - start, "N")

    def translated(self, letters: str, first: int, last: int) -> str:
        """What such a text spells in some codons."""
        return self.translate(self.read(letters, 3 * first, 3 * last), first, last)

    def translate(self, bases: str, first: int, last: int) -> str:
        """What letters spell that stand in the place of some codons."""
        acids = self.code.translate(bases)
        if first == 0 and self.has_start and bases[:3] in self.code.starts:
            acids = "M" + acids[1:]
        if last == self.length and self.has_stop and bases[-3:] in self.code.stops:
            acids = acids[:-1] + "*"
        for codon, (letters, acid) in self._recoded.items():
            if first <= codon < last:  # It is as far as before from one end or the other.
                for at in codon - first, len(acids) - (last - codon):
                    if 0 <= at < len(acids) and bases.startswith(letters, 3 * at):
                        acids = acids[:at] + acid + acids[at + 1 :]
        return acids

    def peptide(self, first: int, last: int) -> str:
        """What the reference spells in some codons, which may lie in the flanks."""
        if 0 <= first <= last <= self.length:
            return self.acids[first:last]
        return self.translated(self._reference.sequence, first, last)

    def _flank(self, part: Part, side: int, size: int) -> list[Part]:
        """The letters before a part (side -1) or after it, in the order in which they are read."""
        start = part.end if side == part.strand else part.start - size
        spans = self._reference.within(start, start + size)
        return [Part(a, b, part.strand) for a, b in spans[:: part.strand]]

    @cached_property
    def _splice_sites(self) -> tuple[list[SpliceSite], Intervals]:
        sites = list(self._each_splice_site())
        return sites, Intervals((at, at + 1, index) for index, (at, *_) in enumerate(sites))

    def _each_splice_site(self) -> Iterator[SpliceSite]:
        offset, reference = -self._feature.phase, self._reference
        for exon, following in pairwise(self._feature.parts):
            offset += exon.end - exon.start
            step = following.start - exon.end if exon.strand > 0 else exon.start - following.end
            if reference.circular:
                step = min(step % len(reference), -step % len(reference))
            if abs(step) >= _SHORTEST_INTRON or exon.strand != following.strand:
                for part, side, term in (exon, 1, SPLICE_DONOR), (following, -1, SPLICE_ACCEPTOR):
                    for start, end, _ in self._flank(part, side, 2):
                        yield from (SpliceSite(at, term, offset) for at in range(start, end))


class Genes:
    """The coding features of a reference, each made when it is first needed."""

    def __init__(self, reference: Reference) -> None:
        self._reference = reference
        self._made: dict[int, Gene] = {}
        coding = {k: feature for k, feature in enumerate(reference.features) if feature.code}
        self.indices = list(coding)
        """Among the reference's features."""
        self.spliced = {index for index, feature in coding.items() if feature.parts[1:]}
        self._near = Intervals(
            (*span, index)
            for index, feature in coding.items()
            for start, end, _ in feature.parts
            for span in reference.within(start - FLANK, end + FLANK)
        )
        self._starts = {self._corner(feature.parts[0], -1) for feature in coding.values()}
        self._open_ends = {
            self._corner(feature.parts[-1], 1)
            for feature in coding.values()
            if not self._ends_with_stop(feature)
        }

    def __getitem__(self, index: int) -> Gene:
        if index not in self._made:
            feature = self._reference.features[index]
            start, end = self._corner(feature.parts[0], -1), self._corner(feature.parts[-1], 1)
            continues = end in self._starts and not self._ends_with_stop(feature)
            self._made[index] = Gene(self._reference, feature, start in self._open_ends, continues)
        return self._made[index]

    def __iter__(self) -> Iterator[Gene]:
        return map(self.__getitem__, self.indices)

    def near(self, start: int, end: int) -> list[int]:
        """The indices of those whose exons or flanks a stretch of the reference may touch."""
        if 0 <= start < end <= len(self._reference.sequence):
            return self._near.overlapping(start, end)
        spans = self._reference.within(start, max(end, start + 1)) or [(start - 1, start)]
        return [index for span in spans for index in self._near.overlapping(*span)]

    def _corner(self, part: Part, side: int) -> tuple[int, int]:
        at = part.end if side == part.strand else part.start
        return at % len(self._reference) if self._reference.circular else at, part.strand

    def _ends_with_stop(self, feature: Feature) -> bool:
        letters = self._reference.sequence
        tails = (
            letters[max(start, end - 3) : end]
            if strand > 0
            else reverse_complement(letters[start : min(end, start + 3)])
            for start, end, strand in feature.parts[-3:]
        )
        return "".join(tails)[-3:] in GeneticCode.of(feature.code or 1).stops
