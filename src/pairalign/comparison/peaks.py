"""Reading a trace's peaks: which calls are mixed, which are poor, and where two templates start.

A height is a share of the tallest channel at that call. The thresholds were set on real traces,
which the tests hold to their known answers.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from pairalign.comparison.letters import UNKNOWN, as_array, best_stretches
from pairalign.packed.trace import BASES, Trace
from pairalign.released import stored
from pairalign.sequences import Record

Flags: TypeAlias = NDArray[np.bool_]
Heights: TypeAlias = NDArray[np.float64]

_CODES = "NACMGRSVTWYHKDBN"
"""The code for a set of bases, of which A is the lowest bit."""

_LEAST_PEAK, _LEAST_MIXED = 0.1, 0.25
"""The height of a further peak that counts, and of all such peaks at a mixed call together."""
_ABOVE_NOISE, _NOISE_REACH = 5, 20
"""A peak is so many times the median noise within so many calls of it."""
_MOST_NOISE = 0.15
"""Above this, neighbouring peaks run into each other, and none is clear."""
_MOST_AT_FLANK = 0.75
"""What is left of a peak halfway to the next call. A dye blob is broader."""
_MOST_UNCLEAR, _CLEAR_REACH = 1, 10
"""With more calls than this nearby that the signal does not bear out, a second peak is noise."""

_LEAST_IN_RUN, _RUN_SHARE, _RUN_REACH = 0.2, 0.55, 15
"""Templates out of step differ at three calls in four: so a run has second peaks of this height
at this share of the calls within reach."""
_CLEAN_SHARE, _FAINT_SHARE = 0.9, 0.35
"""The share of good, single calls within that reach which shows that a run is over, and the
share of them that may still have a faint peak."""

_MOST_OVERLAP = 0.4
"""A call is poor if another channel is higher than this there, and is no clear peak."""
_LEAST_SIGNAL = 0.03
"""Of the height that the tallest tenth of the peaks reach."""
_EVEN_SPACING = 0.6, 1.5
"""Of the usual distance between calls. Outside it, a call may be missed or doubled."""
_POOR_COSTS = 4
"""In trimming, a poor call outweighs so many good ones."""
_CROWDED, _CROWD_REACH = 4, 5
"""A call is not trusted with so many poor ones within so many calls of it."""


@stored
@dataclass(frozen=True, eq=False)
class Reading(Trace):
    """The trace of a trimmed sample. Calls count from 0, in the direction of the read."""

    mixed: dict[int, str] = field(default_factory=dict)
    """The ambiguity code of each call that has further peaks. The sample has N there."""
    ends_mixed: bool = False
    """Whether second peaks run on from the sample's last call, after which it was cut."""


def code_of(bases: Iterable[str]) -> str:
    """The ambiguity code of some bases."""
    return _CODES[sum(1 << BASES.index(base) for base in set(bases))]


def fits(trace: Trace, letters: str) -> bool:
    """Whether the peaks are those of the calls, of which most are then the tallest channel."""
    if len(trace.peaks) != len(letters) or not letters:
        return False
    signal, calls = trace.channels[:, trace.peaks], as_array(letters)
    agrees = (as_array(BASES)[signal.argmax(axis=0)] == calls) & (signal.max(axis=0) > 0)
    return bool(3 * agrees.sum() > np.isin(calls, as_array(BASES)).sum())


def read_peaks(
    trace: Trace, letters: str, low_quality: Flags | None, trims: bool = True
) -> tuple[int, str, Reading]:
    """The first call that is kept, the letters from there with N for any in doubt, and peaks."""
    peaks = _Peaks(trace)
    unclear = peaks.unclear(letters)
    poor = unclear | (peaks.uneven() if low_quality is None else low_quality)
    lone, paired = peaks.above(noise_rank=2), peaks.above(noise_rank=3)
    is_paired = paired.max(axis=0) >= _LEAST_IN_RUN
    dense = _around(is_paired, _RUN_REACH).mean(axis=1) >= _RUN_SHARE
    in_run = is_paired & _around(dense, _RUN_REACH).any(axis=1)
    mixed = in_run | (lone.sum(axis=0) >= _LEAST_MIXED)
    is_noisy = _around(unclear & ~mixed, _CLEAR_REACH).sum(axis=1) > _MOST_UNCLEAR
    noise = mixed & is_noisy & ~in_run
    poor, mixed = poor | noise, mixed & ~noise
    clean = _around(~poor & ~mixed, _RUN_REACH).mean(axis=1) >= _CLEAN_SHARE
    # A weak second template dips below the thresholds for a while, but does not go away.
    clean &= (
        _around(peaks.further.max(axis=0) >= _LEAST_PEAK, _RUN_REACH).mean(axis=1) < _FAINT_SHARE
    )

    poor &= ~mixed & trims
    crowded = (_around(poor, _CROWD_REACH).sum(axis=1) >= _CROWDED) & ~in_run
    scores = np.where(poor, -_POOR_COSTS, ~mixed & ~crowded)
    onset = _last_run(in_run, clean)
    start, end = 0, onset
    if trims:
        [start], [end] = best_stretches(scores[:onset], np.array([onset])).tolist()
    # A run that starts far into a noisy tail is more of that noise.
    ends_mixed = onset < len(letters) and onset - end <= 2 * _RUN_REACH + _NOISE_REACH
    if ends_mixed:
        start, end = start if start < end else onset, onset + 1

    # The edge of a noisy end has a low median, and yet peaks of that noise.
    calls = np.arange(len(letters))
    at_edge = (calls < start + _CLEAR_REACH) & (start > 0)
    at_edge |= (calls >= end - _CLEAR_REACH) & (end < onset)
    poor, mixed = poor | mixed, mixed & (in_run | ~at_edge)

    present = np.where(in_run, paired, lone) > 0
    present[peaks.tallest, calls] = True
    sets = (1 << np.arange(len(BASES))) @ present
    codes = {k: _CODES[sets[start + k]] for k in np.flatnonzero(mixed[start:end]).tolist()}
    kept = np.where(poor | crowded, np.uint8(UNKNOWN), as_array(letters))[start:end]
    reading = Reading(trace.channels, trace.peaks[start:end], codes, ends_mixed)
    return start, kept.tobytes().decode(), reading


