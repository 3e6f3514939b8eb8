"""Recover a sensor's even clock from stamps that say when each frame arrived.

A sensor exposes on an even grid of times. Its frames wait in a short queue until the capture loop
reads and stamps them, so a stamp is never early, and may be late for a second on end. While the
queue is full, new frames are lost.
"""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from hrvkit.arrays import Array, moving_mean, robust_sd, runs
from hrvkit.model.trace import TIME_DECIMALS, ColorTrace

# Each piece gets its own grid, since the host's clock drifts. It also sees its neighbours' margins.
_PIECE_FRAMES, _MARGIN_FRAMES, _LEAST_FRAMES = 1800, 150, 60
_PAUSE_S = 1.5  # after a longer one the sensor may have been started again
# Containers round to a millisecond, and less than this moves no beat measurably.
_LEAST_JITTER_S = 0.002
_CATCH_UP_SHARE = 0.02  # of the steps between stamps
_RATE_RANGE = (0.99, 1.5)  # the sensor's rate, over that at which frames arrive
_BINS = 16  # to a frame, for the spectrum of the stamps
# The grid's line in that spectrum, over the median of what lies within so many cycles of it.
_CLEAR_GRID, _BESIDE_CYCLES = 5.0, 20
# A stamp this far before the grid's mean phase is likely on time, and this far it may be.
_EARLY_PERIODS, _EARLIEST_PERIODS = 0.35, 0.65
_MAX_QUEUE_FRAMES, _QUEUE_QUANTILE = 12, 0.998
_IDLE_FRAMES = 6  # so many on time in a row show that the queue is empty
_LINE_RATIO = 1.2  # a straight line may leave this much more scatter than stairs do
# Where this share is lost for so long, or most frames are this late, the sensor changed its rate.
_MAX_LOST_SHARE, _RATE_FRAMES, _MAX_LATE_S = 0.15, 240, 0.15
# A frame's standard error, as a share of the time between its earliest and latest exposure.
_DOUBT_SHARE = 0.3
# How sure, in standard errors, the colours must be that a stamp tells when its frame was taken.
_TRUE_STAMPS_ERRORS, _TRUE_STAMPS_SHARE = 4.0, 0.3


