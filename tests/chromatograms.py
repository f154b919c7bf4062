"""Simulated Sanger traces, as ABI and SCF files."""

import struct
from typing import NamedTuple

import numpy as np

BASES, SPACING = "ACGT", 12


class Simulated(NamedTuple):
    """The channels are in the order of `BASES`."""

    calls: str
    qualities: list[int]
    channels: np.ndarray
    peaks: np.ndarray


def simulate(letters, *others, share=0.4, head=0, tail=0, blob=None, qualities=True, seed=0):
    """Sequence a template, with `share` of the signal from the `others`, if any.

    The first `head` and last `tail` calls sink into noise, where some are wrong and yet of fair
    quality. `blob` is a call that lies under a broad peak of free dye.
    """
    rng, count = np.random.default_rng(seed), len(letters)
    heights = np.zeros((4, count))
    weights = [1 - share * bool(others), *(share / len(others) for _ in others)]
    for template, weight in zip((letters, *others), weights, strict=True):
        rows = [BASES.index(letter) for letter in template[:count]]
        heights[rows, np.arange(len(rows))] += weight * rng.uniform(0.75, 1.25, len(rows))
    noise = np.full(count, 0.03)
    noise[:head], noise[count - tail :] = np.linspace(1.6, 0.3, head), np.linspace(0.2, 1.8, tail)
    heights += noise * rng.random((4, count))

    peaks = SPACING * (np.arange(count) + 2) + rng.integers(-1, 2, count) * (noise > 0.1)
    spikes = np.zeros((4, SPACING * (count + 4)))
    spikes[:, peaks] = heights * np.linspace(1000, 400, count)
    bell = np.exp(-0.5 * (np.arange(-SPACING, SPACING + 1) / (SPACING / 4)) ** 2)
    channels = np.array([np.convolve(row, bell, "same") for row in spikes])
    if blob is not None:
        distance = (np.arange(channels.shape[1]) - peaks[blob]) / (1.5 * SPACING)
        channels[(BASES.index(letters[blob]) + 1) % 4] += 600 * np.exp(-0.5 * distance**2)

    second, first = np.sort(heights, axis=0)[2:]
    phred = (58 * (1 - second / first) + rng.normal(4, 5, count)).clip(2, 60).astype(int)
    calls = "".join(BASES[row] for row in heights.argmax(axis=0))
    return Simulated(calls, (phred * qualities).tolist(), channels.astype(int), peaks)


def abi(trace, name="clone", **replaced):
    """An ABI file. A keyword such as `PLOC2` replaces that entry, or with None leaves it out."""
    fields = {
        "SMPL1": name.encode(),
        "FWO_1": b"GATC",
        "PBAS2": trace.calls.encode(),
        "PCON2": bytes(trace.qualities),
        "PLOC2": trace.peaks,
        **{f"DATA{9 + k}": trace.channels[BASES.index(base)] for k, base in enumerate("GATC")},
    }
    return abi_of(**{tag: value for tag, value in (fields | replaced).items() if value is not None})


def abi_of(**fields):
    """Each field is a directory entry: bytes for characters, or an array for 16-bit numbers."""
    entry, start, data, directory = struct.Struct(">4sI2H4I"), 128, b"", b""
    for tag, value in fields.items():
        kind, width = (2, 1) if isinstance(value, bytes) else (4, 2)
        raw = value if width == 1 else value.astype(">i2").tobytes()
        # Up to four bytes stand in the place of their offset.
        place = start + len(data) if raw[4:] else int.from_bytes(raw.ljust(4, b"\0"))
        label = tag[:4].encode(), int(tag[4:])
        directory += entry.pack(*label, kind, width, len(value), len(raw), place, 0)
        data += raw
    root = entry.pack(b"tdir", 1, 1023, 28, len(fields), len(directory), start + len(data), 0)
    return (b"ABIF\x00\x65" + root).ljust(start, b"\0") + data + directory


def scf(trace, name="clone", version=3, width=2):
    """An SCF file, with samples of `width` bytes."""
    count = len(trace.calls)
    channels = trace.channels if width == 2 else trace.channels * 255 // trace.channels.max()
    rows = np.zeros((count, 12), np.uint8)
    rows[:, :4] = trace.peaks.astype(">u4").view(np.uint8).reshape(-1, 4)
    rows[np.arange(count), [4 + BASES.index(call) for call in trace.calls]] = trace.qualities
    rows[:, 8] = list(trace.calls.encode())
    if version == 3:
        signal = np.diff(channels, 2, prepend=np.zeros((4, 2), int))
        calls = rows[:, :4].tobytes() + rows[:, 4:].T.tobytes()
    else:
        signal, calls = channels.T, rows.tobytes()
    signal, comments = signal.astype(f">u{width}").tobytes(), f"NAME={name}\n\0".encode()
    calls_at = 128 + len(signal)
    sizes = channels.shape[1], 128, count, 0, 0, calls_at, len(comments), calls_at + len(calls)
    header = struct.pack(">4s8I4sI", b".scf", *sizes, b"%d.00" % version, width)
    return header.ljust(128, b"\0") + signal + calls + comments
