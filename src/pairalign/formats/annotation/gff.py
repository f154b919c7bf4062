"""GFF3, GTF, and the looser files that go by their names."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple
from urllib.parse import unquote

from pairalign.errors import InputError, warn
from pairalign.files.escape import clipped
from pairalign.formats.annotation.features import (
    PEPTIDES,
    Annotation,
    Feature,
    Part,
    finished,
    genetic_code,
    name_among,
    other_names,
    recoded,
)
from pairalign.scoring.translation import GeneticCode
from pairalign.sequences import reverse_complement

_WHOLE = ("region", "source", "chromosome", "contig", "databank_entry")
"""Kinds of line that describe the sequence itself."""

_TRANSCRIPTS = ("mRNA", "transcript")
_BIOTYPES = ("gene_biotype", "biotype", "gene_type")
_OF_A_PROTEIN = ("protein_id", "product", "gene")
"""Attributes in which the lines of one protein do not differ."""
_KEYS = {key.lower(): key for key in ("ID", "Name", "Parent", "Is_circular")}
_ATTRIBUTE = re.compile(r'([^\s=;]++)(?:\s*+=\s*+|\s++)?(?:"([^"]*+)"|([^;]*+))')
"""GFF3's `key=value`, or GTF's `key "value"`. It cannot fail part way, so its time is linear."""
_SEQUENCE_REGION = re.compile(r"##sequence-region\s++(\S++)\s++1\s++([0-9]{1,18})$")


class _Line(NamedTuple):
    place: str
    sequence: str
    kind: str
    part: Part
    phase: int
    values: dict[str, str]
    parent: str
    """A line with several parents is given once for each. In GTF it is the transcript."""


class _Stated(NamedTuple):
    """The length that a file gives to a sequence."""

    place: str
    sequence: str
    length: int


class Described(NamedTuple):
    """The lines of a file that are about one sequence."""

    lines: list[_Line]
    stated: list[_Stated]


def by_sequence(text: Iterable[tuple[int, str]], file: str) -> dict[str, Described]:
    """Numbered lines, by the name in their first column. Those with a dot there go with all."""
    found = list(_lines(iter(text), file))
    stated = [line for line in found if isinstance(line, _Stated)]
    lines = defaultdict(list)
    for line in found:
        if isinstance(line, _Line):
            lines[line.sequence].append(line)
    if not lines:
        raise InputError(f"{file} has no features in it; give GFF3, GenBank, EMBL or SnapGene")
    common = lines.pop(".", []) if len(lines) > 1 else []
    return {name: Described(own + common, stated) for name, own in lines.items()}


def annotation(described: Described, letters: str, circular: bool | None) -> Annotation:
    """The annotation of one sequence. `circular` overrides the file."""
    lines, stated = described
    _check_lengths(stated, lines, len(letters))
    if circular is None:
        circular = any(line.values.get("Is_circular", "").lower() == "true" for line in lines)
    lines = [
        line
        for line in lines
        if line.kind not in _WHOLE or line.part.end - line.part.start < len(letters)
    ]
    for line in lines:
        _check_fit(line, len(letters), circular)
    return Annotation(finished(_Genes(lines, letters, circular).features()), circular)


def _lines(text: Iterator[tuple[int, str]], file: str) -> Iterator[_Line | _Stated]:
    for number, raw in text:
        line, place = raw.strip(), f"{file}, line {number}"
        if line.startswith(("##FASTA", ">")):
            return
        if region := _SEQUENCE_REGION.match(line):
            yield _Stated(place, unquote(region[1]), int(region[2]))
        if line.startswith(("#", '"#')):
            continue
        fields = line.split("\t", 8) if line.count("\t") >= 7 else line.split(None, 8)
        if len(fields) < 8:
            raise InputError(
                f"{place}: expected the nine columns of GFF3, but found {clipped(line, 40)!r}"
            )
        sequence, _, kind, start, end, _, strand, phase, *rest = map(_unquoted, fields)
        if not re.fullmatch(r"[0-9]{1,18} [0-9]{1,18}", f"{start} {end}") or not (
            0 < int(start) <= int(end)
        ):
            raise InputError(
                f"{place}: start and end must be whole numbers from 1, in that order, "
                f"not {clipped(start, 20)!r} and {clipped(end, 20)!r}"
            )
        if strand not in ("+", "-", ".", "?"):
            raise InputError(f"{place}: the strand must be +, - or ., not {clipped(strand, 20)!r}")
        if phase not in ("0", "1", "2", "."):
            raise InputError(f"{place}: the phase must be 0, 1, 2 or ., not {clipped(phase, 20)!r}")
        given = defaultdict(list)
        for key, quoted, bare in _ATTRIBUTE.findall("".join(rest)):
            given[_KEYS.get(key.lower(), key.lower())].append((quoted or bare).strip())
        values = {key: unquote(all[-1]) for key, all in given.items()}
        values["tag"] = ",".join(given["tag"])
        kind = {"cds": "CDS", "gene": "gene"}.get(kind.lower(), kind)
        part = Part(int(start) - 1, int(end), -1 if strand == "-" else 1)
        parents = ",".join(given["Parent"]) or values.get("transcript_id", "")
        for parent in dict.fromkeys(map(unquote, parents.split(","))):
            yield _Line(
                place, unquote(sequence), kind, part, int(phase.replace(".", "0")), values, parent
            )


def _unquoted(field: str) -> str:
    """A field without the quotes that a spreadsheet may add."""
    field = field.strip()
    return field[1:-1].replace('""', '"') if field[:1] == field[-1:] == '"' else field


def _check_lengths(stated: list[_Stated], lines: list[_Line], length: int) -> None:
    """Features that happen to fit may still be those of another sequence."""
    names = {line.sequence for line in lines}
    own = [each for each in stated if each.sequence in names or not stated[1:]]
    own += [
        _Stated(line.place, line.sequence, line.part.end)
        for line in lines
        if line.kind in _WHOLE
        and line.part.start == 0
        and (line.part.end > length or line.values.get("gbkey") == "Src")
    ]
    for place, _, other in [each for each in own if each.length != length][:1]:
        warn(
            f"{place}: this describes a sequence of {other:,} letters, but the reference has "
            f"{length:,}; if it is another one, features and protein changes will be wrong"
        )


def _check_fit(line: _Line, length: int, circular: bool) -> None:
    start, end, _ = line.part
    if end > length and not (circular and start < 2 * length and end - start <= length):
        raise InputError(
            f"{line.place}: the feature ends at {end:,}, but the reference has {length:,} letters; "
            "give the annotation of this sequence, or say that it is circular"
        )


class _Genes:
    """Puts lines together as features."""

    def __init__(self, lines: list[_Line], letters: str, circular: bool) -> None:
        self._lines, self._letters, self._circular = lines, letters, circular
        self._by_id = {line.values["ID"]: line for line in lines if "ID" in line.values}
        self._children: dict[tuple[str, str], list[_Line]] = defaultdict(list)
        for line in lines:
            self._children[line.kind.lower(), line.parent].append(line)
        self._has_cds = any(line.kind == "CDS" for line in lines)
        self._parents = {line.parent for line in lines if line.parent} | {
            line.values["gene_id"]
            for line in lines
            if line.kind != "gene" and "gene_id" in line.values
        }

    def features(self) -> Iterator[tuple[Feature, list[str]]]:
        """Each with the other names that it could go by."""
        groups: dict[object, dict[str, _Line]] = defaultdict(dict)
        for line in self._lines:
            groups[line.kind, self._identity(line)].setdefault(line.place, line)
        for group in groups.values():
            ordered = self._in_reading_order(group.values())
            for lines in self._proteins(ordered) if ordered[0].kind == "CDS" else [ordered]:
                yield self._feature(lines)

    def _identity(self, line: _Line) -> str:
        """What the lines of one feature share. Many files give each exon's CDS an ID of its own."""
        own, parent = line.values.get("ID"), self._by_id.get(line.parent)
        if line.kind != "CDS":
            return own or line.place
        if parent and parent.kind in _TRANSCRIPTS:
            return line.parent
        return own or line.parent or line.place

    def _in_reading_order(self, lines: Iterable[_Line]) -> list[_Line]:
        group = sorted(lines, key=lambda line: line.part)
        numbers = [line.values.get("part", "").partition("/")[0] for line in group]
        if all(re.fullmatch("[0-9]{1,9}", number) for number in numbers):
            return [group[k] for k in sorted(range(len(group)), key=lambda k: int(numbers[k]))]
        ends = group[0].part.start, group[-1].part.end
        if group[1:] and self._circular and ends == (0, len(self._letters)):
            # It crosses the origin, so it starts after its widest gap.
            gaps = [b.part.start - a.part.end for a, b in pairwise(group)]
            first = gaps.index(max(gaps)) + 1
            group = group[first:] + group[:first]
        return group[:: group[0].part.strand]

    def _proteins(self, lines: list[_Line]) -> list[list[_Line]]:
        """A transcript's CDS lines. It may be an operon's, or have several start codons."""
        by_id = defaultdict(list)
        for line in lines:
            by_id[line.values.get("ID", line.place)].append(line)
        proteins: list[list[_Line]] = []
        for exon in by_id.values():
            if proteins and self._goes_on(proteins[-1][-1], exon):
                proteins[-1] += exon
            else:
                proteins.append(exon)
        return proteins

    def _goes_on(self, last: _Line, exon: list[_Line]) -> bool:
        """Whether the lines of one ID are the next exon of a protein."""
        (start, end, strand), first = last.part, exon[0]
        shared = min(end, first.part.end) - max(start, first.part.start)
        if exon[1:] or shared > 2:  # A ribosome may slip back by a letter or two.
            return False
        if any(last.values.get(key) != first.values.get(key) for key in _OF_A_PROTEIN):
            return False
        codon = self._letters[end - 3 : end]
        if strand < 0:
            codon = reverse_complement(self._letters[start : start + 3])
        is_whole = not (end - start - last.phase) % 3 and not first.phase and "ID" in last.values
        return not (is_whole and codon in GeneticCode.of(_code(last)).stops)

    def _feature(self, lines: list[_Line]) -> tuple[Feature, list[str]]:
        first, family = lines[0], [lines[0]]
        while len(family) < 3 and (parent := self._by_id.get(family[-1].parent)):
            family.append(parent)
        ids = [name for key in ("ID", "gene_id") if (name := first.values.get(key))]
        name = next(filter(None, [*(name_among(m.values) for m in family), *ids]), first.kind)
        names = [other for member in family for other in other_names(member.values)]
        feature = Feature(name, first.kind, self._parts(lines), phase=first.phase)
        if self._is_translated(family):
            feature = self._translated(feature, lines)
        return feature, [*names, *filter(None, [first.parent]), *ids]

    def _parts(self, lines: list[_Line]) -> tuple[Part, ...]:
        return tuple(part for line in lines for part in _wrapped(line.part, len(self._letters)))

    def _is_translated(self, family: list[_Line]) -> bool:
        """A file with no CDS may mean its genes as such, unless it says more of them."""
        kind, values = family[0].kind, family[0].values
        if any(m.values.get("pseudo") == "true" or "pseudogen" in m.kind for m in family):
            return False
        if kind != "gene" or self._has_cds:
            return kind in ("CDS", *PEPTIDES)
        is_bare = self._parents.isdisjoint([values.get("ID"), values.get("gene_id")])
        return is_bare and all(values.get(key) in (None, "protein_coding") for key in _BIOTYPES)

    def _translated(self, feature: Feature, lines: list[_Line]) -> Feature:
        first, last = lines[0], lines[-1]
        stops, selenocysteines = (
            self._children.get((kind, first.parent), []) if first.parent else []
            for kind in ("stop_codon", "selenocysteine")
        )
        # GTF, and GFF3 that was made from it, leave the stop codon out of the CDS.
        start, end, strand = last.part
        beyond = [s for s in stops if (s.part.start >= end if strand > 0 else s.part.end <= start)]
        parts = list(feature.parts)
        if sum(stop.part.end - stop.part.start for stop in beyond) <= 3 and first.kind == "CDS":
            parts += self._parts(sorted(beyond, key=lambda line: line.part)[::strand])
        exceptions = dict.fromkeys(line.values.get("transl_except", "") for line in lines)
        codons = recoded("".join(exceptions), first.place)
        return feature._replace(
            parts=tuple(parts),
            code=_code(first),
            partial=(_is_partial(first, "start", 1), _is_partial(last, "end", -1)),
            recoded=(*codons, *((line.part.start, "U") for line in selenocysteines)),
        )


def _code(line: _Line) -> int:
    return genetic_code(line.values.get("transl_table", "1"), line.place)


def _is_partial(line: _Line, end: str, side: int) -> bool:
    """As NCBI, Prodigal and Ensembl say it. `side` is 1 at the gene's start, and -1 at its end."""
    is_left = side == line.part.strand
    return (
        ("start_range" if is_left else "end_range") in line.values
        or line.values.get("partial") in ("11", "10" if is_left else "01")
        or f"cds_{end}_NF" in line.values["tag"]
    )


def _wrapped(part: Part, length: int) -> list[Part]:
    """GFF3 counts on past the end of a circle."""
    start, strand = part.start % length, part.strand
    end = start + part.end - part.start
    if end <= length:
        return [Part(start, end, strand)]
    return [Part(start, length, strand), Part(0, end - length, strand)][::strand]
