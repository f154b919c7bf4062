"""ABI traces and SnapGene files, each of one record, which Biopython reads."""

import io
import os
import re
import warnings
from collections.abc import Iterator
from typing import Any

from pairalign import limits
from pairalign.errors import InputError
from pairalign.files.textfile import TextFile
from pairalign.formats.parsers.cleaner import Cleaner
from pairalign.formats.parsers.common import Found, library_fault
from pairalign.sequences import Record, quality_text

_KINDS = {"abi": "ABI trace", "snapgene": "SnapGene file"}
_SUFFIXES = re.compile(r"(\.(ab1|abi|dna))?(\.(gz|bz2|xz|zst))?$", re.IGNORECASE)
_ABI_ENTRY_BYTES = 28
_UNCALLED = str.maketrans("-.", "NN")


def parse(file: TextFile, format: str) -> Iterator[Found]:
    """The record of a file in Biopython's `format`. A trace is not trimmed."""
    parsed = _read(file, format)
    # The editor shows a SnapGene file under its file's name; Biopython's id is a comment's word.
    stem = _SUFFIXES.sub("", os.path.basename(file.name)) if os.path.isfile(file.name) else ""
    stated = parsed.id.strip() if parsed.id and parsed.id != "<unknown id>" else ""
    name = (stated or stem if format == "abi" else stem or stated) or "seq1"
    description = "" if parsed.description == "<unknown description>" else parsed.description
    letters = str(parsed.seq or "")
    if not letters:
        raise InputError(f"{file.name}: this {_KINDS[format]} has no base calls in it")
    letters = Cleaner(file).strict(letters.translate(_UNCALLED), 1, name)
    phred = parsed.letter_annotations.get("phred_quality")
    # Traces that were called without qualities store zeros.
    quality = quality_text(phred) if phred and any(phred) else None
    circular = None if format == "abi" else parsed.annotations.get("topology") == "circular"
    yield Found(Record(name, " ".join(description.split()), letters, quality), 1, circular)


def _read(file: TextFile, format: str) -> Any:
    from Bio import SeqIO

    data = file.rest(limits.MAX_SEQUENCE_LENGTH)
    if len(data) > limits.MAX_SEQUENCE_LENGTH:
        raise InputError(
            f"{file.name}: this {_KINDS[format]} is larger than the limit of "
            f"{limits.MAX_SEQUENCE_LENGTH:,} bytes"
        )
    try:
        # Biopython would read one entry of no size as often as the header says: for hours.
        if format == "abi" and int.from_bytes(data[16:18]) < _ABI_ENTRY_BYTES:
            raise ValueError("its directory is unreadable")
        with warnings.catch_warnings(action="ignore"):
            return SeqIO.read(io.BytesIO(data), format)
    except MemoryError:
        raise
    except Exception as error:  # Biopython reports damage through many kinds of exception.
        raise InputError(
            f"{file.name}: this {_KINDS[format]} is cut off, damaged or not of DNA "
            f"({library_fault(error)}); copy it again, or export it as "
            f"{'FASTQ' if format == 'abi' else 'GenBank'}"
        ) from None
