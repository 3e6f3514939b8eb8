"""Split a trace at its gaps and put each part on an even clock."""

import numpy as np

from hrvkit.arrays import Array, runs
from hrvkit.video.trace import ColorTrace

_FROZEN_S = 1.5


def fresh_frames(trace: ColorTrace, max_gap_s: float) -> Array:
    """Which frames hold a measurement of their own.

    A briefly repeated frame is a dropped one in disguise, and a long freeze is a gap. Repeats
    between those two lengths stay: a coarse trace really can hold one value for half a beat.
    """
    same = np.r_[False, np.ones(max(0, len(trace.t_s) - 1), bool)][: len(trace.t_s)]
    for region in np.flatnonzero(trace.is_skin):
        now, before = trace.rgb[1:, region], trace.rgb[:-1, region]
        same[1:] &= ((now == before) | np.isnan(now)).all(axis=1)
    fresh = trace.seen.copy()
    for run in runs(same & fresh):
        held_s = trace.t_s[min(run.stop, len(same) - 1)] - trace.t_s[run.start - 1]
        if held_s <= max_gap_s or held_s > _FROZEN_S:
            fresh[run] = False
    return fresh


def stretches(trace: ColorTrace, max_gap_s: float) -> list[Array]:
    """The frame numbers of each unbroken stretch."""
    rows = np.flatnonzero(fresh_frames(trace, max_gap_s))
    parts = np.split(rows, np.flatnonzero(np.diff(trace.t_s[rows]) > max_gap_s) + 1)
    return [part for part in parts if len(part) > 3]


def even_clock(start_s: float, end_s: float, rate_hz: float) -> Array:
    """Times at `rate_hz` from `start_s` to, at most, `end_s`."""
    return start_s + np.arange(int((end_s - start_s) * rate_hz + 0.05) + 1) / rate_hz


def region_rgb(trace: ColorTrace, name: str | None) -> Array:
    """(frames, 3) for the named region or, if the trace has none such, for all its skin."""
    found = _mean_rgb(
        trace, np.array(trace.regions) == name if name in trace.regions else trace.is_skin
    )
    return np.zeros((len(trace.t_s), 3)) if found is None else found


def background_rgb(trace: ColorTrace) -> Array | None:
    """(frames, 3) of the background, if any was measured."""
    return _mean_rgb(trace, ~trace.is_skin)


def _mean_rgb(trace: ColorTrace, chosen: Array) -> Array | None:
    total, count = np.zeros((len(trace.t_s), 3)), 0
    for region in np.flatnonzero(chosen):
        rgb = trace.rgb[:, region].astype(float)
        if np.isfinite(rgb[trace.seen]).all(axis=1).any():
            total, count = total + bridge(trace.t_s, rgb), count + 1
    return total / count if count else None


def bridge(t_s: Array, values: Array) -> Array:
    """Fill the NaNs of each column by straight lines; a column without any value becomes zero."""
    missing = np.isnan(values)
    for column in np.flatnonzero(missing.any(axis=0)):
        known = ~missing[:, column]
        values[:, column] = np.interp(t_s, t_s[known], values[known, column]) if known.any() else 0
    return values
