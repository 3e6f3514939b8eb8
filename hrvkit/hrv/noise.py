"""Take timing noise out of any metric, by computing it on series that the heart may have had."""

import math
from collections.abc import Iterator

import numpy as np

from hrvkit.arrays import Array, moving_median, normal_quantiles, runs
from hrvkit.beats.irregular import restoring
from hrvkit.beats.recording_fit import CHUNK_INTERVALS
from hrvkit.beats.rhythm_model import DRAWS, FEW_DRAWS, MIN_INTERVALS, MeasuredIntervals, infer
from hrvkit.cores import shared_map
from hrvkit.hrv.allowances import level_error_ms, spread_error
from hrvkit.hrv.normal import NormalIntervals
from hrvkit.model.reasons import DOUBTFUL, FAR_FROM_MEDIAN, WEAK
from hrvkit.model.series import IBISeries

_CLEAR_CHUNK = 100  # intervals at once; small noise needs less of the rhythm around it
SLOW_EVERY = 4  # costly metrics are computed on every fourth draw
# One draw in this many takes doubtful runs of up to so many intervals as true.
_DOUBT_EVERY, _BRIEF_BEATS = 7, 6
_SINUS_REACH, _NOISE_SDS = 0.45, 3.0
_NOISE_BEATS = 9  # the usual noise around a beat is the median of so many


def has_timing_noise(series: IBISeries) -> bool:
    """Whether the kept intervals state their own noise, and are enough to use it."""
    known = np.isfinite(series.raw_ibi_ms + series.raw_beat_sd_ms)[series.kept]
    return len(known) >= MIN_INTERVALS and bool(known.all())


def is_clear(series: IBISeries) -> bool:
    """Whether it is so long and its noise so small that a few draws show the metrics' spread."""
    given = MeasuredIntervals.of(series)
    return len(given.t_s) >= 2 * _CLEAR_CHUNK and given.has_small_noise


def plausible_series(series: IBISeries) -> tuple[Iterator[NormalIntervals], float]:
    """Series that the heart may have had, and how far their quick part rests on the data."""
    doubtful = _doubtful(series)
    draws_ms, data_share = _kept_draws(series, len(runs(doubtful)))
    return _with_doubtful(series, doubtful, draws_ms), data_share


def _with_doubtful(
    series: IBISeries, doubtful: Array, draws_ms: Array
) -> Iterator[NormalIntervals]:
    """In some of the series, the doubtful intervals were true."""
    normal = NormalIntervals.of(series)
    whole = NormalIntervals.of(restoring(series, doubtful))
    known = series.kept[series.kept | doubtful]
    level_ms = np.interp(series.t_s[doubtful], normal.t_s, moving_median(normal.nn_ms, 5))
    off_ms = _above_noise(series.ibi_ms[doubtful] - level_ms, series.sd_ms[doubtful], level_ms)
    # A kept beat that lies far from the rhythm was taken for noise, and is as doubtful.
    noise_ms = np.sqrt(2) * moving_median(series.raw_beat_sd_ms[series.kept], _NOISE_BEATS)
    stray_ms = _above_noise(series.raw_ibi_ms[series.kept] - normal.nn_ms, noise_ms, normal.nn_ms)
    rng = np.random.default_rng(0)
    for index, row_ms in enumerate(draws_ms):
        if index % _DOUBT_EVERY == 0:
            nn_ms, share = np.empty(len(known)), rng.uniform(0.5, 1)
            nn_ms[known], nn_ms[~known] = row_ms + share * stray_ms, level_ms + share * off_ms
            yield whole.with_values(nn_ms)
        else:
            yield normal.with_values(row_ms.astype(float))


def _above_noise(off_ms: Array, noise_ms: Array, level_ms: Array) -> Array:
    """Only what stands above the noise counts, and no more of it than a sinus rhythm can do."""
    size_ms = np.sqrt((off_ms**2 - (_NOISE_SDS * np.nan_to_num(noise_ms)) ** 2).clip(0))
    return np.sign(off_ms) * np.minimum(size_ms, _SINUS_REACH * level_ms)


def interval(drawn: list[float], few: bool) -> tuple[float, float, float]:
    """The low end, the middle and the high end of a metric's 95% interval.

    `few` draws do not reach the ends themselves, so each side is taken as half a normal curve.
    """
    if not few:
        low, middle, high = np.percentile(drawn, [2.5, 50, 97.5]).tolist()
        return low, middle, high
    values, half = sorted(map(float, drawn)), len(drawn) // 2
    middle, student = (values[half] + values[~half]) / 2, 1.96 + 2.5 / (len(values) - 1)
    below, above = (
        student * math.dist(side, [middle] * half) / math.sqrt(half)
        for side in (values[:half], values[-half:])
    )
    return max(middle - below, 0.0 if values[0] >= 0 else -math.inf), middle, middle + above


def _doubtful(series: IBISeries) -> Array:
    """Brief runs that were left out for want of evidence. They are often the most extreme ones."""
    doubtful = np.isin(series.reason, [DOUBTFUL, WEAK, FAR_FROM_MEDIAN])
    for run in runs(doubtful):
        doubtful[run] = run.stop - run.start <= _BRIEF_BEATS
    return doubtful


def _kept_draws(series: IBISeries, doubtful_runs: int) -> tuple[Array, float]:
    """(draws, kept intervals) in ms, and the mean `Posterior.data_share`."""
    clear = is_clear(series)

    def draws_of(given: MeasuredIntervals) -> tuple[Array, float]:
        found = infer(given, FEW_DRAWS if clear else DRAWS, quickly=clear)
        return found.draws_ms.astype(np.float32), found.data_share

    chunks = MeasuredIntervals.of(series).chunks(_CLEAR_CHUNK if clear else CHUNK_INTERVALS)
    parts, data_shares = zip(*shared_map(draws_of, chunks), strict=True)
    # Draws come ordered by their model's variability, so an error common to all chunks stays.
    draws_ms = np.hstack(parts)
    rng, normal_values = np.random.default_rng(0), _spaced_normal if clear else _even_normal
    mean_ms = draws_ms.mean(axis=1, keepdims=True)
    draws_ms -= mean_ms
    draws_ms *= np.exp(spread_error(series) * normal_values(rng))
    draws_ms += mean_ms + level_error_ms(series, doubtful_runs) * normal_values(rng)
    return draws_ms, float(np.mean(data_shares))


def _even_normal(rng: np.random.Generator) -> Array:
    """A column of standard normal values with no bias of their own."""
    half = rng.standard_normal(DRAWS // 2)
    return (rng.permutation(np.r_[half, -half]) / np.sqrt(np.mean(half**2)))[:, None]


def _spaced_normal(rng: np.random.Generator) -> Array:
    """A column of `FEW_DRAWS` such values, even among those for the costly metrics."""
    values = normal_quantiles(FEW_DRAWS // SLOW_EVERY)
    return np.column_stack([rng.permutation(values) for _ in range(SLOW_EVERY)]).reshape(-1, 1)
