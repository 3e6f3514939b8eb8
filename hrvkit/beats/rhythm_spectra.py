"""The spectra that a heart's intervals may have, and their prior.

The slow waves and the quick part lie in different bands, and each has a size of its own. So where
noise hides the quick part, nothing about it is inferred from the slow waves.
"""

from typing import NamedTuple

import numpy as np

from hrvkit.arrays import Array

FREQUENCIES = 128
CYCLES_PER_BEAT = (np.arange(FREQUENCIES) + 0.5) / (2 * FREQUENCIES)
_TO_RMSSD = (4 * np.sin(np.pi * CYCLES_PER_BEAT) ** 2).astype(np.float32)

# The mean and spread of each parameter's normal prior. A size is the part's own RMSSD in ms.
PRIOR = np.array(
    [
        [np.log(35), 0.9],  # the size of the quick part
        [np.log(4), 1.2],  # the size of the drift
        [np.log(8), 1.0],  # the size of the blood-pressure waves
        [-0.5, 1.0],  # log odds of broadband jitter against the breathing peak
        [np.log(0.3), 0.25],  # the breathing rate, Hz
        [np.log(0.05), 0.6],  # the width of its peak, Hz
        [1.0, 1.5],  # log odds of what follows the chest, against the rest of the quick part
    ]
)
QUICK, _RATE = 0, 4
_MAYER_HZ, _MAYER_WIDTH_HZ, _DRIFT_HZ = 0.09, 0.025, 0.015
_SLOW_UNTIL_HZ, _QUICK_FROM_HZ, _EDGE_ORDER = 0.14, 0.13, 8
_JITTER_KNEE, _JITTER_FALL = 0.17, 0.3  # in cycles per beat; the exponent beyond it


class Parts(NamedTuple):
    """For each model: two spectra, and the RMSSD² of the wave that follows the chest."""

    slow: Array
    quick: Array
    following_ms2: Array


class Spectra:
    """Spectra of the true intervals, as variance in each bin of `CYCLES_PER_BEAT`."""

    def __init__(self, period_s: float, breathing_hz: float | None) -> None:
        """`breathing_hz` is given if the chest was seen to breathe."""
        self._hz = (CYCLES_PER_BEAT / period_s).astype(np.float32)
        self._alias_hz = np.float32(1 / period_s) - self._hz
        self._has_chest, self.prior = breathing_hz is not None, PRIOR.copy()
        if breathing_hz is not None:
            self.prior[_RATE, 0] = np.log(max(breathing_hz, _QUICK_FROM_HZ))
        slow_band = 1 / (1 + (self._hz / _SLOW_UNTIL_HZ) ** _EDGE_ORDER)
        self._quick_band = 1 / (1 + (_QUICK_FROM_HZ / self._hz) ** _EDGE_ORDER)
        drift = (1 + (self._hz / _DRIFT_HZ) ** 2) ** -1.5
        self._slow = _unit_rmssd(slow_band * [drift, self._peak(_MAYER_HZ, _MAYER_WIDTH_HZ)])
        jitter = (1 + (CYCLES_PER_BEAT / _JITTER_KNEE) ** 2) ** -_JITTER_FALL
        self._jitter = _unit_rmssd(self._quick_band * jitter)

    def of(self, models: Array) -> Parts:
        """`models` is (models, parameters), in the order of `PRIOR`."""
        natural = np.exp(models.T[..., None], dtype=np.float32)
        quick_ms, drift_ms, mayer_ms, jitter_odds, rate_hz, width_hz, chest_odds = natural
        chest_odds = chest_odds * self._has_chest
        rest_ms2 = quick_ms**2 / (1 + chest_odds)
        peak = _unit_rmssd(self._quick_band * self._peak(rate_hz, width_hz))
        return Parts(
            drift_ms**2 * self._slow[0] + mayer_ms**2 * self._slow[1],
            rest_ms2 / (1 + jitter_odds) * (peak + jitter_odds * self._jitter),
            (rest_ms2 * chest_odds)[:, 0],
        )

    def _peak(self, centre_hz: Array | float, width_hz: Array | float) -> Array:
        direct, alias = (
            1 / (1 + ((hz - centre_hz) / width_hz) ** 2 / 3) for hz in (self._hz, self._alias_hz)
        )
        return direct * direct + alias * alias


def _unit_rmssd(spectra: Array) -> Array:
    return (spectra / (spectra @ _TO_RMSSD)[..., None]).astype(np.float32)
