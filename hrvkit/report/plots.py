"""The report's plots. Each draws on `ax`, or on a new figure, and returns the axes.

Those that need only intervals take a `Result` or an `IBISeries`.
"""

import numpy as np
from matplotlib.axes import Axes

from hrvkit.beats.irregular import not_sinus
from hrvkit.hrv.frequency_domain import band, bands_hz
from hrvkit.hrv.geometric import BIN_MS
from hrvkit.hrv.normal import NormalIntervals
from hrvkit.hrv.spectrum import estimate_spectrum
from hrvkit.hrv.tachogram import detrended
from hrvkit.model.result import Result
from hrvkit.model.series import IBISeries
from hrvkit.report.drawing import (
    BLUE,
    GREY,
    RED,
    broken,
    legend,
    new_axes,
    nothing,
    time_axis,
)
from hrvkit.settings import Settings, settings_among

__all__ = [
    "breathing",
    "heart_rate",
    "histogram",
    "poincare",
    "pulse",
    "quality",
    "spectrum",
    "tachogram",
]

_BAND_COLOURS = {"vlf": "#b9c2cc", "lf": "#e8a33d", "hf": "#3f93c9"}
_FEW = 400  # up to this many points are drawn one by one
_PULSE_S = 15.0


def pulse(
    result: Result,
    ax: Axes | None = None,
    *,
    start_s: float | None = None,
    end_s: float | None = None,
) -> Axes:
    """The pulse with its beats; by default 15 s from the middle."""
    ax = new_axes(ax)
    if result.pulse is None or not len(result.pulse.t_s):
        return nothing(ax, "No pulse signal")
    if start_s is None:
        start_s = max(result.pulse.t_s[0], float(np.median(result.pulse.t_s)) - _PULSE_S / 2)
    shown = result.pulse.between(start_s, start_s + _PULSE_S if end_s is None else end_s)
    if not len(shown.t_s):
        return nothing(ax, "No pulse signal in this span")
    ax.plot(*broken(shown.t_s, shown.values, np.diff(shown.t_s) > 0.3), color=BLUE, lw=1.1)
    series = result.ibi
    inside = (series.t_s >= shown.t_s[0]) & (series.t_s <= shown.t_s[-1])
    for rows, style, colour, label in [
        (inside & series.kept, "o", "#1c2530", "beat"),
        (inside & ~series.kept, "x", RED, "ends a rejected interval"),
    ]:
        if rows.any() and result.quality["status"] != "refused":
            heights = np.interp(series.t_s[rows], shown.t_s, shown.values)
            ax.plot(series.t_s[rows], heights, style, color=colour, ms=4, label=label)
    ax.set(xlabel="Time (s)", ylabel="Pulse (a.u.)", xlim=(shown.t_s[0], shown.t_s[-1] + 1e-3))
    return legend(ax)


def tachogram(source: Result | IBISeries, ax: Axes | None = None) -> Axes:
    """Every interval over time, with rejected ones and gaps marked."""
    ax, series = new_axes(ax), _series(source)
    if not series.kept.any():
        return _irregular_tachogram(source, ax)
    unit_s, kept, few = time_axis(ax, source), series.kept, len(series) <= _FEW
    normal = NormalIntervals.of(series)
    t, nn_ms = broken(normal.t_s / unit_s, normal.nn_ms, ~normal.follows[1:])
    ax.plot(t, nn_ms, ".-" if few else "-", color=BLUE, lw=1 if few else 0.4, ms=3, label="kept")
    if few and np.isfinite(series.sd_ms[kept]).all():
        reach_ms = 1.96 * broken(normal.t_s, series.sd_ms[kept], ~normal.follows[1:])[1]
        ax.fill_between(
            t, nn_ms - reach_ms, nn_ms + reach_ms, color=BLUE, alpha=0.2, lw=0, label="95%"
        )
    if not kept.all():
        # A wild artefact is drawn at the edge, or it would flatten everything else.
        shown_ms = series.ibi_ms[~kept].clip(0.5 * normal.nn_ms.min(), 1.4 * normal.nn_ms.max())
        size = 5 if few else 2
        ax.plot(
            series.t_s[~kept] / unit_s,
            shown_ms,
            "x",
            color=RED,
            ms=size,
            mew=size / 5,
            label="rejected",
        )
    after = np.flatnonzero(~series.adjacent)[1:]
    lost_s = series.t_s[after] - series.ibi_ms[after] / 1000 - series.t_s[after - 1]
    if (lost_s > 0).any():
        spans = np.c_[series.t_s[after - 1], lost_s.clip(0)] / unit_s
        transform = ax.get_xaxis_transform()
        ax.broken_barh(
            spans.tolist(), (0, 1), color=GREY, alpha=0.3, lw=0, transform=transform, label="gap"
        )
    ax.set_ylabel("Interval (ms)")
    return legend(ax)


