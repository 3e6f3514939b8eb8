"""Fit the rhythm model to a whole recording: one size of noise, and intervals to match."""

from dataclasses import replace
from functools import partial

import numpy as np

from hrvkit.arrays import Array
from hrvkit.beats.rhythm_model import MIN_INTERVALS, MeasuredIntervals, infer
from hrvkit.cores import shared_map
from hrvkit.model.series import IBISeries

CHUNK_INTERVALS = 260


def fitted_to_recording(series: IBISeries) -> IBISeries:
    """With `raw_beat_sd_ms` corrected by one factor, so that all segments share the correction.

    A series whose noise is small beside its rhythm is left as it is.
    """
    given = MeasuredIntervals.of(series)
    if len(given.t_s) < MIN_INTERVALS or given.has_small_noise:
        return series
    found = shared_map(partial(infer, fit_noise=True), given.chunks(CHUNK_INTERVALS))
    start_ms, end_ms, sd_ms = (
        np.concatenate([getattr(part, name) for part in found])
        for name in ("start_error_ms", "end_error_ms", "sd_ms")
    )
    factor = np.exp(np.mean([part.log_noise for part in found]) / 2)
    errors_ms = series.sd_ms.copy()
    errors_ms[series.kept] = sd_ms.round(3)
    series = _with_intervals(series, given.raw_ms - end_ms + start_ms, given.follows)
    return replace(
        series, sd_ms=errors_ms, raw_beat_sd_ms=(factor * series.raw_beat_sd_ms).round(3)
    )


def _with_intervals(series: IBISeries, kept_ms: Array, follows: Array) -> IBISeries:
    """Move the beats of each run of kept intervals to match, about the run's own mean time."""
    kept, run = series.kept, np.cumsum(~follows) - 1
    change_ms = kept_ms - series.ibi_ms[kept]
    total_ms = np.cumsum(change_ms)
    total_ms -= (np.bincount(run, total_ms) / np.bincount(run))[run]
    start_ms, end_ms = np.zeros((2, len(series)))
    start_ms[kept], end_ms[kept] = total_ms - change_ms, total_ms
    # A rejected interval shares its beats with its neighbours.
    joined = series.adjacent[1:]
    start_ms[1:] += np.where(joined & ~kept[1:], end_ms[:-1], 0)
    end_ms[:-1] += np.where(joined & ~kept[:-1] & kept[1:], start_ms[1:], 0)
    ibi_ms, t_s = series.ibi_ms + end_ms - start_ms, series.t_s + end_ms / 1000
    if (ibi_ms <= 0).any() or (np.diff(t_s) < 1e-3).any():  # the fit of mere noise
        return series
    return replace(series, t_s=t_s.round(6), ibi_ms=ibi_ms.round(3))
