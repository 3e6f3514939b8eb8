"""Sample the models of the rhythm that fit a recording, and the errors that each implies.

All of it works in modes: mixtures of the intervals in which the noise is white and any stationary
rhythm nearly independent. The stated noise has a variance of 1 in each.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hrvkit.arrays import Array, normal_quantiles
from hrvkit.beats.rhythm_spectra import PRIOR, QUICK, Spectra

_STEPS, _CROWD, _JUMP = 70, 8, 0.6
_DRAWS_A_MODEL = 2


class ModeErrors(NamedTuple):
    """What the timing errors may have been, in each mode.

    `drawn` is (draws, modes), ordered from calm to variable models. `noise_share` is the share of
    each mode that is noise, and `log_noise` the log of the noise's variance.
    """

    drawn: Array
    expected: Array
    noise_share: Array
    log_noise: float
    data_share: float


@dataclass(frozen=True, eq=False)
class Modes:
    """The measured intervals, how each mode responds to each frequency, and the chest's wave.

    `response` is (frequencies, modes). `chest` is (modes, 2): the wave in and out of phase, scaled
    so that two weights of unit variance give an RMSSD of 1.
    """

    measured: Array
    response: Array
    chest: Array | None


def sampled_errors(
    modes: Modes, spectra: Spectra, draws: int, noise_doubt: float, *, fit_noise: bool
) -> ModeErrors:
    """`noise_doubt` is the spread of the log of the noise's variance. See `infer`."""
    rng, count = np.random.default_rng(0), draws // _DRAWS_A_MODEL
    models = _sample(modes, spectra, count, noise_doubt, fit_noise, rng)
    models = np.repeat(models[np.argsort(models[:, QUICK])], _DRAWS_A_MODEL, axis=0)
    parts, noise = spectra.of(models[:, :-1]), np.exp(models[:, -1:])
    quick = parts.quick @ modes.response
    variance = parts.slow @ modes.response + quick + noise
    # Fisher's information on the log of the quick part's size.
    information = 2 * np.sum((quick / variance) ** 2, axis=1)
    rest = drawn_rest = np.broadcast_to(modes.measured, variance.shape)
    if (chest := modes.chest) is not None:
        gram = np.einsum("dm,mi,mj->dij", 1 / variance, chest, chest, optimize=True)
        covariance = np.linalg.inv(gram + np.eye(2) / parts.following_ms2[:, None, None])
        weights = covariance @ (rest / variance @ chest)[..., None]
        doubt = np.linalg.cholesky(covariance) @ rng.standard_normal(weights.shape)
        rest, drawn_rest = (rest - w[..., 0] @ chest.T for w in (weights, weights + doubt))
        information += 2 * np.sum((covariance @ gram) ** 2, axis=(1, 2))
    share = noise / variance
    unseen = np.sqrt(noise * (1 - share).clip(0)) * rng.standard_normal(share.shape)
    return ModeErrors(
        share * drawn_rest + unseen,
        np.mean(share * rest, axis=0),
        share.mean(axis=0),
        float(models[:, -1].mean()),
        data_share(information),
    )


def data_share(information: Array | float) -> float:
    """The data's mean share of the precision, given Fisher's information on the quick size."""
    return float(np.mean(information / (information + PRIOR[QUICK, 1] ** -2)))


def _sample(
    modes: Modes,
    spectra: Spectra,
    count: int,
    noise_doubt: float,
    fit_noise: bool,
    rng: np.random.Generator,
) -> Array:
    """(count, parameters) by differential-evolution Metropolis steps. The last is `log_noise`."""
    mean, spread = np.r_[spectra.prior, [[0.0, noise_doubt]]].T
    power, products = modes.measured.astype(np.float32) ** 2, None
    if modes.chest is not None:
        (cos, sin), measured = modes.chest.T, modes.measured
        products = np.c_[cos**2, sin**2, cos * sin, cos * measured, sin * measured].astype(
            np.float32
        )

    def log_posterior(models: Array) -> Array:
        parts = spectra.of(models[:, :-1])
        variance = (parts.slow + parts.quick) @ modes.response
        variance += np.exp(models[:, -1:], dtype=np.float32)
        precision = 1 / variance
        misfit = np.log(variance).sum(axis=1, dtype=float) + precision @ power
        if products is not None:  # the two weights of the chest's wave, integrated out
            cc, ss, cs, cy, sy = (precision @ products).T * parts.following_ms2.astype(float)
            volume = np.maximum(1, (1 + cc) * (1 + ss) - cs**2)
            explained = ((1 + ss) * cy**2 - 2 * cs * cy * sy + (1 + cc) * sy**2) / volume
            misfit += np.log(volume) - explained / parts.following_ms2
        return -0.5 * (misfit + (((models - mean) / spread) ** 2).sum(axis=1))

    crowd = mean + spread * rng.standard_normal((_CROWD * count, len(mean)))
    models = crowd[np.argsort(-log_posterior(crowd))[:count]]
    is_free = np.r_[np.ones(len(mean) - 1, bool), fit_noise]
    if not fit_noise:
        models[:, -1] = noise_doubt * rng.permutation(normal_quantiles(count))
    scores = log_posterior(models)
    for _ in range(_STEPS):
        jump = models[rng.permutation(count)] - models[rng.permutation(count)]
        proposal = models + _JUMP * jump * (is_free & (rng.random(models.shape) < 0.6))
        proposed = log_posterior(proposal)
        accept = proposed - scores > np.log(rng.random(count))
        models[accept], scores[accept] = proposal[accept], proposed[accept]
    return models
