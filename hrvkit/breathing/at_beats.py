"""The breathing wave at each beat, for the rhythm model."""

from dataclasses import replace

import numpy as np

from hrvkit.model.breathing import Breathing
from hrvkit.model.series import IBISeries

_POINTS_A_BREATH = 16
# The band that the heart follows, in multiples of the breathing rate. The chest's harmonics, above
# it, would add steps to the intervals that no data support.
_LOW, _HIGH = 0.3, 1.3


def with_breath(series: IBISeries, breathing: Breathing) -> IBISeries:
    """With the analytic signal of the chest's rise in `breath_cos` and `breath_sin`."""
    t_s, clear = breathing.t_s, breathing.is_clear
    if clear.sum() < 2:
        return series
    # Counted in breaths, so that one filter serves a rate that changes.
    rate_hz = np.interp(t_s, t_s[clear], breathing.rate_per_min[clear].clip(1)) / 60
    breaths = np.cumsum(rate_hz * np.diff(t_s, prepend=t_s[0]))
    even = np.arange(0, breaths[-1] + 1, 1 / _POINTS_A_BREATH)
    size = 2 * len(even) + 8 * _POINTS_A_BREATH
    multiple = np.fft.fftfreq(size, 1 / _POINTS_A_BREATH).clip(1e-9)
    gain = 2 / (1 + (multiple / _HIGH) ** 8) / (1 + (_LOW / multiple) ** 4)
    rise_pct = np.interp(even, breaths, breathing.rise_pct * clear, right=0)
    wave = np.fft.ifft(np.fft.fft(rise_pct, size) * gain)[: len(even)]
    at_beats = np.interp(np.interp(series.t_s, t_s, breaths), even, wave)
    after = np.searchsorted(t_s, series.t_s).clip(max=len(t_s) - 1)
    is_known = clear[after] & (abs(t_s[after] - series.t_s) < 1)
    cos, sin = np.where(is_known, [at_beats.real, at_beats.imag], np.nan).round(4)
    return replace(series, breath_cos=cos, breath_sin=sin)
