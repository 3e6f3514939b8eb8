"""A fingertip on the lens is a contact sensor with three channels, some of them useless."""

from dataclasses import replace

import numpy as np

from hrvkit.arrays import Array, moving_mean
from hrvkit.model.signal import Signal
from hrvkit.model.trace import FINGER_REGION, ColorTrace, glows_red, region_rgb
from hrvkit.sensors.level import levelled

_SETTLING_S = 0.5  # after the finger has come or before it goes
# Pressure, or the camera's exposure, changed if the colour moves this many times as fast as the
# pulse usually moves it.
_JOLT_S, _JOLT_TIMES, _USUAL_QUANTILE = 0.2, 4.0, 0.85


def fingertip_signal(trace: ColorTrace, max_gap_s: float) -> Signal:
    """The colours that carry a pulse, with a gap wherever the finger was off or moved."""
    rgb = region_rgb(trace, None)
    covered = trace.seen & (glows_red(rgb) | (trace.regions == (FINGER_REGION,)))
    disturbed = ~covered | _jolted(rgb, covered, trace.fps)
    lifted = moving_mean(1.0 * disturbed, 2 * round(_SETTLING_S * trace.fps) + 1) > 0
    used = trace.fresh(max_gap_s) & ~lifted
    # A colour pinned at black or white says nothing, and the weights find which others do.
    moves = (rgb[used] != rgb[used][:1]).any(axis=0)
    values = np.where(used[:, None], -rgb[:, moves | ~moves.any()], np.nan)
    signal = levelled(Signal(trace.t_s, values))
    if trace.time_sd_s is None:
        return signal
    return replace(signal, time_sd_s=np.interp(signal.t_s, trace.t_s, trace.time_sd_s))


def _jolted(rgb: Array, covered: Array, fps: float) -> Array:
    lag = max(1, round(_JOLT_S * fps))
    change = np.zeros(len(rgb))
    change[lag // 2 :][: max(0, len(rgb) - lag)] = abs(rgb[lag:] - rgb[:-lag]).sum(axis=1)
    usual = np.nanquantile(change[covered], _USUAL_QUANTILE) if covered.any() else np.inf
    return change > _JOLT_TIMES * usual
