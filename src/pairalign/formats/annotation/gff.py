"""GFF3, and the looser files that go by its name."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple
from urllib.parse import unquote

from pairalign.errors import InputError
from pairalign.files.escape import clipped
from pairalign.formats.annotation.features import (
    Annotation,
    Feature,
    Part,
    genetic_code,
    name_among,
)

_WHOLE = ("region", "source", "chromosome", "contig", "databank_entry")
"""Kinds of line that describe the sequence itself."""

_TRANSCRIPTS = ("mRNA", "transcript")
_KEYS = {key.lower(): key for key in ("ID", "Name", "Parent", "Is_circular")}
_ATTRIBUTE = re.compile(r'\s*([^\s=;]+)(?:\s*=\s*|\s+)(?:"([^"]*)"|([^;]*))')
"""GFF3's `key=value`, or GTF's `key "value"`."""


class _Line(NamedTuple):
    place: str
    sequence: str
    kind: str
    part: Part
    phase: int
    values: dict[str, str]


def parse(
    text: Iterable[tuple[int, str]], file: str, name: str, length: int, circular: bool | None
) -> Annotation:
    """The annotation of one sequence, from numbered lines. `circular` overrides the file."""
    lines = _about(list(_lines(text, file)), file, name)
    if circular is None:
        circular = any(line.values.get("Is_circular", "").lower() == "true" for line in lines)
    by_id = {line.values["ID"]: line for line in lines if "ID" in line.values}
    translated = "CDS" if any(line.kind == "CDS" for line in lines) else "gene"
    groups: dict[object, list[_Line]] = {}
    for line in lines:
        if line.kind not in _WHOLE or line.part.end - line.part.start < length:
            _check_fit(line, length, circular)
            groups.setdefault((line.kind, _identity(line, by_id)), []).append(line)
    features = []
    for group in groups.values():
        first, *_ = ordered = _in_reading_order(group, length if circular else None)
        parts = tuple(part for line in ordered for part in _wrapped(line.part, length))
        code = None
        if first.kind == translated and first.values.get("pseudo") != "true":
            code = genetic_code(first.values.get("transl_table", "1"), first.place)
        features.append(Feature(_name(first, by_id), first.kind, parts, code, first.phase))
    return Annotation(tuple(features), circular)


def _lines(text: Iterable[tuple[int, str]], file: str) -> Iterator[_Line]:
    for number, raw in text:
        line, place = raw.strip(), f"{file}, line {number}"
        if line.startswith(("##FASTA", ">")):
            return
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
        values = {
            _KEYS.get(key.lower(), key.lower()): unquote((quoted or bare).strip())
            for key, quoted, bare in _ATTRIBUTE.findall("".join(rest))
        }
        kind = {"cds": "CDS", "gene": "gene"}.get(kind.lower(), kind)
        part = Part(int(start) - 1, int(end), -1 if strand == "-" else 1)
        yield _Line(place, unquote(sequence), kind, part, int(phase.replace(".", "0")), values)


def _unquoted(field: str) -> str:
    """A field without the quotes that a spreadsheet may add."""
    field = field.strip()
    return field[1:-1].replace('""', '"') if field[:1] == field[-1:] == '"' else field


def _about(lines: list[_Line], file: str, name: str) -> list[_Line]:
    """The lines for the named sequence. A file about only one may call it anything."""
    names = list(dict.fromkeys(line.sequence for line in lines))
    if not names:
        raise InputError(f"{file} has no features in it; give GFF3, GenBank, EMBL or SnapGene")
    if len(names) > 1 and name not in names:
        raise InputError(
            f"{file} describes {len(names):,} sequences, such as {names[0]!r} and {names[1]!r}, "
            f"but not the reference, {name!r}; give it that name in the first column"
        )
    return [line for line in lines if len(names) == 1 or line.sequence in (name, ".")]


def _check_fit(line: _Line, length: int, circular: bool) -> None:
    start, end, _ = line.part
    if end > length and not (circular and start < 2 * length and end - start <= length):
        raise InputError(
            f"{line.place}: the feature ends at {end:,}, but the reference has {length:,} letters; "
            "give the annotation of this sequence, or say that it is circular"
        )


def _identity(line: _Line, by_id: dict[str, _Line]) -> str:
    """What the lines of one feature share. A transcript has one protein; a gene may have more."""
    own, parent = line.values.get("ID"), line.values.get("Parent")
    if line.kind != "CDS":
        return own or line.place
    if parent in by_id and by_id[parent].kind in _TRANSCRIPTS:
        return parent
    return own or parent or line.values.get("transcript_id") or line.place


def _name(line: _Line, by_id: dict[str, _Line]) -> str:
    """Its own name, or else its parent's or grandparent's."""
    family = [line]
    while len(family) < 3 and (parent := by_id.get(family[-1].values.get("Parent", ""))):
        family.append(parent)
    names = [name_among(member.values) for member in family]
    return next(
        filter(None, [*names, line.values.get("ID"), line.values.get("gene_id")]), line.kind
    )


def _in_reading_order(group: list[_Line], circle: int | None) -> list[_Line]:
    group = sorted(group, key=lambda line: line.part)
    if group[1:] and group[0].part.start == 0 and group[-1].part.end == circle:
        # It crosses the origin, so it starts after its widest gap.
        first = max(range(1, len(group)), key=lambda k: group[k].part.start - group[k - 1].part.end)
        group = group[first:] + group[:first]
    return group[:: group[0].part.strand]


def _wrapped(part: Part, length: int) -> list[Part]:
    """GFF3 counts on past the end of a circle."""
    start, strand = part.start % length, part.strand
    end = start + part.end - part.start
    if end <= length:
        return [Part(start, end, strand)]
    return [Part(start, length, strand), Part(0, end - length, strand)][::strand]
