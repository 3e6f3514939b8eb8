"""`pca`: the classic recipe, run on the forehead window by window."""

import numpy as np

from hrvkit.arrays import Array
from hrvkit.beats.peaks import find_beats_s
from hrvkit.beats.series import IBISeries
from hrvkit.beats.windows import judge, window_starts_s
from hrvkit.methods.colours import even_colours
from hrvkit.methods.measurement import Measurement
from hrvkit.methods.registry import Recipe
from hrvkit.pulse.filters import standardise
from hrvkit.pulse.pca import pca_stages
from hrvkit.pulse.smoothing import FILTER_FUNCTIONS
from hrvkit.pulse.waveform import Pulse
from hrvkit.settings import Settings
from hrvkit.video.trace import ColorTrace

# A window may overhang its stretch by a frame or two.
_OVERHANG_S = 0.15


def pca(trace: ColorTrace, recipe: Recipe, settings: Settings) -> Measurement:
    """Measure a trace by the classic recipe."""
    smooth = FILTER_FUNCTIONS[recipe.filter or ""]
    starts_s = window_starts_s(trace.t_s[0], trace.t_s[-1], settings)
    own = [np.empty(0)] * len(starts_s)
    pulses, parts = [], []
    for t_s, even in even_colours(trace, recipe, settings):
        ends_s = starts_s + settings.window_s
        inside = np.flatnonzero(
            (starts_s >= t_s[0] - _OVERHANG_S) & (ends_s <= t_s[-1] + _OVERHANG_S)
        )
        # Each window speaks for the time that is nearer to its centre than to any other's.
        seams_s = starts_s[inside[:-1]] + (settings.window_s + settings.step_s) / 2
        edges_s = np.r_[-np.inf, seams_s, np.inf]
        beats_s = np.empty(0)
        for index, from_s, to_s in zip(inside, edges_s, edges_s[1:], strict=False):
            samples = slice(*np.searchsorted(t_s, [starts_s[index], ends_s[index]]))
            stages = pca_stages(even[samples], trace.fps, settings, smooth)
            pulse = Pulse(t_s[samples], standardise(stages.pulse))
            found_s = find_beats_s(pulse, stages.peak_hz, settings)
            own[index] = 1000 * np.diff(found_s)
            beats_s = extend_beats(beats_s, found_s[found_s < to_s], 0.5 / stages.peak_hz)
            pulses.append(pulse.between(from_s, to_s))
        parts.append(IBISeries.from_beats(beats_s))
    series, readings = judge(IBISeries.joined(parts), starts_s, settings, own)
    return Measurement(Pulse.joined(pulses), series, readings)


def extend_beats(beats_s: Array, found_s: Array, same_within_s: float) -> Array:
    """Add a later window's beats, but none that is already there at a slightly other time."""
    if len(beats_s):
        found_s = found_s[found_s > beats_s[-1] + same_within_s]
    return np.r_[beats_s, found_s]