def on_sensor_clock(trace: ColorTrace) -> tuple[ColorTrace, float]:
    """The trace with its frames at the times of exposure, and how far they moved, in ms rms."""
    stamps_s = trace.t_s
    t_s, sd_s = stamps_s.copy(), np.zeros(len(stamps_s))
    edges = np.r_[0, np.flatnonzero(np.diff(t_s) > _PAUSE_S) + 1, len(t_s)]
    for first, stop in pairwise(edges):
        if stop - first < _LEAST_FRAMES:
            continue
        for rows in np.array_split(np.arange(first, stop), -((first - stop) // _PIECE_FRAMES)):
            start = max(first, rows[0] - _MARGIN_FRAMES)
            if found := _exposures(stamps_s[start : min(stop, rows[-1] + _MARGIN_FRAMES)]):
                t_s[rows], sd_s[rows] = (values[rows - start] for values in found)
    if np.array_equal(t_s, stamps_s) or _colours_follow_stamps(trace, t_s):
        return trace, 0.0
    # Pieces are placed by themselves, and must not overlap where they meet.
    least_s = 0.25 / trace.fps * np.arange(len(t_s))
    t_s = np.maximum.accumulate(t_s.clip(stamps_s[0], stamps_s[-1]) - least_s) + least_s
    moved_ms = 1000 * float(np.sqrt(np.mean((t_s - stamps_s) ** 2)))
    return replace(trace, t_s=t_s.round(TIME_DECIMALS), time_sd_s=sd_s), moved_ms


def _exposures(stamps_s: Array) -> tuple[Array, Array] | None:
    """The times of exposure and their standard errors, unless the stamps show no even sensor."""
    count = np.arange(len(stamps_s))
    period_s, zero_s, clarity = _grid(stamps_s)
    if np.quantile(np.diff(stamps_s), _CATCH_UP_SHARE) > period_s - _LEAST_JITTER_S:
        return None  # a loop that falls behind also catches up
    periods = (stamps_s - zero_s) / period_s
    if clarity < _CLEAR_GRID or not _returns_to_grid(periods):
        return _without_scatter(stamps_s) if _is_scattered(stamps_s) else None
    lost, most_lost = _lost_frames(periods - count)
    t_s, sd_s = zero_s + period_s * (count + lost), _DOUBT_SHARE * period_s * (most_lost - lost)
    if np.median(stamps_s - t_s) > _MAX_LATE_S:
        return None
    losses = np.diff(lost, prepend=lost[0]) > 0
    is_slowed = moving_mean(1.0 * losses, _RATE_FRAMES) > _MAX_LOST_SHARE
    return np.where(is_slowed, stamps_s, t_s), sd_s * ~is_slowed


def _grid(stamps_s: Array) -> tuple[float, float, float]:
    """The period and one time of the grid that the stamps cluster on, and how clearly they do."""
    steps_s, since_s = np.diff(stamps_s), stamps_s - stamps_s[0]
    arrival_hz = 1 / np.minimum(steps_s, 4 * np.quantile(steps_s, 0.9)).mean()
    counts = np.bincount(np.rint(since_s * _BINS * arrival_hz).astype(int))
    size = 1 << (2 * len(counts)).bit_length()
    hz, sizes = np.fft.rfftfreq(size, 1 / (_BINS * arrival_hz)), abs(np.fft.rfft(counts, size))
    possible = (hz > _RATE_RANGE[0] * arrival_hz) & (hz < _RATE_RANGE[1] * arrival_hz)
    peak_hz = hz[np.argmax(sizes * possible)]
    near_hz = peak_hz + hz[1] * np.linspace(-0.6, 0.6, 25)
    sums = np.exp(2j * np.pi * near_hz[:, None] * since_s).sum(axis=1)
    best = abs(sums).argmax()
    zero_s = stamps_s[0] + np.angle(sums[best]) / (2 * np.pi * near_hz[best])
    usual = np.median(sizes[abs(hz - peak_hz) < _BESIDE_CYCLES / since_s[-1]])
    return 1 / near_hz[best], zero_s, abs(sums[best]) / (usual + 1e-9)


def _without_scatter(stamps_s: Array) -> tuple[Array, Array] | None:
    """Where scatter hides the grid: an even pace that now and then falls behind, or never does."""
    from scipy.optimize import isotonic_regression

    count, lag = np.arange(len(stamps_s)), _LEAST_FRAMES // 3
    even_s = count * np.quantile(stamps_s[lag:] - stamps_s[:-lag], 0.3) / lag
    fit = isotonic_regression(stamps_s - even_s)
    stairs_s, line_s = even_s + fit.x, np.polyval(np.polyfit(count, stamps_s, 1), count)
    scatter_s = np.std(stamps_s - stairs_s) + 1e-9
    if scatter_s > 2 * np.std(np.diff(stamps_s)):  # the pace itself changes
        return None
    if np.std(stamps_s - line_s) < _LINE_RATIO * scatter_s:
        return line_s, 0 * line_s
    frames = np.diff(fit.blocks)
    return stairs_s, np.repeat(scatter_s / np.sqrt(frames), frames)


def _is_scattered(stamps_s: Array) -> bool:
    """Whether each frame is late by chance, which cancels over time. An uneven pace adds up."""

    def scatter_s(lag: int) -> float:
        steps_s = stamps_s[lag:] - stamps_s[:-lag]
        return robust_sd(steps_s - np.median(steps_s))

    return _LEAST_JITTER_S < scatter_s(1) > scatter_s(16) / 3


def _returns_to_grid(periods: Array) -> bool:
    """Whether stamps a second apart agree in phase about as often as neighbours do."""
    near, far = (
        np.quantile(abs((periods[lag:] - periods[:-lag] + 0.5) % 1 - 0.5), 0.25) for lag in (1, 30)
    )
    return bool(far < 1.5 * near + 0.02)


def _lost_frames(periods_behind: Array) -> tuple[Array, Array]:
    """How many were lost before each frame: as a queue would lose them, and at the most.

    `periods_behind` is how far each stamp trails a sensor that loses nothing.
    """
    # What is caught up later was not lost.
    most = np.floor(np.minimum.accumulate(periods_behind[::-1])[::-1] + _EARLIEST_PERIODS)
    behind = np.floor(periods_behind + _EARLY_PERIODS)
    known = np.arange(len(behind)) == 0
    for run in runs((behind[1:] == most[1:]) & (behind[:-1] == most[1:])):
        known[run.start : run.stop + 1] |= run.stop + 1 - run.start >= _IDLE_FRAMES
    # A frame is exposed only once a place in the queue is free. The shortest queue that could
    # have held the backlogs is taken.
    for depth in range(1, _MAX_QUEUE_FRAMES + 1):
        least = np.r_[np.full(depth, -np.inf), behind[:-depth] - depth]
        if np.mean(least <= most) >= _QUEUE_QUANTILE:
            break
    return np.maximum.accumulate(np.where(known, most, np.minimum(least, most))), most


def _colours_follow_stamps(trace: ColorTrace, even_s: Array) -> bool:
    """Whether frames really were taken unevenly: a late one then shows a later colour."""
    colour = np.nanmean(trace.rgb[trace.seen][:, trace.is_skin], axis=(1, 2), dtype=float)
    if len(colour) < _LEAST_FRAMES:
        return False
    even_s, late_s = even_s[trace.seen], (trace.t_s - even_s)[trace.seen]
    slope = np.gradient(moving_mean(colour, 3)) / np.median(np.diff(even_s))
    expected, found = np.diff(slope * late_s, 2), np.diff(colour, 2)
    trust = 1 / (moving_mean(found**2, 2 * trace.fps) + 1e-30)
    energy = trust @ expected**2 + 1e-30
    share = trust @ (expected * found) / energy
    return bool(share > max(_TRUE_STAMPS_SHARE, _TRUE_STAMPS_ERRORS / np.sqrt(energy)))
