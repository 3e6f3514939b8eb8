"""Take timing noise out of intervals that vary far more than it does.

The data then show their own spectrum, so no model of it need be sampled: in modes that make the
noise white, neighbouring modes tell how much of each is rhythm.
"""

import numpy as np

from hrvkit.arrays import Array, normal_quantiles
from hrvkit.beats.rhythm_sampler import ModeErrors, data_share

# Of the measured RMSSD squared. Up to here, RMSSD is as right as with the sampled model.
_MAX_NOISE_SHARE = 0.6
_TAMED_FROM = 0.9  # this quantile, so that a stray beat has no say
_LEAST_STEPS = 30  # fewer do not show their own spectrum
_NEIGHBOURS_SHARE, _LEAST_NEIGHBOURS = 0.2, 10.0  # how many modes pool their power
_LEAST_RHYTHM = 0.5  # times the noise


def is_small(beat_sd_ms: Array, ibi_ms: Array, adjacent: Array) -> bool:
    """Whether the noise of most beats is small beside the steps between their intervals."""
    steps_ms = np.diff(ibi_ms)[adjacent[1:]]
    if len(steps_ms) < _LEAST_STEPS:
        return False
    return 6 * _tamed_mean(beat_sd_ms**2) < _MAX_NOISE_SHARE * _tamed_mean(steps_ms**2)


def _tamed_mean(values: Array) -> float:
    return float(np.minimum(values, np.sort(values)[int(_TAMED_FROM * len(values))]).mean())


def direct_errors(measured: Array, tilt: Array, noise_doubt: float, draws: int) -> ModeErrors:
    """The timing errors in each mode. See `_noise_shares`."""
    rng = np.random.default_rng(0)
    shares, noise = _noise_shares(measured**2, tilt, noise_doubt, draws, rng)
    drawn = shares * measured + np.sqrt(noise * (1 - shares)) * rng.standard_normal(shares.shape)
    share = shares.mean(axis=0)
    information = 2 * np.sum((1 - share) ** 2)  # as in `sampled_errors`
    return ModeErrors(drawn, share * measured, share, 0.0, data_share(information))


def _noise_shares(
    power: Array, tilt: Array, noise_doubt: float, count: int, rng: np.random.Generator
) -> tuple[Array, Array]:
    """(count, modes) of plausible shares that are noise, and a column of that noise's variance.

    `power` is the data's in each mode, where noise has about 1. `tilt` rises from mode to mode as
    the power of a typical rhythm does. `noise_doubt` is the standard error of the noise's log.
    """
    apart = np.subtract.outer(*[np.arange(len(power))] * 2)
    near = np.exp(-0.5 * (apart / max(_LEAST_NEIGHBOURS, _NEIGHBOURS_SHARE * len(power))) ** 2)
    # A very noisy beat makes a mode of its own, with next to no rhythm in it.
    least = _LEAST_RHYTHM * np.minimum(1, tilt / tilt[len(tilt) // 4])
    rhythm = tilt * np.median(power / tilt)
    for _ in range(2):  # a mode that is nearly all noise says little of its neighbours
        weights = near * (tilt / (1 + rhythm)) ** 2
        pooling = tilt[:, None] * weights / tilt / weights.sum(axis=1, keepdims=True)
        rhythm = np.maximum(pooling @ (power - 1), least)
    # A mode's power is as uncertain as a squared normal value.
    errors = np.sqrt(2) * (1 + rhythm) * rng.standard_normal((count, len(power)))
    noise = np.exp(-noise_doubt * normal_quantiles(count))[:, None]
    return noise / (noise + np.maximum((power + errors - noise) @ pooling.T, least)), noise
