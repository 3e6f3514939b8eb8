"""Tell a heart's own variability from the noise in its measured beat times.

The true intervals are a Gaussian process: drift, blood-pressure waves, breathing and jitter.
Timing noise differs from all four, because one late beat lengthens one interval and shortens the
next by as much. The prior relates the four to each other and says nothing of their size, so
nothing is pulled towards a typical HRV. docs/fusion.md has the equations.
"""

from dataclasses import dataclass

import numpy as np

from hrvkit.arrays import Array

DRAWS = 256
MIN_INTERVALS = 5
# Neighbouring beats share a little of their error, as measured on compressed video.
NOISE_CORRELATION = 0.1
_WALKERS, _STEPS, _EXACT_MODELS = 128, 90, 64
_FREQUENCIES = 128

# Mean and spread of each parameter's normal prior. The first is the overall size, whose prior is
# flat; the next four are each part's log share of RMSSD.
PRIOR = np.array(
    [
        [0.0, np.inf],
        [-1.2, 0.7],  # drift
        [-0.7, 0.55],  # blood-pressure waves
        [-0.2, 0.55],  # breathing
        [-0.3, 0.5],  # jitter
        [np.log(0.26), 0.3],  # breathing rate, Hz
        [np.log(0.04), 0.5],  # its spread, Hz
        [0.0, 0.2],  # error of the stated noise variance
    ]
)
_MAYER_HZ, _MAYER_SPREAD_HZ, _DRIFT_HZ = 0.09, 0.03, 0.015
_RESTING_PERIOD_S = 0.6  # the shares hold for this and longer intervals


@dataclass(frozen=True, eq=False)
class Posterior:
    """What the true intervals may have been.

    `draws_ms` is (DRAWS, intervals), ordered from calm to variable models. `start_error_ms` and
    `end_error_ms` are the expected errors of the two measured beats of each interval.
    `beat_sd_ms` is the error that is typically left in a beat's time without them.
    """

    draws_ms: Array
    start_error_ms: Array
    end_error_ms: Array
    beat_sd_ms: float


