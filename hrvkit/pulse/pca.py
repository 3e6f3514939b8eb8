"""The pulse of one window by the classic recipe: detrend, normalise, band-pass, PCA."""

from dataclasses import dataclass

import numpy as np

from hrvkit.arrays import Array
from hrvkit.pulse.filters import apply_fir, detrend, hamming_bandpass, standardise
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


def pca_stages(rgb: Array, rate_hz: float, settings: Settings) -> PcaStages:
    """Run the recipe on evenly sampled (samples, 3) colours."""
    stretch = rate_hz / REFERENCE_FPS
    low_hz, high_hz = settings.band_low_hz, min(settings.band_high_hz, 0.49 * rate_hz)
    # Lambda weighs a second difference, so the same cut-off needs the square of the rate.
    detrended = detrend(rgb, settings.detrend_lambda * stretch**2)
    normalised = standardise(detrended)
    kernel = hamming_bandpass(round(settings.fir_taps * stretch), low_hz, high_hz, rate_hz)
    filtered = apply_fir(normalised, kernel)
    components = principal_components(filtered)
    hz, power = power_in_band(components, rate_hz, low_hz, high_hz)
    peak, best = np.unravel_index(power.argmax(), power.shape)
    pulse = components[:, best]
    return PcaStages(detrended, normalised, filtered, components, pulse, float(hz[peak]))
