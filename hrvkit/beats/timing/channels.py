"""Prepare a span of a signal for fitting: even clock, relative change, drift removed."""

from dataclasses import dataclass

import numpy as np

from hrvkit.arrays import Array, bridge, moving_mean, resample
from hrvkit.dsp.filters import apply_gain, band_gain
from hrvkit.dsp.sampling import even_clock
from hrvkit.model.signal import Sampled, Signal

# A pulse has nothing above 8 Hz that a faster clock would keep, and a slower one blurs its beats.
WORKING_RATE_HZ, _LEAST_RATE_HZ = 30.0, 15.0
LOW_HZ, HIGH_HZ = 0.45, 8.0
# Below the knee the channels are differentiated, because drift outweighs the pulse there.
KNEE_HZ = 2.0
_MIN_STRETCH_S, _MIN_SPAN_S = 3.0, 8.0  # less cannot be filtered, or shows no rhythm
_STEP_LIMIT = 4.0  # times the usual step; a larger one is a jump of the level
# Power over a second that is this many times the usual is turned down to that.
_BURST_S, _BURST_LIMIT = 1.0, 4.0
_QUIET_SHARE = 0.05  # of the mean power, the least that counts as usual
_COLUMNS_AT_ONCE = 24  # bounds the working memory
_MAX_KEYFRAME_SHARE = 0.3  # a codec with more codes nearly every frame by itself
# A hole this long is interpolated well. Of the rest of a longer one, this share is a time error.
_BRIDGED_S, _HOLE_SD_SHARE = 0.07, 0.3
_OWN_STEP_PERCENTILE = 40  # of the steps between samples: below those that dropped ones lengthen


@dataclass(frozen=True, eq=False)
class Channels:
    """A filtered `Signal` on an even clock; zero where `valid` is false.

    `values` is (samples, channels). `disturbance` is 1, or the factor by which to distrust a sample
    while most channels are in upheaval. `time_sd_s` is how far off in time each sample may be,
    through a doubtful clock or lost frames.
    """

    t_s: Array
    rate_hz: float
    sensor_hz: float
    valid: Array
    values: Array
    disturbance: Array
    keyframes_s: Array
    time_sd_s: Array


def channel_gain(hz: Array) -> Array:
    """The filter that every channel has passed."""
    return band_gain(hz, LOW_HZ, HIGH_HZ) * hz / np.hypot(hz, KNEE_HZ)