def _irregular_tachogram(source: Result | IBISeries, ax: Axes) -> Axes:
    """With nothing kept, the beats of an irregular rhythm are still worth seeing."""
    beats = _series(source)[not_sinus(_series(source))]
    if not len(beats):
        return nothing(ax, "No kept intervals")
    t = beats.t_s / time_axis(ax, source)
    ax.plot(t, beats.ibi_ms, "x", color=RED, ms=4, mew=0.8, label="irregular")
    ax.set_ylabel("Interval (ms)")
    return legend(ax)


def breathing(result: Result, ax: Axes | None = None) -> Axes:
    """The breathing wave of a video, grey where it is not clear."""
    ax, wave = new_axes(ax), result.breathing
    if wave is None or len(wave.t_s) < 2:
        return nothing(ax, "No chest was in view")
    t, is_gap = wave.t_s / time_axis(ax, result), np.diff(wave.t_s) > 1
    width = 1.1 if len(t) <= 5 * _FEW else 0.4
    if not wave.is_clear.all():
        ax.plot(*broken(t, wave.rise_pct, is_gap), color=GREY, lw=width, label="unclear")
    clear_pct = np.where(wave.is_clear, wave.rise_pct, np.nan)
    ax.plot(*broken(t, clear_pct, is_gap), color=BLUE, lw=width)
    ax.set_ylabel("Rise (% of eye\ndistance)")
    return legend(ax)


def heart_rate(result: Result, ax: Axes | None = None) -> Axes:
    """The reading of each window."""
    ax = new_axes(ax)
    hr_bpm = np.array([reading.hr_bpm for reading in result.windows], float)
    if not np.isfinite(hr_bpm).any():
        return nothing(ax, "No window gave a reading")
    t = np.array([(r.start_s + r.end_s) / 2 for r in result.windows]) / time_axis(ax, result)
    few = len(t) <= _FEW / 4
    ax.plot(t, hr_bpm, ".-" if few else "-", color=BLUE, lw=1.2 if few else 0.6)
    low_bpm, high_bpm = np.nanmin(hr_bpm), np.nanmax(hr_bpm)
    ax.set(ylabel="Heart rate (bpm)", ylim=(low_bpm - 4, high_bpm + 4))
    return ax


def quality(result: Result, ax: Axes | None = None) -> Axes:
    """The share of the time that is inside kept intervals and, where known, their error."""
    ax, series = new_axes(ax), result.ibi
    first_s, duration_s = result.input["first_s"], max(result.input["duration_s"], 1e-3)
    unit_s = time_axis(ax, result)
    edges_s = first_s + np.linspace(0, duration_s, int(np.clip(duration_s / 5, 1, 200)) + 1)
    normal = NormalIntervals.of(series)
    ends_s = np.cumsum(normal.nn_ms) / 1000
    knots_s = np.c_[normal.t_s - normal.nn_ms / 1000, normal.t_s].ravel()
    totals_s = np.c_[ends_s - normal.nn_ms / 1000, ends_s].ravel()
    kept_s = np.interp(edges_s, knots_s, totals_s) if len(knots_s) else 0 * edges_s
    share_pct = (100 * np.diff(kept_s) / np.diff(edges_s)).clip(0, 100)
    ax.stairs(share_pct, edges_s / unit_s, fill=True, color="#bfe0cf")
    top_pct = 116 if any(segment.name for segment in result.segments) else 104  # room for labels
    ax.set(ylabel="Time kept (%)", ylim=(0, top_pct))
    sd_ms = np.array([r.sd_ms if r.kept else None for r in result.windows], float)
    if np.isfinite(sd_ms).any():
        other = ax.twinx()
        middles_s = np.array([(r.start_s + r.end_s) / 2 for r in result.windows])
        other.plot(middles_s / unit_s, sd_ms, color=BLUE)
        other.set_ylabel("Interval error (ms)", color=BLUE)
        other.set_ylim(0, 1.4 * np.nanmax(sd_ms) + 0.1)
        other.grid(False)
    return ax