def masked_by_peaks(record: Record, trace: Trace) -> Record:
    """A trace that has no qualities as a reference: N for what a sample would lose or doubt."""
    if not fits(trace, record.sequence):
        return record
    start, letters, _ = read_peaks(trace, record.sequence, None)
    return record._replace(sequence=("N" * start + letters).ljust(len(record.sequence), "N"))


def _last_run(in_run: Flags, clean: Flags) -> int:
    """The first call of a run after which the trace is never clean again, or else the end."""
    after = int(np.flatnonzero(clean).max(initial=0))
    return after + int(np.append(in_run[after:], True).argmax())


def _around(values: NDArray[Any], reach: int) -> NDArray[Any]:
    """A row for each call, with the values of those within reach."""
    return sliding_window_view(np.pad(values, reach, "reflect"), 2 * reach + 1)


class _Peaks:
    """The four channels, measured at each call."""

    def __init__(self, trace: Trace) -> None:
        self._channels, self._places = trace.channels.clip(0), trace.peaks
        steps = np.diff(trace.peaks)
        self._steps = np.pad(steps, 1, "edge")
        self._spacing = np.median(_around(self._steps[1:], _NOISE_REACH), axis=1).clip(1, 100)
        signal = self._at(0)
        self.tallest = signal.argmax(axis=0)
        self._scale = signal.max(axis=0).clip(1)
        self._heights = signal / self._scale
        self._ranked = np.sort(self._heights, axis=0)[::-1]
        self.further = self._further_peaks()

    def above(self, noise_rank: int) -> Heights:
        """The further peaks that stand out from the second or third tallest channel nearby."""
        noise = np.median(_around(self._ranked[noise_rank - 1], _NOISE_REACH), axis=1)
        least = np.maximum(_ABOVE_NOISE * noise, _LEAST_PEAK)
        return np.where((self.further >= least) & (noise <= _MOST_NOISE), self.further, 0)

    def unclear(self, letters: str) -> Flags:
        """The calls that the signal does not bear out."""
        calls = as_array(letters)
        is_other = np.isin(calls, as_array(BASES + "N")) & (calls != as_array(BASES)[self.tallest])
        is_faint = self._scale < _LEAST_SIGNAL * np.quantile(self._scale, 0.9)
        unclear: Flags = is_other | is_faint | (self._ranked[1] > _MOST_OVERLAP)
        return unclear

    def uneven(self) -> Flags:
        """The calls that are too near a neighbour, or too far from one."""
        steps = np.array([self._steps[:-1], self._steps[1:]]) / self._spacing
        return np.asarray(((steps < _EVEN_SPACING[0]) | (steps > _EVEN_SPACING[1])).any(axis=0))

    def _at(self, offsets: Any) -> NDArray[Any]:
        scans = self._places + np.rint(offsets).astype(np.int64)
        return self._channels[:, scans.clip(0, self._channels.shape[1] - 1)]

    def _further_peaks(self) -> Heights:
        """The height of each other channel that has a narrow summit at the call."""
        reach = np.ceil(self._spacing / 4)
        summits = np.zeros(self._heights.shape)
        for offset in range(-int(reach.max()), int(reach.max()) + 1):
            before, here, after = (self._at(offset + step) for step in (-1, 0, 1))
            is_summit = (here >= before) & (here >= after) & (abs(offset) <= reach)
            summits = np.maximum(summits, here * is_summit)
        is_tallest = np.arange(len(BASES))[:, None] == self.tallest
        falls, goes_on = [], []
        for side in -1, 1:
            falls.append(self._at(side * self._spacing / 2) <= _MOST_AT_FLANK * summits)
            # A channel need not fall towards a peak of its own at the next call.
            goes_on.append(
                np.roll(is_tallest | (2 * summits > np.roll(summits, side, 1)), -side, 1)
            )
        is_narrow = (falls[0] | goes_on[0]) & (falls[1] | goes_on[1]) & (falls[0] | falls[1])
        return np.asarray(summits * (is_narrow & ~is_tallest) / self._scale)
