"""The features of GenBank, EMBL and SnapGene files, which Biopython reads."""

import io
from collections.abc import Iterator
from typing import IO, Any
from xml.etree import ElementTree

from pairalign.errors import InputError, warn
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
from pairalign.formats.parsers.common import by_biopython, damage_as
from pairalign.formats.parsers.flatfile import Entry

_SNAPGENE_FEATURES = 10
_ENTRY = """\
LOCUS       unnamed          {length:>11} bp    DNA     circular UNK 01-JAN-1980
FEATURES             Location/Qualifiers
{table}
ORIGIN
//
"""
"""Editors write headers that Biopython refuses, so it is given only the table."""


def from_entry(entry: Entry, place: str, length: int) -> Annotation:
    """The annotation of a GenBank or EMBL entry."""
    if entry.length is not None:
        _check_length(entry.length, length, place)
    text = _ENTRY.format(length=length, table="\n".join(entry.table))
    record = _parse(io.StringIO(text), "genbank", place)
    return Annotation(from_seq_record(record, place, length).features, entry.circular)


def from_snapgene(data: bytes, place: str, length: int) -> Annotation:
    """The annotation of a SnapGene file."""
    record = _parse(io.BytesIO(data), "snapgene", place)
    _check_length(len(record), length, place)
    drawn = (feature for feature in record.features if feature.type != "primer_bind")
    elements = (each for each in _snapgene_features(data) if each.get("type") != "primer_bind")
    for feature, element in zip(drawn, elements, strict=False):
        # SnapGene translates by this, which Biopython skips. A codon_start beside it may be stale.
        if frame := element.get("readingFrame"):
            feature.qualifiers["codon_start"] = [frame.lstrip("-")]
    for feature in record.features:
        # Biopython gives a segment across the origin in the plus strand's order on either strand.
        parts = feature.location.parts
        for index in range(len(parts) - 1):
            first, second = parts[index : index + 2]
            if first.strand == -1 and first.end == length and second.start == 0:
                parts[index : index + 2] = second, first
    return from_seq_record(record, place, length)


def _snapgene_features(data: bytes) -> Iterator[ElementTree.Element]:
    """Of a file that Biopython has read. Each packet is a kind, a size of four bytes, and data."""
    at = 0
    while at < len(data):
        kind, start = data[at], at + 5
        at = start + int.from_bytes(data[at + 1 : start])
        if kind == _SNAPGENE_FEATURES:
            yield from ElementTree.fromstring(data[start:at].decode()).iter("Feature")


def from_seq_record(record: Any, place: str, length: int) -> Annotation:
    """The annotation of Biopython's `SeqRecord`."""
    features, lost = [], []
    for feature in record.features:
        if feature.type == "source":
            continue
        values = {key: _first(value) for key, value in feature.qualifiers.items()}
        name = name_among(values) or feature.type
        if (parts := _parts(feature.location, length)) is None:
            lost.append(name)
        elif parts:
            found = Feature(name, feature.type, parts)
            if feature.type in ("CDS", *PEPTIDES) and not values.keys() & {"pseudo", "pseudogene"}:
                found = _translated(found, feature, values, f"{place}, feature {name!r}")
            features.append((found, other_names(values)))
    if lost:
        more = f" and {len(lost) - 1:,} more" if lost[1:] else ""
        warn(f"{place}: left out feature {lost[0]!r}{more}, with no place on this sequence")
    return Annotation(finished(features), record.annotations.get("topology") == "circular")


def _translated(found: Feature, feature: Any, values: dict[str, str], place: str) -> Feature:
    if (start := values.get("codon_start", "1")) not in ("1", "2", "3"):
        raise InputError(f"{place}: codon_start must be 1, 2 or 3, not {start!r}")
    first, last = feature.location.parts[0], feature.location.parts[-1]
    ends = (
        first.end if first.strand == -1 else first.start,
        last.start if last.strand == -1 else last.end,
    )
    head, tail = (str(end).startswith(("<", ">")) for end in ends)
    exceptions = "".join("".join(feature.qualifiers.get("transl_except", ())).split())
    return found._replace(
        code=genetic_code(values.get("transl_table", "1"), place),
        phase=int(start) - 1,
        partial=(head, tail),
        recoded=recoded(exceptions, place),
    )


def _first(value: object) -> str:
    values = value if isinstance(value, list | tuple) else [value]
    return str(values[0]) if values and values[0] is not None else ""


def _parts(location: Any, length: int) -> tuple[Part, ...] | None:
    """None if the location is unreadable, or not wholly on this sequence."""
    try:
        if any(part.ref for part in location.parts):
            return None
        parts = [Part(int(p.start), int(p.end), p.strand or 1) for p in location.parts]
    except (AttributeError, TypeError):
        return None
    if not all(0 <= part.start <= part.end <= length for part in parts):
        return None
    return tuple(part for part in parts if part.start < part.end)


def _parse(file: IO[Any], format: str, place: str) -> Any:
    with damage_as(lambda fault: InputError(f"{place}: the features cannot be read ({fault})")):
        return by_biopython(file, format)


def _check_length(stated: int, length: int, place: str) -> None:
    if stated != length:
        raise InputError(
            f"{place} describes a sequence of {stated:,} letters, but the reference has {length:,}"
        )
