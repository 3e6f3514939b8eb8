"""Take timing noise out of any metric, by computing it on series that the heart may have had."""

import math

import numpy as np

from hrvkit.arrays import Array
from hrvkit.beats.rhythm_model import DRAWS, MIN_INTERVALS, infer
from hrvkit.beats.series import IBISeries
from hrvkit.hrv.normal import NormalIntervals

_CHUNK = 260
# What the beat model leaves out: the pulse's shape changes a little from beat to beat.
_MODEL_ERROR = 0.05
# The more of a series is noise, the more its correction leans on the assumed spectra.
_SPECTRUM_ERROR = 0.12
_CLOCK_ERROR = 0.0006  # of a consumer camera
# A missed or extra beat becomes a real risk as timing noise grows to this share of an interval.
_SLIP_FROM, _SLIP_RATE = 0.04, 0.3
_MEMORY_S = 10.0


def has_timing_noise(series: IBISeries) -> bool:
    """Whether the kept intervals state their own noise, and are enough to use it."""
    known = np.isfinite(series.raw_ibi_ms + series.raw_beat_sd_ms)[series.kept]
    return len(known) >= MIN_INTERVALS and bool(known.all())


def plausible_intervals(series: IBISeries) -> Array:
    """(DRAWS, kept intervals) in ms."""
    normal, kept = NormalIntervals.of(series), series.kept
    raw_ms, sd_ms = series.raw_ibi_ms[kept], series.raw_beat_sd_ms[kept]
    draws_ms = np.empty((DRAWS, len(raw_ms)), np.float32)
    # Draws come ordered by their model's variability, so an error common to all chunks stays.
    for rows in np.array_split(np.arange(len(raw_ms)), math.ceil(len(raw_ms) / _CHUNK)):
        posterior = infer(normal.t_s[rows], raw_ms[rows], sd_ms[rows], normal.follows[rows])
        draws_ms[:, rows] = posterior.draws_ms
    rng = np.random.default_rng(0)
    level_sd_ms, spread_sd = _unseen_error(normal, sd_ms)
    mean_ms = draws_ms.mean(axis=1, keepdims=True)
    draws_ms -= mean_ms
    draws_ms *= np.exp(spread_sd * _even_normal(rng))
    draws_ms += mean_ms + level_sd_ms * _even_normal(rng)
    return draws_ms


def _even_normal(rng: np.random.Generator) -> Array:
    """A column of standard normal values with no bias of their own."""
    half = rng.standard_normal(DRAWS // 2)
    return (rng.permutation(np.r_[half, -half]) / np.sqrt(np.mean(half**2)))[:, None]


def _unseen_error(normal: NormalIntervals, beat_sd_ms: Array) -> tuple[float, float]:
    """The standard error of the mean in ms, and of the spread as a share, beyond the model."""
    mean_ms, span_s = float(normal.nn_ms.mean()), normal.span_s
    holes_s = (np.diff(normal.t_s) - normal.nn_ms[1:] / 1000)[~normal.follows[1:]].clip(0)
    holes_s = np.r_[holes_s, mean_ms / 1000, mean_ms / 1000]  # a beat may be lost at either end
    unseen = float(np.sqrt(np.sum(holes_s * np.minimum(holes_s, 3 * _MEMORY_S)))) / span_s
    slips = _SLIP_RATE * np.sum((beat_sd_ms / mean_ms - _SLIP_FROM).clip(0, 0.1))
    level_sd_ms = math.hypot(
        unseen * normal.nn_ms.std(), mean_ms * slips**0.5 / len(beat_sd_ms), mean_ms * _CLOCK_ERROR
    )
    noise_ms2 = 6 * np.mean(beat_sd_ms**2)
    noise_share = noise_ms2 / (noise_ms2 + np.mean(np.diff(normal.nn_ms) ** 2) + 1e-12)
    return level_sd_ms, math.hypot(_MODEL_ERROR, _SPECTRUM_ERROR * noise_share, 0.6 * unseen)
