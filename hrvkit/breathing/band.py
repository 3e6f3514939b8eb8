"""Whether the HF band holds the breathing."""

import math

import numpy as np

from hrvkit.model.breathing import Breathing
from hrvkit.settings import Settings

# A band should hold this share of the breaths, and reach this far beyond them.
_BAND_QUANTILES, _BAND_MARGIN_HZ = (0.1, 0.9), 0.03


def band_warning(breathing: Breathing, settings: Settings, where: str = "") -> str | None:
    """Tell if the HF band misses the breathing, and name one that would hold it."""
    rates_hz = breathing.rate_per_min[breathing.is_clear] / 60
    low_hz, high_hz = settings.hf_low_hz, settings.hf_high_hz
    if low_hz <= (usual_hz := float(np.median(rates_hz))) <= high_hz:
        return None
    slow_hz, fast_hz = np.quantile(rates_hz, _BAND_QUANTILES)
    if usual_hz > high_hz:
        band_hz = low_hz, math.ceil(20 * (fast_hz + _BAND_MARGIN_HZ)) / 20
    else:
        least_hz = min(settings.lf_low_hz + 0.01, low_hz)  # LF must keep some width
        band_hz = max(least_hz, math.floor(100 * (slow_hz - _BAND_MARGIN_HZ)) / 100), high_hz
    return (
        f"Breathing{where}, at {60 * usual_hz:.1f} a minute, lies outside the HF band of "
        f"{low_hz:g}-{high_hz:g} Hz, so HF power misses its effect on the heart. "
        f"--band hf={band_hz[0]:g}:{band_hz[1]:g} would hold it."
    )
