"""Traces in Staden's Standard Chromatogram Format, versions 1 to 3. Biopython does not read it."""

import re
import struct
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pairalign.files.textfile import decoded
from pairalign.packed.trace import BASES, Trace

_HEADER = struct.Struct(">4x3I8x3I4sI")
_CALL = np.dtype([("peak", ">u4"), ("quality", "u1", 4), ("letter", "u1"), ("spare", "u1", 3)])


def read(data: bytes) -> tuple[str, str, list[int], Trace]:
    """The sample's name, its calls, their qualities and the peaks. Damage is a `ValueError`."""
    header = _HEADER.unpack(_section(data, 0, _HEADER.size, "header"))
    scans, scans_at, count, calls_at, comments_size, comments_at, version, width = header
    if version[:1] not in (b"1", b"2", b"3"):
        raise ValueError("its version is not 1, 2 or 3")
    width = 1 if version < b"2" else width
    if width not in (1, 2):
        raise ValueError(f"its samples have {width:,} bytes each")
    signal = np.frombuffer(_section(data, scans_at, 4 * scans * width, "signal"), f">u{width}")
    calls = _section(data, calls_at, count * _CALL.itemsize, "list of calls")
    comments = _section(data, comments_at, comments_size, "comment")
    channels, peaks, qualities, letters = (_by_column if version >= b"3" else _by_row)(
        signal, calls
    )

    text = letters.tobytes().decode("latin-1")
    # Each call has a quality for each base. That of an ambiguity code is the best of them.
    own = np.array([BASES.find(letter.upper()) for letter in text], np.intp)
    phred = np.where(own < 0, qualities.max(axis=0), qualities[own, np.arange(count)])
    name = re.search(rb"(?m)^NAME=([^\r\n\0]*)", comments)
    stated = decoded(name[1]) if name else ""
    return stated, text, phred.tolist(), Trace.of(channels, peaks, count)


def _section(data: bytes, start: int, size: int, what: str) -> bytes:
    if size and start + size > len(data):
        raise ValueError(f"its {what} runs past the end")
    return data[start : start + size]


def _by_row(signal: NDArray[Any], calls: bytes) -> tuple[NDArray[Any], ...]:
    rows = np.frombuffer(calls, _CALL)
    return signal.reshape(-1, 4).T, rows["peak"], rows["quality"].T, rows["letter"]


def _by_column(signal: NDArray[Any], calls: bytes) -> tuple[NDArray[Any], ...]:
    """Version 3 stores each channel's second differences, which wrap round."""
    count, wrapping = len(calls) // _CALL.itemsize, f"u{signal.itemsize}"
    channels = signal.reshape(4, -1).cumsum(axis=1, dtype=wrapping).cumsum(axis=1, dtype=wrapping)
    columns = np.frombuffer(calls, np.uint8).reshape(_CALL.itemsize, count)
    return channels, np.frombuffer(calls, ">u4", count), columns[4:8], columns[8]
