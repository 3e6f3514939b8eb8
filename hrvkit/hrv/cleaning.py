"""Reject artefacts and ectopic beats. No interval is ever changed, added or removed."""

import numpy as np

from hrvkit.arrays import Array, moving_median, runs
from hrvkit.beats.series import IBISeries
from hrvkit.beats.timing import AFTER_PREMATURE, PREMATURE
from hrvkit.beats.windows import FAR_FROM_MEDIAN, near_median
from hrvkit.hrv.lipponen import classify
from hrvkit.settings import CLEANERS, Settings, check_choice

OUT_OF_RANGE, MISSED, MISPLACED = "out of range", "missed beat", "misplaced beat"
_SIDE, _WIDE = 15, 91
SHORT_SHARE, SHORT_STEPS, SHORT_SURE = 0.1, 3.75, 0.25
LONG_RATIO = 1.65
_IRREGULAR_WINDOW, _IRREGULAR_STEP, _IRREGULAR_SHARE = 64, 0.1, 0.2


def clean(series: IBISeries, method: str, settings: Settings) -> IBISeries:
    """The series with further intervals rejected. Earlier verdicts stand."""
    check_choice("cleaning", method, CLEANERS)
    if method == "none":
        return series
    series = within_limits(series, settings)
    rows = np.flatnonzero(series.kept)
    if len(rows) < 5:
        return series
    ibi_ms = series.ibi_ms[rows]
    follows = series.adjacent[rows] & (np.diff(rows, prepend=-2) == 1)
    if method == "median20":
        near = near_median(ibi_ms, moving_median(ibi_ms, 11), settings)
        found = np.where(near, "", FAR_FROM_MEDIAN)
    else:
        found = classify(ibi_ms) if method == "lipponen" else _auto(ibi_ms, follows)
    reasons = np.full(len(series), "", object)
    reasons[rows] = found
    for reason in sorted(set(found.tolist()) - {""}):
        series = series.rejecting(reasons == reason, reason)
    return series


def within_limits(series: IBISeries, settings: Settings) -> IBISeries:
    """Reject what no heart of this kind could do."""
    outside = (series.ibi_ms < settings.min_ibi_ms) | (series.ibi_ms > settings.max_ibi_ms)
    return series.rejecting(outside, OUT_OF_RANGE)


def _auto(ibi_ms: Array, follows: Array) -> Array:
    """Ectopic beats come early, whereas a healthy heart slows abruptly and speeds up gradually.

    So short intervals are judged against the heart's own variability, and long ones only by
    whether a beat could be missing. A change of rate that lasts is left alone.
    """
    padded = np.pad(ibi_ms, _SIDE, mode="reflect")
    sides = np.median(np.lib.stride_tricks.sliding_window_view(padded, _SIDE), axis=1)
    before_ms, after_ms = sides[: len(ibi_ms)], sides[_SIDE + 1 :]
    low_ms, high_ms = np.minimum(before_ms, after_ms), np.maximum(before_ms, after_ms)
    step_ms = moving_median(abs(np.diff(ibi_ms, prepend=ibi_ms[1])), _WIDE)
    margin_ms = np.clip(SHORT_STEPS * step_ms, SHORT_SHARE * low_ms, SHORT_SURE * low_ms)

    previous_ms, next_ms = padded[_SIDE - 1 : -_SIDE - 1], padded[_SIDE + 1 : -_SIDE + 1]
    short = ibi_ms < low_ms - margin_ms
    sudden = np.maximum(previous_ms, next_ms) - ibi_ms > margin_ms
    for run in runs(short):
        short[run] = sudden[run].any()
    reasons = np.full(len(ibi_ms), "", object)
    precedes_short = np.r_[short[1:] & follows[1:], False]
    reasons[precedes_short & (ibi_ms > high_ms + margin_ms)] = MISPLACED
    reasons[np.r_[False, short[:-1]] & follows] = AFTER_PREMATURE
    reasons[short] = PREMATURE
    reasons[ibi_ms > LONG_RATIO * high_ms] = MISSED
    return reasons


def is_irregular(series: IBISeries) -> bool:
    """Whether, for much of the time, each interval says little of the next."""
    ibi_ms = series.ibi_ms[: len(series) // _IRREGULAR_WINDOW * _IRREGULAR_WINDOW]
    windows = ibi_ms.reshape(-1, _IRREGULAR_WINDOW) if len(ibi_ms) else series.ibi_ms[None]
    if windows.shape[1] < 20:
        return False
    step = np.median(abs(np.diff(windows)), axis=1) / np.median(windows, axis=1)
    centred = windows - windows.mean(axis=1, keepdims=True)
    memory = (centred[:, 1:] * centred[:, :-1]).sum(axis=1) / ((centred**2).sum(axis=1) + 1e-9)
    return bool(np.mean((step > _IRREGULAR_STEP) & (memory < 0.3)) >= _IRREGULAR_SHARE)