def infer(t_s: Array, raw_ms: Array, beat_sd_ms: Array, adjacent: Array) -> Posterior:
    """The posterior for up to a few hundred measured intervals, which may have gaps between them.

    `beat_sd_ms` belongs to the beat that ends each interval.
    """
    rng, count = np.random.default_rng(0), len(raw_ms)
    period_s = float(np.median(raw_ms)) / 1000
    skips = np.rint(np.diff(t_s, prepend=t_s[0]) / period_s).clip(2, _FREQUENCIES)
    place = np.cumsum(np.where(adjacent, 1, skips).astype(int))
    lags = abs(place[:, None] - place)
    to_intervals, beat_noise = _beat_noise(beat_sd_ms, adjacent)
    noise = to_intervals @ beat_noise @ to_intervals.T

    centred = raw_ms - np.average(raw_ms, weights=1 / np.diag(noise))
    spectra = _Spectra(period_s, int(lags.max()))
    walkers = _sample(spectra, *_diagonalise(centred, noise, place, lags, spectra), rng)
    stride = _WALKERS // _EXACT_MODELS
    # The middle of each stride, or the most variable models would be left out.
    walkers = walkers[np.argsort(walkers[:, 0])][stride // 2 :: stride]

    draws, pulls, covariances = [], [], spectra.covariance(spectra.of(walkers))
    noise_root = np.linalg.cholesky(noise)
    for walker, covariance in zip(walkers, covariances, strict=True):
        factor = np.exp(walker[-1])
        # The added constant leaves the mean interval free.
        rhythm = covariance[lags] + 10 * covariance[0] + 1e-6 * covariance[0] * np.eye(count)
        shape = (count, DRAWS // _EXACT_MODELS)
        errors = np.sqrt(factor) * noise_root @ rng.standard_normal(shape)
        imagined = np.linalg.cholesky(rhythm) @ rng.standard_normal(shape) + errors
        pull = factor * np.linalg.solve(rhythm + factor * noise, np.c_[centred, imagined])
        draws.append((raw_ms - noise @ pull[:, 0])[:, None] + errors - noise @ pull[:, 1:])
        pulls.append(pull[:, 0])
    error = beat_noise @ to_intervals.T @ np.mean(pulls, axis=0)
    seen, typical = to_intervals @ beat_noise, covariances.mean(axis=0)
    typical = typical[lags] + 10 * typical[0]
    removed = np.sum(seen * np.linalg.solve(typical + noise, seen), axis=0)
    left_ms = float(np.sqrt(np.median(np.diag(beat_noise) - removed)))
    starts, ends = (to_intervals < 0) @ error, (to_intervals > 0) @ error
    return Posterior(np.hstack(draws).T, starts, ends, left_ms)


def _beat_noise(end_sd_ms: Array, adjacent: Array) -> tuple[Array, Array]:
    """The matrix that turns beats into intervals, and the covariance of the beats' errors."""
    opens = np.r_[True, ~adjacent[1:]]
    ends = np.cumsum(1 + opens) - 1
    to_intervals = np.eye(ends[-1] + 1)[ends] - np.eye(ends[-1] + 1)[ends - 1]
    # A beat that opens a run ends no interval: take it to be as noisy as the next.
    sd_ms = np.repeat(end_sd_ms, 1 + opens) + 0.1
    place = np.arange(len(sd_ms))
    return to_intervals, np.outer(sd_ms, sd_ms) * NOISE_CORRELATION ** abs(place[:, None] - place)


class _Spectra:
    """Spectra of the true intervals, as variance in each bin of cycles per beat."""

    def __init__(self, period_s: float, max_lag: int) -> None:
        self.per_beat = (np.arange(_FREQUENCIES) + 0.5) / (2 * _FREQUENCIES)
        self._hz = (self.per_beat / period_s).astype(np.float32)
        self._alias_hz = np.float32(1 / period_s) - self._hz
        self._to_rmssd = (4 * np.sin(np.pi * self.per_beat) ** 2).astype(np.float32)
        lags = np.arange(max_lag + 1)
        # The taper spreads each bin's line over its width, which keeps long lags from repeating.
        taper = np.exp(-0.5 * (lags / (0.5 * _FREQUENCIES)) ** 2)
        self._to_covariance = np.cos(2 * np.pi * self.per_beat[:, None] * lags) * taper
        drift = (1 + (self._hz / _DRIFT_HZ) ** 2) ** -1.5
        mayer = self._peak(_MAYER_HZ, _MAYER_SPREAD_HZ)
        self._fixed = self._unit_rmssd(np.array([drift, mayer, np.ones_like(drift)]))
        # In a fast heart slow waves change little between beats, so jitter counts for more.
        self._fixed[-1] *= max(1.0, _RESTING_PERIOD_S / period_s) ** 2

    def of(self, walkers: Array) -> Array:
        """(walkers, frequencies)."""
        natural = np.exp(walkers).astype(np.float32)
        shares = natural[:, 1:5] ** 2
        shares *= natural[:, :1] ** 2 / shares.sum(axis=1, keepdims=True)
        breathing = self._unit_rmssd(self._peak(natural[:, 5:6], natural[:, 6:7]))
        return shares[:, [0, 1, 3]] @ self._fixed + shares[:, 2:3] * breathing

    def covariance(self, spectra: Array) -> Array:
        """(spectra, lags)."""
        return spectra @ self._to_covariance

    def _peak(self, centre_hz: Array | float, spread_hz: Array | float) -> Array:
        direct, alias = (
            1 / (1 + ((hz - centre_hz) / spread_hz) ** 2 / 3) for hz in (self._hz, self._alias_hz)
        )
        return direct * direct + alias * alias

    def _unit_rmssd(self, spectra: Array) -> Array:
        return spectra / (spectra @ self._to_rmssd)[:, None]


def _diagonalise(
    centred: Array, noise: Array, place: Array, lags: Array, spectra: _Spectra
) -> tuple[Array, Array]:
    """Modes in which the noise is white and any stationary rhythm nearly independent.

    Returns the data's power in each mode, and each mode's response to each frequency.
    """
    whiten = np.linalg.inv(np.linalg.cholesky(noise))
    modes = np.linalg.eigh(whiten @ (0.7**lags + 100) @ whiten.T)[1][:, :-1].T @ whiten
    response = abs(modes @ np.exp(2j * np.pi * place[:, None] * spectra.per_beat)) ** 2
    return ((modes @ centred) ** 2).astype(np.float32), response.T.astype(np.float32)


def _sample(spectra: _Spectra, power: Array, response: Array, rng: np.random.Generator) -> Array:
    """Parameter sets from the posterior, by differential-evolution Metropolis steps."""
    mean, spread = PRIOR.T

    def log_posterior(walkers: Array) -> Array:
        variance = spectra.of(walkers) @ response + np.exp(walkers[:, -1:]).astype(np.float32)
        misfit = (np.log(variance) + power / variance).sum(axis=1)
        misfit = misfit + (((walkers - mean) / spread) ** 2).sum(axis=1)
        # Flat in the size itself: flat in its log, weak data would slide to an HRV of zero.
        return np.where(abs(walkers[:, 0]) < 7, walkers[:, 0] - 0.5 * misfit, -np.inf)

    crowd = mean + np.where(np.isinf(spread), 0, spread) * rng.standard_normal((16 * _WALKERS, 8))
    crowd[:, 0] = rng.uniform(-1, 6, len(crowd))
    scores = np.concatenate([log_posterior(part) for part in np.split(crowd, 16)])
    best = np.argsort(-scores)[:_WALKERS]
    walkers, scores = crowd[best], scores[best]
    for _ in range(_STEPS):
        jump = walkers[rng.permutation(_WALKERS)] - walkers[rng.permutation(_WALKERS)]
        proposal = walkers + 0.6 * jump * (rng.random(walkers.shape) < 0.6)
        proposed = log_posterior(proposal)
        accept = proposed - scores > np.log(rng.random(_WALKERS))
        walkers[accept], scores[accept] = proposal[accept], proposed[accept]
    return walkers
