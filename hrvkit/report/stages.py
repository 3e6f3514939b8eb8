"""The figure of each stage of `pca` on one window."""

import numpy as np
from matplotlib.figure import Figure

from hrvkit.beats.peaks import candidate_window_s, candidates, interpolate, prune
from hrvkit.pulse.pca import pca_stages
from hrvkit.pulse.sampling import even_clock, region_rgb, resample, stretches
from hrvkit.pulse.spectrum import power_in_band
from hrvkit.pulse.waveform import Pulse
from hrvkit.report.drawing import BLUE, GREY, RED, nothing
from hrvkit.settings import Settings
from hrvkit.video.trace import ColorTrace

_CHANNELS, _COMPONENTS = ("#c8402f", "#23815a", "#1f6aa5"), ("#6b4fa0", "#c78a00", GREY)


def draw_pca_stages(figure: Figure, trace: ColorTrace, start_s: float, settings: Settings) -> None:
    """Rerun the recipe on the window at `start_s`, and draw what each step makes of it."""
    window = trace.between(start_s, start_s + settings.window_s)
    rows = max(stretches(window, settings.max_gap_s), key=len, default=None)
    if rows is None:
        nothing(figure.subplots(), "No whole window")
        return
    t_s = even_clock(window.t_s[rows[0]], window.t_s[rows[-1]], trace.fps)
    rgb = resample(window.t_s[rows], region_rgb(window, "forehead")[rows], t_s)
    stages = pca_stages(rgb, trace.fps, settings)
    hz, power = power_in_band(
        stages.components, trace.fps, settings.band_low_hz, settings.band_high_hz
    )
    panels = [
        ("1. Mean R, G and B, less their means", t_s, rgb - rgb.mean(axis=0), _CHANNELS),
        ("2. Detrended", t_s, stages.detrended, _CHANNELS),
        ("3. Normalised", t_s, stages.normalised, _CHANNELS),
        ("4. Band-passed", t_s, stages.filtered, _CHANNELS),
        ("5. Principal components", t_s, stages.components, _COMPONENTS),
        ("6. Their spectra, over bpm", 60 * hz, power / (power.max() + 1e-30), _COMPONENTS),
    ]
    *axes, last = figure.subplots(len(panels) + 1)
    for ax, (title, x, columns, colours) in zip(axes, panels, strict=True):
        ax.set_prop_cycle(color=colours)
        ax.plot(x, columns, lw=0.9)
        ax.set_title(title, loc="left", fontsize=9)
    fine = interpolate(Pulse(t_s, stages.pulse), settings.interpolation_hz)
    length = max(1, round(candidate_window_s(stages.peak_hz, settings) * settings.interpolation_hz))
    found = candidates(fine.values, length)
    beats = np.isin(found, prune(fine.values, found))
    last.plot(fine.t_s, fine.values, color=BLUE, lw=0.9)
    last.plot(fine.t_s[found[~beats]], fine.values[found[~beats]], ".", color=GREY)
    last.plot(fine.t_s[found[beats]], fine.values[found[beats]], "o", color=RED, ms=4)
    last.set_title("7. Candidates (grey) and beats (red)", loc="left", fontsize=9)
    last.set_xlabel("Time (s)")