class Prefilter:
    """One even clock over the unbroken stretches of a source, and the filter onto it."""

    def __init__(self, source: Sampled, parts: list[Array], keyframes_s: Array | None) -> None:
        self._rows = np.concatenate(parts)
        self._own_s = [source.t_s[part] for part in parts]
        self._firsts = np.cumsum([0, *map(len, parts[:-1])])
        self._known_s = source.t_s[self._rows]
        is_keyframe = np.isin(self._known_s[1:-1], [] if keyframes_s is None else keyframes_s)
        found = np.flatnonzero(is_keyframe) + 1
        self._keyframes = found if len(found) < _MAX_KEYFRAME_SHARE * len(self._rows) else found[:0]
        self._rate_hz = min(WORKING_RATE_HZ, max(source.rate_hz, _LEAST_RATE_HZ))
        self._t_s = even_clock(self._known_s[0], self._known_s[-1], self._rate_hz)
        self._spans = [
            slice(*np.searchsorted(self._t_s, [own[0] - 1e-3, own[-1] + 1e-3]))
            for own in self._own_s
        ]
        self._valid = np.zeros(len(self._t_s), bool)
        for span in self._spans:
            self._valid[span] = True
        self._time_sd_s = _time_sd_s(source, self._rows, self._t_s) * self._valid
        # The mean of several points a sample, so that a fast sensor's extra samples all count.
        points = max(1, round(source.rate_hz / self._rate_hz))
        self._offsets_s = ((np.arange(points) + 0.5) / points - 0.5) / self._rate_hz

    @classmethod
    def of(cls, source: Sampled, max_gap_s: float, keyframes_s: Array | None) -> "Prefilter | None":
        """None if too little of the source is unbroken."""
        parts = [r for r in source.stretches(max_gap_s) if np.ptp(source.t_s[r]) >= _MIN_STRETCH_S]
        found = cls(source, parts, keyframes_s) if parts else None
        return found if found and found._valid.sum() >= _MIN_SPAN_S * found._rate_hz else None

    def known(self, values: Array) -> Signal:
        """The usable rows of (the source's samples, columns), with their NaNs bridged."""
        return Signal(self._known_s, bridge(self._known_s, values[self._rows]))

    def channels(self, signal: Signal) -> Channels:
        """Filter a signal that has the rows of `known`."""
        filtered, burst = self._clean(signal.values)
        steps_s = np.diff(max(self._own_s, key=len))
        return Channels(
            t_s=self._t_s,
            rate_hz=self._rate_hz,
            sensor_hz=float(1 / np.percentile(steps_s, _OWN_STEP_PERCENTILE)),
            valid=self._valid,
            values=filtered,
            disturbance=np.median(burst, axis=1).astype(float) ** 3,
            keyframes_s=self._known_s[self._keyframes],
            time_sd_s=self._time_sd_s,
        )

    def filtered(self, values: Array) -> Array:
        """Filter columns that go with the signal, but have no say in its disturbance."""
        return self._clean(values)[0]

    def _clean(self, values: Array) -> tuple[Array, Array]:
        filtered = np.zeros((len(self._t_s), values.shape[1]))
        burst = np.empty(filtered.shape, np.float32)
        for first in range(0, values.shape[1], _COLUMNS_AT_ONCE):
            some = slice(first, first + _COLUMNS_AT_ONCE)
            level = _without_jumps(values[:, some], self._firsts, self._keyframes)
            pieces = np.split(level, self._firsts[1:])
            for own_s, span, piece in zip(self._own_s, self._spans, pieces, strict=True):
                points = [resample(own_s, piece, self._t_s[span] + by) for by in self._offsets_s]
                filtered[span, some] = _filter(np.mean(points, axis=0), self._rate_hz)
            burst[:, some] = _burst_factor(filtered[:, some], self._valid, self._rate_hz)
        filtered /= burst
        return filtered, burst


def _time_sd_s(source: Sampled, rows: Array, t_s: Array) -> Array:
    """Interpolation puts an upstroke in the middle of a hole, wherever in it that really was."""
    known_s = source.t_s[rows]
    holes_s = np.diff(known_s)[np.searchsorted(known_s[1:-1], t_s)]
    sd_s = _HOLE_SD_SHARE * (holes_s - max(_BRIDGED_S, 1 / source.rate_hz)).clip(0)
    if source.time_sd_s is None:
        return sd_s
    return np.hypot(sd_s, np.interp(t_s, known_s, source.time_sd_s[rows]))


def _without_jumps(values: Array, firsts: Array, keyframes: Array) -> Array:
    steps = np.diff(values, axis=0, prepend=values[:1])
    steps[firsts] = 0
    # An encoder that refreshes the picture about once a second would leave a beat of its own.
    steps[keyframes] = (steps[keyframes - 1] + steps[keyframes + 1]) / 2
    limit = _STEP_LIMIT * np.sqrt(np.mean(steps**2, axis=0))
    return np.cumsum(steps.clip(-limit, limit), axis=0)


def _filter(values: Array, rate_hz: float) -> Array:
    """`channel_gain`, applied to differences so that the ends do not ring."""

    def gain(hz: Array) -> Array:
        difference = 1 - np.exp(-2j * np.pi * hz / rate_hz)
        return np.r_[0, channel_gain(hz[1:]) / difference[1:]]

    return apply_gain(np.diff(values, axis=0, prepend=values[:1]), rate_hz, gain)


def _burst_factor(filtered: Array, valid: Array, rate_hz: float) -> Array:
    """How far to turn each channel down while a blink or a grimace disturbs it."""
    power = moving_mean(filtered**2, _BURST_S * rate_hz)
    usual = np.median(power[valid], axis=0) + _QUIET_SHARE * power[valid].mean(axis=0)
    return np.sqrt(np.maximum(1, power / (_BURST_LIMIT * usual + 1e-30)))
