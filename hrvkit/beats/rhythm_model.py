"""Tell a heart's own variability from the noise in its measured beat times.

The true intervals are a Gaussian process of slow waves and a quick part. Timing noise differs from
both, because one late beat lengthens one interval and shortens the next by as much.
docs/fusion.md has the equations.
"""

import math
from dataclasses import dataclass, fields

import numpy as np

from hrvkit.arrays import Array
from hrvkit.beats.rhythm_sampler import ModeErrors, Modes, sampled_errors
from hrvkit.beats.rhythm_spectra import CYCLES_PER_BEAT, FREQUENCIES, Spectra
from hrvkit.beats.small_noise import direct_errors, is_small
from hrvkit.model.series import IBISeries, kept_follows

DRAWS, FEW_DRAWS = 256, 64
MIN_INTERVALS = 5
# Neighbouring beats share a little of their error, as measured against a finger pulse.
NOISE_CORRELATION = 0.12
# The spread of the log of the true over the stated noise variance: between recordings, and what is
# left of that once a recording's own has been fitted.
_NOISE_SPREAD, _NOISE_DOUBT = 0.25, 0.1
_LEAST_BREATHING_SHARE = 0.4  # of the beats, for the chest to be used


@dataclass(frozen=True, eq=False)
class MeasuredIntervals:
    """Kept intervals as they were measured, with the columns of `IBISeries` that the model reads.

    `follows` says of each whether it comes straight after the one before. `breath` is complex.
    """

    t_s: Array
    raw_ms: Array
    beat_sd_ms: Array
    follows: Array
    neighbour_share: Array
    breath: Array

    @classmethod
    def of(cls, series: IBISeries) -> "MeasuredIntervals":
        """The kept intervals of `series`."""
        kept = series.kept
        return cls(
            series.t_s[kept],
            series.raw_ibi_ms[kept],
            series.raw_beat_sd_ms[kept],
            kept_follows(series),
            np.nan_to_num(series.neighbour_share[kept]),
            np.nan_to_num(series.breath_cos[kept] + 1j * series.breath_sin[kept]),
        )

    @property
    def has_small_noise(self) -> bool:
        """Whether the data show their own spectrum through the noise."""
        return is_small(self.beat_sd_ms, self.raw_ms, self.follows)

    def chunks(self, most: int) -> list["MeasuredIntervals"]:
        """Equal parts of up to `most` intervals, since the work grows with the cube of that."""
        count = math.ceil(len(self.t_s) / most)
        columns = [np.array_split(getattr(self, field.name), count) for field in fields(self)]
        return [MeasuredIntervals(*part) for part in zip(*columns, strict=True)]


@dataclass(frozen=True, eq=False)
class Posterior:
    """What the true intervals may have been.

    Attributes:
        draws_ms: (draws, intervals), ordered from calm to variable models.
        start_error_ms: The expected error of the measured beat that starts each interval.
        end_error_ms: The same for the beat that ends it.
        beat_sd_ms: The error that is typically left in a beat's time without those.
        sd_ms: The error that is left in each interval.
        log_noise: The log of the fitted over the stated noise variance.
        data_share: How far the quick part's size rests on the data, and not on its prior.
    """

    draws_ms: Array
    start_error_ms: Array
    end_error_ms: Array
    beat_sd_ms: float
    sd_ms: Array
    log_noise: float
    data_share: float


def infer(
    given: MeasuredIntervals, draws: int = DRAWS, *, quickly: bool = False, fit_noise: bool = False
) -> Posterior:
    """The posterior for up to a few hundred intervals, which may have gaps between them.

    `quickly` samples no model if the noise is small. With `fit_noise` the data may correct the
    stated size of the noise; without it, that size is only doubted.
    """
    period_s = float(np.median(given.raw_ms)) / 1000
    skips = np.rint(np.diff(given.t_s, prepend=given.t_s[0]) / period_s).clip(2, FREQUENCIES)
    place = np.cumsum(np.where(given.follows, 1, skips).astype(int))
    to_intervals, beat_noise = _beat_noise(given.beat_sd_ms, given.follows)
    seen = to_intervals @ beat_noise
    tilt, to_modes = _modes(seen @ to_intervals.T, place)
    measured = to_modes @ (given.raw_ms - np.median(given.raw_ms))
    doubt = _NOISE_SPREAD if fit_noise else _NOISE_DOUBT
    if quickly and given.has_small_noise:
        found: ModeErrors = direct_errors(measured, tilt, doubt, draws)
    else:
        breathing_hz, chest = _chest(given, period_s)
        modes = Modes(
            measured,
            _response(to_modes, place, float(given.neighbour_share.mean())),
            None if chest is None else to_modes @ chest,
        )
        spectra = Spectra(period_s, breathing_hz)
        found = sampled_errors(modes, spectra, draws, doubt, fit_noise=fit_noise)

    to_beats = to_modes @ seen
    error_ms = found.expected @ to_beats
    left_ms2 = np.diag(beat_noise) - found.noise_share @ to_beats**2
    starts_ms, ends_ms = (to_intervals < 0) @ error_ms, (to_intervals > 0) @ error_ms
    draws_ms = given.raw_ms - found.drawn @ (to_beats @ to_intervals.T)
    if given.neighbour_share.any():
        draws_ms, pulls_ms = _unmixed(given, draws_ms, given.raw_ms - ends_ms + starts_ms)
        starts_ms, ends_ms = starts_ms + pulls_ms[:-1], ends_ms + pulls_ms[1:]
    return Posterior(
        draws_ms,
        starts_ms,
        ends_ms,
        float(np.sqrt(np.median(left_ms2.clip(0)))),
        draws_ms.std(axis=0),
        found.log_noise,
        found.data_share,
    )


