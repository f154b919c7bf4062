"""Traces and SnapGene files, each of one record. Biopython reads all but SCF."""

import io
import os
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from pairalign import limits
from pairalign.errors import InputError
from pairalign.files.textfile import TextFile, decoded
from pairalign.formats.parsers import scf
from pairalign.formats.parsers.cleaner import Cleaner
from pairalign.formats.parsers.common import Parsed, by_biopython, damage_as
from pairalign.packed.trace import BASES, Trace
from pairalign.sequences import Record, quality_text

_KINDS = {"abi": "ABI trace", "scf": "SCF trace", "snapgene": "SnapGene file"}
_SUFFIXES = re.compile(r"(\.(ab1|abi|scf|dna))?(\.(gz|bz2|xz|zst))?$", re.IGNORECASE)
_ABI_ENTRY_BYTES = 28
_ABI_NAME = b"SMPL\0\0\0\1"
"""The tag of the sample's name. Biopython refuses one that is not UTF-8, so it is renamed."""
_UNCALLED = str.maketrans("-./", "NNN")


class _Content(NamedTuple):
    name: str
    letters: str
    phred: list[int] | None
    trace: Trace | None
    description: str = ""
    circular: bool | None = None


def parse(file: TextFile, format: str) -> Iterator[Parsed]:
    """The record of a file. A trace is not trimmed."""
    stated, letters, phred, trace, description, circular = _read(file, format)
    # The editor shows a SnapGene file under its file's name; Biopython's id is a comment's word.
    stem = _SUFFIXES.sub("", os.path.basename(file.name)) if os.path.isfile(file.name) else ""
    name = (stated.strip() or stem if trace else stem or stated.strip()) or "seq1"
    if not letters:
        raise InputError(f"{file.name}: this {_KINDS[format]} has no base calls in it")
    letters = Cleaner(file).strict(letters.translate(_UNCALLED), 1, name)
    # Traces that were called without qualities store zeros.
    quality = quality_text(phred) if phred and any(phred) else None
    yield Parsed(Record(name, " ".join(description.split()), letters, quality), 1, circular, trace)


def _read(file: TextFile, format: str) -> _Content:
    data = file.rest(limits.MAX_SEQUENCE_LENGTH)
    if len(data) > limits.MAX_SEQUENCE_LENGTH:
        raise InputError(
            f"{file.name}: this {_KINDS[format]} is larger than the limit of "
            f"{limits.MAX_SEQUENCE_LENGTH:,} bytes"
        )

    def refusal(fault: str) -> InputError:
        return InputError(
            f"{file.name}: this {_KINDS[format]} is cut off, damaged or not of DNA ({fault}); "
            f"copy it again, or export it as {'GenBank' if format == 'snapgene' else 'FASTQ'}"
        )

    with damage_as(refusal):
        content = _Content(*scf.read(data)) if format == "scf" else _content(data, format)
        if "\0" in content.letters:
            raise ValueError("it has zero bytes for letters")
        return content


def _content(data: bytes, format: str) -> _Content:
    if format == "abi":
        # Biopython would read one entry of no size as often as the header says: for hours.
        if int.from_bytes(data[16:18]) < _ABI_ENTRY_BYTES:
            raise ValueError("its directory is unreadable")
        data = data.replace(_ABI_NAME, _ABI_NAME.lower())
    parsed = by_biopython(io.BytesIO(data), format)
    description = "" if parsed.description == "<unknown description>" else parsed.description
    letters, notes = str(parsed.seq or ""), parsed.annotations
    if format == "snapgene":
        name = parsed.id if parsed.id and parsed.id != "<unknown id>" else ""
        return _Content(name, letters, None, None, description, notes.get("topology") == "circular")
    phred = parsed.letter_annotations.get("phred_quality")
    tags = notes["abif_raw"]
    name = decoded(tags.get("smpl1") or b"")
    return _Content(name, letters, phred, _abi_trace(tags, len(letters)), description)


def _abi_trace(tags: dict[str, Any], calls: int) -> Trace:
    """DATA9 to DATA12 are the processed channels, in the order of FWO_1."""
    try:
        order = tags["FWO_1"].decode()
        channels = np.array([tags[f"DATA{9 + order.index(base)}"] for base in BASES], np.int32)
        # The scans are stored as signed 16-bit numbers, which a long run outgrows.
        peaks = np.array(tags["PLOC2"], np.int64) % (1 << 16)
        return Trace.of(channels, peaks, calls)
    except (LookupError, ValueError, TypeError, AttributeError, OverflowError):
        return Trace.without_peaks()  # The calls are still of use.
