"""The pulse of one window by the classic recipe: detrend, normalise, band-pass, PCA."""

from dataclasses import dataclass

import numpy as np

from hrvkit.arrays import Array
from hrvkit.pulse.filters import detrend, standardise
from hrvkit.pulse.smoothing import Filter, band_hz, fir
from hrvkit.pulse.spectrum import power_in_band
from hrvkit.settings import REFERENCE_FPS, Settings

_GREEN = 1


@dataclass(frozen=True, eq=False)
class PcaStages:
    """What each step made of one window. All but `pulse` are (samples, 3)."""

    detrended: Array
    normalised: Array
    filtered: Array
    components: Array
    pulse: Array
    peak_hz: float


def principal_components(channels: Array) -> Array:
    """Scores, largest variance first, each signed to rise when green falls: blood absorbs it."""
    centred = channels - channels.mean(axis=0)
    axes = np.linalg.svd(centred, full_matrices=False)[2]
    return centred @ (axes.T * np.where(axes[:, _GREEN] > 0, -1, 1))


def pca_stages(rgb: Array, rate_hz: float, settings: Settings, smooth: Filter = fir) -> PcaStages:
    """Run the recipe on evenly sampled (samples, 3) colours."""
    stretch = rate_hz / REFERENCE_FPS
    # Lambda weighs a second difference, so the same cut-off needs the square of the rate.
    detrended = detrend(rgb, settings.detrend_lambda * stretch**2)
    normalised = standardise(detrended)
    filtered = smooth(normalised, rate_hz, settings)
    components = principal_components(filtered)
    hz, power = power_in_band(components, rate_hz, *band_hz(rate_hz, settings))
    peak, best = np.unravel_index(power.argmax(), power.shape)
    pulse = components[:, best]
    return PcaStages(detrended, normalised, filtered, components, pulse, float(hz[peak]))