def _unmixed(given: MeasuredIntervals, draws_ms: Array, mean_ms: Array) -> tuple[Array, Array]:
    """The draws without their neighbours' share, and how far that had pulled each beat."""
    shares = given.neighbour_share[1:] * given.follows[1:]
    steps = np.diff(np.eye(len(mean_ms)), axis=0)
    unmixed_ms = np.linalg.solve(
        np.eye(len(mean_ms)) - steps.T * shares @ steps, np.c_[mean_ms, draws_ms.T]
    )
    return unmixed_ms[:, 1:].T, np.r_[0, shares * np.diff(unmixed_ms[:, 0]), 0]


def _response(to_modes: Array, place: Array, neighbour_share: float) -> Array:
    """(frequencies, modes): the variance that a true wave of unit variance leaves in each mode."""
    turns = 2 * np.pi * CYCLES_PER_BEAT[:, None]
    power = sum((wave(turns * place) @ to_modes.T) ** 2 for wave in (np.cos, np.sin))
    return (power * (1 - 2 * neighbour_share * (1 - np.cos(turns))) ** 2).astype(np.float32)


def _chest(given: MeasuredIntervals, period_s: float) -> tuple[float | None, Array | None]:
    """The breathing rate in Hz and the wave as `Modes` wants it, if the chest was seen enough."""
    breath = given.breath
    pairs = given.follows[1:] & (breath[1:] != 0) & (breath[:-1] != 0)
    if pairs.sum() < max(MIN_INTERVALS, _LEAST_BREATHING_SHARE * len(breath)):
        return None, None
    turn = np.median(abs(np.angle(breath[1:] * breath[:-1].conj())[pairs]))
    rmssd = np.sqrt(np.mean(abs(np.diff(breath)[pairs]) ** 2)) + 1e-9
    return float(turn / (2 * np.pi * period_s)), np.c_[breath.real, breath.imag] / rmssd


def _beat_noise(end_sd_ms: Array, adjacent: Array) -> tuple[Array, Array]:
    """The matrix that turns beats into intervals, and the covariance of the beats' errors."""
    opens = np.r_[True, ~adjacent[1:]]
    ends = np.cumsum(1 + opens) - 1
    to_intervals = np.eye(ends[-1] + 1)[ends] - np.eye(ends[-1] + 1)[ends - 1]
    # A beat that opens a run ends no interval: take it to be as noisy as the next.
    sd_ms = np.repeat(end_sd_ms, 1 + opens) + 0.1
    return to_intervals, np.outer(sd_ms, sd_ms) * _powers(NOISE_CORRELATION, np.arange(len(sd_ms)))


def _modes(noise: Array, place: Array) -> tuple[Array, Array]:
    """Modes in which the noise is white and any stationary rhythm nearly independent.

    Returns a typical rhythm's power in each, and the modes as rows. The mean is not among them.
    """
    whiten = np.linalg.inv(np.linalg.cholesky(noise))
    tilt, turn = np.linalg.eigh(whiten @ (_powers(0.7, place) + 100) @ whiten.T)
    return tilt[:-1], turn[:, :-1].T @ whiten


def _powers(base: float, place: Array) -> Array:
    """`base` to the power of the distance between each two places, which rise."""
    powers: Array = base ** np.arange(place[-1] - place[0] + 1)
    lags: Array = abs(place[:, None] - place)
    return np.where(powers > 1e-20, powers, 0)[lags]  # tiny ones are slow
