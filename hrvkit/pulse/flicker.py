"""Find rhythms that the background shares, since those come from a lamp or a screen."""

from dataclasses import replace

import numpy as np

from hrvkit.arrays import Array
from hrvkit.pulse.channels import Channels
from hrvkit.pulse.ridge import MIN_HZ, Spectrogram, spectrogram

_ABOVE_FLOOR = 8.0
# Light changes skin and background by like shares; a trace of pulse in the background is far less.
_SHARE_OF_SKIN = 0.3
LINE_WIDTH_HZ = 0.16


def flicker_lines_hz(channels: Channels) -> Array:
    """The frequencies at which the light flickers."""
    if not channels.background.any():
        return np.empty(0)
    background, skin = (rgb[..., 1].mean(axis=1) for rgb in (channels.background, channels.skin))
    spectrum = spectrogram(background[:, None], channels.t_s, channels.valid, channels.rate_hz)
    usual = np.median(spectrum.ratio[spectrum.filled > 0.5 * spectrum.filled.max()], axis=0)
    inner = usual[1:-1]
    peaks = (inner > _ABOVE_FLOOR) & (inner > usual[:-2]) & (inner >= usual[2:])
    hz = np.fft.rfftfreq(len(skin), 1 / channels.rate_hz)
    lit, own = abs(np.fft.rfft(background)) ** 2, abs(np.fft.rfft(skin)) ** 2
    lines_hz = []
    for line_hz in spectrum.hz[1:-1][peaks]:
        near = abs(hz - line_hz) < LINE_WIDTH_HZ
        if line_hz >= MIN_HZ and lit[near].sum() > _SHARE_OF_SKIN**2 * own[near].sum():
            lines_hz.append(line_hz)
    return np.array(lines_hz)


def without_lines(spectrum: Spectrogram, lines_hz: Array) -> Spectrogram:
    """Discount each line and its overtones, which an encoder's rounding adds."""
    overtones_hz = np.outer(lines_hz, [1, 2, 3]).ravel()
    lit = (abs(spectrum.hz[:, None] - overtones_hz) < LINE_WIDTH_HZ).any(axis=1)
    return replace(spectrum, ratio=np.where(lit, np.minimum(spectrum.ratio, 1.5), spectrum.ratio))