def spectrum(
    source: Result | IBISeries, ax: Axes | None = None, *, settings: Settings | None = None
) -> Axes:
    """The power spectrum of the kept intervals, with its bands."""
    ax, normal = new_axes(ax), NormalIntervals.of(_series(source))
    if settings is None:
        settings = settings_among(source.settings) if isinstance(source, Result) else Settings()
    if len(normal.nn_ms) and settings.hrv_detrend_lambda:
        normal = detrended(normal, settings.hrv_detrend_lambda)
    found = estimate_spectrum(normal, settings) if len(normal.nn_ms) else ""
    if isinstance(found, str):
        return nothing(ax, "Too little data for a spectrum")
    for name, edges_hz in bands_hz(settings).items():
        ax.fill_between(
            *band(found, *edges_hz), color=_BAND_COLOURS[name], lw=0, label=name.upper()
        )
    hz, density = band(found, 0, 1.15 * settings.hf_high_hz)
    ax.plot(hz, density, color="#1c2530", lw=0.8)
    # Slow trends can dwarf the two bands that the plot is read for.
    top = min(density.max(), 4 * density[hz >= settings.lf_low_hz].max())
    ax.set(xlabel="Frequency (Hz)", ylabel="Density (ms²/Hz)", xlim=(0, hz[-1]))
    ax.set_ylim(0, 1.05 * top + 1e-6)
    return legend(ax)


def poincare(source: Result | IBISeries, ax: Axes | None = None) -> Axes:
    """Each kept interval against the next, with the ellipse of SD1 and SD2."""
    ax, normal = new_axes(ax), NormalIntervals.of(_series(source))
    now_ms, next_ms = normal.nn_ms[:-1][normal.follows[1:]], normal.nn_ms[1:][normal.follows[1:]]
    if len(now_ms) < 3:
        return nothing(ax, "Too few successive intervals")
    alpha = float(np.clip(20 / np.sqrt(len(now_ms)), 0.05, 0.8))
    ax.plot(now_ms, next_ms, ".", color=BLUE, ms=5 if alpha > 0.5 else 2, mew=0, alpha=alpha)
    angle = np.linspace(0, 2 * np.pi, 100)
    along = np.std(now_ms + next_ms, ddof=1) / 2 * np.cos(angle)
    across = np.std(next_ms - now_ms, ddof=1) / 2 * np.sin(angle)
    ax.plot(now_ms.mean() + along - across, next_ms.mean() + along + across, color=RED, lw=1.3)
    ax.axline((now_ms.mean(), now_ms.mean()), slope=1, color=GREY, lw=0.7)
    ax.set(xlabel="Interval (ms)", ylabel="Next interval (ms)")
    ax.set_aspect("equal", "datalim")
    return ax


def histogram(source: Result | IBISeries, ax: Axes | None = None) -> Axes:
    """The distribution of the kept intervals."""
    ax, nn_ms = new_axes(ax), NormalIntervals.of(_series(source)).nn_ms
    if not len(nn_ms):
        return nothing(ax, "No kept intervals")
    # Whole multiples of 1/128 s, or a device's rounding would show as a comb.
    width_ms = BIN_MS * max(1, round(np.ptp(nn_ms) / min(80, 1.5 * len(nn_ms) ** 0.5) / BIN_MS))
    edges_ms = np.arange(nn_ms.min() - BIN_MS / 2, nn_ms.max() + width_ms, width_ms)
    ax.hist(nn_ms, edges_ms.tolist(), color=BLUE, rwidth=0.92)
    ax.set(xlabel="Interval (ms)", ylabel="Intervals")
    return ax


def _series(source: Result | IBISeries) -> IBISeries:
    return source.ibi if isinstance(source, Result) else source
