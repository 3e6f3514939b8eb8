"""Take timing noise out of any metric, by computing it on series that the heart may have had."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hrvkit.arrays import Array, moving_median, runs
from hrvkit.beats.reasons import DOUBTFUL, FAR_FROM_MEDIAN, WEAK
from hrvkit.beats.rhythm_model import DRAWS, MIN_INTERVALS, infer
from hrvkit.beats.series import IBISeries
from hrvkit.hrv.normal import NormalIntervals

_CHUNK = 260
# What the beat model leaves out: the pulse's shape changes a little from beat to beat.
_MODEL_ERROR, _MAX_SHAPE_SHARE = 0.03, 0.1
# It also moves RMSSD by some ms. In a faint pulse, most of that is counted with the noise.
_SHAPE_AT_SNR, _SHAPE_ERROR_MS = (80.0, 160.0), (1.0, 2.8)
# The more of a series is noise, the more its correction leans on the assumed spectra.
_SPECTRUM_ERROR = 0.08
# A faint chain cuts the corners of a heart that varies by this share of its interval.
_CORNER_ERROR, _VARIED_SHARE = 0.4, (0.03, 0.06)
_CLOCK_ERROR = 0.0006  # of a consumer camera
# A missed or extra beat becomes a real risk as timing noise grows to this share of an interval.
_SLIP_FROM, _SLIP_RATE = 0.04, 0.3
# It is one too at every doubtful run, and at every beat that barely stands out from the noise.
_SLIP_PER_DOUBT, _SLIP_PER_FAINT, _FAINT_SNR = 0.25, 0.06, 4.0
# A sudden long interval that was kept may yet hide a small beat.
_ABRUPT_STEP, _UNMISTAKABLE_SNR = 0.35, 150.0
_MEMORY_S = 10.0
# One draw in this many takes doubtful runs of up to so many intervals as true.
_DOUBT_EVERY, _BRIEF_BEATS = 7, 6
_SINUS_REACH, _NOISE_SDS = 0.45, 3.0


def has_timing_noise(series: IBISeries) -> bool:
    """Whether the kept intervals state their own noise, and are enough to use it."""
    known = np.isfinite(series.raw_ibi_ms + series.raw_beat_sd_ms)[series.kept]
    return len(known) >= MIN_INTERVALS and bool(known.all())


def plausible_series(series: IBISeries) -> Iterator[NormalIntervals]:
    """`DRAWS` series that the heart may have had. In some, the doubtful intervals were true."""
    normal, doubtful = NormalIntervals.of(series), _doubtful(series)
    whole = NormalIntervals.of(replace(series, reason=np.where(doubtful, "", series.reason)))
    known = series.kept[series.kept | doubtful]
    level_ms = np.interp(series.t_s[doubtful], normal.t_s, moving_median(normal.nn_ms, 5))
    # Only what stands above the noise counts, and no more of it than a sinus rhythm can do.
    off_ms, noise_ms = series.ibi_ms[doubtful] - level_ms, series.sd_ms[doubtful]
    off_ms = np.sign(off_ms) * np.sqrt(
        (off_ms**2 - (_NOISE_SDS * np.nan_to_num(noise_ms)) ** 2).clip(0)
    )
    off_ms = off_ms.clip(-_SINUS_REACH * level_ms, _SINUS_REACH * level_ms)
    rng = np.random.default_rng(0)
    for index, row_ms in enumerate(_kept_draws(series, len(runs(doubtful)))):
        if doubtful.any() and index % _DOUBT_EVERY == 0:
            nn_ms = np.empty(len(known))
            nn_ms[known], nn_ms[~known] = row_ms, level_ms + off_ms * rng.uniform(0.5, 1)
            yield whole.with_values(nn_ms)
        else:
            yield normal.with_values(row_ms.astype(float))


def _doubtful(series: IBISeries) -> Array:
    """Brief runs that were left out for want of evidence. They are often the most extreme ones."""
    doubtful = np.isin(series.reason, [DOUBTFUL, WEAK, FAR_FROM_MEDIAN])
    for run in runs(doubtful):
        doubtful[run] = run.stop - run.start <= _BRIEF_BEATS
    return doubtful


def _kept_draws(series: IBISeries, doubts: float) -> Array:
    """(DRAWS, kept intervals) in ms."""
    normal, kept = NormalIntervals.of(series), series.kept
    raw_ms, sd_ms = series.raw_ibi_ms[kept], series.raw_beat_sd_ms[kept]
    draws_ms = np.empty((DRAWS, len(raw_ms)), np.float32)
    # Draws come ordered by their model's variability, so an error common to all chunks stays.
    for rows in np.array_split(np.arange(len(raw_ms)), math.ceil(len(raw_ms) / _CHUNK)):
        posterior = infer(normal.t_s[rows], raw_ms[rows], sd_ms[rows], normal.follows[rows])
        draws_ms[:, rows] = posterior.draws_ms
    rng = np.random.default_rng(0)
    faint = np.nansum(np.exp(-series.beat_snr[kept] / _FAINT_SNR))
    abrupt = np.r_[False, abs(np.diff(np.log(normal.nn_ms))) > _ABRUPT_STEP]
    doubts += np.nansum(np.exp(-series.beat_snr[kept][abrupt] / _UNMISTAKABLE_SNR))
    slips = _SLIP_PER_DOUBT * doubts + _SLIP_PER_FAINT * faint
    shape_ms = float(
        np.interp(np.median(np.nan_to_num(series.beat_snr[kept])), _SHAPE_AT_SNR, _SHAPE_ERROR_MS)
    )
    level_sd_ms, spread_sd = _unseen_error(normal, sd_ms, slips, shape_ms)
    varied = np.interp(np.diff(normal.nn_ms).std() / normal.nn_ms.mean(), _VARIED_SHARE, (0, 1))
    spread_sd = math.hypot(spread_sd, _CORNER_ERROR * varied * faint / len(raw_ms))
    mean_ms = draws_ms.mean(axis=1, keepdims=True)
    draws_ms -= mean_ms
    draws_ms *= np.exp(spread_sd * _even_normal(rng))
    draws_ms += mean_ms + level_sd_ms * _even_normal(rng)
    return draws_ms


def _even_normal(rng: np.random.Generator) -> Array:
    """A column of standard normal values with no bias of their own."""
    half = rng.standard_normal(DRAWS // 2)
    return (rng.permutation(np.r_[half, -half]) / np.sqrt(np.mean(half**2)))[:, None]


def _unseen_error(
    normal: NormalIntervals, beat_sd_ms: Array, slips: float, shape_ms: float
) -> tuple[float, float]:
    """The standard error of the mean in ms, and of the spread as a share, beyond the model."""
    mean_ms, span_s = float(normal.nn_ms.mean()), normal.span_s
    holes_s = (np.diff(normal.t_s) - normal.nn_ms[1:] / 1000)[~normal.follows[1:]].clip(0)
    holes_s = np.r_[holes_s, mean_ms / 1000, mean_ms / 1000]  # a beat may be lost at either end
    unseen = float(np.sqrt(np.sum(holes_s * np.minimum(holes_s, 3 * _MEMORY_S)))) / span_s
    slips += _SLIP_RATE * np.sum((beat_sd_ms / mean_ms - _SLIP_FROM).clip(0, 0.1))
    level_sd_ms = math.hypot(
        unseen * normal.nn_ms.std(), mean_ms * slips**0.5 / len(beat_sd_ms), mean_ms * _CLOCK_ERROR
    )
    noise_ms2 = 6 * np.mean(beat_sd_ms**2)
    noise_share = noise_ms2 / (noise_ms2 + np.mean(np.diff(normal.nn_ms) ** 2) + 1e-12)
    rmssd_ms = np.sqrt(np.mean(np.diff(normal.nn_ms) ** 2)) + 1e-9
    shape_sd = math.hypot(_MODEL_ERROR, min(_MAX_SHAPE_SHARE, shape_ms / rmssd_ms))
    return level_sd_ms, math.hypot(shape_sd, _SPECTRUM_ERROR * noise_share, 0.6 * unseen)
